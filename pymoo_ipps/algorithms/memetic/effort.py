"""How much each of Memetic's searches may do."""

import math
from itertools import accumulate, count
from typing import Any

from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.termination import evaluation_limit, time_limit

# Searches start short, so that easy shops are done at once, and grow to a share of the budget.
FIRST_WORK = 0.001
_GROWTH = 1.5
_WORK_WITHOUT_A_BUDGET = 0.03
_MOST_WORK = 1.0
_GENERATIONS_IN_A_BUDGET = 25
_FEWEST_EVALUATIONS = 300
_LEAST_WORK_FOR_SUMS = 0.008


def allowance_for(
    termination: Any,
    generation: int,
    searches: int,
    operations: int,
    objectives: int,
    spare: float,
    is_disjunctive: bool = True,
) -> Allowance:
    """The allowance of each of a generation's searches, with ``spare`` evaluations among them."""
    seconds, evaluations = time_limit(termination), evaluation_limit(termination)
    generations = _GENERATIONS_IN_A_BUDGET
    if objectives > 2:  # the front has many more points to tend
        generations = 110
    elif objectives == 1 and operations > 280:  # a search needs longer to get anywhere
        generations = 16
    elif objectives == 1 and operations < 130 and not is_disjunctive:  # its searches settle early
        generations = 60
    in_all = searches * generations
    most = _MOST_WORK if evaluations < math.inf else _WORK_WITHOUT_A_BUDGET
    if seconds < math.inf:
        most = min(_MOST_WORK, seconds * min(thread_count(), searches) / in_all)
    grown = FIRST_WORK * max(1, operations / 300) * _GROWTH ** min(generation, 40)
    share = max(evaluations / in_all, _FEWEST_EVALUATIONS)
    return Allowance(min(most, grown), min(share, spare / searches))


def least_work_for_sums(termination: Any) -> float:
    """Against the clock, a shorter annealing of job ends would not pay for its preparation."""
    seconds = time_limit(termination)
    return min(_LEAST_WORK_FOR_SUMS, seconds / 30) if seconds < math.inf else 0.0


def whole_allowance(termination: Any, searches: int) -> Allowance:
    """What one of so many searches could do, side by side, in the whole budget."""
    seconds, evaluations = time_limit(termination), evaluation_limit(termination)
    if seconds < math.inf:
        return Allowance(seconds * min(1, thread_count() / searches), evaluations / searches)
    if evaluations < math.inf:
        return Allowance(math.inf, evaluations / searches)
    return Allowance(
        _WORK_WITHOUT_A_BUDGET * min(100, getattr(termination, "n_max_gen", None) or 100)
    )


def generations_in(work: float, searches: int, operations: int) -> int:
    """How many generations so much work pays for, where a number of them is the budget."""
    each = (allowance_for(None, k, searches, operations, 1, 0).work for k in count())
    return next(k for k, spent in enumerate(accumulate(each)) if searches * spent > work)
