"""The routing table as CSV or TSV, with whichever delimiter its header has."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from sys import intern

from pymoo_ipps.formats.cells import (
    THOUSAND_OR_FRACTION,
    Cell,
    Row,
    Sheet,
    Verbatim,
    letters,
    trimmed,
)
from pymoo_ipps.formats.columns import MOST_TITLE_ROWS, ROUTING, Header
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES
from pymoo_ipps.formats.routing import Routing
from pymoo_ipps.formats.routing_writer import HEADER, fits_plan_column, routing_rows
from pymoo_ipps.formats.source import Source
from pymoo_ipps.formats.spreadsheet import NEEDS_GUARD, csv_bytes
from pymoo_ipps.formats.table import Reading
from pymoo_ipps.formats.words import from_header
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.limits import MAX_OPERATIONS

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_END = "\0"  # no text holds it, so it comes back as a row unless an open quote swallows it


def recognises(source: Source) -> bool:
    """Whether one of the first rows names the columns of a routing table, or some of them."""
    _, header = _find_header(source.text)
    return not header.missing or (len(header.claims) > 1 and not from_header(source))


def read(source: Source) -> Instance:
    """Read a routing table."""
    reading = Reading(source.notes)
    routing = Routing(_sheet(source, reading), reading)
    jobs = routing.build()
    reading.faults.raise_any()
    return Instance(routing.machines_in_order(), jobs, name=source.stem)


def write(instance: Instance, delimiter: str = ",") -> bytes:
    """The content of the shop's file."""
    header, *rows = routing_rows(instance, {j.id for j in instance.jobs if fits_plan_column(j)})
    return csv_bytes(list(map(str, header)), ([*map(_beyond_doubt, r)] for r in rows), delimiter)


def _beyond_doubt(value: object) -> object:
    """1.125 as 1.1250, which nobody takes for a thousand."""
    is_doubtful = not isinstance(value, str) and THOUSAND_OR_FRACTION.fullmatch(str(value))
    return f"{value}0" if is_doubtful else value


def _is_our_tsv(data: bytes) -> bool:
    """Whether the file begins as those of release 1.0 do, which has 1.125 for a fraction."""
    names = data[:200].decode("utf-8-sig", "replace").partition("\r\n")[0].split("\t")
    return names == [name for name in HEADER if name in names]


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text))
    return csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)


def _cell(text: str) -> Cell:
    if text[0] == "'" and NEEDS_GUARD.match(text, 1):
        return Verbatim(text[1:])
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2 and len(text) > 3:
        return Verbatim(text[2:-1])  # how exports keep Excel from making 7 of 007
    return intern(text)


def _row(number: int, record: list[str]) -> Row:
    return Row(number, {i: _cell(text) for i, text in enumerate(map(trimmed, record)) if text})


def _is_comment(record: list[str]) -> bool:
    return bool(record) and record[0].startswith("# ")


def _find_header(text: str) -> tuple[str, Header]:
    """The delimiter under which a header shows best, and that header, by its row's index."""
    found = []
    for delimiter in _DELIMITERS:
        records = islice(_records(text[:100_000], delimiter), MOST_TITLE_ROWS)
        rows = [_row(0, record[:MAX_COLUMNS]) for record in records]
        found.append((delimiter, ROUTING.header(rows)))
    return min(found, key=lambda one: (len(one[1].missing), -len(one[1].claims)))


def _sheet(source: Source, reading: Reading) -> Sheet:
    text, faults = source.text, reading.faults
    delimiter, header = _find_header(text)
    within(text.count("\n"), MAX_LINES, "lines")
    within(text.count(delimiter), MAX_CELLS, "cells")
    rows: list[Row] = []
    number = width = 0
    short: list[tuple[int, int]] = []
    record: list[str] = []
    id_columns = [header.claims.get(name, [-1])[0] for name in ("job", "operation")]
    operations = set()
    try:
        for number, record in enumerate(_records(text, delimiter), 1):
            within(len(record), MAX_COLUMNS, f"columns (row {number})")
            if record == [_END] or number <= header.position:
                continue
            if width and _is_comment(record):
                reading.notes.append(f"row {number} begins with '# ', and is left out as a comment")
                continue
            width = width or len(record)
            if not (row := _row(number, record)).cells:
                continue
            rows.append(row)
            if all(pair := tuple(map(row.cells.get, id_columns))):
                operations.add(pair)  # counted early, so that a huge table is not read to its end
                within(len(operations) - 1, MAX_OPERATIONS, "operations")
            if len(record) < width:
                short.append((number, len(record)))
            faults.add(*_shape_faults(row, width, delimiter))
    except csv.Error:
        raise InputError(f"row {number + 1}: a cell is too long; is a quote not closed?") from None
    if record != [_END]:
        raise InputError(f"row {number}: a quote is never closed (truncated?)")
    # Some programs leave out empty cells at the end of a row, but then not of the last alone.
    if len(short) == 1 and short[0][0] == number - 1 and not text.endswith("\n"):
        faults.add(f"row {number - 1} ends after {short[0][1]} of {width} cells (truncated?)")
    return Sheet("", rows, point_is_usual=delimiter == "," or _is_our_tsv(source.data))


def _shape_faults(row: Row, width: int, delimiter: str) -> Iterator[str]:
    if (last := max(row.cells)) >= width:
        yield (
            f"row {row.number}, column {letters(last)}: the row has more cells than the header; "
            f"put quotes around a value that holds {delimiter!r}"
        )
    for column, cell in row.cells.items():
        if isinstance(cell, str) and "\n" in cell and cell.count(delimiter) >= max(width - 1, 3):
            yield (
                f"row {row.number}, column {letters(column)}: "
                "a quote is not closed, and takes in the rows below"
            )
