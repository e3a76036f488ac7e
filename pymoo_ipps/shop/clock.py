"""The shop's clock: what its 0 and its 1 are."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from reprlib import repr as brief

from pymoo_ipps.shop.parts import Clock
from pymoo_ipps.shop.steps import tidy

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}
# The objectives that count in the shop's unit of time.
IN_TIME = (
    "makespan",
    "total_tardiness",
    "max_tardiness",
    "total_earliness",
    "total_flow_time",
    "transition_time",
    "production_time",
    "total_workload",
    "max_workload",
    "balance",
    "load_deviation",
    "start_shift",
)


def clock_faults(clock: object) -> Iterator[str]:
    """Yield the faults of what should be a `Clock` or None."""
    if not isinstance(clock, Clock):
        yield from [] if clock is None else [f"clock must be of type Clock, not {brief(clock)}"]
        return
    if clock.unit not in (None, *SECONDS_IN):
        yield f"clock: unit must be one of {', '.join(SECONDS_IN)}, not {brief(clock.unit)}"
    try:
        if clock.start is not None and datetime.fromisoformat(clock.start).tzinfo:
            yield f"clock: start is local wall time; leave the time zone out of {clock.start!r}"
    except (TypeError, ValueError):
        yield f"clock: start must be a date such as '2027-01-11T06:00', not {brief(clock.start)}"


def origin_of(clock: Clock | None) -> tuple[datetime, int] | None:
    """The date of 0 and the seconds in 1, if the clock has both."""
    if clock is None or clock.start is None or clock.unit is None:
        return None
    return datetime.fromisoformat(clock.start).replace(microsecond=0), SECONDS_IN[clock.unit]


def date_at(clock: Clock | None, instant: float) -> datetime | None:
    """The wall time, to the second. None without an origin, and beyond the year 9999."""
    if (origin := origin_of(clock)) is None:
        return None
    try:
        return origin[0] + timedelta(seconds=math.floor(instant * origin[1] + 0.5))
    except (OverflowError, ValueError):
        return None


def instant_text(clock: Clock | None, instant: float, is_end: bool = False) -> str:
    """Such as "Tue 2027-01-12 10:30", or else the number. An end at midnight is at 24:00."""
    if (date := date_at(clock, instant)) is None:
        return str(tidy(instant))
    hour = f"{date:%H:%M:%S}".removesuffix(":00")
    if is_end and instant > 0 and date > datetime.min and date.time() == time():
        date, hour = date - timedelta(days=1), "24:00"
    return f"{date:%a} {date.date()} {hour}"


def duration_text(clock: Clock | None, duration: float) -> str:
    """Such as "90 min", or just the number."""
    return f"{tidy(duration)} {clock.unit}" if clock and clock.unit else str(tidy(duration))


def with_unit(clock: Clock | None, heading: str) -> str:
    """The heading of some durations, such as "late by (min)"."""
    return f"{heading} ({clock.unit})" if clock and clock.unit else heading


def instant_shown(
    clock: Clock | None, time: float | None, is_end: bool = False
) -> str | float | None:
    """For a table's cell: the date, or without a clock the number as it is."""
    return instant_text(clock, time, is_end) if time is not None and origin_of(clock) else time
