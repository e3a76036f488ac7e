"""Non-dominated sets of objective vectors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

MOST_POINTS, _MOST_OPERATIONS = 5_000, 20_000_000  # of a front, and in all of its schedules


def most_points(n_operations: int, wanted: int = MOST_POINTS) -> int:
    """The size beyond which a front is thinned, so that its result still fits in memory."""
    return min(wanted, _MOST_OPERATIONS // max(1, n_operations))


def nondominated(F: NDArray[np.float64]) -> NDArray[np.intp]:
    """The rows that no other beats, the first of equal ones only, sorted by their values."""
    _, distinct = np.unique(F, axis=0, return_index=True)
    if F.shape[1] == 1 or len(distinct) < 2:
        return distinct[:1]
    return distinct[moocore.is_nondominated(F[distinct])]


def best_rows(F: NDArray[np.float64], violation: NDArray[np.float64]) -> NDArray[np.intp]:
    """The non-dominated rows among those that break the constraints least."""
    least = np.flatnonzero(violation == violation.min())
    return least[nondominated(F[least])]


def crowding(F: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each row's crowding distance; infinite at the ends of the front."""
    # Imported late: it brings in much of scipy.
    from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

    with np.errstate(invalid="ignore"):
        return np.asarray(calc_crowding_distance(F))


def thin(F: NDArray[np.float64], size: int) -> NDArray[np.intp]:
    """At most ``size`` rows, after dropping the most crowded a few at a time."""
    kept = np.arange(len(F))
    while (excess := len(kept) - size) > 0:
        kept = np.delete(kept, np.argsort(crowding(F[kept]), kind="stable")[: 1 + excess // 8])
    return kept


def violation_of(G: NDArray[np.float64], H: NDArray[np.float64] | None = None) -> NDArray[Any]:
    """By how much each row breaks its constraints, as pymoo sums it."""
    unequal = 0 if H is None else np.maximum(np.abs(H) - 1e-4, 0).sum(axis=1)
    return np.asarray(np.maximum(G, 0).sum(axis=1) + unequal)


@dataclass
class Scored:
    """Rows of X with their objective values and their violation of the constraints."""

    X: NDArray[Any]
    F: NDArray[np.float64]
    violation: NDArray[np.float64]

    @staticmethod
    def joined(parts: Sequence["Scored"]) -> "Scored":
        """The rows of all the parts."""
        return Scored(
            *map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
        )

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Any) -> "Scored":
        return Scored(self.X[rows], self.F[rows], self.violation[rows])

    def __setitem__(self, rows: Any, other: "Scored") -> None:
        self.X[rows], self.F[rows], self.violation[rows] = other.X, other.F, other.violation

    def beats(self, other: "Scored") -> NDArray[np.bool_]:
        """Row by row: whether it breaks the constraints less, or as much and dominates."""
        dominates = (self.F <= other.F).all(axis=1) & (self.F < other.F).any(axis=1)
        tied = self.violation == other.violation
        return np.where(tied, dominates, self.violation < other.violation)

    def front(self, most: int | None = None) -> "Scored":
        """The non-dominated rows among those that break the constraints least; thinned to fit."""
        if not len(self):
            return self
        rows = best_rows(self.F, self.violation)
        return self[rows if most is None else rows[thin(self.F[rows], most)]]
