"""Annealing on options and branches alone. Loads need no decoding, so a move takes nanoseconds."""

import math

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.costs import plan_cost
from pymoo_ipps.local_search.plan_edits import (
    another_option,
    give_way,
    load_plan,
    set_option,
    switch_branch,
    undo,
)
from pymoo_ipps.local_search.state import SearchState
from pymoo_ipps.local_search.tool_moves import make_room, unmount


@kernel
def balance_loads(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    moves: int,
    hot: float,
    cold: float,
    stretch: float,
    work_weight: float,
) -> None:
    """Leave in ``search.x`` the best plan found: first by tool limits, then by `plan_cost`.

    ``work_weight`` is charged for each unit of processing time, as a stand-in for waiting. The goal
    is left with that plan's relaxed values.
    """
    state, n = search.state[0], len(shop.operations)
    load_plan(shop, table, search)
    cost = _cost(shop, search, stretch, work_weight)
    least, fewest, unsaved = cost, state.violation, True
    temperature, cooling = hot, (cold / hot) ** (64 / max(64, moves))
    penalty = 4 * hot
    for move in range(moves):
        if move % 64 == 63:
            if search.stop[0]:
                break
            temperature *= cooling
            # The penalty for a broken limit rises until the plan is feasible, then eases off.
            penalty = min(1e9, penalty * 1.02) if state.violation else max(hot, penalty * 0.98)
        violation, scatter = state.violation, state.scatter
        if not _edit(shop, table, search):
            continue
        state.evaluations += 1
        trial = _cost(shop, search, stretch, work_weight)
        rise = trial - cost + penalty * (state.violation - violation)
        if fewest > 0:
            rise += 0.5 * penalty * (state.scatter - scatter)
        if rise > 0 and (
            rise > 20 * temperature or uniform(search.rng) > math.exp(-rise / temperature)
        ):
            undo(shop, table, search)
            continue
        if state.violation < fewest or (state.violation == fewest and trial <= least):
            least, fewest, unsaved = trial, state.violation, True
        elif unsaved:  # the best is copied only as the search leaves it
            for gene in range(n, len(search.x)):
                search.best[gene] = search.x[gene]
            for k in range(state.edits - 1, -1, -1):
                search.best[search.log[k, 0]] = search.log[k, 1]
            unsaved = False
        cost, state.edits = trial, 0
    for gene in range(n, n if unsaved else len(search.x)):
        search.x[gene] = search.best[gene]
    load_plan(shop, table, search)
    _cost(shop, search, 0.0, 0.0)


@routine
def _cost(shop: FlatShop, search: SearchState, stretch: float, work_weight: float) -> float:
    return float(plan_cost(shop, search, stretch) + work_weight * search.plan.totals[0].workload)


@inline
def _edit(shop: FlatShop, table: Timetable, search: SearchState) -> bool:
    kind = uniform(search.rng)
    if kind < 0.06 and len(shop.choices):
        return switch_branch(shop, table, search, below(search.rng, len(shop.choices))) != NONE
    op = below(search.rng, len(shop.operations))
    if not table.performed[op] or shop.operations[op].n_options == 1:
        return False
    if kind < 0.08 and shop.has_tool_limits:
        return unmount(shop, table, search, op)
    vacated = shop.options[table.slots[op].option].machine
    set_option(shop, table, search, another_option(shop, table, search, op))
    if kind < 0.16 and shop.has_tool_limits:
        make_room(shop, table, search, op)
    elif kind > 0.6:
        other = give_way(shop, table, search, op, vacated, NONE)
        if kind > 0.85 and other != NONE:
            give_way(shop, table, search, other, vacated, NONE)
    return True
