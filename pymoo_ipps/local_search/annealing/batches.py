"""Annealing of an order book: jobs and batches move on all machines at once."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal, annealing_units, move_work
from pymoo_ipps.local_search.annealing.mix import Style, forest_of, ruin_of
from pymoo_ipps.local_search.annealing.searches import Annealing
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.construction.insertion import insert_jobs, insertion_unit
from pymoo_ipps.local_search.construction.job_orders import (
    fewest_late,
    in_campaigns,
    is_order_book,
    job_by_job,
)
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import InputError

_RANGE, _MAKESPAN_RANGE = (0.4, 0.002), (0.08, 0.004)  # of temperatures
_HEAT_A_MOVE = 1e-4  # for each move that a job gets
_TRIAL, _UNTIL = 0.04, 0.7  # shares of the budget
# For `earliest_option`. Among options of equal time it bears only on set-ups, and may be higher.
_WORK_WEIGHTS = (0.3, 4.0), (1.5, 10.0)
_CAMPAIGNS = (1, 2, 3, 5, 8, 13, 21, 34)


def _cooling(aims: Scalarisation, allowance: Allowance) -> tuple[float, float]:
    """The first and last temperature. Only a long search makes up for what heat undoes."""
    moves_each = allowance.steps(move_work(aims)) / len(aims.shop.jobs)
    hot, cold = _MAKESPAN_RANGE if aims.kinds.only_makespan else _RANGE
    return float(np.clip(_HEAT_A_MOVE * moves_each, 2 * cold, hot)), cold


def anneal_batches(solution: Solution, allowance: Allowance, hot: float, cold: float) -> None:
    """Anneal a row that has one job after another. It takes at least three evaluations.

    A move delays all later jobs, so temperatures are in units of what it costs if all end later.
    """
    forest, kinds, goal = solution._memory(forest_of), solution.kinds, solution.state.goal
    times, ops = solution.shop.options["time"], solution.shop.options["operation"]
    are_equal = bool(((np.diff(ops) == 0) & (np.diff(times) != 0)).sum() < 0.05 * len(ops))
    forest.summary["work_weight"] = log_uniform(solution.rng, *_WORK_WEIGHTS[are_equal])
    rates, units = goal["weight"] + goal["slope"], solution.scalarisation.units
    by_due = kinds.minds_due_dates[kinds.sums_of_ends]
    each = kinds.makespans, kinds.sums_of_ends[~by_due], kinds.sums_of_ends[by_due]
    each_rate = [rates[part].sum() for part in (*each, kinds.depend_on(DependsOn.ORDER))]
    solution._memory(ruin_of).book.rates[0] = tuple(each_rate)
    anneal(solution, Allowance(1e-3, 2), 1e-9, 1e-9, Style.BATCHES)  # which measures the slopes
    unit = max(forest.slopes.sum() * forest.span, rates[: len(units)] @ units)
    anneal(solution, allowance.less(2), hot * unit, cold * unit, Style.BATCHES)


@dataclass(frozen=True)
class BatchAnnealing(Annealing):
    """Annealing of the order of whole jobs, where many flow through stages or come in families.

    Jobs and batches of one family are taken out and put back, with their plans and options chosen
    anew. If a short trial beats the other searches, it gets the first part of the run to itself.

    Parameters
    ----------
    temperature
        The first temperature, or a range to draw it from, in units of what it costs if all jobs
        end one operation later. A short search begins cooler.
    """

    temperature: float | tuple[float, float] = (0.004, 0.1)

    def supports(self, problem: IPPSProblem) -> bool:
        suits = super().supports(problem) and not callable(problem.decoder)
        return suits and is_order_book(problem.encoding)

    def weight(self, problem: IPPSProblem) -> float:
        return 3.0

    def improve(self, solution: Solution, budget: Allowance) -> None:
        hottest, cold = _cooling(solution.scalarisation, budget)
        hot = min(log_uniform(solution.rng, *self._range), hottest)
        solution.x[:] = job_by_job(solution.shop, solution.x)
        anneal_batches(solution, budget, hot, min(hot, cold) / 2)

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return [*annealing_units(solution, False, Style.BATCHES), insertion_unit(solution)]

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims, chains = scalarisation_of(problem), list[Chain]()
        for lean in np.geomspace(0.3, 10, count):
            rates = lean * rng.lognormal(0, 1.0 * (F.shape[1] > 2), F.shape[1])
            has_sum = len(aims.kinds.sums_of_ends)
            rates = aims.rates_against_sum(rates) if has_sum else np.r_[1, rates[1:] / 10]
            best = (F / aims.units @ rates).argmin()
            chains.append(BatchChain(aims, X[best], F[best], rates / rates.max(), each))
        return chains


class BatchChain(Chain):
    """A short annealing on trial and, if that has beaten its start, a slow one."""

    def __init__(
        self, aims: Scalarisation, x: Array, F: Array, rates: Array, whole: Allowance
    ) -> None:
        super().__init__(aims, x, whole, 0.0)
        self._best, self._rates, self._has_won = F, rates, False
        self._rank: tuple[float, float] | None = None

    def goes_on(self, used: float) -> bool:
        self._until = self._until or used + _TRIAL
        if super().goes_on(used):
            return True
        if self._has_won and self._until < _UNTIL:
            self._begun, self._until = None, _UNTIL
            return super().goes_on(used)
        return False

    @property
    def goal(self) -> Goal:
        """A makespan has wide plateaus, so all that ends near it counts too."""
        aims, rates = self.aims, self._rates
        weights = 0.7 * rates * np.isin(np.arange(len(rates)), aims.kinds.makespans)
        return aims.goal(self._best - aims.units, weights, rates - weights)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        before = solution.evaluations
        if self._rank is None:
            self._rank = self._judged(solution)[0]
            self._begin(solution, budget)
        rest = budget.less(solution.evaluations - before + 1)
        anneal_batches(solution, rest, *self._temperatures(*_cooling(self.aims, self._own)))
        self.x, (rank, F) = solution.last, self._judged(solution)
        if rank < self._rank:
            self._rank, self._best, self._has_won = rank, F, True

    def _begin(self, solution: Solution, budget: Allowance) -> None:
        """With the best of the row's own order, NEH's, and campaigns by due date."""
        rows = [job_by_job(self.aims.shop, self.x)]
        rows += [in_campaigns(self.aims.encoding, rows[0], count) for count in _CAMPAIGNS]
        rows.append(fewest_late(self.aims.shop, rows[0]))
        with suppress(InputError):  # a user's function may fail while some jobs have no end
            for by_family in (False, True):
                other = Solution(solution.problem, rows[0], solution.rng, self.goal, solution.stop)
                part = Allowance(self._own.work / 10, budget.evaluations / 10)
                insert_jobs(other, part, by_family)
                solution._count(other.evaluations)
                rows.append(other.x)
        solution.x[:] = rows[solution.cost(rows).argmin()]

    def _judged(self, solution: Solution) -> tuple[tuple[float, float], Array]:
        """The violation and the weighted sum of a solution, and its values."""
        aims, n = self.aims, len(self._rates)
        F, G = aims.encoding.measure(solution.x[None], APPEND, 0.0, aims.criteria)
        solution._count(1)
        violation = np.r_[F[0, n:], G[0]].clip(min=0).sum()
        return (violation, float(F[0, :n] / aims.units @ self._rates)), F[0, :n]
