"""The timing core: what all the rules together make of an operation's start.

Decoders, searches and the schedule graph get their times here. A shop whose rules delay nothing
leaves at the first line.
"""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import snapped
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.downtime import first_opening
from pymoo_ipps.kernels.rules.replanning import held, resumed
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline
from pymoo_ipps.kernels.timetable import Timetable, occupy


@inline
def earliest_start(
    shop: FlatShop,
    o: int,
    job_last: int,
    job_free: float,
    machine_job: int,
    machine_free: float,
    hold: bool,
) -> tuple[float, float, float]:
    """The start, change and transport time of option ``o``, behind what its job and machine did."""
    if shop.is_plain:
        return max(job_free, machine_free), 0.0, 0.0
    option, travel = shop.work[o], travel_time(shop, job_last, o)
    change = change_time(shop, o, job_last, machine_job)
    begin = max(job_free + travel, machine_free)
    if shop.is_resumed:
        begin = resumed(shop, o, job_last, begin)
    if hold:
        begin = held(shop, o, begin, change)
    if shop.has_downtime:
        begin = first_opening(shop, option.machine, begin, change + option.time)
    return snapped(begin + change, shop.snap), change, travel


@inline
def transition_between(shop: FlatShop, earlier: int, later: int) -> float:
    """Transport and change between two options of a job, with no other job in between."""
    if shop.is_plain or earlier == NONE or later == NONE:
        return 0.0
    stays = shop.work[earlier].machine == shop.work[later].machine
    change = change_time(shop, later, earlier, shop.work[later].job if stays else NONE)
    return change + travel_time(shop, earlier, later)


@inline
def end_from(shop: FlatShop, o: int, start: float) -> float:
    """The end of option ``o``, given its start."""
    end = start + shop.work[o].time
    return end if shop.is_plain else snapped(end, shop.snap)


@inline
def next_start(shop: FlatShop, table: Timetable, o: int, hold: bool) -> tuple[float, float, float]:
    """`earliest_start`, behind all that the timetable has."""
    job, machine = table.jobs[shop.work[o].job], table.machines[shop.work[o].machine]
    return earliest_start(shop, o, job.last, job.free, machine.job, machine.free, hold)


@inline
def occupy_from(shop: FlatShop, table: Timetable, op: int, start: float) -> None:
    """Give an operation its start, behind all others."""
    slot = table.slots[op]
    slot.start, slot.end = start, end_from(shop, slot.option, start)
    occupy(shop, table, slot.option, slot.end)


@inline
def append(shop: FlatShop, table: Timetable, op: int, hold: bool) -> float:
    """Schedule an operation behind all others; return its transport and change time."""
    start, change, travel = next_start(shop, table, table.slots[op].option, hold)
    occupy_from(shop, table, op, start)
    return change + travel


@inline
def add_up_times(shop: FlatShop, table: Timetable, transition: float) -> None:
    """Fill in the totals of a finished timetable."""
    totals = table.totals[0]
    totals.transition, totals.workload = snapped(shop.fixed_transition + transition, shop.snap), 0.0
    for m in range(len(table.machines)):
        table.machines[m].load = snapped(table.machines[m].load, shop.snap)
        totals.workload += table.machines[m].load
