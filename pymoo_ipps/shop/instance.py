"""The whole shop."""

import copy
from collections.abc import Container, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from pymoo_ipps.display import Displayed
from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.open_time import ALWAYS_OPEN, OpenTime, ShiftTime
from pymoo_ipps.shop.parts import Calendar, Clock, Job, Machine, Tool, Worker, freeze
from pymoo_ipps.shop.rules import PLANT_RULES, changes, tools, transport
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.tables import FromTo, FrozenMap, between
from pymoo_ipps.shop.validation import find_faults


@dataclass(frozen=True, repr=False)
class Instance(Displayed):
    """A shop and its jobs: immutable, and valid once it exists.

    `read`, `generate` and `ShopBuilder` make one, and ``dataclasses.replace`` a changed copy. All
    times are numbers in one unit of your choice, and only a due date may be below 0.

    Parameters
    ----------
    machines
        The machines, at least one.
    jobs
        What is to be made, at least one job.
    tools
        The tools that have limits. A tool that is not listed has none.
    transport
        The time to carry a part from one machine to another: one number for all pairs, or ``{from:
        {to: time}}``, where a missing pair is 0. It delays the job, and occupies no machine.
    tool_change
        The time to change the tool between two operations of a part that stays on its machine.
        Loading a part, as for any other operation, takes ``tool_change + setup_change``. Change
        time occupies both the machine and the job.
    setup_change
        Likewise, the time to clamp the part anew for another tool approach direction (TAD).
    job_change
        Further change time when a machine goes from one job to another: one number, or ``{from job:
        {to job: time}}``.
    name
        A title for tables and pictures.
    source
        Free text on where the data is from.
    workers
        The workers who are not always there. An option may name one who is not listed.
    calendars
        The shifts that machines and workers refer to.
    clock
        The date of time 0 and the unit of time, for showing dates.
    warnings
        What `read` assumed or left out. They go into a result, and count in no comparison.
    mapping
        How its table was read, if it had one. It goes into a result too, for further orders.

    Raises
    ------
    InputError
        With every fault found, such as an unknown machine, a negative time or a cycle of ``after``.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from pymoo_ipps.shop import Instance, Job, Machine, Operation, Option
    >>> turn = Operation("turn", [Option("lathe", 5)])
    >>> shop = Instance([Machine("lathe")], [Job("shaft", [turn]), Job("pin", [turn], due=8)])
    >>> shop.n_operations, shop.job("pin").due
    (2, 8)
    >>> replace(shop, job_change=2).job_change_time("shaft", "pin")
    2
    """

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    _: KW_ONLY
    tools: Sequence[Tool] = ()
    transport: FromTo = 0
    tool_change: float = 0
    setup_change: float = 0
    job_change: FromTo = 0
    name: str = ""
    source: str = ""
    workers: Sequence[Worker] = ()
    calendars: Sequence[Calendar] = ()
    clock: Clock | None = None
    warnings: Sequence[str] = field(default=(), compare=False)
    mapping: Mapping[str, Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("machines", "jobs", "tools", "workers", "calendars", "warnings"):
            freeze(self, name)
        if faults := find_faults(self):
            raise InputError(*faults)
        for name in ("transport", "job_change"):
            if isinstance(table := getattr(self, name), Mapping):
                object.__setattr__(self, name, FrozenMap(table))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Instance":
        return self

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.jobs)} jobs, {self.n_operations} operations, "
            f"{len(self.machines)} machines>"
        )

    @cached_property
    def _jobs_by_id(self) -> dict[str, Job]:
        return {job.id: job for job in self.jobs}

    @cached_property
    def _machines_by_id(self) -> dict[str, Machine]:
        return {machine.id: machine for machine in self.machines}

    @cached_property
    def _captions(self) -> dict[tuple[str, str], str]:
        """Such as "10 saw", by job and operation, for those with a description."""
        return {
            (job.id, op.id): f"{op.id} {op.description}"
            for job in self.jobs
            for op in job.operations
            if op.description
        }

    def job(self, id: str) -> Job:
        """Look a job up.

        Parameters
        ----------
        id
            The job's id.

        Returns
        -------
        Job
            The job of that id.

        Raises
        ------
        InputError
            If the shop has no such job.
        """
        if id not in self._jobs_by_id:
            raise InputError(f"unknown job {id!r}")
        return self._jobs_by_id[id]

    def _with_only(self, jobs: Container[str]) -> "Instance":
        """The shop with some of its jobs. It is not checked, and its tables may name the others."""
        part = copy.copy(self)
        vars(part).pop("_jobs_by_id", None)
        object.__setattr__(part, "jobs", tuple(job for job in self.jobs if job.id in jobs))
        return part

    def _with(self, **remarks: Any) -> "Instance":
        """The same shop with other warnings or another mapping, which is not checked again."""
        same = copy.copy(self)
        vars(same).update(remarks)
        return same

    @cached_property
    def _machine_calendars(self) -> dict[str | None, str]:
        return {one.id: one.calendar for one in self.machines if one.calendar is not None}

    @cached_property
    def _worker_calendars(self) -> dict[str | None, str]:
        return {one.id: one.calendar for one in self.workers if one.calendar is not None}

    @cached_property
    def _open_times(self) -> dict[tuple[str, ...], OpenTime]:
        """By the ids of their calendars, as far as they have been asked for."""
        return {}

    def _calendars_of(self, machine: str | None, worker: str | None = None) -> tuple[str, ...]:
        """The ids of the calendars that must be open for work on a machine, perhaps by a worker."""
        names = {self._machine_calendars.get(machine), self._worker_calendars.get(worker)}
        return tuple(sorted(name for name in names if name is not None))

    def _open_time(self, machine: str | None, worker: str | None = None) -> OpenTime:
        names = self._calendars_of(machine, worker) if self.calendars else ()
        if names and names not in self._open_times:
            own = (calendar for calendar in self.calendars if calendar.id in names)
            self._open_times.setdefault(names, ShiftTime(*own))
        return self._open_times.get(names, ALWAYS_OPEN)

    @cached_property
    def _plant_rules(self) -> tuple[str, ...]:
        """The names of the rules from set-ups to deadlines, as far as the shop uses them."""
        return tuple(rule.NAME for rule in PLANT_RULES if rule.is_used(self))

    def transport_time(self, origin: str, target: str) -> float:
        """Look up the time to carry a part between two machines.

        Parameters
        ----------
        origin
            The id of the machine that the part leaves.
        target
            The id of the machine that it goes to.

        Returns
        -------
        float
            The time; 0 if they are the same, or if the table lacks the pair.
        """
        return between(self.transport, origin, target)

    def job_change_time(self, earlier: str, later: str) -> float:
        """Look up the further change time on a machine between two jobs.

        Parameters
        ----------
        earlier
            The id of the job that the machine worked on last.
        later
            The id of the job that follows.

        Returns
        -------
        float
            The time; 0 if they are the same, or if the table lacks the pair.
        """
        return between(self.job_change, earlier, later)

    @property
    def all_workers(self) -> list[Worker]:
        """Those in ``workers``, and then those whom only options name."""
        return all_workers(self)

    @property
    def n_operations(self) -> int:
        """The number of operations, those of every branch included."""
        return sum(len(job.operations) for job in self.jobs)

    @property
    def has_due_dates(self) -> bool:
        """Whether any job has a due date."""
        return any(job.due is not None for job in self.jobs)

    @property
    def has_transport(self) -> bool:
        """Whether any transport takes time."""
        return transport.is_used(self)

    @property
    def has_change_times(self) -> bool:
        """Whether any change of tool, set-up or job takes time."""
        return changes.is_used(self)

    @property
    def has_tool_limits(self) -> bool:
        """Whether copies or magazines limit the listed tools."""
        return tools.is_used(self)
