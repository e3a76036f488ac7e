"""The genes with which X lets operations wait, and the idle power that can make it pay.

One gene picks a timing pass from `kernels.delays`. Each operation's wait gene, unless it is 0, is a
time before which it does not start, in ticks from an origin.
"""

import math
from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import NONE, Network
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.precision import EPSILON, FINEST, ticks_of
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.shop.limits import FOREVER

_MOST_TICKS = 2**30
_TICKS_OTHERWISE = 1e6


@bundle
class WaitingRule(Network):
    may_wait: bool
    pass_gene: int  # where in X the timing pass is, or NONE; the wait genes follow it
    wait_origin: float
    wait_ticks: float  # in a unit of time
    wait_step: float  # the length of one
    longest_wait: int  # the highest value of a wait gene
    last_due: float  # or the last time that a user's function wants
    idle_power: Array  # by machine
    on_since: Array  # by machine: the open time until its last fixed operation's end, or infinite
    has_idle_power: bool


def flatten(work: OpenWork, network: Network, times: Array, length: float) -> dict[str, Any]:
    """The fields, given all the shop's times and how long all its work could take."""
    shop, n = work.instance, len(network.operations)
    dates = np.array([t for j in work.jobs for t in (j.due, j.deadline) if t is not None], float)
    times, dues = np.r_[times, dates[dates < FOREVER]], network.jobs["due"]
    wanted = np.array(work.wanted.times, float)
    origin = math.floor(max(network.jobs["ready"].min(), network.machines["ready"].min()))
    ticks = (ticks_of(np.r_[times, wanted]) or _TICKS_OTHERWISE) if work.n_passes else 1.0
    horizon = 2 * (times.max() - origin + length) + 1
    further = 2 * (wanted.max(initial=0) - origin + length) + 1
    horizon = max(horizon, min(further, work.wanted.until - origin - length))
    while horizon * ticks > _MOST_TICKS:
        ticks /= 10
    ends = {row.machine: row.end for row in work.history.operations}
    since = [
        shop._open_time(m.id).worked(ends[m.id]) if m.id in ends else np.inf for m in shop.machines
    ]
    idle_power = np.array([m.idle_power * (not m.unlimited) for m in shop.machines], float)
    return {
        "may_wait": work.n_passes > 0,
        "pass_gene": network.first_own_gene - n - 1 if work.n_passes else NONE,
        "wait_origin": float(math.floor(origin * ticks)),
        "wait_ticks": float(ticks),
        "wait_step": float(1 / ticks),
        "longest_wait": math.ceil(horizon * ticks) if work.n_passes > 1 else 0,
        "last_due": float(np.r_[dues[dues < FOREVER], wanted].max(initial=0)),
        "idle_power": idle_power,
        "on_since": np.array(since, float),
        "has_idle_power": bool(idle_power.any()),
    }


def wait_genes(shop: WaitingRule) -> slice:
    """Where they are in X. Without waiting there are none."""
    return slice(shop.pass_gene + 1 if shop.may_wait else shop.first_own_gene, shop.first_own_gene)


def genes_for(shop: WaitingRule, starts: Array) -> Array:
    """The wait genes for those starts; never later ones, which could miss the end of a shift."""
    ticks = np.rint(starts * shop.wait_ticks)
    ticks -= ticks / shop.wait_ticks > starts + 1 / FINEST + 2 * EPSILON * starts
    return np.asarray((ticks - shop.wait_origin).clip(0, shop.longest_wait))


@inline
def time_of_gene(shop: WaitingRule, gene: int) -> float:
    """The time before which an operation with that wait gene does not start."""
    return (shop.wait_origin + gene) / shop.wait_ticks if gene else 0.0


@routine
def read_waits(shop: WaitingRule, table: Timetable, x: Array) -> None:
    """Take the wait genes from X."""
    if not shop.may_wait:
        return
    for op in range(len(shop.operations)):
        table.not_before[op] = time_of_gene(shop, x[shop.pass_gene + 1 + op])


@routine
def another_wait(shop: WaitingRule, gene: int, start: float, latest: float, rng: Array) -> int:
    """A later start, by anything from a tick to the whole schedule; or less of a wait, or none."""
    kind = uniform(rng) if gene else 1.0
    if kind < 0.3:
        return 0
    reach = max(latest, shop.last_due) * shop.wait_ticks - shop.wait_origin
    ticks = np.floor((2 + reach) ** uniform(rng))
    now = np.rint(start * shop.wait_ticks) - shop.wait_origin
    return int(max(0.0, min(shop.longest_wait, now - ticks if kind < 0.65 else now + ticks)))
