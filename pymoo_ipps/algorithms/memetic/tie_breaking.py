"""Where no objective cares when the jobs end, finish them early all the same."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal, annealing_units, bearable_heat
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.construction.dispatching import by_priority_rule
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tabu.search import TabuSearch, shorten
from pymoo_ipps.problems.ipps import IPPSProblem

_DISPATCHES = 4
_MOST_WORK_AN_OPERATION = 0.008  # nominal seconds


class TieBreaker(Search):
    """Lowers the tardiness, or without due dates the makespan, while no objective gets worse."""

    def __init__(self, problem: IPPSProblem) -> None:
        name = "total_tardiness" if problem.instance.has_due_dates else "makespan"
        self._aims = Scalarisation(problem.encoding, problem.criteria.as_limits_on(name))

    def goal(self, F: Array) -> Goal:
        """The goal for a solution with these values, which become constraints."""
        goal = self._aims.goal(self._aims.lower_bounds, np.zeros(1), np.ones(1))
        goal.terms["target"][1 : 1 + len(F)] = F + 1e-12 * np.abs(F)
        goal.terms["weight"][1:] *= 1000
        return goal

    def compile(self, problem: IPPSProblem) -> None:
        self._aims.criteria.scorecard()
        super().compile(problem)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        aims = self._aims
        limits = solution.state.goal["target"]
        share = solution.kinds.makespan_share
        work = min(budget.work, _MOST_WORK_AN_OPERATION * len(aims.shop.operations))

        def take_best(X: list[Array]) -> None:
            F, G = aims.encoding.measure(np.array(X), aims.encoding.searched, 0.0, aims.criteria)
            solution._count(len(X))
            is_worse = (F[:, 1:] > limits[1:]).any(axis=1) | (G > 0).any(axis=1)
            solution.x[:] = X[np.lexsort([F[:, 0], is_worse])[0]]

        x, rng = solution.x.copy(), solution.rng
        others = (by_priority_rule(aims.encoding, x, share, rng, True) for _ in range(_DISPATCHES))
        take_best([x, *others])
        x, rest = solution.x.copy(), Allowance(work, budget.evaluations - _DISPATCHES - 3)
        if share:
            shorten(solution, rest.part(0.5), 0.0, keeps_options=True, tenure=8)
            take_best([x, solution.x.copy()])
            anneal(solution, rest.part(0.5), 0.1, 0.01)
        else:
            anneal(solution, rest, max(0.3, 2.5 * bearable_heat(aims, rest)), 0.3, style=Style.JOBS)

    def _scalarisation(self, problem: IPPSProblem) -> Scalarisation:
        return self._aims

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        if solution.kinds.makespan_share:
            return TabuSearch()._units(solution, is_least)
        return annealing_units(solution, is_least, style=Style.JOBS)
