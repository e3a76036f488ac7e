"""The two-stage modified GA of Shao, Li, Gao and Zhang (2009), and its hierarchical rival."""

import math
from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.mating import breed
from pymoo_ipps.algorithms.shao2009.job_string_problem import JobStringProblem
from pymoo_ipps.algorithms.shao2009.plan_evolution import PlanEvolution
from pymoo_ipps.algorithms.shao2009.process_planning import ProcessPlanningGA, checked_rates
from pymoo_ipps.algorithms.shao2009.string_operators import (
    JobPlanMutation,
    JobStringCrossover,
    JobStringSampling,
    JobSwapMutation,
)
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded, ranks_in
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.selection import SuperiorSelection
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.problems.meter import count_evaluations
from pymoo_ipps.shop import InputError


class ModifiedGA(SingleObjectiveAlgorithm):
    """Shao's integrated approach: keep a few good plans a job, then choose and schedule together.

    The first stage runs within the first generation, on at most half of a budget of evaluations or
    seconds. The second evolves job strings, by default for 100 generations, and decodes them into
    active schedules. The paper's Object 1 is ``"makespan"``, and its Object 2 is
    ``"makespan_plus_deviation"``.

    Parameters
    ----------
    pop_size
        The number of job strings.
    n_plans
        The paper's s, from 3 to 5 there: the plans that each job keeps.
    tournament_size
        The number of rivals for each parent's place.
    prob_reproduction
        The share of a generation that is copied unchanged.
    prob_crossover
        For the others, the chance of `JobStringCrossover`.
    prob_mutation
        Their chance of `JobSwapMutation` or `JobPlanMutation`; each generation draws which.
    planning
        The first stage with other settings. Its own ``n_plans`` does not count.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Attributes
    ----------
    strings
        After the first generation, the `JobStringProblem` with the plans that were kept.

    Raises
    ------
    InputError
        For a number outside its range, or if ``planning`` is no `ProcessPlanningGA`.
    """

    def __init__(
        self,
        pop_size: int = 500,
        *,
        n_plans: int = 5,
        tournament_size: int = 2,
        prob_reproduction: float = 0.1,
        prob_crossover: float = 0.8,
        prob_mutation: float = 0.1,
        planning: ProcessPlanningGA | None = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(100, "insertion", **options)
        if not isinstance(planning, ProcessPlanningGA | None):
            raise InputError(f"planning must be a ProcessPlanningGA, not {planning!r}")
        self.pop_size, self.n_plans = count("pop_size", pop_size, 2), count("n_plans", n_plans)
        self.rates = checked_rates(
            tournament_size, prob_reproduction, prob_crossover, prob_mutation
        )
        planning = planning or ProcessPlanningGA()
        self.planning_size, self.planning_generations = planning.pop_size, planning.generations
        self.planning_rates = planning.rates

    def _first_rows(self) -> Array:
        self.strings = JobStringProblem(self.problem, self._plan(), self.n_plans)
        sampling = JobStringSampling()
        self._genes = sampling._do(self.strings, self.pop_size, random_state=self.random_state)
        return self.strings.to_rows(self._genes)

    def _plan(self) -> Array:
        allowance, deadline = (self.evaluations_left() or math.inf) / 2, self.seconds_left() / 2

        def in_time() -> bool:
            return self.seconds_left() >= deadline > 0

        size = int(max(1, min(self.planning_size, allowance)))
        evolution = PlanEvolution(self.problem, size, self.n_plans, self.random_state, in_time)
        spent, most = size, min(allowance, size * self.planning_generations)
        while spent + size <= most and in_time():
            evolution.step(self.planning_rates)
            spent += size
        # With one evaluation in all, the only plans are those of the only schedule.
        count_evaluations(self.problem, self, int(min(spent, allowance)))
        start = [] if evolution.start is None else [evolution.start]
        return np.array([*start, *evolution.plans])

    def _survive(self, children: Population) -> Population:
        return children.set("string", self._genes)

    def _next_rows(self) -> Array:
        rates, rng, members = self.rates, self.random_state, as_decoded(self.pop)
        strings = [
            one.data["string"]
            if "string" in one.data
            else self.strings.first_plans_in_order_of(one.X)
            for one in self.pop
        ]
        parents = SuperiorSelection(rates.tournament).choose(ranks_in(members), self.pop_size, rng)
        genes = np.array(strings)[parents]
        mutation = (JobSwapMutation, JobPlanMutation)[rng.integers(2)](rates.mutation)
        bred = genes[round(rates.reproduction * len(genes)) :]
        bred[:] = breed(self.strings, bred, JobStringCrossover(rates.crossover), mutation, rng)
        self._genes = genes
        return self.strings.to_rows(genes)


class HierarchicalGA(ModifiedGA):
    """Plan first and schedule afterwards: `ModifiedGA` with only the best plan of each job.

    Parameters
    ----------
    pop_size
        The number of job strings.
    **parameters
        The others of `ModifiedGA`.

    Raises
    ------
    TypeError
        For ``n_plans``, which is 1.
    """

    def __init__(self, pop_size: int = 500, **parameters: Any) -> None:
        if "n_plans" in parameters:
            raise TypeError("HierarchicalGA has no parameter 'n_plans'")
        super().__init__(pop_size, n_plans=1, **parameters)
