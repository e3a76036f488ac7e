"""A mutation for each kind of flexibility, and a way to combine them."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.variable import get

from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.variation import (
    change_branches,
    change_genes,
    change_options,
    reinsert,
    swap_places,
)
from pymoo_ipps.kernels.wait_moves import change_waits
from pymoo_ipps.operators.duplicates import show_problem
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.shop import InputError


class _KernelMutation(Mutation):
    _move: ClassVar[Callable[..., None]]
    _genes: ClassVar[str] = "operations"

    def __init__(self, prob: float = 1.0, prob_var: float | None = None) -> None:
        per_gene = None if prob_var is None else probability("prob_var", prob_var)
        super().__init__(prob=probability("prob", prob), prob_var=per_gene)

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        encoding = encoding_of(problem, self)
        flat, mutants = encoding.flat, encoding.checked(X).copy()
        moves = np.ones(len(X), np.int64)
        if self.prob_var is not None:
            genes = len(getattr(flat, self._genes))
            moves[:] = random_state.binomial(genes, get(self.prob_var, size=len(X)))
        type(self)._move(flat, scratch_timetable(flat), mutants, moves, rng_stream(random_state))
        return mutants

    def _applies(self, problem: Any) -> bool:
        """If not, a `CombinedMutation` spends no random numbers on it."""
        return True


class PlanMutation(_KernelMutation):
    """Change a job's route: take another branch at one of the choices that it passes.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each choice of the shop.
    """

    _move, _genes = change_branches, "choices"


class ResourceMutation(_KernelMutation):
    """Give a performed operation another of its options at random: machine, tool, TAD, worker.

    A problem's own genes count as such options.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each operation of the shop.
    """

    _move = change_options


class ShiftMutation(_KernelMutation):
    """Swap two performed operations in the order. Despite its name, those between stay put.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each operation of the shop.
    """

    _move = swap_places


class FeasibleInsertion(_KernelMutation):
    """Move a performed operation to another place between its predecessors and successors.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each operation of the shop.
    """

    _move = reinsert


class WaitMutation(_KernelMutation):
    """Take another timing pass; or let an operation wait longer, less, or not at all.

    It does nothing unless the problem has ``waiting``.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each operation of the shop.
    """

    _move = change_waits

    def _applies(self, problem: Any) -> bool:
        return bool(getattr(problem, "waiting", True))

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        if not encoding_of(problem, self).flat.longest_wait:
            return X.copy()
        return super()._do(problem, X, random_state=random_state)


class GeneMutation(_KernelMutation):
    """Give one of the problem's own ``genes`` another value: often 0 or a next one, else any.

    Parameters
    ----------
    prob
        The chance that an individual mutates.
    prob_var
        By default an individual that mutates makes one move. Given this, it makes one with this
        chance for each such gene.
    """

    _move, _genes = change_genes, "own_genes"

    def _applies(self, problem: Any) -> bool:
        return len(getattr(problem, "genes", ())) > 0


class CombinedMutation(Mutation):
    """Apply several mutations in turn, each with its own ``prob``.

    Parameters
    ----------
    *mutations
        Any pymoo mutations that work on X.
    prob
        The chance that an individual goes through them at all.

    Raises
    ------
    InputError
        If there is no mutation, if one is no pymoo Mutation, or if ``prob`` is not from 0 to 1.
    """

    def __init__(self, *mutations: Mutation, prob: float = 1.0) -> None:
        if not mutations or not all(isinstance(mutation, Mutation) for mutation in mutations):
            raise InputError(
                "CombinedMutation takes one or more Mutation objects, each an argument"
            )
        super().__init__(prob=probability("prob", prob))
        self.mutations = mutations
        # pymoo's tuning looks for parameters in a dict, but not in a tuple.
        self._parts = {f"{type(one).__name__}_{k}": one for k, one in enumerate(mutations)}

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        show_problem(kwargs.get("algorithm"), problem)
        mutants = X.copy()
        for mutation in self.mutations:
            if isinstance(mutation, _KernelMutation) and not mutation._applies(problem):
                continue
            rows = random_state.random(len(X)) < get(mutation.prob, size=len(X))
            if rows.any():
                mutants[rows] = mutation._do(
                    problem, mutants[rows], random_state=random_state, **kwargs
                )
        return mutants
