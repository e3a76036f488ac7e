"""What can happen to a running shop, and how each event changes the instance."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from os import PathLike
from typing import Any, ClassVar

from pymoo_ipps.datasets import read
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.replan.orders import order_for, with_new_changeovers
from pymoo_ipps.replan.times import Time, before, instant_of, length_of, needs_clock, window_of
from pymoo_ipps.shop import Clock, InputError, Instance, Machine, ScheduledOperation
from pymoo_ipps.shop.clock import instant_text
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.limits import FOREVER, tolerance_at
from pymoo_ipps.shop.network import precedence_among
from pymoo_ipps.shop.rules.changes import without_job
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.steps import tidy

Fixed = Sequence[ScheduledOperation]


@dataclass(frozen=True)
class Event:
    """Something that becomes known at the time of replanning."""

    _kind: ClassVar[str]

    def _in_numbers(self, shop: Instance, time: float) -> "Event":
        """The event with its dates and units as numbers on the shop's clock."""
        return self

    def _stops(self, shop: Instance, row: ScheduledOperation, time: float) -> bool:
        """Whether it cuts short an operation that is running."""
        return False

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        """The shop after the event, given the operations that are finished or running."""
        return shop

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a result's ``replans``: the ``kind``, and its parameters."""
        return {"kind": self._kind} | {
            f.name: _recorded(getattr(self, f.name)) for f in fields(self)
        }


@dataclass(frozen=True)
class Breakdown(Event):
    """A machine stops at the time of replanning. What it was doing is planned anew.

    A lot keeps its finished pieces, and the machine stays set up for it.
    If it is repaired before it next opens, nothing is lost.

    Parameters
    ----------
    machine
        The id of the machine.
    repair
        How long it is out: a number in the shop's unit; or, with a clock, a length such as
        ``"4h"``, or the date or the time of day of its end. None means for good.

    Raises
    ------
    InputError
        For a negative time. The machine and any date are checked by `replan`.
    """

    _kind = "breakdown"

    machine: str
    repair: Time | None = None

    def __post_init__(self) -> None:
        if not needs_clock(self.repair):
            object.__setattr__(self, "repair", self._length(None, 0))

    def _length(self, clock: Clock | None, time: float) -> float | None:
        return length_of(f"the repair time of machine {self.machine!r}", self.repair, clock, time)

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        return replace(self, repair=self._length(shop.clock, time))

    def _stops(self, shop: Instance, row: ScheduledOperation, time: float) -> bool:
        end = _end(time, self._length(shop.clock, time))
        return row.machine == self.machine and not _pauses(shop, row, time, end)

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        end = _end(time, self._length(shop.clock, time))
        return _with_downtime(shop, "breakdown", self.machine, time, end)


@dataclass(frozen=True)
class Absence(Event):
    """A worker stops at the time of replanning. The work in hand is planned anew.

    A lot keeps its finished pieces.

    If the worker is back before that work's machine next opens, nothing is lost.

    Parameters
    ----------
    worker
        The id of the worker.
    duration
        How long the worker is away: a number in the shop's unit; or, with a clock, a length such as
        ``"4h"``, or the date or the time of day of the return. None means for good.

    Raises
    ------
    InputError
        For a negative time. The worker and any date are checked by `replan`.
    """

    _kind = "absence"

    worker: str
    duration: Time | None = None

    def __post_init__(self) -> None:
        if not needs_clock(self.duration):
            object.__setattr__(self, "duration", self._length(None, 0))

    def _length(self, clock: Clock | None, time: float) -> float | None:
        return length_of(f"the absence of worker {self.worker!r}", self.duration, clock, time)

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        return replace(self, duration=self._length(shop.clock, time))

    def _stops(self, shop: Instance, row: ScheduledOperation, time: float) -> bool:
        end = _end(time, self._length(shop.clock, time))
        return row.worker == self.worker and not _pauses(shop, row, time, end)

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        workers = {worker.id: worker for worker in all_workers(shop)}
        require_known("absence", "worker", self.worker, workers)
        end = _end(time, self._length(shop.clock, time))
        own = workers[self.worker]
        away = replace(own, downtime=[*own.downtime, (tidy(time), tidy(end))])
        listed = {worker.id: worker for worker in shop.workers} | {own.id: away}
        return replace(shop, workers=list(listed.values()))


@dataclass(frozen=True)
class WindowEvent(Event):
    """Something that holds for a machine over a stretch of time."""

    machine: str
    begin: Time
    end: Time

    def __post_init__(self) -> None:
        if not (needs_clock(self.begin) or needs_clock(self.end)):
            self._window(None, 0)

    def _window(self, clock: Clock | None, time: float) -> tuple[float, float]:
        return window_of(f"{self._kind} on {self.machine!r}", self.begin, self.end, clock, time)

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        begin, end = self._window(shop.clock, time)
        return replace(self, begin=begin, end=end)


@dataclass(frozen=True)
class Maintenance(WindowEvent):
    """A machine will be down for a while. This interrupts nothing that is running.

    Parameters
    ----------
    machine
        The id of the machine.
    begin
        When it stops: a number or, with a clock, a date or a time of day. That is not before the
        time of replanning, nor before the end of the operation that is running there, unless the
        machine is closed throughout.
    end
        When it can work again, in the same forms. After a ``begin`` that is a date or a time of
        day, it may be a length such as ``"4h"``.

    Raises
    ------
    InputError
        If it does not end after it begins. The machine and any date are checked by `replan`.
    """

    _kind = "maintenance"

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        begin, end = self._window(shop.clock, time)
        place = f"maintenance on {self.machine!r} begins at {instant_text(shop.clock, begin)}"
        if begin < time:
            raise InputError(f"{place}, {before(shop.clock, time)}")
        for row in fixed:
            is_late = row.machine == self.machine and row.end > begin + tolerance_at(row.end)
            if is_late and not _pauses(shop, row, begin, end):
                raise InputError(
                    f"{place}, but job {row.job!r}, operation {row.operation!r} runs there until "
                    f"{instant_text(shop.clock, row.end)}; begin later, or report a breakdown"
                )
        return _with_downtime(shop, "maintenance", self.machine, begin, end)


@dataclass(frozen=True)
class NewOrder(Event):
    """The jobs of another instance arrive, released no earlier than now.

    Their dates and units are brought to the shop's clock, and plain numbers are on it already.
    Machines, calendars, transport and change times remain the shop's; a tool or a worker that is
    new to the shop brings its limits and shifts, and a new family its changeover times.

    Parameters
    ----------
    order
        A shop that holds the new jobs, or a path or a name for `read`. Their ids must be new.
    prefix
        Put before each job's id, for files that number their jobs from J1.
    reading
        Keywords for `read`, such as ``{"per_piece": True}``. The file is lent the plan's start and
        unit, as far as it has none.
    """

    order: Instance | str | PathLike[str]
    prefix: str = ""
    reading: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @cached_property
    def _order(self) -> Instance:
        return self.order if isinstance(self.order, Instance) else read(self.order, **self.reading)

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        arrived = replace(self)
        with nullcontext() if isinstance(self.order, Instance) else blaming(str(self.order)):
            vars(arrived)["_order"] = order_for(shop, self.order, self.reading)
        return arrived

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        source = None if isinstance(self.order, Instance) else str(self.order)
        jobs = [
            replace(
                job,
                id=self.prefix + job.id,
                release=max(job.release, tidy(time)),
                after=[self.prefix + part for part in job.after],
            )
            for job in self._order.jobs
        ]
        known = {job.id for job in shop.jobs}
        if taken := [job.id for job in jobs if job.id in known]:
            advice = "exists already; rename it or give a prefix"
            raise InputError(*(f"job id {name!r} {advice}" for name in taken), source=source)
        in_use = {o.tool for job in shop.jobs for op in job.operations for o in op.options}
        in_use |= {tool.id for tool in shop.tools}
        tools = [tool for tool in self._order.tools if tool.id not in in_use]
        staff = {worker.id for worker in all_workers(shop)}
        workers = [*shop.workers, *(one for one in self._order.workers if one.id not in staff)]
        shifts = {one.calendar for one in workers} - {calendar.id for calendar in shop.calendars}
        warnings = [*shop.warnings, *(f"the new order: {one}" for one in self._order.warnings)]
        try:
            return replace(
                shop,
                machines=with_new_changeovers(shop, self._order),
                jobs=[*shop.jobs, *jobs],
                tools=[*shop.tools, *tools],
                workers=workers,
                calendars=[*shop.calendars, *(c for c in self._order.calendars if c.id in shifts)],
                warnings=warnings,
            )
        except InputError as error:
            raise InputError(*error.faults, source=source) from None

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a result's ``replans``: ``kind``, and the ids of the new ``jobs``."""
        return {"kind": "new_order", "jobs": [self.prefix + job.id for job in self._order.jobs]}


@dataclass(frozen=True)
class Cancellation(Event):
    """A job is no longer wanted. What it has finished or is running stays, without its dates.

    Parameters
    ----------
    job
        The id of the job. A job that it is assembled into must be cancelled too, unless this one's
        work is all finished or running.
    """

    _kind = "cancellation"

    job: str

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        require_known("cancellation", "job", self.job, [job.id for job in shop.jobs])
        job, done = shop.job(self.job), {row.operation for row in fixed if row.job == self.job}
        if done:
            after = precedence_among(job, done)
            operations = [replace(op, after=after[op.id]) for op in job.operations if op.id in done]
            stub = replace(job, operations=operations, choices=(), due=None, deadline=None)
            return replace(shop, jobs=[stub if other is job else other for other in shop.jobs])
        if len(shop.jobs) == 1:
            raise InputError(f"cancelling job {self.job!r} leaves nothing to plan")
        others = [
            replace(other, after=[part for part in other.after if part != job.id])
            for other in shop.jobs
            if other is not job
        ]
        return replace(shop, jobs=others, **without_job(shop, self.job))


@dataclass(frozen=True)
class DueDateChange(Event):
    """A job gets another due date, or loses it.

    Parameters
    ----------
    job
        The id of the job.
    due
        The new due date: a number or, with a clock, a date or a time of day. A date alone means
        that day's end. None removes the due date.
    """

    _kind = "due_date_change"

    job: str
    due: Time | None

    def _due(self, clock: Clock | None, time: float) -> float | None:
        place = f"the due date of job {self.job!r}"
        return None if self.due is None else instant_of(place, self.due, clock, time, is_end=True)

    def _in_numbers(self, shop: Instance, time: float) -> Event:
        return replace(self, due=self._due(shop.clock, time))

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        require_known("due date change", "job", self.job, [job.id for job in shop.jobs])
        due = self._due(shop.clock, time)
        jobs = [replace(job, due=due) if job.id == self.job else job for job in shop.jobs]
        return replace(shop, jobs=jobs)


def _end(begin: float, length: float | None) -> float:
    return FOREVER if length is None else min(FOREVER, begin + length)


def _pauses(shop: Instance, row: ScheduledOperation, begin: float, end: float) -> bool:
    """Whether the operation rests for all of a stop, however short, since its hours are over."""
    end = max(end, begin + tolerance_at(begin))
    return row.end > row.start and shop._open_time(row.machine, row.worker).is_closed(begin, end)


def _recorded(value: Any) -> float | str | None:
    """An id or a time as a result file holds it."""
    return None if value is None else str(value) if needs_clock(value) else tidy(value)


def require_known(event: str, noun: str, name: str, known: Collection[str]) -> None:
    """Raise InputError unless the event names something that there is."""
    if name not in known:
        raise InputError(f"{event}: unknown {noun} {name!r}{suggestion(name, known)}")


def _with_downtime(shop: Instance, event: str, name: str, begin: float, end: float) -> Instance:
    require_known(event, "machine", name, [machine.id for machine in shop.machines])

    def stopped(machine: Machine) -> Machine:
        return replace(machine, downtime=[*machine.downtime, (tidy(begin), tidy(end))])

    return replace(shop, machines=[stopped(m) if m.id == name else m for m in shop.machines])
