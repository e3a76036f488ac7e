"""What the exact models read: all that is left to plan, in whole steps."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from pymoo_ipps.exact.models.precedences import Precedences
from pymoo_ipps.exact.models.steps import Unit
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Job, Machine, Operation, Schedule, ScheduledOperation
from pymoo_ipps.shop.network import in_precedence_order
from pymoo_ipps.shop.past import Past

# What only some objectives depend on.
Reads: TypeAlias = Literal[
    "due dates", "weights", "costs", "planned starts", "latest end", "transitions"
]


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
    def precedences(self) -> Precedences:
        """Which of the operations, by position, may follow which."""
        return Precedences(self.job, [op.operation for op in self.operations])


@dataclass(eq=False)
class OpenMachine:
    """A machine with the operations that it could do, and where the past left it."""

    id: str
    operations: list[OpenOperation]
    ready: int
    last: ScheduledOperation | None


def planned_rows(past: Past, reads: Collection[Reads]) -> Sequence[ScheduledOperation]:
    """The earlier plan, if its times matter."""
    return past.planned if "planned starts" in reads else ()


class ScaledShop:
    """A problem in whole steps.

    Attributes
    ----------
    time, weight, cost
        The units.
    history
        The schedule of the fixed operations.
    origin
        The step from which instants are counted, so that dates such as Unix times stay small.
    """

    def __init__(
        self, problem: IPPSProblem, reads: Collection[Reads], time: Unit, weight: Unit, cost: Unit
    ) -> None:
        self.shop, self.past = shop, past = problem.instance, problem.encoding.past
        self.objectives, self.reads = problem.objectives, reads
        self.time, self.weight, self.cost = time, weight, cost
        self.history = Schedule(shop, past.fixed)
        opening = min(max(past.time, machine.available) for machine in shop.machines)
        last = {row.job: row for row in self.history.operations}
        jobs = problem.encoding.jobs
        ready = {
            job.id: last[job.id].end if job.id in last else max(job.release, opening)
            for job in jobs
        }
        self.origin = time.count(
            min([*ready.values(), *(r.start for r in planned_rows(past, reads))])
        )
        self._planned = {row[:2]: row for row in past.planned}
        self.jobs = [self._open_job(job, ready[job.id], last.get(job.id)) for job in jobs]
        self.operations = [op for job in self.jobs for op in job.operations]
        last = {row.machine: row for row in self.history.operations}
        self.machines = {m.id: self._open_machine(m, last.get(m.id)) for m in shop.machines}
        for op in self.operations:
            for machine in op.least_time:
                self.machines[machine].operations.append(op)

    @property
    def rounding(self) -> str:
        """What had to be rounded, if anything."""
        units = {"times": self.time, "weights": self.weight, "costs": self.cost}
        rounded = [f"{name} to {float(u.size):g}" for name, u in units.items() if u.is_rounded]
        return f"too many steps made it round {' and '.join(rounded)}" if rounded else ""

    def at(self, instant: float) -> int:
        """The steps from the origin to a real instant."""
        return self.time.count(instant) - self.origin

    def _open_job(self, job: Job, ready: float, last: ScheduledOperation | None) -> OpenJob:
        own: dict[str, OpenOperation] = {}
        for op in in_precedence_order(job):
            times = [self.time.count(option.time) for option in op.options]
            before = [own[name] for name in op.after]
            own[op.id] = OpenOperation(job, op, times, before, self._planned.get((job.id, op.id)))
        due = None if job.due is None else self.at(job.due)
        return OpenJob(job, list(own.values()), self.at(ready), due, last)

    def _open_machine(self, machine: Machine, last: ScheduledOperation | None) -> OpenMachine:
        ready = max(self.past.time, machine.available, last.end if last else 0)
        return OpenMachine(machine.id, [], max(0, self.at(ready)), last)
