"""The data behind the page's front and charts: one shop and some of its schedules."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from pymoo_ipps.formats.schedule_table import HEADER, schedule_columns
from pymoo_ipps.formats.spreadsheet import csv_text
from pymoo_ipps.plots.colours import fill_colours
from pymoo_ipps.plots.front import objective_label
from pymoo_ipps.plots.timeline import downtime_within, require_known_names, time_window
from pymoo_ipps.shop import Instance, Schedule
from pymoo_ipps.shop.limits import TOLERANCE

_TEXT_COLUMNS = HEADER.index("start")


class Point(NamedTuple):
    """A schedule on the front: its series (an algorithm, in a study) and what it is called."""

    series: str
    name: str
    schedule: Schedule


def explorer_data(
    shop: Instance,
    points: Sequence[Point],
    knee: int,
    colours: Mapping[str, str],
    replanned_at: float | None = None,
) -> dict[str, Any]:
    """Pack the points for the page, which selects ``points[knee]`` at first.

    A schedule is its table's cells in one flat list, each text as a position in ``texts``.
    """
    schedules = [point.schedule for point in points]
    for schedule in schedules:
        require_known_names(schedule)
    objectives = list(schedules[0].objectives)
    marks = [job.due for job in shop.jobs if job.due is not None]
    marks += [] if replanned_at is None else [replanned_at]
    windows = [time_window([schedule], marks) for schedule in schedules]
    widest = min(begin for begin, _ in windows), max(end for _, end in windows)
    texts: dict[object, int] = defaultdict(count().__next__)

    def cells(schedule: Schedule) -> list[object]:
        columns, width = schedule_columns(schedule), len(HEADER)
        flat: list[object] = [None] * (width * len(columns[0]))
        for k, column in enumerate(columns):
            flat[k::width] = map(texts.__getitem__, column) if k < _TEXT_COLUMNS else column
        return flat

    solutions = [
        {
            "series": series,
            "name": name,
            "values": [float(schedule.objectives[objective]) for objective in objectives],
            "window": list(map(float, window)),
            "cells": cells(schedule),
        }
        for (series, name, schedule), window in zip(points, windows, strict=True)
    ]
    job_fills = fill_colours(job.id for job in shop.jobs)
    machine_fills = fill_colours(machine.id for machine in shop.machines)
    return {
        "objectives": [objective_label(name) for name in objectives],
        "series": [{"name": name, "colour": colour} for name, colour in colours.items()],
        "solutions": solutions,
        "knee": knee,
        "reference": None,
        "replannedAt": replanned_at,
        "tolerance": TOLERANCE,
        "columns": HEADER,
        "textColumns": _TEXT_COLUMNS,
        "texts": list(texts),
        # Quoted and guarded here, so that the download is what the library itself would write.
        "csvTexts": [csv_text(["0"], [[text, 0]])[3:-4] for text in texts],
        "machines": [
            {
                "name": machine.id,
                "colour": machine_fills[machine.id],
                "downtime": [[float(a), float(b)] for a, b in downtime_within(machine, widest)],
            }
            for machine in shop.machines
        ],
        "jobs": [
            {
                "name": job.id,
                "colour": job_fills[job.id],
                "release": float(job.release),
                "due": None if job.due is None else float(job.due),
                "weight": float(job.weight),
            }
            for job in shop.jobs
        ],
    }
