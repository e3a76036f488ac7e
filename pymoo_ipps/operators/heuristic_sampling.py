"""A first population built by rules."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.greedy_plans import reroute
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import by_priority_rule
from pymoo_ipps.operators.duplicates import fingerprints, show_problem
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.operators.preferences import Preferences, preferences_of
from pymoo_ipps.operators.sampling import with_start
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import probability
from pymoo_ipps.problems.meter import seconds_left

_WORK = 600_000  # about a second: operations in all rows, and 1,000 for each row itself
_EARLIEST_SHARE = 0.5  # of the rows take the options that end first, where loads say too little


class HeuristicSampling(Sampling):
    """Short routes, options that spare busy machines, and an order by a dispatching rule.

    Each row weighs time, cost, loads and transition differently, as far as the objectives count
    them. Its order is by most work left or by due dates. No row is evaluated or picked from others.

    Parameters
    ----------
    share_random
        The share of rows that are random. So are those that would repeat another, and all beyond
        about 500 in a small shop, 100 at 5,000 operations and 20 at 30,000.
    short_routes
        Take the branches of least work. Without it, they are random in all rows.
    """

    def __init__(self, share_random: float = 0.1, short_routes: bool = True) -> None:
        super().__init__()
        self.share_random = probability("share_random", share_random)
        self.short_routes = short_routes

    def _do(
        self,
        problem: IPPSProblem,
        n_samples: int,
        *args: Any,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Array:
        encoding = encoding_of(problem, self)
        show_problem(kwargs.get("algorithm"), problem)
        X, seen = encoding.random_rows(n_samples, random_state), set()
        most = _WORK // (len(encoding.operations) + 1000)
        # A start takes the first rows.
        for x in X[::-1][: min(most, round(n_samples * (1 - self.share_random)))]:
            built = self._built(preferences_of(problem), x, random_state)
            if (key := fingerprints(problem, built[None])[0]) not in seen:
                seen.add(key)
                x[:] = built
            if seconds_left(problem) <= 0:
                break
        return with_start(problem, X, random_state)

    def _built(self, preferences: Preferences, x: Array, rng: np.random.Generator) -> Array:
        flat, rule, x = preferences.encoding.flat, preferences.rule(1, rng), x.copy()
        weights, n, times = rule.weights[0], len(flat.operations), flat.options["time"]
        charges = weights["time"] * times + weights["price"] * rule.prices
        charges += weights["transition"] * preferences.typical_transition / 2
        charges *= 1 + 0.6 * rng.random() * rng.random(len(times))
        if weights["noise"] > times.mean():
            charges += weights["noise"] * rng.uniform(-0.5, 0.5, len(times))
        genes = slice(n, flat.first_own_gene if self.short_routes else 2 * n)
        x[genes] = cheapest_plan(flat, charges)[0][genes]
        if len(flat.own_genes):  # 0 is often a decoder's own choice
            x[flat.first_own_gene :] *= rng.random(len(flat.own_genes)) < rng.uniform(-0.5, 1.5)
        # In the second pass, each job sees the loads that the others really make.
        jobs = np.tile(rng.permutation(len(flat.jobs)), (1, 2))
        reroute(flat, scratch_timetable(flat), x[None], jobs, rule)
        picks = not flat.is_disjunctive and rng.random() < _EARLIEST_SHARE
        share, keeps_routes = preferences.makespan_share, preferences.minds_transition
        return by_priority_rule(preferences.encoding, x, share, rng, keeps_routes, picks)
