"""Parameters that pymoo's hyperparameter tuning finds."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from pymoo.core.variable import Integer, Real, Variable, get

from pymoo_ipps.problems.arguments import count, number

Value = TypeVar("Value")


class Tunable(Generic[Value]):
    """An attribute that reads as a plain number, and lies in ``__dict__`` as a pymoo Variable.

    ``bounds`` are what tuning searches; ``check`` says what a user may give. A Variable of the
    user's, with other bounds, is kept as it is.
    """

    def __init__(
        self, kind: type[Variable], bounds: tuple[float, float], check: Callable[[str, Any], Value]
    ) -> None:
        self.kind, self.bounds, self.check = kind, bounds, check

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, algorithm: Any, owner: type | None = None) -> Value:
        if algorithm is None:
            return self  # type: ignore[return-value]
        value = get(vars(algorithm)[self.name])
        return self.check(self.name, None if value is None else self.kind.vtype(value))

    def __set__(self, algorithm: Any, value: Any) -> None:
        checked = self.check(self.name, get(value))
        if checked is not None and not isinstance(value, Variable):
            value = self.kind(checked, bounds=self.bounds)
        vars(algorithm)[self.name] = value


def real(low: float, high: float, least: float = 0, most: float = math.inf) -> Tunable[float]:
    """A number that is tuned from low to high, and may be given from least to most."""
    return Tunable(Real, (low, high), partial(number, low=least, high=most))


def whole(low: int, high: int, least: int = 1) -> Tunable[int]:
    """A whole number that is tuned from low to high."""
    return Tunable(Integer, (low, high), partial(count, low=least))


def whole_or_none(low: int, high: int) -> Tunable[int | None]:
    """Likewise; None switches something off, and is not tuned."""
    return Tunable(Integer, (low, high), lambda name, n: None if n is None else count(name, n))
