"""The pieces of a chart with a row for each machine or job, and time to the right."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import sub
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from pymoo_ipps.plots.canvas import light_frame
from pymoo_ipps.plots.colours import CHANGE, INK
from pymoo_ipps.plots.lettering import FittedLabels, lettering, plain
from pymoo_ipps.shop import InputError, Machine, Schedule, ScheduledOperation

Span: TypeAlias = tuple[float, float, float]  # begin, end, row
Legend: TypeAlias = list[tuple[str, Artist]]

BAR = 0.7
MOST_ROW_NAMES = 80
_DOWN: dict[str, Any] = {"facecolor": "#0000000d", "edgecolor": "#8a8a8a", "hatch": "/////"}


def require_known_names(schedule: Schedule) -> None:
    """Raise InputError if the schedule, as one from a file may, names what its shop lacks."""
    shop = schedule.instance
    for kind, parts in (("job", shop.jobs), ("machine", shop.machines)):
        used = set(getattr(schedule._columns, kind))
        if unknown := used - {part.id for part in parts}:
            raise InputError(
                *(f"unknown {kind} {name!r} in a schedule" for name in sorted(unknown))
            )


def height_for(rows: int, each: float = 0.36) -> float:
    """The height in inches of a chart with so many rows."""
    return min(max(1.3 + each * rows, 2.8), 15)


def width_for(*schedules: Schedule) -> float:
    """The width in inches: more where a typical operation is a small part of the whole."""
    lengths = sorted(row.end - row.start for s in schedules for row in s.operations)
    typical = lengths[len(lengths) // 2] if lengths else 0
    begin, end = time_window(schedules)
    return min(max(2 + 0.36 * (end - begin) / typical, 9), 16) if typical else 9


def room_for(names: Iterable[str]) -> float:
    """The further width in inches that long names take beside a chart."""
    return 0.08 * min(max(max(map(len, names)) - 8, 0), 40)


def time_window(schedules: Sequence[Schedule], marks: Iterable[float] = ()) -> tuple[float, float]:
    """The times to show: all work, and those marks that lie not far beyond it."""
    first = min(chain(*(map(sub, s._columns.start, s._changes) for s in schedules)), default=0)
    last = max(schedule.makespan for schedule in schedules)
    begin = first if first > last / 2 else 0
    length = last - begin or 1
    end = max([begin + length, *(mark for mark in marks if mark <= last + length / 4)])
    return begin, end + length / 50


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Name the rows from the top down; of very many, every so many."""
    rows = range(0, len(names), math.ceil(len(names) / MOST_ROW_NAMES))
    labels = [plain(names[row], 32) for row in rows]
    size: dict[str, Any] = {"fontsize": "small"} if len(rows) > 30 else {}
    ax.set_yticks(rows, labels, **lettering(*labels), **size)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    light_frame(ax, grid="x")


def draw_spans(ax: Axes, spans: Iterable[Span], height: float, label: str, **style: Any) -> None:
    """Draw all spans as one collection, which stays quick with thousands."""
    a, b, y = np.array(list(spans), float).reshape(-1, 3).T
    low, high = y - height / 2, y + height / 2
    corners: Any = np.column_stack([a, low, b, low, b, high, a, high]).reshape(-1, 4, 2)
    ax.add_collection(PolyCollection(corners, label=f"_{label}", **style), autolim=False)


def draw_operations(
    ax: Axes,
    placed: Sequence[tuple[ScheduledOperation, int]],
    colours: Sequence[str],
    names: Sequence[str],
) -> None:
    """Draw a bar for each operation in its row, with its name and id where they fit."""
    spans = [(row.start, row.end, y) for row, y in placed]
    # An operation of no duration is all outline.
    edge = 0.4 if len(spans) <= 1000 else 0.1
    widths = [edge if end > start else 1.2 for start, end, _ in spans]
    draw_spans(
        ax, spans, BAR, "operations", facecolors=colours, edgecolor=INK, linewidths=widths, zorder=3
    )
    boxes = []
    for (row, y), name in zip(placed, names, strict=True):
        whole, step = plain(name), plain(row.operation)
        wordings = f"{whole}\n{step}", f"{whole} {step}", whole, plain(name, 8)
        boxes.append((row.start, row.end, y, wordings))
    ax.add_artist(FittedLabels(boxes, BAR))


def draw_changes(ax: Axes, schedule: Schedule, rows: dict[str, int], by: str) -> Legend:
    """Draw the change time before each operation."""
    spans = [
        (step.row.start - step.change, step.row.start, rows[getattr(step.row, by)])
        for step in schedule.steps
        if step.change
    ]
    draw_spans(ax, spans, BAR * 0.6, "changes", facecolor=CHANGE, linewidth=0, zorder=2)
    return [("change", Patch(facecolor=CHANGE))] if spans else []


def downtime_within(machine: Machine, window: tuple[float, float]) -> list[tuple[float, float]]:
    """When the machine is down or not yet available, cut to the window."""
    spans = [(0, machine.available), *machine.downtime]
    merged: list[tuple[float, float]] = []
    for begin, end in sorted((max(a, window[0]), min(b, window[1])) for a, b in spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif begin < end:
            merged.append((begin, end))
    return merged


def draw_downtime(ax: Axes, machines: Iterable[tuple[int, Machine]]) -> Legend:
    """Hatch each machine's downtime in its row, as far as the axes reach."""
    spans = [(*span, y) for y, each in machines for span in downtime_within(each, ax.get_xlim())]
    draw_spans(ax, spans, 0.92, "downtime", linewidth=0, zorder=4, **_DOWN)
    return [("downtime", Patch(linewidth=0, **_DOWN))] if spans else []
