"""The cells of a CSV file or a workbook, and the ids and numbers that people type in them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from reprlib import repr as brief
from types import MappingProxyType
from typing import NamedTuple, SupportsFloat, TypeAlias

from pymoo_ipps.shop import InputError


class Verbatim(str):
    """Text that the file marks as text, so that "1.0" is not the number 1."""

    __slots__ = ()


@dataclass(frozen=True)
class Unreadable:
    """A cell such as an error value: a fault if it is needed."""

    cause: str

    def __str__(self) -> str:
        return self.cause


@dataclass(frozen=True)
class Labelled:
    """A number that its format shows with text, such as % or a unit."""

    number: float
    label: str

    def __str__(self) -> str:
        return f"{self.number} {self.label}"


@dataclass(frozen=True)
class DateCell:
    """A number that its format shows as a date, perhaps with the time of day."""

    when: datetime
    shows_time: bool

    def __str__(self) -> str:
        return str(self.when)


@dataclass(frozen=True)
class TimeCell:
    """A number that its format shows as a time of day, or as hours and minutes."""

    seconds: float
    shows_seconds: bool = True

    def __str__(self) -> str:
        whole = round(self.seconds)
        return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


Cell: TypeAlias = str | float | Labelled | DateCell | TimeCell | Unreadable


class Row(NamedTuple):
    """A row's number as a spreadsheet shows it, and its non-empty cells by column index.

    A cell merged across columns is in its first column, and ``merged`` has its last.
    """

    number: int
    cells: dict[int, Cell]
    merged: Mapping[int, int] = MappingProxyType({})

    def span(self, column: int) -> range:
        """The columns that a cell covers."""
        return range(column, self.merged.get(column, column) + 1)


class Sheet(NamedTuple):
    """The non-empty rows of a sheet. A CSV file is one sheet with no title."""

    title: str
    rows: list[Row]
    is_hidden: bool = False
    hidden_rows: Collection[int] = ()
    unsure_formula: str = ""  # a cell whose saved result may be out of date
    separator: str | None = None  # of a text file


class CellError(InputError):
    """What is wrong with a cell; the catcher knows its place."""


class AmbiguousError(CellError):
    """A cell has two readings. ``topic`` names the answer that would settle it."""

    def __init__(self, topic: str, doubt: str, advice: str) -> None:
        super().__init__(f"{doubt}; {advice}")
        self.topic, self.doubt = topic, doubt


DATE_CAUSE = "is a calendar date or a time of day"
NUMBER_ADVICE = "give a plain number or, for an instant, a whole date such as 2027-01-12"
NOT_COMPUTED = Unreadable(
    "the cell is a formula with no saved value, or with 0 in its place; open the workbook, "
    "recalculate it (in LibreOffice with Ctrl+Shift+F9) and save it"
)

# CSV cannot mark a cell as text, so an apostrophe goes before what a spreadsheet would run as a
# formula, and before what our reader would take for a comment, or for a number made of an id.
NEEDS_GUARD = re.compile(r"'*(\s*[=+\-@]|[\t\r]|#\s|\d+[.,](0+|\d+E\+\d+)$)")

_PADDING = re.compile(r"^[\s\u200b\ufeff]+")
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,340}|\.[0-9]{1,340})(?:[eE][+-]?[0-9]{1,3})?")
_WHOLE = re.compile(r"([0-9]+)[.,]0+")
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")
_ERROR_VALUE = re.compile(r"#(N/[AD]|NV|DIV/0!|¡?[^\W\da-z]{3,}!|¿?[^\W\da-z]{3,}\?|#+)|Err:5\d\d")
THOUSAND_OR_FRACTION = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SIGNS = str.maketrans("−．，٫\xa0\u202f\u2009", "-.,.   ")
_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\2[0-9]{3})*)(?:([.,])([0-9]+))?")
_FRACTION = re.compile(r"[0-9]*([.,])[0-9]+")
_DATE = re.compile(
    r"\d{1,4}[-/.年] ?\d{1,2}[-/.月] ?\d{1,4}|\d{1,2}/\d{1,2}$|\d+:\d\d"
    r"|.{0,12}\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)",
    re.IGNORECASE,
)


def parse_number(text: str) -> float | None:
    """A number with a decimal point, as an int if it is whole; None if the text is no number."""
    return plain_number(float(text)) if _NUMBER.fullmatch(text) else None


def plain_number(value: SupportsFloat) -> float:
    """The same value as a Python int if it is whole, else as a Python float."""
    number = float(value)
    return int(number) if number.is_integer() and abs(number) < 1e16 else number


def trimmed(text: str) -> str:
    """The text without the white and invisible space around it."""
    if text.isascii():
        return text.strip()
    return _PADDING.sub("", _PADDING.sub("", text)[::-1])[::-1]


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_id(cell: Cell) -> str:
    """The id in a cell. One that a spreadsheet made 1.0 is 1, but 1.000 may be a thousand."""
    if isinstance(cell, Verbatim):
        return str(cell)
    if isinstance(cell, DateCell | TimeCell):
        cell = Unreadable(f"the cell {DATE_CAUSE}")
    if isinstance(cell, Unreadable):
        advice = "" if cell is NOT_COMPUTED else ", where an id is due; format the column as text"
        raise CellError(f"{cell}{advice}")
    if not isinstance(cell, str):
        number = cell.number if isinstance(cell, Labelled) else cell
        return str(number) if isinstance(number, int) else f"{number:.15g}"
    if _ROUNDED.fullmatch(cell) or _ERROR_VALUE.fullmatch(cell):
        raise CellError(f"{cell!r} is what a spreadsheet left of an id; format the column as text")
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole and not THOUSAND_OR_FRACTION.fullmatch(cell) else cell


def decimal_mark(texts: Iterable[str], point_is_usual: bool) -> str | None:
    """The decimal mark of these numbers, if they show it."""
    shown = set[str]()  # the marks that some number shows beyond doubt
    doubtful: dict[str, str] = {}  # each number such as 1.200, with its mark
    for text in map(_in_ascii, texts):
        if found := THOUSAND_OR_FRACTION.fullmatch(text):
            doubtful[text] = found[1]
        elif found := _GROUPED.fullmatch(text):
            if mark := found[3] or _OTHER_MARK.get(found[2]):
                shown.add(mark)
        elif found := _FRACTION.fullmatch(text):
            shown.add(found[1])
    # Programs write a fraction without a last zero, and a thousand with it.
    if point_is_usual and not shown and doubtful:
        return "." if all(m == "." and t[-1] != "0" for t, m in doubtful.items()) else None
    return shown.pop() if len(shown) == 1 else None


def as_number(cell: Cell, decimal_mark: str | None) -> float:
    """The number in a cell. Without a decimal mark, 1,234 and 1.234 are refused."""
    if isinstance(cell, DateCell | TimeCell):
        raise CellError(f"the cell {DATE_CAUSE}, where a plain number is due")
    if isinstance(cell, Unreadable):
        raise CellError(str(cell))
    if not isinstance(cell, str):
        return cell.number if isinstance(cell, Labelled) else cell
    if len(cell) < 16 and cell.isascii() and cell.isdecimal():
        return int(cell)
    text = _in_ascii(cell)
    if doubtful := THOUSAND_OR_FRACTION.fullmatch(text):
        whole = text.replace(doubtful[1], "")
        if decimal_mark is None:
            doubt = f"{cell!r} is ambiguous: its mark may part thousands or decimals"
            raise AmbiguousError("decimal", doubt, f"write {whole} or {text}0")
        text = text if doubtful[1] == decimal_mark else whole
    elif (grouped := _GROUPED.fullmatch(text)) and grouped[2] != grouped[3]:
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
    if (number := parse_number(text.replace(",", "."))) is not None:
        return number
    if _DATE.match(text):
        raise CellError(f"{brief(str(cell))} {DATE_CAUSE}; {NUMBER_ADVICE}")
    raise CellError(f"{brief(str(cell))} is not a number")


def _in_ascii(text: str) -> str:
    """Digits of any script and width as 0 to 9, without a currency sign or a text mark."""
    if not text.isascii():
        signed = text[:400].translate(_SIGNS)
        text = "".join(str(unicodedata.decimal(char, char)) for char in signed)
    return text.removeprefix("'").strip("$€£¥ ")
