"""Crossovers that keep precedence."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from pymoo_ipps.kernels.flat import jobs_of_genes
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.variation import cross_by_precedence
from pymoo_ipps.operators.guards import encoding_of, tunable_probability
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import probability


class PPX(Crossover):
    """Precedence-preserving crossover: two parents, two children.

    A child takes, again and again, the first operation that it lacks from either parent, together
    with that parent's option. What comes first in both parents comes first in the child.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.
    mix_plans
        Take each branch from either parent. Without it, as in Kim and Ha, each child has the
        branches of one parent.
    """

    def __init__(self, prob: float = 0.9, mix_plans: bool = False) -> None:
        super().__init__(2, 2, prob=probability("prob", prob))
        self.mix_plans = mix_plans

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        n = len(encoding.operations)
        parents = encoding.checked_parents(X)
        children = parents.copy()
        cross_by_precedence(parents, children, np.zeros(n, np.uint8), rng_stream(random_state))
        if self.mix_plans:
            branches = parents[:, :, 2 * n :]
            swapped = random_state.random(branches.shape[1:]) < 0.5
            children[:, :, 2 * n :] = np.where(swapped, branches[::-1], branches)
        return children


class POX(Crossover):
    """Precedence operation crossover, by job: two parents, two children.

    Each job is exchanged with a chance of one half, and at least one is. A child has one parent's
    other jobs in their places. The exchanged ones fill the rest, with the order, the options and
    the branches that they have in the other parent.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(2, 2)
        self.prob = tunable_probability(prob)

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        flat, parents, n = encoding.flat, encoding.checked_parents(X), len(encoding.operations)
        draws = random_state.random((X.shape[1], len(flat.jobs)))
        exchanged = (draws < 0.5) | (draws == draws.min(axis=1, keepdims=True))
        jobs, children = jobs_of_genes(flat), parents.copy()
        children[:, :, n:] = np.where(exchanged[:, jobs], parents[::-1, :, n:], parents[:, :, n:])
        orders = parents[:, :, :n]
        moved = exchanged[np.arange(X.shape[1])[:, None], jobs[orders]]
        children[:, :, :n][moved] = orders[::-1][moved[::-1]]
        return children
