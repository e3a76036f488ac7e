"""The searches that leave it to the timing which member of a pool does an operation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.pools import pick_from_pools
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal, annealing_units, offer
from pymoo_ipps.local_search.annealing.driver import Cooling
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.annealing.searches import Annealing
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.pools.crew import anneal_crew, is_one_crew, new_crew
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tabu.search import TabuSearch, shorten
from pymoo_ipps.problems import IPPSProblem

_BURST = 2e-5  # nominal seconds for each operation, between two dealings
_WITHOUT_WORKERS = 0.55, 0.8  # how often a tabu search begins so, and with what share of its work
_HOT, _COLD, _UNTIL = 0.15, 0.014, 0.8  # a chain's temperatures, and its share of the budget
_TRIAL = 0.03  # of the budget
_REACH, _PATIENCE = (0.15, 0.45), (0.8, 2.5)  # of the operations, and in typical spans


def _deal(solution: Solution) -> None:
    """In the order of x, give each operation the best member of its pool."""
    pick_from_pools(solution.shop, solution.table, solution.scalarisation.pools, solution.x)


def _dealing_unit(solution: Solution) -> Unit:
    pools = solution.scalarisation.pools
    return Unit.of(pick_from_pools, solution.shop, solution.table, pools, solution.x)


def crew_units(solution: Solution) -> list[Unit]:
    """What the annealing of one crew needs compiled, beside the tabu search."""
    crew, cooling = new_crew(solution.shop, 1, 1), Cooling(1.0, 1.0, 0, 0.0)
    return [_dealing_unit(solution), solution._unit(anneal_crew, crew, cooling, 0.0)]


def _has_crew(aims: Scalarisation) -> bool:
    """Whether only the makespan counts, and there are equal workers."""
    return bool(aims.kinds.only_makespan and aims.shop.has_workers and len(aims.pools))


def _shorten_without_workers(solution: Solution, allowance: Allowance) -> float:
    """Order the machines as if there were workers enough; return that makespan, and deal them."""
    shop = solution.shop
    solution.shop = replace(shop, worker_of=np.full_like(shop.worker_of, NONE))
    makespan = shorten(solution, allowance, 0.1, True, int(log_uniform(solution.rng, 5, 11)))
    solution.shop = shop
    _deal(solution)
    return makespan


def _anneal_order(solution: Solution, allowance: Allowance, hot: float, cold: float) -> None:
    aims, rng = solution.scalarisation, solution.rng
    if not (_has_crew(aims) and is_one_crew(aims.shop, aims.pools)):
        scale = 10 if len(aims.kinds.sums_of_ends) else 1
        anneal(solution, allowance, scale * hot, scale * cold, Style.POOLS)
        return
    span, size = aims.relaxation.typical_span, min(200, aims.relaxation.typical_size)
    crew = new_crew(
        aims.shop, 1 + size * log_uniform(rng, *_REACH), span * log_uniform(rng, *_PATIENCE)
    )
    moves, work = min(allowance.evaluations - 1, 1e15), allowance.work * 0.8e9
    bound = float(aims.relaxation.makespan - aims.shop.jobs["ready"][0])
    solution._run(anneal_crew, crew, Cooling(hot * span, cold * span, int(moves), work), bound)
    last, n = solution.x.copy(), len(aims.shop.operations)
    solution.x[:n] = solution.state.best[:n]
    _deal(solution)
    offer(solution)
    solution.last = last


@dataclass(frozen=True)
class PoolAnnealing(Annealing):
    """Annealing of the order alone, where equal workers or equal machines are a pool.

    Each operation takes whichever of them is free just in time, so no move is spent on that. For
    the makespan of a job shop with one crew and no other rule, it has a quicker form. Where the
    workers and not the machines are scarce, it gets the first part of the run to itself.

    Parameters
    ----------
    temperature
        As for `Annealing`.
    """

    temperature: float | tuple[float, float] = (0.015, 0.08)

    def supports(self, problem: IPPSProblem) -> bool:
        return super().supports(problem) and len(scalarisation_of(problem).pools) > 0

    def weight(self, problem: IPPSProblem) -> float:
        return 3.0 if problem.encoding.flat.has_workers else 0.5

    def improve(self, solution: Solution, budget: Allowance) -> None:
        hot = log_uniform(solution.rng, *self._range)
        _anneal_order(solution, budget, hot, min(hot / 2, _COLD))

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        aims = solution.scalarisation
        units = PoolTabuSearch()._units(solution, is_least) if _has_crew(aims) else []
        if not (_has_crew(aims) and is_one_crew(aims.shop, aims.pools)):
            return units + annealing_units(solution, False, Style.POOLS)
        return units + crew_units(solution)

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims = scalarisation_of(problem)
        return [CrewChain(aims, X[0], each, _UNTIL) for _ in range(count * _has_crew(aims))]


class CrewChain(Chain):
    """A slow annealing, if the machines alone would soon reach the shop's lower bound."""

    _is_scarce: bool | None = None

    def goes_on(self, used: float) -> bool:
        return super().goes_on(used) and self._is_scarce is not False

    @property
    def goal(self) -> Goal:
        ones = np.ones(len(self.aims.units))
        return self.aims.goal(self.aims.lower_bounds, 0 * ones, ones)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        if self._is_scarce is None:
            trial = Allowance(self._whole.work * _TRIAL, min(budget.evaluations, 1e15) - 1)
            self._is_scarce = (
                _shorten_without_workers(solution, trial) <= self.aims.relaxation.makespan
            )
            self.x = solution.x
            return
        _anneal_order(solution, budget, *self._temperatures(_HOT, _COLD))
        self.x = solution.last


@dataclass(frozen=True)
class PoolTabuSearch(TabuSearch):
    """Tabu search in short bursts, between which the equal workers are dealt out anew.

    Often it first leaves the workers out, since the machines' best orders are often near those
    of the whole shop.

    Parameters
    ----------
    tenure, work_weight
        As for `TabuSearch`.
    """

    def supports(self, problem: IPPSProblem) -> bool:
        return super().supports(problem) and _has_crew(scalarisation_of(problem))

    def weight(self, problem: IPPSProblem) -> float:
        return 8.0

    def improve(self, solution: Solution, budget: Allowance) -> None:
        rng, encoding, x = solution.rng, solution.scalarisation.encoding, solution.x
        tenure, work_weight = (log_uniform(rng, *span) for span in self._ranges(solution.shop))
        if share := _WITHOUT_WORKERS[1] * (rng.random() < _WITHOUT_WORKERS[0]):
            _shorten_without_workers(solution, budget.part(share))
        bursts = 1 + int(min(budget.work / _BURST / len(x), budget.evaluations / 1000))
        each, best, least = budget.part((0.95 - share) / bursts), x.copy(), np.inf
        for _ in range(bursts):
            x[:] = encoding.arrange(x[None], APPEND, 0.0)[0]
            _deal(solution)
            if (length := shorten(solution, each, work_weight, False, int(tenure + 1e-9))) <= least:
                best, least = x.copy(), length
            if solution.stop[0]:
                break
        x[:] = best
        offer(solution)

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return [*super()._units(solution, is_least), _dealing_unit(solution)]
