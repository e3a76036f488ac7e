"""A small population, each child of which gets thousands of compiled local-search moves."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.memetic.chains import Chain, new_chains
from pymoo_ipps.algorithms.memetic.effort import (
    FIRST_WORK,
    allowance_for,
    least_work_for_sums,
    whole_allowance,
)
from pymoo_ipps.algorithms.memetic.offspring import aim, blind_children, offspring
from pymoo_ipps.algorithms.memetic.strategies import Portfolio, Strategy
from pymoo_ipps.algorithms.memetic.survival import best_along, best_and_apart, directions, distances
from pymoo_ipps.algorithms.memetic.tie_breaking import TieBreaker
from pymoo_ipps.algorithms.tunable import whole
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.local_search.construction import by_priority_rule, first_solutions
from pymoo_ipps.local_search.guide import Guide, guide_for
from pymoo_ipps.local_search.precompilation import load_searches, loading_annealing
from pymoo_ipps.local_search.searcher import Allowance, Searcher
from pymoo_ipps.local_search.tasks import run_all
from pymoo_ipps.local_search.termination import time_limit
from pymoo_ipps.operators.sampling import with_start
from pymoo_ipps.pareto import MOST_POINTS, best_rows, most_points, nondominated, thin
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.meter import count_evaluations

_SMALLEST_SEARCH = 60  # evaluations; with fewer left, plain mutation spends them
_ROOM_FOR_FINDS = 100
_CHAINS_BEGIN = 4  # the generation
_TIES_SHARE = 0.25
_HURRIED_SHARE = 0.2
_FIRST_SPACING = 0.4  # of the mean distance between early members


class _Child(NamedTuple):
    x: Array
    goal: Array


class _Finds(NamedTuple):
    """What one child's search brought back."""

    x: Array
    found_X: Array
    found_F: Array
    evaluations: int


class Memetic(ShopAlgorithm):
    """The default solver, for one or many objectives. It needs no tuning.

    Each generation makes a child for every member and improves it by tabu search on the critical
    path, by annealing, or by a search on loads alone, whichever has paid off lately. With several
    objectives each member has its own direction, and all feed one Pareto archive, which is ``opt``.

    ``n_eval`` counts every candidate, whether evaluated in full or incrementally. The run ends
    early, with ``proven`` set, once a schedule reaches the lower bound of every objective. By
    default it takes up to 10 seconds.

    Parameters
    ----------
    pop_size
        The number of members, and so of searches that can run at once; at least 2.
    archive_size
        The most non-dominated solutions kept, beyond which the most crowded go. A shop of over
        4,000 operations keeps no more than have 20 million operations in all.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Attributes
    ----------
    bound : float or None
        With one built-in objective, a value that no schedule beats; else None.
    proven : bool
        Whether a schedule has reached the lower bound of every objective, and so is optimal.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo_ipps import read
    >>> from pymoo_ipps.algorithms import Memetic
    >>> from pymoo_ipps.problems import IPPSProblem
    >>> problem = IPPSProblem(read("sundaram1988"), ["makespan"])
    >>> res = minimize(problem, Memetic(), ("n_eval", 5000), seed=1)
    >>> problem.schedule(res.X).makespan
    33
    """

    pop_size, archive_size = whole(2, 32, least=2), whole(20, MOST_POINTS)

    def __init__(
        self,
        pop_size: int = 8,
        *,
        archive_size: int = MOST_POINTS,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(TimeBasedTermination(10), **options)
        self.pop_size, self.archive_size = pop_size, archive_size

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        # Every kernel is compiled here, before pymoo starts its clock.
        with loading_annealing(problem.encoding.flat):
            self._guide = guide = guide_for(problem)
            self._all_compiled, self._is_over = problem._is_compiled(), False
            self._tie_breaker: TieBreaker | None = None
            if guide.ignores_time and self._all_compiled:
                self._tie_breaker = TieBreaker(problem)
                load_searches(self._tie_breaker.guide, problem.encoding.encode([]))
            rng = np.random.default_rng(0)
            x = by_priority_rule(
                guide, np.zeros_like(problem.encoding.upper), rng, picks_options=True
            )
            load_searches(guide, offspring(problem, x, x, rng))
            if not self._all_compiled:
                blind_children(problem, x[None], rng)
        self._portfolio = Portfolio(guide)
        self._directions = directions(problem.n_obj, self.pop_size, self.random_state)
        self._tried: list[int] = []  # the strategy of each child
        self._spacing = 0.0
        self._chains: list[Chain] = []
        if problem.n_obj == 1 and np.isfinite(problem.lower_bounds[0]):
            self.bound = float(problem.lower_bounds[0])

    def _most_points(self, problem: IPPSProblem) -> int:
        return most_points(len(problem.operations), self.archive_size)

    def _initialize_infill(self) -> Population:
        rng = self.random_state
        X = first_solutions(self._guide, self.pop_size, rng)
        # A start takes the places of the last, so the shortest routes stay.
        return self._within_budget(with_start(self.problem, X[::-1].copy(), rng))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = self.opt = Population.empty()
        self._advance(infills)

    def _infill(self) -> Population:
        (front, violation), allowance, self._tried = self._front(), self._allowance(), []
        if self._tie_breaker and not violation.any() and (self.proven or self._nears_the_end()):
            return self._ties_broken(self._tie_breaker)
        strategies: Sequence[Strategy] = self._running_chains()
        children = [_Child(chain.x, chain.goal) for chain in self._chains]
        if strategies:
            allowance = allowance.part(0.5 * self.pop_size / len(children))
        else:
            children = [self._child(member, front) for member in range(self.pop_size)]
        X = [child.x for child in children]
        if searched := self._guide.compiled and allowance.evaluations >= _SMALLEST_SEARCH:
            if not strategies:
                self._tried = [self._portfolio.draw(self.random_state) for _ in children]
                strategies = [self._portfolio.strategies[index] for index in self._tried]
            known = front[violation == 0][:, self._guide.compiled]
            searches = self._search_all(self._guide, strategies, children, allowance, known)
            found_F = np.vstack([search.found_F for search in searches])
            best = nondominated(found_F)
            best = best[thin(found_F[best], 2 * self._most_points(self.problem))]
            X = [search.x for search in searches]
            X += list(np.vstack([search.found_X for search in searches])[best])
        if not (self._all_compiled and searched):
            pool = Population.merge(self.opt, self.pop).get("X")
            X += list(blind_children(self.problem, pool, self.random_state))
        return self._within_budget(np.array(X if self.evaluations_left() else X[:1]))

    def _running_chains(self) -> list[Chain]:
        """The slow annealings, once the first quick searches have not solved the shop."""
        if self.n_iter == _CHAINS_BEGIN and self._all_compiled and self.problem.start is None:
            is_timed = time_limit(self.termination) < math.inf
            count = min(self.pop_size, max(2, thread_count() * is_timed))
            each, (X, F) = whole_allowance(self.termination, count), self.opt.get("X", "F")
            self._chains = new_chains(self._guide, X, F, count, each, self.random_state)
        self._chains = [chain for chain in self._chains if chain.goes_on(self.termination.perc)]
        return self._chains

    def _nears_the_end(self) -> bool:
        """Whether one more generation would take from the share that is kept for ties."""
        return bool(self.termination.perc * self.n_iter / (self.n_iter - 1) > 1 - _TIES_SHARE)

    def _ties_broken(self, tie_breaker: TieBreaker) -> Population:
        """The last generation: the archive, with its jobs finished sooner."""
        members = [*self.opt] * (2 if len(self.opt) == 1 else 1)
        children = [_Child(one.X, tie_breaker.goal(one.F)) for one in members]
        allowance = whole_allowance(self.termination, len(children)).part(0.8 * _TIES_SHARE)
        spare = self.evaluations_left() / len(children) - 1
        allowance = allowance._replace(evaluations=min(allowance.evaluations, spare))
        self._tie_breaker, self._is_over, X = None, True, self.opt.get("X")
        if allowance.evaluations >= _SMALLEST_SEARCH:
            strategies, known = [tie_breaker] * len(children), np.zeros((0, 1))
            searches = self._search_all(tie_breaker.guide, strategies, children, allowance, known)
            # Of rows with equal values, the archive takes the first.
            searches.sort(key=lambda search: search.found_F.min(initial=np.inf))
            X = np.array([search.x for search in searches])
        return self._within_budget(X)

    def _front(self) -> tuple[Array, Array]:
        """The archive's values as the kernels see them, which are not a subclass's own."""
        F, violation = scores(self.opt)
        if (compiled := self._guide.compiled) and self.problem._is_overridden():
            own, _ = self.problem.encoding.measure(
                self.opt.get("X"), APPEND, 0.0, self.problem.criteria
            )
            F[:, compiled] = own[:, : len(compiled)]
        return F, violation

    def _allowance(self) -> Allowance:
        # Some evaluations stay in hand, for pymoo to evaluate what the searches find.
        left, n = self.evaluations_left(), len(self.problem.operations)
        spare = left - self.pop_size - min(0.1 * left, 2 * max(_ROOM_FOR_FINDS, len(self.opt)))
        allowance = allowance_for(
            self.termination,
            self.n_iter - 2,
            self.pop_size,
            n,
            self.problem.n_obj,
            spare,
            self._guide.flat.is_basic,
        )
        if self._guide.sums_ends and self.n_iter > 2:
            least = least_work_for_sums(self.termination)
            allowance = allowance._replace(work=max(allowance.work, least))
        if self._hurried():
            allowance = allowance._replace(work=min(allowance.work, 5 * FIRST_WORK))
        return allowance if self._all_compiled else allowance._replace(work=FIRST_WORK)

    def _child(self, member: int, front: Array) -> _Child:
        rng, guide = self.random_state, self._guide
        parent = self.pop[member % len(self.pop)]
        hurried = self._hurried()
        if self.problem.n_obj == 1:
            best = front[0, guide.compiled]
            mate, goal = rng.choice(self.pop), guide.goal_beyond(best, np.ones(len(best)))
            parent = self.opt[0] if hurried and member % 2 else parent
            crossed = rng.random() < (0.3 if hurried else 0.8) and self.n_iter > 2
        else:
            index, goal = aim(guide, front, self._directions[member], rng)
            mate = self.opt[index]
            from_front = 0.95 if guide.sums_ends or guide.repacks else 0.7
            parent = mate if rng.random() < from_front else parent
            crossed = parent is not mate and rng.random() < 0.5
        return _Child(offspring(self.problem, parent.X, mate.X, rng) if crossed else parent.X, goal)

    def _search_all(
        self,
        guide: Guide,
        strategies: Sequence[Strategy],
        children: Sequence[_Child],
        allowance: Allowance,
        known: Array,
    ) -> list[_Finds]:
        # Cutting the others short at the optimum would let thread timing into the result.
        may_race = (
            time_limit(self.termination) < math.inf and self._all_compiled and guide is self._guide
        )
        stop = np.zeros(1, np.int64)

        def improve(strategy: Strategy, child: _Child, seed: int) -> _Finds:
            searcher = Searcher(guide, *child, np.random.default_rng(seed), known, stop)
            if not stop[0]:
                strategy(searcher, searcher.repair(allowance))
            found_X, found_F = searcher.finds()
            if may_race and self.problem._is_at_bounds(found_F):
                stop[0] = 1
            return _Finds(searcher.x, found_X, found_F, searcher.evaluations)

        seeds = self.random_state.integers(2**63, size=len(children))
        tasks = [partial(improve, *task) for task in zip(strategies, children, seeds, strict=True)]
        searches = run_all(tasks, stop, self.seconds_left)
        count_evaluations(self.problem, self, sum(search.evaluations for search in searches))
        return searches

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        pool = Population.merge(infills, Population.merge(self.pop, self.opt))
        F, violation = scores(pool)
        best = best_rows(F, violation)
        best = best[thin(F[best], self._most_points(self.problem))]
        if self.problem.n_obj == 1:
            members = self._best_and_apart(pool, F, violation)
        else:
            members = np.array([best_along(F, violation, way, F[best]) for way in self._directions])
        old = slice(len(infills), None)
        for child, strategy in enumerate(self._tried[: len(infills)]):
            matched = (F[old] <= F[child]).all(axis=1) & (violation[old] <= violation[child])
            stays = self.problem.n_obj == 1 and child in members
            self._portfolio.credit(strategy, 0.5 * stays if matched.any() else 1.0)
        self.pop, self.opt = pool[members], pool[best]
        self.proven = self.problem._is_at_bounds(F[violation == 0])
        if self._is_over or (self.proven and not self._tie_breaker):
            self.termination.terminate()

    def _best_and_apart(self, pool: Population, F: Array, violation: Array) -> Array:
        """The best that keep a spacing, which shrinks to nothing as the budget runs out."""
        distance = distances(self.problem.encoding, pool.get("X"))
        if self.n_iter <= 3:
            self._spacing = _FIRST_SPACING * distance.mean()
        spacing = 0 if self._hurried() else self._spacing * max(0, 1 - self.termination.perc / 0.9)
        return best_and_apart(np.lexsort([F[:, 0], violation]), distance, self.pop_size, spacing)

    def _hurried(self) -> bool:
        """Given a start, the first part of the budget goes to short searches near the best."""
        return self.problem.start is not None and self.termination.perc < _HURRIED_SHARE

    def _set_optimum(self) -> None:
        """``opt`` is the archive, which `_advance` keeps."""
