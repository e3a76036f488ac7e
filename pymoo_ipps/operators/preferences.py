"""What the greedy operators prefer in a problem. It follows from the kinds of its objectives."""

from weakref import WeakKeyDictionary

import numpy as np

from pymoo_ipps.kernels.greedy_plans import WEIGHTS, GreedyRule
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.objectives.criteria import Criteria
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.problems import IPPSProblem

_known: WeakKeyDictionary[Criteria, "Preferences"] = WeakKeyDictionary()
_BLIND_SHARE = 0.6


class Preferences:
    """Draws the greedy rule's weights, differently for each row, so that all trade-offs arise.

    Attributes
    ----------
    makespan_share
        The share of the objectives that follow the makespan. One of the user's counts half.
    last_job_share
        Likewise, among the objectives that depend on when jobs end.
    minds_transition
        Whether an objective may count transport and changes.
    """

    def __init__(self, problem: IPPSProblem) -> None:
        criteria, self.encoding = problem.criteria, problem.encoding
        records, is_own = criteria.records(), [callable(one) for one in criteria.given]
        self.makespan_share = float(
            np.mean(
                [one.follows_makespan or own / 2 for one, own in zip(records, is_own, strict=True)]
            )
        )
        by_ends = [one.follows_makespan for one in records if DependsOn.JOB_ENDS in one.depends_on]
        self.last_job_share = sum(by_ends) / len(by_ends) if by_ends else 0.5
        self.minds_transition = not self.encoding.flat.is_plain and any(
            DependsOn.ORDER in one.depends_on for one in records
        )
        self._has_unknown_aims = any(is_own) or problem._is_overridden()
        self._evens_loads = self._has_unknown_aims or any(
            DependsOn.PLAN in one.depends_on and not (one.sums_work or one.per_option)
            for one in records
        )
        self._typical_time = criteria.relaxation.typical_time or 1.0
        self.typical_transition = criteria.relaxation.typical_transition
        # Each sum over options, such as cost, on the scale of the times.
        values, times = criteria.option_values, self.encoding.flat.options["time"]
        spread = np.maximum(values.std(axis=1, keepdims=True), 1e-12)
        self._prices = values / spread * (times.std() or self._typical_time)

    def rule(self, rows: int, rng: np.random.Generator) -> GreedyRule:
        """The rule for so many rows."""

        def between(low: float, high: float) -> Array:  # powers of ten; the ranges are tuned
            return np.asarray(10 ** rng.uniform(low, high, rows))

        weights, time, n_sums = np.zeros(rows, WEIGHTS), self._typical_time, len(self._prices)
        weights["price"] = rng.random(rows) * (n_sums > 0)
        weights["time"], weights["violation"] = 1 - weights["price"], 3 * time
        weights["load"] = between(-2.2, 0) * between(0, self._evens_loads) / time
        if not self.encoding.flat.is_plain:
            weights["transition"] = between(-0.2, 1.7) if self.minds_transition else 1
        weights["noise"] = 0.25 * time * rng.random(rows)
        if self._has_unknown_aims:  # they may well favour what the rule avoids
            blind = rng.random(rows) < _BLIND_SHARE
            weights["noise"][blind] = (time * between(0, 2))[blind]
        return GreedyRule(weights, rng.dirichlet(np.ones(n_sums)) @ self._prices, rng_stream(rng))


def preferences_of(problem: IPPSProblem) -> Preferences:
    """A problem's preferences, which its copies share."""
    if problem.criteria not in _known:
        _known[problem.criteria] = Preferences(problem)
    return _known[problem.criteria]
