"""A problem's objectives as the kernels compute them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE, record
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.precision import common_step, round_all
from pymoo_ipps.kernels.relaxation import Relaxation
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.objectives.objective import DependsOn, Kernel, Objective
from pymoo_ipps.objectives.registry import BUILT_IN, ObjectiveLike, record_of

_KERNELS = list(dict.fromkeys(each for one in BUILT_IN.values() for each in one.kernels))
# kernels has a bit for each of _KERNELS that counts; sum is a row of option_values, or NONE.
COLUMN = record("", "kernels sum")


@bundle
class Scorecard:
    """The objectives that one thread computes."""

    columns: Array
    option_values: Array  # a row for each objective that is a sum over the chosen options
    fixed_sums: Array  # what the past adds to each
    sums: Array
    needs_starts: bool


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


@routine
def score(
    shop: FlatShop, table: Timetable, card: Scorecard, k: int, target: float
) -> tuple[float, float]:
    """The value and the crowd of column k. The card's sums must be up to date."""
    column = card.columns[k]
    if column.sum != NONE:
        return card.sums[column.sum], 0.0
    return _run_kernels(shop, table, column.kernels, target)  # type: ignore[no-any-return]


@routine
def add_up_options(table: Timetable, card: Scorecard) -> None:
    """Set the card's sums from the timetable's plan."""
    for row in range(len(card.sums)):
        card.sums[row] = card.fixed_sums[row]
        for op in range(len(table.slots)):
            card.sums[row] += card.option_values[row, table.slots[op].option] * table.performed[op]


class Columns:
    """The columns of F: each one's objective, bound and scale in one shop.

    Attributes
    ----------
    objectives
        Each column's record. One with no kernel is left to Python.
    compiled
        The columns that the kernels compute.
    """

    def __init__(self, wanted: Sequence[ObjectiveLike], work: OpenWork, flat: FlatShop) -> None:
        self._wanted, self._past, self.relaxation = tuple(wanted), work.past, Relaxation(flat)
        self.compiled = [k for k, one in enumerate(wanted) if isinstance(one, str)]
        summed = {k: one for k, one in enumerate(self.objectives) if one.per_option}
        self._sum_rows = {k: row for row, k in enumerate(summed)}
        self._fixed_sums = np.array(
            [one(work.history, work.past) for one in summed.values()], float
        )
        self.option_values = np.array(
            [work.by_option(one.per_option) for one in summed.values()], float
        ).reshape(len(summed), len(work.options))

    @property
    def objectives(self) -> list[Objective]:
        # Looked up anew, since the records' lambdas cannot be pickled.
        return [record_of(one) for one in self._wanted]

    def scorecard(self) -> Scorecard:
        """Working memory for the compiled columns."""
        objectives = self.objectives
        compiled = {k: objectives[k] for k in self.compiled}
        columns = [
            (sum(1 << _KERNELS.index(each) for each in one.kernels), self._sum_rows.get(k, NONE))
            for k, one in compiled.items()
        ]
        return Scorecard(
            columns=np.array(columns, COLUMN),
            option_values=self.option_values,
            fixed_sums=self._fixed_sums,
            sums=self._fixed_sums.copy(),
            needs_starts=any(DependsOn.STARTS in one.depends_on for one in compiled.values()),
        )

    @cached_property
    def lower_bounds(self) -> Array:
        """For each column, a value that no schedule beats."""
        bounds = np.array([one.bound(self.relaxation) for one in self.objectives], float)
        for k, row in self._sum_rows.items():
            bounds[k] = self.relaxation.least_sum(self.option_values[row], self._fixed_sums[row])
        round_all(bounds)
        return bounds + 0.0  # never -0.0

    def scale(self, k: int) -> tuple[float, float]:
        """What one move typically changes a column by, and its least change."""
        if k not in self._sum_rows:
            return self.objectives[k].scale(self.relaxation)
        values = self.option_values[self._sum_rows[k]]
        step = common_step(np.abs(values))
        return max(values.std(), step), step
