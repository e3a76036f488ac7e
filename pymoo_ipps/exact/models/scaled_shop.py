"""What the exact models read: all that is left to plan, in whole steps."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from pymoo_ipps.exact.models.precedences import Precedences
from pymoo_ipps.exact.models.steps import Unit
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Instance, Job, Machine, Operation, Schedule, ScheduledOperation, Worker
from pymoo_ipps.shop.network import in_precedence_order
from pymoo_ipps.shop.parts import options_of
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.rules import setups, workers
from pymoo_ipps.shop.tables import entries

# What only some objectives depend on.
Reads: TypeAlias = Literal[
    "due dates",
    "weights",
    "costs",
    "powers",
    "planned starts",
    "latest end",
    "transitions",
    "early ends",
]


class Units(NamedTuple):
    """The steps in which a model counts."""

    time: Unit
    weight: Unit
    cost: Unit
    power: Unit


@dataclass(eq=False)
class OpenOperation:
    """An operation that is still to be planned."""

    shop: Instance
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

    @cached_property
    def may_pause(self) -> bool:
        """Whether one of its machines or workers has a calendar."""
        return any(self.shop._calendars_of(o.machine, o.worker) for o in self.operation.options)

    def row(self, option: int, start: float = 0) -> ScheduledOperation:
        """The operation with the option of that index. Near 0, end - start is exact."""
        way, where = self.operation.options[option], (self.job.id, self.operation.id)
        clock = self.shop._open_time(way.machine, way.worker)
        end = clock.reached(clock.worked(start) + way.time) if way.time else start
        return ScheduledOperation(*where, way.machine, start, end, way.tool, way.tad, way.worker)


@dataclass(eq=False)
class OpenJob:
    """A job with its open operations in precedence order, and where the past left it."""

    job: Job
    operations: list[OpenOperation]
    ready: int
    due: int | None
    last: ScheduledOperation | None

    @cached_property
    def precedences(self) -> Precedences:
        """Which of the operations, by position, may follow which."""
        return Precedences(self.job, [op.operation for op in self.operations])


@dataclass(eq=False)
class Resource:
    """A worker or a machine, with the operations that it could do, and when the past frees it."""

    id: str
    operations: list[OpenOperation]
    ready: int
    downtime: Sequence[Sequence[float]]


@dataclass(eq=False)
class OpenMachine(Resource):
    """A machine, and what it did last. An unlimited one remembers nothing."""

    machine: Machine
    last: ScheduledOperation | None


def planned_rows(past: Past, reads: Collection[Reads]) -> Sequence[ScheduledOperation]:
    """The earlier plan, if its times matter."""
    return past.planned if "planned starts" in reads else ()


class ScaledShop:
    """A problem in whole steps.

    Attributes
    ----------
    time, weight, cost, power
        The units.
    machines, limited
        All machines, and those that do one thing at a time.
    may_wait
        Whether waiting can pay and X can express it, so that the model's own times are handed on.
    history
        The schedule of the fixed operations.
    origin
        The step from which instants are counted, so that dates such as Unix times stay small.
    """

    def __init__(self, problem: IPPSProblem, reads: Collection[Reads], units: Units) -> None:
        self.shop, self.past = shop, past = problem.instance, problem.encoding.past
        self.objectives, self.reads = problem.objectives, reads
        self.time, self.weight, self.cost, self.power = self._units = units
        self.may_wait = may_wait(problem, reads)
        self.history = Schedule(shop, past.fixed)
        opening = min(max(past.time, machine.available) for machine in shop.machines)
        last = {row.job: row for row in self.history.operations}
        jobs = problem.encoding.jobs
        ready = {
            job.id: last[job.id].end if job.id in last else max(job.release, opening)
            for job in jobs
        }
        first = min([*ready.values(), *(row.start for row in planned_rows(past, reads))])
        if setups.NAME in shop._plant_rules:
            first = min(first, max(opening, _first_setup(shop, first)))
        self.origin = self.time.count(first)
        self._planned = {row[:2]: row for row in past.planned}
        self.jobs = [self._open_job(job, ready[job.id], last.get(job.id)) for job in jobs]
        self.operations = [op for job in self.jobs for op in job.operations]
        last = {row.machine: row for row in self.history.operations}
        self.machines = {m.id: self._open_machine(m, last.get(m.id)) for m in shop.machines}
        for op in self.operations:
            for machine in op.least_time:
                self.machines[machine].operations.append(op)
        self.limited = [one for one in self.machines.values() if not one.machine.unlimited]
        self.workers = self._open_workers() if workers.NAME in shop._plant_rules else {}
        self.resources: list[Resource] = [*self.machines.values(), *self.workers.values()]

    @property
    def rounding(self) -> str:
        """What had to be rounded, if anything."""
        units = self._units._asdict().items()
        rounded = [f"{name}s to {float(unit.size):g}" for name, unit in units if unit.is_rounded]
        return f"too many steps made it round {' and '.join(rounded)}" if rounded else ""

    def at(self, instant: float) -> int:
        """The steps from the origin to a real instant."""
        return self.time.count(instant) - self.origin

    def instant(self, steps: int) -> float:
        """The real instant that lies so many steps from the origin."""
        return float((self.origin + steps) * self.time.size)

    def worked(self, machine: str, instant: float) -> int:
        """The steps in which the machine is open, from the origin to a real instant."""
        clock, count = self.shop._open_time(machine), self.time.count
        return count(clock.worked(instant)) - count(clock.worked(self.instant(0)))

    def _open_job(self, job: Job, ready: float, last: ScheduledOperation | None) -> OpenJob:
        own: dict[str, OpenOperation] = {}
        for op in in_precedence_order(job):
            times = [self.time.count(option.time) for option in op.options]
            before = [own[name] for name in op.after]
            planned = self._planned.get((job.id, op.id))
            own[op.id] = OpenOperation(self.shop, job, op, times, before, planned)
        due = None if job.due is None else self.at(job.due)
        return OpenJob(job, list(own.values()), self.at(ready), due, last)

    def _ready(self, one: Machine | Worker, last: ScheduledOperation | None) -> int:
        return max(0, self.at(max(self.past.time, one.available, last.end if last else 0)))

    def _open_machine(self, machine: Machine, last: ScheduledOperation | None) -> OpenMachine:
        last = None if machine.unlimited else last
        ready = self._ready(machine, last)
        return OpenMachine(machine.id, [], ready, machine.downtime, machine, last)

    def _open_workers(self) -> dict[str, Resource]:
        last = {row.worker: row for row in self.history.operations}
        found = {
            one.id: Resource(one.id, [], self._ready(one, last.get(one.id)), one.downtime)
            for one in workers.all_workers(self.shop)
        }
        for op in self.operations:
            for name in filter(None, dict.fromkeys(way.worker for way in op.operation.options)):
                found[name].operations.append(op)
        return found


def _first_setup(shop: Instance, ready: float) -> float:
    """No set-up need begin earlier, if no job is ready before that time."""
    longest = max(option.setup for option in options_of(shop))
    longest += max(max(entries(machine.changeover), default=0) for machine in shop.machines)
    clocks = {shop._open_time(option.machine, option.worker) for option in options_of(shop)}
    return min(clock.begin_before(ready, longest) for clock in clocks)


def idles(shop: Instance, reads: Collection[Reads]) -> bool:
    """Whether the idle time of some machine counts."""
    return "powers" in reads and any(m.idle_power and not m.unlimited for m in shop.machines)


def gains_by_waiting(shop: Instance, reads: Collection[Reads]) -> bool:
    """Whether a later start can pay, for another reason than an earlier plan."""
    return "early ends" in reads or idles(shop, reads)


def may_wait(problem: IPPSProblem, reads: Collection[Reads]) -> bool:
    """Whether a later start can pay, and X has the genes for it."""
    pays = "planned starts" in reads or gains_by_waiting(problem.instance, reads)
    return pays and problem.waiting
