"""Write a shop in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Self, TypeAlias

from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Calendar, Clock, Job, Machine, Operation, Option, Tool, Worker
from pymoo_ipps.shop.tables import FromTo

Options: TypeAlias = Mapping[str, float] | Iterable[Option]


def _listed(ids: str | Sequence[str]) -> Sequence[str]:
    return [ids] if isinstance(ids, str) else ids


class JobBuilder:
    """Collects one job's operations and choices. `ShopBuilder.job` makes it.

    Every method returns the builder, so that calls can be chained.

    Parameters
    ----------
    job
        The job's id and dates. Its operations and choices are replaced by those collected.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._operations: list[Operation] = []
        self._choices: list[Sequence[Sequence[str]]] = []
        self._plans = 0

    def operation(
        self,
        id: str,
        options: Options,
        after: str | Sequence[str] = (),
        *,
        family: str | None = None,
    ) -> Self:
        """Add an `Operation` to the job.

        Parameters
        ----------
        id
            Its name, unique within the job.
        options
            The ways to perform it: ``{machine id: processing time}``, or a list of `Option` where
            tools, workers, set-ups, costs or power matter.
        after
            The id, or the ids, of the job's operations that must end first. The order in which
            operations are added sets no precedence.
        family
            Its set-up family: operations of one family follow one another without a set-up.
        """
        if isinstance(options, Mapping):
            options = [Option(machine, time) for machine, time in options.items()]
        self._operations.append(Operation(id, list(options), _listed(after), family))
        return self

    def choice(self, *branches: Sequence[str]) -> Self:
        """Add a choice between alternative branches, of which exactly one is performed.

        Parameters
        ----------
        *branches
            Each a list of operation ids, as in ``choice(["drill", "ream"], ["bore"])``. An empty
            one makes the others optional.
        """
        self._choices.append(branches)
        return self

    def plans(self, *plans: Sequence[Options]) -> Self:
        """Add whole alternative process plans, of which exactly one is performed.

        Parameters
        ----------
        *plans
            Each a list of steps that follow one another. A step is given by its options, as in
            `operation`. Step 2 of plan 1 gets the id ``P1.2``. A single plan is a fixed route.
        """
        branches = []
        for steps in plans:
            self._plans += 1
            ids = [f"P{self._plans}.{number}" for number in range(1, len(steps) + 1)]
            for index, options in enumerate(steps):
                self.operation(ids[index], options, after=ids[index - 1] if index else ())
            branches.append(ids)
        return self.choice(*branches) if len(branches) > 1 else self

    def _build(self) -> Job:
        return replace(self._job, operations=self._operations, choices=self._choices)


class ShopBuilder:
    """Write a shop in Python: add its machines and jobs, and `build` the `Instance`.

    All times are numbers from 0 in one unit of your choice. `build` reports all faults at once.
    `machine`, `worker`, `calendar` and `tool` return the builder, so that calls can be chained.

    Parameters
    ----------
    name
        A title for tables and pictures.
    machines
        The ids of machines that need no further description. `machine` adds others.
    transport
        The time to carry a part between two machines: a number, or ``{from: {to: time}}``.
    tool_change
        The time to change the tool. Loading a part takes this and ``setup_change``.
    setup_change
        The time to clamp a part anew for another tool approach direction.
    job_change
        Further time when a machine goes from job to job: a number, or ``{from: {to: time}}``.
    clock
        The date of time 0 and the unit of time, for showing dates.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder
    >>> builder = ShopBuilder("demo", machines=["mill", "lathe"], transport=1)
    >>> bracket = (
    ...     builder.job("bracket", due=20)
    ...     .operation("face", {"mill": 12})
    ...     .operation("drill", {"mill": 4, "lathe": 6}, after="face")
    ...     .operation("bore", {"lathe": 5}, after="face")
    ...     .choice(["drill"], ["bore"])
    ... )
    >>> shaft = builder.job("shaft").plans([{"lathe": 7}, {"mill": 3}], [{"lathe": 11}])
    >>> builder.build()
    <Instance 'demo': 2 jobs, 6 operations, 2 machines>
    """

    def __init__(
        self,
        name: str = "",
        *,
        machines: Iterable[str] = (),
        transport: FromTo = 0,
        tool_change: float = 0,
        setup_change: float = 0,
        job_change: FromTo = 0,
        clock: Clock | None = None,
    ) -> None:
        self._name, self._clock = name, clock
        self._workers: list[Worker] = []
        self._calendars: list[Calendar] = []
        self._machines = [Machine(id) for id in machines]
        self._tools: list[Tool] = []
        self._jobs: list[JobBuilder] = []
        self._transport, self._job_change = transport, job_change
        self._tool_change, self._setup_change = tool_change, setup_change

    def machine(
        self,
        id: str,
        *,
        available: float = 0,
        downtime: Sequence[Sequence[float]] = (),
        magazine: int | None = None,
        calendar: str | None = None,
        power: float = 0,
        idle_power: float = 0,
        changeover: Mapping[str, Mapping[str, float]] | None = None,
        unlimited: bool = False,
    ) -> Self:
        """Add a `Machine`.

        Parameters
        ----------
        id
            Its name, which must not be among the builder's ``machines`` already.
        available
            The earliest time at which it can begin any work.
        downtime
            The ``(begin, end)`` windows in which it is out. No operation lies across one.
        magazine
            The number of slots for tools, or None for no limit.
        calendar
            The id of the calendar in whose open time it works. Without one it is always open.
        power
            The energy used in each unit of processing time.
        idle_power
            The energy used in each unit of open time in which it is on but not processing.
        changeover
            Set-up time that depends on the sequence, as ``{from family: {to family: time}}``.
        unlimited
            Whether it does any number of operations at once, like an outside service.
        """
        later = calendar, power, idle_power, {} if changeover is None else changeover, unlimited
        self._machines.append(Machine(id, available, downtime, magazine, *later))
        return self

    def worker(
        self,
        id: str,
        *,
        available: float = 0,
        downtime: Sequence[Sequence[float]] = (),
        calendar: str | None = None,
    ) -> Self:
        """Add a `Worker` who is not always there. Others need only be named by an option.

        Parameters
        ----------
        id
            The name by which options refer to the worker.
        available
            The earliest time at which the worker can begin.
        downtime
            The ``(begin, end)`` windows in which the worker is away.
        calendar
            The id of the calendar of the worker's shifts.
        """
        self._workers.append(Worker(id, available, downtime, calendar))
        return self

    def calendar(
        self,
        id: str,
        period: float,
        open: Sequence[Sequence[float]],
        closed: Sequence[Sequence[float]] = (),
        extra: Sequence[Sequence[float]] = (),
    ) -> Self:
        """Add a `Calendar`: shifts that repeat, and holidays. Work pauses while it is closed.

        Parameters
        ----------
        id
            The name by which machines and workers refer to it.
        period
            The time after which the shifts repeat, such as 24 for a day in hours.
        open
            The ``(begin, end)`` shifts within one period, such as ``[(6, 14)]``; sorted and without
            overlap.
        closed
            The ``(begin, end)`` holidays, likewise. They count from time 0, and do not repeat.
        extra
            The ``(begin, end)`` overtime, likewise. It is open whatever the others say.
        """
        self._calendars.append(Calendar(id, period, open, closed, extra))
        return self

    def tool(self, id: str, *, copies: int | None = None, slots: int = 1) -> Self:
        """Add a `Tool` with limits. Others need only be named by an option.

        Parameters
        ----------
        id
            The name by which options refer to it.
        copies
            On how many machines it can be used, or None for no limit.
        slots
            How many slots it takes in a machine's magazine.
        """
        self._tools.append(Tool(id, copies, slots))
        return self

    def job(
        self,
        id: str,
        *,
        release: float = 0,
        due: float | None = None,
        weight: float = 1,
        after: str | Sequence[str] = (),
        deadline: float | None = None,
        quantity: float | None = None,
    ) -> JobBuilder:
        """Add a `Job`, as yet without operations.

        Parameters
        ----------
        id
            Its name, unique within the shop.
        release
            The earliest time at which work on it may begin.
        due
            The time at which it should be finished, for the tardiness objectives; it may be past.
        weight
            What each unit of time counts in ``total_tardiness`` and ``total_earliness``.
        after
            The id, or the ids, of the jobs that are assembled into it, and so must end first.
        deadline
            The time by which it must be finished. A schedule that misses it is infeasible.
        quantity
            The number of pieces in its lot. An option's time is that of the whole lot.

        Returns
        -------
        JobBuilder
            The builder to which the job's operations and choices are added.
        """
        self._jobs.append(
            JobBuilder(
                Job(id, (), (), release, due, weight, _listed(after), deadline, None, quantity)
            )
        )
        return self._jobs[-1]

    def build(self) -> Instance:
        """Check all that has been added, and make the shop.

        Returns
        -------
        Instance
            The shop. What is added later does not change it.

        Raises
        ------
        InputError
            With every fault found, such as an unknown machine or a job without operations.
        """
        return Instance(
            self._machines,
            [job._build() for job in self._jobs],
            tools=self._tools,
            transport=self._transport,
            tool_change=self._tool_change,
            setup_change=self._setup_change,
            job_change=self._job_change,
            name=self._name,
            workers=self._workers,
            calendars=self._calendars,
            clock=self._clock,
        )
