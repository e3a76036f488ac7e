"""Quality indicators of fronts, all on one scale for an instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.indicators.spacing import SpacingIndicator

from pymoo_ipps.pareto import nondominated

Front = NDArray[np.float64]

INDICATORS = ("hv", "igd", "igd_plus", "gd", "epsilon", "spacing")
MAXIMISED = ("hv",)
NAMES = {
    "hv": "Hypervolume",
    "igd": "IGD",
    "igd_plus": "IGD+",
    "gd": "GD",
    "epsilon": "Additive epsilon",
    "spacing": "Spacing",
    "value": "Objective value",
    "seconds": "Run time",
}
_MARGIN = 0.1


def has_range(F: Front) -> NDArray[np.bool_]:
    """For each objective, whether its values differ by more than the last bits of a sum."""
    return np.asarray(np.ptp(F, axis=0) > 1e-15 * np.abs(F.max(axis=0)))


def slack_of(F: Front) -> Front:
    """How far each objective may be off in a file: six decimals, or less for small values."""
    size = np.abs(F).max(axis=0)
    return np.asarray(1e-6 * np.minimum(size, 1) + 1e-15 * size)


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
        fronts of all ``"runs"``. Where a reference front alone has no range, the nadir lies above
        the ideal by the ideal's own size, or by 1 if that is 0.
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

    def _normalised(self, F: Front) -> Front:
        scaled = (F - self.ideal) / self._span
        # moocore wants two objectives, and a constant one changes no distance.
        return scaled if F.shape[1] > 1 else np.hstack([scaled, np.zeros_like(scaled)])

    def hypervolume(self, F: Front) -> float:
        """The normalised hypervolume of a front."""
        if not len(F):
            return 0.0
        point = [1 + _MARGIN] * F.shape[1] if F.shape[1] > 1 else [1 + _MARGIN, 1]
        return float(moocore.hypervolume(self._normalised(F), ref=point))

    def measure(self, F: Front) -> dict[str, float | None]:
        """All indicators of a front that has a point. One point has no spacing."""
        found, wanted = self._normalised(F), self._normalised(self.front)
        values = {
            "hv": self.hypervolume(F),
            "igd": moocore.igd(found, ref=wanted),
            "igd_plus": moocore.igd_plus(found, ref=wanted),
            "gd": moocore.igd(wanted, ref=found),
            "epsilon": moocore.epsilon_additive(found, ref=wanted),
            "spacing": SpacingIndicator().do(found) if len(F) > 1 else None,
        }
        # Rounded, so that equal fronts tie in the tests whatever the order of summation.
        return {k: None if v is None else round(float(v), 12) for k, v in values.items()}


# A run without a feasible schedule gets the worst value that there is.
NOTHING_FOUND = dict.fromkeys(INDICATORS, inf) | {"hv": 0.0, "spacing": None}
