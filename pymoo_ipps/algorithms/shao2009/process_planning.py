"""The process-planning GA of Shao, Li, Gao and Zhang (2009)."""

import math
from typing import Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.shao2009.plan_evolution import PlanEvolution, Rates
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.problems.arguments import count, probability
from pymoo_ipps.shop import InputError


def checked_rates(tournament: int, reproduction: float, crossover: float, mutation: float) -> Rates:
    """The rates of either stage, or an InputError that names the parameter."""
    return Rates(
        count("tournament_size", tournament),
        probability("prob_reproduction", reproduction),
        probability("prob_crossover", crossover),
        probability("prob_mutation", mutation),
    )


class ProcessPlanningGA(SingleObjectiveAlgorithm):
    """Find each job's few best process plans by production time, as if it had the shop to itself.

    Each job has its own population. A plan is an option for each operation and a branch for each
    choice; as in the paper, the order of the operations is fixed. The problem's objective plays no
    part in the search, so ``"production_time"`` is the one to give it. A row of X makes the jobs
    one after another; the first of ``pop`` has the best plan of each.

    Parameters
    ----------
    pop_size
        The number of plans in each job's population.
    n_plans
        The paper's s: how many distinct plans each job keeps.
    generations
        How long it runs as the first stage of `ModifiedGA`, and alone by default.
    tournament_size
        The number of rivals for each parent's place.
    prob_reproduction
        The share of a generation that is copied unchanged.
    prob_crossover, prob_mutation
        For the others, the chances of `PlanPointCrossover` and `PlanPointMutation`.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    def __init__(
        self,
        pop_size: int = 40,
        *,
        n_plans: int = 5,
        generations: int = 30,
        tournament_size: int = 2,
        prob_reproduction: float = 0.1,
        prob_crossover: float = 0.6,
        prob_mutation: float = 0.1,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(count("generations", generations), **options)
        self.pop_size, self.n_plans = count("pop_size", pop_size), count("n_plans", n_plans)
        self.generations = generations
        self.rates = checked_rates(
            tournament_size, prob_reproduction, prob_crossover, prob_mutation
        )
        self._evolution: PlanEvolution | None = None
        self._handed_on: Population | None = None

    @property
    def plans(self) -> Array:
        """Rows of X. Row k has each job's k-th best plan, or its best again if it has fewer."""
        return self._started().plans

    @property
    def production_times(self) -> Array:
        """The production times of `plans`, with a column for each job."""
        return self._started().production_times

    def _started(self) -> PlanEvolution:
        if self._evolution is None:
            raise InputError(
                "there are no plans before a run; minimize leaves them in res.algorithm"
            )
        return self._evolution

    def _first_rows(self) -> Array:
        size = int(min(self.pop_size, self.evaluations_left() or math.inf))
        self._evolution = PlanEvolution(
            self.problem, size, self.n_plans, self.random_state, lambda: self.seconds_left() > 0
        )
        return self._rows()

    def _next_rows(self) -> Array:
        if self.pop is not self._handed_on:
            self._started().replace_members(as_decoded(self.pop).X)
        self._started().step(self.rates)
        return self._rows()

    def _survive(self, children: Population) -> Population:
        self._handed_on = children
        return children

    def _rows(self) -> Array:
        """The populations, with the best plans so far in the first row."""
        return np.vstack([self.plans[:1], self._started().members[1:]])
