"""Time a move while operations take the options that end first."""

from pymoo_ipps.kernels.appending import add_up_times, append
from pymoo_ipps.kernels.earliest_options import earliest_option
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.pools import best_of_pool
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import Array, addressable
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest, cost_with_accepted_ends, resume, rise
from pymoo_ipps.local_search.plan_edits import set_option
from pymoo_ipps.local_search.state import SearchState


@addressable
def time_picking(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, pools: Array, most: float
) -> int:
    """Like `time_move`; but it returns the place alone, inverted (~) if it has given up.

    The bound is now only an estimate, so it counts once the changes have had room to settle.
    """
    state, summary, hold = search.state[0], forest.summary[0], holds(shop, search.x)
    resume(shop, table, search, forest)
    settled = max(state.last + 2 * len(shop.resources), state.first + 16)
    added = risen = bound = 0.0
    for at in range(state.first, state.length):
        op = table.sequence[at]
        o = own = table.slots[op].option + 0
        if shop.operations[op].n_options > 1:
            if summary.first_pick <= at < summary.end_pick:
                o = earliest_option(shop, table, op, summary.work_weight)
                state.work += shop.timing_work * shop.operations[op].n_options
            elif len(pools) and pools[own] != NONE:
                o = best_of_pool(shop, table, pools, op)
                state.work += 10 + 2 * shop.operations[op].n_options
            if o != own:
                set_option(shop, table, search, o)
        lead, travel = append(shop, table, op, hold)
        added += lead + travel
        added -= forest.nodes[forest.order[at]].transition if at < summary.length else 0.0
        if most < 1e300:
            risen += rise(table, forest, op)
            if at == settled:
                bound = cost_with_accepted_ends(shop, search, forest, added)
            if at >= settled and bound + risen > most:
                state.work += shop.timing_work * (at - state.first)
                return ~(at + 1)
    for at in range(state.length, summary.length):
        added -= forest.nodes[forest.order[at]].transition
    add_up_times(shop, table, summary.transition + added)
    state.work += shop.timing_work * (state.length - state.first)
    return int(state.length)
