"""The sheets of choices and settings that a workbook may add to its routing table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.cells import Cell, DateCell, Row, Sheet
from pymoo_ipps.formats.mapping import start_text, unit_named
from pymoo_ipps.formats.questions import flag
from pymoo_ipps.formats.routing import fields
from pymoo_ipps.formats.routing.fields import SETTINGS
from pymoo_ipps.formats.routing.grid import Grid
from pymoo_ipps.formats.routing.headings import heading_of, key_of
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import InputError, Job
from pymoo_ipps.shop.errors import suggestion

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]([01]\d|2[0-3])(:\d\d){0,2}(\.\d+)?)?", re.ASCII)


def with_choices(table: Table, jobs: list[Job]) -> list[Job]:
    """Add choices, of which each row puts one operation in a branch, or none in an empty one."""
    known = {job.id: {operation.id for operation in job.operations} for job in jobs}
    found: dict[str, dict[str, dict[str, list[str]]]] = defaultdict(lambda: defaultdict(dict))
    for row in table.rows:
        job, choice, branch = (table.value(row, name, True) for name in ("job", "choice", "branch"))
        if table.is_known(row, table.index["job"], "job", known):
            members = found[job][choice].setdefault(branch, [])
            if table.is_known(row, column := table.index["operation"], "operation", known[job]):
                members.append(table.value_at(row, column))
    return [
        replace(job, choices=[*job.choices, *(list(c.values()) for c in found[job.id].values())])
        for job in jobs
    ]


class Settings:
    """The shop's single values: each to the right of its name, or all below a row of names.

    The clock is set at once, since every other time depends on it.
    """

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self._grid = grid = Grid(sheet, reading)
        self._places: list[tuple[str, str | None, Row, int]] = []
        self._found: dict[str, Any] = {}
        for label, name_column, row, column in _labelled(grid) if sheet.rows else ():
            heading = label.cells[name_column]
            if str(heading) in grid.own.ignore:
                continue
            if not (name := SETTINGS.meaning(heading)):
                known = f"; known: {', '.join(SETTINGS.kinds)}"
                hint = suggestion(heading, SETTINGS.kinds) or known
                cause = f"unknown setting {brief(str(heading))}{hint}"
                ignore = flag("ignore", heading), "it does not bear on the plan"
                reading.questions.ask(grid.place(label.number, name_column), cause, ignore)
                continue
            if name not in fields.CLOCK_FIELDS:
                self._places.append((name, heading_of(heading).unit, row, column))
            elif column in row.cells:
                self._take_clock(name, row, column)
        texts = {str(cell) for row in sheet.rows for cell in row.cells.values()}
        if texts >= {"setting", "value", "tool_change", "setup_change"}:
            reading.take_literally()
        unit = self._found.pop("unit", None)
        if unit and reading.unit not in (None, unit):
            raise InputError(f"{grid.prefix}the unit is {unit}, so --unit cannot be {reading.unit}")
        start = self._found.pop("start", None)
        reading.start, reading.unit = reading.start or start, reading.unit or unit

    def _take_clock(self, name: str, row: Row, column: int) -> None:
        cell = row.cells[column]
        try:
            value = _start(cell) if name == "start" else unit_named(str(cell))
            self._take(name, value, row, column)
        except InputError as error:
            self._grid.fault_at(row.number, column, error)

    def _take(self, name: str, value: object, row: Row, column: int) -> None:
        if value is not None and self._found.setdefault(name, value) != value:
            self._grid.fault_at(row.number, column, f"{name} is given twice, with different values")

    def values(self) -> dict[str, Any]:
        """The other settings, by the shop's fields."""
        grid, kinds = self._grid, SETTINGS.kinds
        numbers = (row.cells.get(n) for name, _, row, n in self._places if kinds[name] != "id")
        grid.settle_decimal_mark(numbers)
        for name, unit, row, column in self._places:
            self._take(name, grid.value_at(row, column, kinds[name], unit), row, column)
        return self._found


def _start(cell: Cell) -> str:
    """A start that the clock can hold as it is typed stays so."""
    text = start_text(cell.when if isinstance(cell, DateCell) else str(cell))
    return str(cell) if isinstance(cell, str) and _ISO.fullmatch(cell) else text


def _labelled(grid: Grid) -> Iterator[tuple[Row, int, Row, int]]:
    """The row and column of each setting's name, and those of its value."""
    rows = grid.sheet.rows
    untitled = dropwhile(lambda row: len(row.cells) == 1 and not SETTINGS.claims(row), rows)
    top, *below = list(untitled) or rows
    names = SETTINGS.claims(top)
    if len(below) == 1 and not SETTINGS.claims(below[0]) and len(names) > (len(top.cells) > 1):
        (row,) = grid.aligned(top, top.cells, below, may_share=True)
        yield from ((top, column, row, column) for column in top.cells)
        return
    values = [n for n, cell in top.cells.items() if key_of(cell) in ("value", "values")]
    for row in grid.aligned(top, top.cells, below) if values else (top, *below):
        first, *others = sorted(row.cells)
        yield row, first, row, [*values, *others, first + 1][0]
