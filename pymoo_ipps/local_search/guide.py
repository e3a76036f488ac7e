"""What a search needs to know of a problem's objectives, and the goals that it can be given."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.probing import probe
from pymoo_ipps.local_search.state import GOAL
from pymoo_ipps.objectives.criteria import Criteria, record_of
from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.encoding import Encoding


def _depend(objectives: list[Objective], flag: DependsOn) -> Array:
    return np.array([flag in one.depends_on for one in objectives], bool)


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
    trials
        The evaluations that it took to learn this of the user's functions.
    makespan
        Which of them follows the makespan; None if none does, or only a constraint.
    prunes
        Whether a plan's cost without waiting is a lower bound on its schedule's.
    has_slopes, sums_ends
        Whether critical paths explain the cost, and whether those of many jobs do.
    packs_loads, priced, cap
        Whether some objectives are sums over the options while one caps the loads, and which.
    can_hold_loads, load_objectives
        Whether only the workload and the highest load stand beside the makespan, and which do.
    repacks
        Whether all three are objectives, and the routes are fixed.
    """

    def __init__(self, encoding: Encoding, criteria: Criteria) -> None:
        self.encoding, self.flat, self.criteria = encoding, encoding.flat, criteria
        self.compiled = [k for k in criteria.compiled if k < len(criteria.objectives)]
        self.relaxation = criteria.relaxation
        self.lower_bounds = criteria.lower_bounds[self.compiled]
        own = self._learn_of_scales()
        self._learn_of_times(own)
        self._learn_of_loads(own)

    def _learn_of_scales(self) -> list[Objective]:
        """Return the records of the objectives and constraints, with what probing has shown."""
        criteria, own, scales, self._relaxes = self.criteria, [], [], []
        self.trials = 0
        for k in criteria.compiled:
            one = record_of(criteria.given[k], criteria.work.instance)
            is_built_in = isinstance(criteria.given[k], str)
            found = None if is_built_in else probe(self.encoding, criteria, k)
            own.append(replace(one, follows_makespan=found.follows_makespan) if found else one)
            self.trials += found.evaluations if found else 0
            scales.append(found[:2] if found else criteria.scale(k))
            # Of a user's function it is not known that it rises with the ends.
            is_regular = is_built_in and (
                DependsOn.STARTS not in one.depends_on or bool(one.per_option)
            )
            self._relaxes.append(is_regular or one.depends_on == DependsOn.PLAN)
        (units, steps), n = np.reshape(scales, (-1, 2)).T, len(self.compiled)
        self._all_units = np.where(units > 0, units, 1.0)
        self.units = self._all_units[:n]
        self.least_steps = np.maximum(steps[:n], 1e-6 * self.units)
        self.steps = np.maximum(steps[:n], 0.02 * self.units)
        self.judges_plans = any(self._relaxes)
        self.prunes = bool(
            (np.isfinite(self.lower_bounds) | np.array(self._relaxes[:n], bool)).all()
        )
        return own

    def _learn_of_times(self, own: list[Objective]) -> None:
        by_ends, by_starts = _depend(own, DependsOn.JOB_ENDS), _depend(own, DependsOn.STARTS)
        by_starts |= self.flat.may_wait
        by_makespan, n = np.array([one.follows_makespan for one in own], bool), len(self.compiled)
        self.makespan = next(iter(np.flatnonzero(by_makespan[:n])), None)
        # The tabu search keeps deadlines by itself.
        self.makespan_share = by_makespan.sum() / max(1, len(own) - self.flat.has_deadlines)
        self.follows_makespan = self.makespan_share > 0
        self.only_makespan = self.makespan_share == 1 and not _depend(own, DependsOn.PLAN).any()
        self.has_slopes = bool(by_ends.any() and not by_starts.any())
        sums = (by_ends & ~by_makespan)[:n]
        self.sums_ends = self.has_slopes and sums.any()
        self._is_first_sum = sums & (sums.cumsum() == 1)
        self.minds_due_dates = self.criteria.work.instance.has_due_dates and any(
            one.data or one.needs or not one.kernels for one, is_sum in zip(own, sums) if is_sum
        )
        self.counts_transition = bool(_depend(own, DependsOn.ORDER).any() and not by_starts.any())
        self.ignores_time = not (by_ends | by_starts)[:n].any()

    def _learn_of_loads(self, own: list[Objective]) -> None:
        by_plan = _depend(own, DependsOn.PLAN)
        self.has_loads = (np.array(self._relaxes, bool) & by_plan).any()
        flat, objectives = self.flat, list(enumerate(own[: len(self.compiled)]))
        caps = [k for k, one in objectives if one.caps_loads]
        # An objective of the loads alone is a closer cap on them than the makespan is.
        self.cap = max(caps, key=lambda k: by_plan[k], default=0)
        self.priced = [k for k, one in objectives if one.sums_work or one.per_option]
        is_free = len(flat.options) > len(flat.operations) and not flat.has_tool_limits
        is_free &= not (len(flat.unlimited) or flat.may_wait)
        self.packs_loads = bool(caps and self.priced and is_free)
        others = [one for one in own if not one.follows_makespan]
        self.load_objectives = [any(o.sums_work for o in others), any(o.caps_loads for o in others)]
        self.can_hold_loads = 0 < len(others) == sum(self.load_objectives) and not len(
            flat.unlimited
        )
        holds_both = self.can_hold_loads and all(self.load_objectives) and self.packs_loads
        self.repacks = holds_both and self.makespan is not None and not len(flat.choices)

    def __deepcopy__(self, memo: dict[int, object]) -> "Guide":
        return self  # it never changes, and save_history copies the algorithm every generation

    def goal(self, targets: Array, weights: Array, slopes: Array) -> Array:
        """A goal for the kernels. Weights and slopes are for each unit."""
        goal, n = np.zeros(len(self._relaxes), GOAL), len(self.compiled)
        goal["relaxes"], goal["lower_bound"] = self._relaxes, -np.inf
        goal["weight"] = np.r_[weights / self.units, 1 / self._all_units[n:]]
        own, targets = goal[:n], np.maximum(targets, self.lower_bounds)
        own["lower_bound"], own["slope"] = self.lower_bounds, slopes / self.units
        own["target"] = np.where(np.isfinite(targets), targets, 0)
        return goal

    @cached_property
    def size(self) -> int:
        """About how many operations a plan performs."""
        x, _ = cheapest_plan(self.flat, self.flat.options["time"])
        return max(1, int(self.encoding.performed(x).sum()))

    @cached_property
    def reorders(self) -> bool:
        """Whether any job's operations can change their order."""
        flat, jobs = self.flat, self.flat.operations["job"].tolist()
        order, direct = flat.topological.tolist(), set(map(tuple, flat.edges.tolist()))
        return any(jobs[a] == jobs[b] and (a, b) not in direct for a, b in pairwise(order))

    @cached_property
    def has_transitions(self) -> bool:
        """Whether it can matter which options follow one another in a job."""
        flat = self.flat
        return (
            not flat.is_plain if flat.is_basic else flat.has_changes or bool(flat.transport.any())
        )

    @property
    def suits_tabu_search(self) -> bool:
        """Whether only the makespan counts, and the tabu search has every move but a new route."""
        flat = self.flat
        has_the_moves = flat.is_plain if flat.is_basic else not (self.reorders or flat.has_downtime)
        return bool(self.only_makespan and has_the_moves)

    @property
    def moves_jobs(self) -> bool:
        """Whether all routes are fixed, so that the order of whole jobs decides a sum of ends.

        With workers, moves of whole jobs find too few gaps.
        """
        return not (len(self.flat.choices) or self.reorders or self.flat.has_workers)

    def rates_against_sum(self, rates: Array) -> Array:
        """The rates, with 1 for the first sum of job ends."""
        return np.where(self._is_first_sum, 1.0, rates)

    def goal_at_rates(
        self, rates: Array, limits: Array | None = None, firmness: float = 0
    ) -> Array:
        """Trade a sum of job ends against the others, which perhaps cost more beyond limits."""
        rates = np.clip(rates / rates[self._is_first_sum], 1e-3, 100)
        # Temperatures suit the sum, and must be higher where the others weigh much more.
        rates /= np.sqrt(1 + rates[~self._is_first_sum].sum() / 3)
        firm = firmness * ~self._is_first_sum
        limits = self.lower_bounds if limits is None else limits
        return self.goal(limits, 3 * firm * rates, (1 - firm) * rates)

    def goal_along(self, front: Array, index: int, rng: np.random.Generator) -> Array:
        """Improve the front near a point, at the rates at which it trades there."""
        point, scale = front[index], np.maximum(np.ptp(front, axis=0), self.steps)
        nearest = (
            (np.abs(front - point) / scale).sum(axis=1).argsort(kind="stable")[: rng.integers(2, 8)]
        )
        rates = self.units / np.maximum(np.ptp(front[nearest], axis=0), self.steps)
        is_best = point == front.min(axis=0)
        rates *= 10 ** (is_best * rng.uniform(0, 1.3, len(point)))
        if is_best[self._is_first_sum].any() and rng.random() < 0.7:
            return self.goal_at_rates(rates * np.where(self._is_first_sum, 5, 1))
        limits = point - self.steps * (rng.random() < 0.3)
        return self.goal_at_rates(rates, limits, min(1.0, max(0.0, rng.uniform(-0.5, 1.3))))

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


def guide_for(problem: IPPSProblem) -> Guide:
    """A problem's guide. If a subclass has changed the columns of F, no search can go by them."""
    fits = problem.n_obj == len(problem.criteria.objectives)
    return Guide(problem.encoding, problem.criteria if fits else problem.encoding.no_criteria)
