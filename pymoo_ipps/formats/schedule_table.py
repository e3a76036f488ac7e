"""A schedule as a table, with a row for each operation."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache, partial
from os import PathLike

from pymoo_ipps.formats.spreadsheet import ByColumn, write_table
from pymoo_ipps.shop import Instance, Schedule
from pymoo_ipps.shop.clock import date_at, origin_of
from pymoo_ipps.shop.rules import setups, workers
from pymoo_ipps.shop.steps import tidy

HEADER = ("job", "operation", "machine", "tool", "tad", "start", "end", "change", "transport")


def schedule_columns(schedule: Schedule) -> list[Sequence[object]]:
    """The columns under `HEADER`, in time order. Transport and change come before ``start``."""
    rows, short = schedule._columns, cache(tidy)  # times repeat
    times = (
        column if set(map(type, column)) == {int} else list(map(short, column))
        for column in (rows.start, rows.end, schedule._changes, schedule._transports)
    )
    return [rows.job, rows.operation, rows.machine, rows.tool, rows.tad, *times]


def further_columns(schedule: Schedule) -> dict[str, Sequence[object]]:
    """Those behind `HEADER`, by heading: ``worker`` and ``setup``, each if the shop has any."""
    rules, columns = schedule.instance._plant_rules, dict[str, Sequence[object]]()
    if workers.NAME in rules:
        columns["worker"] = schedule._columns.worker
    if setups.NAME in rules:
        columns["setup"] = list(map(cache(tidy), schedule._setups))
    return columns


def dated_headings(shop: Instance) -> list[str]:
    """Those that come last if the shop has a clock: when set-up and work begin, and the end."""
    names = ["setup_date"] * (setups.NAME in shop._plant_rules) + ["start_date", "end_date"]
    return names if origin_of(shop.clock) else []


def _dated_columns(schedule: Schedule) -> dict[str, list[datetime | None]]:
    date, rows = cache(partial(date_at, schedule.instance.clock)), schedule._columns
    columns = dict[str, list[datetime | None]]()
    for name in dated_headings(schedule.instance):
        if name == "setup_date":
            columns[name] = [date(s.setup_begin) if s.setup else None for s in schedule.steps]
        else:
            columns[name] = list(map(date, rows.start if name == "start_date" else rows.end))
    return columns


def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Write a schedule atomically as a table, with a row for each operation.

    Parameters
    ----------
    schedule
        The schedule. If its shop has a clock, further columns give its times as dates.
    path
        The file: a workbook if it ends in .xlsx, TSV if in .tsv, and otherwise CSV.

    Raises
    ------
    InputError
        If the file cannot be written, or a workbook cannot hold the table.
    """
    further = {**further_columns(schedule), **_dated_columns(schedule)}
    columns = [*schedule_columns(schedule), *further.values()]
    write_table(path, (*HEADER, *further), ByColumn(columns))
