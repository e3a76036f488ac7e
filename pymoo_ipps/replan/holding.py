"""Work that has not begun, and is to stay as planned all the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pymoo_ipps.replan.events import Event, Fixed, require_known
from pymoo_ipps.replan.times import Time, length_of, needs_clock
from pymoo_ipps.shop import Clock, InputError, Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.schedule import BY_TIME, option_of
from pymoo_ipps.shop.steps import Step, place_of


@dataclass(frozen=True)
class Pin(Event):
    """A job stays as planned, and so does what comes before it on its machines and workers.

    Parameters
    ----------
    job
        The id of the job. If another event does not let it stay, `replan` refuses.
    """

    _kind = "pin"

    job: str

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        require_known("pin", "job", self.job, [job.id for job in shop.jobs])
        return shop


@dataclass(frozen=True)
class Freeze(Event):
    """What is to start soon stays as planned, as far as the other events let it.

    Parameters
    ----------
    duration
        For how long from the time of replanning: a number in the shop's unit; or, with a clock, a
        length such as ``"4h"``, or the date or the time of day of its end.
    """

    _kind = "freeze"

    duration: Time

    def __post_init__(self) -> None:
        if not needs_clock(self.duration):
            self._length(None, 0)

    def _length(self, clock: Clock | None, time: float) -> float:
        if (length := length_of("the freeze", self.duration, clock, time)) is None:
            raise InputError("the freeze needs an end")
        return length

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        return replace(self, duration=self._length(shop.clock, time))


def held(
    plan: Schedule, shop: Instance, time: float, fixed: Fixed, left: Fixed, events: Sequence[Event]
) -> list[ScheduledOperation]:
    """Those of the plan's rows ``left`` that the events keep, and that still fit the shop."""
    pinned = {event.job for event in events if isinstance(event, Pin)}
    lengths = [event._length(None, time) for event in events if isinstance(event, Freeze)]
    if not pinned and not lengths:
        return []
    frozen_until = time + max(lengths, default=0)
    soon = (row for row in left if row.start < frozen_until or row.job in pinned)
    wanted, steps = _with_all_before(plan, set(soon)), {step.row: step for step in plan.steps}
    rows, known = [row for row in left if row in wanted], {row[:2] for row in left}
    while True:
        missing = known.difference(row[:2] for row in rows)
        now = Schedule(shop, sorted([*fixed, *rows], key=BY_TIME))
        if not (unfit := {*_unfit(now, set(rows), steps, missing, time)}):
            break
        rows = [row for row in rows if row not in unfit]
    for row in (row for row in left if row.job in pinned and row[:2] in missing):
        raise InputError(f"pin: {place_of(row)} cannot stay as planned after what has happened")
    return rows


def _with_all_before(plan: Schedule, rows: set[ScheduledOperation]) -> set[ScheduledOperation]:
    """New work comes behind what is fixed, which so has to include all that it waits for."""
    for step in (step for step in reversed(plan.steps) if step.row in rows):
        rows.update(filter(None, (step.before_on_machine, step.before_by_worker, *step.comes_from)))
    return rows


def _unfit(
    now: Schedule,
    rows: set[ScheduledOperation],
    planned: dict[ScheduledOperation, Step],
    missing: set[tuple[str, str]],
    time: float,
) -> Iterator[ScheduledOperation]:
    shop = now.instance
    for step, (operation, _) in zip(now.steps, now._used, strict=True):
        if (row := step.row) not in rows:
            continue
        was, slack = planned[row], tolerance_at(row.end)
        arrivals = (arrival for arrival, _ in step.arrivals(shop.transport_time))
        rivals = step.before_on_machine, step.before_by_worker
        free = max([time, *(one.end for one in rivals if one)])
        if (
            any(one[:2] in missing for one in was.comes_from)
            or option_of(shop, operation, row) is None
            or step.setup_begin < max(free, was.setup_begin) - slack
            or step.change_begin < max([was.change_begin, *arrivals]) - slack
            or _meets_downtime(shop, step)
        ):
            missing.add(row[:2])
            yield row


def require_no_downtime(shop: Instance, fixed: Fixed, time: float) -> None:
    """Refuse overtime in which a running operation would meet a stop that it had rested through."""
    for step in Schedule(shop, fixed).steps:
        if step.row.end > time and _meets_downtime(shop, step):
            raise InputError(f"overtime: {place_of(step.row)} would then run into downtime")


def _meets_downtime(shop: Instance, step: Step) -> bool:
    row, slack = step.row, tolerance_at(step.row.end)
    stops = [*shop._machines_by_id[row.machine].downtime]
    stops += [stop for one in shop.workers if one.id == row.worker for stop in one.downtime]
    return any(
        begin < row.end - slack
        and end > step.setup_begin + slack
        and not step.open_time.is_closed(begin, end)
        for begin, end in stops
    )
