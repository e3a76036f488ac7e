"""A table from the shop floor: what has begun and ended, where and when."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pymoo_ipps.formats.cells import Row, Sheet, TimeCell
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.questions import Questions
from pymoo_ipps.formats.routing import vocabulary as words
from pymoo_ipps.formats.routing import workbook
from pymoo_ipps.formats.routing.columns import Column, Columns
from pymoo_ipps.formats.routing.fields import OPTION_FIELDS
from pymoo_ipps.formats.routing.grid import Grid
from pymoo_ipps.formats.routing.headings import Measure
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.suggesting.csv_header import sheet_of
from pymoo_ipps.formats.routing.suggesting.draft import Survey
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.clock import date_at

_COLUMNS = Columns(
    {
        "job": Column("order,work order", guesses=f"{words.ORDER.partition('|')[0]},{words.JOB}"),
        "operation": Column("op,step,task", guesses=words.OPERATION),
        "machine": OPTION_FIELDS["machine"],
        "worker": OPTION_FIELDS["worker"],
        "start": Column("actual start,started,begin,begun,began", "begin", words.FROM),
        "end": Column("actual end,actual finish,ended,finish,finished", "end", words.TO),
        "pieces": Column("done,pieces done", "amount", f"{words.DONE_QUANTITY},pcs"),
        "remaining": Column("remaining time,time left", "time"),
    },
    *("job", "operation", "start"),
)


class Reported(NamedTuple):
    """One row. Times are on the plan's clock, and None stands for an empty cell."""

    row: int
    job: str
    operation: str
    machine: str | None
    worker: str | None
    start: float
    end: float | None
    pieces: float | None
    remaining: float | None


def read_progress(source: Source, given: TableMapping, clock: Clock, now: float) -> list[Reported]:
    """The rows of what has begun. A row without any time or pieces has not, and is left out."""
    given = replace(given, start=clock.start, unit=clock.unit, sheets={})
    sheet, reading = _sheet(source, given), Reading(given, Questions(given.answer), source.notes)
    header = _COLUMNS.header(sheet.rows, given.column)
    for name in header.missing:
        raise InputError(f"there is no column {name!r}; give --column {name}=HEADING")
    grid = Grid(sheet, reading, sheet.rows[header.position])
    for name, found in ((name, found) for name, found in header.claims.items() if found[1:]):
        flags = " or ".join(grid.flag(name, column) for column in found)
        raise InputError(f"several columns mean {name!r}; give {flags}")
    index = {name: found[0] for name, found in header.claims.items()}
    if "remaining" in index:
        grid.measures[index["remaining"]] = Measure.of(grid.header.cells[index["remaining"]])
    numbers = (column for name, column in index.items() if _COLUMNS.kinds[name] != "id")
    grid.settle_decimal_mark(cell for column in numbers for cell in grid.distinct(column))
    first, today = date_at(clock, 0), date_at(clock, now)
    needs_dates = first and today and first.date() != today.date()
    rows = [one for row in grid.rows for one in _reported(grid, index, row, bool(needs_dates))]
    reading.faults.add(*map(str, reading.questions.open.values()))
    reading.faults.raise_any()
    return rows


def _sheet(source: Source, given: TableMapping) -> Sheet:
    if not workbook.recognises(source):
        return sheet_of(source, "", _COLUMNS, Survey(given))
    sheets = workbook.filled_sheets(source)
    fitting = [one for one in sheets if not _COLUMNS.header(one.rows, given.column).missing]
    if len(fitting or sheets) != 1:
        raise InputError("just one sheet must have the columns job, operation and start")
    return (fitting or sheets)[0]


def _reported(grid: Grid, index: dict[str, int], row: Row, needs_dates: bool) -> Iterator[Reported]:
    cells = {
        name: grid.value_at(row, index.get(name, -1), kind) for name, kind in _COLUMNS.kinds.items()
    }
    if cells["start"] is cells["end"] is None and not cells["pieces"]:
        return
    for name in ("job", "operation", "start"):
        if index[name] not in row.cells or (name == "start" and cells[name] is None):
            grid.fault_at(row.number, index[name], f"the {name} is needed")
    for column in (index.get(name, -1) for name in ("start", "end") if needs_dates):
        cell = row.cells.get(column)
        if isinstance(cell, TimeCell) or re.match(r"\d\d?:\d\d", str(cell)):
            grid.fault_at(row.number, column, "a time of day needs its date")
    yield Reported(row.number, **cells)
