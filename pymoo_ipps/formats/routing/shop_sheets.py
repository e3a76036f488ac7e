"""The sheets that a workbook may add to its routing table."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import dropwhile
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.cells import CellError, Row, Sheet, as_number
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing import fields
from pymoo_ipps.formats.routing.columns import key_of
from pymoo_ipps.formats.routing.fields import PAIRS, SETTINGS
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.table import Facts, Grid, Reading, Table
from pymoo_ipps.shop import Job, Machine, Tool, limits
from pymoo_ipps.shop.errors import suggestion

_WINDOW = re.compile(r"([\d.,]+?)\s*(?:-|–|to|\.\.)\s*([\d.,]*\d)")


def read_machines(sheet: Sheet, reading: Reading) -> list[Machine]:
    """The machines. One may take several rows, for several downtimes."""
    table = Table(sheet, fields.MACHINES, reading)
    facts: dict[str, Facts] = {}
    name = None
    for row in table.rows:
        if name is None or table.cell(row, "machine") is not None:
            name = table.value(row, "machine", required=True)
        if name is not None:
            own = facts.setdefault(name, Facts(f"machine {name!r}"))
            within(len(facts), limits.MAX_MACHINES, "machines")
            own.take(table, row, fields.MACHINE_FIELDS)
            own.values.setdefault("downtime", []).extend(_downtime(table, row))
    return [Machine(name, **own.values) for name, own in facts.items()]


def _downtime(table: Table, row: Row) -> Iterator[tuple[float, float]]:
    begin, end = table.value(row, "down from"), table.value(row, "down to")
    if begin is not None and end is not None and begin <= end:
        yield begin, end
    elif begin is not None or end is not None:
        column = "down to" if begin is None else "down from"
        table.fault(row.number, column, "a downtime needs 'down from', and a later 'down to'")
    text = table.value(row, "downtime") or ""
    for part in filter(None, map(str.strip, re.split(r"[;\n]|, ", text))):
        try:
            if len(part) > 100 or not (window := _WINDOW.fullmatch(part)):
                raise CellError(f"{brief(part)} is no downtime; write such as 40-55; 90-100")
            yield as_number(window[1], table.decimal_mark), as_number(window[2], table.decimal_mark)
        except CellError as error:
            table.fault(row.number, "downtime", error)


def read_tools(sheet: Sheet, reading: Reading) -> list[Tool]:
    """The tools that have limits."""
    table = Table(sheet, fields.TOOLS, reading)
    facts: dict[str, Facts] = {}
    for row in table.rows:
        if name := table.value(row, "tool", required=True):
            facts.setdefault(name, Facts(f"tool {name!r}")).take(table, row, fields.TOOL_FIELDS)
    return [Tool(name, **own.values) for name, own in facts.items()]


def read_job_facts(sheet: Sheet, reading: Reading, routing: Routing) -> None:
    """Add the sheet's values to the routing table's jobs."""
    table = Table(sheet, fields.JOBS, reading)
    for row in table.rows:
        name = table.value(row, "job", required=True)
        if table.is_known(row, table.index["job"], "job", routing.jobs):
            routing.jobs[name].facts.take(table, row, fields.JOB_FIELDS)


def with_choices(sheet: Sheet, reading: Reading, jobs: list[Job]) -> list[Job]:
    """Add choices, of which each row puts one operation in a branch, or none in an empty one."""
    table = Table(sheet, fields.CHOICES, reading)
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


def read_from_to(
    sheet: Sheet, reading: Reading, noun: str, known: Collection[str]
) -> dict[str, dict[str, float]]:
    """A from-to table: a matrix with origins down its side, or columns from, to and time."""
    is_list = not PAIRS.header(sheet.rows).missing
    grid = Table(sheet, PAIRS, reading) if is_list else Grid(sheet, reading)
    times: dict[str, dict[str, float]] = defaultdict(dict)
    cells = _listed(grid) if isinstance(grid, Table) else _matrix(grid)
    for row, side, (top, above), column in cells:
        time = grid.value_at(row, column, "time")
        if time is not None and (side not in row.cells or above not in top.cells):
            grid.fault_at(row.number, column, f"the time needs a {noun} to go from and to")
        are_known = grid.is_known(row, side, noun, known) & grid.is_known(top, above, noun, known)
        if are_known and time is not None:
            origin, target = grid.value_at(row, side), grid.value_at(top, above)
            if (first := times[origin].setdefault(target, time)) != time:
                cause = f"from {origin!r} to {target!r} takes {time} here and {first} before"
                grid.fault_at(row.number, column, cause)
    has_way_back = [a in times.get(b, ()) for a, row in times.items() for b in row if a != b]
    if noun == "machine" and has_way_back and not any(has_way_back):
        reading.notes.append(f"{grid.prefix}times are given one way only; the way back takes 0")
    return dict(times)


# The row, the column of the origin in it, the place of the target, the column of the time.
_Entry = tuple[Row, int, tuple[Row, int], int]


def _listed(table: Table) -> Iterator[_Entry]:
    for row in table.rows:
        table.value(row, "time", required=table.cell(row, "time") is None)
        yield row, table.index["from"], (row, table.index["to"]), table.index["time"]


def _matrix(grid: Grid) -> Iterator[_Entry]:
    rows = grid.sheet.rows
    side = min(rows[-1].cells)
    # Titles keep to the left or are merged; the header is the first row with more than that.
    start = next(
        (n for n, row in enumerate(rows) if max(row.cells) > side and not _is_title(row)), None
    )
    if start is None or start == len(rows) - 1:
        grid.fault_at(rows[-1].number, side, "give a matrix, or the columns from, to and time")
        return
    header, *rows = rows[start:]
    side = min(min(row.cells) for row in rows)
    grid.headings = header.cells
    rows = grid.aligned(header, [n for n in header.cells if n > side], rows, may_share=True)
    times = [(row, column) for row in rows for column in row.cells if column != side]
    grid.settle_decimal_mark(row.cells[column] for row, column in times)
    yield from ((row, side, (header, column), column) for row, column in times)


def _is_title(row: Row) -> bool:
    return len(row.cells) == len(row.merged) == 1


def read_settings(sheet: Sheet, reading: Reading) -> dict[str, Any]:
    """The shop's single values: each to the right of its name, or all below a row of names."""
    grid = Grid(sheet, reading)
    settings: dict[str, Any] = {}
    places = []
    for label, name_column, row, column in _labelled(grid):
        heading = label.cells[name_column]
        if name := SETTINGS.meaning(heading):
            reading.note_unit(heading, grid.place(label.number, name_column))
            places.append((name, SETTINGS.kinds[name], row, column))
        else:
            hint = suggestion(heading, SETTINGS.kinds) or f"; known: {', '.join(SETTINGS.kinds)}"
            grid.fault_at(label.number, name_column, f"unknown setting {brief(str(heading))}{hint}")
    grid.settle_decimal_mark(row.cells.get(n) for _, kind, row, n in places if kind != "id")
    for name, kind, row, column in places:
        value = grid.value_at(row, column, kind)
        if value is not None and settings.setdefault(name, value) != value:
            grid.fault_at(row.number, column, f"{name} is given twice, with different values")
    return settings


def _labelled(grid: Grid) -> Iterator[tuple[Row, int, Row, int]]:
    """The row and column of each setting's name, and those of its value."""
    rows = grid.sheet.rows
    top, *below = (
        list(dropwhile(lambda row: len(row.cells) == 1 and not SETTINGS.claims(row), rows)) or rows
    )
    names = SETTINGS.claims(top)
    if len(below) == 1 and not SETTINGS.claims(below[0]) and len(names) > (len(top.cells) > 1):
        (row,) = grid.aligned(top, top.cells, below, may_share=True)
        yield from ((top, column, row, column) for column in top.cells)
        return
    values = [n for n, cell in top.cells.items() if key_of(cell) in ("value", "values")]
    for row in grid.aligned(top, top.cells, below) if values else (top, *below):
        first, *others = sorted(row.cells)
        yield row, first, row, [*values, *others, first + 1][0]
