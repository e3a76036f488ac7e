"""Options by the earliest end, which knows of workers, set-ups and shifts as no load does."""

import numpy as np

from pymoo_ipps.kernels.appending import append, clear, place_last
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.rules.tools import added_violation, measure_tools, swap_mounts
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, kernel
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@kernel
def pick_earliest_options(shop: FlatShop, table: Timetable, x: Array, work_weight: float) -> None:
    """In the order of ``x``, give each operation the option that ends first.

    The time for which it keeps its machine counts too, with a weight. Tool limits come first.
    """
    read_plan(shop, table, x)
    read_waits(shop, table, x)
    clear(shop, table)
    measure_tools(shop, table)
    for at in range(sequence_performed(shop, table, x)):
        op = table.sequence[at]
        operation, slot = shop.operations[op], table.slots[op]
        old = best = slot.option + 0  # as int64
        least = (np.inf, np.inf)
        for o in range(operation.first_option, operation.first_option + operation.n_options):
            slot.option = o
            lead, option = place_last(shop, table, op, False)[0], shop.work[o]
            work = (option.time + lead) * shop.is_limited[option.machine]
            cost = (added_violation(shop, table, old, o), slot.end + work_weight * work)
            best, least = (o, cost) if cost < least else (best, least)
        swap_mounts(shop, table, old, best)
        slot.option, x[len(shop.operations) + op] = best, best - operation.first_option
        append(shop, table, op, False)
