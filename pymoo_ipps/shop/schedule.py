"""A schedule, and what follows from it: transport, change times, loads and job ends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.parts import Operation, Option
from pymoo_ipps.shop.rules.changes import changes_before
from pymoo_ipps.shop.rules.transport import transports_before
from pymoo_ipps.shop.steps import Columns, ScheduledOperation, Step, previous
from pymoo_ipps.shop.tables import FrozenMap

BY_TIME = attrgetter("start", "end")


def option_of(operation: Operation, row: ScheduledOperation) -> Option | None:
    """The option that the row uses, if the operation has such a one."""
    found, least = None, tolerance_at(row.end)
    for option in operation.options:
        if option.machine == row.machine and (option.tool, option.tad) == (row.tool, row.tad):
            error = abs(row.end - row.start - option.time)
            found, least = (option, error) if error < least else (found, least)
    return found


@dataclass(frozen=True, repr=False)
class Schedule:
    """Who does what and when.

    Attributes
    ----------
    instance
        The shop.
    operations
        The performed operations, by start and end.
    objectives
        The values of the objectives that it was made for, by name.
    """

    instance: Instance
    operations: Sequence[ScheduledOperation]
    objectives: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A stable sort: operations of no duration at one instant keep their given order.
        rows = tuple(sorted(self.operations, key=BY_TIME))
        object.__setattr__(self, "operations", rows)
        object.__setattr__(self, "objectives", FrozenMap(self.objectives))

    if not TYPE_CHECKING:  # or every mistyped attribute would pass

        def __getattr__(self, name: str) -> Any:
            if name != "operations" or "_make_columns" not in vars(self):  # a deferred schedule
                raise AttributeError(f"a Schedule has no attribute {name!r}")
            vars(self)[name] = rows = self._columns.rows()
            return rows

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.operations, self.objectives)

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.operations)} operations: {self.objectives}>"

    @cached_property
    def _columns(self) -> Columns:
        make = vars(self).get("_make_columns")
        return make() if make else Columns.of(self.operations)

    @cached_property
    def _transports(self) -> list[float]:
        return transports_before(self.instance, self._columns)

    @cached_property
    def _changes(self) -> list[float]:
        return changes_before(self.instance, self._columns)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The operations, each with the transport and the change that come before it."""
        rows = self.operations
        on_machine, in_job = (
            [None if k is None else rows[k] for k in previous(names)]
            for names in (self._columns.machine, self._columns.job)
        )
        return tuple(map(Step, rows, on_machine, in_job, self._transports, self._changes))

    @cached_property
    def makespan(self) -> float:
        """The latest end."""
        return max((row.end for row in self.operations), default=0)

    @property
    def loads(self) -> dict[str, float]:
        """Each machine's processing time, without changes."""
        loads = {machine.id: 0.0 for machine in self.instance.machines}
        for row in self.operations:
            loads[row.machine] += self._time_of(row)
        return loads

    def _time_of(self, row: ScheduledOperation) -> float:
        if row.end < 1e6:  # beyond, end - start loses decimals that the option has
            return row.end - row.start
        operations = self.instance.job(row.job).operations
        used = (option_of(op, row) for op in operations if op.id == row.operation)
        return next((option.time for option in used if option), row.end - row.start)

    @property
    def job_ends(self) -> dict[str, float]:
        """When each job is finished."""
        return {job: rows[-1].end for job, rows in self.routes.items() if rows}

    @property
    def tardiness(self) -> dict[str, float]:
        """How late each job that has a due date is, unweighted."""
        dues = {job.id: job.due for job in self.instance.jobs if job.due is not None}
        return {job: max(0, end - dues[job]) for job, end in self.job_ends.items() if job in dues}

    @property
    def routes(self) -> dict[str, list[ScheduledOperation]]:
        """Each job's operations, in the order performed."""
        routes: dict[str, list[ScheduledOperation]] = {job.id: [] for job in self.instance.jobs}
        for row in self.operations:
            routes[row.job].append(row)
        return routes

    def to_dict(self) -> dict[str, Any]:
        """One entry of a result file's ``solutions``."""
        return {
            "objectives": dict(self.objectives),
            "operations": [row.to_dict() for row in self.operations],
        }


def deferred_schedule(
    instance: Instance,
    make_columns: Callable[[], Columns],
    makespan: float,
    objectives: Mapping[str, float],
) -> Schedule:
    """A schedule whose rows, by start and end, are made on first use. Most are never read."""
    schedule = Schedule(instance, (), objectives)
    del vars(schedule)["operations"]
    vars(schedule).update(_make_columns=make_columns, makespan=makespan)
    return schedule
