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
from pymoo_ipps.exact.models.scaled_shop import ScaledShop, gains_by_waiting, idles
from pymoo_ipps.exact.models.scaling import horizon_of
from pymoo_ipps.exact.models.shop_model import ShopModel
from pymoo_ipps.exact.models.steps import noise
from pymoo_ipps.exact.refusals import modelled_shop
from pymoo_ipps.exact.rows_of_x import (
    at_their_times,
    closest,
    is_feasible,
    keeps_tool_limits,
    measured,
)
from pymoo_ipps.exact.waiting import closed_up, nearby
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.pareto import best_rows
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import number
from pymoo_ipps.shop import NoFeasibleScheduleError, ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER

_LEAST_SHARE = 0.1  # of the whole time; shorter solves would be spent on their preparation
_SHARE_NEARBY = 0.3  # of the time, for schedules that do not wait for some distant holiday
_SHARE_TO_CLOSE_UP = 0.1  # of a solve's time, for taking needless waiting out of its schedule
_TIME_TO_CLOSE_UP = 0.5  # seconds, unless the solve itself took longer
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
        # Without waiting, X cannot start an operation at any time, as a planned start would reward.
        # It can hold all to their planned starts, so those schedules are searched first.
        self._holds = "planned starts" in scaled.reads and not scaled.may_wait
        self._held = FrontSearch(problem.n_obj) if self._holds else None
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
        F, excess, overrun = measured(self.problem, [*X])
        return Population.new(X=X[np.sort(best_rows(F, excess + overrun))])

    def _dispatched(self, rows: Sequence[ScheduledOperation]) -> Array:
        return dispatched(self.problem.encoding, self.problem.encoding.encode(rows))

    def _begin(self) -> bool:
        """Find a first schedule, unless there is one; tell whether it is feasible."""
        problem = self.problem
        if self._start is None:
            rows = [self._dispatched([]), problem.start, *self._first_rows()]
            given = [x for x in rows if x is not None]
            self._start = start = starting.Start(closest(problem, given[::-1]))
            if not keeps_tool_limits(problem, start.x):
                model, seed = self._backend_type(self.seconds_left), self._draw_seed()
                self._start = start = starting.least_excess(
                    problem, self._scaled, model, start.x, seed
                )
                self._doubt(model.doubt)
            if keeps_tool_limits(problem, start.x) and not is_feasible(problem, start.x):
                self._start = start = starting.least_overrun(
                    problem, self._model, start.x, self._draw_seed()
                )
                self._doubt(self._model.model.doubt)
            if start.hopeless and not self.return_least_infeasible:
                raise NoFeasibleScheduleError(start.hopeless)
            for x in (*given, start.x):
                self._offer(x)
        return is_feasible(problem, self._start.x)

    def _step(self) -> None:
        """Minimise one objective under a cap on the other, and then the other."""
        while self._search.open_corners() and self._model.suggestions:
            rows = self._model.suggestions.pop()
            for x in (self.problem.encoding.encode(rows), self._dispatched(rows)):
                self._offer(x)
        if self._search.open_corners() and self.problem.n_obj == 1 and self._scaled.may_wait:
            self._search_nearby()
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

    def _search_nearby(self) -> None:
        """Idle time needs a long horizon for a proof, and good schedules are rare in it."""
        if idles(self._scaled.shop, self._scaled.reads):
            for known in [*self._search.points.values()]:
                model, seed = self._model, self._draw_seed()
                if rows := nearby(model, known, _SHARE_NEARBY * self.seconds_left(), seed):
                    self._offer(at_their_times(self.problem, rows))

    def _solve(self, search: FrontSearch, query: Query, seconds: float) -> Point | None:
        """Answer the query, and return the point that it found, if that is new."""
        if (seconds := min(seconds, self.seconds_left())) <= 0:
            return None
        model, known = self._model, set(search.points)
        pairs = zip(model.objectives, query.caps, strict=True)
        caps = [(term, int(cap)) for term, cap in pairs if cap < math.inf]
        caps += model.deadline_caps
        if search is self._held:
            caps.append((1 - model.terms.hold, 0))
        closes_up = self._scaled.may_wait and "latest end" not in self._scaled.reads
        spare, began = closes_up * _SHARE_TO_CLOSE_UP * seconds, time.monotonic()
        request = Request(model.objectives[query.target], caps, seconds - spare, self._draw_seed())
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
            if bound == math.inf and search is self._search and not (known or self._doubted):
                raise NoFeasibleScheduleError(why_impossible(self.problem.instance))
            return None
        point = tuple(value(term) for term in model.objectives)
        if closes_up:
            spare = min(spare, max(_TIME_TO_CLOSE_UP, time.monotonic() - began))
            value = closed_up(model, value, spare, self._draw_seed())
        rows = self._offer(at_their_times(self.problem, model.times.rows(value)))
        search.add(point, rows)
        fresh = (p for p in search.points if p not in known and covers(query.caps, p))
        return min(fresh, key=lambda point: point[query.target], default=None)

    def _offer(self, x: Array) -> Sequence[ScheduledOperation]:
        """Hand a feasible schedule on, note the values that X gives, and return its operations."""
        encoding = self.problem.encoding
        rows = encoding.decode(x, APPEND, 0.0)
        holds = (False, True) if self._holds else ()
        for hold, variant in [(h, encoding.encode(rows, h)) for h in holds] or [(True, x)]:
            rows = encoding.decode(variant, APPEND, 0.0) if holds else rows
            F, *violations = measured(self.problem, [variant])
            if np.any(violations) or any(row.end >= FOREVER for row in rows):
                continue
            self._found.append(variant)
            self._search.add(point := self._point(F[0]), rows)
            if hold and self._held:
                self._held.add(point, rows)
        return rows

    def _point(self, values: Array) -> Point:
        """Objective values in the model's steps."""
        point, names = [], self.problem.objectives
        for name, value, (offset, step) in zip(names, values.tolist(), self._scales, strict=True):
            point.append(round(steps := (Fraction(value) - offset) / step))
            if self.problem.waiting:  # a wait between two steps must not pass for the lower one
                point[-1] = math.ceil(steps - Fraction(min(0.25, 8 * noise(value) / step)))
            if noise(value) > step or (abs(steps - point[-1]) > 0.25 and not self.problem.waiting):
                self._doubt(f"{name} has steps of {float(step):g}, too fine for its float values")
        return tuple(point)

    def _limits_of_proof(self, n_points: int) -> list[str]:
        """What to note of a search that has come to its end."""
        scaled = self._scaled
        if not self.proven:
            barred = gains_by_waiting(scaled.shop, scaled.reads) and not scaled.may_wait
            cause = "without waiting" if barred else "once they are decoded"
            better = f"its model has better values than the schedules have {cause}"
            return [f"{self._name} gives no proof: {better}."]
        if scaled.may_wait and n_points > 1:
            return [
                f"The front is proven for starts in steps of {float(scaled.time.size):g}. "
                "Finer waits may give points in between."
            ]
        return []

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
            self.notes += [] if self._doubted else self._limits_of_proof(len(points))
        elif self._start:  # the search for a feasible schedule has had all the time
            is_done = not is_feasible(self.problem, self._start.x)
        if is_done or self.seconds_left() < _TOO_SHORT:
            self.termination.terminate()
            self.__dict__.pop("_model", None)
