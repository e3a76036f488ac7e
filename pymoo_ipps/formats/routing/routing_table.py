"""A routing table with a row for each option: its times, their units, and their pieces."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from pymoo_ipps.formats.cells import Cell, Labelled, Row, Sheet
from pymoo_ipps.formats.dates import SECONDS
from pymoo_ipps.formats.routing.fields import LENGTHS
from pymoo_ipps.formats.routing.grid import is_blank, is_zero
from pymoo_ipps.formats.routing.headings import WHOLE_LOT, Measure, heading_of, unit_in
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.formats.routing.unfolding import join, unfold
from pymoo_ipps.shop import InputError

NO_TIME = "no time"  # a 0 that is meant
_STEP_NUMBER = re.compile(r"(\D{0,12})([0-9]{1,15}(?:[.,][0-9]{1,6})?)")


def step_number(cell: object) -> float | None:
    """The 10 of "0010" or "Op 10"."""
    found = _STEP_NUMBER.fullmatch(str(cell.number if isinstance(cell, Labelled) else cell))
    return float(found[2].replace(",", ".")) if found else None


def are_step_numbers(cells: Iterable[Cell]) -> bool:
    """Whether all are numbers, perhaps behind one prefix."""
    found = [_STEP_NUMBER.fullmatch(str(c.number if isinstance(c, Labelled) else c)) for c in cells]
    return all(found) and len({one[1].lower() for one in found if one}) == 1


class RoutingTable(Table):
    """A table with a row for each option. ``others`` are the sheets that add numbers to it."""

    def __init__(self, sheet: Sheet, reading: Reading, others: Sequence[Table]) -> None:
        super().__init__(sheet, reading)
        index, others = self.index, [*others]
        is_paired = self.own.layout == "machine order"
        paired = [one for one in others if is_paired and one.own.role == "time"]
        unfold(self, times=paired[0] if paired else None)
        for other in (one for one in others if one not in paired):
            unfold(other, other.own.role)
            join(self, other)
        if "time" not in index:
            raise InputError(f"{self.prefix}the mapping gives no column for the time")
        if "sequence" in index:
            index.setdefault("operation", index["sequence"])
        self.is_by_item = "part" in index and index.keys().isdisjoint(("job", "order"))
        if self.drop_totals([index.get(name, -1) for name in ("machine", "machine choice")]):
            self.remark("time", "rows of totals are left out")
        if "spare time" in index:
            spare, time = index["spare time"], index["time"]
            for k, row in enumerate(self.rows):
                if spare in row.cells and is_blank(row.cells.get(time)):
                    self.rows[k] = row._replace(cells=row.cells | {time: row.cells[spare]})
            self.keep(self.rows)
        if (measure := self.measures[index["time"]]).is_rate and not measure.unit:
            rate = self.choose("rate", None, "time", "it names no unit")
            self.measures[index["time"]] = Measure.of(rate)
        self.measure = self.measures[index["time"]]
        self._settle_unit()

    @cached_property
    def has_numbered_operations(self) -> bool:
        """Whether the operations' ids are numbers."""
        return are_step_numbers(self.distinct(self.index.get("operation", -1)))

    def _settle_unit(self) -> None:
        units, unitless = set(), []
        for name in (name for name in LENGTHS if name in self.index):
            column = self.index[name]
            cells = [c for c in self.distinct(column) if not is_zero(c) and c != NO_TIME]
            found = {self._own_unit(cell, column) for cell in cells}
            if f"{name} unit" in self.index:
                found |= set(map(unit_in, self.distinct(self.index[f"{name} unit"])))
            elif unit := self.measures[column].unit:
                found.add(unit)
            elif None in found:
                is_added = column > max(self.header.cells, default=0) and self.across
                unitless.append(self.place(None, self.across[0] if is_added else column))
            units |= found
        self.reading.settle_unit(filter(None, units), unitless)

    def _own_unit(self, cell: Cell, column: int) -> str | None:
        with suppress(InputError):
            return self.length(cell, column)[1]
        return None

    def time(self, row: Row, name: str) -> float | None:
        """One of the row's lengths of time, in the shop's unit."""
        is_required, unit = False, None
        if name == "time":
            if (cell := self.cell(row, name)) == NO_TIME:
                return 0
            is_required = all(is_blank(self.cell(row, one)) for one in ("fixed time", "wait"))
            if self.measure.is_rate:
                if not (rate := self.value_at(row, self.index[name], "amount")):
                    self.fault(row.number, name, "a rate above 0 is due")
                return self.reading.in_unit(1 / rate, self.measure.unit) if rate else None
        if (column := self.index.get(f"{name} unit")) is not None:
            if (cell := row.cells.get(column)) is None and len(self.distinct(column)) == 1:
                (cell,) = self.distinct(column)
            if not (unit := unit_in(cell)) and self.value(row, name):
                shown = "the cell is empty" if cell is None else f"{cell!s:.40} is no unit of time"
                self.fault_at(row.number, column, f"{shown}; write s, min, h or d")
        value: float | None = self.value(row, name, is_required, unit)
        return value

    def unit_of(self, row: Row) -> str | None:
        """The unit in which the row's time is written."""
        cell = self.cell(row, "time")
        own = None if cell is None else self._own_unit(cell, self.index["time"])
        return own or unit_in(self.cell(row, "time unit")) or self.measure.unit

    @cached_property
    def _pieces_by_cell(self) -> dict[object, float | None]:
        """What cells such as "2 min/pc" say, and those of a column of units."""
        columns = {self.index[name] for name in ("time", "time unit") if name in self.index}
        cells = (cell for n in columns for cell in self.distinct(n) if not str(cell).isdecimal())
        said = {cell: heading_of(str(cell)).pieces for cell in cells}
        return {cell: pieces for cell, pieces in said.items() if pieces is not None}

    def pieces(self, row: Row, is_unlimited: bool) -> float | None:
        """How many pieces the row's time is for: WHOLE_LOT for all, or None if nothing says."""
        for name in ("time", "time unit") if self._pieces_by_cell else ():
            if self.cell(row, name) in self._pieces_by_cell:
                return self._pieces_by_cell[self.cell(row, name)]
        for name in ("load", "base quantity"):
            if name in self.index and (base := self.value(row, name)):
                return float(base)
        usual, cell = self.measure.unit, self.cell(row, "time")
        is_plain = is_unlimited or str(cell).isdecimal()
        if usual and not is_plain and SECONDS[self.unit_of(row) or usual] > SECONDS[usual]:
            doubt = f"{cell!s:.60} has a larger unit than its heading"
            if self.choose("larger-unit", row.number, "time", doubt) == "lot":
                return WHOLE_LOT
        return self.measure.pieces or (1 if self._is_said_per_piece else self.measure.pieces)

    @property
    def _is_said_per_piece(self) -> bool:
        is_open = self.measure.pieces is None and self.answers.get("time") == "piece"
        return self.reading.mapping.per_piece or is_open

    @cached_property
    def is_per_piece(self) -> bool:
        """Whether any time is said to be for a number of pieces."""
        by_column = self.measure.pieces or self.has("load", "base quantity")
        return bool(self._is_said_per_piece or by_column or any(self._pieces_by_cell.values()))

    @property
    def is_per_lot(self) -> bool:
        """Whether times are said to be for the whole lot."""
        return self.measure.pieces == WHOLE_LOT or bool(self._pieces_by_cell)
