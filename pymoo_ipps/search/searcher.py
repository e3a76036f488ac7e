"""One solution under local search, within an allowance of work and evaluations."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_ipps.kernels.chance import stream
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.kernels.search.annealing import anneal
from pymoo_ipps.kernels.search.graph import new_graph
from pymoo_ipps.kernels.search.loading import new_loading, repair_tools
from pymoo_ipps.kernels.search.planning import anneal_plan
from pymoo_ipps.kernels.search.reinsertion import ROUND
from pymoo_ipps.kernels.search.tabu import tabu_search
from pymoo_ipps.kernels.search.walk import new_walk
from pymoo_ipps.kernels.timetable import MAKESPAN, new_timetable
from pymoo_ipps.search.landscape import Landscape

_MOST_FINDS = 100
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
        landscape: Landscape,
        x: Array,
        goal: Array,
        rng: np.random.Generator,
        front: Array,
        stop: Array,
    ) -> None:
        self.landscape, self.flat, self.rng = landscape, landscape.flat, rng
        room = len(front) + int(np.clip(_GENES_FOR_FINDS // len(x), 2, _MOST_FINDS))
        self.table = new_timetable(self.flat)
        self.walk = walk = new_walk(self.flat, len(goal), room, stop)
        walk.x[:], walk.goal[:], walk.rng[:] = x, goal, stream(rng)
        walk.front_F[: len(front)], walk.state["found"] = front, len(front)
        walk.front_row[:] = ~np.arange(room)

    @property
    def x(self) -> Array:
        """The solution as it stands."""
        return self.walk.x

    @property
    def evaluations(self) -> int:
        """How many candidates have been priced."""
        return int(self.walk.state["evaluations"][0])

    def finds(self) -> tuple[Array, Array]:
        """X and F of the new non-dominated solutions."""
        rows = self.walk.front_row[: self.walk.state["found"][0]]
        return self.walk.front_X[rows[rows >= 0]], self.walk.front_F[np.flatnonzero(rows >= 0)]

    def repair(self, allowance: Allowance, performed: Array) -> Allowance:
        """Bring the solution within the tool limits, on part of the allowance; return the rest."""
        flat, n, before = self.flat, len(self.flat.operations), self.evaluations
        options = flat.operations["first_option"] + self.x[n : 2 * n]
        uses = np.bincount(flat.options["mount"][options[performed]] + 1, minlength=1)[1:]
        by_use = np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]
        each = 1e-9 * (1000 + 2 * n + len(flat.options) + 2 * len(flat.mounts))
        steps = int(min(0.7 * allowance.work / each, 0.5 * allowance.evaluations))
        repair_tools(flat, self.table, self.walk, new_loading(flat), by_use, steps)
        used = self.evaluations - before
        return Allowance(allowance.work - used * each, allowance.evaluations - used)

    def moves_in(self, allowance: Allowance) -> int:
        """How many moves of `anneal` an allowance pays for."""
        flat = self.flat
        each = 400 + (6 if flat.is_plain else 14) * len(flat.operations) + 10 * len(flat.jobs)
        return max(0, int(min(allowance.work * 1e9 / each, allowance.evaluations - 1)))

    def anneal(self, allowance: Allowance, hot: float, cold: float) -> None:
        """Anneal the whole schedule. It takes at least one evaluation."""
        anneal(self.flat, self.table, self.walk, self.moves_in(allowance), hot, cold)

    def anneal_plan(
        self, allowance: Allowance, hot: float, cold: float, stretch: float, work_price: float
    ) -> bool:
        """Anneal the options and branches alone; tell whether the plan could add to the front."""
        each = 110 + 0.8 * len(self.flat.jobs) + 2 * len(self.flat.machines)
        moves = int(min(allowance.work * 1e9 / each, allowance.evaluations))
        price = work_price / self.landscape.time_unit
        anneal_plan(self.flat, self.table, self.walk, moves, hot, cold, stretch, price)
        known = self.walk.front_F[: self.walk.state["found"][0]]
        return not (known <= self.walk.goal["relaxed"] * (1 + 1e-15) + 1e-9).all(axis=1).any()

    def tabu(
        self, allowance: Allowance, work_price: float, keeps_options: bool, tenure: int
    ) -> float:
        """Shorten the makespan along the critical path, and return it."""
        flat, now = self.flat, np.zeros(1, ROUND)
        now["work_price"], now["keeps_options"] = work_price, keeps_options
        n = len(flat.operations)
        flexibility = 1 if keeps_options else len(flat.options) / n
        each = (
            500 + (14 if flat.is_plain else 35) * n + (400 if flat.is_plain else 1500) * flexibility
        )
        floor = float(self.walk.goal["floor"][self.walk.goal["column"] == MAKESPAN][0])
        iterations = int(allowance.work * 1e9 / each)
        now["most_evaluations"] = self.evaluations + np.floor(allowance.evaluations)
        tabu_search(flat, self.table, self.walk, new_graph(flat), now, iterations, floor, tenure)
        return float(now["best"][0])
