"""The cells of CSV or TSV."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from sys import intern

from pymoo_ipps.formats.cells import NEEDS_GUARD, Cell, Row, Verbatim, letters, trimmed
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.file_limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES
from pymoo_ipps.shop import InputError

_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_END = "\0"  # no text holds it, so it comes back as a row unless an open quote swallows it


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
    whole = "".join(record)
    if whole.isascii() and "'" not in whole and "=" not in whole:  # as nearly all rows are
        return Row(number, {i: intern(t) for i, t in enumerate(map(str.strip, record)) if t})
    return Row(number, {i: _cell(text) for i, text in enumerate(map(trimmed, record)) if text})


def first_rows(text: str, delimiter: str, count: int) -> list[Row]:
    """The first rows, empty ones too, with no check of their shape."""
    records = islice(_records(text[:100_000], delimiter), count)
    return [_row(number, record[:MAX_COLUMNS]) for number, record in enumerate(records, 1)]


def read_rows(text: str, delimiter: str, n_titles: int, faults: Faults) -> Iterator[Row]:
    """The header that follows so many rows of titles, and the non-empty rows below it."""
    within(text.count("\n"), MAX_LINES, "lines")
    within(text.count(delimiter), MAX_CELLS, "cells")
    number = width = 0
    short: list[tuple[int, int]] = []
    record: list[str] = []
    try:
        for number, record in enumerate(_records(text, delimiter), 1):
            within(len(record), MAX_COLUMNS, f"columns (row {number})")
            if record == [_END] or number <= n_titles:
                continue
            if width and record and record[0].startswith("# "):
                is_numbered = len(record) > 1 and record[0][2:3].isdecimal()  # as order # 12 is
                if not is_numbered:
                    continue
            width = width or len(record)
            if not (row := _row(number, record)).cells:
                continue
            yield row
            if len(record) < width:
                short.append((number, len(record)))
            if len(record) > width or "\n" in "".join(record):
                faults.add(*_shape_faults(row, width, delimiter))
    except csv.Error:
        raise InputError(f"row {number + 1}: a cell is too long; is a quote not closed?") from None
    if record != [_END]:
        raise InputError(f"row {number}: a quote is never closed (truncated?)")
    # Some programs leave out empty cells at the end of a row, but then not of the last alone.
    if len(short) == 1 and short[0][0] == number - 1 and not text.endswith("\n"):
        faults.add(f"row {number - 1} ends after {short[0][1]} of {width} cells (truncated?)")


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
