"""The one-point crossovers of Guo's comparison: for an order, and for a particle."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from pymoo_ipps.kernels.flat import operations_of_own_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.variation import cross_orders
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems import IPPSProblem, RandomKeyProblem
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.shop import InputError


class OnePointOrderCrossover(Crossover):
    """Cut both orders at one place: two parents, two children.

    A child has one parent's branches, and its operations up to the cut. The other operations
    follow in the order, and with the options, that they have in the other parent.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(2, 2, prob=probability("prob", prob))

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        parents = encoding.checked_parents(X)
        children, placed = parents.copy(), np.zeros(len(encoding.operations), np.uint8)
        cross_orders(parents, children, placed, rng_stream(random_state))
        return children


class ParticleCrossover(Crossover):
    """Guo's crossover: two particles exchange all that lies right of a cut between operations.

    An operation takes its position and its option with it, and a job's branches go with its first
    operation. On its own it works on a `RandomKeyProblem`; `GuoPSO` exchanges velocities, too.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.

    Raises
    ------
    InputError
        If ``prob`` is not from 0 to 1, or later if the problem is no `RandomKeyProblem`.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(2, 2, prob=probability("prob", prob))

    def exchanged(self, encoding: Encoding, pairs: int, random_state: np.random.Generator) -> Array:
        """Draw a cut for each pair, and return which genes of X lie right of it."""
        flat, own = encoding.flat, np.arange(len(encoding.operations))
        firsts = flat.jobs["first_operation"][flat.choices["job"]]
        rest = *[own] * flat.may_wait, operations_of_own_genes(flat)
        operation = np.concatenate([own, own, firsts, *rest])
        return np.asarray(operation >= random_state.integers(1, max(2, len(own)), (pairs, 1)))

    def _do(
        self, problem: Any, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        if not isinstance(problem, RandomKeyProblem):
            name = type(problem).__name__
            raise InputError(f"ParticleCrossover needs a RandomKeyProblem, not {name}")
        right = self.exchanged(problem.problem.encoding, X.shape[1], random_state)
        return np.where(right, X[::-1], X)
