"""The three ways from X to times. Each fills the timetable and returns the transition time."""

import numpy as np

from pymoo_ipps.kernels.flat import NONE, FlatShop
from pymoo_ipps.kernels.hybrid import hybrid
from pymoo_ipps.kernels.jit import Array, inline
from pymoo_ipps.kernels.ordering import sequence_performed
from pymoo_ipps.kernels.precision import slack, snapped
from pymoo_ipps.kernels.timetable import (
    Timetable,
    append,
    arrival,
    change_time,
    clear,
    first_opening,
    holds,
    loading_time,
    next_start,
    occupy,
    part_stays,
    read_branches,
    read_plan,
)

DECODERS = ("append", "insertion", "hybrid")
APPEND, INSERTION, HYBRID = range(len(DECODERS))


@inline
def decode(
    shop: FlatShop, table: Timetable, x: Array, decoder: int, theta: float
) -> tuple[int, float]:
    """Schedule X. Return the length of ``table.sequence`` and the transition time."""
    read_plan(shop, table, x)
    clear(shop, table)
    hold = holds(shop, x)
    if decoder == HYBRID:
        return hybrid(shop, table, x, theta, hold)
    length, transition = sequence_performed(shop, table, x), 0.0
    if decoder == APPEND:
        for k in range(length):
            transition += append(shop, table, table.sequence[k], hold)
    else:
        for k in range(length):
            transition += _insert(shop, table, table.sequence[k], hold)
    return length, transition


@inline
def append_unrecorded(shop: FlatShop, table: Timetable, x: Array) -> bool:
    """Append in a plain shop, keeping only the jobs' ends and the loads: twice as quick.

    It does nothing, and returns False, unless the order keeps precedence as it stands.
    """
    n, place, options, length = len(shop.operations), table.spare[0], table.spare[1], 0
    picks = x[n:]
    read_branches(shop, table, x)
    for k in range(n):
        op = np.uint32(x[k])  # unsigned, so that numba does not allow for negative indices
        place[op], options[length] = k, shop.brief[op].first_option + picks[op]
        length += table.taken[shop.brief[op].branch]
    for e in range(len(shop.edges)):
        if place[shop.edges[e, 0]] > place[shop.edges[e, 1]]:
            return False
    clear(shop, table)
    for k in range(length):
        work = shop.work[options[k]]
        job, machine = table.jobs[work.job], table.machines[work.machine]
        job.free = machine.free = max(job.free, machine.free) + work.time
        machine.load += work.time
    return True


@inline
def _insert(shop: FlatShop, table: Timetable, op: int, hold: bool) -> float:
    """Put an operation into its machine's earliest gap that disturbs nothing, or at the end."""
    slot = table.slots[op]
    o = slot.option
    option = shop.options[o]
    job, machine = table.jobs[option.job], table.machines[option.machine]
    start, change, travel = next_start(shop, table, o, hold)
    there, _ = arrival(shop, o, job.last, job.free)
    machine_job, follower, candidate = machine.job, NONE, machine.last
    soonest_end = there + option.time - slack(there + option.time)
    while candidate != NONE and table.slots[candidate].start >= soonest_end:
        behind = table.slots[candidate]
        free, earlier_job = shop.machines[option.machine].ready, shop.machines[option.machine].job
        if behind.before != NONE:
            free, earlier_job = table.slots[behind.before].end, shop.operations[behind.before].job
        begin, limit = max(there, free), behind.start - behind.change + slack(behind.start)
        if begin + option.time <= limit and _may_precede(shop, table, option.job, candidate):
            needed = change_time(shop, o, job.last, earlier_job)
            begin = snapped(first_opening(shop, o, begin, needed, hold) + needed, shop.snap)
            # Two operations of no duration at one instant could not be told apart by their times.
            if begin + option.time <= limit and begin < behind.end - slack(behind.end):
                start, change, machine_job, follower = begin, needed, earlier_job, candidate
        candidate = behind.before
    slot.start, slot.end, slot.change = start, snapped(start + option.time, shop.snap), change
    slot.stays = shop.has_changes and part_stays(shop, o, job.last, machine_job)
    if follower == NONE:
        slot.before, machine.last = machine.last, op
        occupy(shop, table, o, slot.end)
    else:
        behind = table.slots[follower]
        slot.start, slot.end = min(slot.start, behind.start), min(slot.end, behind.start)
        slot.before, behind.before = behind.before, op
        job.free, job.last = slot.end, o
        machine.load += option.time
    return change + travel


@inline
def _may_precede(shop: FlatShop, table: Timetable, job: int, follower: int) -> bool:
    """Whether the follower's change time is the same with ``job`` directly before it."""
    if not shop.has_changes:
        return True
    behind = table.slots[follower]
    return not behind.stays and behind.change == loading_time(
        shop, job, shop.operations[follower].job
    )
