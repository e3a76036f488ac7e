"""The searches on options and branches, each of which ends with a sequence for its plan."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal, annealing_units, offer
from pymoo_ipps.local_search.assignment.load_balancing import balance_loads
from pymoo_ipps.local_search.assignment.load_packing import Packing, new_packing, pack_loads
from pymoo_ipps.local_search.assignment.tool_repair import repair_tools, repair_unit, seconds_a_step
from pymoo_ipps.local_search.construction.dispatching import by_priority_rule
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.search import Search, log_uniform
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tabu.search import TabuSearch, load_limits, shorten
from pymoo_ipps.objectives.kinds import Kinds
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import count, interval

_EJECTION_WORK = 110e-9  # nominal seconds
_MANY = 120  # operations
_PACKING_WORK = 1.5e-5  # likewise, for each operation under one cap


def _counts_loads(kinds: Kinds) -> bool:
    return bool((kinds.regular & kinds.depend_on(DependsOn.PLAN)).any())


def _evens_finely(aims: Scalarisation) -> bool:
    """Many operations can even the loads far more finely than one, but only in a narrow heat."""
    return aims.kinds.loads.are_evened and aims.relaxation.typical_size > _MANY


def _dispatch(solution: Solution) -> None:
    encoding, share = solution.scalarisation.encoding, solution.kinds.makespan_share
    solution.x[:] = by_priority_rule(encoding, solution.x, share, solution.rng)


def _sequencing_units(solution: Solution, is_least: bool) -> list[Unit]:
    if solution.kinds.makespan_share:
        return TabuSearch()._units(solution, is_least)
    return annealing_units(solution, is_least)


@dataclass(frozen=True)
class LoadBalancing(Search):
    """Anneal options and branches by their loads alone, which takes nanoseconds a move.

    Parameters
    ----------
    temperature
        As for `Annealing`. To even the loads of a large shop, it keeps to the lower part.
    """

    temperature: float | tuple[float, float] = (0.06, 0.3)

    def __post_init__(self) -> None:
        object.__setattr__(self, "temperature", interval("temperature", self.temperature, 1e-6))

    def supports(self, problem: IPPSProblem) -> bool:
        aims = scalarisation_of(problem)
        has_plans = len(aims.shop.choices) or aims.shop.has_options
        return bool(aims.compiled and aims.kinds.regular.any() and has_plans)

    def weight(self, problem: IPPSProblem) -> float:
        kinds = scalarisation_of(problem).kinds
        if _counts_loads(kinds):
            return 0.8 if kinds.loads.decide else 2.0
        return 0.5 if kinds.makespan_share or problem.encoding.flat.has_tool_limits else 0.03

    def work(self, problem: IPPSProblem) -> float:
        shop = problem.encoding.flat
        return 1e-9 * (110 + 0.8 * len(shop.jobs) + 2 * len(shop.machines))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        rng, kinds, goal = solution.rng, solution.kinds, solution.state.goal
        aimed, spent, counts_loads = goal["target"].copy(), 0.0, _counts_loads(kinds)
        share, tries = (0.3, 3) if counts_loads else (rng.uniform(0.08, 0.35), 1)
        if kinds.only_makespan and np.isfinite(goal["lower_bound"]).all():
            goal["target"] = rng.uniform(goal["lower_bound"], goal["target"])
        is_fine = _evens_finely(solution.scalarisation)
        low, high = np.multiply(self.temperature, (1, 0.45) if is_fine else 1)
        temperatures, coolings = (low, max(low, high)), (1.3, 3) if is_fine else (1.5, 6)
        # Little is spent on sequencing a plan that the front would beat even without any wait.
        for _ in range(tries):
            hot, spent = log_uniform(rng, *temperatures), spent + share
            cold, stretch = hot / log_uniform(rng, *coolings), 1 + log_uniform(rng, 0.003, 0.33)
            weight = log_uniform(rng, *((0.001, 0.05) if counts_loads else (0.03, 0.5)))
            if self._balance(solution, budget.part(share), hot, cold, stretch, weight):
                break
        goal["target"] = aimed
        if rng.random() < 0.6:
            _dispatch(solution)
        if kinds.makespan_share:
            TabuSearch()._sequence(solution, budget.part(1 - spent), not kinds.only_makespan)
        else:
            anneal(solution, budget.part(1 - spent), 0.1, 0.01)

    def _balance(
        self,
        solution: Solution,
        part: Allowance,
        hot: float,
        cold: float,
        stretch: float,
        weight: float,
    ) -> bool:
        """Anneal the plan, and tell whether it could add to the front."""
        aims, moves = solution.scalarisation, part.steps(self.work(solution.problem))
        solution._run(
            balance_loads, moves, hot, cold, stretch, weight / aims.relaxation.typical_span
        )
        least = solution.state.goal["value"][: len(aims.units)]
        return not (solution._front <= least + 1e-9 * aims.units).all(axis=1).any()

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        own = solution._unit(balance_loads, 0, 0.0, 0.0, 0.0, 0.0)
        return [*_sequencing_units(solution, is_least), own]


def pack(
    solution: Solution,
    allowance: Allowance,
    packing: Packing,
    cap: float,
    to_beat: float,
    unit: float,
) -> float:
    """Look for cheaper options under a cap on the loads; return their highest, or infinity."""
    limits = (
        float(cap) * (1 + 1e-12),
        float(to_beat),
        solution.scalarisation.relaxation.typical_span,
    )
    moves = allowance.steps(_EJECTION_WORK)
    return float(solution._run(pack_loads, packing, *limits, float(unit), moves))


@dataclass(frozen=True)
class LoadPacking(Search):
    """Below each step of the front in its cap on the loads, look for a cheaper plan.

    That is a generalised assignment problem, which it solves by ejection chains. It applies where
    the makespan or the highest load meets a sum over the options.
    """

    def supports(self, problem: IPPSProblem) -> bool:
        return bool(scalarisation_of(problem).kinds.loads.priced)

    def weight(self, problem: IPPSProblem) -> float:
        return 12.0 if scalarisation_of(problem).kinds.loads.decide else 3.0

    def work(self, problem: IPPSProblem) -> float:
        return _EJECTION_WORK

    def improve(self, solution: Solution, budget: Allowance) -> None:
        rng = solution.rng
        aims = solution.scalarisation
        shop = solution.shop
        loads = solution.kinds.loads
        k, step = rng.choice(loads.priced), shop.time_step or aims.steps[loads.cap]
        prices, fixed = aims.criteria.prices(aims.compiled[k])
        packing = new_packing(shop, prices, aims.least_steps[k])
        work = min(budget.work / 3, _PACKING_WORK * len(shop.operations))
        each, left = Allowance(work, budget.evaluations / 6), budget.work
        enough, caps = solution.evaluations + budget.evaluations / 2, list[float]()
        while left > 0 and solution.evaluations < enough and not solution.stop[0]:
            front = solution._front[:, [loads.cap, k]]
            caps = caps or list(rng.permutation(front[nondominated(front), 0] - step))
            if not caps:
                break
            cap = caps.pop()
            to_beat = front[front[:, 0] <= cap, 1].min(initial=np.inf) - fixed
            unit = aims.units[k] * log_uniform(rng, 0.3, 3)
            highest = pack(solution, each, packing, cap, to_beat, unit)
            left -= solution.state.state["work"][0] / 1e9 + 1e-4
            if highest < np.inf:
                _dispatch(solution)
                if solution.kinds.makespan_share:
                    shorten(solution, each.part(0.5), 0.5, True, 8, any(loads.held), highest)
                offer(solution)
                caps.append(highest - step)
                left -= each.work / 2 + 3e-4

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        packing = new_packing(solution.shop, solution.shop.options["time"], 1.0)
        own = solution._unit(pack_loads, packing, 0.0, 0.0, 0.0, 0.0, 0)
        return [*_sequencing_units(solution, is_least), own]


@dataclass(frozen=True)
class Repacking(LoadPacking):
    """Sequence other options with the same loads, to which no single moves lead.

    It applies to the makespan against the total and the highest load, where routes are fixed.

    Parameters
    ----------
    rounds
        How many assignments one search tries.
    """

    rounds: int = 2

    def __post_init__(self) -> None:
        count("rounds", self.rounds)

    def supports(self, problem: IPPSProblem) -> bool:
        return scalarisation_of(problem).kinds.loads.all_three

    def weight(self, problem: IPPSProblem) -> float:
        return 8.0

    def improve(self, solution: Solution, budget: Allowance) -> None:
        rng, aims, shop = solution.rng, solution.scalarisation, solution.shop
        step = shop.time_step or aims.steps[aims.kinds.loads.cap]
        packing = new_packing(shop, shop.options["time"], step)
        workload, highest = load_limits(solution)
        to_beat = workload - shop.machines["load"].sum() + packing.step
        rounds = int(min(self.rounds, budget.evaluations / 4))  # timing takes two in each
        each = budget.less(rounds).part(1 / max(1, rounds))
        for _ in range(rounds):
            unit = aims.relaxation.typical_span * log_uniform(rng, 0.3, 3)
            pack(solution, each.part(0.15), packing, highest, to_beat, unit)
            shorten(solution, each.part(0.85), 0.5, True, int(log_uniform(rng, 4, 12)), True)
            offer(solution)


@dataclass(frozen=True)
class ToolRepair(Search):
    """Bring every child within the tool limits, by a search over which tools are mounted where."""

    is_repair: ClassVar[bool] = True

    def supports(self, problem: IPPSProblem) -> bool:
        return problem.encoding.flat.has_tool_limits and bool(scalarisation_of(problem).compiled)

    def work(self, problem: IPPSProblem) -> float:
        return seconds_a_step(problem.encoding.flat)

    def improve(self, solution: Solution, budget: Allowance) -> None:
        steps = Allowance(0.7 * budget.work, 0.5 * budget.evaluations).steps(
            self.work(solution.problem)
        )
        encoding, rng = solution.problem.encoding, solution.state.rng
        solution._count(
            repair_tools(encoding, solution.table, solution.x, steps, rng, solution.stop)
        )

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        return [repair_unit(solution.problem.encoding, solution.table, solution.x)]
