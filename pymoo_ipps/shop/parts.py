"""The parts of a shop. They are validated when an Instance is made of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.tables import FromTo, FrozenMap


def freeze(owner: Any, name: str, depth: int = 1) -> None:
    """Turn a frozen dataclass's nested lists into tuples."""

    def tuples(value: Any, levels: int) -> tuple[Any, ...]:
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            place = f"{type(owner).__name__.lower()} {getattr(owner, 'id', '')!r}"
            raise InputError(f"{place}: {name} needs a list where it has {value!r}")
        return tuple(value if levels == 1 else (tuples(item, levels - 1) for item in value))

    object.__setattr__(owner, name, tuples(getattr(owner, name), depth))


@dataclass(frozen=True, slots=True)
class Option:
    """One way to perform an operation: on which machine, with what, and for how long.

    An operation with several options has operation flexibility, and the solver picks one. All times
    of a shop are numbers from 0 in one unit of your choice, and may be fractional.

    Parameters
    ----------
    machine
        The id of the machine that does the work.
    time
        The processing time on that machine, without set-up and change time.
    tool
        The id of the tool, if it matters. Tools decide change times, and `Tool` can limit them.
    tad
        The tool approach direction: any name, such as ``"+z"``, for the way the part is clamped.
        Going from one to another takes the shop's ``setup_change``.
    cost
        The cost of using this option. The objective ``total_cost`` adds these up.
    worker
        The id of the worker that it needs, if any, who is busy from the begin of its set-up to its
        end. If several could do it, give an option for each.
    setup
        The time to set the machine up, unless its previous operation is of the same family. It
        occupies the machine but not the job, so it may be done before the part is there.
    power
        The energy used in each unit of processing time, for the objective ``energy``. By default
        the machine's ``power``.
    """

    machine: str
    time: float
    tool: str | None = None
    tad: str | None = None
    cost: float = 0
    worker: str | None = None
    setup: float = 0
    power: float | None = None


@dataclass(frozen=True, slots=True)
class Operation:
    """A step of a job, such as drilling a hole. Once begun, it gives way to no other.

    Parameters
    ----------
    id
        Its name, unique within the job.
    options
        The ways to perform it, at least one. Exactly one is used.
    after
        The ids of the job's operations that must end before this one starts. This carries on
        through operations that the route skips. Operations with no such relation may go in either
        order (sequence flexibility), so a fixed sequence needs an ``after`` in every step.
    family
        Its set-up family: operations of one family follow one another on a machine without a
        set-up. Without a family, its option's ``setup`` is always needed.
    description
        Shown behind the id in charts and work lists. It counts in no comparison.
    """

    id: str
    options: Sequence[Option]
    after: Sequence[str] = ()
    family: str | None = None
    description: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "options")
        freeze(self, "after")


@dataclass(frozen=True, slots=True)
class Job:
    """A part or a lot to make, with all the routes by which it can be made.

    A job is in one place at a time: its operations never overlap, even where their order is free.
    Work that goes on in parallel is several jobs, joined by ``after``.

    Parameters
    ----------
    id
        Its name, unique within the shop.
    operations
        The operations of all its routes. Those that are in no choice are always performed.
    choices
        Its alternative routes (process flexibility), like the OR nodes of a network. A choice is a
        list of branches, of which exactly one is performed, and a branch is a list of operation
        ids: ``[[["drill", "ream"], ["bore"]]]`` is one choice between two branches. A branch may be
        empty. Two choices share no operation, or one lies wholly inside a branch of the other.
    release
        The earliest time at which work on it may begin. Only a set-up may be done before.
    due
        The time at which it should be finished, or None. It may end later, which the tardiness
        objectives count. Below 0, the job is overdue from the beginning.
    weight
        What each unit of time after ``due`` counts in ``total_tardiness``, and each unit before it
        in ``total_earliness``.
    after
        The ids of the jobs that are assembled into it. It waits until they have ended and arrived.
    deadline
        The time by which it must be finished, or None. Unlike ``due`` it is hard: a schedule that
        misses it is infeasible.
    item, quantity
        What it makes, and the number of pieces in its lot. An option's time is that of the whole
        lot, so they change no time, and count in no comparison.

    Examples
    --------
    Face the part, and then either drill and ream it, or bore it:

    >>> from pymoo_ipps.shop import Job, Operation, Option
    >>> face = Operation("face", [Option("mill", 12)])
    >>> drill = Operation("drill", [Option("mill", 4), Option("press", 6)], after=["face"])
    >>> ream = Operation("ream", [Option("press", 3)], after=["drill"])
    >>> bore = Operation("bore", [Option("lathe", 11)], after=["face"])
    >>> job = Job("bracket", [face, drill, ream, bore], [[["drill", "ream"], ["bore"]]], due=30)
    >>> job.choices
    ((('drill', 'ream'), ('bore',)),)
    """

    id: str
    operations: Sequence[Operation]
    choices: Sequence[Sequence[Sequence[str]]] = ()
    release: float = 0
    due: float | None = None
    weight: float = 1
    after: Sequence[str] = ()
    deadline: float | None = None
    item: str | None = field(default=None, compare=False, repr=False)
    quantity: float | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "operations")
        freeze(self, "choices", depth=3)
        freeze(self, "after")


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, or a work centre that acts as one. It does one operation at a time.

    Parameters
    ----------
    id
        Its name, unique within the shop.
    available
        The earliest time at which it can begin any work, a set-up included.
    downtime
        The ``(begin, end)`` windows in which it is out, such as for maintenance. Work does not
        pause for them: an operation, with its set-up and change, lies wholly before or after.
    magazine
        The number of slots for tools, or None for no limit. Every tool that it uses stays mounted
        for the whole schedule, and takes up its `Tool` ``slots``.
    calendar
        The id of the `Calendar` in whose open time it works. Without one it is always open.
    power
        The energy used in each unit of processing time, unless the option has its own ``power``.
    idle_power
        The energy used in each unit of open time in which it is on but not processing. It is on
        from the begin of its first set-up to its last end.
    changeover
        Set-up time that depends on the sequence, as ``{from family: {to family: time}}``. It is
        added to the option's ``setup``; a missing pair is 0.
    unlimited
        Whether it does any number of operations at once, like an outside service or a drying room.
        It then has no set-up, no change time, no load and no idle time.
    """

    id: str
    available: float = 0
    downtime: Sequence[Sequence[float]] = ()
    magazine: int | None = None
    calendar: str | None = None
    power: float = 0
    idle_power: float = 0
    changeover: Mapping[str, Mapping[str, float]] = FrozenMap({})
    unlimited: bool = False

    def __post_init__(self) -> None:
        freeze(self, "downtime", depth=2)
        if isinstance(self.changeover, Mapping) and not isinstance(self.changeover, FrozenMap):
            object.__setattr__(self, "changeover", FrozenMap(self.changeover))


@dataclass(frozen=True, slots=True)
class Tool:
    """The limits of a tool. A tool that options name but the shop does not list has none.

    A tool that is used on a machine stays mounted there for the whole schedule.

    Parameters
    ----------
    id
        The name by which options refer to it.
    copies
        How many there are, and so on how many machines it can be used. None sets no limit.
    slots
        How many slots it takes in a machine's ``magazine``.
    """

    id: str
    copies: int | None = None
    slots: int = 1


@dataclass(frozen=True, slots=True)
class Worker:
    """A worker's hours. One whom options name but the shop does not list is always there.

    A worker does one operation at a time, from the begin of its set-up to its end.

    Parameters
    ----------
    id
        The name by which options refer to the worker.
    available
        The earliest time at which the worker can begin.
    downtime
        The ``(begin, end)`` windows in which the worker is away. No operation of the worker's lies
        across one.
    calendar
        The id of the `Calendar` of the worker's shifts. An operation pauses whenever its machine or
        its worker is closed. Without one the worker keeps the hours of any machine.
    """

    id: str
    available: float = 0
    downtime: Sequence[Sequence[float]] = ()
    calendar: str | None = None

    def __post_init__(self) -> None:
        freeze(self, "downtime", depth=2)


@dataclass(frozen=True, slots=True)
class Calendar:
    """The shifts of some machines or workers.

    Set-ups, changes and processing pause while it is closed, and go on when it opens. Transport
    does not pause.

    Parameters
    ----------
    id
        The name by which machines and workers refer to it.
    period
        The time after which the shifts repeat, such as 168 for a week in hours.
    open
        The ``(begin, end)`` shifts within one period, sorted and without overlap. The first period
        begins at time 0.
    closed
        The ``(begin, end)`` holidays, sorted and without overlap. They count from time 0, do not
        repeat, and override the shifts.
    extra
        The ``(begin, end)`` overtime, listed like the holidays. It is open whatever the shifts and
        the holidays say.
    """

    id: str
    period: float
    open: Sequence[Sequence[float]]
    closed: Sequence[Sequence[float]] = ()
    extra: Sequence[Sequence[float]] = ()

    def __post_init__(self) -> None:
        for name in ("open", "closed", "extra"):
            freeze(self, name, depth=2)


@dataclass(frozen=True, slots=True)
class Clock:
    """What the shop's times mean, for reading and showing dates. It changes no schedule.

    Times in shops and schedules stay numbers. With both fields, tables and charts show dates.

    Parameters
    ----------
    start
        The local date and time of time 0, without a time zone, such as ``"2027-01-11T00:00"``.
    unit
        How long one unit of time is: ``"s"``, ``"min"``, ``"h"`` or ``"d"``.
    """

    start: str | None = None
    unit: str | None = None


@dataclass(frozen=True, match_args=False)
class ShopData(Protocol):
    """What validation and the rules see of an `Instance`, which depends on them."""

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    tools: Sequence[Tool]
    transport: FromTo
    tool_change: float
    setup_change: float
    job_change: FromTo
    workers: Sequence[Worker]
    calendars: Sequence[Calendar]
    clock: Clock | None


def options_of(shop: ShopData) -> Iterator[Option]:
    """The options of all the shop's operations."""
    return (option for job in shop.jobs for op in job.operations for option in op.options)
