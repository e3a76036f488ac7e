"""A sheet under its header, read by the names of its columns."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from pymoo_ipps.formats.cells import Cell, Labelled, Row, Sheet, letters
from pymoo_ipps.formats.file_limits import MAX_COLUMNS
from pymoo_ipps.formats.routing.columns import columns_named
from pymoo_ipps.formats.routing.fields import FIELD_OF, NAMING, kinds_of
from pymoo_ipps.formats.routing.grid import DASHES, NO_NUMBER, Grid
from pymoo_ipps.formats.routing.headings import Measure, unit_in
from pymoo_ipps.formats.routing.reading import Reading

NOUNS = dict.fromkeys((*NAMING, "link"), "job")  # what a field names, where not its own name
NOUNS |= dict.fromkeys(("one machine", "machine choice"), "machine")
_DITTO = {'"', "''", "〃", "”", "“", "„", "ditto", "Ditto", "dito", '-"-', "同上"}


class Table(Grid):
    """Reads a sheet's cells by the fields that its mapping gives to the columns."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        own = reading.mapping.sheets[sheet.title]
        header = next((row for row in sheet.rows if row.number == own.header), Row(own.header, {}))
        super().__init__(sheet, reading, header)
        self.kinds = kinds_of(own.role)
        self.index = {name: columns_named(header, one)[0] for name, one in own.columns.items()}
        self.across = [columns_named(header, heading)[0] for heading in own.across]
        self.measures |= {columns_named(header, h)[0]: Measure.of(u) for h, u in own.units.items()}
        self.nouns |= {n: NOUNS.get(name, name) for name, n in reversed(self.index.items())}
        used = [*self.index.values(), *self.across]
        # Joined files and printed pages repeat the header, and so do headings merged downwards.
        again = {n: header.cells[n] for n in used if n in header.cells}.items()
        rows = [row for row in self.rows if not (again and again <= row.cells.items())]
        rows = rows[bool(rows) and is_row_of_units(rows[0], self.index.get("time", -1)) :]
        self.keep(self.aligned(header, used, without_ditto(rows), may_share=bool(self.across)))
        self.settle_decimal_mark(self._number_cells())

    def _number_cells(self) -> Iterable[Cell | None]:
        for name in (name for name in self.index if self.kinds[name] not in ("id", "flag")):
            cells = self.distinct(self.index[name])
            if self.kinds[name] == "intervals":
                texts = (re.sub(r"\d+([./])\d+\1\d{2}(\d\d)?\b", "", str(cell)) for cell in cells)
                yield from (n for text in texts for n in re.findall(r"\d+(?:[.,]\d+)*", text))
            else:
                yield from cells
        yield from (cell for column in self.across for cell in self.distinct(column))

    def has(self, *names: str) -> bool:
        """Whether any of those fields has a column."""
        return not self.index.keys().isdisjoint(names)

    def cell(self, row: Row, name: str) -> Cell | None:
        """The cell as it is."""
        return row.cells.get(self.index.get(name, -1))

    def remark(self, name: str, text: str) -> None:
        """Note for `info` how a field is read."""
        self.remarks[self.index[name]][text] = None

    def choose(self, topic: str, row: int | None, name: str, doubt: str, *others: Any) -> str:
        """The answer on a topic, which is asked at a field's cell or column if there is none."""
        if topic in self.reading.questions.open:  # to word it again would take time
            return self.reading.choose(topic, "", "")
        column = self.index.get(name, -1)
        place = f"{self.prefix}row {row or self.header.number}"
        if 0 <= column < MAX_COLUMNS:
            place = self.place(row, column)
        elif self.across:
            place += f", columns {letters(self.across[0])} to {letters(self.across[-1])}"
        return self.reading.choose(topic, place, doubt, *others)

    def ask(self, name: str, doubt: str, *readings: tuple[str, str]) -> None:
        """Ask about a field's column. A reading is another field for it, or "" for none."""
        column = self.index[name]
        ways = ((self.flag(field, column), meaning) for field, meaning in readings)
        self.reading.questions.ask(self.place(None, column), doubt, *ways)

    def share(self, row: Row, name: str) -> float | None:
        """A cell such as 0.85 or 85%. In a column of percentages, 85 is that too."""
        column, cell = self.index.get(name, -1), self.cell(row, name)
        if isinstance(cell, str) and cell.endswith("%"):
            value, scale = self.value_of(cell[:-1].strip(), row.number, column, "factor"), 100
        elif (value := self.value(row, name)) and not isinstance(cell, Labelled):
            is_large = name != "scrap" and value > (1 if name == "progress" else 5)
            scale = 100 if self.measures[column].form == "%" or is_large else 1
        else:
            scale = 1
        return None if value is None else float(value / scale)

    def rows_by(self, name: str) -> Iterator[tuple[str, Row]]:
        """Each row with its id in that column, where an empty cell means the id above."""
        owner = None
        for row in self.rows:
            if owner is None or self.cell(row, name) is not None:
                owner = self.value(row, name, required=True)
            if owner is not None:
                yield owner, row

    def fault(self, row: int, name: str, cause: object) -> None:
        """Note what is wrong with a cell."""
        if name in self.index:
            self.fault_at(row, self.index[name], cause)
        else:
            self.reading.faults.add(f"{self.prefix}row {row}: {cause}")

    def value(self, row: Row, name: str, required: bool = False, unit: str | None = None) -> Any:
        """The id or number in a cell. Where none is required, a dash stands for none."""
        column, kind = self.index.get(name, -1), self.kinds[name]
        if (cell := row.cells.get(column)) is None and not required:
            return None
        if (found := self._values.get((column, cell, type(cell), kind, unit))) is None:
            found = self.value_at(row, column, kind, unit)
        if required and found is None and (cell is None or str(cell).lower() in NO_NUMBER):
            due = "" if kind == "id" else "; a number is due"
            self.fault(row.number, name, f"the cell is empty{due}")
        return None if not required and found in DASHES else found


def is_row_of_units(row: Row, time: int) -> bool:
    """Whether it belongs to the headings above it."""
    has_digits = any(char.isdecimal() for cell in row.cells.values() for char in str(cell))
    return not has_digits and bool(unit_in(row.cells.get(time)))


def without_ditto(rows: list[Row]) -> list[Row]:
    """The rows, with the cell above in place of each ditto mark."""
    if all(_DITTO.isdisjoint(row.cells.values()) for row in rows):
        return rows
    above, made = dict[int, Cell](), []
    for row in rows:
        cells = {n: above.get(n, cell) if cell in _DITTO else cell for n, cell in row.cells.items()}
        above |= cells
        made.append(row._replace(cells=cells))
    return made


class Facts:
    """The values of one job, machine or the like. Any row may give one, and no two may differ."""

    def __init__(self, owner: str) -> None:
        self.values: dict[str, Any] = {}
        self._owner = owner
        self._rows: dict[str, str] = {}

    def take(self, table: Table, row: Row, names: Iterable[str]) -> None:
        """Take the values that the row has in those columns."""
        for name in names:
            if name in table.index and (value := table.value(row, name)) is not None:
                self.put(table, row.number, name, value)

    def put(self, table: Table, row: int, name: str, value: Any) -> None:
        """Take one value."""
        first = self.values.setdefault(FIELD_OF.get(name, name), value)
        there = self._rows.setdefault(name, f"{table.prefix}row {row}")
        if first != value:
            cause = f"{self._owner} has two different values of {name}: {value} here"
            table.fault(row, name, f"{cause}, {first} in {there}")
