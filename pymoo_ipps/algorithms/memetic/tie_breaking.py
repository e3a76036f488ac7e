"""Where no objective cares when the jobs end, finish them early all the same."""

import numpy as np

from pymoo_ipps.algorithms.memetic.chains import bearable_heat
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction import by_priority_rule
from pymoo_ipps.local_search.guide import Guide
from pymoo_ipps.local_search.searcher import Allowance, Searcher
from pymoo_ipps.problems.ipps import IPPSProblem

_DISPATCHES = 4
_MOST_WORK_AN_OPERATION = 0.008  # nominal seconds


class TieBreaker:
    """Lowers the tardiness, or without due dates the makespan, while no objective gets worse."""

    def __init__(self, problem: IPPSProblem) -> None:
        name = "total_tardiness" if problem.instance.has_due_dates else "makespan"
        self.guide = Guide(problem.encoding, problem.criteria.as_limits_on(name))
        self._n_obj = problem.n_obj

    def goal(self, F: Array) -> Array:
        """The goal for a solution with these values, which become constraints."""
        goal = self.guide.goal(self.guide.lower_bounds, np.zeros(1), np.ones(1))
        goal["target"][1 : 1 + self._n_obj] = F + 1e-12 * np.abs(F)
        goal["weight"][1:] *= 1000
        return goal

    def __call__(self, searcher: Searcher, allowance: Allowance) -> None:
        guide, limits = self.guide, searcher.search.goal["target"]
        n = len(guide.flat.operations)
        allowance = allowance._replace(work=min(allowance.work, _MOST_WORK_AN_OPERATION * n))

        def take_best(X: list[Array]) -> None:
            F, G = guide.encoding.measure(np.array(X), APPEND, 0.0, guide.criteria)
            searcher.search.state["evaluations"] += len(X)
            is_worse = (F[:, 1:] > limits[1:]).any(axis=1) | (G > 0).any(axis=1)
            searcher.x[:] = X[np.lexsort([F[:, 0], is_worse])[0]]

        x = searcher.x.copy()
        take_best(
            [x, *(by_priority_rule(guide, x, searcher.rng, True) for _ in range(_DISPATCHES))]
        )
        rest = allowance._replace(evaluations=allowance.evaluations - _DISPATCHES - 3)
        x = searcher.x.copy()
        if guide.follows_makespan:
            searcher.tabu_search(rest.part(0.5), 0.0, keeps_options=True, tenure=8)
            take_best([x, searcher.x.copy()])
            searcher.anneal(rest.part(0.5), 0.1, 0.01)
        else:
            heat = bearable_heat(guide, rest)
            searcher.anneal(rest, max(0.3, 2.5 * heat), 0.3, moves_jobs=True)
