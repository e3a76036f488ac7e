"""The simulated annealing that Guo et al. (2009) compare their swarm with."""

import math
from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.guo2009.metropolis import (
    BEST,
    CURRENT,
    TRIAL,
    MarkovChain,
    anneal_chain,
    propose,
    settle,
)
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded, ranks_in
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.pareto import Scored
from pymoo_ipps.problems.arguments import count, number
from pymoo_ipps.problems.meter import count_evaluations

_GENES_BETWEEN_LOOKS_AT_THE_CLOCK = 400_000
_PROBES = 50  # neighbours that show how much a move can cost


class GuoSA(SingleObjectiveAlgorithm):
    """Simulated annealing of one solution, decoded by appending.

    A move reinserts an operation, exchanges two, changes an option or changes a branch. The
    temperature falls geometrically over the run's budget, by default 5,000 iterations. The paper
    gives only that number; the rest is ours.

    Parameters
    ----------
    moves
        The moves in one iteration. With 200, it costs as much as one of `GuoPSO` or `GuoGA`.
    start_temperature, end_temperature
        As multiples of the mean change of value between the first solution and its neighbours.
    sampling
        The first solution: a pymoo Sampling, or the first row of a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    _watches_clock = True

    def __init__(
        self,
        moves: int = 200,
        *,
        start_temperature: float = 0.3,
        end_temperature: float = 0.003,
        sampling: Any = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(5000, **options)
        self.moves = count("moves", moves)
        self.start_temperature = number("start_temperature", start_temperature)
        self.end_temperature = number("end_temperature", end_temperature, 0, start_temperature)
        self.sampling = RandomSampling() if sampling is None else sampling

    def _first_rows(self) -> Array:
        flat, first = self.problem.encoding.flat, self._sample(self.sampling, 1)[:1]
        F, G = np.zeros((3, 1)), np.zeros((3, self.problem.n_ieq_constr))
        chain = self._chain = MarkovChain(
            first.repeat(3, 0), F, G, np.zeros(3), np.ones(1, np.int64)
        )
        X = first.repeat(max(_PROBES, min(self.moves, 4 * _PROBES)), 0)
        rng = rng_stream(self.random_state)
        for row in X[1:]:
            propose(flat, scratch_timetable(flat), chain, rng)
            row[:] = chain.X[TRIAL]
        return X

    def _survive(self, children: Population) -> Population:
        if self.is_initialized:
            return children[-1:]
        probes = as_decoded(children)
        changes = np.abs(probes.F[probes.F[0] != probes.F] - probes.F[0])
        self._scale = float(changes.mean()) if len(changes) else 1.0
        return children[[ranks_in(probes).argmin()]]

    def _next_rows(self) -> Array:
        """Anneal from ``pop``, and hand on the best solution on the way and the last."""
        chain, spent = self._chain, min(1.0, self.termination.perc)
        Scored(chain.X, chain.F, chain.violation)[:] = as_decoded(self.pop[:1])
        temperature = self._scale * self.start_temperature ** (1 - spent)
        temperature *= self.end_temperature**spent
        wanted = int(min(self.moves, self.evaluations_left() or math.inf))
        done, rng = 0, rng_stream(self.random_state)
        batch = 1 + _GENES_BETWEEN_LOOKS_AT_THE_CLOCK // self.problem.n_var
        while done < wanted and (done == 0 or self.seconds_left() > 0):
            done += self._anneal(temperature, min(wanted - done, batch), rng)
        rows = chain.X[[BEST, CURRENT][-done:]]
        count_evaluations(self.problem, self, done - len(rows))  # pymoo counts those
        return np.asarray(rows)

    def _anneal(self, temperature: float, moves: int, rng: Array) -> int:
        problem, chain, flat = self._judge, self._chain, self._judge.encoding.flat
        if problem._is_compiled() and len(problem.criteria.given) == 1:
            card = problem.criteria.scorecard()
            anneal_chain(flat, scratch_timetable(flat), card, chain, temperature, moves, rng)
            problem.criteria.raise_failure(card)
            return moves
        propose(flat, scratch_timetable(flat), chain, rng)
        chain.F[TRIAL], chain.G[TRIAL] = problem.evaluate(
            chain.X[TRIAL], return_values_of=["F", "G"]
        )
        settle(chain, temperature, rng)
        return 1
