"""What "best" means to a particle under several objectives, which the paper leaves open."""

import math
from functools import reduce

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.pareto import Scored

_SHARE_INFORMED = 0.8


class Bests:
    """Each particle's own best, judged by weights of its own.

    Attributes
    ----------
    own
        The positions and genes of the own bests, side by side, with their values.
    """

    def __init__(self, first: Scored, plans: Array, rng: np.random.Generator) -> None:
        self.own, self._plans, n_obj = first, plans, first.F.shape[1]
        weights = rng.dirichlet(np.full(n_obj, 0.5), len(first))
        # Particles that ignore an objective cross the plateaus at the front's ends.
        self._weights = np.where(weights < 0.5 / n_obj, 0, weights)

    def leaders(self, archive: Scored) -> Scored:
        """For each particle, the archive's member that suits it best."""
        return archive[_weighted(archive.F, self._weights[:, None], archive.F).argmin(axis=1)]

    def of_neighbours(self, archive: Scored, rng: np.random.Generator) -> Scored:
        """For most particles the best of some others' own bests, and for the rest the leader."""
        size, chosen = len(self.own), self.leaders(archive)
        others = rng.integers(size, size=(size, math.isqrt(size)))
        values = _weighted(self.own.F[others], self._weights[:, None], archive.F)
        violation = self.own.violation[others]
        values[violation > violation.min(axis=1, keepdims=True)] = np.inf
        best = others[np.arange(size), values.argmin(axis=1)]
        informed = rng.random(size) < _SHARE_INFORMED
        chosen[informed] = self.own[best[informed]]
        return chosen

    def update(self, visited: Scored, plans: Array, archive: Scored) -> None:
        """Move each own best to a place that is no worse, unless another has that plan already."""
        new, old = (_weighted(one.F, self._weights, archive.F) for one in (visited, self.own))
        tied = visited.violation == self.own.violation
        rows = np.flatnonzero(np.where(tied, new <= old, visited.violation < self.own.violation))
        firsts = rows[np.unique(plans[rows], return_index=True)[1]]
        unclaimed = firsts[~np.isin(plans[firsts], self._plans)]
        moved = np.r_[rows[plans[rows] == self._plans[rows]], unclaimed]
        self.own[moved], self._plans[moved] = visited[moved], plans[moved]


def _weighted(F: Array, weights: Array, front: Array) -> Array:
    """The augmented Chebyshev distance from the front's ideal point."""
    ideal = front.min(axis=0)
    scale = np.maximum(np.ptp(front, axis=0), 0.01 * np.abs(ideal) + 1e-9)
    # By objective, since numpy is slow along so short an axis.
    terms = [(F[..., k] - ideal[k]) / scale[k] * weights[..., k] for k in range(len(ideal))]
    return np.asarray(reduce(np.maximum, terms) + 0.3 * sum(terms))
