"""Shao's scheduling operators. They work on a `JobStringProblem`."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from pymoo_ipps.algorithms.shao2009.job_string_problem import JobStringProblem
from pymoo_ipps.algorithms.shao2009.string_kernels import change_plans, cross_strings
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.shop import InputError


def _strings_of(problem: Any, user: object) -> JobStringProblem:
    if not isinstance(problem, JobStringProblem):
        raise InputError(
            f"{type(user).__name__} needs a JobStringProblem, not {type(problem).__name__}"
        )
    return problem


def _swap(strings: Array, size: int, random_state: np.random.Generator) -> None:
    rows = np.arange(len(strings))
    a = random_state.integers(size, size=len(rows))
    b = (a + random_state.integers(1, max(2, size), size=len(rows))) % size
    strings[rows, a], strings[rows, b] = strings[rows, b], strings[rows, a]


class JobStringSampling(Sampling):
    """A random plan for each job, and its turns and the zeros in random order.

    If the problem has a start, half the rows have its order and each job's first plan, all but the
    first of them with one swap.
    """

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        view = _strings_of(problem, self)
        jobs = np.arange(len(view.n_plans))
        plans = random_state.integers(view.n_plans, size=(n_samples, len(jobs)))
        used = np.arange(view.size // len(jobs)) < view.lengths[jobs, plans][:, :, None]
        turns = (used * (jobs + 1)[:, None]).reshape(n_samples, view.size)
        strings = np.hstack([random_state.permuted(turns, axis=1), plans]).astype(GENE, order="C")
        if view.problem.start is not None:
            relatives = strings[: (n_samples + 1) // 2]
            relatives[:] = view.first_plans_in_order_of(view.problem.start)
            _swap(relatives[1:], view.size, random_state)
        return strings


class JobStringCrossover(Crossover):
    """Shao's crossover: the parents exchange the jobs for which they have different plans.

    The other jobs and the zeros keep their places. The exchanged jobs fill the free places in the
    other parent's order, and random zeros come or go to make room. Parents that agree on all plans
    have children that equal them.

    Parameters
    ----------
    prob
        The chance that a pair is crossed.
    """

    def __init__(self, prob: float = 0.8) -> None:
        super().__init__(2, 2, prob=probability("prob", prob))

    def _do(
        self, problem: Any, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        view = _strings_of(problem, self)
        parents = view.checked(X.reshape(-1, X.shape[-1])).reshape(X.shape)
        children = np.empty_like(parents)
        cross_strings(parents, children, view.size, rng_stream(random_state))
        return children


class JobSwapMutation(Mutation):
    """Exchange two entries of the job string, zeros included.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    """

    def __init__(self, prob: float = 1.0) -> None:
        super().__init__(prob=probability("prob", prob))

    def _do(
        self, problem: Any, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        view = _strings_of(problem, self)
        mutants = view.checked(X).copy()
        _swap(mutants, view.size, random_state)
        return mutants


class JobPlanMutation(Mutation):
    """Give one job another of its plans.

    If that plan is longer, random zeros become turns of the job; if it is shorter, random turns
    become zeros.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    """

    def __init__(self, prob: float = 1.0) -> None:
        super().__init__(prob=probability("prob", prob))

    def _do(
        self, problem: Any, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        view = _strings_of(problem, self)
        mutants, flexible = view.checked(X).copy(), np.flatnonzero(view.n_plans > 1)
        change_plans(mutants, view.lengths, view.n_plans, flexible, rng_stream(random_state))
        return mutants
