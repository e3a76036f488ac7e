"""Multi-objective particle swarm optimisation, after Sahraian et al. (2011)."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.algorithms.population import population_of
from pymoo_ipps.algorithms.swarm import fly, imitate, parts_of, positions_for, shift
from pymoo_ipps.kernels.decoders.ordering import deal_by_job
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.variation import change_branches, change_options
from pymoo_ipps.operators.guards import count, number, probability
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.pareto import Scored, best_rows, crowding, thin


class MOPSO(ShopAlgorithm):
    """Sahraian's particle swarm, with a bounded Pareto archive.

    A particle has a real position and velocity for each operation, whose ranks give the string of
    jobs that the paper decodes. Its options and branches are copied gene by gene from its own best
    and its leader, with the same weights that pull its position. By default it runs 200 iterations.

    Parameters
    ----------
    pop_size
        The number of particles. The paper uses 5,000.
    w, c1, c2
        Inertia, and the pull of the own best and of the leader.
    v_max, x_max
        The limits of velocities and positions, either side of 0.
    prob_mutation
        The chance that a particle changes a plan, and likewise that it changes an option.
    prob_shift
        The chance that two of a particle's operations exchange positions and velocities.
    archive_size
        The most non-dominated solutions kept. Leaders win a tournament by crowding distance.
    stagnation
        After more iterations than this with no new archive member, mutation and shift are
        applied to the archive's members, and these copies are the next swarm. None turns it off.
    sampling
        The first swarm: a pymoo Sampling, a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    _watches_clock = False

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
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(MaximumGenerationTermination(200), **options)
        self.pop_size = count("pop_size", pop_size)
        self.w, self.c1, self.c2 = number("w", w), number("c1", c1), number("c2", c2)
        self.v_max, self.x_max = number("v_max", v_max), number("x_max", x_max, 1e-6)
        self.prob_mutation = probability("prob_mutation", prob_mutation)
        self.prob_shift = probability("prob_shift", prob_shift)
        self.archive_size = count("archive_size", archive_size)
        self.stagnation = None if stagnation is None else count("stagnation", stagnation)
        self.sampling = RandomSampling() if sampling is None else sampling

    def _initialize_infill(self) -> Population:
        return Initialization(self.sampling).do(
            self.problem, self.pop_size, algorithm=self, random_state=self.random_state
        )

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        X, n = self.problem.encoding.checked(infills.get("X")), len(self.problem.operations)
        draws = self.random_state.uniform(-self.x_max, self.x_max, (len(X), n))
        self.position, self.genes = positions_for(X, draws), X[:, n:].copy()
        self.velocity = self.random_state.uniform(-self.v_max, self.v_max, (len(X), n))
        self._own_best = self._visited(infills)
        self._leaders, self.opt, self._stagnant = self._own_best[:0], Population.empty(), 0
        self._update_archive(self._own_best, infills)

    def _infill(self) -> Population:
        flat, n = self.problem.encoding.flat, self.position.shape[1]
        leader_position, leader_genes = parts_of(self._draw_leaders(), n)
        escaping = self.stagnation is not None and self._stagnant > self.stagnation
        if escaping:
            self.position, self.genes, self._stagnant = leader_position, leader_genes, 0
        else:
            weights, rng = (self.w, self.c1, self.c2), rng_stream(self.random_state)
            (own_position, own_genes), limits = (
                parts_of(self._own_best, n),
                (self.v_max, self.x_max),
            )
            fly(self.position, self.velocity, own_position, leader_position, *weights, *limits, rng)
            imitate(self.genes, own_genes, leader_genes, *weights, rng)
        rows = np.flatnonzero(self._draw(1.0 if escaping else self.prob_shift))
        shift(
            self.position, self.velocity, rows, *self.random_state.integers(n, size=(2, len(rows)))
        )
        X = np.hstack([np.argsort(self.position, kind="stable").astype(GENE), self.genes])
        for mutate in (change_branches, change_options):
            moves = self._draw(1.0 if escaping else self.prob_mutation).astype(np.int64)
            mutate(flat, scratch_timetable(flat), X, moves, rng_stream(self.random_state))
        self.genes = X[:, n:].copy()
        deal_by_job(flat, scratch_timetable(flat), X)
        return population_of(X)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop, visited = infills, self._visited(infills)
        undecided = ~self._own_best.beats(visited) & self._draw(0.5)
        moved = visited.beats(self._own_best) | undecided
        self._own_best[moved] = visited[moved]
        self._update_archive(visited, infills)

    def _set_optimum(self) -> None:
        """``opt`` is the archive, which `_update_archive` keeps."""

    def _visited(self, infills: Population) -> Scored:
        return Scored(np.hstack([self.position, self.genes]), *scores(infills))

    def _draw(self, chance: float) -> Array:
        return np.asarray(self.random_state.random(len(self.position)) < chance)

    def _draw_leaders(self) -> Scored:
        distance = crowding(self._leaders.F)
        a, b = self.random_state.integers(len(distance), size=(2, len(self.position)))
        return self._leaders[np.where(distance[a] >= distance[b], a, b)]

    def _update_archive(self, visited: Scored, infills: Population) -> None:
        fresh = best_rows(visited.F, visited.violation)
        # A newcomer replaces its equal, so that leaders drift across plateaus.
        pool, before = Scored.joined([visited[fresh], self._leaders]), self._leaders
        kept = best_rows(pool.F, pool.violation)
        kept = kept[thin(pool.F[kept], self.archive_size)]
        self._leaders, self.opt = pool[kept], Population.merge(infills[fresh], self.opt)[kept]
        same = np.array_equal(before.F, pool.F[kept])
        self._stagnant = self._stagnant + 1 if same else 0
