"""The general problem: any shop, any objectives."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_ipps.datasets.fronts import proven_front
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.objectives.registry import ObjectiveLike, as_list, objective_names, record_of
from pymoo_ipps.objectives.scorecard import Columns
from pymoo_ipps.pareto import Scored, violation_of
from pymoo_ipps.problems.encoding import Encoding, as_rows
from pymoo_ipps.problems.meter import Meter
from pymoo_ipps.shop import InputError, Instance, Job, Operation, Schedule
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.schedule import deferred_schedule
from pymoo_ipps.shop.steps import as_written

_evaluating: ContextVar[tuple[Problem, ...]] = ContextVar("evaluating", default=())


class IPPSProblem(Problem):
    """Choose routes, options and times together.

    X is a row of integers: an order of all operations, an option for each operation, and a branch
    for each choice. Every such row decodes to a schedule that keeps all rules but the tool limits,
    which are constraints: one for each limited tool, then one for each limited magazine.

    Parameters
    ----------
    instance
        The shop.
    objectives
        Names, or functions that take a `Schedule` and return a number. All are minimised.
    decoder
        ``"append"`` (semi-active), ``"insertion"`` (fills idle gaps) or ``"hybrid"`` (Giffler and
        Thompson). By default insertion, but append where there are change times, since there
        filling every gap can rule out the best schedule.
    theta
        For the hybrid decoder: from 0 (non-delay) to 1 (active).
    start
        A schedule for samplings and algorithms to start from. It may lack some jobs.

    Attributes
    ----------
    objectives
        The objectives' names, in the order of F's columns.
    """

    past: Past | None = None  # replanning sets it, in a subclass
    _meter: Meter | None = None  # a run sets it, on its own copy

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[ObjectiveLike] = ("makespan",),
        *,
        decoder: str | None = None,
        theta: float = 0.5,
        start: Schedule | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(
                f"a problem needs an Instance, as read() returns, not {instance!r:.80}"
            )
        wanted = as_list(objectives)
        self.instance = instance
        self.objectives = objective_names(instance, wanted, replanning=self.past is not None)
        may_wait = any(record_of(one).rewards_waiting for one in wanted)
        if decoder is None:
            decoder = "append" if instance.has_change_times or may_wait else "insertion"
        if decoder not in DECODERS:
            raise InputError(f"unknown decoder {decoder!r}; use one of {', '.join(DECODERS)}")
        if not isinstance(theta, Real) or not 0 <= theta <= 1:
            raise InputError(f"theta must be from 0 to 1, not {theta!r}")
        self.decoder: str = decoder
        self.theta: float = float(theta)
        work = OpenWork(instance, self.past or Past(), may_wait)
        self.encoding: Encoding = Encoding(work)
        self.columns: Columns = Columns(wanted, work, self.encoding.flat)
        self.start: Array | None = None if start is None else self.encode(start)
        self._functions: dict[int, Any] = {k: one for k, one in enumerate(wanted) if callable(one)}
        super().__init__(
            n_var=len(self.encoding.upper),
            n_obj=len(wanted),
            n_ieq_constr=len(self.encoding.flat.limits),
            xl=np.zeros(len(self.encoding.upper)),
            xu=self.encoding.upper,
            vtype=int,
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> "IPPSProblem":
        # save_history copies the problem every generation, and nothing in it changes.
        return copy.copy(self)

    def evaluate(self, X: ArrayLike, *args: Any, **kwargs: Any) -> Any:
        """As in pymoo, with an InputError that says what is wrong with a bad X."""
        rows = as_rows(X, self.n_var)
        return super().evaluate(rows[0] if np.ndim(X) == 1 else rows, *args, **kwargs)

    def do(self, X: Array, return_values_of: Any, *args: Any, **kwargs: Any) -> Any:
        """As in pymoo. Within `solve`, the rows count against the budget."""
        with self._counted(X) as record:
            out = super().do(X, return_values_of, *args, **kwargs)
            record(out["F"], out.get("G", np.zeros((len(X), 0))), out.get("H"))
        return out

    @contextmanager
    def _counted(self, X: Array) -> Iterator[Callable[..., None]]:
        """Count the rows once, however often their evaluation calls this problem again."""
        meter = None if self in _evaluating.get() else self._meter

        def record(F: Array, G: Array, H: Array | None = None) -> None:
            if meter:
                meter.record(Scored(np.array(X, GENE), F.copy(), violation_of(G, H)))

        if meter:
            meter.admit(X)
        token = _evaluating.set((*_evaluating.get(), self))
        try:
            yield record
        finally:
            _evaluating.reset(token)

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = self.measure(X)

    def measure(self, X: ArrayLike) -> tuple[Array, Array]:
        """Return F and G for rows of X, without pymoo's bookkeeping."""
        rows = self.encoding.checked(X)
        with self._counted(rows) as record:
            F, G = self._measure(rows)
            record(F, G)
        return F, G

    def _measure(self, rows: Array) -> tuple[Array, Array]:
        F, decoder = np.empty((len(rows), len(self.objectives))), DECODERS.index(self.decoder)
        F[:, self.columns.compiled], G = self.encoding.measure(
            rows, decoder, self.theta, self.columns
        )
        for row in range(len(rows) if self._functions else 0):
            schedule = self._decode(rows[row])
            for column, function in self._functions.items():
                value = function(schedule)
                if not isinstance(value, Real) or not math.isfinite(value):
                    name = self.objectives[column]
                    raise InputError(
                        f"objective {name!r} must return a finite number, not {value!r}"
                    )
                F[row, column] = value
        return F, G

    def _is_compiled(self) -> bool:
        """Whether the kernels know all of F and G: there is no Python function and no override."""
        kind = type(self)
        inherited = kind._evaluate is IPPSProblem._evaluate and kind.measure is IPPSProblem.measure
        return inherited and not self._functions

    def _decode(self, x: Array, F: Array | None = None) -> Schedule:
        values = {} if F is None else dict(zip(self.objectives, map(as_written, F), strict=True))
        timed = self.encoding.timed_rows(x, DECODERS.index(self.decoder), self.theta)
        return deferred_schedule(self.instance, timed.rows, timed.makespan, values)

    def schedule(self, x: ArrayLike) -> Schedule:
        """Return the schedule of one row of X, with its objective values."""
        rows = self.encoding.checked(x)
        if len(rows) != 1:
            raise InputError(f"schedule() takes one row of X, not the shape {rows.shape}")
        return self._decode(rows[0], self.measure(rows)[0][0])

    @property
    def operations(self) -> Sequence[tuple[Job, Operation]]:
        """The (job, operation) that each number in X stands for."""
        return self.encoding.operations

    def split(self, X: Array) -> tuple[Array, Array, Array]:
        """Return views of the order, the options and the branches, of one row or of many."""
        n = len(self.operations)
        return X[..., :n], X[..., n : 2 * n], X[..., 2 * n :]

    def encode(self, schedule: Schedule) -> Array:
        """Return an X with the schedule's order, options and branches."""
        return self.encoding.encode(schedule.operations)

    @property
    def lower_bounds(self) -> Array:
        """For each objective a value that no schedule beats; -inf for a function of your own."""
        return self.columns.lower_bounds

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Array | None:
        front = None if self.past else proven_front(self.instance, self.objectives)
        return None if front is None else np.array(front, float)
