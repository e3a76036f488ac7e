"""The modified particle swarm of Guo, Li, Mileham and Owen (2009)."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.guo2009 import kept_particle
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded, ranks_in
from pymoo_ipps.algorithms.swarm import fly, imitate, parts_of, positions_for, shift
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.operators.mutation import CombinedMutation, PlanMutation, ResourceMutation
from pymoo_ipps.operators.one_point_crossover import ParticleCrossover
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.pareto import Scored
from pymoo_ipps.problems.arguments import count, number, probability
from pymoo_ipps.shop import InputError, Schedule

ESCAPES = ("best", "swarm")
_V_MAX = 1.0  # the range of the first velocities


class GuoPSO(SingleObjectiveAlgorithm):
    """Guo's particle swarm with mutation, crossover, shift and an escape for the global best.

    Each operation has a position, a velocity and an option. The positions' ranks are the order,
    which is decoded by appending. By default it runs 5,000 iterations. The paper gives neither
    weights nor probabilities, so those defaults are ours. So is the default escape: to compare
    with the paper's method, give ``escape="best"``.

    A result of `solve` keeps the global best's positions and velocities as ``run["particle"]``.
    `replan` makes one particle of them, with new jobs at its end; the others start at random.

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
        The escape begins after more iterations than this with no better global best. None turns
        it off.
    escape
        What mutation and shift, each with its usual chance, are then applied to. ``"best"`` is
        the paper's: a copy of the global best, in each iteration until that improves. The copy
        costs one more evaluation, and takes the best's place unless it is worse. ``"swarm"``, the
        default, is ours and much stronger: for one iteration, every particle becomes such a copy.
    copy_resources
        Not in the paper: pull options and branches towards the bests too, as `SahraianPSO` does.
    sampling
        The first swarm: a pymoo Sampling, a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Raises
    ------
    InputError
        For an unknown escape, or a number outside its range.

    Examples
    --------
    >>> from pymoo_ipps import solve
    >>> from pymoo_ipps.algorithms import GuoPSO
    >>> swarm = GuoPSO(20, escape="best")
    >>> result = solve("sundaram1988", ["makespan"], swarm, generations=5, seed=1)
    >>> result.run["evaluations"], list(result.run["particle"])
    (100, ['J1', 'J2', 'J3', 'J4', 'J5'])
    """

    _leader: Scored
    _leader_velocity: Array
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
        escape: str = "swarm",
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
        if escape not in ESCAPES:
            raise InputError(f"escape must be one of {', '.join(ESCAPES)}, not {escape!r}")
        self.escape, self.copy_resources = escape, copy_resources
        self.sampling = RandomSampling() if sampling is None else sampling

    def _first_rows(self) -> Array:
        problem, rng = self.problem, self.random_state
        kept = None if problem.start is None else problem._earlier_run.get("particle")
        if kept is not None and type(self.sampling) is RandomSampling:
            X = problem.encoding.random_rows(self.pop_size, rng)  # without the start's relatives
        else:
            X = self._sample(self.sampling, self.pop_size)
        shape = len(X), len(problem.operations)
        self.position = positions_for(X, rng.random(shape))
        self.velocity = rng.uniform(-_V_MAX, _V_MAX, shape)
        if kept is not None and problem.start is not None:
            X = np.vstack([problem.start, X[1:]])
            self.position[0], self.velocity[0] = kept_particle.restore(
                kept, problem.encoding, X[0], self.position[0], self.velocity[0]
            )
        self._escaping, self._stagnant = False, 0
        return X

    def _for_replanning(self, schedule: Schedule) -> dict[str, Any]:
        if not hasattr(self, "_leader"):  # the budget ended within the first swarm
            return {}
        (position,), _ = parts_of(self._leader, self.position.shape[1])
        encoding, velocity = self.problem.encoding, self._leader_velocity
        return {"particle": kept_particle.keep(encoding, schedule, position, velocity)}

    def _next_rows(self) -> Array:
        X, n = as_decoded(self.pop).X, self.position.shape[1]
        if (np.argsort(self.position, kind="stable") != X[:, :n]).any():  # somebody has set pop
            self.position = positions_for(X, self.position)
        self._escaping = self.stagnation is not None and self._stagnant > self.stagnation
        leader = parts_of(self._leader[np.zeros(len(X), int)], n)
        if self._escaping and self.escape == "swarm":
            self.position, X[:, n:] = leader
        else:
            self._fly(X[:, n:], *leader)
            self._cross(X[:, n:])
        X = self._varied(X, self.position, self.velocity)
        if self._escaping and self.escape == "best":
            return np.vstack([X, self._varied_leader()])
        return X

    def _varied_leader(self) -> Array:
        position, genes = parts_of(self._leader, self.position.shape[1])
        self._trial = position, self._leader_velocity[None].copy()
        return self._varied(np.pad(genes, ((0, 0), (position.shape[1], 0))), *self._trial)

    def _varied(self, X: Array, position: Array, velocity: Array) -> Array:
        """Shift the particles in place, and return their rows, mutated."""
        (size, n), rng = position.shape, self.random_state
        if n > 1:
            rows = np.flatnonzero(rng.random(size) < self.prob_shift)
            a = rng.integers(n, size=len(rows))
            shift(position, velocity, rows, a, (a + rng.integers(1, n, size=len(rows))) % n)
        X[:, :n] = np.argsort(position, kind="stable")
        changes = PlanMutation(self.prob_plan), ResourceMutation(self.prob_mutation)
        return CombinedMutation(*changes)._do(self.problem, X, random_state=rng)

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

    def _survive(self, children: Population) -> Population:
        (size, n), position, velocity = self.position.shape, self.position, self.velocity
        if len(children) > size:
            position, velocity = map(np.vstack, zip((position, velocity), self._trial, strict=True))
        visited = as_decoded(children)
        visited.X = np.hstack([position, visited.X[:, n:]])
        swarm, row = visited[:size], ranks_in(visited).argmin()
        if self.is_initialized:
            improved = swarm.beats(self._own_best)
            self._own_best[improved] = swarm[improved]
        else:
            self._own_best = swarm
        gained = not self.is_initialized or visited[[row]].beats(self._leader)[0]
        restarted = self._escaping and self.escape == "swarm"
        if not gained and len(children) > size:
            row = size
        # An escape may end on an equally good place, or no plateau could be crossed.
        if gained or (self._escaping and not self._leader.beats(visited[[row]])[0]):
            self._leader, self._leader_velocity = visited[[row]], velocity[row].copy()
        self._stagnant = 0 if gained or restarted else self._stagnant + 1
        return children[:size]
