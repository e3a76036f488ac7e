"""The details that the shipped variants add to a schedule: their form, and their rules."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from pymoo_ipps.shop.limits import FOREVER, tolerance_at
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import place_of, tidy

UNCERTAIN = ("fuzzy_times", "scenario_times")
_OPERATION = {"job": str, "operation": str}
_FORMS: dict[str, dict[str, type]] = {
    "trips": {"vehicle": int, "job": str, "from": str, "to": str, "start": float, "end": float},
    "factories": {"job": str, "factory": str},
    "speeds": _OPERATION | {"speed": float},
    **dict.fromkeys(UNCERTAIN, _OPERATION | {"time": list, "start": list, "end": list}),
}


def _is(kind: type, value: Any) -> bool:
    if kind is list:
        return isinstance(value, list) and len(value) > 0 and all(_is(float, v) for v in value)
    if kind is float:
        return isinstance(value, int | float) and abs(value) <= 10 * FOREVER
    return isinstance(value, kind)


def _has_form(data: Any, form: Mapping[str, type]) -> bool:
    return isinstance(data, Mapping) and all(_is(form[key], data.get(key)) for key in form)


def records(schedule: Schedule, name: str) -> list[Mapping[str, Any]]:
    """The entries of a known detail; none if it is missing, or of another form."""
    found = schedule.details.get(name)
    is_right = isinstance(found, list) and all(_has_form(one, _FORMS[name]) for one in found)
    return found if is_right and found else []


def station_of(schedule: Schedule) -> str | None:
    """That of its fleet, if it has one and that is a machine of the shop."""
    fleet = schedule.details.get("fleet", {})
    is_right = _has_form(fleet, {"vehicles": int, "station": str})
    return (
        fleet["station"]
        if is_right and fleet["station"] in schedule.instance._machines_by_id
        else None
    )


def prices(schedule: Schedule, begin: float, end: float, most: int = 400) -> list[list[float]]:
    """The tariff's begin, end and price within a window; none if there are too many."""
    tariff = schedule.details.get("tariff")
    table: Any
    period: Any
    table, period = (
        (tariff.get("prices"), tariff.get("period")) if isinstance(tariff, Mapping) else (0, 0)
    )
    if not (isinstance(table, list) and all(_is(list, row) and len(row) == 2 for row in table)):
        return []
    length: Any = period if _is(float, period) and period > 0 else 2 * end + 1
    if not table or (end - begin) / length * len(table) > most:
        return []
    turns = range(int(begin // length), int(end // length) + 2)
    steps = [(k * length + time, price) for k in turns for time, price in table if time < length]
    spans = ([max(a, begin), min(b, end), price] for (a, price), (b, _) in pairwise(steps))
    return [span for span in spans if span[0] < span[1]]


def operation_notes(schedule: Schedule) -> dict[tuple[str, str], str]:
    """By job and operation, its speed or its uncertain end, in a few words."""
    notes = {
        (r["job"], r["operation"]): f"speed {r['speed']:g}" for r in records(schedule, "speeds")
    }
    for name in UNCERTAIN:
        for row in records(schedule, name):
            ends = [f"{end:g}" for end in sorted(row["end"])]
            told = f"({', '.join(ends)})" if name == "fuzzy_times" else f"{ends[0]} to {ends[-1]}"
            notes[row["job"], row["operation"]] = f"ends {told}"
    return notes


def detail_faults(schedule: Schedule) -> Iterator[str]:
    """Yield what is wrong with the known details of a schedule that keeps its shop's rules."""
    details = schedule.details
    wrong = [n for n in _FORMS if details.get(n, []) != [] and not records(schedule, n)]
    for name in wrong:
        yield f"{name} must be a list of objects with {', '.join(_FORMS[name])}"
    if "fleet" in details and not wrong:
        yield from _trip_faults(schedule)
    for step in schedule.steps if details.get("no_wait") else ():
        arrival = step.before_in_job.end + step.transport if step.before_in_job else math.inf
        if step.change_begin > arrival + tolerance_at(step.row.end):
            yield f"{step} waits from {tidy(arrival)} to {tidy(step.change_begin)}"
    made_in = {row["job"]: row["factory"] for row in records(schedule, "factories")}
    for row in schedule.operations if made_in else ():
        if not row.machine.startswith(f"{made_in.get(row.job)} "):
            yield f"{place_of(row)} is not in its job's factory, {made_in.get(row.job)!r}"
    for name in (name for name in UNCERTAIN if records(schedule, name)):
        yield from _scenario_faults(schedule, name)


def _trip_faults(schedule: Schedule) -> Iterator[str]:
    shop, fleet = schedule.instance, schedule.details["fleet"]
    if station_of(schedule) is None:
        yield "fleet must have the number of vehicles, and a machine of the shop as its station"
        return
    trips = sorted(records(schedule, "trips"), key=lambda trip: (trip["start"], trip["end"]))
    noise, due = tolerance_at(schedule.makespan), dict[str, list[Any]]()
    for step in schedule.steps[::-1]:
        last, row = step.before_in_job, step.row
        at, ready = (
            (last.machine, last.end) if last else (fleet["station"], shop.job(row.job).release)
        )
        due.setdefault(row.job, []).extend([(at, row.machine, ready, step)] * (at != row.machine))
    vehicles: dict[int, tuple[str, float]] = {}
    for trip in trips:
        named = f"the trip of job {trip['job']!r} from {trip['from']!r} to {trip['to']!r}"
        if not due.get(trip["job"]) or due[trip["job"]][-1][:2] != (trip["from"], trip["to"]):
            yield f"{named} is not the next on its route"
            return
        origin, target, ready, step = due[trip["job"]].pop()
        at, free = vehicles.get(trip["vehicle"], (fleet["station"], 0))
        vehicles[trip["vehicle"]] = target, trip["end"]
        if trip["start"] < ready - noise:
            yield f"{named} begins at {trip['start']}, before the part is ready at {ready}"
        if trip["start"] < (there := free + shop.transport_time(at, origin)) - noise:
            yield f"{named} begins at {trip['start']}, before its vehicle is there at {tidy(there)}"
        if abs(trip["end"] - trip["start"] - (time := shop.transport_time(origin, target))) > noise:
            yield f"{named} must take {time}"
        yield from step.begins_before(trip["end"], "its vehicle brings the part")
    yield from (f"{left[-1][3]} has no trip to its machine" for left in due.values() if left)
    if len(vehicles) > fleet["vehicles"]:
        yield f"{len(vehicles)} vehicles are used, but the fleet has {fleet['vehicles']}"


def _scenario_faults(schedule: Schedule, name: str) -> Iterator[str]:
    """In each scenario, operations take their time, and keep the schedule's orders."""
    shop, rows = schedule.instance, {(r["job"], r["operation"]): r for r in records(schedule, name)}
    sizes = {len(row[key]) for row in rows.values() for key in ("time", "start", "end")}
    if len(sizes) > 1 or rows.keys() != {row[:2] for row in schedule.operations}:
        yield f"{name} must have as many times, starts and ends for each performed operation"
        return
    for step in schedule.steps:
        own, hours = rows[step.row[:2]], shop._open_time(step.row.machine, step.row.worker)
        earlier = [(step.before_on_machine, 0.0), (step.before_in_job, step.transport)]
        for k, (time, start, end) in enumerate(
            zip(own["time"], own["start"], own["end"], strict=True)
        ):
            ready = max((rows[row[:2]]["end"][k] + lag for row, lag in earlier if row), default=0)
            if abs(hours.between(start, end) - time) > tolerance_at(end):
                yield f"{name}: {place_of(step.row)} does not take {time} in scenario {k + 1}"
            elif start < ready - tolerance_at(end):
                yield f"{name}: {place_of(step.row)} starts too early in scenario {k + 1}"
