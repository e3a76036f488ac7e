"""Counts a run's evaluations at the problem, where no algorithm or operator can hide them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.pareto import Scored

_BATCHES_KEPT = 64


class BudgetSpent(BaseException):
    """Ends a run in the middle of a step. Users' ``except Exception`` lets it pass.

    ``X`` has the rows that the budget still pays for.
    """

    def __init__(self, X: Array) -> None:
        super().__init__("the run's budget is spent")
        self.X = X


class Meter:
    """The evaluations of one run, and the best of those in its current step.

    Attributes
    ----------
    seconds_left
        Set for algorithms that do not watch the clock themselves.
    """

    def __init__(self, limit: float = math.inf) -> None:
        self.limit, self.count = limit, 0
        self.seconds_left: Callable[[], float] = math.inf.__float__
        self.recent: list[Scored] = []
        self._has_rows = False

    def admit(self, X: Array) -> None:
        """Count the rows, or raise `BudgetSpent` if they are too many or come too late."""
        if self.count + len(X) > self.limit:
            raise BudgetSpent(X[: max(0, int(self.limit - self.count))])
        if self._has_rows and self.seconds_left() <= 0:
            raise BudgetSpent(X[:0])
        self.count, self._has_rows = self.count + len(X), True

    def record(self, scored: Scored) -> None:
        """Keep evaluated rows, in case the step is cut off before the algorithm sees them."""
        self.recent.append(scored)
        if len(self.recent) > _BATCHES_KEPT:
            self.recent = [Scored.joined(self.recent).front()]


def count_evaluations(problem: Any, algorithm: Any, count: int) -> None:
    """Count the candidates that a kernel has evaluated by itself. There may be no algorithm."""
    if problem._meter:
        problem._meter.count += count
    if algorithm is not None:
        algorithm.evaluator.n_eval += count


def seconds_left(problem: Any) -> float:
    """The time that an operator has until the limit of a run under `solve`; else infinite."""
    return problem._meter.seconds_left() if problem._meter else math.inf


def end_if_late(problem: Any) -> None:
    """From within a slow operator, end a run under `solve` whose time is up."""
    if problem._meter and problem._meter.count:
        problem._meter.admit(np.zeros((0, problem.n_var), int))
