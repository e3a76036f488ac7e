"""Linear expressions and constraints, written with Python's operators."""

from collections.abc import Iterable
from typing import NamedTuple


class Constraint(NamedTuple):
    """``expression <= 0``, or ``== 0``."""

    expression: "Linear"
    is_equation: bool = False


class Linear:
    """A constant plus a whole coefficient for some variables, which are given by index."""

    __slots__ = ("coefficients", "constant")

    def __init__(self, coefficients: dict[int, int], constant: int = 0) -> None:
        self.coefficients, self.constant = coefficients, constant

    @staticmethod
    def sum(terms: Iterable["Linear | int"]) -> "Linear":
        """The sum, in linear time."""
        total = Linear({})
        for term in terms:
            if not isinstance(term, Linear):
                total.constant += term
                continue
            total.constant += term.constant
            for index, coefficient in term.coefficients.items():
                total.coefficients[index] = total.coefficients.get(index, 0) + coefficient
        return total

    def __add__(self, other: "Linear | int") -> "Linear":
        return Linear.sum((self, other))

    def __mul__(self, factor: int) -> "Linear":
        scaled = {index: factor * value for index, value in self.coefficients.items()}
        return Linear(scaled, factor * self.constant)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + -other

    def __rsub__(self, other: int) -> "Linear":
        return -self + other

    def __invert__(self) -> "Linear":
        return 1 - self

    def __le__(self, other: "Linear | int") -> Constraint:
        return Constraint(self - other)

    def __ge__(self, other: "Linear | int") -> Constraint:
        return Constraint(other - self)

    def __eq__(self, other: "Linear | int") -> Constraint:  # type: ignore[override]
        return Constraint(self - other, is_equation=True)
