"""A schedule as a table, with a row for each operation."""

from functools import cache
from os import PathLike

from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.steps import tidy

HEADER = ("job", "operation", "machine", "tool", "tad", "start", "end", "change", "transport")


def schedule_rows(schedule: Schedule) -> list[tuple[object, ...]]:
    """The rows under `HEADER`, in time order. Transport and change come before ``start``."""
    short = cache(tidy)  # times repeat
    return [
        (job, name, machine, tool, tad, short(start), short(end), short(change), short(transport))
        for (job, name, machine, start, end, tool, tad), _, _, transport, change in schedule.steps
    ]


def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Write the schedule as CSV, or as a workbook if the path ends in .xlsx."""
    write_table(path, HEADER, schedule_rows(schedule))
