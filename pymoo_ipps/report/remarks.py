"""What a reader should know of a result before trusting its schedules."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from pymoo_ipps.report.tables import worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.clock import duration_text, instant_text, origin_of
from pymoo_ipps.shop.limits import MAX_NUMBER


def replanned_at(result: Result) -> float | None:
    """The time of the last replanning, if there was one."""
    if not result.replans:
        return None
    time = result.replans[-1].get("time")
    if not isinstance(time, Real) or time < 0 or not time <= MAX_NUMBER:
        raise InputError(f"the last replanning needs a time, and has {time!r}")
    return float(time)


def cancelled_jobs(result: Result) -> set[str]:
    """Those that a replanning has cancelled, and that no later order has brought again."""
    cancelled = set[str]()
    for replan in result.replans:
        events = replan.get("events")
        for event in events if isinstance(events, list | tuple) else []:
            match event:
                case {"kind": "cancellation", "job": str(job)}:
                    cancelled.add(job)
                case {"kind": "new_order", "jobs": list(jobs)}:
                    cancelled.difference_update(map(str, jobs))
    return cancelled


def event_rows(result: Result) -> list[tuple[object, str, object]]:
    """The time, the kind and the details of each event that a replanning took in."""
    clock = result.instance.clock
    return [row for replan in result.replans for row in events_of(clock, replan)]


def events_of(clock: Clock | None, replan: Mapping[str, Any]) -> list[tuple[object, str, object]]:
    """The `event_rows` of one replanning."""
    events, time, rows = replan.get("events"), replan.get("time"), []
    for event in events if isinstance(events, list | tuple) else []:
        if isinstance(event, Mapping):
            details = {key: value for key, value in event.items() if key != "kind"}
            details = dict(_told(clock, time, *item) for item in details.items())
            kind = worded(event.get("kind")).replace("_", " ")
            rows.append((_told(clock, time, "time", time)[1], kind, details))
    return list(rows)


def _told(clock: Clock | None, now: Any, key: str, value: Any) -> tuple[str, object]:
    is_length = key in ("repair", "duration")
    if is_length and value is None and origin_of(clock):
        return "out", "for good"
    if not all(isinstance(t, int | float) and 0 <= t <= MAX_NUMBER for t in (now, value)):
        return key, value
    if key in ("time", "begin", "end", "due") and origin_of(clock):
        return key, instant_text(clock, value, is_end=key in ("end", "due"))
    if is_length and clock and clock.unit:
        until = f", until {instant_text(clock, now + value, is_end=True)}" * bool(clock.start)
        return key, duration_text(clock, value) + until
    return key, value
