"""The goal of one search: one cost for all objectives, in units of a typical move."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from pymoo_ipps.kernels.decoders.decoding import APPEND, INSERTION
from pymoo_ipps.kernels.pools import find_pools
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.probing import probe
from pymoo_ipps.local_search.state import GOAL
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.kinds import Kinds
from pymoo_ipps.objectives.machine_code import machine_code
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.encoding import Encoding

_SAMPLES, _MUCH_LATER = 4, 1.03
_in_use: WeakValueDictionary[tuple[int, ...], "Scalarisation"] = WeakValueDictionary()


class Goal(NamedTuple):
    """A target, a weight and a slope for each objective, as `state.GOAL` has them.

    Only finds that no ``known`` point matches are kept. Where the kernels do not know all
    objectives, `Solution.cost` adds them up at the ``rates``.
    """

    scalarisation: "Scalarisation"
    terms: Array
    known: Array | None = None
    rates: Array | None = None


class Scalarisation:
    """The objectives that the kernels can compute, their scales, and the goals made of them.

    Attributes
    ----------
    compiled
        Their places among the problem's objectives.
    units
        What one move typically changes each by. Costs and temperatures are in these units.
    steps, least_steps
        The least change that is worth aiming at, and the least that counts at all.
    trials
        The evaluations that it took to learn this of the user's functions.
    """

    def __init__(self, encoding: Encoding, criteria: Criteria) -> None:
        self.encoding, self.shop, self.criteria = encoding, encoding.flat, criteria
        self.relaxation = criteria.relaxation
        self.compiled = [k for k in criteria.compiled if k < len(criteria.objectives)]
        self._probes = probes = {k: probe(encoding, criteria, k) for k in criteria.users}
        self.trials = sum(found.evaluations for found in probes.values())
        scales = [probes[k][:2] if k in probes else criteria.scale(k) for k in criteria.compiled]
        (units, steps), n = np.reshape(scales, (-1, 2)).T, len(self.compiled)
        self._all_units = np.where(units > 0, units, 1.0)
        self.units = self._all_units[:n]
        self.least_steps = np.maximum(steps[:n], 1e-6 * self.units)
        self.steps = np.maximum(steps[:n], 0.02 * self.units)
        self._first_sum = np.isin(np.arange(n), self.kinds.sums_of_ends[:1])

    @cached_property
    def kinds(self) -> Kinds:
        """The kind of each, with what probing has shown."""
        records = self.criteria.records()
        for k, found in self._probes.items():
            records[k] = replace(records[k], follows_makespan=found.follows_makespan)
        return Kinds([records[k] for k in self.criteria.compiled], len(self.compiled), self.shop)

    @cached_property
    def lower_bounds(self) -> Array:
        """For each, a value that no schedule beats."""
        return self.criteria.lower_bounds[self.compiled]

    @cached_property
    def pools(self) -> Array:
        """As `find_pools` gives them; none for a user's decoder, which may tell any two apart."""
        found = find_pools(self.shop, self.criteria.option_values)
        return found if self.encoding.searched == APPEND else found[:0]

    @cached_property
    def decoder_differs(self) -> bool:
        """Whether a user's decoder ends good orders much later than append does."""
        encoding = self.encoding
        if encoding.searched == APPEND:
            return False
        X = encoding.arrange(encoding.random_rows(_SAMPLES, np.random.default_rng(0)), INSERTION, 0)
        own, plain = (
            (encoding.times(X, decoder, 0)[1] * encoding.performed(X)).max(axis=1).sum()
            for decoder in (encoding.searched, APPEND)
        )
        return bool(own > _MUCH_LATER * plain)

    def __getstate__(self) -> dict[str, Any]:
        return {name: one for name, one in vars(self).items() if name != "kinds"}  # has lambdas

    def __deepcopy__(self, memo: dict[int, object]) -> "Scalarisation":
        return self  # it never changes, and save_history copies the algorithm every generation

    def goal(self, targets: Array, weights: Array, slopes: Array) -> Goal:
        """Weights count above the targets, and slopes everywhere. Both are for each unit."""
        terms, n = np.zeros(len(self._all_units), GOAL), len(self.compiled)
        terms["is_regular"], terms["lower_bound"] = self.kinds.regular, -np.inf
        terms["weight"] = np.r_[weights / self.units, 1 / self._all_units[n:]]
        own, targets = terms[:n], np.maximum(targets, self.lower_bounds)
        own["lower_bound"], own["slope"] = self.lower_bounds, slopes / self.units
        own["target"] = np.where(np.isfinite(targets), targets, 0)
        return Goal(self, terms)

    def rates_against_sum(self, rates: Array) -> Array:
        """The rates, with 1 for the first sum of job ends."""
        return np.where(self._first_sum, 1.0, rates)

    def goal_at_rates(self, rates: Array, limits: Array | None = None, firmness: float = 0) -> Goal:
        """Trade a sum of job ends against the others, which perhaps cost more beyond limits."""
        rates = np.clip(rates / rates[self._first_sum], 1e-3, 100)
        # Temperatures suit the sum, and must be higher where the others weigh much more.
        rates /= np.sqrt(1 + rates[~self._first_sum].sum() / 3)
        firm = firmness * ~self._first_sum
        limits = self.lower_bounds if limits is None else limits
        return self.goal(limits, 3 * firm * rates, (1 - firm) * rates)

    def goal_along(self, front: Array, index: int, rng: np.random.Generator) -> Goal:
        """Improve the front near a point, at the rates at which it trades there."""
        point, scale = front[index], np.maximum(np.ptp(front, axis=0), self.steps)
        nearest = (
            (np.abs(front - point) / scale).sum(axis=1).argsort(kind="stable")[: rng.integers(2, 8)]
        )
        rates = self.units / np.maximum(np.ptp(front[nearest], axis=0), self.steps)
        is_best = point == front.min(axis=0)
        rates *= 10 ** (is_best * rng.uniform(0, 1.3, len(point)))
        if is_best[self._first_sum].any() and rng.random() < 0.7:
            return self.goal_at_rates(rates * np.where(self._first_sum, 5, 1))
        limits = point - self.steps * (rng.random() < 0.3)
        return self.goal_at_rates(rates, limits, min(1.0, max(0.0, rng.uniform(-0.5, 1.3))))

    def goal_beyond(self, point: Array, direction: Array) -> Goal:
        """Improve on a point, mostly in the objectives that the direction favours."""
        share = direction / direction.max(initial=1e-9)
        return self.goal(point - self.steps, share, 0.3 * share + 0.01)

    def goal_in_gap(self, front: Array, index: int, rng: np.random.Generator) -> Goal:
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

    def goal_at_end(self, point: Array, k: int, rng: np.random.Generator) -> Goal:
        """Take the front's best in objective k further, or hold it and improve the others."""
        alone = np.arange(len(point)) == k
        if point[k] <= self.lower_bounds[k] or rng.random() < 0.25:
            targets = np.where(alone, point, point - self.steps)
            return self.goal(targets, np.where(alone, 3.0, 0.5), np.where(alone, 0.1, 0.5))
        return self.goal(point - self.steps, 0.7 * alone, np.where(alone, 0.3, 0.002))


def scalarisation_of(problem: IPPSProblem) -> Scalarisation:
    """A problem's. If a subclass has changed the columns of F, no kernel can go by them."""
    fits = problem.n_obj == len(problem.criteria.objectives)
    criteria = problem.criteria if fits else problem.encoding.no_criteria
    # A user's function has new code once its tables have changed.
    codes = (machine_code(criteria.given[k]) for k in criteria.users)
    key = tuple(map(id, (problem.encoding, criteria, *codes)))
    return _in_use.get(key) or _in_use.setdefault(key, Scalarisation(problem.encoding, criteria))
