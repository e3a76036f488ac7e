"""Counts a run's evaluations at the problem, where no algorithm or operator can hide them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.pareto import MOST_POINTS, Scored

_BATCHES_KEPT, _GENES_KEPT = 64, 10_000_000


class BudgetSpent(BaseException):
    """Ends a run in the middle of a step. Users' ``except Exception`` lets it pass.

    ``X`` has the rows that the budget still pays for.
    """

    def __init__(self, X: Array) -> None:
        super().__init__("the run's budget is spent")
        self.X = X


class Meter:
    """The evaluations of one run, and the best of them.

    Attributes
    ----------
    seconds_left
        Set for algorithms that do not watch the clock themselves.
    """

    def __init__(self, limit: float = math.inf, most_points: int = MOST_POINTS) -> None:
        self.limit, self.most_points, self.count = limit, most_points, 0
        self.seconds_left: Callable[[], float] = math.inf.__float__
        self._batches: list[Scored] = []
        self._n_genes = 0  # of the rows that have come since the front was made
        self._has_rows = False

    def admit(self, X: Array) -> None:
        """Count the rows, or raise `BudgetSpent` if they are too many or come too late."""
        if self.count + len(X) > self.limit:
            raise BudgetSpent(X[: max(0, int(self.limit - self.count))])
        if self._has_rows and self.seconds_left() <= 0:
            raise BudgetSpent(X[:0])
        self.count, self._has_rows = self.count + len(X), True

    def record(self, scored: Scored) -> None:
        """Keep evaluated rows, whatever the algorithm does with them."""
        self._batches.append(scored)
        self._n_genes += scored.X.size
        if len(self._batches) > _BATCHES_KEPT or self._n_genes > _GENES_KEPT:
            self.front()

    @property
    def n_points(self) -> int:
        """About how many rows the front has, without the work of making it."""
        return len(self._batches[0]) if self._batches else 0

    def front(self) -> Scored | None:
        """The best of all the rows so far, of equal ones the first; None if there are none."""
        if self._n_genes:
            self._batches, self._n_genes = [Scored.joined(self._batches).front(self.most_points)], 0
        return self._batches[0] if self._batches else None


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
