"""The sheets of times between machines, between jobs and between families."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from pymoo_ipps.formats.cells import Row, Sheet
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.routing.grid import Grid
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.option_rows import NO_SETUP
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import Job, Machine
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.tables import entries

_Times: TypeAlias = dict[str, dict[str, float]]
# The row, the column of the origin in it, the place of the target, the column of the time.
_Entry: TypeAlias = tuple[Row, int, tuple[Row, int], int]
_STORE = re.compile(
    r"(?i)stor|stock|ware|lager|depot|dock|load|l/?u|i/?o|ship|raw|start|end|exit|仓"
)


def read_from_to(sheet: Sheet, reading: Reading, noun: str, known: Collection[str]) -> _Times:
    """A from-to table: a matrix with origins down its side, or columns from, to and time."""
    grid, place = _grid(sheet, reading, noun), f"sheet {sheet.title!r}"
    times = _times(grid, _entries(grid), noun)
    named = dict.fromkeys(name for a, row in times.items() for name in (a, *row))
    for name in [name for name in named if name not in known][:20]:
        is_far = any(times.get(name, {}).values()) or any(row.get(name) for row in times.values())
        if is_far and noun == "machine" and _STORE.search(name):
            reading.choose("store", place, f"{name!r} is no machine of the routing")
        elif is_far and not named.keys() >= {*known}:  # else it is just not needed this time
            grid.fault_at(
                *_place_of(grid, name), f"unknown {noun} {name!r}{suggestion(name, known)}"
            )
    times = {a: {b: times[a][b] for b in times[a] if b in known} for a in times if a in known}
    ways = [(a, b, time) for a, row in times.items() for b, time in row.items() if a != b]
    is_one_way = any(entries(times)) and not any(a in times.get(b, ()) for a, b, _ in ways)
    if noun == "machine" and is_one_way:
        is_same = reading.choose("way-back", place, "times are given one way only") == "same"
        for a, b, time in ways * is_same:
            times.setdefault(b, {})[a] = time
    return times


def _place_of(grid: Grid, name: str) -> tuple[int, int]:
    cells = ((row.number, *pair) for row in (grid.header, *grid.rows) for pair in row.cells.items())
    return next(((row, n) for row, n, cell in cells if str(cell) == name), (grid.header.number, 0))


def with_changeovers(
    sheet: Sheet, reading: Reading, shop: dict[str, Any], families: Collection[str | None]
) -> dict[str, Any]:
    """Give the machines their times between families: each its own, or all the same table."""
    jobs, machines = shop["jobs"], shop["machines"]
    grid = _grid(sheet, reading, "family" if any(families) else "job")
    if isinstance(grid, Table) and "machine" in grid.index:
        tables = dict(_by_machine(grid, machines))
        given = list(tables.values())
    else:
        given = [_times(grid, _entries(grid), "family")]
        tables = {machine.id: given[0] for machine in machines if not machine.unlimited}
        within(len(tables) * sum(map(len, given[0].values())), MAX_CELLS, "changeover times")
    named = {name for one in given for a, row in one.items() for name in (a, *row)}
    if not (any(families) or reading.is_literal or reading.faults):
        jobs = [_as_family(job, job.item if job.item in named else job.id, named) for job in jobs]
        if named.isdisjoint(op.family for job in jobs for op in job.operations):
            doubt = "no job, item or operation is one of its families"
            unwanted = "it is not needed; or add a column 'family'"
            reading.questions.ask_of_sheet(sheet.title, doubt, unwanted)
    made = [replace(machine, changeover=tables.get(machine.id, {})) for machine in machines]
    return shop | {"machines": made, "jobs": jobs}


def _as_family(job: Job, name: str | None, named: Collection[str]) -> Job:
    """Where no operation has a family, the table may go from job to job, or from item to item."""
    operations = [replace(op, family=name) for op in job.operations]
    return replace(job, operations=operations) if name in named else job


def _by_machine(table: Table, machines: Sequence[Machine]) -> Iterator[tuple[str, _Times]]:
    known, rows = {machine.id: machine for machine in machines}, defaultdict(list)
    for name, row in table.rows_by("machine"):
        rows[name].append(row)
    for name, own in rows.items():
        times = _times(table, _listed(table, own), "family")
        if table.is_known(own[0], table.index["machine"], "machine", known):
            if known[name].unlimited and any(entries(times)):
                table.fault(own[0].number, "machine", NO_SETUP.format(name))
            yield name, times


def _grid(sheet: Sheet, reading: Reading, noun: str) -> Grid:
    is_list = reading.mapping.sheets[sheet.title].layout == "rows"
    grid = Table(sheet, reading) if is_list else Grid(sheet, reading)
    grid.nouns = defaultdict(lambda: noun, {n: o for n, o in grid.nouns.items() if o == "machine"})
    return grid


def _entries(grid: Grid) -> Iterator[_Entry]:
    return _listed(grid, grid.rows) if isinstance(grid, Table) else _matrix(grid)


def _times(grid: Grid, cells: Iterable[_Entry], noun: str) -> _Times:
    times: _Times = defaultdict(dict)
    # A matrix's headings are names, such as "Hall D", and give no unit.
    unit = heading_of(grid.sheet.title).unit or (None if isinstance(grid, Table) else "")
    for row, side, (top, above), column in cells:
        time = grid.value_at(row, column, "time", unit)
        if time is not None and (side not in row.cells or above not in top.cells):
            grid.fault_at(row.number, column, f"the time needs a {noun} to go from and to")
        origin, target = grid.value_at(row, side), grid.value_at(top, above)
        if origin is None or target is None or time is None:
            continue
        if (first := times[origin].setdefault(target, time)) != time:
            cause = f"from {origin!r} to {target!r} takes {time} here and {first} before"
            grid.fault_at(row.number, column, cause)
    return dict(times)


def _listed(table: Table, rows: Iterable[Row]) -> Iterator[_Entry]:
    for row in rows:
        table.value(row, "time", required=table.cell(row, "time") is None)
        yield row, table.index["from"], (row, table.index["to"]), table.index["time"]


def _matrix(grid: Grid) -> Iterator[_Entry]:
    rows = grid.rows or grid.sheet.rows
    side = min(rows[-1].cells)
    # Titles keep to the left or are merged; the header is the first row with more than that.
    wide = (n for n, row in enumerate(rows) if max(row.cells) > side and not _is_title(row))
    start = next(wide, None)
    if start is None or start == len(rows) - 1:
        grid.fault_at(rows[-1].number, side, "give a matrix, or the columns from, to and time")
        return
    header, *rows = rows[start:]
    side = min(min(row.cells) for row in rows)
    grid.header = header
    rows = grid.aligned(header, [n for n in header.cells if n > side], rows, may_share=True)
    times = [(row, column) for row in rows for column in row.cells if column != side]
    grid.settle_decimal_mark(row.cells[column] for row, column in times)
    yield from ((row, side, (header, column), column) for row, column in times)


def _is_title(row: Row) -> bool:
    return len(row.cells) == len(row.merged) == 1
