"""The timing step: passes that delay operations, without changing any order.

X picks one of them. Each serves some objectives and leaves others as they are.
"""

import numpy as np

from pymoo_ipps.kernels.appending import append_places, clear
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import latest_begin, latest_times
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.resources import resource_of
from pymoo_ipps.kernels.rules.calendars import worked
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable

# How late a job may come to end.
_AS_IT_DOES, _BY_MAKESPAN, _WHEN_DUE_BY_MAKESPAN, _WHEN_DUE = range(4)
# Each pass's limit, and whether a machine's last operation stays, so that the machine idles less.
_LIMITS = (NONE, _AS_IT_DOES, _AS_IT_DOES, _BY_MAKESPAN, *[_WHEN_DUE_BY_MAKESPAN] * 2, _WHEN_DUE)
_KEEPS_LAST = (False, True, False, True, True, False, False)
# One pass lets no job end before it is due, whatever that delays. One closes up from both sides.
_NONE_EARLY, _COMPACT = range(len(_LIMITS), len(_LIMITS) + 2)
UNTIL_DUE = _LIMITS.index(_WHEN_DUE)  # the pass that delays jobs until they are due
N_PASSES = _COMPACT + 1


@routine
def delay(shop: FlatShop, table: Timetable, length: int, kind: int, hold: bool) -> None:
    """Apply a pass to a timetable whose sequence has the order of every machine and worker."""
    if kind == _COMPACT:
        _shift_right(shop, table, length, _BY_MAKESPAN, False)
        _keep_first_starts(shop, table, length)
    elif kind == _NONE_EARLY:
        _keep_from_ending_early(shop, table)
    if kind >= _NONE_EARLY:
        clear(shop, table)
        append_places(shop, table, 0, length, hold)
    if kind == _COMPACT:
        _shift_right(shop, table, length, _BY_MAKESPAN, True)
    elif 0 < kind < _NONE_EARLY:
        _shift_right(shop, table, length, _LIMITS[kind], _KEEPS_LAST[kind])
    add_up_idle_energy(shop, table, length)


@inline
def _idles(shop: FlatShop, machine: int) -> bool:
    """Whether its idle time may count. Without any idle power, a user's objective decides."""
    return bool(shop.idle_power[machine] if shop.has_idle_power else shop.is_limited[machine])


@inline
def _set_limits(shop: FlatShop, table: Timetable, limit: int, keeps_last: bool) -> None:
    n_jobs, makespan = len(shop.jobs), 0.0
    for j in range(n_jobs):
        makespan = max(makespan, table.jobs[j].free)
    for j in range(n_jobs):
        until = max(makespan, shop.last_due) if limit == _WHEN_DUE else makespan
        if limit != _BY_MAKESPAN:
            until = 0.0 if limit == _AS_IT_DOES else min(until, shop.jobs[j].due)
        table.until[j] = max(table.jobs[j].free, min(until, shop.deadlines[j]))
    for k in range(n_jobs, len(table.until)):
        stays = keeps_last and k - n_jobs < len(shop.machines) and _idles(shop, k - n_jobs)
        table.until[k] = table.machines[k - n_jobs].free if stays else np.inf


@routine
def _shift_right(
    shop: FlatShop, table: Timetable, length: int, limit: int, keeps_last: bool
) -> None:
    """From the last operation to the first, let each end as late as it can."""
    until, n_jobs = table.until, len(shop.jobs)
    _set_limits(shop, table, limit, keeps_last)
    for at in range(length - 1, -1, -1):
        slot, lead = table.slots[table.sequence[at]], table.leads[table.sequence[at]]
        o, j, before = slot.option, shop.work[slot.option].job, lead.setup + slot.change
        latest = until[j]
        for lane in range(1 + shop.has_workers):
            r = resource_of(shop, o, lane)
            if r != NONE:
                latest = min(latest, until[n_jobs + r])
        start, end = latest_times(shop, o, latest, before, slot.end)
        if start > slot.start + tolerance(slot.start):
            slot.start, slot.end = start, end
            table.jobs[j].free = max(table.jobs[j].free, end)
        begin = latest_begin(shop, o, slot.start, before)
        for lane in range(1 + shop.has_workers):
            r = resource_of(shop, o, lane)
            if r != NONE:
                until[n_jobs + r] = begin
                table.resources[r].free = max(table.resources[r].free, slot.end)
        needed = latest_begin(shop, o, slot.start, slot.change) if lead.setup else begin
        until[j] = needed - travel_time(shop, lead.follows, o)
        for k in range(shop.first_part[j], shop.first_part[j + 1] if lead.follows == NONE else 0):
            part = shop.parts[k]
            until[part] = min(until[part], needed - travel_time(shop, table.jobs[part].last, o))


@inline
def _keep_first_starts(shop: FlatShop, table: Timetable, length: int) -> None:
    for m in range(len(shop.machines)):
        table.until[m] = _idles(shop, m)
    for at in range(length):
        op = table.sequence[at]
        m = shop.work[table.slots[op].option].machine
        if table.until[m]:
            table.not_before[op], table.until[m] = table.slots[op].start, 0.0


@inline
def _keep_from_ending_early(shop: FlatShop, table: Timetable) -> None:
    for j in range(len(shop.jobs)):
        o, due = table.jobs[j].last, min(shop.jobs[j].due, shop.deadlines[j])
        if o != NONE and shop.options[o].operation != NONE and shop.jobs[j].due < np.inf:
            op = shop.options[o].operation
            start = latest_begin(shop, o, due, shop.work[o].time)
            table.not_before[op] = max(table.not_before[op], start)


@inline
def add_up_idle_energy(shop: FlatShop, table: Timetable, length: int) -> None:
    """That of a timetable whose sequence has the order of every machine."""
    total, is_off = 0.0, table.until
    for m in range(len(shop.machines)):
        is_off[m] = shop.idle_power[m]
    for at in range(length if shop.has_idle_power else 0):
        slot, lead = table.slots[table.sequence[at]], table.leads[table.sequence[at]]
        m = shop.work[slot.option].machine
        if is_off[m]:
            c = shop.machine_calendar[m]
            begin = latest_begin(shop, slot.option, slot.start, lead.setup + slot.change)
            since = min(shop.on_since[m], worked(shop, c, begin))
            busy, is_off[m] = table.machines[m].load - shop.machines[m].load, 0.0
            total += shop.idle_power[m] * (worked(shop, c, table.machines[m].free) - since - busy)
    table.totals[0].idle_energy = max(0.0, total)
