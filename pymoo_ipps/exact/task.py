"""What the exact models read: all that is left to plan, in whole steps."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from pymoo_ipps.exact.neighbours import Neighbours
from pymoo_ipps.exact.units import Unit
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Job, Machine, Operation, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.network import in_precedence_order
from pymoo_ipps.shop.tables import entries

# What only some objectives depend on.
Reads: TypeAlias = Literal[
    "due dates", "weights", "costs", "planned starts", "latest end", "transitions"
]

_MOST_STEPS = 2**50  # solvers and decoders give floats, which must tell two steps apart


@dataclass(eq=False)
class OpenOperation:
    """An operation that is still to be planned."""

    job: Job
    operation: Operation
    times: list[int]  # by option
    before: list["OpenOperation"]
    planned: ScheduledOperation | None

    @cached_property
    def least_time(self) -> dict[str, int]:
        """The least time on each machine that can do it."""
        least: dict[str, int] = {}
        for option, time in zip(self.operation.options, self.times, strict=True):
            least[option.machine] = min(time, least.get(option.machine, time))
        return least

    def row(self, option: int) -> ScheduledOperation:
        """The operation with the option of that index, at 0, where end - start is exact."""
        way, where = self.operation.options[option], (self.job.id, self.operation.id)
        return ScheduledOperation(*where, way.machine, 0, way.time, way.tool, way.tad)


@dataclass(eq=False)
class OpenJob:
    """A job with its open operations in precedence order, and where the past left it."""

    job: Job
    operations: list[OpenOperation]
    ready: int
    due: int | None
    last: ScheduledOperation | None

    @cached_property
    def neighbours(self) -> Neighbours:
        """Which of the operations, by position, may follow which."""
        return Neighbours(self.job, [op.operation for op in self.operations])


@dataclass(eq=False)
class OpenMachine:
    """A machine with the operations that it could do, and where the past left it."""

    id: str
    operations: list[OpenOperation]
    ready: int
    last: ScheduledOperation | None
    downtime: list[tuple[int, int]]  # apart and in order; all begin before the horizon


class Task:
    """A problem in whole steps, which are exact unless there would be too many.

    Attributes
    ----------
    time, weight, cost
        The units.
    history
        The schedule of the fixed operations.
    origin
        The step from which instants are counted, so that dates such as Unix times stay small.
    horizon
        An instant by which every schedule without needless waiting has ended.
    """

    def __init__(self, problem: IPPSProblem, reads: Collection[Reads], longest: int) -> None:
        self.shop, self.past = problem.instance, problem.encoding.past
        self.objectives, self.reads = problem.objectives, reads
        self.history = Schedule(self.shop, self.past.fixed)
        jobs = problem.encoding.jobs
        weights = [
            (f"the weight of job {job.id!r}", job.weight)
            for job in jobs
            if job.due is not None and "weights" in reads
        ]
        costs = [
            (f"a cost of job {job.id!r}, operation {op.id!r}", option.cost)
            for job, op in (problem.operations if "costs" in reads else ())
            for option in op.options
        ]
        self.time, self.weight, self.cost = Unit(self._times(jobs)), Unit(weights), Unit(costs)
        self._count(jobs)
        self.cost.coarsen(sum(self.cost.count(cost) for _, cost in costs), _MOST_STEPS)
        weight, horizon = sum(weight for _, weight in weights), max(1, self.horizon)
        # Where weights times lateness is too much, each gives up half of the digits.
        self.weight.coarsen(self.weight.count(weight), max(2**25, _MOST_STEPS // horizon))
        factor = max(self.weight.count(weight), len(self.operations), 2 * len(self.machines) ** 2)
        longest = min(longest, _MOST_STEPS // factor)
        self.time.coarsen(max(horizon, (self.origin + horizon) * longest // _MOST_STEPS), longest)
        if self.time.is_rounded:
            self._count(jobs)

    def _count(self, jobs: Sequence[Job]) -> None:
        """Work out all that depends on the step of time."""
        self.tool_change = self.time.count(self.shop.tool_change)
        self.setup_change = self.time.count(self.shop.setup_change)
        self.loading = self.tool_change + self.setup_change
        self.longest_transport = self.time.count(max(entries(self.shop.transport), default=0))
        self.longest_job_change = self.time.count(max(entries(self.shop.job_change), default=0))
        routes = self.history.routes
        opening = min(max(self.past.time, machine.available) for machine in self.shop.machines)
        ready = {
            j.id: routes[j.id][-1].end if routes[j.id] else max(j.release, opening) for j in jobs
        }
        self.origin = self.time.count(min([*ready.values(), *(row.start for row in self._planned)]))
        self.jobs = list(self._open_jobs(jobs, ready))
        self.operations = [op for job in self.jobs for op in job.operations]
        last = {row.machine: row for row in self.history.operations}
        self.machines = {m.id: self._open_machine(m, last.get(m.id)) for m in self.shop.machines}
        for op in self.operations:
            for machine in op.least_time:
                self.machines[machine].operations.append(op)
        self.horizon = self._horizon()
        self._add_downtime()

    @property
    def _planned(self) -> Sequence[ScheduledOperation]:
        return self.past.planned if "planned starts" in self.reads else ()

    @property
    def rounding(self) -> str:
        """What had to be rounded, if anything."""
        units = {"times": self.time, "weights": self.weight, "costs": self.cost}
        rounded = [f"{name} to {float(u.size):g}" for name, u in units.items() if u.is_rounded]
        return f"too many steps made it round {' and '.join(rounded)}" if rounded else ""

    def at(self, instant: float) -> int:
        """The steps from the origin to a real instant."""
        return self.time.count(instant) - self.origin

    @property
    def needs_routes(self) -> bool:
        """Whether it matters which operation directly follows which within a job."""
        return bool(self.longest_transport or self.loading)

    def transport(self, origin: str, target: str) -> int:
        """The transport time between two machines."""
        return self.time.count(self.shop.transport_time(origin, target))

    def job_change(self, earlier: str, later: str) -> int:
        """The extra change time between two jobs."""
        return self.time.count(self.shop.job_change_time(earlier, later))

    def first_begin(self, job: OpenJob, machine: str) -> int:
        """The earliest begin of the job's first open operation, if it is on that machine."""
        travel = self.transport(job.last.machine, machine) if job.last else 0
        allowed = self.past.first_begin(self.shop, job.job.id, machine)
        return max(job.ready + travel, self.at(allowed))

    def _times(self, jobs: Sequence[Job]) -> Iterator[tuple[str, float]]:
        shop, past = self.shop, self.past
        yield from (("tool_change", shop.tool_change), ("setup_change", shop.setup_change))
        yield from (("a transport time", time) for time in entries(shop.transport))
        yield from (("a job_change time", time) for time in entries(shop.job_change))
        yield "the time of replanning", past.time
        for row in (*past.fixed, *past.interrupted, *self._planned):
            place = f"an earlier time of job {row.job!r}, operation {row.operation!r}"
            yield from ((place, row.start), (place, row.end))
        for machine in shop.machines:
            yield f"the available time of machine {machine.id!r}", machine.available
            times = (time for window in machine.downtime for time in window if time < FOREVER)
            yield from ((f"a downtime of machine {machine.id!r}", time) for time in times)
        for job in jobs:
            yield f"the release of job {job.id!r}", job.release
            if job.due is not None and "due dates" in self.reads:
                yield f"the due date of job {job.id!r}", job.due
            for op in job.operations:
                place = f"a time of job {job.id!r}, operation {op.id!r}"
                yield from ((place, option.time) for option in op.options)

    def _open_jobs(self, jobs: Sequence[Job], ready: dict[str, float]) -> Iterator[OpenJob]:
        planned, routes = {row[:2]: row for row in self.past.planned}, self.history.routes
        for job in jobs:
            own: dict[str, OpenOperation] = {}
            for op in in_precedence_order(job):
                times = [self.time.count(option.time) for option in op.options]
                before = [own[name] for name in op.after]
                own[op.id] = OpenOperation(job, op, times, before, planned.get((job.id, op.id)))
            last = routes[job.id][-1] if routes[job.id] else None
            due = None if job.due is None else self.at(job.due)
            yield OpenJob(job, list(own.values()), self.at(ready[job.id]), due, last)

    def _open_machine(self, machine: Machine, last: ScheduledOperation | None) -> OpenMachine:
        ready = max(self.past.time, machine.available, last.end if last else 0)
        return OpenMachine(machine.id, [], max(0, self.at(ready)), last, [])

    def _horizon(self) -> int:
        change = self.loading + self.longest_job_change
        blocks = [max(op.times) + change for op in self.operations]
        waits = [part.ready for part in self.jobs] + [m.ready for m in self.machines.values()]
        waits += [self.at(row.end) for row in self.past.interrupted]
        waits += [self.at(row.start) for row in self._planned]
        horizon = max(waits) + sum(blocks) + len(blocks) * self.longest_transport
        longest = max(blocks, default=0)
        for down, up in sorted((a, b) for m in self.shop.machines for a, b in m.downtime):
            # A window costs its own length, and a gap before it that is too short to use.
            if self.at(down) < horizon and self.at(up) > 0:
                horizon += longest + (self.at(up) - max(0, self.at(down)) if up < FOREVER else 0)
        return horizon

    def _add_downtime(self) -> None:
        for machine in self.shop.machines:
            own = self.machines[machine.id]
            for window in sorted(map(tuple, machine.downtime)):
                down, up = (min(max(-1, self.at(time)), self.horizon + 1) for time in window)
                if own.downtime and down < own.downtime[-1][1]:
                    own.downtime[-1] = own.downtime[-1][0], max(up, own.downtime[-1][1])
                elif up > max(down, own.ready) and down < self.horizon:
                    own.downtime.append((down, up))
