"""Where an operation fits in time under all the rules: as early, or as late, as it can."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import slack, snapped
from pymoo_ipps.kernels.rules.calendars import begin_before, reached, resumes, worked
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.downtime import window_after
from pymoo_ipps.kernels.rules.setups import setup_time
from pymoo_ipps.kernels.runtime.jit import inline, routine


@inline
def leads_of(
    shop: FlatShop, o: int, job_last: int, machine_job: int, family: int
) -> tuple[float, float]:
    """The set-up and the change time of option ``o``, behind what its job and machine did."""
    change = change_time(shop, o, job_last, machine_job)
    if change and not shop.is_limited[shop.work[o].machine]:
        change = 0.0
    return setup_time(shop, o, family) if shop.has_setups else 0.0, change


@inline
def earliest_times(
    shop: FlatShop, o: int, there: float, free: float, floor: float, setup: float, change: float
) -> tuple[float, float]:
    """The start and the end, given when the part is there and the machine and worker are free."""
    if shop.has_calendars or shop.has_downtime or shop.snap:
        return _earliest_when_open(shop, o, there, free, floor, setup, change)
    start = max(max(there, free + setup) + change, floor)
    return start, start + shop.work[o].time


@inline
def _owner_of(shop: FlatShop, o: int) -> int:
    """Whose downtime counts beside the machine's: the worker's, or again the machine's."""
    worker = shop.worker_of[o]
    return int(shop.work[o].machine if worker == NONE else len(shop.machines) + worker)


@routine
def _barring_window(
    shop: FlatShop, o: int, owner: int, w: int, begin: float, end: float
) -> tuple[int, float, float]:
    """`window_after`, but for downtime before ``end`` in which option ``o`` pauses anyway."""
    machine, pauses = shop.work[o].machine, shop.has_calendars and shop.work[o].time > 0
    while True:
        w, down, up = window_after(shop, owner, w, begin)
        if not pauses or down >= end:
            return w, down, up
        if worked(shop, machine, up) > worked(shop, machine, down) + slack(down):
            return w, down, up
        w += 1


@routine
def _earliest_when_open(
    shop: FlatShop, o: int, there: float, free: float, floor: float, setup: float, change: float
) -> tuple[float, float]:
    machine, time, owner = shop.work[o].machine, shop.work[o].time, _owner_of(shop, o)
    w, v = shop.first_downtime[machine], shop.first_downtime[owner]
    while True:
        amount = worked(shop, machine, free if setup else max(free, there)) + setup + change
        if setup and there > free:
            amount = max(amount, worked(shop, machine, there) + change)
        if floor > free:
            amount = max(amount, worked(shop, machine, floor))
        start = resumes(shop, machine, amount) if time else reached(shop, machine, amount)
        start = end = snapped(max(max(start, floor), max(there, free)), shop.snap)
        if time:
            end = snapped(max(start, reached(shop, machine, amount + time)), shop.snap)
        if not shop.has_downtime:
            return start, end
        w, down, up = _barring_window(shop, o, machine, w, free, end)
        v, away, back = _barring_window(shop, o, owner, v, free, end)
        if end <= min(down, away) + slack(end):
            return start, end
        free = up if down <= away else back


@routine
def latest_times(
    shop: FlatShop, o: int, until: float, lead: float, least: float
) -> tuple[float, float]:
    """The start and the end, if it has to end by ``until``; or minus infinity, if by ``least``."""
    machine, time, owner = shop.work[o].machine, shop.work[o].time, _owner_of(shop, o)
    while until > least + slack(least):
        start = end = snapped(begin_before(shop, machine, until, time), shop.snap)
        if time:
            end = min(until, reached(shop, machine, worked(shop, machine, start) + time))
        if not shop.has_downtime:
            return start, end
        begin = begin_before(shop, machine, start, lead)
        down = _barring_window(shop, o, machine, shop.first_downtime[machine], begin, end)[1]
        away = _barring_window(shop, o, owner, shop.first_downtime[owner], begin, end)[1]
        if end <= min(down, away) + slack(end):
            return start, end
        until = min(down, away)
    return -np.inf, -np.inf
