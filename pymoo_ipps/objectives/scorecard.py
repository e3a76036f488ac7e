"""A problem's objectives as the kernels compute them."""

import math
from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import rounded
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.user_functions import call_address
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.objectives.machine_code import FAILED
from pymoo_ipps.objectives.objective import Kernel, Objective
from pymoo_ipps.objectives.registry import RECORDS

_KERNELS = list(dict.fromkeys(each for one in RECORDS.values() for each in one.kernels))
# kernels has a bit for each of _KERNELS that counts; sum is a row of option_values, or NONE. A
# user's function has an address, and by_operation if it reads such arrays.
COLUMN = np.dtype([(name, "i8") for name in ("kernels", "sum", "address", "by_operation")])


@bundle
class Scorecard:
    """The objectives that one thread computes."""

    columns: Array
    option_values: Array  # a row for each objective that is a sum over the chosen options
    fixed_sums: Array  # what the past adds to each
    sums: Array
    needs_starts: bool
    needs_slots: bool
    reals: Array  # the schedule for users' functions, as `machine_code.packed` lays it out
    integers: Array
    flags: Array
    addresses: Array  # of those three
    numbering: Array  # as `OpenWork.numbering` gives it


def _with_kernel(others: Any, bit: int, function: Kernel) -> Any:
    compiled = inline(function)

    def total(shop: FlatShop, table: Timetable, kernels: int, target: float) -> Any:
        value, crowd = others(shop, table, kernels, target)
        if kernels & bit:
            own_value, own_crowd = compiled(shop, table, target)
            return value + own_value, crowd + own_crowd
        return value, crowd

    total.__qualname__ += str(bit)  # numba names machine code by it
    return inline(total)


_run_kernels: Any = inline(lambda shop, table, kernels, target: (0.0, 0.0))
for _place, _function in enumerate(_KERNELS):
    _run_kernels = _with_kernel(_run_kernels, 1 << _place, _function)


@inline
def _shown(shop: FlatShop, time: float) -> float:
    """The time as the schedule will have it, so that 0.1 + 0.2 is not later than 0.3."""
    return time if shop.ticks == 1 else rounded(time)


@routine
def _call_users(shop: FlatShop, table: Timetable, card: Scorecard, k: int) -> float:
    reals, integers, at = card.reals, card.integers, card.addresses
    if integers[FAILED]:  # the arrays stay as they were, for Python to find the cause
        return math.nan
    n, jobs, latest = integers[0], integers[1], 0.0
    for op in range(len(table.slots) if card.columns[k].by_operation else 0):
        slot, i, done = table.slots[op], card.numbering[op], table.performed[op] != 0
        reals[i], reals[n + i] = _shown(shop, slot.start) * done, _shown(shop, slot.end) * done
        integers[4 + i], card.flags[i] = shop.work[slot.option].machine if done else NONE, done
        integers[4 + n + i] = card.numbering[len(table.slots) + slot.option] if done else NONE
    first_job = len(card.numbering) - len(table.jobs)
    for j in range(len(table.jobs)):
        end = _shown(shop, table.jobs[j].free)
        reals[2 * n + card.numbering[first_job + j]], latest = end, max(latest, end)
    for m in range(len(table.machines)):
        reals[2 * n + jobs + m] = _shown(shop, table.machines[m].load) * shop.is_limited[m]
    reals[2 * n + jobs + len(table.machines)] = latest
    value = call_address(card.columns[k].address, at[0], at[1], at[2])
    integers[FAILED] *= k + 1
    return float(value)


@inline
def score(
    shop: FlatShop, table: Timetable, card: Scorecard, k: int, target: float
) -> tuple[float, float]:
    """The value and the crowd of column k. The card's sums must be up to date."""
    column = card.columns[k]
    if column.address:
        return _call_users(shop, table, card, k), 0.0
    summed = 0.0 if column.sum == NONE else card.sums[column.sum]
    if not column.kernels:
        return summed, 0.0
    value, crowd = _run_kernels(shop, table, column.kernels, target)
    return summed + value, crowd


@routine
def add_up_options(table: Timetable, card: Scorecard) -> None:
    """Set the card's sums from the timetable's plan."""
    for row in range(len(card.sums)):
        card.sums[row] = card.fixed_sums[row]
        for op in range(len(table.slots)):
            card.sums[row] += card.option_values[row, table.slots[op].option] * table.performed[op]


def kernel_bits(objective: Objective) -> int:
    """The objective's kernels, as a column names them."""
    return sum(1 << _KERNELS.index(function) for function in objective.kernels)


@inline
def reported(card: Scorecard, k: int, value: float) -> float:
    """The value of column k as F has it. A user's may lie far below nine decimals."""
    return value if card.columns[k].address else rounded(value)
