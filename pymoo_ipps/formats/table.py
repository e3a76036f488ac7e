"""A sheet under its header. Every fault names the sheet, the row and the column."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.cells import (
    NOT_COMPUTED,
    Cell,
    CellError,
    Labelled,
    Row,
    Sheet,
    as_id,
    as_number,
    decimal_mark,
    letters,
)
from pymoo_ipps.formats.columns import Columns, key_of, unit_of
from pymoo_ipps.formats.faults import Faults
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.validation import number_faults

_DASHES = ("-", "–", "—")
_NO_NUMBER = (*_DASHES, "n/a", "na", "none", "null")
_TIMES = ("time", "release", "due", "available", "downtime", "down from", "down to")
_COUNTS = ("magazine", "copies", "slots")
_NUMBERS = (*_TIMES, *_COUNTS, "cost", "weight")


class Reading:
    """What the tables of one file share: its faults, its notes and its unit of time."""

    def __init__(self, notes: list[str]) -> None:
        self.faults = Faults()
        self.notes = notes
        self._spellings: dict[str, str] = {}
        self._unit: tuple[str, str] | None = None

    def spelling(self, name: str) -> str:
        """The first spelling of a name that Unicode has several ways to write, as with é."""
        if name.isascii():
            return name
        return self._spellings.setdefault(unicodedata.normalize("NFC", name), name)

    def note_unit(self, heading: Cell | None, place: str) -> None:
        """Hold the unit in a heading, if it has one, against those seen before."""
        if unit := unit_of(heading):
            first, there = self._unit = self._unit or (unit, place)
            if unit != first:
                self.faults.add(f"{place} is in {unit}, but {there} is in {first}; use one unit")


class Grid:
    """Reads a sheet's cells by position. A bad cell is noted and gives None."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self.sheet, self.reading = sheet, reading
        self.prefix = f"sheet {sheet.title!r}, " if sheet.title else ""
        self.headings: dict[int, Cell] = {}
        self.decimal_mark: str | None = None
        self._labels: dict[tuple[int, float], str] = {}
        reading.notes[:0] = (self.prefix + note for note in sheet.notes)  # first, never cut off

    def settle_decimal_mark(self, cells: Iterable[Cell | None]) -> None:
        """Learn from the cells that hold numbers what 1.200 means among them."""
        texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
        self.decimal_mark, notes = decimal_mark(texts, self.sheet.point_is_usual)
        self.reading.notes[:0] = (self.prefix + note for note in notes)

    def aligned(
        self, header: Row, columns: Collection[int], rows: list[Row], may_share: bool = False
    ) -> list[Row]:
        """The rows, with each cell in those of the columns whose heading it lies under.

        Cells and headings may be merged across columns. One cell counts under several headings
        only with ``may_share``.
        """
        above = {covered: column for column in columns for covered in header.span(column)}

        def align(row: Row) -> Row:
            cells: dict[int, Cell] = {}
            for first, cell in row.cells.items():
                under = sorted({above[column] for column in row.span(first) if column in above})
                if len(under) > 1 and not may_share:
                    # Alone in its row, it is a subheading, such as the name of a job.
                    is_subheading = len(row.cells) == 1 and first <= min(columns)
                    if not is_subheading and cell not in _DASHES:
                        cause = f"the cell is merged with column {letters(under[1])}"
                        self.fault_at(row.number, under[0], f"{cause}; give each its own value")
                    under = []
                for column in under or [first]:
                    if cells.setdefault(column, cell) != cell:
                        cause = "two values lie under this merged heading; give each its own"
                        self.fault_at(row.number, column, cause)
            return Row(row.number, cells)

        return [align(row) if row.merged or header.merged else row for row in rows]

    def place(self, row: int, column: int) -> str:
        """Where a cell is, as a message says it."""
        heading = self.headings.get(column)
        named = f" ({brief(str(heading))})" if isinstance(heading, str) else ""
        return f"{self.prefix}row {row}, column {letters(column)}{named}"

    def fault_at(self, row: int, column: int, cause: object) -> None:
        """Note what is wrong with a cell."""
        self.reading.faults.add(f"{self.place(row, column)}: {cause}")

    def id_at(self, row: Row, column: int) -> str | None:
        """The id in a cell."""
        if (cell := row.cells.get(column)) is None:
            return None
        try:
            if isinstance(cell, Labelled):
                first = self._labels.setdefault((column, cell.number), cell.label)
                if first != cell.label:
                    cause = f"only a format tells {first!r} from {cell.label!r}"
                    raise CellError(f"{cause}, and both cells hold {cell.number}; type the ids out")
            return self.reading.spelling(as_id(cell))
        except CellError as error:
            self.fault_at(row.number, column, error)
            return None

    def number_at(self, row: Row, column: int, name: str = "time") -> Any:
        """The number in a cell, as a value of that name; None also for a dash."""
        cell = row.cells.get(column)
        if cell is None or (isinstance(cell, str) and cell.lower() in _NO_NUMBER):
            return None
        try:
            if isinstance(cell, Labelled) and cell.label == "%" and name != "weight":
                raise CellError("the cell is a percentage; format it as a plain number")
            if isinstance(cell, Labelled) and name in _TIMES:
                self.reading.note_unit(cell.label, self.place(row.number, column))
            number = as_number(cell, self.decimal_mark)
            for cause in number_faults("the value", number, name in _COUNTS):
                raise CellError(cause)
        except CellError as error:
            self.fault_at(row.number, column, error)
            return None
        return number


class Table(Grid):
    """Reads a sheet's cells by the name of their column."""

    def __init__(self, sheet: Sheet, columns: Columns, reading: Reading) -> None:
        super().__init__(sheet, reading)
        position, claims, missing = columns.header(sheet.rows)
        header = sheet.rows[position] if sheet.rows else Row(1, {})
        self.headings = header.cells
        self.index = {name: found[0] for name, found in claims.items()}
        where = f"{self.prefix}row {header.number}"
        shown = ", ".join(brief(str(cell)) for cell in list(header.cells.values())[:15])
        faults = [f"{where}: the header has no column {name!r}; it has {shown}" for name in missing]
        for name, found in claims.items():
            if len(found) > 1:
                both = " and ".join(f"{letters(i)} ({header.cells[i]!r})" for i in found[:2])
                faults.append(f"{where}: columns {both} both mean {name!r}; rename the other one")
            elif name in _TIMES:
                reading.note_unit(header.cells[found[0]], self.place(header.number, found[0]))
        for column in (column for column, cell in header.cells.items() if cell is NOT_COMPUTED):
            faults.append(f"{self.place(header.number, column)}: {NOT_COMPUTED}")
        if faults:
            raise InputError(*faults)
        # Joined files and printed pages repeat the header.
        rows = [row for row in sheet.rows[position + 1 :] if row.cells != header.cells]
        self.rows = self.aligned(header, self.index.values(), rows)
        self.settle_decimal_mark(self._number_cells())
        self._note_unused(columns)

    def _note_unused(self, columns: Columns) -> None:
        filled = {column for row in self.rows for column in row.cells}
        absent = [name for name in columns.names if name not in self.index]
        unused = []
        for column in sorted(filled - set(self.index.values()))[:30]:
            heading = self.headings.get(column)
            hint = suggestion(key_of(heading), absent).removeprefix("; ")
            name = brief(str(heading)) if heading else letters(column)
            unused.append(f"{name} ({hint})" if hint else name)
        if unused:
            self.reading.notes.append(f"{self.prefix}columns not used: {', '.join(unused)}")

    def _number_cells(self) -> Iterable[Cell | None]:
        for name in (name for name in _NUMBERS if name in self.index):
            cells = (self.cell(row, name) for row in self.rows)
            if name == "downtime":  # which lists several
                cells = (n for cell in cells for n in re.findall(r"\d+(?:[.,]\d+)*", str(cell)))
            yield from cells

    def cell(self, row: Row, name: str) -> Cell | None:
        """The cell as it is."""
        return row.cells.get(self.index.get(name, -1))

    def fault(self, row: int, name: str, cause: object) -> None:
        """Note what is wrong with a cell."""
        self.fault_at(row, self.index[name], cause)

    def id(self, row: Row, name: str, required: bool = False) -> str | None:
        """The id in a cell. Where none is required, a dash stands for none."""
        if required and self.cell(row, name) is None:
            self.fault(row.number, name, "the cell is empty")
        found = self.id_at(row, self.index.get(name, -1))
        return None if found in _DASHES and not required else found

    def number(self, row: Row, name: str, required: bool = False) -> Any:
        """The number in a cell."""
        before = len(self.reading.faults)
        number = self.number_at(row, self.index.get(name, -1), name)
        if required and number is None and len(self.reading.faults) == before:
            self.fault(row.number, name, "the cell is empty; a number is due")
        return number


class Facts:
    """The values of one job or machine. Any of its rows may give one, and no two may differ."""

    def __init__(self, owner: str) -> None:
        self.values: dict[str, Any] = {}
        self._owner = owner
        self._rows: dict[str, str] = {}

    def take(self, table: Table, row: Row, name: str) -> None:
        """Take the number in that column, if the row has one."""
        if (value := table.number(row, name)) is None:
            return
        first = self.values.setdefault(name, value)
        there = self._rows.setdefault(name, f"{table.prefix}row {row.number}")
        if first != value:
            cause = f"{self._owner} has two different values of {name}: {value} here, {first} in"
            table.fault(row.number, name, f"{cause} {there}")
