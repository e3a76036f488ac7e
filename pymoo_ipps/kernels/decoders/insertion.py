"""Filling the resources' idle gaps."""

import numpy as np

from pymoo_ipps.kernels.appending import arrival_for, place
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import latest_begin
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.resources import MACHINE, WORKER, resource_of
from pymoo_ipps.kernels.rules.changes import keeps_change, part_stays
from pymoo_ipps.kernels.rules.setups import setup_time
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable


@inline
def _state_behind(
    shop: FlatShop, table: Timetable, o: int, a: int, c: int
) -> tuple[int, int, float]:
    """Behind operations a and c: the machine's job and family, and when all is free."""
    m, worker = shop.work[o].machine, resource_of(shop, o, WORKER)
    job, family, free = shop.machines[m].job, shop.first_family[m], shop.machines[m].ready
    if a != NONE:
        earlier = table.slots[a].option
        job, family, free = shop.work[earlier].job, shop.setups[earlier].family, table.slots[a].end
    if worker != NONE:
        free = max(free, shop.resources[worker].ready if c == NONE else table.slots[c].end)
    return int(job), int(family), float(free)


@inline
def _begin(shop: FlatShop, table: Timetable, op: int) -> float:
    """When an inserted operation takes up its resources; never, for NONE."""
    if op == NONE:
        return np.inf
    if shop.is_disjunctive:
        return float(table.slots[op].start - table.slots[op].change)
    return float(table.leads[op].begin)


@inline
def _disturbs(shop: FlatShop, table: Timetable, o: int, follower: int) -> bool:
    """Whether the machine's next operation would need another set-up or change behind ``o``."""
    if follower == NONE:
        return False
    behind = table.slots[follower]
    if shop.has_setups:
        setup = setup_time(shop, behind.option, shop.setups[o].family)
        if setup != table.leads[follower].setup:
            return True
    return not keeps_change(shop, shop.work[o].job, behind)


@inline
def _first_gap(shop: FlatShop, table: Timetable, op: int, hold: bool) -> tuple[int, int, int, int]:
    """The gap, between operations a and b of the machine, and between c and d of the worker."""
    slots, slot = table.slots, table.slots[op]
    o = slot.option
    time = shop.work[slot.option].time
    worker = resource_of(shop, slot.option, WORKER)
    arrival = arrival_for(shop, table, o)[0]
    soonest_end = arrival + time - tolerance(arrival + time)
    a = table.resources[shop.work[o].machine].last + 0  # as int64
    c = NONE if worker == NONE else table.resources[worker].last + 0
    b = d = NONE
    best = a, b, c, d
    while True:
        passed = c if c != NONE and (a == NONE or slots[c].end > slots[a].end) else a
        if passed == NONE or slots[passed].start < soonest_end:
            return best
        if passed == a:
            a, b = slots[a].before, a
        if shop.has_workers and passed == c:
            c, d = table.leads[c].before, c
        limit = _begin(shop, table, b)
        if shop.has_workers:
            limit = min(limit, _begin(shop, table, d))
        machine_job, family, free = _state_behind(shop, table, o, a, c)
        error = tolerance(slots[passed].end)
        if max(arrival, free) + time <= limit + error and not _disturbs(shop, table, o, b):
            place(shop, table, op, machine_job, family, free, hold)
            # Two operations of no duration at one instant could not be told apart by their times.
            if slot.end <= limit + error and slot.start < slots[passed].end - error:
                best = a, b, c, d


@inline
def _insert(shop: FlatShop, table: Timetable, op: int, hold: bool) -> float:
    slots, slot, o = table.slots, table.slots[op], table.slots[op].option
    option, worker = shop.work[o], resource_of(shop, o, WORKER)
    job, machine = table.jobs[option.job], table.resources[option.machine]
    a, b, c, d = _first_gap(shop, table, op, hold)
    machine_job, family, free = _state_behind(shop, table, o, a, c)
    lead, travel = place(shop, table, op, machine_job, family, free, hold)
    for follower in (b, d):
        if follower != NONE:
            start = slots[follower].start
            slot.start, slot.end = min(slot.start, start), min(slot.end, start)
    slot.before, slot.stays = a, part_stays(shop, o, job.last, machine_job)
    if not shop.is_disjunctive:
        table.leads[op].before, table.leads[op].begin = c, latest_begin(shop, o, slot.start, lead)
    job.free, job.last, machine.load = slot.end, o, machine.load + option.time
    if b != NONE:
        slots[b].before = op
    elif resource_of(shop, o, MACHINE) != NONE:
        machine.last, machine.free = op, slot.end
    if d != NONE:
        table.leads[d].before = op
    elif worker != NONE:
        table.resources[worker].last, table.resources[worker].free = op, slot.end
    return lead + travel


@routine
def insert_places(shop: FlatShop, table: Timetable, first: int, end: int, hold: bool) -> float:
    """Put each of a range of the sequence into the earliest gap that disturbs nothing.

    Return their transition time. Of the resources, job and family are not kept up.
    """
    transition = 0.0
    for at in range(first, end):
        transition += _insert(shop, table, table.sequence[at], hold)
    return transition
