"""A small population, each child of which gets thousands of compiled local-search moves."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import Any, TypeAlias, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.memetic.effort import (
    FIRST_WORK,
    allowance_for,
    least_work_for_sums,
    whole_allowance,
)
from pymoo_ipps.algorithms.memetic.improvement import Finds, best_of, improve
from pymoo_ipps.algorithms.memetic.offspring import aim, blind_children, offspring
from pymoo_ipps.algorithms.memetic.portfolio import Portfolio
from pymoo_ipps.algorithms.memetic.survival import best_along, best_and_apart, directions, distances
from pymoo_ipps.algorithms.memetic.tie_breaking import TieBreaker
from pymoo_ipps.algorithms.tunable import whole
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.construction.first_solutions import first_population
from pymoo_ipps.local_search.registry import default_searches
from pymoo_ipps.local_search.scalarisation import Goal, scalarisation_of
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tasks import run_all
from pymoo_ipps.local_search.termination import time_limit
from pymoo_ipps.operators.sampling import with_start
from pymoo_ipps.pareto import MOST_POINTS, best_rows, most_points, thin
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.meter import count_evaluations
from pymoo_ipps.shop import InputError

_SMALLEST_SEARCH = 60  # evaluations; with fewer left, plain mutation spends them
_ROOM_FOR_FINDS = 100
_CHAINS_BEGIN = 4  # the generation
_CHAINS_BEGIN_BY = 0.4  # of the budget
_WORK_A_GENERATION = 0.03  # seconds besides its searches
_TIES_SHARE = 0.25
_HURRIED_SHARE = 0.2
_FIRST_SPACING = 0.4  # of the mean distance between early members
_BEGUN_EARLY = (
    "The run began while some searches were still being compiled, so a later one may find more. "
    "`pymoo-ipps compile` compiles them all at once."
)
_Child: TypeAlias = tuple[Array, Goal]


class Memetic(ShopAlgorithm):
    """The default solver, for one or many objectives. It needs no tuning.

    Each generation makes a child for every member and improves it by one of its searches, such
    as tabu search or annealing, mostly by one that has paid off lately. With several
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
    searches
        A list of `Search`; by default `default_searches()`. Those that do not support the problem
        are left out. With none left, children are only crossed and mutated.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Attributes
    ----------
    bound : float or None
        With one built-in objective, a value that no schedule beats; else None.
    proven : bool
        Whether a schedule has reached the lower bound of every objective, and so is optimal.

    Raises
    ------
    InputError
        For an argument out of range, or an entry of ``searches`` that is no `Search`.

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
        searches: Sequence[Search] | None = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(TimeBasedTermination(10), **options)
        self.pop_size, self.archive_size = pop_size, archive_size
        if searches is not None and not (
            isinstance(searches, Sequence) and all(isinstance(one, Search) for one in searches)
        ):
            raise InputError(f"searches must be a list of Search objects, not {searches!r:.80}")
        self.searches = default_searches() if searches is None else list(searches)

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        self._aims = aims = scalarisation_of(problem)
        self._all_compiled, self._is_over = problem._is_compiled(), False
        searches = [one for one in self.searches if one.supports(problem)]
        breaks_ties = aims.kinds.ignores_time and self._all_compiled and searches
        self._tie_breaker = TieBreaker(problem) if breaks_ties else None
        # Kernels are compiled here, before pymoo starts its clock.
        self._portfolio = Portfolio(problem, searches, self._tie_breaker)
        rng = np.random.default_rng(0)
        aims.criteria.scorecard()
        *_, x = first_population(aims, 1, rng, is_trial=True)
        x, bounds = offspring(problem, x, x, rng), problem.criteria.lower_bounds
        if problem.n_obj == 1 and np.isfinite(problem.lower_bounds[0]):
            self.bound = float(bounds[0])
        if not (self._all_compiled and searches):
            blind_children(problem, x[None], rng)
        if not self._portfolio.wait(self._is_timed):
            self.notes.append(_BEGUN_EARLY)
        self._directions = directions(problem.n_obj, self.pop_size, self.random_state)
        self._tried: list[int] = []  # the search of each child
        self._spacing, self._pace = 0.0, 1.0
        self._chains: list[Any] = []

    def _most_points(self, problem: IPPSProblem) -> int:
        return most_points(len(problem.operations), self.archive_size)

    def _initialize_infill(self) -> Population:
        rng = self.random_state
        rows = first_population(self._aims, self.pop_size, rng)
        X = np.array([next(rows), *takewhile(lambda _: self.seconds_left() > 0, rows)])
        # A start takes the places of the last, so the shortest routes stay.
        return self._within_budget(with_start(self.problem, X[::-1].copy(), rng))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = self.opt = Population.empty()
        self._advance(infills)

    def _infill(self) -> Population:
        (front, violation), allowance, self._tried = self._front(), self._allowance(), []
        if self._tie_breaker and not violation.any() and (self.proven or self._nears_the_end()):
            return self._ties_broken(self._tie_breaker)
        searches, X = self._running_chains(), list[Array]()
        children = [(one.x, one.goal) for one in searches]
        if children:
            allowance = allowance.part(0.5 * self.pop_size / len(children))
        else:
            children = [self._child(member, front) for member in range(self.pop_size)]
        if allowance.evaluations >= _SMALLEST_SEARCH and not searches:
            self._tried = self._portfolio.draw(self.random_state, len(children))
            searches = [self._portfolio.searches[index] for index in self._tried]
        if searched := searches and allowance.evaluations >= _SMALLEST_SEARCH:
            known = front[violation == 0][:, self._aims.compiled]
            children = [(x, goal._replace(known=known)) for x, goal in children]
            finds = self._search_all(searches, children, allowance)
            X = best_of(finds, 2 * self._most_points(self.problem))
        X = X or [x for x, _ in children]
        if not (self._all_compiled and searched):
            pool = Population.merge(self.opt, self.pop).get("X")
            X += list(blind_children(self.problem, pool, self.random_state))
        return self._within_budget(np.array(X if self.evaluations_left() else X[:1]))

    def _running_chains(self) -> list[Any]:
        """The slow searches, once the first quick ones have not solved the shop."""
        used = self.termination.perc
        self._chains = [one for one in self._chains if one.goes_on(used)]
        may_begin = self._all_compiled and self.problem.start is None and used < _CHAINS_BEGIN_BY
        if not self._chains and self.n_iter >= _CHAINS_BEGIN and may_begin:
            count = min(self.pop_size, max(2, thread_count() * self._is_timed))
            each, rng = whole_allowance(self.termination, count), self.random_state
            X, F = self.opt.get("X", "F")
            chains = self._portfolio.chains(self.problem, X, F, count, each, rng)
            self._chains = [one for one in chains if one.goes_on(used)]
        return self._chains

    @property
    def _is_timed(self) -> bool:
        return time_limit(self.termination) < math.inf

    def _nears_the_end(self) -> bool:
        """Whether one more generation would take from the share that is kept for ties."""
        return bool(self.termination.perc * self.n_iter / (self.n_iter - 1) > 1 - _TIES_SHARE)

    def _ties_broken(self, tie_breaker: TieBreaker) -> Population:
        """The last generation: the archive, with its jobs finished sooner."""
        members = [*self.opt] * (2 if len(self.opt) == 1 else 1)
        children = [(one.X, tie_breaker.goal(one.F)) for one in members]
        allowance = whole_allowance(self.termination, len(children)).part(0.8 * _TIES_SHARE)
        spare = self.evaluations_left() / len(children) - 1
        allowance = allowance._replace(evaluations=min(allowance.evaluations, spare))
        self._tie_breaker, self._is_over, X = None, True, self.opt.get("X")
        if allowance.evaluations >= _SMALLEST_SEARCH:
            finds = self._search_all([tie_breaker] * len(children), children, allowance)
            # Of rows with equal values, the archive takes the first.
            finds.sort(key=lambda one: one.found_F.min(initial=np.inf))
            X = np.array([one.x for one in finds])
        return self._within_budget(X)

    def _front(self) -> tuple[Array, Array]:
        """The archive's values as the kernels see them, which are not a subclass's own."""
        F, violation = scores(self.opt)
        if (compiled := self._aims.compiled) and self.problem._is_overridden():
            X, problem = self.opt.get("X"), self.problem
            own, _ = problem.encoding.measure(X, problem.encoding.searched, 0.0, problem.criteria)
            F[:, compiled] = own[:, : len(compiled)]
        return F, violation

    def _allowance(self) -> Allowance:
        # Some evaluations stay in hand, for pymoo to evaluate what the searches find.
        left = self.evaluations_left()
        spare = left - self.pop_size - min(0.1 * left, 2 * max(_ROOM_FOR_FINDS, len(self.opt)))
        size = self.pop_size, len(self.problem.operations), self.problem.n_obj
        is_disjunctive = self._aims.shop.is_disjunctive
        allowance = allowance_for(self.termination, self.n_iter - 2, *size, spare, is_disjunctive)
        if len(self._aims.kinds.sums_of_ends) and self.n_iter > 2:
            least = least_work_for_sums(self.termination)
            allowance = allowance._replace(work=max(allowance.work, least))
        if self._hurried():
            allowance = allowance._replace(work=min(allowance.work, 5 * FIRST_WORK))
        return allowance if self._all_compiled else allowance._replace(work=FIRST_WORK)

    def _child(self, member: int, front: Array) -> _Child:
        rng, aims = self.random_state, self._aims
        parent = self.pop[member % len(self.pop)]
        hurried = self._hurried()
        if self.problem.n_obj == 1:
            best = front[0, aims.compiled]
            mate, goal = rng.choice(self.pop), aims.goal_beyond(best, np.ones(len(best)))
            parent = self.opt[0] if hurried and member % 2 else parent
            crossed = rng.random() < (0.3 if hurried else 0.8) and self.n_iter > 2
        else:
            index, goal = aim(aims, front, self._directions[member], rng)
            mate = self.opt[index]
            from_front = 0.95 if len(aims.kinds.sums_of_ends) or aims.kinds.loads.all_three else 0.7
            parent = mate if rng.random() < from_front else parent
            crossed = parent is not mate and rng.random() < 0.5
            scale = np.ptp(front, axis=0) + 0.01 * np.abs(front).max(axis=0)
            rates = (self._directions[member] + 1e-3) / np.where(scale, scale, 1)
            goal = goal._replace(rates=rates)
        return offspring(self.problem, parent.X, mate.X, rng) if crossed else parent.X, goal

    def _search_all(
        self, searches: Sequence[Any], children: Sequence[_Child], allowance: Allowance
    ) -> list[Finds]:
        # Cutting the others short at the optimum would let thread timing into the result.
        may_race = self._is_timed and self._all_compiled and not self._is_over
        stop, portfolio, left = np.zeros(1, np.int64), self._portfolio, self.seconds_left()
        paced = allowance._replace(work=allowance.work * self._pace)

        def task(search: Any, x: Array, goal: Goal, seed: int) -> Finds:
            solution = Solution(self.problem, x, np.random.default_rng(seed), goal, stop)
            solution.may_do_without = portfolio.is_compiling
            return improve(solution, portfolio.repairs, search, paced, may_race)

        seeds = self.random_state.integers(2**63, size=len(children))
        each = zip(searches, children, seeds, strict=True)
        tasks = [partial(task, search, *child, seed) for search, child, seed in each]
        finds = run_all(tasks, stop, self.seconds_left)
        if self._is_timed and callable(self.problem.decoder):  # whose speed only the clock tells
            due = allowance.work * math.ceil(len(tasks) / thread_count()) + _WORK_A_GENERATION
            self._pace = min(1.0, self._pace * (due / (left - self.seconds_left() + 1e-6)) ** 0.7)
        count_evaluations(self.problem, self, sum(one.evaluations for one in finds))
        return finds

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
        for child, search in enumerate(self._tried[: len(infills)]):
            matched = (F[old] <= F[child]).all(axis=1) & (violation[old] <= violation[child])
            stays = self.problem.n_obj == 1 and child in members
            self._portfolio.credit(search, 0.5 * stays if matched.any() else 1.0)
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
