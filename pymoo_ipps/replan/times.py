"""The times of events as a planner gives them, and as numbers on the plan's clock."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any, TypeAlias

from pymoo_ipps.formats import dates
from pymoo_ipps.shop import Clock, InputError, Schedule
from pymoo_ipps.shop.clock import date_at, instant_text, origin_of
from pymoo_ipps.shop.errors import number_faults
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.steps import tidy

Time: TypeAlias = float | str | date | time | timedelta


def needs_clock(value: object) -> bool:
    """Whether it is a time in some other form than a number."""
    return isinstance(value, str | date | time | timedelta)


def require_time(place: str, value: Any) -> None:
    """Raise InputError unless the value is a finite number from 0."""
    if faults := list(number_faults(place, value)):
        raise InputError(*faults)


def is_date(value: Time) -> bool:
    """Whether it is read off a calendar or a wall clock, and so is no number and no length."""
    if not isinstance(value, str):
        return isinstance(value, date | time)
    if _time_of_day(value) is not None:
        return True
    return not value.strip().isdecimal() and dates.parse_date(value, day_first=True) is not None


def is_length(value: Time) -> bool:
    """Whether it is a length of time with a unit."""
    if isinstance(value, str):
        return bool(dates.parse_duration(value))
    return isinstance(value, timedelta)


def instant_of(
    place: str, value: Time, clock: Clock | None, now: float, is_end: bool = False
) -> float:
    """A time of day alone is the next such from ``now``; a date alone, its begin or its end."""
    with _blaming(place):
        if is_date(value) and origin_of(clock) is None:
            raise InputError(
                f"{str(value)!r} is a date or a time of day, but the plan has no clock. Give a "
                "plain number, or a clock with --start DATE and --unit s|min|h|d"
            )
        if (seconds := _time_of_day(value)) is not None:
            return _next(clock, seconds, now)
        if isinstance(value, timedelta):
            value = dates.duration(value, clock)
        if isinstance(value, time):
            raise InputError(f"{str(value)!r} has a time zone; give the local time without it")
        found = dates.instant(value, clock, is_end=is_end)
        if is_date(value) and found < 0:
            raise InputError(f"{str(value)!r} is before the plan's start, {instant_text(clock, 0)}")
    require_time(place, found)
    return found


def length_of(place: str, value: Time | None, clock: Clock | None, now: float) -> float | None:
    """How long something lasts from ``now``: for a length, or until a date. None is for good."""
    with _blaming(place):
        if isinstance(value, str) and re.fullmatch(r"\s*\d:\d\d\s*", value):
            hours, minutes = value.strip().split(":")
            raise InputError(
                f"{value!r} is in doubt; write {hours}h{minutes}min for so long, "
                f"or 0{hours}:{minutes} for until then"
            )
        is_until = value is not None and not is_length(value) and is_date(value)
        if not is_until and isinstance(value, str | timedelta):
            value = dates.duration(value, clock)
    if value is not None and is_until:
        if (end := instant_of(place, value, clock, now, is_end=True)) < now:
            raise InputError(f"{place} ends at {instant_text(clock, end)}, {before(clock, now)}")
        value = tidy(end - now)
    if value is None or value == float("inf"):
        return None
    require_time(place, value)
    return value  # type: ignore[return-value]


def window_of(
    place: str, begin: Time, end: Time, clock: Clock | None, now: float
) -> tuple[float, float]:
    """A stretch of time. After a begin that is a date or a time of day, the end may be a length."""
    first = instant_of(f"the begin of {place}", begin, clock, now)
    if is_date(begin) and is_length(end) and not is_date(end):
        last = min(FOREVER, first + (length_of(f"the length of {place}", end, clock, first) or 0))
    else:
        last = instant_of(f"the end of {place}", end, clock, first, is_end=True)
    if last <= first:
        raise InputError(f"{place} must end after it begins")
    return first, last


def time_of_replanning(value: Time, plan: Schedule, earliest: float) -> float:
    """A time of day alone will do only if it comes just once in what is left of the plan."""
    place, clock = "the time of replanning", plan.instance.clock
    found = instant_of(place, value, clock, earliest)
    if _time_of_day(value) is not None and found + dates.duration("1d", clock) <= plan.makespan:
        example = instant_text(clock, found).partition(" ")[2]
        raise InputError(
            f"{place}: {str(value)!r} comes on several days of the plan; "
            f"put the date before it, as in {example!r}"
        )
    return found


def before(clock: Clock | None, now: float) -> str:
    """The end of a message about something that lies in the past."""
    return f"before the time of replanning, {instant_text(clock, now)}"


def _time_of_day(value: Time) -> int | None:
    """The seconds since midnight. "4h" is a length."""
    if isinstance(value, time):
        return None if value.tzinfo else 3600 * value.hour + 60 * value.minute + value.second
    if isinstance(value, str) and (":" in value or not is_length(value)):
        return dates.time_of_day(value)
    return None


def _next(clock: Clock | None, seconds: int, now: float) -> float:
    today = date_at(clock, now)
    if today is None or today.year == datetime.max.year:
        raise InputError("a time of day needs a date before it")
    then = datetime.combine(today, time()) + timedelta(seconds=seconds)
    return max(now, dates.instant(then + timedelta(days=then < today), clock))


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None
