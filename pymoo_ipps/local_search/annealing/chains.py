"""A few slow annealings that run through many generations.

Where the jobs' ends are summed, the order of the jobs settles at a temperature from which a short
search cannot come back. So the first part of the budget goes to these.
"""

import math
from contextlib import suppress

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import (
    anneal,
    bearable_heat,
    job_order_decides,
    moves_each,
)
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.annealing.windows import Windows, window_share
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.shop import InputError

_FEWEST_MOVES = 30  # for each operation; with fewer, cooling has no time to help
_ROLLING_GENERATIONS = 20
_SHARE_ALONE, _SHARE_OF_A_FRONT, _SHARE_ROLLING = 0.7, 0.75, 0.88  # of the budget
_COOLING_SHARE = 0.3  # of a chain that travels
_ENOUGH_TO_TRAVEL = 40_000  # moves for each of 200 operations; beyond, short searches do more
_ENOUGH_WITHOUT_WINDOWS = 5000
_WORK_A_WINDOW = 0.15  # nominal seconds; with less, making the windows would take all the time


def _style(aims: Scalarisation) -> Style:
    return Style.JOBS if job_order_decides(aims.shop) else Style.OPERATIONS


def _heat(aims: Scalarisation, allowance: Allowance) -> float:
    return (3.0 if job_order_decides(aims.shop) else 2.0) * bearable_heat(aims, allowance)


class AnnealingChain(Chain):
    """One slow annealing.

    With several objectives it stays warm once it has cooled, and travels along the front, as the
    others' rates against the sum go from first to last. It travels towards early ends, since it is
    easier to loosen a thrifty plan than to tighten a lavish one.
    """

    def __init__(
        self,
        aims: Scalarisation,
        x: Array,
        first: Array,
        last: Array,
        whole: Allowance,
        share: float,
    ) -> None:
        super().__init__(aims, x, whole, share)
        self._first, self._last = first, last
        self._cooling = _COOLING_SHARE if len(first) > 1 else 1.0

    @property
    def goal(self) -> Goal:
        travelled = max(0.0, self._done - self._cooling) / (1 - self._cooling or 1)
        rates = self._first * (self._last / self._first) ** travelled
        return self.aims.goal_at_rates(self.aims.rates_against_sum(rates))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        style = _style(self.aims)
        cold = 0.7 if style == Style.JOBS else 0.28 if len(self._first) > 1 else 0.12
        if self._done < self._cooling:
            hot = max(cold, _heat(self.aims, self._own))
            heat = hot * (cold / hot) ** (self._done / self._cooling)
            anneal(solution, budget, heat, 0.9 * heat, style)
            self.x = solution.last
        else:
            anneal(solution, budget.part(0.8), cold, 0.5 * cold, style)
            solution.x[:] = self.x = solution.last
            anneal(solution, budget.part(0.2), 0.5 * cold, 0.04, style)


class RollingChain(AnnealingChain):
    """In a large shop, an annealing of each window in turn."""

    _windows: Windows | None = None
    _is_over = False
    _spent = 0.0  # the share of its allowance

    def goes_on(self, used: float) -> bool:
        super().goes_on(used)
        return not self._is_over

    def improve(self, solution: Solution, budget: Allowance) -> None:
        if self._windows is None:
            self._windows = Windows(self.aims, self.x)
            self._at_once = math.ceil(self._windows.left / _ROLLING_GENERATIONS)
        windows, stop = self._windows, solution.stop
        # Making the windows takes time too, and no machine works at the nominal speed.
        pace = min(1.5, (self._spent + 0.02) / (self._done + 0.03))
        part, self._is_over = pace * max(0.0, 1 - self._done) / max(1.0, windows.left), True
        with suppress(InputError):  # a user's function may fail while some jobs have no end
            for _ in range(self._at_once):
                if windows.left and not stop[0]:
                    self._anneal_next(windows, solution, self._own.part(part))
                    self._spent += part
            self._is_over = not windows.left or self._done >= 1
        if self._is_over or stop[0]:
            solution.x[:] = windows.solution()

    def _anneal_next(self, windows: Windows, whole: Solution, allowance: Allowance) -> None:
        (window, x), rates = windows.next(), self.aims.rates_against_sum(self._first)
        part = Solution(whole.problem, x, whole.rng, window.goal_at_rates(rates), whole.stop)
        style = _style(window)
        cold = 0.4 if style == Style.JOBS else 0.1
        anneal(part, allowance, max(cold, _heat(window, allowance)), cold, style)
        whole._count(part.evaluations)
        windows.settle(window, part.x)


def new_chains(
    aims: Scalarisation, X: Array, F: Array, count: int, each: Allowance, rng: np.random.Generator
) -> list[Chain]:
    """Chains from the best rows, each of which could have that allowance in all."""
    flat, n_obj, kind = aims.shop, F.shape[1], AnnealingChain
    moves = moves_each(aims, each)
    enough = _ENOUGH_TO_TRAVEL * (aims.relaxation.typical_size / 200) ** 2
    share = _SHARE_ALONE if n_obj == 1 else min(_SHARE_OF_A_FRONT, enough / (1 + moves))
    firsts, lasts = np.geomspace(4, 1, count), np.geomspace(0.3, 0.03, count)
    # A window knows nothing of the tools, the constraints and the parts of later jobs.
    is_constrained = flat.has_tool_limits or len(aims.criteria.given) > n_obj
    rolls = window_share(flat) < 0.5 and not (is_constrained or flat.has_assembly)
    # Windows are made in Python, where threads take turns.
    affordable = int(min(count, each.work * window_share(flat) / _WORK_A_WINDOW))
    if rolls and affordable and 1 < moves < _ENOUGH_WITHOUT_WINDOWS:
        kind, share, firsts = RollingChain, _SHARE_ROLLING, np.geomspace(0.03, 1.5, count)
        firsts, lasts = firsts[:affordable], lasts[:affordable]
    elif moves < _FEWEST_MOVES:
        return []
    leans = rng.lognormal(0, 1.0 * (n_obj > 2), (2, count, n_obj))
    chains = list[Chain]()
    for first, last in zip(firsts[:, None] * leans[0], lasts[:, None] * leans[1], strict=True):
        x = X[(F / aims.units @ aims.rates_against_sum(first)).argmin()]
        chains.append(kind(aims, x, first, last, each, share))
    return chains
