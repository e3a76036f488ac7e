"""A sheet's cells by position. Every fault names the sheet, the row and the column."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats import dates
from pymoo_ipps.formats.cells import (
    Cell,
    CellError,
    DateCell,
    Labelled,
    Row,
    Sheet,
    TimeCell,
    as_id,
    as_number,
    decimal_mark,
    letters,
)
from pymoo_ipps.formats.routing.columns import TIMES
from pymoo_ipps.formats.routing.fields import JOBS
from pymoo_ipps.formats.routing.headings import heading_of, unit_in
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.errors import number_faults, suggestion

DASHES = ("-", "–", "—")
NO_NUMBER = (*DASHES, "n/a", "na", "none", "null")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "unlimited"), True)
_FLAGS |= dict.fromkeys(("ja", "sí", "si", "oui", "是"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "non", "否", *NO_NUMBER), False)
_WITH_LABEL = re.compile(r"([\d.,]{1,30}) ?([^\d]{1,30})")
_PIECES = re.compile(r"(?<=\d) ?(pcs?|pieces?|ea|units?|stk|st|stück|uds?|pzas?|件|个)\.?$", re.I)


class Grid:
    """Reads a sheet's cells by position. A bad cell is noted and gives None."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self.sheet, self.reading = sheet, reading
        self.prefix = f"sheet {sheet.title!r}, " if sheet.title else ""
        self.headings: dict[int, Cell] = {}
        self.decimal_mark: str | None = None
        self.remarks: dict[int, dict[str, None]] = defaultdict(dict)  # on how a column was read
        self.date_kinds: dict[int, set[str]] = defaultdict(set)  # begin, end or both, by column
        self._labels: dict[tuple[int, float], str] = {}
        self._values: dict[tuple[object, ...], Any] = {}
        if reading.is_new(("notes", sheet.title)):
            reading.notes[:0] = (self.prefix + note for note in sheet.notes)  # never cut off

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
                    if not is_subheading and cell not in DASHES:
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

    def named(self, column: int) -> str:
        """A column, as a warning says it."""
        heading = self.headings.get(column)
        return f"{self.prefix}column {repr(str(heading)[:60]) if heading else letters(column)}"

    def warn(self, column: int, topic: str, text: str) -> None:
        """Warn of a column, once for each topic."""
        self.reading.warn((self.sheet.title, column, topic), f"{self.named(column)} {text}")

    def fault_at(self, row: int, column: int, cause: object) -> None:
        """Note what is wrong with a cell."""
        self.reading.blamed.add((self.sheet.title, column))
        self.reading.faults.add(f"{self.place(row, column)}: {cause}")

    def value_at(self, row: Row, column: int, kind: str = "id", unit: str | None = None) -> Any:
        """The id in a cell, or its number, for which a dash stands for none.

        A time is in the cell's own unit, or else in ``unit``, or else in that of its heading.
        """
        if (cell := row.cells.get(column)) is None:
            return None
        key = (column, cell, type(cell), kind, unit)
        if (value := self._values.get(key)) is None:
            value = self._values[key] = self.value_of(cell, row.number, column, kind, unit)
        return value

    def value_of(
        self, cell: Cell, row: int, column: int, kind: str, unit: str | None = None
    ) -> Any:
        """`value_at`, for a cell or a part of one."""
        try:
            if isinstance(cell, Labelled):
                self._check_label(cell, kind, column)
            if kind in ("id", "intervals"):
                return self.reading.spelling(as_id(cell))
            if kind == "flag":
                return _as_flag(cell)
            if isinstance(cell, str) and cell.lower() in NO_NUMBER:
                return None
            if kind in ("begin", "end") and (when := self._date(cell, column, kind)):
                return self._on_the_clock(when, row, column, kind)
            if kind == "length":  # in whichever unit
                return _checked(self.length(cell, column)[0])
            if kind in TIMES:
                number, own = self.length(cell, column)
                unit = heading_of(self.headings.get(column)).unit if unit is None else unit
                is_overdue = number < 0 and JOBS.meaning(self.headings.get(column)) == "due"
                sign = -1 if is_overdue else 1
                length = self.reading.in_unit(_checked(sign * number), own or unit or None)
                return sign * _checked(length)
            plain = _PIECES.sub("", cell) if isinstance(cell, str) and kind == "amount" else cell
            return _checked(as_number(plain, self.decimal_mark), kind == "count")
        except (CellError, InputError) as error:
            self.fault_at(row, column, error)
            return None

    def length(self, cell: Cell, column: int) -> tuple[float, str | None]:
        """A length of time, with the unit that the cell itself gives. May raise CellError."""
        if isinstance(cell, TimeCell):
            return dates.converted(cell.seconds, "s", "min"), "min"
        if isinstance(cell, Labelled):
            return cell.number, heading_of(cell.label).unit
        if isinstance(cell, str) and not cell.isdigit():
            found = _WITH_LABEL.fullmatch(cell)
            if found and (unit := unit_in(found[2])):
                return as_number(found[1], self.decimal_mark), unit
            if length := dates.parse_duration(cell):
                return length
            if parts := re.fullmatch(r"(\d{1,6}):([0-5]\d)", cell):
                heading = heading_of(self.headings.get(column))
                if "mmss" in heading.whole:
                    return 60 * int(parts[1]) + int(parts[2]), "s"
                if "hmm" in heading.whole or heading.unit == "h":
                    return 60 * int(parts[1]) + int(parts[2]), "min"
                raise CellError(
                    f"{cell!r} may be a time of day, hours and minutes, or minutes and seconds; "
                    f"write a number, or {cell}:00, or add (h:mm) to the heading"
                )
        return as_number(cell, self.decimal_mark), None

    def _date(self, cell: Cell, column: int, kind: str) -> date | None:
        """The date in a cell; None for a number or a length of time."""
        start = self.reading.start
        if isinstance(cell, DateCell):
            if cell.when.time() != time() or (cell.shows_time and self._has_times_of_day):
                return cell.when
            return cell.when.date()
        text = str(cell)
        if isinstance(cell, TimeCell) or (":" in text and dates.time_of_day(text) is not None):
            seconds = cell.seconds if isinstance(cell, TimeCell) else dates.time_of_day(text) or 0
            if seconds > dates.DAY:
                return None
            if start is None:
                raise CellError(
                    f"{text!r} is a time of day; put its date before it, and give --start"
                )
            self.warn(
                column, "hours", f"has times without a date, which are read as on {start[:10]}"
            )
            return datetime.fromisoformat(start[:10]) + timedelta(seconds=seconds)
        if start and re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
            day_number = dates.from_serial(float(text))
            if day_number and abs((day_number - datetime.fromisoformat(start)).days) < 370:
                advice = f"if it is a spreadsheet's {day_number.date()}, format it as a date"
                self.warn(column, "serial", f"holds {text}, which is read as a number; {advice}")
        if not text.isdigit():
            return dates.parse_date(text, self._day_comes_first) if isinstance(cell, str) else None
        if len(text) != 8 or (day := _from_digits(text)) is None:
            return None
        if start is None or abs(day.year - int(start[:4])) > 20:
            advice = f"if it is the date {day}, give the plan's start with --start, and its --unit"
            self.warn(column, "digits", f"holds {text}, which is read as a number; {advice}")
            return None
        return day

    @cached_property
    def _has_times_of_day(self) -> bool:
        """Libraries give plain dates a format with hours too; a sheet of midnights has none."""
        cells = (cell for row in self.sheet.rows for cell in row.cells.values())
        return any(isinstance(cell, DateCell) and cell.when.time() != time() for cell in cells)

    @cached_property
    def _day_comes_first(self) -> bool | None:
        texts = {cell for row in self.sheet.rows for cell in row.cells.values()}
        found = (re.findall(r"(?<![\d/-])\d\d?[-/]\d\d?[-/]\d+", str(text)) for text in texts)
        return dates.day_comes_first(text for several in found for text in several)

    def _on_the_clock(self, when: date, row: int, column: int, kind: str) -> float | None:
        reading = self.reading
        clock = reading.clock or Clock(unit=reading.unit)
        if not (clock.start and clock.unit):
            reading.blamed.add((self.sheet.title, column))
            if reading.is_new("no clock"):
                raise CellError(f"{str(when)!r} is a calendar date, {dates.lacking(clock)}")
            return None
        self.date_kinds[column].add(kind)
        value = dates.instant(when, clock, is_end=kind == "end")
        heading = self.headings.get(column)
        is_due = JOBS.meaning(heading) in ("due", "hard deadline")
        if is_due and isinstance(when, datetime) and when.time() == time():
            text = f"has the time 0:00 in row {row}; for the end of a day, leave the time out"
            self.warn(column, "midnight", text)
        if is_due and value < 0:
            text = f"has dates before the start, as in row {row}; lateness counts from the start"
            self.warn(column, "past", text)
        return max(value, 0)

    def _check_label(self, cell: Labelled, kind: str, column: int) -> None:
        if cell.label == "%" and kind not in ("id", "factor"):
            raise CellError("the cell is a percentage; format it as a plain number")
        if kind == "id":
            first = self._labels.setdefault((column, cell.number), cell.label)
            if first != cell.label:
                cause = f"only a format tells {first!r} from {cell.label!r}"
                raise CellError(f"{cause}, and both cells hold {cell.number}; type the ids out")

    def is_known(self, row: Row, column: int, noun: str, known: Collection[str]) -> bool:
        """Whether the cell names one of those; any other name is a fault."""
        if (name := self.value_at(row, column)) is not None and name not in known:
            self.fault_at(row.number, column, f"unknown {noun} {name!r}{suggestion(name, known)}")
        return name in known


def _checked(number: float, whole: bool = False) -> float:
    for cause in number_faults("the value", number, whole):
        raise CellError(cause)
    return number


def _from_digits(text: str) -> date | None:
    try:
        return dates.parse_date(text)
    except InputError:
        return None


def _as_flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(as_id(cell).lower())) is None:
        raise CellError(f"{brief(str(cell))} is neither yes nor no")
    return flag


def is_number(cell: Cell | None) -> bool:
    """Whether a cell looks like a number, whatever its decimal mark."""
    if isinstance(cell, str):
        return re.fullmatch(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?", cell[:50]) is not None
    return isinstance(cell, int | float | Labelled | TimeCell)
