"""What a search needs to know of a problem's objectives, and the goals that it can be given."""

from dataclasses import replace

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.probing import probe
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
        self.encoding, self.flat, self.criteria = (
            problem.encoding,
            problem.encoding.flat,
            problem.criteria,
        )
        criteria, self.relaxation = self.criteria, self.criteria.relaxation
        places = criteria.compiled if problem.n_obj == len(criteria.objectives) else []
        self.compiled = [k for k in places if k < problem.n_obj]
        records, scales, n = criteria.records(), [], len(self.compiled)
        for k in places:
            if isinstance(criteria.given[k], str):
                scales.append(criteria.scale(k))
                continue
            found = probe(self.encoding, criteria, k)
            records[k] = replace(records[k], follows_makespan=found.follows_makespan)
            scales.append(found[:2])
        units, steps = np.reshape(scales, (-1, 2)).T
        units = np.where(units > 0, units, 1.0)
        self.units, self._constraint_units = units[:n], units[n:]
        self.steps = np.maximum(steps[:n], 0.02 * self.units)
        self.lower_bounds = criteria.lower_bounds[self.compiled]
        own = [records[k] for k in places]
        self.makespan_share = sum(one.follows_makespan for one in own) / max(1, len(own))
        self.follows_makespan = self.makespan_share > 0
        # Of a user's function it is not known that it rises with the ends.
        self._relaxes = [
            DependsOn.STARTS not in one.depends_on
            if isinstance(criteria.given[k], str)
            else one.depends_on == DependsOn.PLAN
            for k, one in zip(places, own)
        ]
        self.has_loads = any(
            relaxes and DependsOn.PLAN in one.depends_on for one, relaxes in zip(own, self._relaxes)
        )
        self.only_makespan = self.makespan_share == 1 and all(
            DependsOn.PLAN not in one.depends_on for one in own
        )
        self.judges_plans = any(self._relaxes)

    def __deepcopy__(self, memo: dict[int, object]) -> "Guide":
        return self  # it never changes, and save_history copies the algorithm every generation

    def goal(self, targets: Array, weights: Array, slopes: Array) -> Array:
        """A goal for the kernels. Weights and slopes are for each unit."""
        goal, n = np.zeros(len(self._relaxes), GOAL), len(self.compiled)
        goal["relaxes"], goal["lower_bound"] = self._relaxes, -np.inf
        goal["weight"] = np.r_[weights / self.units, 1 / self._constraint_units]
        own, targets = goal[:n], np.maximum(targets, self.lower_bounds)
        own["lower_bound"], own["slope"] = self.lower_bounds, slopes / self.units
        own["target"] = np.where(np.isfinite(targets), targets, 0)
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
