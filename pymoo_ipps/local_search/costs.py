"""What a solution costs under a goal."""

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times, append_places, clear
from pymoo_ipps.kernels.delays import delay
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.state import SearchState
from pymoo_ipps.objectives.scorecard import decoded_by_user, score

_DECODING_WORK = 0.8  # that of a user's decoder, in timings
_OVERSHOOT_SHARE = 0.5  # of an objective's weight, for each job or machine above its target


@routine
def cost_of(shop: FlatShop, table: Timetable, search: SearchState, is_timed: bool) -> float:
    """Put the objectives' values into the goal, and return their cost, tool limits apart."""
    total = excess = 0.0
    for k in range(len(search.goal)):
        goal, overshoot = search.goal[k], 0.0
        goal.value = goal.lower_bound
        if is_timed or goal.is_regular:
            goal.value, overshoot = score(shop, table, search.card, k, goal.target)
        elif goal.value == -np.inf:
            continue
        above = goal.value - goal.target
        if k < search.front_F.shape[1]:
            total += (
                goal.weight * (max(0.0, above) + _OVERSHOOT_SHARE * overshoot) + goal.slope * above
            )
        elif not above <= 0:
            excess += goal.weight * above
    search.state[0].excess = excess
    return total + excess


@routine
def delayed_cost(shop: FlatShop, table: Timetable, search: SearchState) -> float:
    """`cost_of` the sequence after the timing step, which any move can change from end to end."""
    own, state, hold = search.delayed, search.state[0], holds(shop, search.x)
    for op in range(len(shop.operations)):
        own.slots[op].option, own.performed[op] = table.slots[op].option, table.performed[op]
        own.not_before[op] = table.not_before[op]
    clear(shop, own)
    for at in range(state.length):
        own.sequence[at] = table.sequence[at]
    transition = append_places(shop, own, 0, state.length, hold)
    delay(shop, own, state.length, search.x[shop.pass_gene], hold)
    add_up_times(shop, own, transition)
    state.work += 2.2 * shop.timing_work * state.length
    return cost_of(shop, own, search, True)


@inline
def decoded_cost(shop: FlatShop, table: Timetable, search: SearchState) -> float:
    """`cost_of` the sequence as a user's decoder times it."""
    own, state = search.delayed, search.state[0]
    add_up_times(shop, own, decoded_by_user(shop, table, own, search.card, search.x, state.length))
    state.work += _DECODING_WORK * shop.timing_work * state.length
    return cost_of(shop, own, search, True)


@inline
def plan_cost(shop: FlatShop, search: SearchState, stretch: float) -> float:
    """The cost if nothing ever had to wait.

    With ``stretch`` 0 this is a lower bound on the cost of the timed solution, if every objective
    is regular or has a bound. Otherwise a machine is taken to need that many times its load.
    """
    search.plan.totals[0].stretch = stretch
    return cost_of(shop, search.plan, search, False)
