"""Where an operation fits in time under all the rules: as early, or as late, as it can.

Decoders, searches and the schedule graph get their times here.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import snapped, tolerance
from pymoo_ipps.kernels.resources import WORKER, first_opening, resource_of, window_after
from pymoo_ipps.kernels.rules.calendars import begin_before, reached, resumes, worked
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.replanning import resumed
from pymoo_ipps.kernels.rules.setups import setup_time
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline, routine


@inline
def leads_of(
    shop: FlatShop, o: int, job_last: int, machine_job: int, family: int
) -> tuple[float, float]:
    """The set-up and the change time of option ``o``, behind what its job and machine did."""
    change = change_time(shop, o, job_last, machine_job)
    if shop.has_unlimited:
        change *= shop.is_limited[shop.work[o].machine]
    if shop.has_setups:
        return setup_time(shop, o, family), change
    return 0.0, change


@inline
def time_lost(shop: FlatShop, earlier: int, later: int) -> float:
    """Transport, set-up and change before an option, if its job had the shop to itself."""
    stays = earlier != NONE and shop.work[earlier].machine == shop.work[later].machine
    family = shop.setups[earlier].family if stays else NONE
    setup, change = leads_of(shop, later, earlier, shop.work[later].job if stays else NONE, family)
    return setup + change + travel_time(shop, earlier, later)


@inline
def transition_between(shop: FlatShop, earlier: int, later: int) -> float:
    """`time_lost` between two options of a job; none unless both are given."""
    if shop.is_plain or earlier == NONE or later == NONE:
        return 0.0
    return time_lost(shop, earlier, later)


@inline
def estimated_start(
    shop: FlatShop, o: int, job_last: int, job_free: float, machine_job: int, machine_free: float
) -> tuple[float, float, float]:
    """The start, change and transport time of option ``o``, with no set-up, worker or pause."""
    if shop.is_plain:
        return max(job_free, machine_free), 0.0, 0.0
    option, travel = shop.work[o], travel_time(shop, job_last, o)
    change = change_time(shop, o, job_last, machine_job)
    begin = max(resumed(shop, o, job_last, job_free + travel), machine_free)
    if shop.has_downtime:
        begin = first_opening(shop, option.machine, begin, change + option.time)
    return begin + change, change, travel


@inline
def earliest_times(
    shop: FlatShop,
    o: int,
    arrival: float,
    free: float,
    not_before: float,
    setup: float,
    change: float,
) -> tuple[float, float]:
    """The start and the end, given when the part arrives and all resources are free."""
    if not shop.is_unbroken:
        return _earliest_when_open(shop, o, arrival, free, not_before, setup, change)
    start = max(arrival, free + setup if shop.has_setups else free) + change
    start = max(start, not_before) if not_before else start
    return start, start + shop.work[o].time


@inline
def opens_at(shop: FlatShop, machine: int, instant: float) -> float:
    """The first instant from then on at which a machine's calendar is open."""
    c = shop.machine_calendar[machine]
    return max(instant, resumes(shop, c, worked(shop, c, instant)))


@inline
def latest_begin(shop: FlatShop, o: int, instant: float, span: float) -> float:
    """The last instant from which so much of an option's open time fits before another."""
    if shop.has_calendars:
        return begin_before(shop, shop.calendar_of[o], instant, span)
    return instant - span


@inline
def _downtime_owners(shop: FlatShop, o: int) -> tuple[int, int]:
    """The option's machine and its worker; the machine twice, if it has none."""
    machine, worker = shop.work[o].machine + 0, resource_of(shop, o, WORKER)
    return machine, machine if worker == NONE else worker


@routine
def _barring_window(
    shop: FlatShop, o: int, resource: int, w: int, begin: float, end: float
) -> tuple[int, float, float]:
    """`window_after`, but for downtime before ``end`` in which option ``o`` pauses anyway."""
    c = shop.calendar_of[o]
    while True:
        w, down, up = window_after(shop, resource, w, begin)
        if c == NONE or shop.work[o].time == 0 or down >= end:
            return w, down, up
        if worked(shop, c, up) > worked(shop, c, down) + tolerance(down):
            return w, down, up
        w += 1


@routine
def _earliest_when_open(
    shop: FlatShop,
    o: int,
    arrival: float,
    free: float,
    not_before: float,
    setup: float,
    change: float,
) -> tuple[float, float]:
    c, time, (machine, worker) = shop.calendar_of[o], shop.work[o].time, _downtime_owners(shop, o)
    w, v = shop.first_downtime[machine], shop.first_downtime[worker]
    while True:
        amount = worked(shop, c, free if setup else max(free, arrival)) + setup + change
        if setup and arrival > free:
            amount = max(amount, worked(shop, c, arrival) + change)
        if not_before > free:
            amount = max(amount, worked(shop, c, not_before))
        start = resumes(shop, c, amount) if time else reached(shop, c, amount)
        start = end = snapped(max(max(start, not_before), max(arrival, free)), shop.snap)
        if time:
            end = snapped(max(start, reached(shop, c, amount + time)), shop.snap)
        if not shop.has_downtime:
            return start, end
        w, down, up = _barring_window(shop, o, machine, w, free, end)
        v, away, back = _barring_window(shop, o, worker, v, free, end)
        if end <= min(down, away) + tolerance(end):
            return start, end
        free = up if down <= away else back


@routine
def latest_times(
    shop: FlatShop, o: int, until: float, lead: float, least: float
) -> tuple[float, float]:
    """The start and the end, if it has to end by ``until``; or minus infinity, if by ``least``."""
    c, time, owners = shop.calendar_of[o], shop.work[o].time, _downtime_owners(shop, o)
    while until > least + tolerance(least):
        start = end = snapped(begin_before(shop, c, until, time), shop.snap)
        if time:
            end = min(until, reached(shop, c, worked(shop, c, start) + time))
        if not shop.has_downtime:
            return start, end
        begin, until = begin_before(shop, c, start, lead), np.inf
        for one in owners:
            down = _barring_window(shop, o, one, shop.first_downtime[one], begin, end)[1]
            until = min(until, down)
        if end <= until + tolerance(end):
            return start, end
    return -np.inf, -np.inf
