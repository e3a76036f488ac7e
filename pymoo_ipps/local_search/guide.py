"""What a search needs to know of a problem's objectives, and the goals that it can be given."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.state import GOAL
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.problems import IPPSProblem


class Guide:
    """The objectives that the kernels can compute, and their scales.

    Attributes
    ----------
    compiled
        Their places among the problem's objectives.
    units
        What one move typically changes each by. Costs and temperatures are in these units.
    steps
        The least change that counts as an improvement.
    """

    def __init__(self, problem: IPPSProblem) -> None:
        self.encoding, self.flat, self.columns = (
            problem.encoding,
            problem.encoding.flat,
            problem.columns,
        )
        self.compiled, self.relaxation = problem.columns.compiled, problem.columns.relaxation
        objectives = [problem.columns.objectives[k] for k in self.compiled]
        self.lower_bounds = problem.columns.lower_bounds[self.compiled]
        units, steps = np.reshape([problem.columns.scale(k) for k in self.compiled], (-1, 2)).T
        self.units = np.where(units > 0, units, 1.0)
        self.steps = np.maximum(steps, 0.02 * self.units)
        self.makespan_share = sum(one.follows_makespan for one in objectives) / max(
            1, len(objectives)
        )
        self.follows_makespan = self.makespan_share > 0
        self.has_loads = any(DependsOn.PLAN in one.depends_on for one in objectives)
        self.only_makespan = self.makespan_share == 1 and not self.has_loads
        self._relaxes = [DependsOn.STARTS not in one.depends_on for one in objectives]

    def __deepcopy__(self, memo: dict[int, object]) -> "Guide":
        return self  # it never changes, and save_history copies the algorithm every generation

    def goal(self, targets: Array, weights: Array, slopes: Array) -> Array:
        """A goal for the kernels. Weights and slopes are for each unit."""
        goal = np.zeros(len(self.compiled), GOAL)
        goal["relaxes"], goal["lower_bound"] = self._relaxes, self.lower_bounds
        goal["target"] = np.maximum(targets, self.lower_bounds)
        goal["weight"], goal["slope"] = weights / self.units, slopes / self.units
        return goal

    def goal_beyond(self, point: Array, direction: Array) -> Array:
        """Improve on a point, mostly in the objectives that the direction favours."""
        share = direction / direction.max(initial=1e-9)
        return self.goal(point - self.steps, share, 0.3 * share + 0.01)

    def goal_in_gap(self, front: Array, index: int, rng: np.random.Generator) -> Array:
        """Find a point between one of the front's and a neighbour."""
        point, ones = front[index], np.ones(front.shape[1])
        better = front < point
        if not better.any():
            return self.goal_beyond(point, ones)
        beside = front[better[:, rng.choice(np.flatnonzero(better.any(axis=0)))]]
        scale = np.maximum(np.ptp(front, axis=0), self.steps)
        neighbour = beside[(np.abs(beside - point) / scale).sum(axis=1).argmin()]
        slopes = 0.1 * 10 ** rng.uniform(-1, 0.3, len(point))
        return self.goal(np.maximum(point, neighbour) - self.steps, ones, slopes)

    def goal_at_end(self, point: Array, k: int, rng: np.random.Generator) -> Array:
        """Take the front's best in objective k further, or hold it and improve the others."""
        alone = np.arange(len(point)) == k
        if point[k] <= self.lower_bounds[k] or rng.random() < 0.25:
            targets = np.where(alone, point, point - self.steps)
            return self.goal(targets, np.where(alone, 3.0, 0.5), np.where(alone, 0.1, 0.5))
        return self.goal(point - self.steps, 0.7 * alone, np.where(alone, 0.3, 0.002))
