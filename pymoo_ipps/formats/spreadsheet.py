"""Write tables as CSV or XLSX, so that text stays text and never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from types import NoneType
from typing import Any, TypeAlias

from pymoo_ipps.formats.atomic import replacing
from pymoo_ipps.formats.cells import NEEDS_GUARD, plain_number
from pymoo_ipps.formats.file_limits import MAX_CELL_CHARACTERS
from pymoo_ipps.shop import InputError

Rows: TypeAlias = Iterable[Sequence[object]]

# XML cannot hold these characters; a workbook spells them _xHHHH_.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MOST_ROWS = 1_048_576


@dataclass(frozen=True)
class ByColumn:
    """Rows that are held as their columns."""

    columns: Sequence[Sequence[object]]

    def __iter__(self) -> Iterator[Sequence[object]]:
        return zip(*self.columns, strict=True)


def write_table(path: str | PathLike[str], header: Sequence[str], rows: Rows) -> None:
    """Write a table atomically: a workbook if the path ends in .xlsx, tabs if .tsv, else CSV."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        content = workbook_bytes({"table": [header, *rows]})
    else:
        content = csv_bytes(header, rows, "\t" if suffix == ".tsv" else ",")
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def csv_text(header: Sequence[str], rows: Rows, delimiter: str = ",") -> str:
    """The table as CSV. None is an empty cell."""
    columns = rows.columns if isinstance(rows, ByColumn) else zip(*rows, strict=True)
    body = zip(*(_csv_cells(column, delimiter) for column in columns), strict=True)
    lines = map(delimiter.join, chain([_csv_cells(header, delimiter)], body))
    return "\r\n".join([line or '""' for line in lines]) + "\r\n"


def _csv_cells(values: Sequence[object], delimiter: str) -> Iterable[str]:
    """A long column repeats its ids and times, so each is spelled once."""

    def spelled(value: object) -> str:
        if not isinstance(cell := _value(value), str):
            return "" if cell is None else repr(cell)
        text = f"'{cell}" if NEEDS_GUARD.match(cell) else cell
        needs_quotes = any(char in text for char in f'{delimiter}"\r\n')
        return '"' + text.replace('"', '""') + '"' if needs_quotes else text

    if (kinds := set(map(type, values))) == {int}:
        return map(repr, values)
    if kinds <= {str, int, float, NoneType}:
        return map({value: spelled(value) for value in set(values)}.__getitem__, values)
    return map(spelled, values)


def csv_bytes(header: Sequence[str], rows: Rows, delimiter: str = ",") -> bytes:
    """The table as a CSV file. Beyond ASCII it has a byte-order mark, or Excel would garble it."""
    text = csv_text(header, rows, delimiter)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """A workbook of the named sheets, each with its header as the first row."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: str | float | None, is_header: bool) -> Any:
        if value is None:
            return None
        made = WriteOnlyCell(sheet, _escaped(value) if isinstance(value, str) else repr(value))
        # Left alone, openpyxl makes a formula of "=1+1" and rounds numbers to 16 digits.
        made.data_type = "s" if isinstance(value, str) or not math.isfinite(value) else "n"
        if isinstance(value, str) and NEEDS_GUARD.match(value):
            made.quotePrefix = True  # stays text when edited, too
        if is_header:
            made.font = Font(bold=True)
        return made

    _check_fit(sheets)
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            longest = max(len(str(row[column])) for row in rows[:200] if column < len(row))
            sheet.column_dimensions[get_column_letter(column + 1)].width = min(longest + 4, 60)
        for index, row in enumerate(rows):
            sheet.append([cell(sheet, _value(value), index == 0) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _check_fit(sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    for rows in sheets.values():
        if len(rows) > _MOST_ROWS:
            raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows; write CSV instead")
        for text in (value for row in rows for value in row if isinstance(value, str)):
            if len(_escaped(text)) > MAX_CELL_CHARACTERS:
                raise InputError(f"{text[:20]!r}... is too long for a workbook's cell")


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _value(value: object) -> str | float | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return plain_number(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    return int(value) if isinstance(value, Integral) else plain_number(value)
