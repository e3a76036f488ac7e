"""Tournaments for one objective."""

from typing import Any, ClassVar

import numpy as np
from pymoo.core.population import Population
from pymoo.core.selection import Selection

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.problems.arguments import count
from pymoo_ipps.shop import InputError


def ranks(F: Array, violation: Array) -> Array:
    """Each row's rank from 0, by violation and then by value. Equal rows share one."""
    order = np.lexsort((F, violation))
    values, broken = F[order], violation[order]
    rank = np.zeros(len(F), np.int64)
    rank[order[1:]] = np.cumsum((values[1:] != values[:-1]) | (broken[1:] != broken[:-1]))
    return rank


class _Tournament(Selection):
    _sign: ClassVar[int]

    def __init__(self, size: int = 2) -> None:
        super().__init__()
        self.size = count("size", size)

    def choose(self, cost: Array, n_select: int, random_state: np.random.Generator) -> Array:
        """The rows that ``n_select`` tournaments pick. Each column of a 2-D cost has its own."""
        shape = (n_select, *cost.shape[1:])
        chosen = random_state.integers(len(cost), size=shape)
        signed = self._sign * cost
        for _ in range(self.size - 1):
            rival = random_state.integers(len(cost), size=shape)
            wins = np.take_along_axis(signed, rival, 0) < np.take_along_axis(signed, chosen, 0)
            chosen = np.where(wins, rival, chosen)
        return chosen

    def _do(
        self,
        problem: Any,
        pop: Population,
        n_select: int,
        n_parents: int,
        *args: Any,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Array:
        F, violation = pop.get("F", "CV")
        if F.shape[1:] != (1,):
            raise InputError(f"{type(self).__name__} needs individuals with one objective value")
        chosen = self.choose(ranks(F[:, 0], violation[:, 0]), n_select * n_parents, random_state)
        return chosen.reshape(n_select, n_parents)


class SuperiorSelection(_Tournament):
    """The usual tournament for one objective: the best of a few random individuals is a parent.

    Less violation of the constraints wins, and then the lower value.

    Parameters
    ----------
    size
        How many individuals are drawn, with replacement, for each tournament. With 1, parents are
        picked at random.

    Raises
    ------
    InputError
        If ``size`` is below 1, or later if the problem has several objectives.
    """

    _sign = 1


class InferiorSelection(_Tournament):
    """Kim and Ha's tournament for one objective: the worst of a few individuals is a parent.

    More violation of the constraints wins, and then the higher value.

    Parameters
    ----------
    size
        How many individuals are drawn, with replacement, for each tournament. With 1, parents are
        picked at random.

    Raises
    ------
    InputError
        If ``size`` is below 1, or later if the problem has several objectives.
    """

    _sign = -1
