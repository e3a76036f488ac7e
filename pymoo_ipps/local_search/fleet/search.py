"""The annealing of tours as one of Memetic's searches."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import annealing_units, offer
from pymoo_ipps.local_search.annealing.decoded import CoolingChain, needs_chains
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.fleet.annealing import anneal_tours
from pymoo_ipps.local_search.fleet.tours import Tours, new_tours
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import Search, log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.problems import IPPSProblem, VehicleProblem

_PLACE_WORK, _MOVE_WORK = 4.5e-9, 8e-7  # nominal seconds
_DRIVING = 0.4  # what the vehicles' mean driving time counts beside the makespan
_UNTIL = 0.9  # of the budget
_HOT, _COLD = 0.2, 0.045  # of a slow annealing


def _tours_of(solution: Solution) -> tuple[Tours, Array]:
    """Those of its row; and that row, with the order in which the decoder takes its operations."""
    problem, shop, x = solution.problem, solution.shop, solution.x.copy()
    (sequence, outputs), n = problem.encoding.handed_over(x), len(shop.operations)
    station = [machine.id for machine in problem.instance.machines].index(problem.station)
    tours = new_tours(shop, station, int(shop.own_genes[0]) - 1)
    x[:n] = np.r_[sequence, np.setdiff1d(np.arange(n), sequence)]
    tours.order[:] = tours.accepted[:] = x[:n]
    nodes, options = tours.nodes[:n], shop.operations["first_option"] + x[n : 2 * n]
    nodes["option"], nodes["job"] = options, shop.operations["job"]
    nodes["place"] = np.argsort(x[:n])
    nodes["machine"] = shop.options["machine"][options]
    nodes["time"] = shop.options["time"][options]
    drawn = solution.rng.integers(tours.fleet, size=n)  # for those that have no trip yet
    nodes["vehicle"] = np.where(outputs[0], outputs[0] - 1, drawn)
    by_job = sequence[np.argsort(nodes["job"][sequence], kind="stable")]
    follows = np.diff(nodes["job"][by_job], prepend=NONE) == 0
    nodes["before"][by_job] = np.where(follows, np.roll(by_job, 1), n + nodes["job"][by_job])
    nodes["after"][by_job] = np.where(np.roll(follows, -1), np.roll(by_job, -1), NONE)
    tours.nodes["machine"][n:], tours.nodes["end"][n:] = station, shop.jobs["ready"]
    tours.heads["time"][0, : len(shop.machines)] = shop.machines["ready"]
    tours.heads["place"], tours.tails["place"] = station, NONE
    tours.status["length"] = len(sequence)
    return tours, x


def anneal_fleet(
    solution: Solution, budget: Allowance, hot: float, cold: float, driving: float = _DRIVING
) -> None:
    """Anneal the tours, at temperatures in units of a typical trip."""
    (tours, x), shop = _tours_of(solution), solution.shop
    unit, X = float(shop.transport.mean()) or 1.0, np.array([x, x])
    most = max(1, min(budget.evaluations - 2, 1e15)), min(budget.work, 1e9) / _PLACE_WORK + 1
    settings = np.array([hot * unit, cold * unit, max(0.0, driving) / tours.fleet, *most])
    solution._count(anneal_tours(shop, tours, X, settings, rng_stream(solution.rng), solution.stop))
    solution.x[:] = X[0]
    offer(solution)
    solution.last = X[1]


def _sees_all(aims: Scalarisation) -> bool:
    """Whether the tours' own timing is the decoder's, and the makespan all that counts."""
    shop, has_limits = aims.shop, aims.shop.has_tool_limits or len(aims.criteria.given) > 1
    others = shop.has_changes, shop.has_setups, shop.has_workers, shop.has_assembly, has_limits
    return bool(aims.kinds.only_makespan and shop.is_unbroken and not any(others))


@dataclass(frozen=True)
class TourAnnealing(Search):
    """Anneal the tours of a `VehicleProblem`'s fleet, for the makespan.

    Trips move to where they save an empty drive, vehicles exchange parts of their tours, and
    operations take other options. A move is judged by heads and tails, without decoding.
    """

    def supports(self, problem: IPPSProblem) -> bool:
        return (
            isinstance(problem, VehicleProblem)
            and scalarisation_of(problem).kinds.makespan_share > 0
        )

    def weight(self, problem: IPPSProblem) -> float:
        return 100.0 if _sees_all(scalarisation_of(problem)) else 40.0

    def work(self, problem: IPPSProblem) -> float:
        return _MOVE_WORK

    def improve(self, solution: Solution, budget: Allowance) -> None:
        rng, trip = solution.rng, solution.shop.transport.mean() or 1.0
        # Where machines are the bottleneck, moves are as large as operations and driving is free.
        span = solution.scalarisation.relaxation.typical_span
        hot = log_uniform(rng, 0.1, 0.8) * max(1.0, span / trip) ** rng.random()
        anneal_fleet(solution, budget, hot, hot / log_uniform(rng, 1.5, 6), rng.uniform(-0.5, 0.5))

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        shop, state = solution.shop, solution.state
        rest = state.front_X, np.zeros(5), state.rng, state.stop
        own = Unit.of(anneal_tours, shop, new_tours(shop, 0, 1), *rest)
        return [own, *annealing_units(solution, is_least)]

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims, shop = scalarisation_of(problem), problem.encoding.flat
        has_plans = len(shop.choices) or shop.has_sequence_flexibility
        suits = _sees_all(aims) and not has_plans and needs_chains(aims, each.steps(_MOVE_WORK))
        return [TourChain(aims, X[0], each, _UNTIL) for _ in range(count * suits)]


class TourChain(CoolingChain):
    """One slow annealing of the tours."""

    def improve(self, solution: Solution, budget: Allowance) -> None:
        anneal_fleet(solution, budget, *self._temperatures(_HOT, _COLD))
        self.x = solution.last
