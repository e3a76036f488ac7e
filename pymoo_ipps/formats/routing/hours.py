"""Weekdays and times of day, as a sheet of shifts has them."""

import re
from collections.abc import Iterator, Sequence
from datetime import time
from reprlib import repr as brief

from pymoo_ipps.formats import dates
from pymoo_ipps.formats.cells import Cell, CellError, DateCell, Row, TimeCell
from pymoo_ipps.formats.dates import DAY
from pymoo_ipps.formats.routing.fields import WEEKDAYS
from pymoo_ipps.formats.routing.grid import NO_NUMBER
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.formats.routing.windows import THROUGH, Window

CLOSED = {*NO_NUMBER, "closed", "off", "geschlossen", "frei", "cerrado", "ferme", "休息"}
_SETS_OF_DAYS = {
    **dict.fromkeys(("daily", "every day", "all", "taglich", "diario", "每天"), range(7)),
    **dict.fromkeys(("weekdays", "workdays", "laborables", "工作日"), range(5)),
    **dict.fromkeys(("weekend", "weekends", "wochenende", "周末"), range(5, 7)),
}
_NOON, _HOURS = DAY // 2, ("from", "to", "open", *WEEKDAYS)
_SHOWS_24_HOURS = re.compile(
    r"(?i)(?<![\d:./-])(1[3-9]|2[0-4])([:.h]\d|$|-)|-(1[3-9]|2[0-4])\b(?![-./])|[ap]\.?m\b"
)


def days_in(text: str) -> list[int]:
    """The days of "Mon-Fri", "Sa, So" or "daily", from 0 for Monday."""
    days: list[int] = []
    for part in re.split(r"[,;/&+、]| (?:and|und|y|et) ", dates.folded(text[:200])):
        if (part := re.sub("^(de|du|from) ", "", part.strip())) in _SETS_OF_DAYS:
            days += _SETS_OF_DAYS[part]
            continue
        words = re.split(f"{THROUGH}|-", part)
        names = words if len(words) > 1 else part.split()
        found = [day for name in names if (day := dates.weekday_of(name.strip())) is not None]
        if not names or len(found) < len(names) or len(words) > 2:
            raise CellError(f"{brief(text)} is no weekday; write Mon, Mon-Fri, or a holiday's date")
        if len(words) == 2:
            found = [(found[0] + n) % 7 for n in range((found[1] - found[0]) % 7 + 1)]
        days += found
    return sorted(set(days))


def hours_in(
    table: Table, row: Row, listed: str, first: str = "", last: str = ""
) -> Iterator[Window]:
    """The row's hours in seconds. Those that end no later than they begin run into the next day."""
    cells = [table.cell(row, name) for name in (first, last, listed)]
    begin, end, text = (None if dates.folded(str(c)) in CLOSED else c for c in cells)
    pairs: list[Sequence[Cell | None]] = [] if begin is end is None else [(begin, end)]
    if text is not None and first not in table.index:
        pairs += (re.split(f"{THROUGH}|-", part) for part in re.split(r"[;,\n]", str(text)[:400]))
    field = last if last in table.index else listed

    def choose(topic: str, doubt: str) -> str:
        return table.choose(topic, row.number, field, doubt)

    for pair in pairs:
        if len(pair) != 2 or None in pair:
            raise CellError("hours need a begin and an end, such as 12:00-12:30")
        opens, closes = (_time_of_day(table, row, field, cell) for cell in pair)
        if opens == closes == 0 and choose("midnight", "it is 0:00 to 0:00") == "closed":
            continue
        if 0 < closes < opens < min(closes + _NOON, _NOON + 3600) and not _has_24_hours(table):
            doubt = "the hours end before they begin, and no time is later than 12"
            closes += _NOON * (choose("clock", doubt) == "12")
        elif listed == "break" and closes < _NOON / 2 and table.answers.get("clock") == "12":
            opens, closes = opens + _NOON, closes + _NOON
        yield opens, closes + DAY * (closes <= opens)


def _has_24_hours(table: Table) -> bool:
    columns = (column for column in table.index.values() if table.nouns[column] in _HOURS)
    return any(_SHOWS_24_HOURS.search(str(cell)) for n in columns for cell in table.distinct(n))


def _time_of_day(table: Table, row: Row, field: str, cell: Cell | None) -> int:
    if isinstance(cell, DateCell) and cell.when.year < 1905:  # 24:00, in a format with a date
        cell = "24:00" if cell.when.time() == time() else str(cell.when.time())
    text = str(cell).strip()
    seconds = round(cell.seconds) if isinstance(cell, TimeCell) else dates.time_of_day(text)
    if seconds is None and (found := re.fullmatch(r"(\d\d?)(?:[.,](\d\d?))?", text)):
        digits = found[2] or "0"
        hundredths, doubt = int(digits.ljust(2, "0")), f"{text} may be hours, or a time"
        form = "decimal" if digits in ("0", "00", "5") or hundredths > 59 else ""
        form = form or table.answers.get("fraction") or "minutes" * (digits in ("15", "30", "45"))
        form = form or table.choose("fraction", row.number, field, doubt)
        seconds = 3600 * int(found[1]) + hundredths * (36 if form == "decimal" else 60)
    if seconds is None or seconds > DAY:
        raise CellError(f"{brief(text)} is no time of day; write such as 06:00")
    return seconds
