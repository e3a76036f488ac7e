"""A search over the settings of a dispatching rule, for shops too large for single moves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.construction.queues import dispatching_work
from pymoo_ipps.local_search.construction.rules import Dispatching, by_rule
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.problems import IPPSProblem

_FEWEST_JOBS = 200
_FEWEST_TIMINGS = 20  # of the whole shop for each operation; with more, single moves do better
_FIRST = np.log([1.0, 1.0, 2.0, 1.0, 0.3, 0.1])  # the numbers of a `Dispatching`
_UNTIL, _PATIENCE = 0.9, 0.12  # shares of the budget: in all, and without a gain
_LEAST_GAIN = 0.003


def _climb(solution: Solution, settings: Array, cost: float, steps: int) -> tuple[Array, float]:
    """Change a few settings at a time, and keep those that cost less."""
    aims, rng, x = solution.scalarisation, solution.rng, solution.x.copy()
    x[aims.encoding.waits] = 0
    for _ in range(steps):
        changes = rng.random(len(settings)) < 0.4
        trial = settings + changes * rng.normal(0, rng.choice([0.5, 1.5]), len(settings))
        trial = np.clip(trial, [0, *[-5] * 5], 7)
        row = by_rule(aims.relaxation, x, Dispatching("atc", *np.exp(trial)))
        if (value := solution.cost(row)) < cost:
            settings, cost, solution.x[:] = trial, value, row
    return settings, cost


@dataclass(frozen=True)
class RuleTuning(Search):
    """Tune the ATC rule to a shop of hundreds of jobs: its scales, batches and choice of options.

    Where the budget pays for only a few moves of each operation, it gets the first part of the run
    to itself, for as long as it gains.
    """

    def supports(self, problem: IPPSProblem) -> bool:
        return len(problem.encoding.jobs) >= _FEWEST_JOBS

    def weight(self, problem: IPPSProblem) -> float:
        return 0.1

    def work(self, problem: IPPSProblem) -> float:
        return super().work(problem) + dispatching_work(problem.encoding.flat)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        _climb(solution, _FIRST, np.inf, budget.steps(self.work(solution.problem)))

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims = scalarisation_of(problem)
        n, x = len(aims.shop.operations), cheapest_plan(aims.shop, aims.shop.options["time"])[0]
        if (
            each.steps(1e-9 * aims.shop.timing_work * n) > _FEWEST_TIMINGS * n
            or aims.kinds.ignores_time
        ):
            return []
        x[:n], rates = X[0, :n], rng.dirichlet(np.ones(F.shape[1]), count)
        return [
            TuningChain(aims, x, each, own / np.maximum(np.abs(F).mean(axis=0), 1e-9))
            for own in rates
        ]


class TuningChain(Chain):
    """One climb, for a sum of the objectives at fixed rates."""

    def __init__(self, aims: Scalarisation, x: Array, whole: Allowance, rates: Array) -> None:
        super().__init__(aims, x, whole, _UNTIL)
        self._rates, self._settings, self._cost, self._gained = rates, _FIRST, np.inf, 0.0

    def goes_on(self, used: float) -> bool:
        return super().goes_on(used) and self._done < self._gained + _PATIENCE + 2 * self._pace

    @property
    def goal(self) -> Goal:
        aims = self.aims
        return aims.goal(aims.lower_bounds, 0 * self._rates, self._rates * aims.units)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        work = max(budget.work, self._whole.work / 50)
        steps = Allowance(work, budget.evaluations).steps(RuleTuning().work(solution.problem))
        self._settings, cost = _climb(solution, self._settings, self._cost, max(1, steps))
        if cost < self._cost - _LEAST_GAIN * abs(cost):
            self._gained = self._done
        self._cost = cost
