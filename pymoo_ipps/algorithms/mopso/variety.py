"""What keeps a swarm from spending its evaluations in one place."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.duplicates import fingerprints
from pymoo_ipps.problems import IPPSProblem

_REMEMBERED = 20_000  # schedules at least, and at most twice as many
_FLOCK = 64  # particles that keep their distance from each other, so that time stays linear
_FIRST_ROOM = 0.25  # of the first swarm's median distance
_HALF_LIFE = 4_000  # evaluations
_GENE_WEIGHT = 0.3  # of plans and options, beside the order


class Visited:
    """The schedules that the swarm has lately been at."""

    def __init__(self) -> None:
        self._newer, self._older = set[int](), set[int]()

    def repeats(self, problem: IPPSProblem, X: Array) -> Array:
        """Which rows are known already. From now on all are."""
        if len(self._newer) > _REMEMBERED:
            self._newer, self._older = set(), self._newer
        known = np.empty(len(X), bool)
        for row, key in enumerate(fingerprints(problem, X)):
            known[row] = key in self._newer or key in self._older
            self._newer.add(key)
        return known


class Spacing:
    """The room that own bests leave between them, which shrinks as the run goes on."""

    def __init__(self, first: Array, n_operations: int) -> None:
        self._n = n_operations
        flock = first[:_FLOCK]
        self._room = _FIRST_ROOM * float(np.median(self._distances(flock, flock)))

    def is_apart(self, X: Array, bests: Array, evaluations: int) -> Array:
        """Row by row: whether it keeps its distance from the bests of the other particles."""
        nearest = np.empty(len(X))
        for start in range(0, len(X), _FLOCK):
            flock = slice(start, start + _FLOCK)
            distances = self._distances(X[flock], bests[flock])
            np.fill_diagonal(distances, np.inf)
            nearest[flock] = distances.min(axis=1)
        return nearest >= self._room * 0.5 ** (evaluations / _HALF_LIFE)

    def _distances(self, X: Array, Y: Array) -> Array:
        """How far operations are displaced on average, and the share of other genes that differ."""
        from scipy.spatial.distance import cdist  # late: it is slow to import

        n = self._n
        displaced = cdist(X[:, :n].argsort(axis=1), Y[:, :n].argsort(axis=1), "cityblock") / n**2
        return np.asarray(displaced + _GENE_WEIGHT * cdist(X[:, n:], Y[:, n:], "hamming"))
