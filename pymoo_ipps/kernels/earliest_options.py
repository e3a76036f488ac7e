"""Options by the earliest end, which knows of workers, set-ups and shifts as no load does."""

import numpy as np

from pymoo_ipps.kernels.appending import append, arrival_for, clear
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.placing import earliest_times, leads_of
from pymoo_ipps.kernels.resources import free_for
from pymoo_ipps.kernels.rules.replanning import earliest_allowed
from pymoo_ipps.kernels.rules.tools import added_violation, measure_tools, swap_mounts
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, kernel, routine
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@routine
def earliest_option(shop: FlatShop, table: Timetable, op: int, work_weight: float) -> int:
    """The option with which an operation would end first behind all that the timetable has.

    The time for which it keeps its machine counts too, with a weight. Tool limits come first. Of
    equal options it takes the one that leaves the least idle time.
    """
    operation, own = shop.operations[op], table.slots[op].option
    job, not_before = table.jobs[operation.job], earliest_allowed(shop, table, op, False)
    best, least = own + 0, (np.inf, np.inf, np.inf)
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        option, free = shop.work[o], free_for(shop, table, o)
        machine, weight = table.machines[option.machine], shop.is_limited[option.machine]
        broken, weight = added_violation(shop, table, own, o), weight * work_weight
        if (broken, max(free, job.free) + option.time + weight * option.time, -free) < least:
            setup, change = leads_of(shop, o, job.last, machine.job, machine.family)
            arrival = arrival_for(shop, table, o)[0]
            end = earliest_times(shop, o, arrival, free, not_before, setup, change)[1]
            cost = (broken, end + weight * (option.time + setup + change), -free)
            best, least = (o, cost) if cost < least else (best, least)
    return int(best)


@routine
def take_earliest_option(
    shop: FlatShop, table: Timetable, x: Array, op: int, work_weight: float
) -> None:
    """Put `earliest_option` into the timetable and into X."""
    o, slot = earliest_option(shop, table, op, work_weight), table.slots[op]
    swap_mounts(shop, table, slot.option, o)
    slot.option, x[len(shop.operations) + op] = o, o - shop.operations[op].first_option


@kernel
def pick_earliest_options(shop: FlatShop, table: Timetable, x: Array, work_weight: float) -> None:
    """In the order of ``x``, give each operation its `earliest_option`."""
    read_plan(shop, table, x)
    read_waits(shop, table, x)
    clear(shop, table)
    measure_tools(shop, table)
    for at in range(sequence_performed(shop, table, x)):
        take_earliest_option(shop, table, x, table.sequence[at], work_weight)
        append(shop, table, table.sequence[at], False)
