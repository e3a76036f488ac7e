"""The data behind the page's front and charts: one shop and some of its schedules."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import count
from typing import Any, NamedTuple

from pymoo_ipps.formats.schedule_table import (
    HEADER,
    dated_headings,
    further_columns,
    schedule_columns,
)
from pymoo_ipps.formats.spreadsheet import csv_text
from pymoo_ipps.plots.closed_hours import ClosedHours
from pymoo_ipps.plots.colours import fill_colours
from pymoo_ipps.plots.front import objective_label, one_point_sentence
from pymoo_ipps.plots.power import power_profile
from pymoo_ipps.plots.rows import downtime_within, lanes_of, workers_by_name
from pymoo_ipps.plots.time_axis import TICK_STEPS, time_title
from pymoo_ipps.plots.timeline import dates_of, require_known_names, time_window
from pymoo_ipps.plots.utilisation import has_hours, open_times
from pymoo_ipps.plots.variants import drives, end_ranges, price_shades
from pymoo_ipps.replan.changes import changes
from pymoo_ipps.shop import Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.clock import IN_TIME, date_at, origin_of
from pymoo_ipps.shop.critical_chain import causes_of, critical_chain, critical_trips
from pymoo_ipps.shop.details import operation_notes, station_of
from pymoo_ipps.shop.explanation import Explanation
from pymoo_ipps.shop.limits import TOLERANCE
from pymoo_ipps.shop.open_time import Span
from pymoo_ipps.shop.power import has_power, power_of
from pymoo_ipps.shop.rules import assembly, calendars, unlimited
from pymoo_ipps.shop.steps import tidy

_TEXT_COLUMNS = {*HEADER[: HEADER.index("start")], "worker"}
_MOST_EXPLAINED = 50_000  # operations in all schedules, so that a large page is written quickly
_DRIVE = ("vehicle", "job", "from", "to", "start", "end", "empty")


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
    replaced: Sequence[ScheduledOperation] | None = None,
) -> dict[str, Any]:
    """Pack the points for the page, which selects ``points[knee]`` at first.

    A schedule is its table's cells in one flat list, each text as a position in ``texts``.
    The first ``csvColumns`` of the ``columns`` are those of the download. ``replaced`` are the rows
    that the last replanning has planned anew.
    """
    schedules = [point.schedule for point in points]
    for schedule in schedules:
        require_known_names(schedule)
    objectives = list(schedules[0].objectives)
    marks = dates_of(shop) + ([] if replanned_at is None else [replanned_at])
    marks += [max(row.end for row in replaced)] if replaced else []
    windows = [time_window([schedule], marks) for schedule in schedules]
    widest = min(begin for begin, _ in windows), max(end for _, end in windows)
    texts: dict[object, int] = defaultdict(count().__next__)
    closed, is_powered = ClosedHours(shop, widest), has_power(shop)

    is_explained = len(schedules) * shop.n_operations <= _MOST_EXPLAINED

    def cells(schedule: Schedule) -> list[object]:
        columns = _columns(schedule, is_powered)
        flat: list[object] = [None] * (len(columns) * len(columns["job"]))
        for k, (name, column) in enumerate(columns.items()):
            is_text = name in _TEXT_COLUMNS
            flat[k :: len(columns)] = map(texts.__getitem__, column) if is_text else column
        return flat

    solutions = [
        {
            "series": series,
            "name": name,
            "values": [float(schedule.objectives[objective]) for objective in objectives],
            "window": list(map(float, window)),
            "cells": cells(schedule),
            "power": _power(schedule, closed) if is_powered else None,
            "open": list(map(tidy, open_times(schedule).values())),
            "trips": _trips_of_parts(schedule),
            **_critical(schedule),
            "shares": _shares(schedule, replanned_at) if is_explained else None,
            "changes": None if replaced is None else _changes(schedule, replaced, replanned_at),
            **_of_variant(schedule, window),
        }
        for (series, name, schedule), window in zip(points, windows, strict=True)
    ]
    columns = list(_columns(schedules[0], is_powered))
    places = {name: k for k, name in enumerate(closed.by_calendar)}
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
        "onePoint": one_point_sentence(len(objectives)),
        "timeTitle": time_title(shop, widest),
        "unit": shop.clock and shop.clock.unit,
        "inTime": [objective_label(name) for name in IN_TIME],
        "clock": _clock(shop, widest),
        "hasHours": has_hours(shop),
        "columns": columns,
        "isText": [name in _TEXT_COLUMNS for name in columns],
        "csvColumns": len(HEADER) + len(further_columns(schedules[0])),
        "csvDates": dated_headings(shop),
        "texts": list(texts),
        # Quoted and guarded here, so that the download is what the library itself would write.
        "csvTexts": [csv_text(["0"], [[text, 0]])[3:-4] for text in texts],
        "machines": [
            {
                "name": machine.id,
                "colour": machine_fills[machine.id],
                "downtime": _floats(downtime_within(machine, widest)),
                "unlimited": machine.unlimited,
                "calendar": places.get(closed.hours(machine.id)),
            }
            for machine in shop.machines
        ],
        "workers": [
            {
                "name": worker.id,
                "downtime": _floats(downtime_within(worker, widest)),
                "calendar": places.get(closed.hours(None, worker.id)),
                "calendarWith": [
                    places.get(closed.hours(m.id, worker.id))
                    for m in shop.machines
                    if worker.calendar
                ],
            }
            for worker in workers_by_name(shop)
        ],
        "closed": list(map(_floats, closed.by_calendar.values())),
        "shopClosed": _floats(closed.of_shop()),
        "manyShifts": closed.are_many,
        "tooManyShifts": bool(closed.too_fine),
        "jobs": [
            {
                "name": job.id,
                "colour": job_fills[job.id],
                "release": float(job.release),
                "due": None if job.due is None else float(job.due),
                "weight": float(job.weight),
                "deadline": None if job.deadline is None else float(job.deadline),
                "parts": list(job.after),
                "captions": [
                    (op.id, shop._captions[job.id, op.id])
                    for op in job.operations
                    if op.description
                ],
            }
            for job in shop.jobs
        ],
    }


def _clock(shop: Instance, window: Span) -> dict[str, Any] | None:
    """Time 0 in seconds from 1970 on the wall clock, which the page treats as UTC."""
    if (origin := origin_of(shop.clock)) is None:
        return None
    zero = (origin[0] - datetime(1970, 1, 1)).total_seconds()
    steps = TICK_STEPS if date_at(shop.clock, window[1]) else ()
    return {"zero": zero, "seconds": origin[1], "steps": steps}


def _columns(schedule: Schedule, is_powered: bool) -> dict[str, Sequence[object]]:
    """The schedule's table, and then what the page could not work out without the shop's rules."""
    shop = schedule.instance
    columns = dict(zip(HEADER, schedule_columns(schedule), strict=True)) | further_columns(schedule)
    if calendars.NAME in shop._plant_rules:
        columns["time"] = [tidy(option.time) for _, option in schedule._used]
        columns["changeBegin"] = [tidy(step.change_begin) for step in schedule.steps]
        columns["setupBegin"] = [tidy(step.setup_begin) for step in schedule.steps]
    if unlimited.NAME in shop._plant_rules:
        columns["lane"] = lanes_of(schedule)
    if is_powered:
        machines = shop._machines_by_id
        columns["power"] = [tidy(power_of(machines[o.machine], o)) for _, o in schedule._used]
    return columns


def _trips_of_parts(schedule: Schedule) -> list[tuple[str, str, float]]:
    """Each assembly, a part of it, and that part's transport time."""
    shop = schedule.instance
    return [
        (step.row.job, part.job, tidy(shop.transport_time(part.machine, step.row.machine)))
        for step in (schedule.steps if assembly.NAME in shop._plant_rules else ())
        for part in step.parts
    ]


def _critical(schedule: Schedule) -> dict[str, Any]:
    """The places of the critical path's operations, and of what held up each operation."""
    causes = causes_of(schedule)
    chain = {step.row for step in critical_chain(schedule, None, causes)}
    path = [k for k, row in enumerate(schedule.operations) if row in chain]
    return {"critical": path, "causes": causes}


def _shares(schedule: Schedule, replanned_at: float | None) -> list[list[tuple[str, float]]]:
    """For each job, what its time goes on."""
    explanation = Explanation(schedule, replanned_at)
    found = (explanation.shares(job.id) for job in schedule.instance.jobs)
    return [[(cause, tidy(time)) for cause, time in shares.items()] for shares in found]


def _changes(
    schedule: Schedule, replaced: Sequence[ScheduledOperation], since: float | None
) -> list[dict[str, Any]]:
    """Each change with the row that it was, if any."""
    old, shop = {row[:2]: row for row in replaced}, schedule.instance
    begun = {(row.job, row.start) for row in replaced}  # as what is kept of a lot has
    rows = [
        row
        for row in schedule.operations
        if row[:2] in old or row.end > (since or 0) or (row.job, row.start) in begun
    ]
    return [
        {"job": job, "operation": name, "kind": kind}
        | {"was": was.to_dict() if (was := old.get((job, name))) else None}
        for job, name, kind, *_ in changes(Schedule(shop, replaced), Schedule(shop, rows))
    ]


def _of_variant(schedule: Schedule, window: Span) -> dict[str, Any]:
    """Its trips and prices; and by operation a note, and the range of its end."""
    if not schedule.details:
        return {}
    notes, ranges = operation_notes(schedule), end_ranges(schedule)
    held = {(t["vehicle"], t["start"]) for t in critical_trips(schedule, critical_chain(schedule))}
    return {
        "station": station_of(schedule),
        "drives": [
            {key: one[key] for key in _DRIVE} | {"critical": (one["vehicle"], one["start"]) in held}
            for one in drives(schedule)
        ],
        "prices": price_shades(schedule, window),
        "notes": [notes.get(row[:2]) for row in schedule.operations if notes],
        "ends": [ranges.get(row[:2]) for row in schedule.operations if ranges],
    }


def _power(schedule: Schedule, closed: ClosedHours) -> dict[str, list[float]]:
    profile = power_profile(schedule, closed)._asdict()
    return {name: list(map(tidy, values.tolist())) for name, values in profile.items()}


def _floats(spans: Iterable[Span]) -> list[list[float]]:
    return [[float(begin), float(end)] for begin, end in spans]
