"""pymoo's mating, on arrays in place of Individuals."""

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.variable import get

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.mutation import CombinedMutation


def breed(
    problem: Problem,
    parents: Array,
    crossover: Crossover,
    mutation: Mutation,
    random_state: np.random.Generator,
) -> Array:
    """A child for each parent: the first half mates with the second, and then all may mutate."""
    children, half = parents.copy(), len(parents) // 2
    pairs = children[: 2 * half].reshape(2, half, parents.shape[1])
    crossed = random_state.random(half) < get(crossover.prob, size=half)
    if crossed.any():
        pairs[:, crossed] = crossover._do(problem, pairs[:, crossed], random_state=random_state)
    return CombinedMutation(mutation)._do(problem, children, random_state=random_state)
