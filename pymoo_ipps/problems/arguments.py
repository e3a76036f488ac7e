"""Checks on the numbers that users hand to searches, operators and algorithms."""

import math
from numbers import Integral, Real
from typing import Any

from pymoo_ipps.shop import InputError


def number(name: str, value: float, low: float = 0, high: float = math.inf) -> float:
    """The value, if it is a finite number within the limits."""
    if not isinstance(value, Real) or not low <= value <= high or not math.isfinite(value):
        limits = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{name} must be a number, {limits}, not {value!r}")
    return float(value)


def probability(name: str, value: float) -> float:
    """The value, if it is from 0 to 1."""
    return number(name, value, 0, 1)


def count(name: str, value: int, low: int = 1) -> int:
    """The value, if it is a whole number from ``low``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < low:
        raise InputError(f"{name} must be a whole number, at least {low}, not {value!r}")
    return int(value)


def interval(name: str, value: Any, low: float) -> tuple[float, float]:
    """The least and the most of a range from ``low``. One number is both."""
    pair = tuple(value) if isinstance(value, tuple | list) else (value, value)
    if len(pair) != 2 or number(name, pair[0], low) > number(name, pair[1], low):
        raise InputError(f"{name} must be a number or (least, most), not {value!r}")
    return float(pair[0]), float(pair[1])
