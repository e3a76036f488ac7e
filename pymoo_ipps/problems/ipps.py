"""The general problem: any shop, any objectives."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_ipps.datasets.fronts import known_front
from pymoo_ipps.datasets.known import Known
from pymoo_ipps.formats.result_details import checked_details
from pymoo_ipps.kernels.decoders.decoding import checked_decoder, decoder_number
from pymoo_ipps.kernels.delays import N_PASSES
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.objectives.criteria import Criteria, record_of
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.objectives.registry import ObjectiveLike, as_list, name_of, objective_names
from pymoo_ipps.objectives.schedule_arrays import ScheduleArrays, arrays_of
from pymoo_ipps.pareto import Scored, violation_of
from pymoo_ipps.problems.encoding import Encoding, as_rows
from pymoo_ipps.problems.meter import Meter
from pymoo_ipps.problems.operator_tools import OperatorTools
from pymoo_ipps.problems.own_functions import confirm_values, own_decoder, times_wanted_by
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.rules import setups
from pymoo_ipps.shop.schedule import deferred_schedule, with_numbering
from pymoo_ipps.shop.steps import as_written

_evaluating: ContextVar[tuple[Problem, ...]] = ContextVar("evaluating", default=())


class IPPSProblem(OperatorTools, Problem):
    """Choose routes, options and times together.

    X is a row of integers: an order of all operations, an option for each operation, and a branch
    for each choice. Every such row decodes to a schedule that keeps all rules but tool limits and
    deadlines, which are constraints: one for each limited tool, one for each limited magazine, and
    one for the total time beyond the deadlines. Your own follow. A subclass may override
    ``_evaluate``, as pymoo teaches; everything then goes by it.

    Parameters
    ----------
    instance
        The shop.
    objectives
        What to minimise: names such as ``"makespan"``, functions that take a `Schedule` and return
        a number, or `compiled` ones.
    constraints
        Such functions too. A constraint holds where its value is at most 0.
    decoder
        How a row of X gets its start times. ``"append"`` puts each operation behind all that its
        machine has so far (semi-active schedules); ``"insertion"`` puts it into the first idle gap
        that fits; ``"hybrid"`` reads the order as priorities, by Giffler and Thompson's rule. By
        default insertion, but append where filling every gap can rule out the best schedule: with
        change times or set-ups, or where the operations' own times count.

        Or a `compiled` function of your own, for a variant of the shop. It gets arrays ``s``, and
        sets ``s.start`` of each operation in ``s.sequence``, by itself or through `append`. It
        reads ``job``, ``machine``, ``worker``, ``option``, ``time`` and ``performed`` by operation;
        ``release``, ``due`` and ``weight`` by job; ``load`` by machine; and ``genes``. Starts that
        break a rule of the shop raise `InputError`.
    genes
        For each further gene at the end of X, its number of values. Your decoder and objectives
        read them as ``s.genes``. Crossovers keep them with their operation or job, if there are as
        many as those, or a multiple.
    outputs
        How many rows ``s.outputs`` has, each with a number for every operation. Your decoder
        writes them, for your objectives and for `details`.
    theta
        For the hybrid decoder, how long a machine may stay idle for an operation of higher
        priority: from 0 (non-delay schedules) to 1 (active ones).
    start
        A schedule for samplings and algorithms to start from. It may lack some jobs.
    waiting
        Whether operations may start later than they could. X then ends in more genes: a timing
        pass, and for each operation a time before which it does not start. By default they may
        for ``total_earliness``, and for ``energy`` with idle power; `solve` also lets them where
        a function of your own gains by it.

    Attributes
    ----------
    objectives
        The objectives' names, in the order of F's columns.

    Raises
    ------
    InputError
        For an unknown objective or decoder, an objective that the shop has no data for, such as
        tardiness without due dates, or another bad argument.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder
    >>> from pymoo_ipps.problems import IPPSProblem
    >>> builder = ShopBuilder(machines=["lathe", "mill"])
    >>> _ = builder.job("shaft").operation("turn", {"lathe": 5})
    >>> _ = builder.job("pin").operation("cut", {"lathe": 2, "mill": 4})
    >>> problem = IPPSProblem(builder.build(), ["makespan", "total_workload"])

    Operation 1 goes before operation 0. The pin takes its first option, or else its second:

    >>> problem.evaluate([[1, 0, 0, 0], [1, 0, 0, 1]]).tolist()
    [[7.0, 7.0], [5.0, 9.0]]
    >>> problem.schedule([1, 0, 0, 0]).job_ends
    {'shaft': 7, 'pin': 2}
    """

    instance: Instance
    objectives: tuple[str, ...]
    decoder: Any
    genes: tuple[int, ...]
    theta: float
    start: Array | None
    waiting: bool
    _waiting: bool | None  # as it was given
    encoding: Encoding
    criteria: Criteria
    past: Past | None = None  # replanning sets these three
    _always_holds = False
    _earlier_run: Mapping[str, Any] = {}
    _waiting_was_tried = False  # on a run's own copy
    _meter: Meter | None = None  # a run sets it, on its own copy

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[ObjectiveLike] = ("makespan",),
        *,
        constraints: Sequence[Callable[[Schedule], float]] = (),
        decoder: str | Callable[[Any], Any] | None = None,
        genes: Sequence[int] = (),
        outputs: int = 0,
        theta: float = 0.5,
        start: Schedule | None = None,
        waiting: bool | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(
                f"a problem needs an Instance, as read() returns, not {instance!r:.80}"
            )
        wanted = as_list(objectives)
        self.instance = instance
        self.objectives = objective_names(instance, wanted, replanning=self.past is not None)
        limits: list[Any] = as_list(constraints)
        for one in (one for one in limits if not callable(one)):
            raise InputError(f"a constraint is a function that holds where it is <= 0, not {one!r}")
        records = [record_of(one, instance) for one in (*wanted, *limits)]
        if own := own_decoder(decoder, genes, outputs, waiting):
            decoder, waiting = own.function, False
        elif decoder is None:
            by_starts = any(DependsOn.STARTS in one.depends_on for one in records)
            by_order = instance.has_change_times or setups.NAME in instance._plant_rules
            decoder = "append" if by_order or by_starts or waiting else "insertion"
        if waiting not in (None, True, False):
            raise InputError(f"waiting must be True, False or None, not {waiting!r}")
        if not isinstance(theta, Real) or not 0 <= theta <= 1:
            raise InputError(f"theta must be from 0 to 1, not {theta!r}")
        self.decoder = decoder if own else checked_decoder(decoder)
        self.genes = tuple(own.genes) if own else ()
        self.theta = float(theta)
        # Nearness to an earlier plan needs no more than holding operations to their old starts.
        rewarded = [one.needs == "an earlier plan" for one in records if one.rewards_waiting]
        self._waiting = waiting
        self.waiting = not all(rewarded) if waiting is None else bool(waiting)
        n_passes = N_PASSES if self.waiting else int(not all(rewarded))
        holds = self._always_holds or any(rewarded)
        describe = partial(OpenWork, instance, self.past or Past(), holds, None, n_passes)
        self._prepare(describe(decoder=own), wanted, limits)
        if self.waiting and (late := times_wanted_by(self.criteria, self.encoding)).times:
            self._prepare(describe(late), wanted, limits)
        self.start = None if start is None else self.encode(start)
        super().__init__(
            n_var=len(self.encoding.upper),
            n_obj=len(wanted),
            n_ieq_constr=len(self.encoding.flat.limits) + len(self.criteria.given) - len(wanted),
            xl=np.zeros(len(self.encoding.upper)),
            xu=self.encoding.upper,
            vtype=int,
        )

    def _prepare(self, work: OpenWork, objectives: list[Any], constraints: list[Any]) -> None:
        self.encoding = Encoding(work)
        self.criteria = Criteria(work, self.encoding.flat, objectives, constraints)

    def _remade(self, instance: Instance, decoder: Any, waiting: bool | None) -> Self:
        """A copy with the same aims, class and attributes, for another shop or with waiting."""
        problem, criteria = copy.copy(self), self.criteria
        problem._waiting_was_tried = False
        kept: Any = {"constraints": criteria.constraints, "theta": self.theta, "waiting": waiting}
        IPPSProblem.__init__(problem, instance, criteria.objectives, decoder=decoder, **kept)
        # Its class may have added to F and G.
        problem.n_obj, problem.n_eq_constr = self.n_obj, self.n_eq_constr
        known = len(self.encoding.flat.limits) + len(criteria.given) - len(criteria.objectives)
        problem.n_ieq_constr += self.n_ieq_constr - known
        return problem

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if (own := cls._evaluate) is not IPPSProblem._evaluate:
            # Within it, `measure` and `schedule` must give the values that it builds on.
            @wraps(own)
            def _evaluate(self: IPPSProblem, *args: Any, **kwargs: Any) -> Any:
                with self._within_evaluation():
                    return own(self, *args, **kwargs)

            cls._evaluate = _evaluate  # type: ignore[method-assign]

    def __deepcopy__(self, memo: dict[int, Any]) -> "IPPSProblem":
        # save_history copies the problem every generation, and nothing in it changes.
        return copy.copy(self)

    def evaluate(self, X: ArrayLike, *args: Any, **kwargs: Any) -> Any:
        """Evaluate rows of X, as in pymoo.

        Parameters
        ----------
        X
            One row of ``n_var`` whole numbers, or an array of such rows.
        *args
            Passed on to pymoo's ``Problem.evaluate``.
        **kwargs
            Likewise, such as ``return_values_of=["F", "G"]``.

        Returns
        -------
        ndarray or tuple of ndarray
            As in pymoo: by default the objective values F or, if there are constraints, F and G.

        Raises
        ------
        InputError
            Saying what is wrong with a bad X.
        """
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
        with self._within_evaluation():
            yield record

    @contextmanager
    def _within_evaluation(self) -> Iterator[None]:
        token = _evaluating.set((*_evaluating.get(), self))
        try:
            yield
        finally:
            _evaluating.reset(token)

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = self.measure(X)

    def measure(self, X: ArrayLike) -> tuple[Array, Array]:
        """Evaluate rows of X without pymoo's bookkeeping.

        Parameters
        ----------
        X
            One row of ``n_var`` whole numbers, or an array of such rows.

        Returns
        -------
        F : ndarray
            The objective values, with a row for each row of X, even if that is only one.
        G : ndarray
            The constraints' values, likewise. A row is feasible if none is above 0.

        Raises
        ------
        InputError
            For a bad X, or if a function of your own returns no finite number.
        """
        rows = self.encoding.checked(X)
        if type(self).measure is IPPSProblem.measure and self._is_overridden():
            return self.evaluate(rows, return_values_of=["F", "G"])  # type: ignore[no-any-return]
        with self._counted(rows) as record:
            F, G = self._measure(rows)
            record(F, G)
        return F, G

    def _measure(self, rows: Array) -> tuple[Array, Array]:
        criteria, decoder = self.criteria, decoder_number(self.decoder)
        values, n_obj = np.empty((len(rows), len(criteria.given))), len(criteria.objectives)
        values[:, criteria.compiled], G = self.encoding.measure(rows, decoder, self.theta, criteria)
        for row in range(len(rows) if criteria.plain else 0):
            schedule = self._decode(rows[row])
            for k in criteria.plain:
                function: Any = criteria.given[k]
                value = function(schedule)
                if not isinstance(value, Real | np.bool_) or not math.isfinite(value):
                    what = (
                        f"objective {self.objectives[k]!r}"
                        if k < n_obj
                        else f"constraint {name_of(function)!r}"
                    )
                    raise InputError(f"{what} must return a finite number, not {value!r}")
                values[row, k] = value
        return values[:, :n_obj], np.hstack([G, values[:, n_obj:]])

    def _is_overridden(self) -> bool:
        """Whether a subclass has its own idea of F and G, and this is not a call from there."""
        kind = type(self)
        inherited = kind._evaluate is IPPSProblem._evaluate and kind.measure is IPPSProblem.measure
        return not inherited and self not in _evaluating.get()

    def _is_at_bounds(self, F: Array) -> bool:
        """Whether a row of F reaches every objective's lower bound."""
        return bool((self.lower_bounds >= F).all(axis=1).any())

    def _is_compiled(self) -> bool:
        """Whether the kernels know all of F and G."""
        return not (self.criteria.plain or self._is_overridden())

    def _is_built_in(self) -> bool:
        """Whether what is known of the shop's best values holds for this problem."""
        is_other = callable(self.decoder) or self._is_overridden()
        return not (self.past or self.criteria.constraints or is_other)

    def _is_variant(self) -> bool:
        """Whether its schedules are more than the shop can tell."""
        return callable(self.decoder) or type(self).details is not IPPSProblem.details

    def _names(self, count: int) -> list[str]:
        """The names of F's columns, of which a subclass may have more or fewer."""
        named = self.objectives if count >= len(self.objectives) else ()
        return [*named, *(f"objective_{k + 1}" for k in range(len(named), count))]

    def _decode(self, x: Array, F: Array | None = None) -> Schedule:
        named = () if F is None else zip(self._names(len(F)), map(as_written, F), strict=True)
        values = dict(named)
        timed = self.encoding.timed_rows(x, decoder_number(self.decoder), self.theta)
        schedule = deferred_schedule(self.instance, timed.columns, timed.makespan, values)
        flat, past = self.encoding.flat, self.encoding.past
        is_told = not (callable(self.decoder) or flat.may_wait) or self.past  # by its operations
        vars(schedule).update(_variables=timed.variables, _x=() if is_told else tuple(x.tolist()))
        if type(self).details is not IPPSProblem.details:
            vars(schedule)["details"] = checked_details(self.details(arrays_of(schedule)))
        return with_numbering(schedule, past.numbering)

    def _confirmed(self, x: Array, F: Array | None = None) -> Schedule:
        """Decode a checked row; InputError if a compiled function has another value in Python."""
        schedule = self._decode(x, F)
        if self.criteria.users:
            decoder = decoder_number(self.decoder)
            values, _ = self.encoding.measure(x[None], decoder, self.theta, self.criteria)
            confirm_values(self.criteria, values[0], schedule)
        return schedule

    def schedule(self, x: ArrayLike) -> Schedule:
        """Decode one row of X.

        Parameters
        ----------
        x
            The row, such as one of ``res.X``.

        Returns
        -------
        Schedule
            Its schedule, with the objective values. If the row breaks a constraint, so does this.

        Raises
        ------
        InputError
            If ``x`` is not exactly one valid row, or a `compiled` function has another value for it
            in Python.
        """
        rows = self.encoding.checked(x)
        if len(rows) != 1:
            raise InputError(f"schedule() takes one row of X, not the shape {rows.shape}")
        if self._is_overridden():
            return self._confirmed(rows[0], self.evaluate(rows, return_values_of=["F"])[0])
        return self._confirmed(rows[0], self.measure(rows)[0][0])

    def details(self, s: ScheduleArrays) -> Mapping[str, Any]:
        """Override this to keep more of a schedule than its operations, such as its trips.

        Parameters
        ----------
        s
            The schedule as a `compiled` objective sees it, with the ``genes`` and ``outputs`` of
            the problem's own decoder.

        Returns
        -------
        Mapping
            Data that JSON can hold. It becomes ``Schedule.details``, and is stored with a result.
        """
        return {}

    def encode(self, schedule: Schedule) -> Array:
        """Turn a schedule into a row of X.

        Parameters
        ----------
        schedule
            A schedule of this shop, or of a similar one. Jobs that it lacks come last, on their
            shortest routes and options.

        Returns
        -------
        ndarray
            A row with the schedule's order, options and branches. Only with ``waiting`` does it
            hold the times too; otherwise the decoder sets them anew. Own genes are 0, unless the
            schedule has come from such a problem.
        """
        x, own = self.encoding.encode(schedule.operations), np.array(schedule._x, GENE)
        fits = own.shape == x.shape and (own <= self.encoding.upper).all()
        return own if callable(self.decoder) and fits and schedule.instance == self.instance else x

    @property
    def lower_bounds(self) -> Array:
        """For each objective a value that no schedule beats; -inf for a function of your own."""
        if self._is_overridden():
            return np.full(self.n_obj, -np.inf)
        return self.criteria.lower_bounds[: len(self.objectives)]

    @property
    def front_is_proven(self) -> bool:
        """Whether ``pareto_front()`` is proven. If it is only the best known, a run may beat it."""
        is_ours = type(self)._calc_pareto_front is IPPSProblem._calc_pareto_front
        return bool(is_ours and (known := self._known_front()) and known.proven)

    def _known_front(self) -> Known | None:
        return known_front(self.instance, self.objectives) if self._is_built_in() else None

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Array | None:
        known = self._known_front()
        # pymoo takes the front of one objective for its optimum.
        return np.array(known.front, float) if known and (known.proven or self.n_obj > 1) else None
