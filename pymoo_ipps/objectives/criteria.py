"""A problem's objectives and constraints in one shop, and their scorecards."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.open_work import OpenWork, OwnDecoder
from pymoo_ipps.kernels.precision import common_step, round_all
from pymoo_ipps.kernels.relaxation import Relaxation
from pymoo_ipps.kernels.resources import option_loads
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.user_functions import is_compiled
from pymoo_ipps.objectives.decoder_code import connect, raise_fault
from pymoo_ipps.objectives.machine_code import FAILED, machine_code, packed, unpacked
from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.objectives.registry import RECORDS, ObjectiveLike, name_of
from pymoo_ipps.objectives.schedule_arrays import arrays_of
from pymoo_ipps.objectives.scorecard import COLUMN, Scorecard, address_of, call_users
from pymoo_ipps.objectives.tardiness import DEADLINE_OVERRUN
from pymoo_ipps.objectives.user import code_of, running_error
from pymoo_ipps.shop.instance import Instance


class Criteria:
    """The objectives, and behind them the deadlines, if there are any, and the user's constraints.

    Attributes
    ----------
    compiled, plain
        The places of those that the kernels compute, and of those that Python has to.
    users
        The places of the user's among the compiled ones.
    """

    def __init__(
        self,
        work: OpenWork,
        flat: FlatShop,
        objectives: Sequence[ObjectiveLike] = (),
        constraints: Sequence[ObjectiveLike] = (),
    ) -> None:
        self.work = work
        self.objectives, self.constraints = tuple(objectives), tuple(constraints)
        name = DEADLINE_OVERRUN.name
        deadlines = [name] if flat.has_deadlines and objectives and name not in constraints else []
        self.given, self.relaxation = (*objectives, *deadlines, *constraints), Relaxation(flat)
        self.plain = [
            k for k, one in enumerate(self.given) if callable(one) and not is_compiled(one)
        ]
        self.compiled = [k for k in range(len(self.given)) if k not in self.plain]
        self.users = [k for k in self.compiled if callable(self.given[k])]
        summed = {k: one for k, one in enumerate(self.records()) if one.per_option}
        self._sum_rows = {k: row for row, k in enumerate(summed)}
        self._fixed_sums = np.array(
            [one(work.history, work.past) for one in summed.values()], float
        )
        values = [work.by_option(one.per_option) for one in summed.values()]
        self.option_values = np.array(values, float).reshape(len(summed), len(work.options))
        self._packed = np.zeros(0), np.zeros(FAILED + 1, np.int64), np.zeros(0, bool)
        self._numbering = np.zeros(0, np.int64)
        if self.users:
            arrays, own = arrays_of(work.history), work.decoder or OwnDecoder(None)
            rows = np.zeros((own.n_outputs, len(arrays.start)))
            arrays = arrays._replace(genes=np.zeros(len(own.genes)), outputs=rows)
            self._packed, self._numbering = packed(arrays), work.numbering()

    def as_limits_on(self, objective: str) -> "Criteria":
        """Another objective, with all these as its constraints."""
        return Criteria(self.work, self.relaxation.shop, [objective], self.given)

    def records(self) -> list[Objective]:
        """Each one's record. They are not kept, since their lambdas cannot be pickled."""
        return [record_of(one, self.work.instance) for one in self.given]

    def scorecard(self, is_blank: bool = False, decodes: bool = True) -> Scorecard:
        """Working memory for the compiled ones, with the user's tables as they are now.

        A blank one has the same type, but computes nothing, and so needs nothing compiled. One
        that ``decodes`` can call the user's decoder, if there is one.
        """
        reals, integers, flags = arrays = [part.copy() for part in self._packed]
        columns, depends_on = np.zeros(len(self.compiled), COLUMN), DependsOn(0)
        kernels = list[Any]()
        for column, k in zip(columns, () if is_blank else self.compiled):
            one = self.given[k]
            column["sum"], column["first"] = self._sum_rows.get(k, NONE), len(kernels)
            if isinstance(one, str):
                record = record_of(one, self.work.instance)
                kernels, depends_on = [*kernels, *record.kernels], depends_on | record.depends_on
            else:
                code = code_of(one, unpacked(*map(np.copy, arrays)))
                column["address"], column["by_operation"] = code.entry.address, code.by_operation
                kernels, depends_on = [*kernels, call_users], depends_on | code.depends_on
            column["end"] = len(kernels)
        needs_starts = DependsOn.STARTS in depends_on or self.relaxation.shop.may_wait
        shown = unpacked(*arrays) if self.users else None
        card = Scorecard(
            columns=columns,
            kernels=np.zeros(len(kernels), np.int64),
            option_values=self.option_values,
            fixed_sums=self._fixed_sums,
            sums=self._fixed_sums.copy(),
            needs_starts=needs_starts,
            needs_slots=bool(needs_starts or self._sum_rows or columns["by_operation"].any()),
            needs_order=DependsOn.ORDER in depends_on or self.relaxation.shop.may_wait,
            reals=reals,
            integers=integers,
            flags=flags,
            addresses=np.array([part.ctypes.data for part in arrays], np.int64),
            numbering=self._numbering,
            genes=shown.genes if shown else integers[:0],
            outputs=shown.outputs.reshape(-1) if shown else reals,
            decoder=np.zeros(2, np.int64),
        )
        card.kernels[:] = [address_of(each, self.relaxation.shop, card) for each in kernels]
        if self.work.decoder and decodes and not is_blank:
            connect(self.work, self.relaxation.shop, card)
        return card

    def raise_failure(self, card: Scorecard) -> None:
        """Raise InputError if one of the user's functions has failed within a kernel."""
        raise_fault(self.work, card)
        if failed := card.integers[FAILED]:
            arrays = unpacked(card.reals, card.integers, card.flags)
            raise running_error(self.given[self.compiled[failed - 1]], arrays)

    @cached_property
    def lower_bounds(self) -> Array:
        """For each, a value that no schedule beats."""
        bounds = np.array([one.bound(self.relaxation) for one in self.records()], float)
        for k, row in self._sum_rows.items():
            bounds[k] = self.relaxation.least_sum(self.option_values[row], self._fixed_sums[row])
        round_all(bounds)
        return bounds + 0.0  # never -0.0

    def prices(self, k: int) -> tuple[Array, float]:
        """Of one that is a sum over the chosen options, each option's share and the past's."""
        shop = self.relaxation.shop
        if k in self._sum_rows:
            return self.option_values[self._sum_rows[k]], self._fixed_sums[self._sum_rows[k]]
        return option_loads(shop), self.relaxation.fixed_loads.sum()

    def scale(self, k: int) -> tuple[float, float]:
        """What one move typically changes one by, and its least change."""
        record = self.records()[k]
        if k not in self._sum_rows:
            return record.scale(self.relaxation)
        values = self.option_values[self._sum_rows[k]]
        step = common_step(np.abs(values))
        if record.kernels:
            return max(values.std(), record.scale(self.relaxation)[0]), 0
        return max(values.std(), step), step


def record_of(objective: ObjectiveLike, shop: Instance) -> Objective:
    """The record of a name, or one for a function of the user's."""
    if isinstance(objective, str):
        return RECORDS[objective].simplified(RECORDS[objective], shop)
    depends_on = machine_code(objective).depends_on if is_compiled(objective) else DependsOn.ORDER
    known: Any = {"bound": lambda _: -math.inf, "is_regular": depends_on == DependsOn.PLAN}
    return Objective(name_of(objective), objective, depends_on, **known)
