"""A small population, each child of which gets thousands of compiled local-search moves."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.memetic.effort import FIRST_WORK, allowance_for
from pymoo_ipps.algorithms.memetic.offspring import aim, blind_children, offspring
from pymoo_ipps.algorithms.memetic.strategies import Portfolio, Strategy
from pymoo_ipps.algorithms.memetic.survival import best_along, best_and_apart, directions, distances
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction import by_priority_rule, first_plans
from pymoo_ipps.local_search.guide import Guide
from pymoo_ipps.local_search.precompilation import load_searches, loading_annealing
from pymoo_ipps.local_search.searcher import Allowance, Searcher
from pymoo_ipps.local_search.tasks import run_all
from pymoo_ipps.local_search.termination import time_limit
from pymoo_ipps.operators.guards import count
from pymoo_ipps.operators.sampling import with_start
from pymoo_ipps.pareto import best_rows, nondominated, thin
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.meter import count_evaluations

_SMALLEST_SEARCH = 60  # evaluations; with fewer left, plain mutation spends them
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
        The number of members, and so of searches that can run at once.
    archive_size
        The most non-dominated solutions kept.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    def __init__(
        self, pop_size: int = 8, *, archive_size: int = 100, **options: Unpack[AlgorithmOptions]
    ) -> None:
        super().__init__(TimeBasedTermination(10), **options)
        self.pop_size = count("pop_size", pop_size, 2)
        self.archive_size = count("archive_size", archive_size)

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        # Every kernel is compiled here, before pymoo starts its clock.
        with loading_annealing():
            self._guide = guide = Guide(problem)
            rng = np.random.default_rng(0)
            x = by_priority_rule(guide, np.zeros_like(problem.encoding.upper), rng)
            load_searches(guide, offspring(problem, x, x, rng))
        self._portfolio = Portfolio(guide)
        self._directions = directions(problem.n_obj, self.pop_size, self.random_state)
        self._all_compiled = problem._is_compiled()
        self._tried: list[int] = []  # the strategy of each child
        self._spacing = 0.0
        if problem.n_obj == 1 and np.isfinite(problem.lower_bounds[0]):
            self.bound = float(problem.lower_bounds[0])

    def _initialize_infill(self) -> Population:
        rng = self.random_state
        plans = first_plans(self._guide, self.pop_size, rng)
        X = np.array([by_priority_rule(self._guide, plan, rng) for plan in plans])
        # A start takes the places of the last, so the shortest routes stay.
        return self._within_budget(with_start(self.problem, X[::-1].copy(), rng))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = self.opt = Population.empty()
        self._advance(infills)

    def _infill(self) -> Population:
        front, _ = self._front()
        children = [self._child(member, front) for member in range(self.pop_size)]
        X, allowance, self._tried = [child.x for child in children], self._allowance(), []
        if len(self._guide.compiled) and allowance.evaluations >= _SMALLEST_SEARCH:
            self._tried = [self._portfolio.draw(self.random_state) for _ in children]
            searches = self._search_all(children, allowance)
            count_evaluations(self.problem, self, sum(search.evaluations for search in searches))
            found_F = np.vstack([search.found_F for search in searches])
            best = nondominated(found_F)
            best = best[thin(found_F[best], 2 * self.archive_size)]
            X = [search.x for search in searches]
            X += list(np.vstack([search.found_X for search in searches])[best])
        if not (self._all_compiled and self._tried):
            pool = Population.merge(self.opt, self.pop).get("X")
            X += list(blind_children(self.problem, pool, self.random_state))
        return self._within_budget(np.array(X if self.evaluations_left() else X[:1]))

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
        spare = left - self.pop_size - min(0.1 * left, 2 * self.archive_size)
        allowance = allowance_for(self.termination, self.n_iter - 2, self.pop_size, n, spare)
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
            parent = mate if rng.random() < 0.7 else parent
            crossed = parent is not mate and rng.random() < 0.5
        return _Child(offspring(self.problem, parent.X, mate.X, rng) if crossed else parent.X, goal)

    def _search_all(self, children: Sequence[_Child], allowance: Allowance) -> list[_Finds]:
        F, violation = self._front()
        front, stop = F[violation == 0][:, self._guide.compiled], np.zeros(1, np.int64)
        # Cutting the others short at the optimum would let thread timing into the result.
        may_race = time_limit(self.termination) < math.inf

        def improve(strategy: Strategy, child: _Child, seed: int) -> _Finds:
            searcher = Searcher(self._guide, *child, np.random.default_rng(seed), front, stop)
            if not stop[0]:
                strategy(searcher, searcher.repair(allowance))
            found_X, found_F = searcher.finds()
            if may_race and self._all_compiled and self._at_lower_bounds(found_F):
                stop[0] = 1
            return _Finds(searcher.x, found_X, found_F, searcher.evaluations)

        strategies = [self._portfolio.strategies[index] for index in self._tried]
        seeds = self.random_state.integers(2**63, size=len(children))
        tasks = [partial(improve, *task) for task in zip(strategies, children, seeds, strict=True)]
        return run_all(tasks, stop, self.seconds_left)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        pool = Population.merge(infills, Population.merge(self.pop, self.opt))
        F, violation = scores(pool)
        best = best_rows(F, violation)
        best = best[thin(F[best], self.archive_size)]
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
        if self._at_lower_bounds(F[violation == 0]):
            self.proven = True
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

    def _at_lower_bounds(self, F: Array) -> bool:
        return bool((self.problem.lower_bounds >= F).all(axis=1).any())

    def _set_optimum(self) -> None:
        """``opt`` is the archive, which `_advance` keeps."""
