"""The sheets that a workbook may add to its routing table."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import dropwhile
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats import columns
from pymoo_ipps.formats.cells import CellError, Row, Sheet, as_number
from pymoo_ipps.formats.columns import Columns
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing import Routing
from pymoo_ipps.formats.table import Facts, Grid, Reading, Table
from pymoo_ipps.shop import Job, Machine, Tool, limits
from pymoo_ipps.shop.errors import suggestion

_MACHINES = Columns(
    {"machine": f"id,name,{columns.MACHINE_NAMES}"},
    {
        "available": "available from,available at,availability",
        "magazine": "magazine size,magazine slots,magazine capacity,slots",
        "downtime": "down,maintenance",
        "down from": "downtime from,downtime start,downtime begin,down start",
        "down to": "downtime to,downtime end,down until,down end",
    },
)
_TOOLS = Columns({"tool": "id,name"}, {"copies": "quantity,count,stock", "slots": "slot,size"})
_JOBS = Columns({"job": f"id,name,{columns.JOB_NAMES}"}, columns.JOB_FIELDS)
_CHOICES = Columns(
    {"job": columns.JOB_NAMES, "choice": "", "branch": "", "operation": columns.OPERATION_NAMES}, {}
)
_PAIRS = Columns(
    {
        "from": "from machine,from job,origin,source",
        "to": "to machine,to job,target,destination",
        "time": "duration,transport,transport time,change time,value",
    },
    {},
)
_TEXTS = ("name", "source")
_SETTINGS = Columns(
    {},
    {
        **dict.fromkeys(_TEXTS, ""),
        "transport": "transport time",
        "tool_change": "tool change time",
        "setup_change": "setup change time,setup,setup time",
        "job_change": "job change time",
    },
)
_WINDOW = re.compile(r"([\d.,]+?)\s*(?:-|–|to|\.\.)\s*([\d.,]*\d)")


def _is_known(
    grid: Grid, row: Row, column: int, noun: str, name: str | None, known: Collection[str]
) -> bool:
    if name is not None and name not in known:
        grid.fault_at(row.number, column, f"unknown {noun} {name!r}{suggestion(name, known)}")
    return name in known


def read_machines(sheet: Sheet, reading: Reading) -> list[Machine]:
    """The machines. One may take several rows, for several downtimes."""
    table = Table(sheet, _MACHINES, reading)
    facts: dict[str, Facts] = {}
    downtime: dict[str, list[tuple[float, float]]] = defaultdict(list)
    name = None
    for row in table.rows:
        if name is None or table.cell(row, "machine") is not None:
            name = table.id(row, "machine", required=True)
        if name is not None:
            own = facts.setdefault(name, Facts(f"machine {name!r}"))
            within(len(facts), limits.MAX_MACHINES, "machines")
            own.take(table, row, "available")
            own.take(table, row, "magazine")
            downtime[name] += _downtime(table, row)
    return [Machine(name, downtime=downtime[name], **own.values) for name, own in facts.items()]


def _downtime(table: Table, row: Row) -> Iterator[tuple[float, float]]:
    begin, end = table.number(row, "down from"), table.number(row, "down to")
    if begin is not None and end is not None and begin <= end:
        yield begin, end
    elif begin is not None or end is not None:
        column = "down to" if begin is None else "down from"
        table.fault(row.number, column, "a downtime needs 'down from', and a later 'down to'")
    text = table.id(row, "downtime") or ""
    for part in filter(None, map(str.strip, re.split(r"[;\n]|, ", text))):
        try:
            if len(part) > 100 or not (window := _WINDOW.fullmatch(part)):
                raise CellError(f"{brief(part)} is no downtime; write such as 40-55; 90-100")
            yield as_number(window[1], table.decimal_mark), as_number(window[2], table.decimal_mark)
        except CellError as error:
            table.fault(row.number, "downtime", error)


def read_tools(sheet: Sheet, reading: Reading) -> list[Tool]:
    """The tools that have limits."""
    table = Table(sheet, _TOOLS, reading)
    facts: dict[str, Facts] = {}
    for row in table.rows:
        if name := table.id(row, "tool", required=True):
            own = facts.setdefault(name, Facts(f"tool {name!r}"))
            own.take(table, row, "copies")
            own.take(table, row, "slots")
    return [Tool(name, **own.values) for name, own in facts.items()]


def read_job_facts(sheet: Sheet, reading: Reading, routing: Routing) -> None:
    """Add release, due and weight to the routing table's jobs."""
    table = Table(sheet, _JOBS, reading)
    for row in table.rows:
        name = table.id(row, "job", required=True)
        if name and _is_known(table, row, table.index["job"], "job", name, routing.jobs):
            for field in columns.JOB_FIELDS:
                routing.jobs[name].facts.take(table, row, field)


def with_choices(sheet: Sheet, reading: Reading, jobs: list[Job]) -> list[Job]:
    """Add choices, of which each row puts one operation in a branch, or none in an empty one."""
    table = Table(sheet, _CHOICES, reading)
    known = {job.id: {operation.id for operation in job.operations} for job in jobs}
    found: dict[str, dict[str, dict[str, list[str]]]] = defaultdict(lambda: defaultdict(dict))
    for row in table.rows:
        job, choice, branch = (table.id(row, name, required=True) for name in _CHOICES.names[:3])
        if (
            job
            and choice
            and branch
            and _is_known(table, row, table.index["job"], "job", job, known)
        ):
            members = found[job][choice].setdefault(branch, [])
            column = table.index["operation"]
            name = table.id_at(row, column)
            if name and _is_known(table, row, column, "operation", name, known[job]):
                members.append(name)
    return [
        replace(job, choices=[*job.choices, *(list(c.values()) for c in found[job.id].values())])
        for job in jobs
    ]


def read_from_to(
    sheet: Sheet, reading: Reading, noun: str, known: Collection[str]
) -> dict[str, dict[str, float]]:
    """A from-to table: a matrix with origins down its side, or columns from, to and time."""
    is_list = not _PAIRS.header(sheet.rows).missing
    grid = Table(sheet, _PAIRS, reading) if is_list else Grid(sheet, reading)
    times: dict[str, dict[str, float]] = defaultdict(dict)
    cells = _listed(grid) if isinstance(grid, Table) else _matrix(grid)
    for row, side, (top, above), column in cells:
        origin, target = grid.id_at(row, side), grid.id_at(top, above)
        time = grid.number_at(row, column)
        if time is not None and (side not in row.cells or above not in top.cells):
            grid.fault_at(row.number, column, f"the time needs a {noun} to go from and to")
        are_known = [
            _is_known(grid, row, side, noun, origin, known),
            _is_known(grid, top, above, noun, target, known),
        ]
        if origin and target and all(are_known) and time is not None:
            first = times[origin].setdefault(target, time)
            if first != time:
                cause = f"from {origin!r} to {target!r} takes {time} here and {first} before"
                grid.fault_at(row.number, column, cause)
    pairs = [
        (origin, target) for origin, row in times.items() for target in row if target != origin
    ]
    if (
        noun == "machine"
        and pairs
        and not any(origin in times.get(target, ()) for origin, target in pairs)
    ):
        reading.notes.append(f"{grid.prefix}times are given one way only; the way back takes 0")
    return dict(times)


# The row, the column of the origin in it, the place of the target, the column of the time.
_Entry = tuple[Row, int, tuple[Row, int], int]


def _listed(table: Table) -> Iterator[_Entry]:
    for row in table.rows:
        table.number(row, "time", required=table.cell(row, "time") is None)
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
    places = list(_labelled(grid))
    grid.settle_decimal_mark(
        row.cells.get(column)
        for label, name_column, row, column in places
        if _SETTINGS.meaning(label.cells[name_column]) not in _TEXTS
    )
    for label, name_column, row, column in places:
        heading = label.cells[name_column]
        if (name := _SETTINGS.meaning(heading)) is None:
            hint = suggestion(heading, _SETTINGS.names) or f"; known: {', '.join(_SETTINGS.names)}"
            grid.fault_at(label.number, name_column, f"unknown setting {brief(str(heading))}{hint}")
            continue
        reading.note_unit(heading, grid.place(label.number, name_column))
        value = grid.id_at(row, column) if name in _TEXTS else grid.number_at(row, column)
        if value is not None and settings.setdefault(name, value) != value:
            grid.fault_at(row.number, column, f"{name} is given twice, with different values")
    return settings


def _labelled(grid: Grid) -> Iterator[tuple[Row, int, Row, int]]:
    """The row and column of each setting's name, and those of its value."""
    rows = grid.sheet.rows
    top, *below = (
        list(dropwhile(lambda row: len(row.cells) == 1 and not _SETTINGS.claims(row), rows)) or rows
    )
    names = _SETTINGS.claims(top)
    if len(below) == 1 and not _SETTINGS.claims(below[0]) and len(names) > (len(top.cells) > 1):
        (row,) = grid.aligned(top, top.cells, below, may_share=True)
        yield from ((top, column, row, column) for column in top.cells)
        return
    values = [n for n, cell in top.cells.items() if columns.key_of(cell) in ("value", "values")]
    for row in grid.aligned(top, top.cells, below) if values else (top, *below):
        first, *others = sorted(row.cells)
        yield row, first, row, [*values, *others, first + 1][0]
