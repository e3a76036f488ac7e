"""The genetic algorithm that Guo et al. (2009) compare their swarm with."""

from typing import Any, Unpack

from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.mating import breed
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded, ranks_in
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.mutation import (
    CombinedMutation,
    PlanMutation,
    ResourceMutation,
    ShiftMutation,
)
from pymoo_ipps.operators.one_point_crossover import OnePointOrderCrossover
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.operators.selection import SuperiorSelection
from pymoo_ipps.problems.arguments import count, probability


class GuoGA(SingleObjectiveAlgorithm):
    """A plain generational GA on the order and the options, decoded by appending.

    The paper gives only its size and its 5,000 generations. The rest is ours: binary tournaments,
    `OnePointOrderCrossover`, the swarm's two mutations, and the best individual always survives.

    Parameters
    ----------
    pop_size
        The number of individuals.
    prob_crossover
        The chance that a pair is crossed.
    prob_mutation, prob_shift, prob_plan
        The chances that a child changes an option, exchanges two operations, and changes a branch.
    sampling
        The first generation: a pymoo Sampling, a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.
    """

    def __init__(
        self,
        pop_size: int = 200,
        *,
        prob_crossover: float = 0.7,
        prob_mutation: float = 0.65,
        prob_shift: float = 0.3,
        prob_plan: float = 0.1,
        sampling: Any = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(5000, **options)
        self.pop_size = count("pop_size", pop_size, 2)
        self.sampling = RandomSampling() if sampling is None else sampling
        self.selection = SuperiorSelection()
        self.crossover = OnePointOrderCrossover(probability("prob_crossover", prob_crossover))
        self.mutation = CombinedMutation(
            PlanMutation(probability("prob_plan", prob_plan)),
            ResourceMutation(probability("prob_mutation", prob_mutation)),
            ShiftMutation(probability("prob_shift", prob_shift)),
        )

    def _first_rows(self) -> Array:
        return self._sample(self.sampling, self.pop_size)

    def _next_rows(self) -> Array:
        members, rng = as_decoded(self.pop), self.random_state
        parents = members.X[self.selection.choose(ranks_in(members), self.pop_size, rng)]
        self._elite = self.pop[ranks_in(members).argmin()]
        return breed(self.problem, parents, self.crossover, self.mutation, rng)

    def _survive(self, children: Population) -> Population:
        survivors = children.copy()
        if self.is_initialized:
            survivors[ranks_in(as_decoded(children)).argmax()] = self._elite
        return survivors
