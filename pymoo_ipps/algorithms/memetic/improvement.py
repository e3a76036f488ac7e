"""One child's search, and what it brings back."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.pareto import nondominated, thin
from pymoo_ipps.problems.meter import BudgetSpent


class Finds(NamedTuple):
    """What one child's search brought back."""

    x: Array
    found_X: Array
    found_F: Array
    measured_X: Array  # the best that went through `Solution.cost`
    evaluations: int


def improve(
    solution: Solution, repairs: Sequence[Search], search: Any, budget: Allowance, may_race: bool
) -> Finds:
    """Repair a child and search from it. One that ``may_race`` stops the others at the optimum."""
    problem, stop, solution._meter.limit = solution.problem, solution.stop, budget.evaluations
    with suppress(BudgetSpent):
        for repair in repairs if not stop[0] else ():
            before = solution.evaluations
            repair.improve(solution, budget)
            solution.state.x[:] = problem.encoding.checked(solution.x)[0]
            solution.x, used = solution.state.x, solution.evaluations - before
            budget = Allowance(budget.work - used * repair.work(problem), budget.evaluations - used)
        if not stop[0]:
            search.improve(solution, budget)
    (X, F), measured = solution._finds(), solution._meter.front()
    if may_race and problem._is_at_bounds(F):
        stop[0] = 1
    x = problem.encoding.checked(solution.x)[0]
    return Finds(x, X, F, measured.X if measured else X[:0], solution.evaluations)


def best_of(finds: Sequence[Finds], most: int) -> list[Array]:
    """Where each search ended, and then so many of the best that they met on the way."""
    X = [one.x for one in finds]
    if len(F := np.vstack([one.found_F for one in finds])):
        best = nondominated(F)
        X += list(np.vstack([one.found_X for one in finds])[best[thin(F[best], most)]])
    return X + [x for one in finds for x in one.measured_X]
