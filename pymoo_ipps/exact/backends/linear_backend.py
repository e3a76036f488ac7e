"""A mixed-integer linear programme as a backend. Conditions become big-M terms."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pymoo_ipps.exact.backends import highs
from pymoo_ipps.exact.backends.expressions import Constraint, Linear
from pymoo_ipps.exact.backends.interface import Answer, Arc, Backend, Request, Term

_FIRST_RUN = 1.0  # seconds
_GROWTH = 4
_FINEST = 10**6  # HiGHS cannot tell more parts of a range apart


class Variable(NamedTuple):
    """A column of the programme."""

    name: str
    low: int
    high: int
    whole: bool


class LinearBackend(Backend):
    """The programme as ``variables`` and ``rows``."""

    trusted_steps = 10**7  # false proofs were seen from 1.7e8

    def __init__(self, seconds_left: Callable[[], float]) -> None:
        super().__init__(seconds_left)
        self.variables: list[Variable] = []
        self.rows: list[Constraint] = []

    def _variable(self, name: str, low: int, high: int, whole: bool) -> Linear:
        self.tick()
        self.variables.append(Variable(f"{name}_{len(self.variables)}", low, high, whole))
        return Linear({len(self.variables) - 1: 1})

    def flag(self, name: str) -> Term:
        return self._variable(name, 0, 1, whole=True)

    def number(self, name: str, low: int, high: int) -> Term:
        return self._variable(name, low, high, whole=False)

    def sum(self, terms: Iterable[Term]) -> Term:
        return Linear.sum(terms)

    def _most(self, expression: Linear) -> int:
        return expression.constant + sum(
            factor * (self.variables[index].high if factor > 0 else self.variables[index].low)
            for index, factor in expression.coefficients.items()
        )

    def require(self, constraint: Constraint, *when: Term) -> None:
        self.tick()
        if not when:
            self.rows.append(constraint)
            return
        expression, unset = constraint.expression, len(when) - self.sum(when)
        for side in (expression, -expression) if constraint.is_equation else (expression,):
            if (big := self._most(side)) > 0:
                self.rows.append(side <= big * unset)

    def require_any(self, *flags: Term) -> None:
        self.require(self.sum(flags) >= 1)

    def require_tour(self, arcs: Sequence[Arc]) -> None:
        ends = defaultdict(list)
        for origin, target, flag in arcs:
            ends["out", origin].append(flag)
            ends["in", target].append(flag)
        for flags in ends.values():
            self.require(self.sum(flags) == 1)

    def _scale(self, term: Term) -> int:
        """How many of the term's steps HiGHS should take for one."""
        self.check_range(most := self._most(self.sum([term])))
        return 1 if most <= self.trusted_steps else -(-most // _FINEST)

    def add_goal(self, objective: Term) -> int:
        """Add a last variable that is at least the objective, and return its size in steps."""
        expression, scale = self.sum([objective]), self._scale(objective)
        most = -(-self._most(expression) // scale)
        self.variables.append(Variable("goal", 0, most, whole=scale == 1))
        self.rows.append(expression <= Linear({len(self.variables) - 1: scale}))
        return scale

    def minimise(self, request: Request) -> Answer:
        """Run HiGHS for ever longer, each time for a better solution than the last.

        SciPy gives no solution before a run ends, so one long run would lose all to Ctrl-C.
        """
        end, length = time.monotonic() + request.seconds, _FIRST_RUN
        n_variables, n_rows = len(self.variables), len(self.rows)
        self.rows += [self.sum([term]) <= cap + 1 - self._scale(term) for term, cap in request.caps]
        scale = self.add_goal(request.objective)
        programme = self._programme()
        del self.variables[n_variables:], self.rows[n_rows:]
        best = math.inf if request.incumbent is None else request.incumbent
        value, bound = None, 0.0
        while bound < best and (left := min(end - time.monotonic(), self.seconds_left())) > 0:
            programme["high"][-1] = min(programme["high"][-1], best / scale - 1)
            seconds = left if left < 2 * length else length
            x, least, status = highs.run(programme, seconds, request.seed, self.watch)
            if x is not None:
                value = partial(_value, x)
                claims = [*request.caps, (request.objective, min(best - 1, round(x[-1] * scale)))]
                if scale == 1 and any(value(term) > cap for term, cap in claims):
                    status = "its solution keeps the constraints only within its tolerances"
                best = min(best, value(request.objective))
            if status not in ("finished", "stopped"):
                self.doubt = self.doubt or f"HiGHS failed: {status}"
                return Answer(value, math.inf)
            if status == "finished":
                return Answer(value, best)
            bound = max(bound, min(best, math.ceil(least - 0.1) * scale))
            length *= _GROWTH
        return Answer(value, bound)

    def _programme(self) -> highs.Programme:
        _, low, high, whole = zip(*self.variables, strict=True)
        rows = self.rows
        terms = [row.expression.coefficients for row in rows]
        factors = np.array([factor for own in terms for factor in own.values()], float)
        columns = np.array([index for own in terms for index in own], np.int32)
        lengths, sizes = [*map(len, terms)], np.ones(len(rows))
        self.check_range(max(*high, int(abs(factors).max())))
        if self.doubt:  # tolerances are absolute, so no row may be much larger than a variable
            reach = abs(factors) * np.array(high, float)[columns] / _FINEST
            np.maximum.at(sizes, np.repeat(np.arange(len(rows)), lengths), reach)
        return {
            "low": np.array(low, float),
            "high": np.array(high, float),
            "whole": np.array(whole),
            "factors": factors / np.repeat(sizes, lengths),
            "columns": columns,
            "firsts": np.cumsum([0, *lengths], dtype=np.int32),
            "limits": np.array([-row.expression.constant for row in rows], float) / sizes,
            "equations": np.array([row.is_equation for row in rows]),
        }


def _value(x: Sequence[float], term: Term) -> int:
    expression = Linear.sum([term])
    exact = expression.constant + sum(
        x[k] * factor for k, factor in expression.coefficients.items()
    )
    # Times may be fractional. Rounding all at one odd threshold keeps every whole gap between them.
    return math.floor(exact + 0.37)
