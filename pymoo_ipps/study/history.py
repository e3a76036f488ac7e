"""Every change of a run's front, stored as the points that came and those that went.

Nothing is thinned: how much a change matters depends on the scale, which may follow from runs that
are yet to come.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.run.runner import Progress
from pymoo_ipps.study.indicators import Front

_Points = list[tuple[float, ...]]  # sorted


class Snapshot(NamedTuple):
    """The front ``F`` that a run held after so many seconds and evaluations."""

    seconds: float
    evaluations: int
    F: Front


class Recorder:
    """Takes down a run's history. ``last`` is the latest progress, with or without a change."""

    def __init__(self) -> None:
        self.last = self._changed = Progress(0, 0, 0, 0.0, np.zeros((0, 0)))
        self._lines: list[dict[str, Any]] = []
        self._written: _Points = []

    def add(self, progress: Progress) -> None:
        """The run's callback."""
        self.last, before = progress, self._changed.F
        if (len(before) or len(progress.F)) and not np.array_equal(before, progress.F):
            if len(before) or self._lines:
                self._write(self._changed)
            self._changed = progress

    def lines(self, final: Front) -> list[dict[str, Any]]:
        """End the history. Its last change leads to the front as the result gives it."""
        self._write((self._changed if len(self._changed.F) else self.last)._replace(F=final))
        return self._lines

    def _write(self, progress: Progress) -> None:
        old, new = self._written, set(map(tuple, progress.F.tolist()))
        dropped = [row for row, point in enumerate(old) if point not in new]
        self._lines.append(used(progress) | {"drop": dropped, "add": sorted(new.difference(old))})
        self._written = sorted(new)


def used(progress: Progress) -> dict[str, Any]:
    """The seconds and evaluations so far, as they are stored."""
    return {"seconds": round(progress.seconds, 4), "evaluations": int(progress.evaluations)}


def snapshots(lines: Iterable[Mapping[str, Any]]) -> Iterator[Snapshot]:
    """The fronts that a stored history stands for."""
    F = np.zeros((0, 0))
    for line in lines:
        if "front" in line:  # as release 1.0.0 wrote it
            F = np.array(line["front"], float)
        else:
            F = np.delete(F, line["drop"], axis=0)
            if line["add"]:
                F = np.vstack([F, line["add"]]) if len(F) else np.array(line["add"], float)
                F = F[np.lexsort(F.T[::-1])]
        yield Snapshot(line["seconds"], line["evaluations"], F)
