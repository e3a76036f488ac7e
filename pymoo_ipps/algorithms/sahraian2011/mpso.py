"""Multi-objective particle swarm optimisation, after Sahraian et al. (2011)."""

from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.population import population_of
from pymoo_ipps.algorithms.sahraian2011 import particles
from pymoo_ipps.algorithms.sahraian2011.bests import Bests
from pymoo_ipps.algorithms.swarm import fly, parts_of, positions_for, shift
from pymoo_ipps.algorithms.tunable import real, whole, whole_or_none
from pymoo_ipps.kernels.flat import jobs_of_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.operators.heuristic_sampling import HeuristicSampling
from pymoo_ipps.operators.local_search import LocalSearch
from pymoo_ipps.pareto import Scored, best_rows, thin
from pymoo_ipps.problems.arguments import probability

_ESCAPE_LENGTH = 3  # times `stagnation`


class SahraianPSO(ShopAlgorithm):
    """Sahraian's particle swarm, with a bounded Pareto archive.

    A particle has a real position and velocity for each operation, whose ranks give the string of
    jobs that the paper decodes. Its branches and options are copied job by job from its own best
    and its leader, with the same weights that pull its position. By default it runs 200 iterations.
    pymoo's ``HyperparameterProblem`` finds the numeric parameters.

    Parameters
    ----------
    pop_size
        The number of particles. The paper uses 5,000.
    w, c1, c2
        Inertia, and the pull of the own best and of the leader.
    v_max, x_max
        The limits of velocities and positions, either side of 0.
    prob_mutation
        The chance that a particle changes a job's plan or, in a shop that has them, options.
    prob_shift
        The chance that two of a particle's performed operations exchange positions and velocities.
    archive_size
        The most non-dominated solutions kept. The most crowded ones go.
    stagnation
        After more iterations than this with no new archive member, the swarm escapes: it consists
        of shifted or mutated copies of the best particles, for three times as many iterations and
        then until the archive gains. None turns that off.
    sampling
        The first swarm: a pymoo Sampling, a Population or an array. By default the plans are
        random, as in the paper, and options and order come from `HeuristicSampling`.
    local_search
        Not in the paper: the chance that a particle gets Memetic's local search before it is
        evaluated, or a `LocalSearch`. What that evaluates counts against the budget.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    _watches_clock = False
    pop_size, archive_size, stagnation = whole(20, 300), whole(20, 300), whole_or_none(1, 50)
    w, c1, c2 = real(0, 1), real(0, 3), real(0, 3)
    v_max, x_max = real(0.01, 1), real(0.5, 2, least=1e-6)
    prob_mutation, prob_shift = real(0, 1, most=1), real(0, 1, most=1)

    def __init__(
        self,
        pop_size: int = 100,
        *,
        w: float = 0.4,
        c1: float = 2.0,
        c2: float = 2.0,
        v_max: float = 0.5,
        x_max: float = 1.0,
        prob_mutation: float = 0.6,
        prob_shift: float = 0.5,
        archive_size: int = 100,
        stagnation: int | None = 10,
        sampling: Any = None,
        local_search: float | LocalSearch = 0.0,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(MaximumGenerationTermination(200), **options)
        self.pop_size, self.archive_size, self.stagnation = pop_size, archive_size, stagnation
        self.w, self.c1, self.c2, self.v_max, self.x_max = w, c1, c2, v_max, x_max
        self.prob_mutation, self.prob_shift = prob_mutation, prob_shift
        self.sampling = HeuristicSampling(short_routes=False) if sampling is None else sampling
        self.local_search = local_search if isinstance(local_search, LocalSearch) else None
        if not isinstance(local_search, LocalSearch) and probability("local_search", local_search):
            self.local_search = LocalSearch(local_search)

    def _initialize_infill(self) -> Population:
        return Initialization(self.sampling).do(
            self.problem, self.pop_size, algorithm=self, random_state=self.random_state
        )

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        encoding, n = self.problem.encoding, len(self.problem.operations)
        X = encoding.checked(infills.get("X"))
        draws = self.random_state.uniform(-self.x_max, self.x_max, (len(X), n))
        self.position, self.genes = positions_for(X, draws), X[:, n:].copy()
        self.velocity = self.random_state.uniform(-self.v_max, self.v_max, (len(X), n))
        visited = self._visited(infills)
        self._bests = Bests(visited, particles.plan_keys(encoding, X), self.random_state)
        self._leaders, self.opt = visited[:0], Population.empty()
        self._stagnant = self._escaped = 0  # iterations without a gain, and of the present escape
        self._update_archive(visited, infills)

    def _infill(self) -> Population:
        problem, rng, n = self.problem, self.random_state, self.position.shape[1]
        encoding = problem.encoding
        is_stuck = self.stagnation is not None and self._stagnant > self.stagnation
        if is_stuck or self._escaped:
            draw = partial(self._bests.of_neighbours, rng=rng) if is_stuck else self._bests.leaders
            self.position, self.genes = parts_of(draw(self._leaders), n)
            self._escaped += 1
        else:
            self._fly()
        performed = encoding.performed(np.pad(self.genes, ((0, 0), (n, 0))))
        mutates, shifts = self._draw(self.prob_mutation), self._draw(self.prob_shift)
        mutates &= particles.mutation_odds(encoding).any()
        rows = np.flatnonzero(shifts | ~mutates if self._escaped else shifts)
        shift(self.position, self.velocity, rows, *particles.two_performed(performed[rows], rng))
        flown = particles.rows_of(encoding, self.position, self.genes)
        X = flown.copy()
        if mutates.any():
            X[mutates] = particles.mutated(problem, X[mutates], rng)
        if self.local_search:
            X = self.local_search._do(problem, X, algorithm=self, random_state=rng)
        # In the order of their starts, the next shift changes a schedule less.
        stored = problem.in_time_order(X) if is_stuck else X
        rows = (stored != flown).any(axis=1)
        self.position[rows] = particles.rearranged(
            self.position[rows], performed[rows], stored[rows], encoding.performed(X[rows])
        )
        self.genes = X[:, n:].copy()
        return population_of(X)

    def _fly(self) -> None:
        flat, rng, n = self.problem.encoding.flat, self.random_state, self.position.shape[1]
        own_position, own_genes = parts_of(self._bests.own, n)
        position, genes = parts_of(self._bests.leaders(self._leaders), n)
        pulls, limits = (self.w, self.c1, self.c2), (self.v_max, self.x_max)
        fly(self.position, self.velocity, own_position, position, *pulls, *limits, rng_stream(rng))
        by_job = rng.random((len(genes), len(flat.jobs))) * sum(pulls)
        drawn = by_job[:, jobs_of_genes(flat)]
        sources = [drawn < self.c1, drawn < self.c1 + self.c2]
        self.genes = np.select(sources, [own_genes, genes], self.genes)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop, visited = infills, self._visited(infills)
        self._update_archive(visited, infills)
        if not self._stagnant and self._escaped > _ESCAPE_LENGTH * (self.stagnation or 0):
            self._escaped = 0
        plans = particles.plan_keys(self.problem.encoding, infills.get("X"))
        self._bests.update(visited, plans, self._leaders)

    def _set_optimum(self) -> None:
        """``opt`` is the archive, which `_update_archive` keeps."""

    def _visited(self, infills: Population) -> Scored:
        return Scored(np.hstack([self.position, self.genes]), *scores(infills))

    def _draw(self, chance: float) -> Array:
        return np.asarray(self.random_state.random(len(self.position)) < chance)

    def _update_archive(self, visited: Scored, infills: Population) -> None:
        fresh = best_rows(visited.F, visited.violation)
        # A newcomer replaces its equal, so that leaders drift across plateaus.
        pool, before = Scored.joined([visited[fresh], self._leaders]), self._leaders
        kept = best_rows(pool.F, pool.violation)
        kept = kept[thin(pool.F[kept], self.archive_size)]
        self._leaders, self.opt = pool[kept], Population.merge(infills[fresh], self.opt)[kept]
        same = np.array_equal(before.F, pool.F[kept])
        self._stagnant = self._stagnant + 1 if same else 0
