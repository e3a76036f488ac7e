"""The ε-constraint method, as bookkeeping on whole numbers. One objective is its simplest case.

A corner is a vector of caps. Schedules better than the known points would lie under the corners
between those points, and every solve shows that some corner has nothing under it. The front is
proven once all its corners are empty, in whatever order and however often solves were cut short.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pymoo_ipps.shop import ScheduledOperation

Point: TypeAlias = tuple[int, ...]
Corner: TypeAlias = tuple[float, ...]


class Query(NamedTuple):
    """Minimise the objective at index ``target`` within the caps, which a known point keeps."""

    target: int
    caps: Corner
    incumbent: Point | None


def covers(corner: Sequence[float], point: Sequence[float]) -> bool:
    """Whether the point is nowhere above the corner."""
    return all(value <= cap for value, cap in zip(point, corner, strict=True))


class FrontSearch:
    """What is known of one front.

    Attributes
    ----------
    points
        The non-dominated points so far, each with its schedule.
    """

    def __init__(self, n_obj: int) -> None:
        self.n_obj = n_obj
        self.points: dict[Point, Sequence[ScheduledOperation]] = {}
        # No objective is ever negative.
        self._empty: list[Corner] = [self._corner(k, -1) for k in range(n_obj)]
        self._tries: Counter[Corner] = Counter()

    def _corner(self, index: int, cap: float) -> Corner:
        return tuple(cap if k == index else math.inf for k in range(self.n_obj))

    def add(self, point: Point, rows: Sequence[ScheduledOperation]) -> bool:
        """Take a schedule in, and tell whether it is a new point of the front so far."""
        if any(covers(point, known) for known in self.points):
            return False
        self.points = {p: r for p, r in self.points.items() if not covers(p, point)}
        self.points[point] = rows
        return True

    def learn(self, query: Query, bound: float) -> None:
        """Take in that nothing within the query's caps is below the bound."""
        caps = list(query.caps)
        caps[query.target] = min(caps[query.target], bound - 1)
        if not self._is_empty(caps):
            self._empty = [known for known in self._empty if not covers(caps, known)]
            self._empty.append(tuple(caps))

    def _is_empty(self, corner: Sequence[float]) -> bool:
        return any(covers(empty, corner) for empty in self._empty)

    @property
    def is_contradicted(self) -> bool:
        """Whether a known schedule lies where a solver has claimed that there is none."""
        return any(map(self._is_empty, self.points))

    @property
    def bound(self) -> float:
        """With one objective, the least value that is not ruled out."""
        return max(corner[0] for corner in self._empty) + 1

    def open_corners(self, points: Iterable[Point] | None = None) -> list[Corner]:
        """Where schedules that beat or extend the points, by default our own, may still be."""
        ordered = sorted(self.points if points is None else points)
        corners = [self._corner(0, ordered[0][0] - 1 if ordered else math.inf)]
        if ordered and self.n_obj == 2:
            corners.append(self._corner(1, ordered[-1][1] - 1))
            corners += [(right[0] - 1, left[1] - 1) for left, right in pairwise(ordered)]
        return [corner for corner in corners if not self._is_empty(corner)]

    def next_query(self) -> tuple[Query, float]:
        """The most useful solve, and its share of the time that is left.

        The two ends come first, then the widest gap, which is first cut in the middle. So a run
        that is stopped early has a spread of points.
        """
        corners = self.open_corners()
        corner = min(corners, key=lambda corner: (self._tries[corner], -self._room(corner)))
        fresh = not self._tries[corner]
        self._tries[corner] += 1
        share = 1 / (len(corners) + (2 if fresh and self.n_obj == 2 else 0))
        if not self.points:
            return Query(0, corner, None), share
        if corner[0] == math.inf:
            point = max(self.points)
            return Query(1, self._corner(1, point[1]), point), share
        point = min(point for point in self.points if point[0] > corner[0])
        caps: Corner = (point[0], *corner[1:])
        if fresh and self.n_obj == 2 and 4 <= corner[1] - point[1] < math.inf:
            caps = (point[0], (corner[1] + point[1]) // 2)
        return Query(0, caps, point), share

    def _room(self, corner: Corner) -> float:
        if math.inf in corner or self.n_obj == 1:
            return math.inf
        left = max(point for point in self.points if point[0] <= corner[0])
        right = min(point for point in self.points if point[0] > corner[0])
        return (right[0] - left[0]) * (left[1] - right[1])
