"""MOPSO: particles that fly by crossover and mutation, each with a leader of its own."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.mopso.directions import dealt, shortfall, spread_weights
from pymoo_ipps.algorithms.mopso.variety import Spacing, Visited
from pymoo_ipps.algorithms.population import population_of
from pymoo_ipps.algorithms.tunable import real, whole, whole_or_none
from pymoo_ipps.kernels.flat import jobs_of_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators import (
    POX,
    HeuristicSampling,
    LocalSearch,
    ShiftMutation,
    default_operators,
)
from pymoo_ipps.pareto import Scored, best_rows, thin
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.shop import InputError

_EVEN_ODDS = 0.03  # the leaders' rate of success at which half of the swarm sets out from them
_LEAST_SHARE = 0.1  # of the swarm, for leaders and for own bests
_MEMORY = 0.9  # of that rate, from one iteration to the next
_CROSSED_LEADERS = 0.3  # a leader is good already, and crossing mostly spoils it
_STRAY = 0.3  # the chance that any member of the archive guides a particle
_SCOUTING = 0.85  # of the swarm, while there are scouts left
_MOST_RETRIES, _FEW_REPEATS = 4, 0.04


class MOPSO(ShopAlgorithm):
    """A discrete particle swarm with own bests, leaders by decomposition, and a Pareto archive.

    Each particle weighs the objectives in its own way. Its leader is the best member of the archive
    by those weights. It sets out from its own best or from its leader, moves towards the other by
    ``crossover``, and is stirred by ``mutation`` until it is at a schedule that is new. The more
    often leaders improve the archive, the more particles set out from them. By default it runs 500
    iterations. pymoo's ``HyperparameterProblem`` finds the numeric parameters.

    Parameters
    ----------
    pop_size
        The number of particles.
    crossover, mutation
        Any pymoo operators. By default ``POX(0.9)``, and the mutation of `default_operators`.
    sampling
        The first swarm: a pymoo Sampling, a Population or an array. By default `HeuristicSampling`.
    scouts
        How many schedules a Sampling gives in all. Until then, most particles are drawn anew in
        each iteration, and the best for each particle become the own bests.
    w
        Inertia: the chance that a particle goes on from where it is, and not from its own best.
    c1, c2
        The pull of the own best and of the leader. They scale the odds of setting out from each.
    v_max, x_max
        The speed limit: a particle takes over about ``v_max / x_max`` of the jobs from where its
        crossover leads. By default it takes all.
    prob_mutation
        The chance that a particle is mutated even if its crossover has led somewhere new.
    prob_shift
        The chance that it also gets a `ShiftMutation`.
    archive_size
        The most non-dominated solutions kept. The most crowded ones go.
    stagnation
        After more iterations than this with no better own best, a particle gives that up for the
        place where it is. None turns that off.
    local_search
        The chance that a particle gets Memetic's local search before it is evaluated, or a
        `LocalSearch`. What that evaluates counts against the budget.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Raises
    ------
    InputError
        For an operator of the wrong kind, or a number out of range.

    Examples
    --------
    >>> from pymoo_ipps import solve
    >>> from pymoo_ipps.algorithms import MOPSO
    >>> from pymoo_ipps.operators import PPX, PlanMutation
    >>> swarm = MOPSO(20, crossover=PPX(), mutation=PlanMutation())
    >>> solve("sahraian2011", None, swarm, generations=5, seed=1).run["evaluations"]
    100
    """

    _watches_clock = False
    pop_size, archive_size, stagnation = whole(20, 300), whole(20, 300), whole_or_none(1, 50)
    scouts = whole(0, 1000, least=0)
    w, c1, c2 = real(0, 1), real(0, 3), real(0, 3)
    v_max, x_max = real(0.01, 1), real(0.5, 2, least=1e-6)
    prob_mutation, prob_shift = real(0, 1, most=1), real(0, 1, most=1)

    def __init__(
        self,
        pop_size: int = 40,
        *,
        crossover: Crossover | None = None,
        mutation: Mutation | None = None,
        sampling: Any = None,
        scouts: int = 400,
        w: float = 0.0,
        c1: float = 2.0,
        c2: float = 2.0,
        v_max: float = 1.0,
        x_max: float = 1.0,
        prob_mutation: float = 0.7,
        prob_shift: float = 0.0,
        archive_size: int = 100,
        stagnation: int | None = None,
        local_search: float | LocalSearch = 0.0,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(MaximumGenerationTermination(500), **options)
        for given, kind in (crossover, Crossover), (mutation, Mutation):
            if given is not None and not isinstance(given, kind):
                name = kind.__name__
                raise InputError(f"{name.lower()} must be a pymoo {name}, not {given!r:.80}")
        self.pop_size, self.archive_size, self.stagnation = pop_size, archive_size, stagnation
        self.w, self.c1, self.c2, self.v_max, self.x_max = w, c1, c2, v_max, x_max
        self.prob_mutation, self.prob_shift = prob_mutation, prob_shift
        self.scouts = scouts
        self.crossover = crossover or POX(0.9)
        self.mutation = mutation or default_operators()["mutation"]
        self.sampling = HeuristicSampling() if sampling is None else sampling
        self.local_search = local_search if isinstance(local_search, LocalSearch) else None
        if not isinstance(local_search, LocalSearch) and probability("local_search", local_search):
            self.local_search = LocalSearch(local_search)

    def own_bests(self) -> Array:
        """A row for each particle: the best place that it remembers or, by inertia, where it is."""
        return np.where(self._draw(self.w)[:, None], self._swarm.X, self._own.X)

    def leaders(self) -> Array:
        """A row for each particle: the member of the archive that suits its weights best."""
        front = self._archive.F
        return np.asarray(self._archive.X[shortfall(front, self.weights[:, None], front).argmin(1)])

    def _initialize_infill(self) -> Population:
        return population_of(self._sample(self.sampling, self.pop_size))

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self._swarm = first = self._scored(infills)
        self.weights = spread_weights(len(first), self.problem.n_obj, self.random_state)
        self._own, self._age = first[np.arange(len(first))], np.zeros(len(first), int)
        self._visited, self._spacing = Visited(), Spacing(first.X, len(self.problem.operations))
        self._visited.repeats(self.problem, first.X)
        self._gains, self._flights = 1.0, 10.0  # of particles that set out from their leaders
        self._unsampled = self.scouts - len(first) if isinstance(self.sampling, Sampling) else 0
        self._archive, self.opt = first[:0], Population.empty()
        self._update_archive(infills)

    def _infill(self) -> Population:
        X, size = self._flown(), len(self._swarm)
        count = max(0, min(self._unsampled, int(_SCOUTING * size)))
        self._scouts = self.random_state.permutation(size)[:count]
        if count:
            X[self._scouts] = self._sample(self.sampling, count)
            self._visited.repeats(self.problem, X[self._scouts])
            self._is_led[self._scouts], self._unsampled = False, self._unsampled - count
        if self.local_search:
            X = self.local_search._do(self.problem, X, **self._shown())
        return population_of(X)

    def _flown(self) -> Array:
        own, leaders = self.own_bests(), self.leaders()
        self._is_led = self._draw(self._share_of_leaders())
        is_led = self._is_led[:, None]
        X, guides = np.where(is_led, leaders, own), np.where(is_led, own, leaders)
        strays = self._draw(_STRAY)
        guides[strays] = self._from_archive(int(strays.sum()))
        crossed = ~self._is_led | self._draw(_CROSSED_LEADERS)
        if crossed.any():
            X[crossed] = self._towards(X[crossed], guides[crossed])
        self._mutate(X, self._draw(self.prob_mutation), self.mutation)
        self._mutate(X, self._draw(self.prob_shift), ShiftMutation(1.0))
        repeated = self._visited.repeats(self.problem, X)
        for _ in range(_MOST_RETRIES):
            if repeated.mean() > _FEW_REPEATS:
                self._mutate(X, repeated, self.mutation)
                repeated[repeated] = self._visited.repeats(self.problem, X[repeated])
        return X

    def _share_of_leaders(self) -> float:
        pull, own_pull = self.c2 * self._gains / self._flights, self.c1 * _EVEN_ODDS
        if not (self.c1 and self.c2):
            return float(self.c2 > 0)
        return float(np.clip(pull / (pull + own_pull), _LEAST_SHARE, 1 - _LEAST_SHARE))

    def _towards(self, starts: Array, guides: Array) -> Array:
        """The first child of each pair. The archive gives any further parents."""
        count, wanted = len(starts), self.crossover.n_parents
        others = self._from_archive(count * max(0, wanted - 2))
        parents = population_of(np.concatenate([starts, guides, others]))
        matings = np.arange(wanted * count).reshape(wanted, count).T
        children = self.crossover.do(self.problem, parents, matings, **self._shown())
        reached = self.problem.encoding.checked(children[:count].get("X"))
        return reached if self.v_max >= self.x_max else self._slowed(starts, reached)

    def _slowed(self, starts: Array, reached: Array) -> Array:
        """Only some jobs take the order, plans and options that were reached."""
        flat, n = self.problem.encoding.flat, len(self.problem.operations)
        taken = self.random_state.random((len(starts), len(flat.jobs))) < self.v_max / self.x_max
        moves = taken[:, jobs_of_genes(flat)]
        X = np.hstack([starts[:, :n], np.where(moves, reached[:, n:], starts[:, n:])])
        places, moved = (np.take_along_axis(moves, rows[:, :n], 1) for rows in (starts, reached))
        X[:, :n][places] = reached[:, :n][moved]
        return X

    def _mutate(self, X: Array, rows: Array, mutation: Mutation) -> None:
        if rows.any():
            mutants = mutation.do(self.problem, population_of(X[rows]), **self._shown())
            X[rows] = self.problem.encoding.checked(mutants.get("X"))

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop, self._swarm = infills, self._scored(infills)
        gained = self._update_archive(infills)
        self._gains = _MEMORY * self._gains + (gained & self._is_led).sum()
        self._flights = _MEMORY * self._flights + max(1, self._is_led.sum())
        self._update_own_bests()

    def _update_own_bests(self) -> None:
        swarm, own = self._swarm, self._own
        new, old = (shortfall(one.F, self.weights, self._archive.F) for one in (swarm, own))
        is_apart = self._spacing.is_apart(swarm.X, own.X, self.evaluator.n_eval)
        tied = swarm.violation == own.violation
        taken = np.where(tied, (new <= old) & is_apart, swarm.violation < own.violation)
        self._age = np.where(taken & (~tied | (new < old)), 0, self._age + 1)
        if self.stagnation is not None:
            stale = self._age > self.stagnation
            taken[stale], self._age[stale] = True, 0
        taken[self._scouts] = False
        own[taken] = swarm[taken]
        if len(self._scouts):
            pool = Scored.joined([own, swarm[self._scouts]])
            self._own = pool[dealt(pool, self.weights, self._archive.F)]

    def _update_archive(self, infills: Population) -> Array:
        """Take in the swarm, and tell which particles have added a point."""
        # A newcomer replaces its equal, so that leaders drift across plateaus.
        pool, before = Scored.joined([self._swarm, self._archive]), self._archive.F
        kept = best_rows(pool.F, pool.violation)
        kept = kept[thin(pool.F[kept], self.archive_size)]
        self._archive, self.opt = pool[kept], Population.merge(infills, self.opt)[kept]
        entered, gained = kept[kept < len(infills)], np.zeros(len(infills), bool)
        gained[entered] = ~(pool.F[entered, None] == before).all(axis=2).any(axis=1)
        return gained

    def _set_optimum(self) -> None:
        """``opt`` is the archive, which `_update_archive` keeps."""

    def _scored(self, infills: Population) -> Scored:
        return Scored(self.problem.encoding.checked(infills.get("X")), *scores(infills))

    def _from_archive(self, count: int) -> Array:
        drawn = self.random_state.integers(len(self._archive), size=count)
        return np.asarray(self._archive.X[drawn])

    def _draw(self, chance: float) -> Array:
        return np.asarray(self.random_state.random(len(self._swarm)) < chance)

    def _shown(self) -> dict[str, Any]:
        return {"algorithm": self, "random_state": self.random_state}
