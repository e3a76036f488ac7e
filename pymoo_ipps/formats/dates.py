"""Dates, clock times and durations as people write them, as numbers on a shop's clock."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from reprlib import repr as brief

from pymoo_ipps.formats.cells import AmbiguousError, plain_number
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.clock import SECONDS_IN

DAY = SECONDS_IN["d"]
SECONDS = SECONDS_IN | {"week": 7 * DAY}
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "week": "weeks"}
_UNITS = {
    "s": "s sec secs second seconds sek sekunde sekunden seg segundo segundos seconde secondes 秒",
    "min": "min mins minute minutes minuten minuto minutos mn 分钟 分鐘 分",
    "h": "h hr hrs hour hours std stunde stunden hora horas heure heures 小时 小時 时",
    "d": "d day days tag tage tagen dia dias jour jours 天",
    "week": "week weeks woche wochen semana semanas semaine semaines 周",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_MONTHS = (
    "january januar janner enero janvier",
    "february februar febrero fevrier",
    "march marz maerz mrz marzo mars",
    "april abril avril",
    "may mai mayo",
    "june juni junio juin",
    "july juli julio juillet",
    "august agosto aout",
    "september septiembre setiembre septembre",
    "october oktober octubre octobre",
    "november noviembre novembre",
    "december dezember diciembre decembre",
)
_WEEKDAYS = (
    "monday mo montag lunes lundi lu 周一 星期一",
    "tuesday tu di dienstag martes mardi ma 周二 星期二",
    "wednesday we mi mittwoch miercoles mercredi me 周三 星期三",
    "thursday th do donnerstag jueves jeudi ju je 周四 星期四",
    "friday fr freitag viernes vendredi vi ve 周五 星期五",
    "saturday sa samstag sonnabend sabado samedi 周六 星期六",
    "sunday su so sonntag domingo dimanche 周日 周天 星期日 星期天",
)


def _by_beginning(table: tuple[str, ...]) -> dict[str, int]:
    """Each name's index, and that of each beginning of three letters or more that is no other's."""
    found: dict[str, set[int]] = {}
    for index, names in enumerate(table):
        for name in names.split():
            for length in range(min(3, len(name)), len(name) + 1):
                found.setdefault(name[:length], set()).add(index)
    return {name: min(indices) for name, indices in found.items() if len(indices) == 1}


_MONTH_OF, _WEEKDAY_OF = _by_beginning(_MONTHS), _by_beginning(_WEEKDAYS)
_TIME = (
    r"(?P<half>上午|下午|晚上)? ?(?P<h>\d\d?)(?:(?:[:h时点])(?P<m>\d\d)分?"
    r"(?::?(?P<s>\d\d)(?:[.,]\d{1,9})?秒?)?|[h时点]|(?= ?(?:[ap]\.? ?m|uhr)))"
    r" ?(?:(?P<noon>[ap])\.? ?m\.?|uhr|h)?"
)
_CLOCK_TIME = re.compile(_TIME)
_LAST_TIME = re.compile(rf"(?:(?<=\d)t|,? (?:at |um |a las |a |- )?|(?<=日)){_TIME}$")
_ZONE = re.compile(r"\d:\d\d(?:[.,]\d+)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)$")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?[日号.]?")
_DIGITS = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_AMOUNT = re.compile(r" ?(\d{1,15}(?:[.,]\d{1,15})?|\.\d{1,15}) ?([^\W\d_]+)\.?,?")
_ELAPSED = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")


def folded(text: str) -> str:
    """The text in lower case, with plain digits and spaces, and without accents."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(char for char in parts if not unicodedata.combining(char))
    return " ".join(text.casefold().split())


def weekday_of(word: str) -> int | None:
    """0 for a name of Monday, and so on."""
    return _WEEKDAY_OF.get(folded(word).rstrip("."))


def time_of_day(text: str) -> int | None:
    """The seconds since midnight of 14:30, 2:30 pm, 14h30 or 24:00; None for any other text."""
    found = _CLOCK_TIME.fullmatch(folded(text[:100]))
    return _seconds_of(found) if found else None


def _seconds_of(found: re.Match[str]) -> int | None:
    hours, minutes, seconds = (int(found[part] or 0) for part in "hms")
    if found["noon"] or (found["half"] and hours <= 12):
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (found["noon"] == "p" or found["half"] in ("下午", "晚上"))
    total = 3600 * hours + 60 * minutes + seconds
    return total if minutes < 60 and seconds < 60 and total <= DAY else None


def parse_date(text: str, day_first: bool | None = None) -> date | None:
    """The date in a text, as a datetime if it has a time of day; None if it is no date.

    InputError if there is no such day, or if day and month are in doubt without ``day_first``.
    """
    plain, shown = folded(text[:100]), brief(str(text))
    if _ZONE.search(plain) and parse_date(re.sub(r" ?(z|utc|gmt|[+-][\d:]+)$", "", plain), True):
        raise InputError(f"{shown} has a time zone; give the local time without it")
    clock_time = _LAST_TIME.search(plain)
    parts = _year_month_day(plain[: clock_time.start()] if clock_time else plain, day_first, shown)
    if parts is None:
        return None
    try:
        day = date(*parts)
        if clock_time is None:
            return day
        if (seconds := _seconds_of(clock_time)) is not None:
            return datetime.combine(day, time()) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{shown} is no date that the calendar has")


def _without_weekday(text: str) -> str:
    first, _, rest = text.replace(",", " ").partition(" ")
    is_weekday = weekday_of(first) is not None and first.rstrip(".") not in _MONTH_OF
    return (rest if is_weekday else text).strip(" ,")


def _year_month_day(text: str, day_first: bool | None, shown: str) -> tuple[int, int, int] | None:
    text = _without_weekday(text)
    if found := _YEAR_FIRST.fullmatch(text) or _DIGITS.fullmatch(text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        if max(first, second) > 12 or first == second:
            day_first = first > 12
        elif found[2] == ".":  # nobody puts the month first with points
            day_first = True
        elif day_first is None:
            advice = f"write {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
            raise AmbiguousError("dates", f"{shown} leaves day and month in doubt", advice)
        return (year, second, first) if day_first else (year, first, second)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(del?|of)\b", "", text))
    numbers = re.findall(r"[0-9]+", text)
    if len(words) != 1 or words[0] not in _MONTH_OF or len(numbers) != 2:
        return None
    day, last = numbers[::-1] if len(numbers[0]) == 4 else numbers
    is_date = len(day) <= 2 and len(last) in (2, 4)
    return (_year(last), _MONTH_OF[words[0]] + 1, int(day)) if is_date else None


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether dates such as 03/04/2027 begin with the day, if others among them settle it."""
    shown = set()
    for text in texts:
        found = _YEAR_LAST.match(_without_weekday(folded(text[:100])))
        if found and found[2] != "." and (int(found[1]) > 12) != (int(found[3]) > 12):
            shown.add(int(found[1]) > 12)
    return shown.pop() if len(shown) == 1 else None


def converted(amount: float, unit: str, target: str) -> float:
    """An amount of time in another unit: an int if it is whole, and without a float's noise."""
    return amount if unit == target else rounded(amount * SECONDS[unit] / SECONDS[target])


def rounded(number: float) -> float:
    """A product or quotient without a float's noise, as an int if it is whole."""
    return plain_number(float(f"{number:.15g}"))


def parse_duration(text: str) -> tuple[float, str] | None:
    """The amount and the smallest unit of "90 min", "1,5 h", "1h 30m" or "1:30:00", or None."""
    plain = folded(text[:100])
    if found := _ELAPSED.fullmatch(plain):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return converted(days * DAY + hours * 3600 + minutes * 60 + seconds, "s", "min"), "min"
    plain = re.sub(r"^(\d+ ?h) ?([0-5]\d)$", r"\1\2min", plain)
    parts, position = [], 0
    while found := _AMOUNT.match(plain, position):
        if (unit := "min" if found[2] == "m" else UNIT_OF.get(found[2])) is None:
            return None
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", found[1]):
            raise InputError(f"{brief(str(text))} is ambiguous: thousands or decimals?")
        parts.append((float(found[1].replace(",", ".")), unit))
        position = found.end()
    if not parts or position < len(plain):
        return None
    least = min((unit for _, unit in parts), key=SECONDS.__getitem__)
    return rounded(sum(converted(*part, least) for part in parts)), least


def duration(value: str | float | timedelta, clock: Clock | None) -> float:
    """A length of time in the clock's unit, in which a plain number is already; or InputError."""
    if isinstance(value, timedelta):
        return converted(value.total_seconds(), "s", _unit(clock, str(value)))
    if not isinstance(value, str):
        return value
    if (number := _number(value)) is not None:
        return number
    if (found := parse_duration(value)) is None:
        raise InputError(f"{brief(value)} is no length of time; write a number, 90min or 2h")
    return converted(*found, _unit(clock, value))


def instant(value: str | float | date, clock: Clock | None, *, is_end: bool = False) -> float:
    """A number, a date, or a time since the start such as "2h", as a time on the clock.

    A date without a time of day means its beginning, or with ``is_end`` its end, as for a due date.
    One before the clock's start gives a negative number. Anything else is an InputError.
    """
    if not isinstance(value, str | date):
        return value
    shown = str(value)
    if isinstance(value, str):
        is_date = _DIGITS.fullmatch(value) and clock and clock.start
        if not is_date and (number := _number(value)) is not None:
            return number
        if ":" in value and time_of_day(value) is not None:
            raise InputError(f"{brief(value)} is a time of day; put its date before it")
        if found := parse_duration(value):
            return converted(*found, _unit(clock, value))
        if (day := parse_date(value)) is None:
            raise InputError(f"{brief(value)} is no number, and no date such as '2027-01-12 14:30'")
        value = day
    if isinstance(value, datetime) and value.tzinfo:
        raise InputError(f"{shown!r} has a time zone; give the local time without it")
    if clock is None or clock.start is None or clock.unit is None:
        raise InputError(f"{brief(shown)} is a calendar date, {lacking(clock)}")
    if not isinstance(value, datetime):
        return converted(_since(clock.start, value, time()) + DAY * is_end, "s", clock.unit)
    return converted(_since(clock.start, value.date(), value.time()), "s", clock.unit)


def lacking(clock: Clock | None) -> str:
    """The end of a sentence that asks for what a clock needs to take dates."""
    wanted = {
        "the date of time 0": None if clock and clock.start else "--start DATE",
        "the unit of time": None if clock and clock.unit else "--unit s|min|h|d",
    }
    nouns = " and ".join(noun for noun, flag in wanted.items() if flag)
    flags = " and ".join(filter(None, wanted.values()))
    return f"which needs {nouns}; read the shop with {flags}"


def _since(start: str, day: date, clock_time: time) -> float:
    return (datetime.combine(day, clock_time) - datetime.fromisoformat(start)).total_seconds()


def _unit(clock: Clock | None, text: str) -> str:
    if clock is None or clock.unit is None:
        raise InputError(
            f"{brief(text)} has a unit, but the shop's times have none; "
            "give a plain number, or read the shop with --unit s|min|h|d"
        )
    return clock.unit


def _number(text: str) -> float | None:
    try:
        return plain_number(float(text))
    except ValueError:
        return None
