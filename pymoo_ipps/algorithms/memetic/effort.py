"""How much each of Memetic's searches may do."""

import math
from typing import Any

from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.local_search.searcher import Allowance
from pymoo_ipps.local_search.termination import evaluation_limit, time_limit

# Searches start short, so that easy shops are done at once, and grow to a share of the budget.
FIRST_WORK = 0.001
_GROWTH = 1.5
_WORK_WITHOUT_A_BUDGET = 0.03
_MOST_WORK = 1.0
_GENERATIONS_IN_A_BUDGET = 25
_FEWEST_EVALUATIONS = 300


def allowance_for(
    termination: Any, generation: int, searches: int, operations: int, spare: float
) -> Allowance:
    """The allowance of each of a generation's searches, with ``spare`` evaluations among them."""
    seconds, evaluations = time_limit(termination), evaluation_limit(termination)
    in_all = searches * _GENERATIONS_IN_A_BUDGET
    most = _MOST_WORK if evaluations < math.inf else _WORK_WITHOUT_A_BUDGET
    if seconds < math.inf:
        most = min(_MOST_WORK, seconds * min(thread_count(), searches) / in_all)
    grown = FIRST_WORK * max(1, operations / 300) * _GROWTH ** min(generation, 40)
    share = max(evaluations / in_all, _FEWEST_EVALUATIONS)
    return Allowance(min(most, grown), min(share, spare / searches))
