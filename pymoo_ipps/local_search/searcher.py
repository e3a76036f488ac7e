"""One solution under local search, within an allowance of work and evaluations."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.flat import new_timetable
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.local_search.all_rules.graph import new_resource_graph
from pymoo_ipps.local_search.all_rules.tabu_search import tabu_search as tabu_search_under_all_rules
from pymoo_ipps.local_search.annealing import Cooling, anneal
from pymoo_ipps.local_search.forest import Forest, new_forest
from pymoo_ipps.local_search.graph import new_graph
from pymoo_ipps.local_search.guide import Guide
from pymoo_ipps.local_search.job_rebuilding import Workbench, new_workbench
from pymoo_ipps.local_search.load_balancing import balance_loads
from pymoo_ipps.local_search.load_packing import Packing, pack_loads
from pymoo_ipps.local_search.move_mix import move_mix
from pymoo_ipps.local_search.state import new_search
from pymoo_ipps.local_search.tabu_search import tabu_search
from pymoo_ipps.local_search.tool_repair import repair_tools, seconds_a_step

_MOST_PENALTY = 30.0  # for a constraint that is broken by a typical move
_ANNEALING_WORK = 0.42e9, 0.7e9  # what it counts in a nominal second; and for sums of job ends
_MOST_FINDS = 1000
_GENES_FOR_FINDS = 4_000_000


class Allowance(NamedTuple):
    """How much a search may do.

    Work is in nominal seconds, from a fixed estimate of what each step costs. No clock is read, so
    the same allowance gives the same search on any machine.
    """

    work: float
    evaluations: float = math.inf

    def part(self, share: float) -> "Allowance":
        """That share of the allowance."""
        return Allowance(self.work * share, min(self.evaluations, 1e18) * share)


class Searcher:
    """Applies the search kernels, one after another, to a row of X.

    Parameters
    ----------
    front
        Known points; only finds that none of them matches are kept.
    stop
        A one-element flag that ends any kernel at once.
    """

    def __init__(
        self,
        guide: Guide,
        x: Array,
        goal: Array,
        rng: np.random.Generator,
        front: Array,
        stop: Array,
    ) -> None:
        self.guide, self.flat, self.rng = guide, guide.flat, rng
        room = len(front) + int(np.clip(_GENES_FOR_FINDS // len(x), 2, _MOST_FINDS))
        self.table = new_timetable(self.flat)
        card, k = guide.criteria.scorecard(), len(guide.compiled)
        self.search = search = new_search(self.flat, self.table, card, k, room, stop)
        search.x[:], search.goal[:], search.rng[:] = x, goal, rng_stream(rng)
        if len(goal) > k:  # some searches may cross what the constraints forbid, and some hardly
            search.goal["weight"][k:] *= _MOST_PENALTY ** rng.random()
        search.front_F[: len(front)], search.state["found"] = front, len(front)
        self.last = x  # where the latest annealing ended, which need not be its best
        search.front_row[:] = ~np.arange(room)

    @property
    def x(self) -> Array:
        """The solution as it stands."""
        return self.search.x

    @property
    def evaluations(self) -> int:
        """How many candidates have been evaluated."""
        return int(self.search.state["evaluations"][0])

    @property
    def front(self) -> Array:
        """The known points and its own finds, as far as no other beats them."""
        return self.search.front_F[: self.search.state["found"][0]]

    def finds(self) -> tuple[Array, Array]:
        """X and F of the new non-dominated solutions."""
        rows = self.search.front_row[: self.search.state["found"][0]]
        return self.search.front_X[rows[rows >= 0]], self.search.front_F[np.flatnonzero(rows >= 0)]

    def repair(self, allowance: Allowance) -> Allowance:
        """Bring the solution within the tool limits, on part of the allowance; return the rest."""
        if not self.flat.has_tool_limits:
            return allowance
        each, search = seconds_a_step(self.flat), self.search
        steps = int(min(0.7 * allowance.work / each, 0.5 * allowance.evaluations))
        used = repair_tools(self.guide.encoding, self.table, self.x, steps, search.rng, search.stop)
        search.state["evaluations"] += used
        return Allowance(allowance.work - used * each, allowance.evaluations - used)

    def anneal(
        self, allowance: Allowance, hot: float, cold: float, moves_jobs: bool = False
    ) -> None:
        """Anneal the whole schedule, perhaps by moves of whole jobs. It takes an evaluation."""
        work = allowance.work * _ANNEALING_WORK[bool(self.guide.sums_ends)]
        mix = move_mix(self.guide, self.search.goal, self._bench, moves_jobs)
        moves = max(0, int(min(work / 100, allowance.evaluations - 1, 1e15)))
        cooling = Cooling(float(hot), float(cold), moves, float(work))
        anneal(self.flat, self.table, self.search, self._forest, mix, cooling)
        self.guide.criteria.raise_failure(self.search.card)
        self.last, self.x[:] = self.x.copy(), self.search.best

    @cached_property
    def _forest(self) -> Forest:
        return new_forest(self.flat, self.table, self.search, self.guide.relaxation.typical_span)

    @cached_property
    def _bench(self) -> Workbench:
        return new_workbench(self.flat)

    def balance_loads(
        self, allowance: Allowance, hot: float, cold: float, stretch: float, work_weight: float
    ) -> bool:
        """Anneal the options and branches alone; tell whether the plan could add to the front."""
        each = 110 + 0.8 * len(self.flat.jobs) + 2 * len(self.flat.machines)
        moves = int(min(allowance.work * 1e9 / each, allowance.evaluations))
        weight = work_weight / self.guide.relaxation.typical_span
        balance_loads(self.flat, self.table, self.search, moves, hot, cold, stretch, weight)
        self.guide.criteria.raise_failure(self.search.card)
        known = self.front
        least = self.search.goal["value"][: known.shape[1]]
        return not (known <= least + 1e-9 * self.guide.units).all(axis=1).any()

    def pack_loads(
        self, allowance: Allowance, packing: Packing, cap: float, to_beat: float, unit: float
    ) -> float:
        """Look for cheaper options under a cap on the loads; return their highest, or infinity."""
        moves = int(min(allowance.work * 1e9 / 110, allowance.evaluations))
        limits = float(cap) * (1 + 1e-12), float(to_beat), self.guide.relaxation.typical_span
        return pack_loads(self.flat, self.table, self.search, packing, *limits, float(unit), moves)

    @property
    def load_limits(self) -> Array:
        """The solution's workload and highest load, as far as they are objectives."""
        flat, n = self.flat, len(self.flat.operations)
        options = flat.options[flat.operations["first_option"] + self.x[n : 2 * n]]
        times = options["time"] * self.guide.encoding.performed(self.x)
        loads = flat.machines["load"] + np.bincount(options["machine"], times, len(flat.machines))
        limits = np.where(self.guide.load_objectives, [loads.sum(), loads.max()], np.inf)
        return limits * (1 + 1e-12)

    def tabu_search(
        self,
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
        flat, n = self.flat, len(self.flat.operations)
        is_basic, self.x[self.guide.encoding.waits] = flat.is_basic and not flat.has_deadlines, 0
        graph: Any = new_graph(flat) if is_basic else new_resource_graph(flat)
        status, flexibility = graph.status, 1 if keeps_options else len(flat.options) / n
        status["work_weight"], status["keeps_options"] = work_weight, keeps_options
        status["reorders"] = self.guide.reorders
        status["most_work"], status["most_load"] = (
            self.load_limits if holds_loads else (np.inf, np.inf)
        )
        status["lower_bound"] = max(enough, self.guide.relaxation.makespan)
        status["most_evaluations"] = self.evaluations + np.floor(allowance.evaluations)
        each = 500 + (14 * n + 400 * flexibility if flat.is_plain else 35 * n + 1500 * flexibility)
        if not is_basic:
            each = (3000 + 30 * n + 700 * flexibility) * (3 if flat.has_calendars else 1)
        search: Any = tabu_search if is_basic else tabu_search_under_all_rules
        search(flat, self.table, self.search, graph, int(allowance.work * 1e9 / each), tenure)
        return float(status["best"][0])


def moves_each(guide: Guide, allowance: Allowance) -> float:
    """About how many moves of annealing an allowance pays for, for each operation."""
    n = guide.size if guide.sums_ends else max(1, len(guide.flat.operations))
    flat = guide.flat
    a_place = 4 if flat.is_plain else 7 if flat.is_basic else 30 if flat.has_calendars else 11
    each = 400 + a_place * n * (1 + 3 * flat.may_wait)
    return max(0.0, min(allowance.work * 1e9 / each, allowance.evaluations - 1)) / n
