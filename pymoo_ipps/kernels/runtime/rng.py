"""Random numbers in kernels: SplitMix64 on a one-element array, seeded by pymoo's Generator."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array, inline


def rng_stream(random_state: np.random.Generator) -> Array:
    """A new stream of random numbers for one kernel call."""
    return random_state.integers(2**64, size=1, dtype=np.uint64)


@inline
def scrambled(z: np.uint64) -> np.uint64:
    """A number of which every bit depends on all of these."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def uniform(rng: Array) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(scrambled(rng[0]) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@inline
def below(rng: Array, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(rng) * limit)


@inline
def other_than(rng: Array, current: int, limit: int) -> int:
    """A whole number in [0, limit) that is not ``current``; the limit is at least 2."""
    drawn = below(rng, limit - 1)
    return drawn + (drawn >= current)
