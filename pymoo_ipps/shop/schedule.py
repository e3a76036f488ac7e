"""A schedule, and what follows from it: transport, set-ups, changes, loads and job ends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from pymoo_ipps.display import Displayed
from pymoo_ipps.shop.clock import instant_text, origin_of
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.numbering import Numbering
from pymoo_ipps.shop.parts import Operation, Option
from pymoo_ipps.shop.rules import setups
from pymoo_ipps.shop.rules.assembly import parts_before
from pymoo_ipps.shop.rules.changes import changes_before
from pymoo_ipps.shop.rules.transport import transports_before
from pymoo_ipps.shop.rules.unlimited import unlimited_machines
from pymoo_ipps.shop.steps import Columns, ScheduledOperation, Step, previous
from pymoo_ipps.shop.tables import FrozenMap

BY_TIME = attrgetter("start", "end")


def option_of(shop: Instance, operation: Operation, row: ScheduledOperation) -> Option | None:
    """The option that the row uses, if the operation has such a one."""
    found, least = None, tolerance_at(row.end)
    time, means = time_of(shop, row), (row.tool, row.tad, row.worker)
    for option in operation.options:
        if option.machine == row.machine and (option.tool, option.tad, option.worker) == means:
            error = abs(time - option.time)
            found, least = (option, error) if error < least else (found, least)
    return found


def time_of(shop: Instance, row: ScheduledOperation) -> float:
    """The row's processing time: the open time from its start to its end."""
    if not shop.calendars or row.end < row.start:
        return row.end - row.start
    return shop._open_time(row.machine, row.worker).between(row.start, row.end)


@dataclass(frozen=True, repr=False)
class Schedule(Displayed):
    """Which operations are performed, where and when: a process plan and a timetable in one.

    A `Result` holds schedules, and `IPPSProblem.schedule` makes one from a row of X. One that you
    write yourself is not checked until you call `check`.

    Parameters
    ----------
    instance
        The shop.
    operations
        The performed operations, in any order. They are kept sorted by start and end. Those of
        branches that are not taken are left out.
    objectives
        The values of the objectives that it was made for, by name.
    details
        What a variant of the shop adds, such as ``trips`` and their ``fleet``.

    Examples
    --------
    >>> from pymoo_ipps.shop import Schedule, ScheduledOperation, ShopBuilder
    >>> builder = ShopBuilder(machines=["lathe", "mill"])
    >>> _ = builder.job("shaft", due=6).plans([{"lathe": 5}, {"mill": 3}])
    >>> turn = ScheduledOperation("shaft", "P1.1", "lathe", start=0, end=5)
    >>> slot = ScheduledOperation("shaft", "P1.2", "mill", start=5, end=8)
    >>> schedule = Schedule(builder.build(), [turn, slot])
    >>> schedule.makespan, schedule.tardiness, schedule.loads
    (8, {'shaft': 2}, {'lathe': 5.0, 'mill': 3.0})
    """

    instance: Instance
    operations: Sequence[ScheduledOperation]
    objectives: Mapping[str, float] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    _numbering: Numbering = field(default=(), init=False, compare=False)  # after replanning
    # The row of X, where the operations do not tell it; the genes and outputs of a user's decoder.
    _x: Sequence[int] = field(default=(), init=False, compare=False)
    _variables: tuple[Any, ...] = field(default=(), init=False, compare=False)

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
        state = {
            name: one for name in ("_numbering", "_x", "_variables") if (one := getattr(self, name))
        }
        return (
            type(self),
            (self.instance, self.operations, self.objectives, self.details),
            state or None,
        )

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
    def _used(self) -> list[tuple[Operation, Option]]:
        """Each row's operation and option. A row that the shop cannot have gets bare ones."""
        shop, used = self.instance, []
        known = {(job.id, op.id): op for job in shop.jobs for op in job.operations}
        for row in self.operations:
            operation = known.get(row[:2]) or Operation(row.operation, ())
            option = option_of(shop, operation, row) or Option(row.machine, time_of(shop, row))
            used.append((operation, option))
        return used

    @cached_property
    def _setups(self) -> list[float]:
        if setups.NAME not in self.instance._plant_rules:
            return [0] * len(self._columns.job)
        return setups.setups_before(self.instance, self._used)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The operations in time order, each with what comes directly before it.

        A step has its `ScheduledOperation` as ``row``; the lengths ``transport``, ``setup`` and
        ``change``; the times ``setup_begin`` and ``change_begin``; and the previous operations
        ``before_on_machine`` and ``before_in_job``, which may be None.
        """
        shop, rows, columns = self.instance, self.operations, self._columns
        on_machine, in_job = (
            [None if k is None else rows[k] for k in places]
            for places in (
                previous(columns.machine, unlimited_machines(shop)),
                previous(columns.job),
            )
        )
        steps = tuple(map(Step, rows, on_machine, in_job, self._transports, self._changes))
        if shop._plant_rules:
            by_worker = previous(columns.worker, [None])
            for step, setup, last in zip(steps, self._setups, by_worker, strict=True):
                step.setup, step.before_by_worker = setup, None if last is None else rows[last]
                step.open_time = shop._open_time(step.row.machine, step.row.worker)
            for k, parts in parts_before(shop, columns).items():
                steps[k].parts = [rows[part] for part in parts]
        when = partial(instant_text, shop.clock)
        for step in steps if origin_of(shop.clock) else ():
            step._when = when
        return steps

    @cached_property
    def makespan(self) -> float:
        """The time at which the last operation ends, counted from 0."""
        return max((row.end for row in self.operations), default=0)

    @property
    def options(self) -> list[Option]:
        """The option that each of ``operations`` uses."""
        return [option for _, option in self._used]

    @property
    def loads(self) -> dict[str, float]:
        """The processing time by machine id, without set-ups, changes and unlimited machines."""
        unlimited = unlimited_machines(self.instance)
        return {name: time for name, time in self._processing().items() if name not in unlimited}

    def _processing(self) -> dict[str, float]:
        times = {machine.id: 0.0 for machine in self.instance.machines}
        for k, row in enumerate(self.operations):
            # Beyond a million, end - start loses decimals that the option has.
            is_plain = row.end < 1e6 and not self.instance.calendars
            times[row.machine] += row.end - row.start if is_plain else self._used[k][1].time
        return times

    @property
    def job_ends(self) -> dict[str, float]:
        """The time at which each job is finished, by its id."""
        return {job: rows[-1].end for job, rows in self.routes.items() if rows}

    @property
    def tardiness(self) -> dict[str, float]:
        """By id, how late each job with a due date ends: unweighted, and 0 if it is on time."""
        dues = {job.id: job.due for job in self.instance.jobs if job.due is not None}
        return {job: max(0, end - dues[job]) for job, end in self.job_ends.items() if job in dues}

    @property
    def routes(self) -> dict[str, list[ScheduledOperation]]:
        """By job id, the job's operations in the order performed: its process plan."""
        routes: dict[str, list[ScheduledOperation]] = {job.id: [] for job in self.instance.jobs}
        for row in self.operations:
            routes[row.job].append(row)
        return routes

    def to_dict(self) -> dict[str, Any]:
        """Its ``objectives``, ``operations`` and details, as in a result file."""
        return {
            "objectives": dict(self.objectives),
            "operations": [row.to_dict() for row in self.operations],
            **self.details,
        }


def with_numbering(schedule: Schedule, numbering: Numbering) -> Schedule:
    """The schedule itself, which now knows its jobs' places in users' tables."""
    vars(schedule)["_numbering"] = numbering
    return schedule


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
