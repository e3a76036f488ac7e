"""Give a routing that runs across the columns, or over several sheets, a row for each option.

The cells that it makes stand in new columns on the right.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, repeat
from typing import Any, NamedTuple

from pymoo_ipps.formats.cells import Cell, Labelled, Row, Sheet, Verbatim
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_COLUMNS
from pymoo_ipps.formats.routing.fields import JOB_FIELDS, JOINED, NAMING, ROUTING
from pymoo_ipps.formats.routing.grid import is_blank, is_empty, is_total, is_zero
from pymoo_ipps.formats.routing.headings import Measure
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import InputError, limits

_TIME_WORDS = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|(?<![a-z])(?:(?:processing|proc)[ _]?)?(?:time|duration)(?:[ _]on)?"
    r"(?![a-z])|[ _](?:min|mins|minutes|hrs|hours)$",
    re.IGNORECASE,
)
_IN_A_LIST = re.compile(r"\s*(?:->|→|[;|,>-])\s*|\s+")
WITH_TIME = re.compile(
    r"([^;|,:=()]{1,60})(?:[:=] ?| ?\()(\d+(?:\.\d+)?)\)?(?:\s*(?:->|[;|,→>-]|$))?"
)
JOB_STEP = re.compile(r"(.{1,60}?)(?:[-_./, ]+(?:[Oo][Pp]?|[SsTt])?|(?<=\d)[Oo][Pp]?)(\d{1,6})\)?")
_UNUSED = -2  # a column that no field has
_KEYS = (*NAMING, "plan", "operation", "sequence", "machine")


class Entry(NamedTuple):
    """A machine and its time, and where the time stands."""

    machine: Cell | None
    time: Cell | None
    table: Table
    row: int
    column: int
    step: int | None = None  # of the route, where it is not the entry's own place


def name_in(heading: Cell | None) -> str:
    """The "Saw" of "Saw time (min)"."""
    return _TIME_WORDS.sub("", "" if heading is None else str(heading)[:200]).strip(" _")


def timed(cell: Cell) -> str:
    """The cell with plain punctuation, and with "(M1, 5)" as "M1:5"."""
    text = unicodedata.normalize("NFKC", str(cell)[:20_000])
    return re.sub(r"\(([^(),]{1,60}), ?(\d+(?:\.\d+)?)\)", r"\1:\2", text)


def items(cell: Cell | None) -> list[str]:
    """The parts of a list in a cell."""
    text = str(cell or "")[:20_000].strip("[](){} ")
    has_marks = re.search(r"[;|,>→]", text)
    parts = re.split(r"->|[;|]" if re.search("[;|]", text) else r"->|[,>→]", text)
    return [part.strip(" '\"") for part in (parts if has_marks else _IN_A_LIST.split(text))]


def turned(sheet: Sheet, header: int) -> Sheet:
    """The sheet from that row on, with its columns as rows."""
    columns: dict[int, dict[int, Cell]] = defaultdict(dict)
    for place, row in enumerate(row for row in sheet.rows if row.number >= header):
        for column, cell in row.cells.items():
            columns[column][place] = cell
    columns[min(columns, default=0)][0] = "job"
    rows = [Row(header + k, columns[column]) for k, column in enumerate(sorted(columns))]
    return sheet._replace(rows=rows, hidden_rows=())


def _machine_columns(table: Table, row: Row) -> Iterator[Entry]:
    for column in table.across:
        if not (is_blank(cell := row.cells.get(column)) or is_zero(cell)):
            machine = Verbatim(name_in(table.header.cells.get(column)))
            yield Entry(machine, cell, table, row.number, column)


def _pairs(table: Table, row: Row) -> Iterator[Entry]:
    for machine, time in zip(table.across[::2], table.across[1::2], strict=False):
        if not (is_empty(row.cells.get(machine)) and is_blank(row.cells.get(time))):
            yield Entry(row.cells.get(machine), row.cells.get(time), table, row.number, time)


def _timed_cells(table: Table, row: Row) -> Iterator[Entry]:
    for step, column in enumerate(table.across, 1):
        text = "" if is_blank(row.cells.get(column)) else timed(row.cells[column])
        if WITH_TIME.sub("", text).strip():
            table.fault_at(row.number, column, "write machines and times such as M1:5; M2:7")
        own = step if table.own.layout == "step columns" else None
        for machine, time in WITH_TIME.findall(text):
            yield Entry(machine.strip() or None, time, table, row.number, column, own)


def _two_lists(table: Table, row: Row) -> Iterator[Entry]:
    machines, column = table.across[0], table.across[-1]
    names, numbers = items(row.cells.get(machines)), items(row.cells.get(column))
    if len(names) != len(numbers):
        table.fault_at(row.number, column, f"{len(numbers)} times for {len(names)} machines")
    for name, number in zip(names, numbers, strict=False):
        yield Entry(name or None, number or None, table, row.number, column)


def _machine_order(times: Table) -> Callable[[Table, Row], Iterator[Entry]]:
    """Each step's machine is in this sheet, and its time in the other."""
    by_job = {spelled(str(times.cell(row, "job"))): row for row in times.rows}
    names = {str(times.header.cells.get(column)): column for column in times.across}
    by_name = {re.sub(r"^\D+", "", name): column for name, column in names.items()}
    by_name |= {spelled(name): column for name, column in names.items()}

    def entries(table: Table, row: Row) -> Iterator[Entry]:
        if (own := by_job.get(spelled(job := str(table.cell(row, "job"))))) is None:
            cause = f"sheet {times.sheet.title!r} has no row for {job[:60]!r}"
            table.fault(row.number, "job", cause)
            return
        for step, column in zip(table.across, chain(times.across, repeat(-1)), strict=False):
            machine = row.cells.get(step)
            if times.own.layout == "machine columns":
                column = by_name.get(spelled(str(machine)), -1)
            time = own.cells.get(column)
            if not (is_empty(machine) and (is_blank(time) or is_zero(time))):
                yield Entry(machine, time, times, own.number, column)

    return entries


_ENTRIES = {
    "machine columns": _machine_columns,
    "pairs": _pairs,
    "step columns": _timed_cells,
    "list": _timed_cells,
    "two lists": _two_lists,
}
LAYOUTS = ("rows", "matrix", "job columns", "machine order", "step times", *_ENTRIES)


def unfold(table: Table, field: str = "time", times: Table | None = None) -> None:
    """Change the table's rows. The numbers that run across are those of ``field``."""
    layout, rows = table.own.layout, []
    if layout == "job columns":
        rows = [*_with_jobs_down(table)]
    elif layout != "rows":
        if layout not in _ENTRIES and not (times and layout == "machine order"):
            raise InputError(f"{table.prefix}a routing with the layout {layout!r} lacks its times")
        entries = _machine_order(times) if times else _ENTRIES[layout]
        is_route = not table.has("operation", "sequence", "job step")
        step = _added(table, "operation") if is_route else _UNUSED
        machine, value = _added(table, "one machine"), _added(table, field)
        routes: dict[object, Row] = {}
        for row in table.rows:
            own = {column: cell for column, cell in row.cells.items() if column not in table.across}
            if any(is_total(table.cell(row, name)) for name in (*NAMING, "operation")):
                continue
            if not (found := [*entries(table, row)]) and own and field == "time":
                table.reading.faults.add(f"{table.prefix}row {row.number}: no machine has a time")
            key = tuple(table.cell(row, name) for name in (*NAMING, "plan"))
            if is_route and (routes.setdefault(key, row) is not row):
                cause = "a job's route is one row; if each row is an operation, add their column"
                table.fault(row.number, next(iter(table.index)), cause)
            for number, entry in enumerate(found, 1):
                if (time := _checked_time(entry)) is not None and entry.machine is not None:
                    cells = {machine: entry.machine, value: time, step: str(entry.step or number)}
                    rows.append(Row(row.number, own | cells))
            within(len(rows), limits.MAX_OPTIONS, "options")
    if layout != "rows":
        table.keep(rows)
    if "job step" in table.index:
        _split_codes(table)
    for stand_in in ("one machine", "machine choice"):
        if stand_in in table.index:
            table.index.setdefault("machine", table.index[stand_in])


def _added(table: Table, field: str) -> int:
    column = table.index[field] = max(MAX_COLUMNS, *table.index.values(), 0) + 1
    table.nouns[column] = field.removeprefix("one ")
    return column


def _checked_time(entry: Entry) -> Cell | None:
    """The entry's time, checked where it stands, and with its column's unit."""
    table, cell = entry.table, entry.time
    if cell is None or is_blank(cell) or is_empty(entry.machine):
        cause = "a machine and its time go together; one is missing"
        table.fault_at(entry.row, entry.column, cause)
    elif table.value_of(cell, entry.row, entry.column, "length") is not None:
        with suppress(InputError):
            number, unit = table.length(cell, entry.column)
            measure = table.measures[entry.column]
            label = str(Measure(unit or measure.unit, measure.pieces))
            return Labelled(number, label) if label else number
    return None


def _with_jobs_down(table: Table) -> Iterator[Row]:
    """A row such as "Due date" says that of each job."""
    side, steps = next(iter(table.index.values())), table.index.get("operation")
    named = {row.number: ROUTING.meaning(row.cells.get(side)) for row in table.rows}
    facts = {}
    for row in (row for row in table.rows if named[row.number] in (*JOB_FIELDS, "quantity")):
        facts[column := _added(table, str(named[row.number]))] = row
        table.measures[column] = Measure.of(row.cells[side])
    job, time = _added(table, "job"), _added(table, "time")
    step = _added(table, "operation") if steps is None else _UNUSED
    counts, above = Counter[int](), dict[int, Any]()
    names = {column: name_in(table.header.cells.get(column)) for column in table.across}
    for row in table.rows:
        if row in facts.values() or is_total(row.cells.get(side)):
            continue
        above = {steps: row.cells[steps]} if steps is not None and steps in row.cells else above
        own = above | {n: cell for n, cell in row.cells.items() if n not in names}
        for entry in _machine_columns(table, row):
            if (value := _checked_time(entry)) is not None:
                counts[column := entry.column] += 1
                number = "1" if "machine choice" in table.index else str(counts[column])
                cells = {n: fact.cells[column] for n, fact in facts.items() if column in fact.cells}
                cells |= {job: Verbatim(names[column]), time: value, step: number}
                yield Row(row.number, own | cells)
        within(counts.total(), limits.MAX_OPTIONS, "options")
    uses = Counter(names.values())
    for column in (n for n in names if not (counts[n] and names[n]) or uses[names[n]] > 1):
        table.fault_at(table.header.number, column, "a job needs a name of its own, and a time")


def _split_codes(table: Table) -> None:
    """A_O2 is step 2 of job A."""
    job, step, rows = _added(table, "job"), _added(table, "sequence"), []
    table.index.setdefault("operation", table.index["job step"])
    for row in table.rows:
        if found := JOB_STEP.fullmatch(code := str(table.cell(row, "job step"))):
            row = row._replace(cells=row.cells | {job: Verbatim(found[1]), step: found[2]})
        elif code != "None":
            table.fault(row.number, "job step", "a job and a step's number are due, such as A_2")
        rows.append(row)
    table.keep(rows)


def join(table: Table, other: Table) -> None:
    """Add another sheet's times, set-ups, costs or power to the rows with the same key."""
    shared = [name for name in _KEYS if name in table.index and name in other.index]
    fields = [name for name in JOINED if name in other.index and name not in table.index]

    def keyed(one: Table) -> Iterator[tuple[tuple[str, ...], Row]]:
        key = ("",) * len(shared)
        for row in one.rows:
            cells = zip((one.cell(row, name) for name in shared), key, strict=True)
            key = tuple(old if new is None else spelled(str(new)) for new, old in cells)
            yield key, row

    columns = {name: _added(table, name) for name in fields}
    added: dict[Any, dict[int, Any]] = {}
    for key, row in keyed(other):
        entries = {
            name: Entry("any", other.cell(row, name), other, row.number, other.index[name])
            for name in fields
        }
        cells = {columns[n]: _checked_time(e) for n, e in entries.items() if not is_blank(e.time)}
        if added.setdefault(key, cells) != cells:
            other.fault(row.number, fields[0], f"an earlier row has the same {', '.join(shared)}")
    rows = []
    for key, row in keyed(table):
        if key not in added and "time" in fields:
            cause = f"sheet {other.sheet.title!r} has no time for this row"
            table.fault(row.number, shared[-1], cause)
        joined = {n: cell for n, cell in added.get(key, {}).items() if cell is not None}
        rows.append(row._replace(cells=row.cells | joined))
    table.keep(rows)
