"""The rows of a schedule."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from pymoo_ipps.shop.limits import tolerance_at

STORED_KEYS = ("job", "operation", "machine", "tool", "tad", "start", "end")


def tidy(number: float) -> float:
    """The number as people write it: 3 for 3.0, and 0.3 for 0.1 + 0.2."""
    return number if type(number) is int else as_written(round(float(number), 9))


def as_written(number: float) -> float:
    """3 for 3.0, and any other number as it is: a user's objective may be far below 1e-9."""
    return int(number) if float(number).is_integer() else float(number)


class ScheduledOperation(NamedTuple):
    """One performed operation. Its change time lies before ``start``."""

    job: str
    operation: str
    machine: str
    start: float
    end: float
    tool: str | None = None
    tad: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The operation as a result file has it."""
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

    @classmethod
    def of(cls, rows: Sequence[ScheduledOperation]) -> "Columns":
        """The fields of the rows."""
        return cls._make(zip(*rows, strict=True) if rows else [()] * len(cls._fields))

    def rows(self) -> tuple[ScheduledOperation, ...]:
        """An object for each operation."""
        return tuple(map(ScheduledOperation._make, zip(*self, strict=True)))


def previous(names: Iterable[str]) -> Iterator[int | None]:
    """For each name, the position at which it last came."""
    last: dict[str, int] = {}
    for k, name in enumerate(names):
        yield last.get(name)
        last[name] = k


class Step(NamedTuple):
    """A scheduled operation with what precedes it on its machine and in its job."""

    row: ScheduledOperation
    before_on_machine: ScheduledOperation | None
    before_in_job: ScheduledOperation | None
    transport: float
    change: float

    def __str__(self) -> str:
        return f"{place_of(self.row)}{' with its change' if self.change else ''}"

    def begins_before(self, time: float, event: str) -> Iterator[str]:
        """Yield the fault, if the change or the operation begins before that time."""
        if (begin := self.row.start - self.change) < time - tolerance_at(self.row.end):
            yield f"{self} begins at {tidy(begin)}, before {event} at {tidy(time)}"


def place_of(row: ScheduledOperation) -> str:
    """The row, as a message names it."""
    return f"job {row.job!r}, operation {row.operation!r}"
