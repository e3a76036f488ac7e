"""What really happened, in place of what the plan says."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from os import PathLike
from typing import Any

from pymoo_ipps.formats.faults import Faults
from pymoo_ipps.formats.mapping_file import mapping_of
from pymoo_ipps.formats.progress_table import Reported, read_progress
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.source import opened
from pymoo_ipps.replan.amending import Work, amended, with_hours_for
from pymoo_ipps.replan.events import Event
from pymoo_ipps.replan.lots import Lots
from pymoo_ipps.shop import Clock, InputError, Job, Option, Schedule, ScheduledOperation
from pymoo_ipps.shop.attempts import attempts_at
from pymoo_ipps.shop.clock import duration_text, instant_text
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.network import ancestors, cheapest_routes, choice_tree
from pymoo_ipps.shop.rules.unlimited import unlimited_machines
from pymoo_ipps.shop.steps import place_of, tidy

_OVERRUN = 0.1  # of its time, for an operation that should have ended and has not


@dataclass(frozen=True)
class FloorReport(Event):
    """What has begun and ended since the plan was made. What it does not list has not begun.

    Parameters
    ----------
    file
        A CSV file or a workbook with the columns job, operation and start, and perhaps machine,
        worker, end, pieces and remaining.
    reading
        ``column``, ``answer`` or ``mapping``, as for `read`.
    """

    file: str | PathLike[str]
    reading: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a result's ``replans``: only ``kind``, since the schedules have the rest."""
        return {"kind": "progress"}


class Floor:
    """The ``schedule`` of all that has begun, in a shop that is amended to allow it.

    ``operations`` has those that were amended as they were before, and ``pieces`` what running
    ones are reported to have made. ``since`` is the time of the last replanning.
    """

    def __init__(
        self, plan: Schedule, report: FloorReport, since: float, time: float, lots: Lots
    ) -> None:
        self._shop, self._time, self._lots = plan.instance, time, lots
        self._jobs = dict(self._shop._jobs_by_id)
        self._planned = {row[:2]: row for row in plan.operations}
        self._warnings: list[str] = []
        self.pieces: dict[tuple[str, str], float] = {}
        self._work = {
            row[:2]: Work(row, option, "the last plan")
            for row, (_, option) in zip(plan.operations, plan._used, strict=True)
            if row.start < since
        }
        self._listed: dict[tuple[str, str], int] = {}
        with opened(report.file) as source:
            given, faults = mapping_of(**report.reading), Faults()
            rows = read_progress(source, given, self._shop.clock or Clock(), time)
            for one in sorted(rows, key=lambda one: one.start):
                with faults.collecting():
                    self._take(one)
            faults.raise_any()
            work = sorted(self._work.values(), key=lambda one: (one.row.start, one.row.end))
            faults.add(*self._clashes(work), *self._bad_routes(work))
            faults.raise_any()
            warnings = [*self._shop.warnings, *self._warnings]
            shop = replace(self._shop, jobs=[*self._jobs.values()], warnings=warnings)
            self.operations = {(job.id, op.id): op for job in shop.jobs for op in job.operations}
            self.schedule = amended(shop, work, time)

    def _take(self, one: Reported) -> None:
        place = f"row {one.row}"
        try:
            job = self._jobs[_known("job", one.job, self._jobs)]
            name = _known("operation", one.operation, [op.id for op in job.operations])
            if self._was_cut_short(job, name, one.start):
                return
            if (job.id, name) in self._listed:
                other = self._listed[job.id, name]
                raise InputError(f"row {other} has this operation too, and leaves no pieces for it")
            left, option = self._lots.left(job, name), self._option(job, name, one)
            self._check_numbers(job, one, left)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        self._shop = with_hours_for(self._shop, option, one.start, one.end, self._time)
        end = self._expected_end(one, option, left) if one.end is None else one.end
        self._work.pop((job.id, name), None)
        if one.end is not None and one.pieces is not None and one.pieces < left:
            lot = next(op for op in job.operations if op.id == name)
            self._jobs[job.id], name = self._lots.split(job, lot, option, one.pieces)
        elif one.end is None and one.pieces is not None:
            self.pieces[job.id, name] = one.pieces
        means = option.tool, option.tad, option.worker
        row = ScheduledOperation(job.id, name, option.machine, one.start, end, *means)
        self._work[row[:2]], self._listed[row[:2]] = Work(row, option, place), one.row

    def _was_cut_short(self, job: Job, name: str, start: float) -> bool:
        """Whether an earlier replanning has taken in this row of a file that grows."""
        rows = (self._planned.get((job.id, attempt)) for attempt in attempts_at(job, name))
        return any(row and row.start == start for row in rows)

    def _check_numbers(self, job: Job, one: Reported, left: float) -> None:
        now = f"the time of replanning, {instant_text(self._shop.clock, self._time)}"
        if one.start > self._time:
            raise InputError(f"it starts after {now}")
        if one.end is not None and one.end > self._time:
            raise InputError(f"it ends after {now}; leave the end empty while it runs")
        if one.end is not None and one.end < one.start:
            raise InputError("it ends before it starts")
        if one.pieces and job.quantity is None and one.pieces != 1:
            raise InputError(f"job {job.id!r} has no quantity, so its pieces cannot be counted")
        if one.pieces is not None and one.pieces > left:
            raise InputError(f"it has made {tidy(one.pieces)} pieces of only {tidy(left)}")
        if one.pieces == left and one.end is None:
            raise InputError("all its pieces are done, but it has no end")
        if one.pieces == 0 and one.end is not None:
            raise InputError(
                "it has ended with no piece done; delete the row to have it done again"
            )

    def _option(self, job: Job, name: str, one: Reported) -> Option:
        """The one on that machine and with that worker; in all else, as planned if possible."""
        options = [*next(op for op in job.operations if op.id == name).options]
        planned = self._planned.get((job.id, name))
        for noun in ("machine", "worker"):
            able = [*dict.fromkeys(getattr(option, noun) for option in options)]
            if (said := getattr(one, noun)) is None or able == [None]:
                said = getattr(planned, noun, None)
                if said not in able and able[1:]:
                    raise InputError(f"name the {noun}: {', '.join(map(str, able))}")
            elif not (same := [k for k in able if k and spelled(k) == spelled(said)]):
                raise InputError(
                    f"{noun} {said!r} cannot do it; that takes {', '.join(filter(None, able))}"
                )
            elif said not in same:
                said = same[0]
            options = [o for o in options if getattr(o, noun) == said] or options
        tooling = planned and (planned.tool, planned.tad)
        return next((o for o in options if (o.tool, o.tad) == tooling), options[0])

    def _expected_end(self, one: Reported, option: Option, left: float) -> float:
        clock = self._shop._open_time(option.machine, option.worker)
        if one.remaining is not None:
            rest = one.remaining
        elif one.pieces is not None:
            rest = option.time * (1 - one.pieces / left)
        elif (rest := option.time - clock.between(one.start, self._time)) <= 0:
            rest = _OVERRUN * option.time
            self._warnings.append(
                f"progress, row {one.row}: it runs long, and is given "
                f"{duration_text(self._shop.clock, rest)} more; a column 'remaining' says otherwise"
            )
        return max(self._time, tidy(clock.reached(clock.worked(self._time) + rest)))

    def _clashes(self, work: Sequence[Work]) -> Iterator[str]:
        shared = unlimited_machines(self._shop)
        for noun in ("job", "machine", "worker"):
            groups = defaultdict(list)
            for one in work:
                name = getattr(one.row, noun)
                if name is not None and not (noun == "machine" and name in shared):
                    groups[name].append(one)
            for name, group in groups.items():
                for a, b in pairwise(group):
                    if b.row.start < a.row.end:
                        yield f"{b.place}: {noun} {name!r} is still busy then, by {a.place}"

    def _bad_routes(self, work: Sequence[Work]) -> Iterator[str]:
        by_job = defaultdict(list)
        for one in work:
            by_job[one.row.job].append(one)
        for name, own in [*by_job.items()]:
            yield from _route_faults(self._jobs[name], own)
            for part in map(self._jobs.__getitem__, self._jobs[name].after):
                done = {one.row.operation for one in by_job[part.id]}
                left = cheapest_routes(part, lambda op: op.id not in done)[None]  # noqa: B023
                if left or any(one.row.end > own[0].row.start for one in by_job[part.id]):
                    yield f"{own[0].place}: its part {part.id!r} has not ended by then"


def _route_faults(job: Job, work: Sequence[Work]) -> Iterator[str]:
    tree, done, entered = choice_tree(job), set[str](), dict[int, tuple[int, str]]()
    passed: set[str] = set()

    def is_barred(name: str) -> bool:
        is_left = any(entered.get(c, (b,))[0] != b for c, b in tree.enclosing(name))
        return name not in done and (name in passed or is_left)

    for one in work:
        if (name := one.row.operation) in passed:
            yield f"{one.place}: {place_of(one.row)} begins after one that has to follow it"
            return
        for choice, branch in tree.enclosing(name):
            if (first := entered.setdefault(choice, (branch, one.place)))[0] != branch:
                yield f"{one.place}: it is of another plan of its job than {first[1]}"
                return
        done.add(name)
        passed.update(ancestors(job, [name]))
        if cheapest_routes(job, lambda op: is_barred(op.id))[None]:
            lacking = [op.id for op in job.operations if op.id in passed - done]
            needed = next((k for k in lacking if tree.owner[k] is None), lacking[0])
            yield f"{one.place}: operation {needed!r} comes before it, and has not begun by then"
            return


def _known(noun: str, name: str, names: Iterable[str]) -> str:
    """The id that is meant, whatever its case and spacing."""
    if name in (known := [*names]):
        return name
    if len(same := [one for one in known if spelled(one) == spelled(name)]) != 1:
        raise InputError(f"unknown {noun} {name!r}{suggestion(name, known)}")
    return same[0]
