"""Checks on what users hand to operators and algorithms."""

from typing import Any

from pymoo.core import variable

from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.shop import InputError


def encoding_of(problem: Any, user: object) -> Encoding:
    """The problem's encoding, or an InputError that names who needs one."""
    if not isinstance(problem, IPPSProblem):
        raise InputError(
            f"{type(user).__name__} needs an IPPSProblem, not {type(problem).__name__}"
        )
    if not problem.encoding.operations:
        raise InputError(f"{type(user).__name__} needs a problem with an operation left to plan")
    return problem.encoding


def tunable_probability(prob: float) -> variable.Real:
    """An operator's ``prob``, which pymoo's tuning may take below pymoo's own least of a half."""
    return variable.Real(probability("prob", prob), bounds=(0.0, 1.0))
