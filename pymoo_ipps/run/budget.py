"""How long a run may take."""

import math
from dataclasses import asdict, dataclass
from numbers import Integral, Real

from pymoo_ipps.shop import InputError


@dataclass(frozen=True)
class Budget:
    """At most one limit. With none, an algorithm stops by its own default."""

    seconds: float | None = None
    generations: int | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        given = self.to_dict()
        if len(given) > 1:
            raise InputError(f"give one budget, not {' and '.join(given)}")
        for name, value in given.items():
            kind, noun = (Real, "number") if name == "seconds" else (Integral, "whole number")
            if (
                isinstance(value, bool)
                or not isinstance(value, kind)
                or not 0 < float(value) < math.inf
            ):
                raise InputError(f"{name} must be a positive {noun}, not {value!r}")
            object.__setattr__(self, name, float(value) if name == "seconds" else int(value))

    def to_dict(self) -> dict[str, float]:
        """The limit that is set, if any."""
        return {name: value for name, value in asdict(self).items() if value is not None}
