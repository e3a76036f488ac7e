"""The workbook to hand out: the orders, and a work list for each machine and worker."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pymoo_ipps.formats.spreadsheet import Page, sheet_names, workbook_bytes
from pymoo_ipps.output.kinds import HANDOUT_SHEETS
from pymoo_ipps.plots.front import objective_label
from pymoo_ipps.plots.rows import workers_by_name
from pymoo_ipps.plots.timeline import first_begin, require_known_names
from pymoo_ipps.plots.utilisation import machine_use
from pymoo_ipps.report.remarks import cancelled_jobs, event_rows, replanned_at
from pymoo_ipps.report.tables import worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop import Clock, Schedule
from pymoo_ipps.shop.clock import date_at, instant_text, with_unit
from pymoo_ipps.shop.limits import TOLERANCE
from pymoo_ipps.shop.schedule import time_of
from pymoo_ipps.shop.steps import Step, tidy

_RED, _GREY = "C62828", "808080"
_LONGEST_TEXT = 4000  # so that it fits a cell however it is escaped
_ALWAYS = ("start", "end", "order", "operation")
_Cells: TypeAlias = Mapping[str, Callable[[Step], object]]


class _Sheet(NamedTuple):
    """A title, the columns by heading, and the font colour of each row."""

    title: str
    columns: Mapping[str, Sequence[object]]
    colours: Sequence[str | None] = ()


def handout_bytes(result: Result, index: int) -> bytes:
    """The workbook of one of the result's schedules."""
    schedule, shop = result.solutions[index], result.instance
    require_known_names(schedule)
    lists: dict[tuple[str, str], list[Step]] = {("machine", m.id): [] for m in shop.machines}
    lists |= {("worker", worker.id): [] for worker in workers_by_name(shop)}
    for step in schedule.steps:
        lists["machine", step.row.machine].append(step)
        if step.row.worker is not None:
            lists["worker", step.row.worker].append(step)
    names = sheet_names([*HANDOUT_SHEETS, *(name for _, name in lists)])
    sheets = [_summary(result, index), _orders(result, index), _utilisation(schedule)]
    cells = _work_cells(schedule, replanned_at(result))
    for ((kind, owner), steps), name in zip(lists.items(), names[len(sheets) :], strict=True):
        # The owner's column is needed only where the sheet's name could not be the owner's.
        own = {heading: cell for heading, cell in cells.items() if heading != kind or name != owner}
        sheets.append(_work_list(f"Work list of {kind} {owner}", own, steps))
    named = dict(zip(names, sheets, strict=True))
    return workbook_bytes(
        {name: _rows(sheet) for name, sheet in named.items()},
        {name: _page(sheet, shop.clock) for name, sheet in named.items()},
    )


def _rows(sheet: _Sheet) -> list[list[object]]:
    return [
        [value[:_LONGEST_TEXT] if isinstance(value, str) else value for value in row]
        for row in (sheet.columns, *zip(*sheet.columns.values(), strict=True))
    ]


def _page(sheet: _Sheet, clock: Clock | None) -> Page:
    dates = "ddd yyyy-mm-dd hh:mm" + ":ss" * bool(clock and clock.unit == "s")
    formats = {
        k: "0%" if heading == "utilisation" else dates
        for k, (heading, column) in enumerate(sheet.columns.items())
        if heading == "utilisation" or any(isinstance(value, datetime) for value in column)
    }
    colours = {row: colour for row, colour in enumerate(sheet.colours, 1) if colour}
    return Page(sheet.title, formats, colours)


def _instant(clock: Clock | None, instant: float | None) -> datetime | float | None:
    return None if instant is None else date_at(clock, instant) or tidy(instant)


def _due(clock: Clock | None, instant: float | None) -> datetime | float | None:
    """What is due at the end of a day shows that day, and not 00:00 of the next."""
    cell = _instant(clock, instant)
    if instant and isinstance(cell, datetime) and cell.time() == time() and cell > datetime.min:
        return cell - timedelta(seconds=1)
    return cell


def _summary(result: Result, index: int) -> _Sheet:
    schedule, shop, run = result.solutions[index], result.instance, result.run
    rows: list[tuple[str, object]] = [("warning", one) for one in result._sentences("warnings")]
    colours = [_RED] * len(rows)
    rows += [("shop", shop.name)] if shop.name else []
    rows.append(("work begins", _instant(shop.clock, first_begin(schedule))))
    rows.append(("work ends", _instant(shop.clock, schedule.makespan)))
    if (moment := replanned_at(result)) is not None:
        rows.append(("replanned at", _instant(shop.clock, moment)))
    rows += [(f"{worded(at)}: {kind}", worded(what)) for at, kind, what in event_rows(result)]
    if shop.has_due_dates:
        late = sum(amount > TOLERANCE for amount in schedule.tardiness.values())
        rows.append(("late orders", f"{late} of {len(shop.jobs)}"))
    rows += [
        (objective_label(name, shop.clock), value) for name, value in schedule.objectives.items()
    ]
    if len(result.solutions) > 1:
        rows.append(("solution", f"{index}, of 0 to {len(result.solutions) - 1}"))
    rows += [("status", worded(run["status"]))] if run.get("status") else []
    rows += [("note", one) for one in result._sentences("notes")]
    entries, values = zip(*rows, strict=True)
    return _Sheet(
        f"Plan: {shop.name}" if shop.name else "Plan", {"entry": entries, "value": values}, colours
    )


def _orders(result: Result, index: int) -> _Sheet:
    schedule, cancelled = result.solutions[index], cancelled_jobs(result)
    jobs, clock = schedule.instance.jobs, schedule.instance.clock
    routes, ends, late = schedule.routes, schedule.job_ends, schedule.tardiness
    labels: dict[str, Sequence[object]] = {
        "item": [job.item for job in jobs],
        "quantity": [job.quantity for job in jobs],
    }
    columns: dict[str, Sequence[object]] = {
        "order": [job.id for job in jobs],
        **{name: column for name, column in labels.items() if set(column) != {None}},
        "start": [_instant(clock, rows[0].start if rows else None) for rows in routes.values()],
        "finish": [
            "cancelled" if j.id in cancelled else _instant(clock, ends.get(j.id)) for j in jobs
        ],
        "due": [_due(clock, job.due) for job in jobs],
        with_unit(clock, "late by"): [tidy(late[j.id]) if j.id in late else None for j in jobs],
    }
    if any(job.deadline is not None for job in jobs):
        columns["hard deadline"] = [_due(clock, job.deadline) for job in jobs]
    colours = [_RED if late.get(job.id, 0) > TOLERANCE else None for job in jobs]
    return _Sheet("Orders", columns, colours)


def _utilisation(schedule: Schedule) -> _Sheet:
    clock, uses = schedule.instance.clock, machine_use(schedule)
    columns: dict[str, Sequence[object]] = {"machine": list(uses)}
    columns["utilisation"] = [tidy(use.utilisation) for use in uses.values()]
    for k, name in enumerate(("processing", "set-up", "change", "open")):
        times = [tidy(use[k]) for use in uses.values()]
        if any(times) or name in ("processing", "open"):
            columns[with_unit(clock, name)] = times
    begin, end = (instant_text(clock, one) for one in (first_begin(schedule), schedule.makespan))
    return _Sheet(f"Utilisation of open hours, {begin} to {end}", columns)


def _work_list(title: str, cells: _Cells, steps: Sequence[Step]) -> _Sheet:
    columns = {heading: list(map(cell, steps)) for heading, cell in cells.items()}
    colours = [_GREY if state == "done" else None for state in columns["state"]]
    filled = {
        heading: column
        for heading, column in columns.items()
        if heading in _ALWAYS or any(value is not None for value in column)
    }
    return _Sheet(title, filled, colours)


def _work_cells(schedule: Schedule, moment: float | None) -> _Cells:
    """By heading, what a work list can say of a step. ``moment`` is that of replanning."""
    shop, clock = schedule.instance, schedule.instance.clock
    pairs = (pair for route in schedule.routes.values() for pair in pairwise(route))
    goes_to = {row: following.machine for row, following in pairs}

    def state(step: Step) -> str | None:
        if moment is None or (step.setup_begin >= moment - TOLERANCE and step.row.end > moment):
            return None
        return "done" if step.row.end <= moment + TOLERANCE else "running"

    return {
        "set-up begins": lambda s: _instant(clock, s.setup_begin if s.setup + s.change else None),
        "start": lambda s: _instant(clock, s.row.start),
        "end": lambda s: _instant(clock, s.row.end),
        "order": lambda s: s.row.job,
        "item": lambda s: shop.job(s.row.job).item,
        "quantity": lambda s: shop.job(s.row.job).quantity,
        "operation": lambda s: shop._captions.get(s.row[:2], s.row.operation),
        "machine": lambda s: s.row.machine,
        "worker": lambda s: s.row.worker,
        "tool": lambda s: s.row.tool,
        "TAD": lambda s: s.row.tad,
        with_unit(clock, "set-up"): lambda s: tidy(s.setup) or None,
        with_unit(clock, "change"): lambda s: tidy(s.change) or None,
        with_unit(clock, "processing"): lambda s: tidy(time_of(shop, s.row)),
        "then to": lambda s: goes_to.get(s.row),
        "state": state,
    }
