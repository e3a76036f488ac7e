"""Filling the machines' idle gaps."""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import slack
from pymoo_ipps.kernels.rules.changes import keeps_change, part_stays
from pymoo_ipps.kernels.runtime.jit import inline
from pymoo_ipps.kernels.timetable import Timetable, occupy
from pymoo_ipps.kernels.timing import earliest_start, end_from, next_start


@inline
def insert(shop: FlatShop, table: Timetable, op: int, hold: bool) -> float:
    """Put an operation into its machine's earliest gap that disturbs nothing, or at the end."""
    slot = table.slots[op]
    o = slot.option
    option = shop.work[o]
    job, machine = table.jobs[option.job], table.machines[option.machine]
    start, change, travel = next_start(shop, table, o, hold)
    machine_job, follower, candidate = machine.job, NONE, machine.last
    there = job.free + travel
    soonest_end = there + option.time - slack(there + option.time)
    noise = slack(machine.free)
    while candidate != NONE and table.slots[candidate].start >= soonest_end:
        behind = table.slots[candidate]
        free, earlier_job = shop.machines[option.machine].ready, shop.machines[option.machine].job
        if behind.before != NONE:
            free, earlier_job = table.slots[behind.before].end, shop.operations[behind.before].job
        limit = behind.start - behind.change
        if max(there, free) + option.time <= limit + noise and keeps_change(
            shop, option.job, behind
        ):
            begin, needed, _ = earliest_start(shop, o, job.last, job.free, earlier_job, free, hold)
            error = slack(behind.start)
            # Two operations of no duration at one instant could not be told apart by their times.
            if begin + option.time <= limit + error and begin < behind.end - error:
                start, change, machine_job, follower = begin, needed, earlier_job, candidate
        candidate = behind.before
    slot.start, slot.end, slot.change = start, end_from(shop, o, start), change
    slot.stays = part_stays(shop, o, job.last, machine_job)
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
