"""Amend a shop, so that what really happened in it keeps its rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pymoo_ipps.replan.lots import with_operations
from pymoo_ipps.replan.overtime import opened
from pymoo_ipps.shop import InputError, Instance, Option, Schedule, ScheduledOperation
from pymoo_ipps.shop.clock import instant_text
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.open_time import Span
from pymoo_ipps.shop.steps import Step, tidy


class Work(NamedTuple):
    """A row as it happened, the option that it stands for, and who says so."""

    row: ScheduledOperation
    option: Option
    place: str


def with_hours_for(
    shop: Instance, option: Option, start: float, end: float | None, now: float
) -> Instance:
    """The shop with overtime where work has started or ended in closed hours."""
    until = now if end is None else end
    closed = [*shop._open_time(option.machine, option.worker).closed_spans(start, until)]
    spans = [(a, b) for a, b in closed if a == start and b == end]
    if not spans:  # what lies between such a start and such an end may have been a night's rest
        most = option.time or until
        spans += [(a, min(b, a + most)) for a, b in closed if a == start]
        spans += [(max(a, b - most), b) for a, b in closed if b == end]
    for span in (span for span in spans if span[0] < span[1]):
        shop = opened(shop, "machines", option.machine, *span)
        shop = opened(shop, "workers", option.worker, *span)
    return shop


def amended(shop: Instance, work: Sequence[Work], now: float) -> Schedule:
    """The work as a schedule of a shop with its true times, set-ups and downtime."""
    by_key, amendment = {one.row[:2]: one for one in work}, _Amendment(shop, now)
    jobs = dict(shop._jobs_by_id)
    operations = {(job.id, op.id): op for job in shop.jobs for op in job.operations}
    for row, option, _ in work:  # first only so that the steps tell what each would have needed
        time = tidy(shop._open_time(row.machine, row.worker).between(row.start, row.end))
        operation = replace(operations[row[:2]], options=[replace(option, time=time)])
        jobs[row.job], operations[row[:2]] = with_operations(jobs[row.job], operation), operation
    steps = Schedule(replace(shop, jobs=[*jobs.values()]), [one.row for one in work]).steps
    fitted = [amendment.fit(step, by_key[step.row[:2]].place) for step in steps]
    last = {step.row.machine: step.row for step in steps}
    for step, (row, setup, begin) in zip(steps, fitted, strict=True):
        operation, job = operations[row[:2]], jobs[row.job]
        time = tidy(step.open_time.between(row.start, row.end))
        option = replace(operation.options[0], time=time)
        if row.machine in amendment.hurried:
            # Behind an operation without a family, a set-up is the option's and nothing more.
            family = operation.family if last[row.machine] == step.row else None
            operation, option = replace(operation, family=family), replace(option, setup=setup)
        deadline = None if job.deadline is None or row.end > job.deadline else job.deadline
        job = replace(job, release=min(job.release, begin), deadline=deadline)
        jobs[row.job] = with_operations(job, replace(operation, options=[option]))
    machines, workers = ([*amendment.means[kind].values()] for kind in ("machine", "worker"))
    shop = replace(shop, jobs=[*jobs.values()], machines=machines, workers=workers)
    return Schedule(shop, [row for row, _, _ in fitted])


class _Amendment:
    """The machines and workers as they turn out to have been, step by step in time order."""

    def __init__(self, shop: Instance, now: float) -> None:
        self._shop, self._now = shop, now
        self.means: dict[str, dict[Any, Any]] = {
            "machine": dict(shop._machines_by_id),
            "worker": {worker.id: worker for worker in shop.workers},
        }
        self.hurried: set[str] = set()  # the machines on which a set-up took less than its time
        self._worked: dict[str | None, float] = {}

    def fit(self, step: Step, place: str) -> tuple[ScheduledOperation, float, float]:
        """The step's row, its set-up time, and when its change began."""
        row, clock, last = step.row, step.open_time, step.before_on_machine
        free = max(last.end if last else 0, self._worked.get(row.worker, 0))
        ready = max([free, *(time for time, _ in step.arrivals(self._shop.transport_time))])
        # Transport and change times hold for the whole shop, so they come out of the work itself.
        room = clock.worked(row.start) - clock.worked(ready)
        if row.start < ready or room < step.change - tolerance_at(row.end):
            start = tidy(max(ready, clock.resumes(clock.worked(ready) + step.change)))
            if start > row.end:
                raise InputError(f"{place}: it ends before its transport and change could be over")
            row = row._replace(start=start)
        begin = tidy(clock.begin_before(row.start, step.change))
        for kind, group in self.means.items():
            if own := group.get(getattr(row, kind)):
                stops = [*self._stops(own, step, (begin, row.end), place)]
                group[own.id] = replace(own, available=min(own.available, begin), downtime=stops)
                over = (b for a, b in stops if a < begin and not clock.is_closed(a, b))
                free = max([free, group[own.id].available, *over])
        setup = tidy(max(0, min(step.setup, clock.between(free, begin))))
        if setup < step.setup:
            self.hurried.add(row.machine)
        if row.worker is not None:
            self._worked[row.worker] = row.end
        return row, setup, begin

    def _stops(self, own: Any, step: Step, work: Span, place: str) -> Iterator[Span]:
        """Its downtime, without what the work shows not to have been any."""
        for begin, end in own.downtime:
            if end <= work[0] or begin >= work[1] or step.open_time.is_closed(begin, end):
                yield begin, end
            elif begin < work[0]:
                yield begin, work[0]  # it was back sooner
            elif work[1] > self._now and end > self._now:
                when = instant_text(self._shop.clock, begin)
                raise InputError(
                    f"{place}: it would run into the downtime of {own.id!r} from {when}; "
                    "give it an end and the pieces done, or less time remaining"
                )
            elif work[1] < end:
                yield work[1], end
