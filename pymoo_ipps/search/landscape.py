"""What a search needs to know of a problem's objectives, and the goals that it can be given."""

import numpy as np

from pymoo_ipps.kernels.flat import NONE
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.kernels.search.walk import GOAL
from pymoo_ipps.kernels.timetable import (
    BALANCE,
    LOAD_DEVIATION,
    MACHINE_CHANGES,
    MAKESPAN,
    MAKESPAN_PLUS_DEVIATION,
    MAX_WORKLOAD,
    TARDY_JOBS,
    TOTAL_COST,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    TRANSITION_TIME,
)
from pymoo_ipps.problems import IPPSProblem

_DECIDED_BY_THE_PLAN = (
    BALANCE,
    LOAD_DEVIATION,
    MAKESPAN_PLUS_DEVIATION,
    TOTAL_WORKLOAD,
    MAX_WORKLOAD,
    TOTAL_COST,
)


class Landscape:
    """The objectives that the kernels can compute, and their scales.

    Attributes
    ----------
    compiled
        Their places among the problem's objectives.
    floors
        Their lower bounds.
    units
        What one move typically changes each by. Costs and temperatures are in these units.
    steps
        The least change that counts as an improvement.
    """

    def __init__(self, problem: IPPSProblem) -> None:
        self.flat = flat = problem.encoding.flat
        self.compiled = np.flatnonzero(problem.columns != NONE)
        self.columns = problem.columns[self.compiled]
        self.floors = problem.lower_bounds[self.compiled]
        options = flat.options[flat.options["operation"] != NONE]
        shortest = np.minimum.reduceat(options["time"], flat.operations["first_option"])
        transition = flat.tool_change + flat.setup_change + flat.job_change.mean()
        transition += flat.transport.mean()
        self.time_unit = float(shortest.mean() + 0.5 * transition) or 1.0
        special = {
            TRANSITION_TIME: transition,
            TOTAL_TARDINESS: self.time_unit * flat.jobs["weight"].mean(),
            BALANCE: 0.5 * shortest.mean(),
            LOAD_DEVIATION: shortest.mean(),
            TOTAL_COST: options["cost"].std(),
            TARDY_JOBS: 1.0,
            MACHINE_CHANGES: 1.0,
        }
        self.units = np.array([special.get(c, self.time_unit) or 1.0 for c in self.columns])
        off_the_grid = [BALANCE, LOAD_DEVIATION, MAKESPAN_PLUS_DEVIATION, TOTAL_COST]
        self.steps = np.maximum(flat.time_step, 0.02 * self.units)
        self.steps = np.where(np.isin(self.columns, off_the_grid), 0.02 * self.units, self.steps)
        self.steps[np.isin(self.columns, [TARDY_JOBS, MACHINE_CHANGES])] = 1
        self.has_makespan = MAKESPAN in self.columns
        self.has_loads = bool(np.isin(self.columns, _DECIDED_BY_THE_PLAN).any())

    def __deepcopy__(self, memo: dict[int, object]) -> "Landscape":
        return self  # it never changes, and save_history copies the algorithm every generation

    def goal(self, targets: Array, weights: Array, slopes: Array) -> Array:
        """A goal for the kernels. Weights and slopes are for each unit."""
        goal = np.zeros(len(self.columns), GOAL)
        goal["column"], goal["floor"] = self.columns, self.floors
        goal["target"] = np.maximum(targets, self.floors)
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
        if point[k] <= self.floors[k] or rng.random() < 0.25:
            targets = np.where(alone, point, point - self.steps)
            return self.goal(targets, np.where(alone, 3.0, 0.5), np.where(alone, 0.1, 0.5))
        return self.goal(point - self.steps, 0.7 * alone, np.where(alone, 0.3, 0.002))
