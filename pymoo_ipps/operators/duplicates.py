"""Duplicate elimination in linear time."""

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population

from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array


class HashedDuplicateElimination(DuplicateElimination):
    """Drop individuals with equal X, found by hashing; pymoo's default compares every pair."""

    def __init__(self) -> None:
        super().__init__()

    def _do(self, pop: Population, other: Population | None, is_duplicate: Array) -> Array:
        seen = set() if other is None else {_key(individual.X) for individual in other}
        for index, individual in enumerate(pop):
            key = _key(individual.X)
            is_duplicate[index] = key in seen
            if other is None:
                seen.add(key)
        return is_duplicate


def _key(x: Array) -> bytes:
    # Equal whole numbers must match whatever their type.
    if x.dtype != GENE and np.array_equal(x, whole := x.astype(GENE)):
        return whole.tobytes()
    return x.tobytes()
