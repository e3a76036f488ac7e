"""A table of objective values as other programs write it: CSV, TSV, or parted by spaces."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from math import isfinite
from reprlib import repr as brief

from pymoo_ipps.formats.cells import Cell, CellError, Row, Sheet, as_number, letters
from pymoo_ipps.formats.delimited import first_rows, read_rows
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.questions import Questions
from pymoo_ipps.formats.routing.columns import MOST_TITLE_ROWS, Column, Columns
from pymoo_ipps.formats.routing.grid import Grid
from pymoo_ipps.formats.routing.headings import key_of
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError

_DELIMITERS = ";\t,| "
_LABELS = Columns(
    {
        "instance": Column("case,problem,shop,benchmark,dataset"),
        "algorithm": Column("method,solver"),
        "run": Column("seed,trial,replicate,replication,repetition,repeat,rep"),
    }
)
# Alone or after numbers, but not a spreadsheet's error value such as #N/A.
_COMMENT = re.compile(r"(?m)^([-+\d.eE,; \t]*)#(?!(?:N/?[AVD]|[A-Z/0]+[!?])(?:[,;\t]|$))(.*)$")


class FrontTable(Grid):
    """The rows of a file. Without a header, its columns are the objectives in their order.

    With ``trust_points``, 1.200 is a fraction even between semicolons, where it may be a thousand.
    """

    def __init__(
        self, source: Source, objectives: Collection[str], trust_points: bool = False
    ) -> None:
        reading = Reading(TableMapping(), Questions({}), source.notes)
        text = _COMMENT.sub(lambda found: _uncommented(found, objectives), source.text)
        delimiter, header = _layout(text, objectives)
        skipped = (header or _first(text, delimiter)).number - 1
        rows = [*read_rows(text, delimiter, skipped, reading.faults)]
        reading.faults.raise_any()
        super().__init__(Sheet("", rows), reading, header)
        self._header, self.headings = header, header.cells if header else {}
        # Joined files repeat their header.
        self.rows = [row for row in rows if row.cells != self.headings]
        self._columns = {name: self._only(name, _claims(header, name)) for name in objectives}
        numbers = [
            str(cell)
            for row in self.rows
            for column, cell in row.cells.items()
            if not header or column in self._columns.values()
        ]
        # Programs do not group thousands. Spreadsheets do, and their semicolons give them away.
        if (trust_points or delimiter != ";") and not any("," in cell for cell in numbers):
            self.decimal_mark = "."
        else:
            self.settle_decimal_mark(numbers)

    def fault_at(self, row: int, column: int, cause: object) -> None:
        """No flag settles a doubt here, so that is a fault too."""
        super().fault_at(row, column, str(cause))

    @cached_property
    def labels(self) -> dict[str, int]:
        """Where the header has the columns "instance", "algorithm" and "run"."""
        spare = {k: cell for k, cell in self.headings.items() if k not in self._columns.values()}
        claims = _LABELS.claims(Row(0, spare)).items()
        return {name: k for name, found in claims if (k := self._only(name, found)) is not None}

    @property
    def unused(self) -> list[str]:
        """The headings that mean nothing here."""
        used = {*self._columns.values(), *self.labels.values()}
        return [str(cell) for column, cell in self.headings.items() if column not in used]

    def _only(self, name: str, found: Sequence[int]) -> int | None:
        if self._header and len(found) > 1:
            both = " and ".join(f"{letters(k)} ({self.headings[k]!r})" for k in found[:2])
            cause = f"columns {both} both mean {name!r}; rename the other one"
            raise InputError(f"row {self._header.number}: {cause}")
        return found[0] if found else None

    def columns_of(self, objectives: Sequence[str]) -> list[int]:
        """Where the objectives are."""
        wanted = ", ".join(objectives)
        if self._header is None:
            if (width := max(self.rows[0].cells) + 1) != len(objectives):
                raise InputError(
                    f"row {self.rows[0].number}: without a header, it needs rows of "
                    f"{len(objectives)} finite numbers ({wanted}), not of {width}"
                )
            return [*range(width)]
        found = {name: self._columns[name] for name in objectives}
        if missing := [name for name, column in found.items() if column is None]:
            raise InputError(_no_column(self._header, missing))
        return [column for column in found.values() if column is not None]

    def point(self, row: Row, columns: Sequence[int]) -> list[float]:
        """The row's values. A bad cell is noted as a fault, and left out."""
        values = []
        for column in columns:
            try:
                if column not in row.cells:
                    raise CellError("the cell is empty; a number is due")
                if not isfinite(value := as_number(row.cells[column], self.decimal_mark)):
                    raise CellError("the value is not finite")
                values.append(float(value))
            except CellError as error:
                self.fault_at(row.number, column, error)
        return values


def _claims(header: Row | None, objective: str) -> list[int]:
    """The columns with exactly that heading, or else with one spelled like it."""
    cells = header.cells.items() if header else ()
    exact = [column for column, cell in cells if cell == objective]
    key = key_of(objective)
    return exact or [column for column, cell in cells if key and key_of(cell) == key]


def _uncommented(comment: re.Match[str], objectives: Collection[str]) -> str:
    """What is left of a line with a comment. NumPy writes its header as one."""
    if not comment[1].strip():
        keys = {key_of(name) for name in objectives}
        words = [word for word in re.split(r"[,;\t ]+", comment[2]) if word]
        named = [key_of(word) in keys for word in words]
        others = (word for word, is_named in zip(words, named, strict=True) if not is_named)
        if any(named) and all(map(_LABELS.meaning, others)):
            return comment[2].strip()
    return comment[1]


def _layout(text: str, objectives: Collection[str]) -> tuple[str, Row | None]:
    """The delimiter under which a header shows best, and that header, if there is one."""

    def named(row: Row) -> int:
        count = sum(bool(_claims(row, name)) for name in objectives)
        return count and count + len(_LABELS.claims(row))

    rows = [(mark, row) for mark in _DELIMITERS for row in first_rows(text, mark, MOST_TITLE_ROWS)]
    delimiter, header = max(rows, key=lambda pair: named(pair[1]))
    if named(header):
        return delimiter, header
    firsts = sorted(((mark, _first(text, mark)) for mark in _DELIMITERS), key=_is_one_cell)
    for delimiter, first in firsts:
        if all(map(_is_number, first.cells.values())):
            return delimiter, None
    raise InputError(_no_column(firsts[0][1], [*objectives]))


def _is_one_cell(pair: tuple[str, Row]) -> bool:
    return len(pair[1].cells) == 1


def _first(text: str, delimiter: str) -> Row:
    for row in first_rows(text, delimiter, text.count("\n") + bool(text.rpartition("\n")[2])):
        if row.cells:
            return row
    raise InputError("the file has no rows")


def _is_number(cell: Cell) -> bool:
    try:
        as_number(cell, ".")
    except CellError:
        return False
    return True


def _no_column(header: Row, missing: Sequence[str]) -> str:
    shown = ", ".join(brief(str(cell)) for cell in [*header.cells.values()][:15])
    return f"row {header.number}: the header has no column for {', '.join(missing)}; it has {shown}"
