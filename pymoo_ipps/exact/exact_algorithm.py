"""An exact solver as a pymoo algorithm."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.exact import starting
from pymoo_ipps.exact.backends.interface import Backend, OutOfTimeError, Request
from pymoo_ipps.exact.epsilon_constraint import FrontSearch, Point, Query, covers
from pymoo_ipps.exact.models.downtime_model import why_impossible
from pymoo_ipps.exact.models.objective_model import FORMULATIONS, Formulation
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.exact.models.scaling import horizon_of
from pymoo_ipps.exact.models.shop_model import ShopModel
from pymoo_ipps.exact.models.steps import noise
from pymoo_ipps.exact.models.tool_model import why_hopeless
from pymoo_ipps.exact.refusals import modelled_shop
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction import dispatched
from pymoo_ipps.operators.guards import number
from pymoo_ipps.pareto import best_rows
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import NoFeasibleScheduleError, ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER

_LEAST_SHARE = 0.1  # of the whole time; shorter solves would be spent on their preparation
_TOO_SHORT = 0.01  # seconds
_WIND_DOWN = 0.25  # of the time to build a model: what stopping its solver and freeing it take


class ExactAlgorithm(ShopAlgorithm):
    """A generation is one step of the ε-constraint method, or the solve of a single objective."""

    is_exact: ClassVar[bool] = True
    _name: ClassVar[str]
    _backend_type: ClassVar[type[Backend]]
    _model_type: ClassVar[type[ShopModel]]

    def __init__(self, time_limit: float = 60.0, **options: Unpack[AlgorithmOptions]) -> None:
        self.time_limit = number("time_limit", time_limit, _TOO_SHORT)
        self._building = 0.0, 0.0  # from when to when
        super().__init__(TimeBasedTermination(self.time_limit), **options)

    def __getstate__(self) -> dict[str, Any]:
        # Solvers' models cannot be pickled. They are built again when they are next needed.
        return {
            name: value for name, value in vars(self).items() if name not in ("_model", "_scaled")
        }

    def seconds_left(self) -> float:
        """The time until the termination's limit or, if it has none, until ``time_limit``."""
        if (left := super().seconds_left()) == math.inf:
            left = self.time_limit - self._seconds_used()
        began, ended = self._building
        return max(0.0, left - _WIND_DOWN * (min(time.time(), ended) - began))

    def _seconds_used(self) -> float:
        return 0.0 if self.start_time is None else float(time.time() - self.start_time)

    def _modelled_shop(self, problem: IPPSProblem) -> ScaledShop:
        return modelled_shop(problem, self._name, self._model_type)

    @cached_property
    def _scaled(self) -> ScaledShop:
        return self._modelled_shop(self.problem)

    @cached_property
    def _model(self) -> ShopModel:
        horizon, first = horizon_of(self._scaled), self._formulations[0]
        if self.problem.n_obj == 1 and first.is_latest_end and not self._doubted:
            horizon = min([horizon, *(point[0] for point in self._search.points)])
        self._building = time.time(), math.inf
        model = self._model_type(self._scaled, self._backend_type(self.seconds_left), horizon)
        self._building = self._building[0], time.time()
        return model

    @property
    def _formulations(self) -> list[Formulation]:
        return [FORMULATIONS[name] for name in self.problem.objectives]

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        self.__dict__.pop("_model", None)
        self._building, self.notes = (0.0, 0.0), []
        self._scaled = scaled = self._modelled_shop(problem)
        self._scales = [(Fraction(f.offset(scaled)), f.step(scaled)) for f in self._formulations]
        self._search, self._doubted = FrontSearch(problem.n_obj), False
        self._doubt(scaled.rounding)
        # X cannot start an operation at any time it likes, which only a planned start would reward.
        # It can hold all to their planned starts, so those schedules are searched first.
        self._held = FrontSearch(problem.n_obj) if "planned starts" in scaled.reads else None
        self._start: starting.Start | None = None
        self._is_at_bounds = False  # then no model is needed

    def _first_rows(self) -> list[Array]:
        """Rows of X to begin from, beside the problem's start and a dispatched one."""
        return []

    def _doubt(self, reason: str) -> None:
        """Given a reason, go on solving, but claim neither a proof nor a bound."""
        if reason and not self._doubted:
            self._doubted = True
            self.notes.append(f"{self._name} gives no proof and no bound of its own: {reason}.")

    def _initialize_infill(self) -> Population:
        return self._infill()

    def _infill(self) -> Population:
        self._found: list[Array] = []
        with suppress(OutOfTimeError):
            if self._begin() and not self._is_at_bounds:
                self._step()
        if not self._found:
            self._found = [self._start.x if self._start else self._dispatched([])]
        X = np.array(self._found[::-1])
        F, G = self.problem.encoding.measure(X, APPEND, 0.0, self.problem.criteria)
        return Population.new(X=X[np.sort(best_rows(F, np.maximum(G, 0).sum(axis=1)))])

    def _dispatched(self, rows: Sequence[ScheduledOperation]) -> Array:
        return dispatched(self.problem.encoding, self.problem.encoding.encode(rows))

    def _begin(self) -> bool:
        """Find a first schedule, unless there is one; tell whether it keeps the tool limits."""
        problem = self.problem
        if self._start:
            return starting.keeps_limits(problem, self._start.x)
        quickest = self._dispatched([])
        given = [quickest, problem.start, *self._first_rows()]
        usable = [x for x in given if x is not None and starting.keeps_limits(problem, x)]
        self._start = starting.Start(usable[-1] if usable else quickest)
        if not usable:
            model = self._backend_type(self.seconds_left)
            closest = starting.least_excess(problem, self._scaled, model, self._draw_seed())
            self._start = closest or self._start
            self._doubt(model.doubt)
            if self._start.hopeless and not self.return_least_infeasible:
                rows = problem.encoding.decode(self._start.x, APPEND, 0.0)
                raise NoFeasibleScheduleError(why_hopeless(self._scaled, rows))
            if not starting.keeps_limits(problem, self._start.x):
                return False
        for x in usable or [self._start.x]:
            self._offer(x)
        return True

    def _step(self) -> None:
        """Minimise one objective under a cap on the other, and then the other."""
        while self._search.open_corners() and self._model.suggestions:
            rows = self._model.suggestions.pop()
            for x in (self.problem.encoding.encode(rows), self._dispatched(rows)):
                if starting.keeps_limits(self.problem, x):
                    self._offer(x)
        if not self._search.open_corners():
            return
        left, used = self.seconds_left(), self._seconds_used()
        if self._held and (not self._held.open_corners() or used > 2 * left):
            self._held = None
        search = self._held or self._search
        query, share = search.next_query()
        share *= 2 / 3 if self._held else 1
        seconds = min(left, max(share * left, _LEAST_SHARE * (left + used)))
        if self.problem.n_obj == 1:
            self._solve(search, query, seconds)
        elif point := self._solve(search, query, seconds if share == 1 else 0.7 * seconds):
            rest = max(0.3 * seconds, seconds - (left - self.seconds_left()))
            self._solve(search, Query(1 - query.target, point, point), rest)

    def _solve(self, search: FrontSearch, query: Query, seconds: float) -> Point | None:
        """Answer the query, and return the point that it found, if that is new."""
        if (seconds := min(seconds, self.seconds_left())) <= 0:
            return None
        model, known = self._model, set(search.points)
        pairs = zip(model.objectives, query.caps, strict=True)
        caps = [(term, int(cap)) for term, cap in pairs if cap < math.inf]
        if search is self._held:
            caps.append((1 - model.terms.hold, 0))
        request = Request(model.objectives[query.target], caps, seconds, self._draw_seed())
        request = request._replace(
            is_about_sequence=self._formulations[query.target].is_about_sequence
        )
        if query.incumbent:
            hint = model.hint(search.points[query.incumbent])
            request = request._replace(incumbent=query.incumbent[query.target], hint=hint)
        value, bound = model.model.minimise(request)
        self._doubt(model.model.doubt)
        search.learn(query, bound)
        if value is None:
            if bound == math.inf and not search.points and not self._doubted:
                raise NoFeasibleScheduleError(why_impossible(self.problem.instance))
            return None
        rows = self._offer(self.problem.encoding.encode(model.times.rows(value)))
        point = tuple(value(term) for term in model.objectives)
        search.add(point, rows)
        fresh = (p for p in search.points if p not in known and covers(query.caps, p))
        return min(fresh, key=lambda point: point[query.target], default=None)

    def _offer(self, x: Array) -> Sequence[ScheduledOperation]:
        """Hand a schedule on, note the values that X gives, and return its operations."""
        encoding = self.problem.encoding
        rows = encoding.decode(x, APPEND, 0.0)
        holds = (False, True) if "planned starts" in self._scaled.reads else ()
        for hold, variant in [(h, encoding.encode(rows, h)) for h in holds] or [(True, x)]:
            rows = encoding.decode(variant, APPEND, 0.0) if holds else rows
            if any(row.end >= FOREVER for row in rows):
                continue
            self._found.append(variant)
            F, _ = encoding.measure(variant[None], APPEND, 0.0, self.problem.criteria)
            self._search.add(point := self._point(F[0]), rows)
            if hold and self._held:
                self._held.add(point, rows)
        return rows

    def _point(self, values: Array) -> Point:
        """Objective values in the model's steps."""
        point, names = [], self.problem.objectives
        for name, value, (offset, step) in zip(names, values.tolist(), self._scales, strict=True):
            point.append(round(steps := (Fraction(value) - offset) / step))
            if noise(value) > step or abs(steps - point[-1]) > 0.25:
                self._doubt(f"{name} has steps of {float(step):g}, too fine for its float values")
        return tuple(point)

    def _draw_seed(self) -> int:
        return int(self.random_state.integers(2**31 - 1))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = Population.empty()
        self._advance(infills)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        F, violation = scores(merged)
        best = best_rows(F, violation)
        self.pop = merged[best]
        # The proof is held against what the problem's own decoder gave, not against the model.
        points = [self._point(F[row]) for row in best if self._search.points and not violation[row]]
        if self._search.is_contradicted:
            self._doubt("a schedule beats what the solver took for a bound")
        self.proven = bool(points) and not (self._doubted or self._search.open_corners(points))
        if self.problem.n_obj == 1:
            offset, step = self._scales[0]
            self.bound = None if self._doubted else float(offset + step * self._search.bound)
        self._is_at_bounds &= self.problem._is_at_bounds(F[violation == 0])
        if self._is_at_bounds:
            self.proven = is_done = True
            self.bound = float(F[best[0], 0]) if self.problem.n_obj == 1 else None
        elif is_done := not self._search.open_corners():
            if not (self.proven or self._doubted):
                self.notes.append(
                    f"{self._name} gives no proof: its model has better values than the schedules "
                    "have once they are decoded."
                )
        elif self._start:  # the search for a plan within the tool limits has had all the time
            is_done = not starting.keeps_limits(self.problem, self._start.x)
        if is_done or self.seconds_left() < _TOO_SHORT:
            self.termination.terminate()
            self.__dict__.pop("_model", None)
