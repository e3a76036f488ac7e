"""Mutations that follow a rule: for options, branches, a job's route, and the order."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from pymoo_ipps.kernels.critical_moves import move_critical
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.greedy_plans import GreedyRule, reassign, reroute, switch_branches
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.timing import new_graph
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.operators.guards import encoding_of, tunable_probability
from pymoo_ipps.operators.preferences import preferences_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.meter import end_if_late

_OPERATIONS_A_MOVE = 1000
_WORK_AT_ONCE = 300_000_000  # rows times the square of the operations


class _GreedyMutation(Mutation):
    def __init__(self, prob: float = 1.0) -> None:
        super().__init__()
        self.prob = tunable_probability(prob)

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        mutants, more = encoding.checked(X).copy(), len(encoding.operations) // _OPERATIONS_A_MOVE
        for part in _in_time(problem, len(X)):
            rows = mutants[part]
            moves = 1 + random_state.poisson(more, len(rows))
            rule = preferences_of(problem).rule(len(rows), random_state)
            self._move(problem, rows, moves, rule, random_state)
        return mutants

    def _move(
        self, problem: IPPSProblem, X: Array, moves: Array, rule: GreedyRule, rng: Any
    ) -> None:
        raise NotImplementedError


class GreedyResourceMutation(_GreedyMutation):
    """Give an operation, more likely one on a busy machine, its quickest or least loaded option.

    Options are weighed as in `HeuristicSampling`.

    Parameters
    ----------
    prob
        The chance that an individual mutates. It then makes one move, and on average one more for
        every full 1,000 operations of the shop.
    """

    def _move(
        self, problem: IPPSProblem, X: Array, moves: Array, rule: GreedyRule, rng: Any
    ) -> None:
        flat = problem.encoding.flat
        reassign(flat, scratch_timetable(flat), X, moves, rule)


class GreedyPlanMutation(_GreedyMutation):
    """Take another branch at random. Its operations get the old ones' places, and greedy options.

    Parameters
    ----------
    prob
        The chance that an individual mutates. It then makes one move, and on average one more for
        every full 1,000 operations of the shop.
    """

    def _move(
        self, problem: IPPSProblem, X: Array, moves: Array, rule: GreedyRule, rng: Any
    ) -> None:
        flat = problem.encoding.flat
        switch_branches(flat, scratch_timetable(flat), X, moves, rule)


class ReroutingMutation(_GreedyMutation):
    """Give all operations of a job greedy options, and an order with little transport and change.

    The job keeps its branches and its turns in the order.

    Parameters
    ----------
    prob
        The chance that an individual mutates. It then makes one move, and on average one more for
        every full 1,000 operations of the shop.
    """

    def _move(
        self, problem: IPPSProblem, X: Array, moves: Array, rule: GreedyRule, rng: Any
    ) -> None:
        flat = problem.encoding.flat
        jobs = rng.integers(len(flat.jobs), size=(len(X), moves.max(initial=0)))
        jobs[np.arange(jobs.shape[1]) >= moves[:, None]] = NONE
        reroute(flat, scratch_timetable(flat), X, jobs, rule)


class CriticalPathMutation(_GreedyMutation):
    """Let an operation on a critical path overtake on its machine, or give it another option.

    A critical path is a chain of operations without slack, which decides when a job ends. It is
    that of the last job or, as far as other objectives count, of a late one. The row is put in time
    order for it.

    Parameters
    ----------
    prob
        The chance that an individual mutates. It then makes one move, and on average one more for
        every full 1,000 operations of the shop.
    """

    def _move(
        self, problem: IPPSProblem, X: Array, moves: Array, rule: GreedyRule, rng: Any
    ) -> None:
        flat, share = problem.encoding.flat, preferences_of(problem).last_job_share
        X[:] = problem.encoding.arrange(X, DECODERS.index(problem.decoder), problem.theta)
        move_critical(flat, scratch_timetable(flat), new_graph(flat), X, moves, share, rule)


class DispatchMutation(Mutation):
    """Read the order as priorities by Giffler and Thompson's rule, and keep the order that results.

    That closes the idle times which other changes have opened. Where an objective counts transport
    or changes, it is applied a tenth as often, since it also reorders a job's own operations.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    theta
        The highest θ, as in the hybrid decoder. Each call draws its own, from 0 (non-delay).
    """

    def __init__(self, prob: float = 1.0, theta: float = 0.4) -> None:
        super().__init__()
        self.prob = tunable_probability(prob)
        self.theta = probability("theta", theta)

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        mutants = encoding.checked(X).copy()
        share = 0.1 if preferences_of(problem).minds_transition else 1.0
        rows = np.flatnonzero(random_state.random(len(X)) < share)
        theta = random_state.uniform(0, self.theta)
        for part in _in_time(problem, len(rows)):
            mutants[rows[part]] = dispatched(encoding, mutants[rows[part]], theta)
        return mutants


def _in_time(problem: IPPSProblem, count: int) -> Iterator[slice]:
    """Slices of so many rows. A large shop takes them in turns, so that a run can end between."""
    size = max(1, _WORK_AT_ONCE // max(1, len(problem.operations)) ** 2)
    for first in range(0, count, size):
        end_if_late(problem)
        yield slice(first, first + size)
