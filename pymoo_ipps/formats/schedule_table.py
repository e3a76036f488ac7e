"""A schedule as a table, with a row for each operation."""

from collections.abc import Sequence
from functools import cache
from os import PathLike

from pymoo_ipps.formats.spreadsheet import ByColumn, write_table
from pymoo_ipps.shop import Schedule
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


def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Write the schedule as CSV, or as a workbook if the path ends in .xlsx."""
    write_table(path, HEADER, ByColumn(schedule_columns(schedule)))
