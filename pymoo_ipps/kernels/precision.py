"""How exact times and values are. Floats hold about 15 digits, and we keep at most 9 decimals."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel

FINEST = 1e9  # ticks in a unit of time
EXACT_BELOW = 1e6  # up to here, a float holds nine decimals
MOST_TICKS = 1e15
EPSILON = 2.3e-16


def ticks_of(values: Array) -> float:
    """The least power of ten that makes all the values whole; 0 if it takes over nine decimals."""
    for ticks in 10.0 ** np.arange(10):
        if np.abs(np.rint(values * ticks) / ticks - values).max(initial=0) <= 1e-13:
            return float(ticks)
    return 0.0


def common_step(values: Array) -> float:
    """The largest decimal of which all the values are multiples, or 0 if there is none."""
    ticks = ticks_of(values)
    if not ticks or values.max(initial=0) * ticks > MOST_TICKS:
        return 0.0
    return float(np.gcd.reduce(np.rint(values * ticks).astype(np.int64))) / ticks


@inline
def tolerance(time: float) -> float:
    """The rounding error that a comparison with this time forgives."""
    return 1 / FINEST + 1.5 * EPSILON * time


@inline
def snapped(time: float, ticks: float) -> float:
    """The nearest whole tick, so that the rounding errors of large times cannot pile up."""
    if ticks == 0 or time * ticks >= MOST_TICKS:
        return time
    return float(np.rint(time * ticks) / ticks)


@inline
def rounded(value: float) -> float:
    """Without the last bits of noise, so that the order of a sum cannot make equals differ."""
    ticks = FINEST
    while value * ticks >= MOST_TICKS and ticks > 1:
        ticks /= 10
    near = snapped(value, ticks)
    return near if ticks == FINEST or abs(near - value) <= 2 * EPSILON * value else value


@kernel
def round_all(values: Array) -> None:
    """Round values as `rounded` does."""
    for k in range(len(values)):
        values[k] = rounded(values[k])
