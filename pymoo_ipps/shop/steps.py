"""The rows of a schedule."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pymoo_ipps.shop.limits import tolerance_at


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
        keys = ("job", "operation", "machine", "tool", "tad", "start", "end")
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}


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
