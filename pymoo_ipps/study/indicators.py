"""Quality indicators of fronts, all on one scale for an instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from pymoo_ipps.pareto import nondominated

Front = NDArray[np.float64]

INDICATORS = ("hv", "igd", "igd_plus", "gd", "epsilon", "spacing", "spread")
MAXIMISED = ("hv",)
NAMES = {
    "hv": "Hypervolume",
    "igd": "IGD",
    "igd_plus": "IGD+",
    "gd": "GD",
    "epsilon": "Additive epsilon",
    "spacing": "Spacing",
    "spread": "Spread",
    "coverage": "C metric",
    "value": "Objective value",
    "seconds": "Run time",
}
MANY_OBJECTIVES = 9  # from here on, one exact hypervolume takes seconds to hours
_MARGIN, _SAMPLES = 0.1, 2**16


def name_of(indicator: str, n_objectives: int) -> str:
    """How tables and figures call an indicator."""
    is_estimated = indicator == "hv" and n_objectives >= MANY_OBJECTIVES
    return NAMES.get(indicator, indicator) + " (estimated)" * is_estimated


def has_range(F: Front) -> NDArray[np.bool_]:
    """For each objective, whether its values differ by more than the last bits of a sum."""
    return np.asarray(np.ptp(F, axis=0) > 1e-15 * np.abs(F.max(axis=0)))


def slack_of(F: Front) -> Front:
    """How far each objective may be off in a file: six decimals, or less for small values."""
    size = np.abs(F).max(axis=0)
    return np.asarray(1e-6 * np.minimum(size, 1) + 1e-15 * size)


def coverage(A: Front, B: Front) -> float:
    """Zitzler and Thiele's C(A, B): the share of the front B that A matches or dominates."""
    if not len(A) or not len(B):
        return float(len(A) > 0)
    B = B[nondominated(B)]
    return 1 - float((nondominated(np.vstack([A, B])) >= len(A)).sum()) / len(B)


def spacing(F: Front, reference: Front) -> float | None:
    """Schott's: the standard deviation of the city-block distances to the nearest neighbour."""
    return float(KDTree(F).query(F, 2, p=1)[0][:, 1].std()) if len(F) > 1 else None


def spread(F: Front, reference: Front) -> float:
    """Deb's Δ. With three or more objectives, nearest neighbours stand for the next points."""
    tree = KDTree(F)
    if F.shape[1] == 2:
        F, ends = F[np.argsort(F[:, 0])], reference[reference.argmin(axis=0)]
        gaps = np.linalg.norm(np.diff(F, axis=0), axis=1)
        missed = np.linalg.norm(F[[0, -1]] - ends, axis=1).sum()
    else:
        gaps = tree.query(F, 2)[0][:, 1] if len(F) > 1 else np.zeros(0)
        missed = tree.query(reference[reference.argmax(axis=0)])[0].sum()
    uneven = np.abs(gaps - gaps.mean()).sum() if len(gaps) else 0
    return float((missed + uneven) / (missed + gaps.sum())) if missed + uneven else 0.0


# Functions of a normalised front and the normalised reference front.
_DISTANCES: dict[str, Callable[[Front, Front], float | None]] = {
    "igd": lambda F, reference: moocore.igd(F, ref=reference),
    "igd_plus": lambda F, reference: moocore.igd_plus(F, ref=reference),
    "gd": lambda F, reference: moocore.igd(reference, ref=F),
    "epsilon": lambda F, reference: moocore.epsilon_additive(F, ref=reference),
    "spacing": spacing,
    "spread": spread,
}


@dataclass(frozen=True)
class Scale:
    """What all runs on an instance are measured against, in the objectives' own units.

    Attributes
    ----------
    kind
        Where the reference front is from: ``"proven"``, ``"best known"``, ``"given"``, or
        ``"union"`` for the non-dominated points of all runs.
    front
        The reference front.
    ideal, nadir
        The values that become 0 and 1. An objective in which they are equal is only shifted.
    by
        What they are the extremes of: the ``"reference"`` front alone, or that and the final
        fronts of all ``"runs"``; or they are ``"fixed"`` by another study. Where a reference front
        alone has no range, the nadir lies above the ideal by the ideal's own size, or by 1 if that
        is 0.
    """

    kind: str
    front: Front
    ideal: Front
    nadir: Front
    by: str = "runs"

    @classmethod
    def of(
        cls, fronts: Sequence[Front], kind: str, reference: Front | None, by: str = "runs"
    ) -> "Scale | None":
        """The scale for these fronts; None if there is not a single point."""
        parts = [F for F in (*fronts, reference) if F is not None and len(F)]
        if not parts:
            return None
        points = np.vstack(parts)
        front = points if reference is None else reference
        front = front[nondominated(front)]
        if by == "runs" or reference is None:
            return cls(kind, front, points.min(axis=0), points.max(axis=0))
        ideal, size = front.min(axis=0), np.abs(front[0])
        nadir = np.where(has_range(front), front.max(axis=0), ideal + np.where(size, size, 1))
        return cls(kind, front, ideal, nadir, by)

    @property
    def origin(self) -> str:
        """The `kind` as tables and figures word it."""
        return "best known, not proven" if self.kind == "best known" else self.kind

    @property
    def varies(self) -> NDArray[np.bool_]:
        """For each objective, whether ideal and nadir differ."""
        return has_range(np.array([self.ideal, self.nadir]))

    @cached_property
    def _span(self) -> Front:
        return np.where(self.varies, self.nadir - self.ideal, 1.0)

    @property
    def point(self) -> Front:
        """The hypervolume's reference point, which is 1.1 in each normalised objective."""
        return self.ideal + (1 + _MARGIN) * self._span

    @property
    def is_estimated(self) -> bool:
        """Whether hypervolumes are estimates, as they are with nine or more objectives."""
        return len(self.ideal) >= MANY_OBJECTIVES

    def normalised(self, F: Front) -> Front:
        """Objective values, with the ideal at 0 and the nadir at 1."""
        return (F - self.ideal) / self._span

    def _for_moocore(self, F: Front) -> Front:
        # It wants two objectives, and a constant one changes no distance.
        F = self.normalised(F)
        return F if F.shape[1] > 1 else np.pad(F, ((0, 0), (0, 1)))

    def hypervolume(self, F: Front, samples: int = _SAMPLES) -> float:
        """The normalised hypervolume of a front. An estimate takes so many fixed directions."""
        if not len(F):
            return 0.0
        point = [1 + _MARGIN] * F.shape[1] if F.shape[1] > 1 else [1 + _MARGIN, 1]
        if self.is_estimated:
            return float(moocore.hv_approx(self.normalised(F), point, nsamples=samples))
        return float(moocore.hypervolume(self._for_moocore(F), ref=point))

    def indicator(self, name: str, F: Front) -> float | None:
        """One of `INDICATORS`, for a front that has a point. One point has no spacing."""
        if name == "hv":
            value: float | None = self.hypervolume(F)
        else:
            value = _DISTANCES[name](self._for_moocore(F), self._for_moocore(self.front))
        # Rounded, so that equal fronts tie in the tests whatever the order of summation.
        return None if value is None else round(float(value), 12)

    def measure(self, F: Front) -> dict[str, float | None]:
        """All indicators of a front that has a point."""
        return {name: self.indicator(name, F) for name in INDICATORS}


# A run without a feasible schedule gets the worst value that there is.
NOTHING_FOUND = dict.fromkeys(INDICATORS, inf) | {"hv": 0.0, "spacing": None, "spread": None}
