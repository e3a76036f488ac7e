"""The improved genetic algorithm of Kim and Ha (2017)."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population

from pymoo_ipps.algorithms.base import AlgorithmOptions
from pymoo_ipps.algorithms.kim_ha2017.sampling import ShuffledSampling
from pymoo_ipps.algorithms.mating import breed
from pymoo_ipps.algorithms.single_objective import SingleObjectiveAlgorithm, as_decoded
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.crossover import PPX
from pymoo_ipps.operators.mutation import CombinedMutation, FeasibleInsertion, PlanMutation
from pymoo_ipps.operators.sampling import CircularQueueSampling
from pymoo_ipps.operators.selection import InferiorSelection, SuperiorSelection
from pymoo_ipps.problems.arguments import count, number, probability
from pymoo_ipps.shop import InputError

REPLACEMENTS = ("better", "always", "generation")


class ImprovedGA(SingleObjectiveAlgorithm):
    """Kim and Ha's GA for shops with tool limits. By default it runs 300 generations.

    Individuals compete by their value plus a penalty for broken limits, ``c1 Σ excess^alpha`` over
    the tools and ``c2 Σ excess^beta`` over the magazines. ``opt`` is the best that breaks none.

    Parameters
    ----------
    pop_size
        The number of individuals.
    prob_crossover
        The chance that a pair is crossed by `PPX`.
    prob_mutation
        The chance of a `FeasibleInsertion` for a child, and likewise of a `PlanMutation`.
    circular_queue
        Deal the first options out by `CircularQueueSampling`; else draw each at random. The first
        orders and branches are the same either way.
    inferior_selection
        Parents are the losers of binary tournaments; else the winners.
    hybrid_decoding
        Decode by Giffler and Thompson's rule with ``theta``; else by appending.
    theta
        From 0 (non-delay) to 1 (active).
    c1, c2, alpha, beta
        The penalty's weights and exponents.
    replacement
        How "the offspring replaces the parents". ``"better"``: a child takes its parent's place
        unless it is worse. ``"always"``: even then. ``"generation"``: the children are the whole
        next generation, so those who were not selected die.
    sampling
        Another first generation: a pymoo Sampling, a Population or an array.
    **options
        The keywords of pymoo's Algorithm, such as ``seed`` and ``callback``.

    Raises
    ------
    InputError
        For an unknown replacement, or a number outside its range.
    """

    def __init__(
        self,
        pop_size: int = 300,
        *,
        prob_crossover: float = 0.6,
        prob_mutation: float = 0.05,
        circular_queue: bool = True,
        inferior_selection: bool = True,
        hybrid_decoding: bool = True,
        theta: float = 0.5,
        c1: float = 10.0,
        c2: float = 10.0,
        alpha: float = 0.5,
        beta: float = 0.5,
        replacement: str = "better",
        sampling: Any = None,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        decoder, theta = "hybrid" if hybrid_decoding else "append", probability("theta", theta)
        super().__init__(300, decoder, theta, **options)
        if replacement not in REPLACEMENTS:
            known = ", ".join(REPLACEMENTS)
            raise InputError(f"replacement must be one of {known}, not {replacement!r}")
        self.pop_size, self.replacement = count("pop_size", pop_size, 2), replacement
        self.hybrid_decoding, self.theta = hybrid_decoding, theta
        self.c1, self.c2 = number("c1", c1), number("c2", c2)
        self.alpha, self.beta = number("alpha", alpha), number("beta", beta)
        if sampling is None:
            sampling = CircularQueueSampling() if circular_queue else ShuffledSampling()
        self.sampling = sampling
        self.selection = InferiorSelection() if inferior_selection else SuperiorSelection()
        self.crossover = PPX(probability("prob_crossover", prob_crossover))
        rate = probability("prob_mutation", prob_mutation)
        self.mutation = CombinedMutation(FeasibleInsertion(rate), PlanMutation(rate))

    def _first_rows(self) -> Array:
        return self._sample(self.sampling, self.pop_size)

    def _next_rows(self) -> Array:
        genes, self._cost = self._costs(self.pop)
        self._places = self.selection.choose(self._cost, len(genes), self.random_state)
        parents = genes[self._places]
        return breed(self.problem, parents, self.crossover, self.mutation, self.random_state)

    def _survive(self, children: Population) -> Population:
        if self.replacement == "generation" or not self.is_initialized:
            return children
        # Of the children of one parent, the best has the claim to its place.
        places, (_, child_cost), members = self._places, self._costs(children), self.pop.copy()
        order = np.argsort(child_cost, kind="stable")
        heirs = order[np.unique(places[order], return_index=True)[1]]
        limit = self._cost[places[heirs]] if self.replacement == "better" else np.inf
        heirs = heirs[child_cost[heirs] <= limit]
        members[places[heirs]] = children[heirs]
        return members

    def _costs(self, pop: Population) -> tuple[Array, Array]:
        """The rows, and each one's value plus its penalty: the inverse of the paper's fitness."""
        rows, G = as_decoded(pop), np.array([one.G for one in pop]).reshape(len(pop), -1)
        tools = sum(tool.copies is not None for tool in self.problem.instance.tools)
        of_tool = np.arange(G.shape[1]) < tools
        excess = np.where(G > 0, G, 1) ** np.where(of_tool, self.alpha, self.beta)
        return rows.X, rows.F[:, 0] + ((G > 0) * excess * np.where(of_tool, self.c1, self.c2)).sum(
            1
        )
