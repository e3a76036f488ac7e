"""Annealing as Memetic's searches. Temperatures are in units of a typical move."""

from dataclasses import dataclass
from typing import Any

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.chains import new_chains
from pymoo_ipps.local_search.annealing.cooling import (
    anneal,
    annealing_units,
    job_order_decides,
    move_work,
    moves_each,
)
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import Search, log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import interval

_COLDEST = 1e-6
_FRESH_START = 0.7  # the temperature from which a search forgets where it began


def critical_path_suffices(aims: Scalarisation) -> bool:
    """Whether only the makespan counts, and the tabu search has every move but a new route."""
    shop = aims.shop
    is_exact = not (shop.has_sequence_flexibility or shop.has_downtime)
    return bool(aims.kinds.only_makespan and (shop.is_plain if shop.is_disjunctive else is_exact))


@dataclass(frozen=True)
class Annealing(Search):
    """Simulated annealing, for any compiled objectives.

    It moves operations, options, routes and waits, and times each move incrementally.

    Parameters
    ----------
    temperature
        The first temperature, or a range to draw it from. At 1, a move that is typically worse is
        accepted about a third of the time. A short search begins cooler.
    """

    temperature: float | tuple[float, float] = (0.06, 0.5)

    def __post_init__(self) -> None:
        object.__setattr__(self, "temperature", interval("temperature", self.temperature, _COLDEST))

    @property
    def _range(self) -> Any:
        return self.temperature

    def supports(self, problem: IPPSProblem) -> bool:
        return bool(scalarisation_of(problem).compiled)

    def weight(self, problem: IPPSProblem) -> float:
        aims = scalarisation_of(problem)
        shop, weight = aims.shop, 0.5
        if critical_path_suffices(aims) and not (len(shop.choices) or shop.has_tool_limits):
            weight = 0.01
        elif aims.kinds.only_makespan and not shop.has_changes:
            weight = 0.15
        if len(aims.kinds.sums_of_ends) and self._range[0] >= _FRESH_START:
            return weight * min(4.0, 200 / aims.relaxation.typical_size)  # a small shop gains by it
        return weight

    def work(self, problem: IPPSProblem) -> float:
        return move_work(scalarisation_of(problem))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        # Heat undoes the start, and only a long search can make up for that.
        moves = moves_each(solution.scalarisation, budget)
        hot = log_uniform(solution.rng, *self._range) * min(1.0, 0.08 * moves**0.5 + 0.01)
        cold = hot / log_uniform(solution.rng, 4, 15)
        anneal(solution, budget.part(0.85), hot, cold)
        anneal(solution, budget.part(0.15), cold, min(cold, 0.01))

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return annealing_units(solution, is_least)


@dataclass(frozen=True)
class JobAnnealing(Annealing):
    """Annealing by moves of whole jobs, for sums over the jobs' ends such as the tardiness.

    Each move is repaired by a descent on the critical arcs before it is judged. This search also
    gives the first part of the run to a few slow annealings; in a large shop, window by window.

    Parameters
    ----------
    temperature
        As for `Annealing`.
    """

    temperature: float | tuple[float, float] = (0.5, 2.5)

    def supports(self, problem: IPPSProblem) -> bool:
        return len(scalarisation_of(problem).kinds.sums_of_ends) > 0 and not callable(
            problem.decoder
        )

    def weight(self, problem: IPPSProblem) -> float:
        return 5.0 if job_order_decides(problem.encoding.flat) else 0.03

    def improve(self, solution: Solution, budget: Allowance) -> None:
        hot = log_uniform(solution.rng, *self._range)
        anneal(solution, budget, hot, min(hot, 0.4), style=Style.JOBS)

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return annealing_units(solution, is_least) + annealing_units(
            solution, False, style=Style.JOBS
        )

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        return new_chains(scalarisation_of(problem), X, F, count, each, rng)
