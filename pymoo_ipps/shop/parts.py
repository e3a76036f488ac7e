"""The parts of a shop. They are validated when an Instance is made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.tables import FromTo


def freeze(owner: Any, field: str, depth: int = 1) -> None:
    """Turn a frozen dataclass's nested lists into tuples."""

    def tuples(value: Any, levels: int) -> tuple[Any, ...]:
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            place = f"{type(owner).__name__.lower()} {getattr(owner, 'id', '')!r}"
            raise InputError(f"{place}: {field} needs a list where it has {value!r}")
        return tuple(value if levels == 1 else (tuples(item, levels - 1) for item in value))

    object.__setattr__(owner, field, tuples(getattr(owner, field), depth))


@dataclass(frozen=True, slots=True)
class Option:
    """One way to perform an operation: a machine, a tool and a tool approach direction."""

    machine: str
    time: float
    tool: str | None = None
    tad: str | None = None
    cost: float = 0


@dataclass(frozen=True, slots=True)
class Operation:
    """A step of a job, with its options and the ids of the operations that it comes after."""

    id: str
    options: Sequence[Option]
    after: Sequence[str] = ()

    def __post_init__(self) -> None:
        freeze(self, "options")
        freeze(self, "after")


@dataclass(frozen=True, slots=True)
class Job:
    """A part to make. Each choice lists its branches, and each branch its operation ids."""

    id: str
    operations: Sequence[Operation]
    choices: Sequence[Sequence[Sequence[str]]] = ()
    release: float = 0
    due: float | None = None
    weight: float = 1

    def __post_init__(self) -> None:
        freeze(self, "operations")
        freeze(self, "choices", depth=3)


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, with its (begin, end) downtime windows and the slots of its tool magazine."""

    id: str
    available: float = 0
    downtime: Sequence[Sequence[float]] = ()
    magazine: int | None = None

    def __post_init__(self) -> None:
        freeze(self, "downtime", depth=2)


@dataclass(frozen=True, slots=True)
class Tool:
    """A tool that is on at most ``copies`` machines and takes ``slots`` in each magazine."""

    id: str
    copies: int | None = None
    slots: int = 1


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
