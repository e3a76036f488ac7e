"""The modified particle swarm of Guo, Li, Mileham and Owen (2009)."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded, ranks_in
from pymoo_ipps.algorithms.swarm import fly, imitate, parts_of, positions_for, shift
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.operators.guards import count, number, probability
from pymoo_ipps.operators.mutation import CombinedMutation, PlanMutation, ResourceMutation
from pymoo_ipps.operators.one_point_crossover import ParticleCrossover
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.pareto import Scored

_V_MAX = 1.0  # the range of the first velocities


class GuoPSO(SingleObjectiveAlgorithm):
    """Guo's particle swarm with mutation, crossover, shift and an escape for the global best.

    Each operation has a position, a velocity and an option. The positions' ranks are the order,
    which is decoded by appending. By default it runs 5,000 iterations. The paper gives neither
    weights nor probabilities, so those defaults are ours.

    Parameters
    ----------
    pop_size
        The number of particles.
    w, c1, c2
        Inertia, and the pull of the own best and of the global best.
    prob_mutation
        The chance that a particle changes one option. 0 turns the operator off, as below.
    prob_crossover
        The chance that a pair of particles is crossed by `ParticleCrossover`.
    prob_shift
        The chance that two of a particle's operations exchange positions and velocities.
    prob_plan
        The chance that a particle changes a branch. The paper's parts have none.
    stagnation
        After more iterations than this with no better global best, mutation and shift are applied
        to copies of it, and these are the next swarm. None turns the escape off.
    copy_resources
        Not in the paper: pull options and branches towards the bests too, as `MOPSO` does.
    sampling
        The first swarm: a pymoo Sampling, a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    _leader: Scored
    _own_best: Scored

    def __init__(
        self,
        pop_size: int = 200,
        *,
        w: float = 0.4,
        c1: float = 2.0,
        c2: float = 2.0,
        prob_mutation: float = 0.65,
        prob_crossover: float = 0.2,
        prob_shift: float = 0.3,
        prob_plan: float = 0.1,
        stagnation: int | None = 10,
        copy_resources: bool = False,
        sampling: Any = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(5000, **options)
        self.pop_size = count("pop_size", pop_size)
        self.w, self.c1, self.c2 = number("w", w), number("c1", c1), number("c2", c2)
        self.prob_mutation = probability("prob_mutation", prob_mutation)
        self.prob_crossover = probability("prob_crossover", prob_crossover)
        self.prob_shift = probability("prob_shift", prob_shift)
        self.prob_plan = probability("prob_plan", prob_plan)
        self.stagnation = None if stagnation is None else count("stagnation", stagnation)
        self.copy_resources = copy_resources
        self.sampling = RandomSampling() if sampling is None else sampling

    def _first_rows(self) -> Array:
        X, n = self._sample(self.sampling, self.pop_size), len(self.problem.encoding.operations)
        self.position = positions_for(X, self.random_state.random((len(X), n)))
        self.velocity = self.random_state.uniform(-_V_MAX, _V_MAX, (len(X), n))
        self._escaping, self._stagnant = False, 0
        return X

    def _next_rows(self) -> Array:
        X, n = as_decoded(self.pop).X, self.position.shape[1]
        if (np.argsort(self.position, kind="stable") != X[:, :n]).any():  # somebody has set pop
            self.position = positions_for(X, self.position)
        self._escaping = self.stagnation is not None and self._stagnant > self.stagnation
        leader = parts_of(self._leader[np.zeros(len(X), int)], n)
        if self._escaping:
            self.position, X[:, n:] = leader
        else:
            self._fly(X[:, n:], *leader)
            self._cross(X[:, n:])
        self._shift()
        X[:, :n] = np.argsort(self.position, kind="stable")
        changes = PlanMutation(self.prob_plan), ResourceMutation(self.prob_mutation)
        return CombinedMutation(*changes)._do(self.problem, X, random_state=self.random_state)

    def _fly(self, genes: Array, leader_position: Array, leader_genes: Array) -> None:
        weights, rng = (self.w, self.c1, self.c2), rng_stream(self.random_state)
        own_position, own_genes = parts_of(self._own_best, self.position.shape[1])
        bests = own_position, leader_position
        fly(self.position, self.velocity, *bests, *weights, _V_MAX, np.inf, rng)
        if self.copy_resources:
            imitate(copied := genes.copy(), own_genes, leader_genes, *weights, rng)
            genes[:] = copied

    def _cross(self, genes: Array) -> None:
        size, n = self.position.shape
        pairs = self.random_state.binomial(size // 2, self.prob_crossover)
        mates = self.random_state.permutation(size)[: 2 * pairs].reshape(2, pairs)
        right = ParticleCrossover().exchanged(self.problem.encoding, pairs, self.random_state)
        parts = (self.position, right[:, :n]), (self.velocity, right[:, :n]), (genes, right[:, n:])
        for values, exchanged in parts:
            values[mates] = np.where(exchanged, values[mates[::-1]], values[mates])

    def _shift(self) -> None:
        size, n = self.position.shape
        if n > 1:
            rows = np.flatnonzero(self.random_state.random(size) < self.prob_shift)
            a = self.random_state.integers(n, size=len(rows))
            b = (a + self.random_state.integers(1, n, size=len(rows))) % n
            shift(self.position, self.velocity, rows, a, b)

    def _survive(self, children: Population) -> Population:
        swarm = as_decoded(children)
        swarm.X = np.hstack([self.position, swarm.X[:, self.position.shape[1] :]])
        best = swarm[[ranks_in(swarm).argmin()]]
        if not self.is_initialized:
            self._own_best, self._leader = swarm, best
            return children
        improved = swarm.beats(self._own_best)
        self._own_best[improved] = swarm[improved]
        self._stagnant = 0 if self._escaping else self._stagnant + 1
        # An escape may end on an equally good place, or no plateau could be crossed.
        if best.beats(self._leader)[0] or (self._escaping and not self._leader.beats(best)[0]):
            self._leader, self._stagnant = best, 0
        return children
