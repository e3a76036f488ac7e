"""Downtimes, shifts and holidays: in two columns, or listed in one cell."""

import re
from collections.abc import Iterable, Iterator
from reprlib import repr as brief

from pymoo_ipps.formats.cells import Cell, DateCell, Row, TimeCell
from pymoo_ipps.formats.dates import parse_date, time_of_day
from pymoo_ipps.formats.routing.grid import is_empty
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import InputError

Window = tuple[float, float]

THROUGH = r" (?:-|to|bis|a|à|au|until) |\.\.|[–—~至到]"
_NUMBERS = re.compile(r"([\d.,]+?)\s*(?:-|–|to|\.\.)\s*([\d.,]*\d)")
_HOURS = re.compile(r"(.*\d:\d\d)-(\d\d?:\d\d)")

# For each list of windows, what its columns "... from" and "... to" begin with, and what one is.
WINDOWS = {
    "downtime": ("down", "downtime"),
    "open": ("open", "shift"),
    "closed": ("closed", "closed time"),
    "extra": ("extra", "stretch of overtime"),
}


def windows(table: Table, row: Row, field: str) -> Iterator[Window]:
    """The row's windows of one kind. A date alone is the whole of that day."""
    stem, noun = WINDOWS[field]
    first, last = f"{stem} from", f"{stem} to"
    begin, end, listed = (_filled(table.cell(row, name)) for name in (first, last, field))
    if listed is not None and _is_date(listed) and _is_hour(begin):  # a date, and its hours
        begin, listed = f"{str(listed).removesuffix(' 00:00:00')} {begin}", None
    if begin is not None and (end is not None or _is_date(begin)):
        columns = table.index[first], table.index.get(last, table.index[first])
        yield from _between(table, row, columns, begin, begin if end is None else end, noun)
    elif begin is not None or end is not None:
        cause = f"a {noun} needs {first!r}, and a later {last!r}"
        table.fault(row.number, last if begin is None else first, cause)
    if listed is None:
        return
    column = table.index[field]
    if _is_date(listed) or (str(listed).isdecimal() and len(str(listed)) == 8):
        yield from _between(table, row, (column, column), listed, listed, noun)
        return
    text = table.value(row, field) or ""
    for part in filter(None, map(str.strip, re.split(r"[;\n]|, (?!\d{4}(?![\d.-]))", text))):
        found = None if len(part) > 100 else _NUMBERS.fullmatch(part) or _HOURS.fullmatch(part)
        ends = [*found.groups()] if found else re.split(THROUGH, part[:200])
        if len(ends) == 2 or _is_date(part):
            begin, end = ends[0].strip(), ends[-1].strip()
            yield from _between(table, row, (column, column), begin, end, noun)
        else:
            advice = "write such as 40-55; 90-100, or 2027-01-12 08:00 to 2027-01-13 12:00"
            table.fault(row.number, field, f"{brief(part)} is no {noun}; {advice}")


def _filled(cell: Cell | None) -> Cell | None:
    return None if is_empty(cell) else cell


def _is_date(cell: Cell | None) -> bool:
    try:
        return bool(parse_date(cell, True)) if isinstance(cell, str) else isinstance(cell, DateCell)
    except InputError:  # reading it will say what is wrong
        return True


def _is_hour(cell: Cell | None) -> bool:
    return isinstance(cell, TimeCell) or (":" in str(cell) and time_of_day(str(cell)) is not None)


def _between(
    table: Table, row: Row, columns: tuple[int, int], begin: Cell, end: Cell, noun: str
) -> Iterator[Window]:
    if _is_hour(end) and _is_date(begin):  # it ends on the day that it begins
        end = re.sub(r"[ T]*\d\d?:\d\d.*", "", str(begin)) + f" {end}"
    kinds = ("time", "time") if noun == "shift" else ("begin", "end")
    first, last = (
        table.value_of(cell, row.number, column, kind)
        for cell, column, kind in zip((begin, end), columns, kinds, strict=True)
    )
    if first is None or last is None:
        return
    if first > last or (first == last != 0 and begin is end):
        table.fault_at(row.number, columns[0], f"a {noun} needs a begin, and a later end")
    elif last or not _is_date(end):  # else it was over before the start
        yield first, last


def united(spans: Iterable[Window]) -> list[Window]:
    """The same time as windows in order, of which none touches another."""
    found: list[Window] = []
    for begin, end in sorted(spans):
        if found and begin <= found[-1][1]:
            found[-1] = (found[-1][0], max(found[-1][1], end))
        elif begin < end:
            found.append((begin, end))
    return found
