"""A user's own quality indicators, and their values as a study stores them."""

import re
from collections.abc import Callable, Collection, Mapping
from math import inf, isnan
from typing import Any

from pymoo_ipps.shop import InputError
from pymoo_ipps.study.indicators import Front, Scale
from pymoo_ipps.study.store import digest

Indicator = Callable[[Front, Front], float]


class OwnIndicators:
    """Computes those whose function is at hand, and looks the others up.

    Attributes
    ----------
    values
        By name and by a hash of the function's arguments, so that none is used on another scale.
    """

    def __init__(self, functions: Any, stored: Mapping[str, Any], taken: Collection[str]) -> None:
        functions = functions or {}
        if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
            raise InputError(f"indicators must be {{name: function}}, not {functions!r:.80}")
        for name in functions:
            if not isinstance(name, str) or not re.fullmatch(r"\w[\w +.-]{0,39}", name):
                raise InputError(f"an indicator's name is up to 40 letters or digits, not {name!r}")
            if name in taken:
                raise InputError(f"the indicator {name!r} has the name of a column; rename it")
        self.functions: Mapping[str, Indicator] = functions
        self.values: dict[str, dict[str, Any]] = {**stored, **{name: {} for name in functions}}

    def computed(self, name: str, scale: Scale, F: Front) -> float:
        """The function's value for a front; InputError with the cause if there is none."""
        if name not in self.functions:
            raise InputError(f"{name} needs its function here: give Study.load its indicators")
        try:
            value = float(self.functions[name](scale.normalised(F), scale.normalised(scale.front)))
        except Exception as error:
            raise InputError(f"{name} failed: {type(error).__name__}: {error}") from error
        if isnan(value) or value == -inf:
            raise InputError(f"{name} failed: it returned {value}")
        return value

    def of_run(self, name: str, scale: Scale, F: Front) -> float:
        """As `computed`, but stored."""
        key = digest(*(scale.normalised(one).tobytes() for one in (F, scale.front)))
        if key not in (known := self.values[name]):
            value = self.computed(name, scale, F)
            known[key] = value if value < inf else None  # JSON has no infinity
        return inf if known[key] is None else float(known[key])
