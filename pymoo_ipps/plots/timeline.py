"""The frame of a chart with a row for each machine, job or worker, and time to the right."""

import math
from collections.abc import Iterable, Sequence
from operator import sub
from typing import Any, TypeAlias

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pymoo_ipps.plots.canvas import light_frame
from pymoo_ipps.plots.lettering import lettering, plain
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.details import UNCERTAIN, records
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.schedule import time_of

Legend: TypeAlias = list[tuple[str, Artist]]

BAR = 0.7
MOST_ROW_NAMES = 80


def require_known_names(schedule: Schedule) -> None:
    """Raise InputError if the schedule, as one from a file may, names what its shop lacks."""
    shop = schedule.instance
    workers = all_workers(shop) if any(schedule._columns.worker) else []
    for kind, parts in (("job", shop.jobs), ("machine", shop.machines), ("worker", workers)):
        used = set(getattr(schedule._columns, kind)) - {None}
        if unknown := used - {part.id for part in parts}:
            raise InputError(
                *(f"unknown {kind} {name!r} in a schedule" for name in sorted(unknown))
            )


def height_for(rows: float, each: float = 0.36) -> float:
    """The height in inches of a chart with so many rows."""
    return min(max(1.3 + each * rows, 2.8), 15)


def width_for(*schedules: Schedule) -> float:
    """The width in inches: more where a typical operation is a small part of the whole."""
    lengths = sorted(time_of(s.instance, row) for s in schedules for row in s.operations)
    typical = lengths[len(lengths) // 2] if lengths else 0
    begin, end = time_window(schedules)
    # A plant's rules add marks, and so a column to the legend.
    least = 11 if any(s.instance._plant_rules for s in schedules) else 9
    return min(max(2 + 0.36 * (end - begin) / typical, least), 16) if typical else least


def room_for(names: Iterable[str]) -> float:
    """The further width in inches that long names take beside a chart."""
    return 0.08 * min(max(max(map(len, names), default=0) - 8, 0), 40)


def dates_of(shop: Instance) -> list[float]:
    """The jobs' due dates and deadlines."""
    return [date for job in shop.jobs for date in (job.due, job.deadline) if date is not None]


def first_begin(schedule: Schedule) -> float:
    """When the first set-up, change or operation begins."""
    if schedule.instance._plant_rules:
        return min((step.setup_begin for step in schedule.steps), default=0)
    return min(map(sub, schedule._columns.start, schedule._changes), default=0)  # makes no objects


def time_window(schedules: Sequence[Schedule], marks: Iterable[float] = ()) -> tuple[float, float]:
    """The times to show: all work, and those marks that lie not far beyond it."""
    first = min(map(first_begin, schedules))
    ends = (max(row["end"]) for one in schedules for n in UNCERTAIN for row in records(one, n))
    last = max([*(schedule.makespan for schedule in schedules), *ends])
    begin = first if first > last / 2 else 0
    length = last - begin or 1
    end = max([begin + length, *(mark for mark in marks if mark <= last + length / 4)])
    return begin, end + length / 50


def name_rows(ax: Axes, names: Sequence[str], middles: Sequence[float] = ()) -> None:
    """Name the rows from the top down, by default at 0, 1, 2, ...; of very many, every so many."""
    rows = range(0, len(names), math.ceil(len(names) / MOST_ROW_NAMES) or 1)
    labels = [plain(names[row], 32) for row in rows]
    size: dict[str, Any] = {"fontsize": "small"} if len(rows) > 30 else {}
    ax.set_yticks(
        [middles[row] for row in rows] if middles else rows, labels, **lettering(*labels), **size
    )
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    light_frame(ax, grid="x")
