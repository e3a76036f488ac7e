"""The beam search of a flow shop as one of Memetic's searches."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.construction.flow_beam import new_flow_beam, search_orders, stage_times
from pymoo_ipps.local_search.construction.job_orders import in_turns, is_order_book
from pymoo_ipps.local_search.scalarisation import Goal, scalarisation_of
from pymoo_ipps.local_search.search import Search, log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.objectives.kinds import Kinds
from pymoo_ipps.problems import IPPSProblem

_UNTIL = 0.45  # of the budget, for ever wider beams
_WIDEST = 0.25  # of that, for one of them


def _sums_ends(kinds: Kinds) -> bool:
    """Whether an objective adds up the ends, whatever the due dates."""
    return not kinds.minds_due_dates[kinds.sums_of_ends].all()


@dataclass(frozen=True)
class FlowBeamSearch(Search):
    """Beam search for the order of the jobs in a flow shop, as by Libralesso et al. (2022).

    It applies to the makespan and the flow time, where all jobs visit the same machines in one
    order and no other rule holds. It gets the first part of the run, for ever wider beams.
    """

    def supports(self, problem: IPPSProblem) -> bool:
        aims = scalarisation_of(problem)
        suits = (len(aims.kinds.makespans) or _sums_ends(aims.kinds)) and not aims.decoder_differs
        return bool(suits and is_order_book(aims.encoding) and stage_times(aims.shop) is not None)

    def weight(self, problem: IPPSProblem) -> float:
        return 0.3

    def work(self, problem: IPPSProblem) -> float:
        for_makespan = len(scalarisation_of(problem).kinds.makespans) > 0
        return 1e-9 * (300 + (1.3 if for_makespan else 0.4) * len(problem.operations))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        shop, rng, kinds = solution.shop, solution.rng, solution.kinds
        times = stage_times(solution.shop)
        width = (budget.steps(self.work(solution.problem)) - 1) // len(shop.jobs)
        if times is None or width < 1:
            return
        sums = _sums_ends(kinds) and (not len(kinds.makespans) or rng.random() < 0.5)
        weight = log_uniform(rng, *((0.45, 1.6) if sums else (0.02, 0.5)))
        best = solution._front[:, kinds.makespans[:1]].min(initial=np.inf) - shop.jobs["ready"][0]
        to_beat = best * rng.uniform(0.995, 1.005) / (times.mean() or 1)
        beam = new_flow_beam(times, width, sums, weight)
        order = beam.orders[solution._run(search_orders, beam, float(to_beat))]
        solution.x[: len(shop.operations)] = shop.topological
        solution.x[:] = in_turns(shop, solution.x, np.argsort(order))

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return [solution._unit(search_orders, new_flow_beam(np.ones((2, 2)), 1, False, 1), 0.0)]

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims = scalarisation_of(problem)
        until = _UNTIL / (3 if aims.kinds.minds_due_dates.any() else 1)  # it knows nothing of those
        return [WideningBeams(aims, X[0], each, until) for _ in range(count)]


class WideningBeams(Chain):
    """A beam in each generation, which is wider as more of the budget is used."""

    @property
    def goal(self) -> Goal:
        return self.aims.goal_beyond(self.aims.lower_bounds, np.ones(len(self.aims.units)))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        work = self._own.work * min(_WIDEST, 0.005 + self._done / 2)
        FlowBeamSearch().improve(solution, Allowance(work, budget.evaluations))
