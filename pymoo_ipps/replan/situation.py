"""From a plan and events to the shop as it then is, and the past that is fixed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pymoo_ipps.formats.result_file import operation_from_dict
from pymoo_ipps.replan.events import Cancellation, Event, NewOrder
from pymoo_ipps.replan.holding import held, require_no_downtime
from pymoo_ipps.replan.lots import Lots, until, with_operations
from pymoo_ipps.replan.overtime import Overtime
from pymoo_ipps.replan.progress import Floor, FloorReport
from pymoo_ipps.replan.set_ups import as_left_by
from pymoo_ipps.replan.times import Time, require_time, time_of_replanning
from pymoo_ipps.shop import InputError, Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.clock import instant_text
from pymoo_ipps.shop.feasibility import broken_rules
from pymoo_ipps.shop.numbering import numbering_after
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.schedule import BY_TIME, time_of
from pymoo_ipps.shop.steps import Step, tidy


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
    plan: Schedule,
    time: float,
    events: Sequence[Event],
    replans: Sequence[Mapping[str, Any]],
    lots: Lots,
) -> tuple[Instance, Past]:
    """The updated shop and its past. ``replans`` are those that led to the plan."""
    if faults := broken_rules(plan):
        raise InputError(*(f"the earlier schedule is not feasible: {fault}" for fault in faults))
    floor = None
    for report in (event for event in events if isinstance(event, FloorReport)):
        if floor:
            raise InputError("give all the progress in one file")
        floor = Floor(plan, report, max((one["time"] for one in replans), default=0), time, lots)
    actual = floor.schedule if floor else plan
    cancelled = {event.job for event in events if isinstance(event, Cancellation)}
    fixed, in_hand = _at_the_time(actual, time, events, cancelled, has_begun=floor is not None)
    shop, attempts, lost = _cut_short(actual, in_hand, time, lots, floor)
    done = {row[:2] for row in fixed}
    left = [row for row in plan.operations if row[:2] not in done]
    interrupted = [*_earlier_attempts(replans), *lost]
    fixed = sorted([*fixed, *attempts], key=BY_TIME)
    # Orders come first, so that the other events may name their jobs.
    for event in sorted(events, key=lambda event: not isinstance(event, NewOrder)):
        earlier, shop = shop, event.apply(shop, time, fixed)
        fixed = _retimed(earlier, shop, fixed, time) if isinstance(event, Overtime) else fixed
    if any(isinstance(event, Overtime) for event in events):
        require_no_downtime(shop, fixed, time)
    _require_parts(plan, cancelled, left)
    arrived = {job.id for job in shop.jobs} - {job.id for job in plan.instance.jobs}
    for name in sorted(arrived & {row.job for row in interrupted}):
        raise InputError(f"job id {name!r} exists already: it was begun, and then cancelled")
    left = [row for row in left if row.job not in cancelled]
    kept = set(held(plan, shop, time, fixed, left, events))
    fixed, planned = sorted([*fixed, *kept], key=BY_TIME), [row for row in left if row not in kept]
    numbering = numbering_after(plan.instance, plan._numbering, shop)
    return shop, Past(time, tuple(fixed), tuple(interrupted), tuple(planned), numbering)


def _at_the_time(
    plan: Schedule, time: float, events: Sequence[Event], cancelled: set[str], has_begun: bool
) -> tuple[list[ScheduledOperation], dict[Step, bool]]:
    """The rows that stay; and the steps that stop, each with whether it is past its set-up."""
    fixed, in_hand, noise = [], {}, 1e-9 + 2 * math.ulp(time)
    unfixed: set[str] = set()  # the jobs of which something is left to plan
    for step in plan.steps:
        row, finished = step.row, step.row.end <= time + noise
        begun = finished or has_begun or step.change_begin < time - noise
        is_in_hand = begun or step.setup_begin < time - noise
        # A set-up counts only if its part is sure to come as planned. Otherwise it is done again.
        is_sure = unfixed.isdisjoint([row.job, *(part.job for part in step.parts)])
        runs = begun or (is_in_hand and is_sure and row.job not in cancelled)
        if finished or (runs and not any(e._stops(plan.instance, row, time) for e in events)):
            fixed.append(row)
            continue
        unfixed.add(row.job)
        if is_in_hand:
            in_hand[step] = begun
    return fixed, in_hand


def _cut_short(
    plan: Schedule, in_hand: Mapping[Step, bool], time: float, lots: Lots, floor: Floor | None
) -> tuple[Instance, list[ScheduledOperation], list[ScheduledOperation]]:
    """The shop without those steps; the rows that this adds to its schedules; and those lost."""
    told = floor.pieces if floor else {}
    made = {s: told.get(s.row[:2], lots.made_by(plan.instance, s, time)) for s in in_hand}
    wasted = [step for step in in_hand if lots.are_spoilt or not made[step]]
    shop, attempts = as_left_by(plan, wasted, time)
    jobs, used = dict(shop._jobs_by_id), dict(zip(plan.operations, plan.options, strict=True))
    for step in in_hand if floor or len(wasted) < len(in_hand) else ():
        row, job = step.row, jobs[step.row.job]
        lot = next(op for op in job.operations if op.id == row.operation)
        if floor:  # which had only the option in use
            lot = replace(floor.operations[row[:2]], after=lot.after)
            jobs[job.id] = with_operations(job, lot)
        if step not in wasted:
            done, end = until(step, used[row], time)
            jobs[job.id], name = lots.split(job, lot, done, made[step])
            attempts.append(row._replace(operation=name, end=end))
    lost = [s.row for s in wasted if in_hand[s]]
    lost = [row._replace(start=tidy(min(row.start, time)), end=tidy(time)) for row in lost]
    shop = shop if jobs == shop._jobs_by_id else replace(shop, jobs=[*jobs.values()])
    return shop, attempts, lost


def _retimed(
    before: Instance, shop: Instance, fixed: Sequence[ScheduledOperation], time: float
) -> list[ScheduledOperation]:
    """The rows, of which running ones end sooner in the shop's longer hours."""

    def retimed(row: ScheduledOperation) -> ScheduledOperation:
        clock = shop._open_time(row.machine, row.worker)
        end = clock.reached(clock.worked(row.start) + time_of(before, row))
        return row._replace(end=max(row.start, tidy(end)))

    return [retimed(row) if row.end > time else row for row in fixed]


def _require_parts(plan: Schedule, cancelled: set[str], left: list[ScheduledOperation]) -> None:
    """Refuse to plan an assembly for which a part will never be finished."""
    unfinished = {row.job for row in left} & cancelled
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
