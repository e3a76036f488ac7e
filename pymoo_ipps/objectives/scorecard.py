"""A problem's objectives as the kernels compute them."""

import math
from typing import Any

import numba
import numpy as np

from pymoo_ipps.kernels.flat import FlatShop, scratch_timetable
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import rounded
from pymoo_ipps.kernels.runtime.jit import Array, addressable, bundle, call_address, inline, routine
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.objectives.machine_code import FAILED
from pymoo_ipps.objectives.registry import RECORDS

# Its kernels run from first to end of Scorecard.kernels; sum is a row of option_values, or NONE. A
# user's function has an address, `call_users` as its kernel, and by_operation if it reads arrays
# by operation.
COLUMN = np.dtype([(name, "i8") for name in ("first", "end", "sum", "address", "by_operation")])
_KERNELS = {
    each: addressable(each) for each in {k for one in RECORDS.values() for k in one.kernels}
}
_addresses: dict[tuple[Any, Any], int] = {}


@bundle
class Scorecard:
    """The objectives that one thread computes."""

    columns: Array
    kernels: Array  # addresses
    option_values: Array  # a row for each objective that is a sum over the chosen options
    fixed_sums: Array  # what the past adds to each
    sums: Array
    needs_starts: bool
    needs_slots: bool
    needs_order: bool  # whether set-ups, changes, transport or idle times count
    reals: Array  # the schedule for users' functions, as `machine_code.packed` lays it out
    integers: Array
    flags: Array
    addresses: Array  # of those three
    numbering: Array  # as `OpenWork.numbering` gives it
    genes: Array  # the ends of the integers and of the reals, for a user's decoder to fill
    outputs: Array
    decoder: Array  # the addresses of `decode_by_user` and of its handover, or 0


@inline
def _shown(shop: FlatShop, time: float) -> float:
    """The time as the schedule will have it, so that 0.1 + 0.2 is not later than 0.3."""
    return time if shop.ticks == 1 else rounded(time)


@addressable
def call_users(shop: FlatShop, table: Timetable, card: Scorecard, k: int) -> float:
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
    value = call_address(card.columns[k].address, (at[0], at[1], at[2]))
    integers[FAILED] *= k + 1
    return float(value)


@inline
def decoded_by_user(
    shop: FlatShop, plan: Timetable, table: Timetable, card: Scorecard, x: Array, length: int
) -> float:
    """Call `handover.decode_by_user`."""
    arguments = shop, plan, table, card, card.decoder[1], x, np.int64(length)
    return float(call_address(card.decoder[0], arguments))


@inline
def score(
    shop: FlatShop, table: Timetable, card: Scorecard, k: int, target: float
) -> tuple[float, float]:
    """The value and the overshoot of column k. The card's sums must be up to date."""
    column = card.columns[k]
    if column.address:
        return call_address(card.kernels[column.first], (shop, table, card, k)), 0.0
    value, totals = 0.0 if column.sum == NONE else card.sums[column.sum], table.totals[0]
    totals.overshoot = 0.0
    for at in range(column.first, column.end):
        value += call_address(card.kernels[at], (shop, table, target))
    return value, totals.overshoot


@routine
def add_up_options(table: Timetable, card: Scorecard) -> None:
    """Set the card's sums from the timetable's plan."""
    for row in range(len(card.sums)):
        card.sums[row] = card.fixed_sums[row]
        for op in range(len(table.slots)):
            card.sums[row] += card.option_values[row, table.slots[op].option] * table.performed[op]


def address_of(function: Any, shop: FlatShop, card: Scorecard) -> int:
    """That of an objective's kernel or of `call_users`, which is compiled once it is needed."""
    if (key := (function, numba.typeof(shop))) not in _addresses:
        arguments = (card, 0) if function is call_users else (0.0,)
        unit = Unit.of(None, shop, scratch_timetable(shop), *arguments)
        _addresses[key] = unit.called_by_address(_KERNELS.get(function, function)).address
    return _addresses[key]


@inline
def reported(card: Scorecard, k: int, value: float) -> float:
    """The value of column k as F has it. A user's may lie far below nine decimals."""
    return value if card.columns[k].address else rounded(value)
