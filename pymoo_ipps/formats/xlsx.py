"""The cells of a workbook's sheets, as openpyxl reads them.

Its public readers either hold every cell as an object, or tell neither of merged and hidden cells
nor of formulas that were never computed. So this takes its sheet parser, which tells of all.
"""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_datetime
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from pymoo_ipps.formats import cells
from pymoo_ipps.formats.cells import NOT_COMPUTED, Cell, Labelled, Row, Sheet, plain_number
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS, MAX_COLUMNS, MAX_UNPACKED_BYTES
from pymoo_ipps.shop import InputError

_MOST_PARTS, _MOST_DEPTH, _MOST_RATIO, _CHUNK = 10_000, 1000, 200, 1_000_000
# Built-in formats of East Asian and Thai spreadsheets, which openpyxl takes for plain numbers.
_FORMATS = dict.fromkeys((*range(27, 32), 36, *range(50, 59), *range(71, 82)), "d")
_FORMATS |= dict.fromkeys((*range(32, 36), 75, 76, 78, 79, 80), "h:mm:ss") | BUILTIN_FORMATS
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_NO_DATE_PART = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_PUT_OFF = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_sheets(data: bytes) -> list[Sheet]:
    """Every worksheet, in the workbook's order."""
    within(data.count(b"PK\x01\x02"), _MOST_PARTS, "parts in the workbook")
    try:
        with warnings.catch_warnings(action="ignore"):  # of all that it would not save again
            return [*_sheets(ExcelReader(io.BytesIO(data), read_only=True, keep_links=False))]
    except InputError:
        raise
    except Exception as error:  # it has no error of its own for a damaged file
        raise InputError(f"the workbook is damaged or truncated ({error!s:.100})") from None


def _sheets(reader: ExcelReader) -> Iterator[Sheet]:
    archive, names = reader.archive, reader.valid_files
    if not any(name.endswith("workbook.xml") for name in names):
        raise InputError("the file is a zip archive but no .xlsx workbook; save it as .xlsx")
    is_put_off = _checked_size(archive)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(archive, reader.wb)
    # Libraries save 0 or nothing for a formula. Unlike Excel, they write no calculation chain.
    has_chain, calculation = any(n.endswith("calcChain.xml") for n in names), reader.wb.calculation
    is_saved = has_chain and calculation.calcOnSave is not False
    is_put_off |= calculation.calcMode == "manual" and not is_saved
    found = [one for one in reader.parser.find_sheets() if "worksheet" in one[1].Type]
    size = sum(archive.getinfo(link.target).file_size for _, link in found)  # links may repeat
    within(size, MAX_UNPACKED_BYTES, "bytes")
    for sheet, link in found:
        with archive.open(link.target) as file:
            parser = _Parser(file, reader)
            rows = parser.rows()
        unsure = parser.distrust_formulas(rows, is_put_off, has_chain)
        hidden = {int(n) for n, row in parser.row_dimensions.items() if _is_hidden(row)}
        merged = parser.merged_rows(rows)
        yield Sheet(sheet.name[:100], merged, sheet.state != "visible", hidden, unsure)


def _checked_size(archive: zipfile.ZipFile) -> bool:
    """Refuse what would exhaust memory. Return whether formulas are to be computed on opening."""
    size = sum(part.file_size for part in archive.filelist)
    within(size, MAX_UNPACKED_BYTES, f"bytes (the workbook unpacks to {size:,})")
    elements, is_put_off = 0, False
    for part in (part for part in archive.filelist if part.filename.endswith((".xml", ".rels"))):
        if part.file_size > max(5_000_000, _MOST_RATIO * part.compress_size):
            raise InputError(
                f"the workbook unpacks beyond the limit of {_MOST_RATIO} times its size"
            )
        with archive.open(part) as file:
            depth = 0
            while chunk := file.read(_CHUNK) + file.readline(1000):
                if b"<!DOCTYPE" in chunk:
                    raise InputError("the workbook declares XML entities; no spreadsheet does")
                opened = (tags := chunk.count(b"<")) - (closed := chunk.count(b"</"))
                within(0 if tags else len(chunk), _CHUNK - 1, "bytes in a tag")
                within(elements := elements + opened, 3 * MAX_CELLS, "cells")
                if (depth := depth + opened - closed - chunk.count(b"/>")) > _MOST_DEPTH:
                    raise InputError("the workbook nests deeper than any spreadsheet does")
                is_put_off |= bool(_PUT_OFF.search(chunk))
    return is_put_off


def _is_hidden(row: Mapping[str, str]) -> bool:
    """Filters and collapsed groups set ``hidden`` too. Below two points nothing can be seen."""
    return row.get("hidden") in ("1", "true") or float(row.get("ht", 2)) < 2


class _Parser(WorkSheetParser):
    def __init__(self, file: Any, reader: ExcelReader) -> None:
        book = reader.wb
        formats = _FORMATS | dict(enumerate(book._number_formats, 164))
        self._codes = [formats.get(style.numFmtId, "")[:255] for style in book._cell_styles]
        bare = (_NO_DATE_PART.sub("", code.lower()) for code in self._codes)
        self._kinds = [
            re.search("[dmyhs]", code) and (is_datetime(code) or "date") for code in bare
        ]
        dates = {style for style, kind in enumerate(self._kinds) if kind}
        times = {style for style in dates if self._kinds[style] == "time"}
        super().__init__(file, reader.shared_strings, True, book.epoch, dates, times)
        self._formulas: list[tuple[int, int]] = []
        self._known: dict[tuple[str | None, ...], Cell | None] = {}

    def parse_cell(self, element: Any) -> tuple[int, Cell | None]:
        """A cell's column from 0, and its content. Most cells repeat another, which saves time."""
        key = element.get("t"), element.get("s"), *element.itertext()
        formula, place = element.find(FORMULA_TAG), element.get("r")
        if formula is None and place and key in self._known:
            self.col_counter = column_index_from_string(place.rstrip("0123456789"))
            return self.col_counter - 1, self._known[key]
        found = super().parse_cell(element)
        column, cell = found["column"] - 1, self._content(found)
        if formula is None:
            return column, self._known.setdefault(key, cell)
        rows, columns = range(found["row"], found["row"] + 1), range(column, column + 1)
        if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
            rows, columns = _area(formula.get("ref"))
        within(len(self._formulas) + len(rows) * len(columns), MAX_CELLS, "cells")
        self._formulas += ((row, one) for row in rows for one in columns)
        is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
        return column, NOT_COMPUTED if found["value"] is None and not is_empty_text else cell

    def _content(self, found: Mapping[str, Any]) -> Cell | None:
        value, style = found["value"], found["style_id"] or 0
        if found["data_type"] == "e" and value:
            return cells.Unreadable(f"the cell shows the error {value[:20]}")
        if value is None or isinstance(value, str | bool):
            text = str(value).upper() if isinstance(value, bool) else unescape(value or "")
            return cells.Verbatim(cells.trimmed(text)) or None
        code = self._codes[style] if style < len(self._codes) else ""
        if isinstance(value, time):
            value = datetime.combine(date.min, value) - datetime.min
        if isinstance(value, timedelta):
            if value.days < 10_000:
                return cells.TimeCell(plain_number(value.total_seconds()), "s" in code.lower())
            value = from_excel(value / timedelta(1), self.epoch)
        if isinstance(value, date):
            when = value if isinstance(value, datetime) else datetime.combine(value, time())
            return cells.DateCell(when, self._kinds[style] in ("datetime", "time"))
        label = _label_of(code)
        return Labelled(plain_number(value), label) if label else plain_number(value)

    def rows(self) -> dict[int, Row]:
        """Those that hold something, by their number."""
        rows, count = dict[int, Row](), 0
        for number, found in self.parse():
            if filled := {column: cell for column, cell in found if cell is not None}:
                rows.setdefault(number, Row(number, {})).cells.update(filled)
                within(count := count + max(len(filled), 2), MAX_CELLS, "cells")
                within(max(filled) + 1, MAX_COLUMNS, "columns")
        return rows

    def distrust_formulas(self, rows: dict[int, Row], is_put_off: bool, has_chain: bool) -> str:
        """Mark the results that only hold a place, and name one of those that may be old."""
        saved = {}  # for each result that is taken, whether it is 0
        for number, column in self._formulas:
            own = rows.setdefault(number, Row(number, {})).cells
            cell = own.get(column)
            is_zero = (cell.number if isinstance(cell, Labelled) else cell) in (0, "0")
            if is_put_off and not has_chain and (is_zero or cell is None):
                own[column] = NOT_COMPUTED
            elif cell is not None and cell is not NOT_COMPUTED:
                saved[f"{cells.letters(column)}{number}"] = is_zero
        # Unless told to recalculate, LibreOffice saves a library's zeros again.
        only_zeros = len(saved) > 1 and all(saved.values()) and not has_chain
        return next(iter(saved), "") if is_put_off or only_zeros else ""

    def merged_rows(self, rows: dict[int, Row]) -> list[Row]:
        """The rows, with a merged cell's value in each that it spans, and not what it covers."""
        numbers, work = sorted(number for number, row in rows.items() if row.cells), 0
        spans: dict[int, dict[int, int]] = {}
        for merged in self.merged_cells.mergeCell if self.merged_cells else ():
            down, columns = _area(merged.ref)
            value = rows[down[0]].cells.get(columns[0]) if down[0] in rows else None
            for number in numbers[bisect_left(numbers, down[0]) : bisect_right(numbers, down[-1])]:
                within(work := work + len(columns), MAX_CELLS, "cells")
                for column in columns:
                    rows[number].cells.pop(column, None)
                if value is not None:
                    rows[number].cells[columns[0]] = value
                    if len(columns) > 1:
                        spans.setdefault(number, {})[columns[0]] = columns[-1]
        kept = (row for number in numbers if (row := rows[number]).cells)
        return [r._replace(merged=spans[r.number]) if r.number in spans else r for r in kept]


@lru_cache
def _label_of(code: str) -> str:
    """The text that a number format shows beside the number."""
    literals = _LITERAL.findall(code.partition(";")[0])
    return "%" if "%" in _LITERAL.sub("", code) else "".join(map("".join, literals)).strip()


def _area(reference: str) -> tuple[range, range]:
    """The rows, and the columns from 0, of a range such as B2:D3."""
    left, top, right, bottom = range_boundaries(reference)
    return range(top, bottom + 1), range(left - 1, right)
