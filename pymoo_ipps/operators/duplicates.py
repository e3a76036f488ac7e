"""Duplicate elimination in linear time."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population

from pymoo_ipps.kernels.fingerprints import fingerprint
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems import IPPSProblem

_STRICT_ROUNDS = 9


class HashedDuplicateElimination(DuplicateElimination):
    """Drop individuals with equal X, found by hashing; pymoo's default compares every pair."""

    def __init__(self) -> None:
        super().__init__()

    def _do(self, pop: Population, other: Population | None, is_duplicate: Array) -> Array:
        seen = set() if other is None else set(self._keys(other))
        for index, key in enumerate(self._keys(pop)):
            is_duplicate[index] = key in seen
            if other is None:
                seen.add(key)
        return is_duplicate

    def _keys(self, pop: Population) -> list[Any]:
        return [_key(individual.X) for individual in pop]


class ScheduleDuplicateElimination(HashedDuplicateElimination):
    """Drop individuals with the same options, and the same sequences on machines and in jobs.

    Skipped operations and unused branches make no difference. A tiny shop may have too few
    schedules to fill a generation; then a tenth round of mating fills it with repeats.

    Parameters
    ----------
    problem
        The problem that the rows belong to, which pymoo does not pass to a duplicate elimination.
        By default `HeuristicSampling` or `CombinedMutation` in the same algorithm passes it on;
        without either, only equal rows are dropped.
    """

    def __init__(self, problem: IPPSProblem | None = None) -> None:
        super().__init__()
        if problem is not None:
            encoding_of(problem, self)
        self._problem, self._rounds = problem, 0
        self._parents: Population | None = None

    def do(self, pop: Population, *args: Population, **kwargs: Any) -> Any:
        """As in pymoo, whose mating passes the parents and then the offspring so far."""
        self._rounds = self._rounds + 1 if args and args[0] is self._parents else 1
        self._parents = args[0] if args else None
        if self._rounds > _STRICT_ROUNDS and len(args) == 2 and len(args[1]) and not kwargs:
            return pop
        return super().do(pop, *args, **kwargs)

    def _keys(self, pop: Population) -> list[Any]:
        if self._problem is None:
            return super()._keys(pop)
        return fingerprints(self._problem, np.array([individual.X for individual in pop.tolist()]))


def show_problem(algorithm: Any, problem: IPPSProblem) -> None:
    """Tell an algorithm's duplicate elimination what the rows stand for. There may be neither."""
    elimination = getattr(algorithm, "eliminate_duplicates", None)
    if isinstance(elimination, ScheduleDuplicateElimination) and isinstance(problem, IPPSProblem):
        elimination._problem = problem


def fingerprints(problem: IPPSProblem, X: Array) -> list[int]:
    """A number for each row. Rows with equal numbers have one schedule."""
    flat, keys = problem.encoding.flat, np.empty(len(X), np.uint64)
    rows = problem.encoding.checked(X)
    by_priority = problem.decoder not in ("append", "insertion")
    fingerprint(flat, scratch_timetable(flat), rows, by_priority, keys)
    return list(keys.tolist())


def _key(x: Array) -> bytes:
    # Equal whole numbers must match whatever their type.
    if x.dtype != GENE and np.array_equal(x, whole := x.astype(GENE)):
        return whole.tobytes()
    return x.tobytes()
