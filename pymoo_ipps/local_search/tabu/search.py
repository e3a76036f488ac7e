"""The tabu search as one of Memetic's searches."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal, annealing_units
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.local_search.search import Search, log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tabu.driver import search_tabu
from pymoo_ipps.local_search.tabu.memory import new_tabu_graph
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import interval


@dataclass(frozen=True)
class TabuSearch(Search):
    """Tabu search on the critical path, for the makespan.

    It gives a critical operation any place and option, as Mastrolilli and Gambardella (2000) do. A
    short annealing then mends any other objective.

    Parameters
    ----------
    tenure
        The least number of iterations for which a move is not taken back, or a range to draw it
        from. By default one that suits the shop, within 3 to 15.
    work_weight
        What each unit of added processing time counts against a unit of makespan, or a range. By
        default one that suits the shop, within 0.03 to 3.
    """

    tenure: float | tuple[float, float] | None = None
    work_weight: float | tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, least in (("tenure", 1), ("work_weight", 1e-9)):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, interval(name, given, least))

    def supports(self, problem: IPPSProblem) -> bool:
        aims = scalarisation_of(problem)
        return bool(aims.compiled and aims.kinds.makespan_share > 0)

    def weight(self, problem: IPPSProblem) -> float:
        kinds = scalarisation_of(problem).kinds
        if kinds.loads.decide:  # with the packing, it does all that the other searches do
            return 8.0 if kinds.loads.all_three else 12.0
        return 1.0 if kinds.only_makespan else 3.0 if any(kinds.loads.held) else 0.3

    def work(self, problem: IPPSProblem) -> float:
        return _iteration_work(problem.encoding.flat, keeps_options=False)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        keeps_options = not solution.kinds.only_makespan and solution.rng.random() < 0.5
        self._sequence(solution, budget, keeps_options)

    def _sequence(self, solution: Solution, budget: Allowance, keeps_options: bool) -> None:
        rng, (tenures, weights) = solution.rng, self._ranges(solution.shop)
        tenure, work_weight = int(log_uniform(rng, *tenures) + 1e-9), log_uniform(rng, *weights)
        holds = any(solution.kinds.loads.held) and (keeps_options or rng.random() < 0.9)
        alone = solution.kinds.only_makespan
        share, hot = (0.95, 0.02) if alone else (0.85, 0.15) if holds else (0.55, 0.02)
        shorten(solution, budget.part(share), work_weight, keeps_options, tenure, holds)
        anneal(solution, budget.part(0.95 - share), hot, 0.005)

    def _ranges(self, shop: FlatShop) -> Any:
        tenures, weights = (3, 9), (0.2, 2.0)
        if shop.is_disjunctive:
            # With few options to move to, a search needs a longer memory to get away.
            is_rigid = len(shop.options) < 1.5 * len(shop.operations)
            tenures, weights = (6, 15) if is_rigid else (4, 12), (0.1, 3.0)
        elif shop.has_workers:  # they differ by little, and a wish for less work only swaps them
            weights = (0.03, 0.5)
        return self.tenure or tenures, self.work_weight or weights

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        own = solution._unit(search_tabu, new_tabu_graph(solution.shop), 0, 0)
        return [*annealing_units(solution, is_least), own]


def shorten(
    solution: Solution,
    allowance: Allowance,
    work_weight: float,
    keeps_options: bool,
    tenure: int,
    holds_loads: bool = False,
    enough: float = 0.0,
) -> float:
    """Shorten the makespan along the critical path, until it is short ``enough``; return it.

    With ``holds_loads``, options may change as long as no objective of the loads gets worse.
    """
    keeps_options &= not holds_loads
    aims, graph = solution.scalarisation, new_tabu_graph(solution.shop)
    solution.x[aims.encoding.waits], status = 0, graph.status
    status["work_weight"], status["keeps_options"] = work_weight, keeps_options
    status["most_work"], status["most_load"] = (
        load_limits(solution) if holds_loads else [np.inf] * 2
    )
    status["lower_bound"] = max(enough, aims.relaxation.makespan)
    status["most_evaluations"] = solution.evaluations + np.floor(allowance.evaluations)
    iterations = Allowance(allowance.work).steps(_iteration_work(solution.shop, keeps_options))
    solution._run(search_tabu, graph, iterations, tenure)
    return float(status["best"][0])


def load_limits(solution: Solution) -> Array:
    """The solution's workload and highest load, as far as they are objectives."""
    shop, n, x = solution.shop, len(solution.shop.operations), solution.x
    options = shop.options[shop.operations["first_option"] + x[n : 2 * n]]
    times = options["time"] * solution.scalarisation.encoding.performed(x)
    loads = shop.machines["load"] + np.bincount(options["machine"], times, len(shop.machines))
    return np.where(solution.kinds.loads.held, [loads.sum(), loads.max()], np.inf) * (1 + 1e-12)


def _iteration_work(shop: FlatShop, keeps_options: bool) -> float:
    """The nominal seconds to time the schedule, and to judge the places of a critical path."""
    n = len(shop.operations)
    options = 1 if keeps_options else len(shop.options) / n
    timings = 150 + 1.5 * n + 35 * options
    if shop.is_disjunctive:
        timings = 70 + 2 * n + 57 * options if shop.is_plain else 40 + 2.7 * n + 115 * options
    return 1e-9 * shop.timing_work * timings
