"""What a solution costs under a goal."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.state import Search
from pymoo_ipps.objectives.scorecard import score

_CROWD_SHARE = 0.5  # of an objective's weight, for each job or machine above its target


@routine
def cost_of(shop: FlatShop, table: Timetable, search: Search, is_timed: bool) -> float:
    """Put the objectives' values into the goal, and return their cost, tool limits apart."""
    total = excess = 0.0
    for k in range(len(search.goal)):
        goal, crowd = search.goal[k], 0.0
        goal.value = goal.lower_bound
        if is_timed or goal.relaxes:
            goal.value, crowd = score(shop, table, search.card, k, goal.target)
        elif goal.value == -np.inf:
            continue
        above = goal.value - goal.target
        if k < search.front_F.shape[1]:
            total += goal.weight * (max(0.0, above) + _CROWD_SHARE * crowd) + goal.slope * above
        elif not above <= 0:
            excess += goal.weight * above
    search.state[0].excess = excess
    return total + excess


@inline
def plan_cost(shop: FlatShop, search: Search, stretch: float) -> float:
    """The cost if nothing ever had to wait.

    With ``stretch`` 0 this is a lower bound on the cost of the timed solution, if every objective
    relaxes or has a bound. Otherwise a machine is taken to need that many times its load.
    """
    search.plan.totals[0].stretch = stretch
    return cost_of(shop, search.plan, search, False)
