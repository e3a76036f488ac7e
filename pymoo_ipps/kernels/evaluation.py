"""The entry points that check, decode and measure a population."""

import numpy as np

from pymoo_ipps.kernels.decoders import APPEND, append_unrecorded, decode
from pymoo_ipps.kernels.flat import NONE, FlatShop
from pymoo_ipps.kernels.jit import Array, kernel
from pymoo_ipps.kernels.objectives import (
    measure_ends,
    measure_loads,
    measure_operations,
    measure_tools,
    needs_operations,
)
from pymoo_ipps.kernels.ordering import sort_by_time, write_order
from pymoo_ipps.kernels.precision import rounded, snapped
from pymoo_ipps.kernels.timetable import Timetable


@kernel
def first_bad_row(X: Array, upper: Array, seen: Array) -> int:
    """The first row with a gene out of range or an operation twice in its order, or NONE."""
    for row in range(len(X)):
        x, bad = X[row], False
        for k in range(len(upper)):
            bad |= bool(np.uint32(x[k]) > np.uint32(upper[k]))
        if bad:
            return row
        for k in range(len(seen)):
            seen[np.uint32(x[k])] = row + 1
        for k in range(len(seen)):
            bad |= seen[k] != row + 1
        if bad:
            return row
    return NONE


@kernel
def evaluate(
    shop: FlatShop,
    table: Timetable,
    X: Array,
    decoder: int,
    theta: float,
    wanted: Array,
    F: Array,
    G: Array,
    arranged: Array,
) -> None:
    """Fill F with the wanted objectives, and G with the excess over each tool limit.

    Unless ``arranged`` is empty, it gets each X with its operations in time order. If no
    objective is wanted, the timetable is left with the last row's schedule.
    """
    needs_times = len(arranged) or len(shop.limits) or not len(wanted) or needs_operations(wanted)
    hurry = decoder == APPEND and shop.is_plain and not needs_times
    for row in range(len(X)):
        length, transition = 0, 0.0
        hurry = hurry and append_unrecorded(shop, table, X[row])  # the rest is likely as shuffled
        if not hurry:
            length, transition = decode(shop, table, X[row], decoder, theta)
        for m in range(len(shop.machines) if shop.snap else 0):
            table.machines[m].load = snapped(table.machines[m].load, shop.snap)
        measure_loads(table)
        measure_ends(shop, table, snapped(transition, shop.snap))
        if needs_operations(wanted):
            measure_operations(shop, table)
        measure_tools(shop, table)
        for k in range(len(wanted)):
            F[row, k] = np.nan if wanted[k] == NONE else rounded(table.values[wanted[k]])
        for k in range(len(shop.limits)):
            G[row, k] = table.excess[k]
        if len(arranged):
            sort_by_time(table, length)
            for k in range(len(shop.operations), X.shape[1]):
                arranged[row, k] = X[row, k]
            write_order(shop, table, table.sequence, length, arranged[row])
