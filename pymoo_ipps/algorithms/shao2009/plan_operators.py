"""Shao's process-planning operators. They treat each job's part of X as one chromosome.

That chromosome has two strings: the options of all the job's operations, and its branches. The
order is left alone.
"""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.problems.ipps import IPPSProblem


def _strings(encoding: Encoding) -> tuple[Array, Array]:
    """Where in X each string begins, and its length: all jobs' options, then their branches."""
    flat, n_jobs = encoding.flat, len(encoding.jobs)
    owners = (flat.operations["job"], flat.choices["job"])
    lengths = np.concatenate([np.bincount(owner, minlength=n_jobs) for owner in owners])
    return len(flat.operations) + np.cumsum(lengths) - lengths, lengths


class PlanPointCrossover(Crossover):
    """For each job, cut the options at one point and the branches at another; exchange the tails.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.
    """

    def __init__(self, prob: float = 0.6) -> None:
        super().__init__(2, 2, prob=probability("prob", prob))

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        parents = encoding.checked_parents(X)
        first, lengths = _strings(encoding)
        cuts = first + random_state.integers(1, np.maximum(2, lengths), (X.shape[1], len(first)))
        n, children = len(encoding.operations), parents.copy()
        genes = slice(n, encoding.waits.start)
        tails = np.arange(n, genes.stop) >= np.repeat(cuts, lengths, axis=1)
        np.copyto(children[:, :, genes], parents[::-1, :, genes], where=tails)
        return children


class PlanPointMutation(Mutation):
    """For each job, give one random operation another option, and one choice another branch.

    The operation need not be performed.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    """

    def __init__(self, prob: float = 0.1) -> None:
        super().__init__(prob=probability("prob", prob))

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        mutants, (first, lengths) = encoding.checked(X).copy(), _strings(encoding)
        first, lengths = first[lengths > 0], lengths[lengths > 0]
        genes = first + random_state.integers(lengths, size=(len(mutants), len(first)))
        rows, values = np.arange(len(mutants))[:, None], encoding.upper[genes] + 1
        steps = random_state.integers(1, np.maximum(2, values))
        mutants[rows, genes] = (mutants[rows, genes] + steps) % values
        return mutants
