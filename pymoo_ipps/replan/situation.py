"""From a plan and events to the shop as it then is, and the past that is fixed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pymoo_ipps.formats.result_file import operation_from_dict
from pymoo_ipps.replan.events import Cancellation, Event, NewOrder
from pymoo_ipps.replan.set_ups import as_left_by
from pymoo_ipps.replan.times import Time, require_time, time_of_replanning
from pymoo_ipps.shop import InputError, Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.clock import instant_text
from pymoo_ipps.shop.feasibility import broken_rules
from pymoo_ipps.shop.numbering import numbering_after
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.schedule import BY_TIME
from pymoo_ipps.shop.steps import tidy


def in_numbers(
    plan: Schedule, at: Time, events: Sequence[Event], replans: Sequence[Mapping[str, Any]]
) -> tuple[float, list[Event]]:
    """The time of replanning and the events, with numbers on the plan's clock for all dates."""
    for number, entry in enumerate(replans):
        require_time(f"replans[{number}].time", entry.get("time"))
    clock, last = plan.instance.clock, max((entry["time"] for entry in replans), default=0)
    if (time := tidy(time_of_replanning(at, plan, last))) < last:
        raise InputError(
            f"the time of replanning, {instant_text(clock, time)}, "
            f"is before the last one, {instant_text(clock, last)}"
        )
    for event in events:
        if not isinstance(event, Event):
            raise InputError(f"not an event: {event!r}")
    return time, [event._in_numbers(plan.instance, time) for event in events]


def situation(
    plan: Schedule, time: float, events: Sequence[Event], replans: Sequence[Mapping[str, Any]]
) -> tuple[Instance, Past]:
    """The updated shop and its past. ``replans`` are those that led to the plan."""
    if faults := broken_rules(plan):
        raise InputError(*(f"the earlier schedule is not feasible: {fault}" for fault in faults))
    interrupted = _earlier_attempts(replans)
    cancelled = {event.job for event in events if isinstance(event, Cancellation)}
    fixed, planned, lost, noise = [], [], [], 1e-9 + 2 * math.ulp(time)
    unfixed: set[str] = set()  # the jobs of which something is left to plan
    for step in plan.steps:
        row, finished = step.row, step.row.end <= time + noise
        begun = finished or step.change_begin < time - noise
        is_in_hand = begun or step.setup_begin < time - noise
        # A set-up counts only if its part is sure to come as planned. Otherwise it is done again.
        is_sure = unfixed.isdisjoint([row.job, *(part.job for part in step.parts)])
        runs = begun or (is_in_hand and is_sure and row.job not in cancelled)
        if finished or (runs and not any(e._stops(plan.instance, row, time) for e in events)):
            fixed.append(row)
            continue
        unfixed.add(row.job)
        lost += [step] * is_in_hand
        if begun:
            interrupted.append(row._replace(start=tidy(min(row.start, time)), end=tidy(time)))
        if row.job not in cancelled:
            planned.append(row)
    shop, attempts = as_left_by(plan, lost, time)
    fixed = sorted([*fixed, *attempts], key=BY_TIME)
    # Orders come first, so that the other events may name their jobs.
    for event in sorted(events, key=lambda event: not isinstance(event, NewOrder)):
        shop = event.apply(shop, time, fixed)
    _require_parts(plan, cancelled, fixed)
    arrived = {job.id for job in shop.jobs} - {job.id for job in plan.instance.jobs}
    for name in sorted(arrived & {row.job for row in interrupted}):
        raise InputError(f"job id {name!r} exists already: it was begun, and then cancelled")
    numbering = numbering_after(plan.instance, plan._numbering, shop)
    return shop, Past(time, tuple(fixed), tuple(interrupted), tuple(planned), numbering)


def _require_parts(plan: Schedule, cancelled: set[str], fixed: list[ScheduledOperation]) -> None:
    """Refuse to plan an assembly for which a part will never be finished."""
    unfinished = {row.job for row in set(plan.operations).difference(fixed)} & cancelled
    for job in (job for job in plan.instance.jobs if job.id not in cancelled):
        for part in (part for part in job.after if part in unfinished):
            raise InputError(f"job {job.id!r} needs the cancelled job {part!r}; cancel it too")


def _earlier_attempts(replans: Sequence[Mapping[str, Any]]) -> list[ScheduledOperation]:
    attempts: list[ScheduledOperation] = []
    for number, entry in enumerate(replans):
        rows = entry.get("interrupted", [])
        if not isinstance(rows, list):
            raise InputError(f"replans[{number}].interrupted must be a list")
        attempts += map(operation_from_dict, rows)
    return attempts
