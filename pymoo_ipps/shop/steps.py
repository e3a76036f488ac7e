"""The rows of a schedule."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple, Self

from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.open_time import ALWAYS_OPEN, OpenTime

STORED_KEYS = ("job", "operation", "machine", "tool", "tad", "worker", "start", "end")


def tidy(number: float) -> float:
    """The number as people write it: 3 for 3.0, and 0.3 for 0.1 + 0.2."""
    return number if type(number) is int else as_written(round(float(number), 9))


def as_written(number: float) -> float:
    """3 for 3.0, and any other number as it is: a user's objective may be far below 1e-9."""
    return int(number) if float(number).is_integer() else float(number)


class _RowFields(NamedTuple):
    job: str
    operation: str
    machine: str
    start: float
    end: float
    tool: str | None = None
    tad: str | None = None


class ScheduledOperation(_RowFields):
    """One performed operation. Its set-up and its change time lie before ``start``.

    It is a tuple of seven, or of eight if it has a worker.

    Parameters
    ----------
    job : str
        The id of the job.
    operation : str
        The id of the operation within that job.
    machine : str
        The id of the machine that does it.
    start : float
        The time at which processing begins.
    end : float
        The time at which it is done. With a calendar, closed hours may lie between the two.
    tool : str, default None
        The tool of the option used, if that has one.
    tad : str, default None
        The tool approach direction of the option used, if that has one.
    worker : str, default None
        The worker of the option used, if that has one.
    """

    __slots__ = ()

    def __new__(
        cls,
        job: str,
        operation: str,
        machine: str,
        start: float,
        end: float,
        tool: str | None = None,
        tad: str | None = None,
        worker: str | None = None,
    ) -> Self:
        fields = job, operation, machine, start, end, tool, tad
        return tuple.__new__(cls, fields if worker is None else (*fields, worker))

    @property
    def worker(self) -> str | None:
        """Who does it, if its option names anybody."""
        fields: tuple[Any, ...] = self
        return fields[7] if len(fields) > 7 else None

    @classmethod
    def _make(cls, fields: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*fields)

    def _asdict(self) -> dict[str, Any]:  # type: ignore[override]
        return dict(zip(Columns._fields, self, strict=False))

    def _replace(self, **changes: Any) -> Self:  # type: ignore[override]
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
        return f"ScheduledOperation({fields})"

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as in a result file: without those that are None."""
        return {key: value for key in STORED_KEYS if (value := getattr(self, key)) is not None}


class Columns(NamedTuple):
    """Scheduled operations by field. A large front has millions, too many for an object each."""

    job: Sequence[str]
    operation: Sequence[str]
    machine: Sequence[str]
    start: Sequence[float]
    end: Sequence[float]
    tool: Sequence[str | None]
    tad: Sequence[str | None]
    worker: Sequence[str | None]

    @classmethod
    def of(cls, rows: Sequence[ScheduledOperation]) -> "Columns":
        """The fields of the rows."""
        given = list(zip_longest(*rows))
        return cls._make(given + [(None,) * len(rows)] * (len(cls._fields) - len(given)))

    def rows(self) -> tuple[ScheduledOperation, ...]:
        """An object for each operation."""
        if any(worker is not None for worker in set(self.worker)):
            return tuple(map(ScheduledOperation, *self))
        make = partial(tuple.__new__, ScheduledOperation)
        return tuple(map(make, zip(*self[:-1], strict=True)))


def previous(
    names: Iterable[str | None], apart: Container[str | None] = ()
) -> Iterator[int | None]:
    """For each name, the position at which it last came; never one for those ``apart``."""
    last: dict[str | None, int] = {}
    for k, name in enumerate(names):
        yield last.get(name)
        if name not in apart:
            last[name] = k


class _StepFields(NamedTuple):
    row: ScheduledOperation
    before_on_machine: ScheduledOperation | None
    before_in_job: ScheduledOperation | None
    transport: float
    change: float


class Step(_StepFields):
    """A scheduled operation with what precedes it on its machine and in its job.

    Attributes
    ----------
    setup
        The set-up time, which comes before the change time.
    parts
        Of an assembly's first operation, the last of each job that it waits for. ``transport`` is
        the sum of theirs.
    before_by_worker
        Its worker's previous operation, if any.
    """

    setup: float = 0
    parts: Sequence[ScheduledOperation] = ()
    before_by_worker: ScheduledOperation | None = None
    open_time: OpenTime = ALWAYS_OPEN
    _when: Callable[[float], object] = staticmethod(tidy)  # an instant, as a message gives it

    @property
    def comes_from(self) -> Sequence[ScheduledOperation]:
        """The job's previous operation, or else the last of each of its parts."""
        return [self.before_in_job] if self.before_in_job else self.parts

    def arrivals(
        self, transport_time: Callable[[str, str], float]
    ) -> list[tuple[float, ScheduledOperation]]:
        """When what it `comes_from` can be at its machine."""
        there = self.row.machine
        return [(one.end + transport_time(one.machine, there), one) for one in self.comes_from]

    @property
    def change_begin(self) -> float:
        """When the change begins, and so the job is busy."""
        return self.open_time.begin_before(self.row.start, self.change)

    @property
    def setup_begin(self) -> float:
        """When the set-up begins, and so the machine and the worker are busy."""
        return self.open_time.begin_before(self.row.start, self.setup + self.change)

    def named(self, with_setup: bool) -> str:
        """The step, as a message names it."""
        leads = ["set-up"] * (with_setup and self.setup > 0) + ["change"] * (self.change > 0)
        return place_of(self.row) + (f" with its {' and '.join(leads)}" if leads else "")

    def __str__(self) -> str:
        return self.named(with_setup=True)

    def begins_before(self, time: float, event: str, with_setup: bool = False) -> Iterator[str]:
        """Yield the fault, if the change or the operation, or the set-up too, begins too early."""
        begin = self.setup_begin if with_setup else self.change_begin
        if begin < time - tolerance_at(self.row.end):
            when = f"begins at {self._when(begin)}, before {event} at {self._when(time)}"
            yield f"{self.named(with_setup)} {when}"


def place_of(row: ScheduledOperation) -> str:
    """The row, as a message names it."""
    return f"job {row.job!r}, operation {row.operation!r}"
