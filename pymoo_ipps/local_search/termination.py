"""Read the limits out of a pymoo termination, so that a long step can keep them."""

import math
from collections.abc import Iterator
from typing import Any

from pymoo.core.termination import TerminateIfAll
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_time import TimeBasedTermination


def time_limit(termination: Any) -> float:
    """The seconds after which the run ends; infinite if there is no such limit."""
    rules = _rules(termination, TimeBasedTermination)
    return float(min((rule.max_time for rule in rules), default=math.inf))


def evaluation_limit(termination: Any) -> float:
    """The evaluations after which the run ends; infinite if there is no such limit."""
    rules = _rules(termination, MaximumFunctionCallTermination)
    return float(min((rule.n_max_evals or math.inf for rule in rules), default=math.inf))


def _rules(termination: Any, kind: type) -> Iterator[Any]:
    """The rules of one kind, each of which ends the run by itself."""
    if isinstance(termination, kind):
        yield termination
    elif not isinstance(termination, TerminateIfAll):
        for part in getattr(termination, "criteria", getattr(termination, "terminations", ())):
            yield from _rules(part, kind)
