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
    AmbiguousError,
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
from pymoo_ipps.formats.mapping import SheetMapping
from pymoo_ipps.formats.questions import Question, flag
from pymoo_ipps.formats.routing.columns import TIMES, name_of
from pymoo_ipps.formats.routing.headings import Measure, heading_of, unit_in
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.vocabulary import TOTALS
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.errors import number_faults, suggestion

DASHES = ("-", "–", "—")
NO_NUMBER = (*DASHES, "n/a", "na", "none", "null")
_NO_TIME = {*NO_NUMBER, "x", "--", "/", "inf", "∞", "nan", "-1"}
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "unlimited"), True)
_FLAGS |= dict.fromkeys(("ja", "sí", "si", "oui", "是"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "non", "否", "off", "closed"), False)
_FLAGS |= dict.fromkeys(NO_NUMBER, False)
_DAY_NUMBER = re.compile(r"[45][0-9]{4}([.,][0-9]+)?|20[0-9]{6}")
_WITH_LABEL = re.compile(r"([\d.,]{1,30}) ?([^\d]{1,30})")
_PIECES = re.compile(r"(?<=\d) ?(pcs?|pieces?|ea|units?|stk|st|stück|uds?|pzas?|件|个)\.?$", re.I)


class Cells:
    """A sheet under a row of headings, and how a message names its places."""

    def __init__(self, sheet: Sheet, header: Row | None = None) -> None:
        self.sheet, self.header = sheet, header or Row(0, {})
        self.prefix = f"sheet {sheet.title!r}, " if sheet.title else ""
        self.rows = [row for row in sheet.rows if row.number > self.header.number]
        self._distinct: dict[int, dict[Cell, None]] = {}

    def distinct(self, column: int) -> dict[Cell, None]:
        """The different cells of a column, but for dashes."""
        if column not in self._distinct:
            cells = dict.fromkeys(row.cells[column] for row in self.rows if column in row.cells)
            self._distinct[column] = {c: None for c in cells if str(c).lower() not in NO_NUMBER}
        return self._distinct[column]

    def keep(self, rows: list[Row]) -> None:
        """Go on with these rows."""
        self.rows, self._distinct = rows, {}

    def drop_totals(self, machines: Collection[int]) -> bool:
        """Go on without the rows of totals, which name no machine. Return whether there are any."""
        bare = (row for row in self.rows if row.cells.keys().isdisjoint(machines))
        if totals := {row.number for row in bare if any(map(is_total, row.cells.values()))}:
            self.keep([row for row in self.rows if row.number not in totals])
        return bool(totals)

    def place(self, row: int | None, column: int) -> str:
        """A cell, or a whole column."""
        heading = self.header.cells.get(column)
        named = f" ({brief(str(heading))})" if isinstance(heading, str) else ""
        return f"{self.prefix}{f'row {row}, ' * bool(row)}column {letters(column)}{named}"

    def flag(self, field: str, column: int) -> str:
        """The option that names a field's column; for the field "", that ignores the column."""
        name = name_of(self.header, column)
        told = f"{field.replace(' ', '_')}={name}"
        return flag("column", told) if field else flag("ignore", name)


class Grid(Cells):
    """Reads a sheet's cells by position. A bad cell is noted and gives None."""

    def __init__(self, sheet: Sheet, reading: Reading, header: Row | None = None) -> None:
        super().__init__(sheet, header)
        self.reading, self.answers = reading, reading.answers
        self.own = reading.mapping.sheets.get(sheet.title) or SheetMapping("")
        self.decimal_mark: str | None = None
        self.measures: dict[int, Measure] = defaultdict(Measure)
        self.nouns: dict[int, str] = defaultdict(str)  # what the ids in a column are of
        self.remarks: dict[int, dict[str, None]] = defaultdict(dict)  # on how a column was read
        self._labels: dict[tuple[int, float], str] = {}
        self._values: dict[tuple[object, ...], Any] = {}
        reading.grids.append(self)
        if sheet.unsure_formula:
            doubt = "the workbook was saved without computing its formulas"
            reading.choose("formulas", f"{self.prefix}cell {sheet.unsure_formula}", doubt)
        if hidden := [row.number for row in self.rows if row.number in sheet.hidden_rows]:
            more = f" and {len(hidden) - 1} more" if hidden[1:] else ""
            place = f"{self.prefix}row {hidden[0]}{more}"
            if reading.choose("hidden", place, "it is hidden or filtered out") == "skip":
                self.keep([row for row in self.rows if row.number not in sheet.hidden_rows])
        firsts = ((row.number, row.cells.get(0)) for row in self.rows)
        marked = {number for number, cell in firsts if type(cell) is str and cell.startswith("# ")}
        if sheet.separator and 0 < len(marked) < len(self.rows):
            place = f"{self.prefix}row {min(marked)}"
            if reading.choose("comment", place, "it begins with '# ' and a number") == "skip":
                self.keep([row for row in self.rows if row.number not in marked])

    def settle_decimal_mark(self, cells: Iterable[Cell | None]) -> None:
        """Learn from the cells that hold numbers what 1.200 means among them."""
        texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
        told = {"point": ".", "comma": ","}.get(self.answers.get("decimal", ""))
        shown = decimal_mark(texts, self.sheet.separator == ",")
        self.decimal_mark = told or shown or self.own.decimal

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

    def fault_at(self, row: int, column: int, cause: object) -> None:
        """Note what is wrong with a cell, or ask which of two readings it has."""
        if isinstance(cause, AmbiguousError):
            self.reading.choose(cause.topic, self.place(row, column), cause.doubt)
        else:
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
                return self.reading.spelling(as_id(cell), self.nouns[column])
            if kind == "flag":
                return as_flag(cell)
            if isinstance(cell, str) and cell.lower() in NO_NUMBER:
                return None
            if kind in ("begin", "end") and (when := self.date_in(cell, row, column)):
                time = self.on_the_clock(when, row, column, kind)
                return time if time is None or self.nouns[column] == "due" else max(time, 0)
            if kind == "length":  # in whichever unit
                return _checked(self.length(cell, column)[0])
            if kind in TIMES:
                number, own = self.length(cell, column)
                unit = self.measures[column].unit if unit is None else unit
                sign = -1 if number < 0 and self.nouns[column] == "due" else 1
                length = self.reading.in_unit(_checked(sign * number), own or unit or None)
                return sign * _checked(length)
            plain = _PIECES.sub("", cell) if isinstance(cell, str) and kind == "amount" else cell
            return _checked(as_number(plain, self.decimal_mark), kind == "count")
        except InputError as error:
            self.fault_at(row, column, error)
            return None

    def length(self, cell: Cell, column: int) -> tuple[float, str | None]:
        """A length of time, with the unit that the cell itself gives. May raise InputError."""
        measure = self.measures[column]
        if isinstance(cell, TimeCell):
            # A spreadsheet takes a typed 1:30 for hours and minutes, whatever the heading says.
            if cell.shows_seconds or not (measure.form == "mm:ss" or measure.unit in ("s", "min")):
                return dates.converted(cell.seconds, "s", "min"), "min"
            cell = str(cell)[:-3]
        if isinstance(cell, Labelled):
            if (shown := Measure.of(cell.label)).is_rate and not measure.is_rate:
                raise CellError(f"the cell shows a rate; put ({shown}) into the heading")
            return cell.number, shown.unit
        if isinstance(cell, str) and not cell.isdecimal():
            found = _WITH_LABEL.fullmatch(cell)
            if found and (unit := unit_in(found[2])):
                return as_number(found[1], self.decimal_mark), unit
            if length := dates.parse_duration(cell):
                return length
            if parts := re.fullmatch(r"(\d{1,6}):([0-5]\d)", cell):
                form = measure.form or "h:mm" * (measure.unit == "h")
                if not (form := form or self.answers.get("colon", "")):
                    doubt = f"{cell!r} may be hours and minutes, or minutes and seconds"
                    raise AmbiguousError("colon", doubt, f"write {cell}:00")
                return 60 * int(parts[1]) + int(parts[2]), "s" if form == "mm:ss" else "min"
        return as_number(cell, self.decimal_mark), None

    def date_in(self, cell: Cell, row: int, column: int) -> date | None:
        """The date in a cell; None for a number or a length of time."""
        start, text = self.reading.start, str(cell)
        when: date | None = cell.when if isinstance(cell, DateCell) else None
        if isinstance(cell, TimeCell) or (":" in text and dates.time_of_day(text) is not None):
            seconds = cell.seconds if isinstance(cell, TimeCell) else dates.time_of_day(text) or 0
            if seconds > dates.DAY:
                return None
            if start is None:
                advice = "put its date before it, and give --start"
                raise CellError(f"{text!r} is a time of day; {advice}")
            self.remarks[column][f"a time without a date is on {start[:10]}"] = None
            return datetime.fromisoformat(start[:10]) + timedelta(seconds=round(seconds))
        if _DAY_NUMBER.fullmatch(text):
            when = self._date_of_digits(text, row, column)
        elif isinstance(cell, str) and not text.isdecimal():
            when = dates.parse_date(text, self._day_comes_first)
        if not isinstance(when, datetime) or when.time() != time():
            return when
        shows_time = cell.shows_time if isinstance(cell, DateCell) else ":" in text
        return when if shows_time and self._has_times_of_day else when.date()

    def _date_of_digits(self, text: str, row: int, column: int) -> date | None:
        """That of 20270112, or of a spreadsheet's count of days, if the column has only such."""
        if self.answers.get("digits") or column not in self._only_dates:
            return None
        if text.isdecimal() and len(text) == 8:
            when = _from_digits(text)
        else:
            days = float(text.replace(",", "."))
            when = datetime(1899, 12, 30) + timedelta(seconds=round(days * dates.DAY))
        if when and (start := self.reading.start):
            years = 20 if len(text) == 8 else 2
            return when if abs(when.year - int(start[:4])) <= years else None
        if when and (len(text) == 8 or "date" in str(self.header.cells.get(column)).lower()):
            doubt = f"{text} may be the date {when!s:.10}, {dates.lacking(self.reading.clock)}"
            self.reading.choose("digits", self.place(row, column), doubt)
        return None

    @cached_property
    def _only_dates(self) -> set[int]:
        """The columns in which no plain number is too small or too large for a date."""
        plain = (
            column
            for row in self.rows
            for column, cell in row.cells.items()
            if is_number(cell) and cell not in (0, "0") and not _DAY_NUMBER.fullmatch(str(cell))
        )
        return set(range(max(self.header.cells, default=0) + 1)).difference(plain)

    @cached_property
    def _has_times_of_day(self) -> bool:
        """Libraries give plain dates a format with hours too; a sheet of midnights has none."""
        cells = {cell for row in self.rows for cell in row.cells.values()}
        return any(re.search(r"\d[ T]+(?!0?0:00)\d\d?:\d\d", str(cell)) for cell in cells)

    @cached_property
    def _day_comes_first(self) -> bool | None:
        if told := self.answers.get("dates"):
            return told == "day-first"
        texts = {cell for row in self.sheet.rows for cell in row.cells.values()}
        found = (re.findall(r"(?<![\d/-])\d\d?[-/]\d\d?[-/]\d+", str(text)) for text in texts)
        return dates.day_comes_first(text for several in found for text in several)

    def on_the_clock(self, when: date, row: int, column: int, kind: str) -> float | None:
        """A date as a time, which is negative before the start."""
        clock = self.reading.clock or Clock()
        if not (clock.start and clock.unit):
            doubt = f"{str(when)!r} is a calendar date, {dates.lacking(clock)}"
            is_optional = self.nouns[column] in ("due", "release", "hard deadline", "available")
            ways = [(self.flag("", column), "the column is not wanted")] * is_optional
            question = Question(self.place(row, column), doubt, ways)
            self.reading.questions.open.setdefault("no clock", question)
            return None
        meant = {"begin": "the beginning of its day", "end": "the end of its day"}[kind]
        is_span = self.nouns[column] in ("closed", "downtime", "day")
        self.remarks[column][f"a date alone is {'its whole day' if is_span else meant}"] = None
        return dates.instant(when, clock, is_end=kind == "end")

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


def as_flag(cell: Cell) -> bool:
    """Yes or no. A date is a yes, as in a column of when work was done."""
    if isinstance(cell, DateCell) or re.match(r"\d+[-/.]\d+[-/.]\d", str(cell)):
        return True
    if (found := _FLAGS.get(as_id(cell).lower())) is None:
        raise CellError(f"{brief(str(cell))} is neither yes nor no")
    return found


def is_blank(cell: Cell | None) -> bool:
    """Whether a cell says that there is no time."""
    return cell is None or str(cell).lower() in _NO_TIME


def is_empty(cell: Cell | None) -> bool:
    """Whether a cell names nothing."""
    return cell is None or str(cell).lower() in NO_NUMBER


def is_zero(cell: Cell | None) -> bool:
    """Whether a cell holds 0, in any spelling."""
    return bool(re.fullmatch(r"0+([.,:]0+)*( ?[^\d]{1,12})?", str(cell)))


def is_number(cell: Cell | None) -> bool:
    """Whether a cell looks like a number, whatever its decimal mark."""
    if isinstance(cell, str):
        return re.fullmatch(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?", cell[:50]) is not None
    return isinstance(cell, int | float | Labelled | TimeCell)


def is_total(cell: Cell | None) -> bool:
    """Whether it is such as "Total", "Grand total" or "Total for A"."""
    words = () if is_number(cell) else heading_of(cell).words
    return bool(words) and not TOTALS.isdisjoint((words[0], words[-1]))
