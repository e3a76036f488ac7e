"""Mutations that follow a rule: for options, branches, a job's route, and the order."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.greedy_plans import (
    GreedyRule,
    reassign,
    reassign_given,
    reroute,
    switch_branches,
)
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.operators.guards import encoding_of, tunable_probability
from pymoo_ipps.operators.preferences import preferences_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.meter import end_if_late

_SHARE_OF_OPTIONS = 0.4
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
        flat, rows = problem.encoding.flat, np.arange(len(X))
        X[:], problem = problem.in_time_order(X), copy.copy(problem)
        if not callable(problem.decoder):
            problem.decoder = "append"  # which now gives the same schedules, and is quickest
        paths = problem.critical_path(X, job=_jobs_to_hasten(problem, X, rng))
        blockers = np.pad(paths, ((0, 0), (1, 0)), constant_values=NONE)
        jobs = flat.operations["job"]
        is_flexible = (paths != NONE) & (flat.operations["n_options"][paths] > 1)
        is_blocked = (
            (paths != NONE) & (blockers[:, :-1] != NONE) & (jobs[paths] != jobs[blockers[:, :-1]])
        )
        for move in range(moves.max(initial=0) if paths.size else 0):
            by_option = rng.random(len(X)) < _SHARE_OF_OPTIONS
            suits = np.where(by_option[:, None], is_flexible, is_blocked) & (move < moves[:, None])
            at = (rng.random(paths.shape) * suits).argmax(axis=1)
            ops = np.where(suits[rows, at], paths[rows, at], NONE)
            X[:] = problem.move(X, np.where(by_option, NONE, ops), before=blockers[rows, at])
            reassign_given(flat, scratch_timetable(flat), X, np.where(by_option, ops, NONE), rule)


def _jobs_to_hasten(problem: IPPSProblem, X: Array, rng: np.random.Generator) -> Array:
    """For each row -1, for the job that ends last; or one drawn by weight, a late one if any is."""
    jobs, drawn = problem.encoding.flat.jobs, np.full(len(X), NONE)
    if (rows := rng.random(len(X)) >= preferences_of(problem).last_job_share).any():
        is_open = jobs["end_operation"] > jobs["first_operation"]
        ends = np.maximum.reduceat(problem.times(X[rows]).end, jobs["first_operation"][is_open], 1)
        with np.errstate(divide="ignore"):
            claims = rng.random(ends.shape) ** (1 / jobs["weight"][is_open])
        drawn[rows] = np.flatnonzero(is_open)[(claims + (ends > jobs["due"][is_open])).argmax(1)]
    return drawn


class DispatchMutation(Mutation):
    """Read the order as priorities by Giffler and Thompson's rule, and keep the order that results.

    That closes the idle times which other changes have opened. Where an objective counts transport
    or changes, it is applied a tenth as often, since it also reorders a job's own operations.
    Likewise with a decoder of your own.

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
        minds_order = preferences_of(problem).minds_transition or callable(problem.decoder)
        share = 0.1 if minds_order else 1.0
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
