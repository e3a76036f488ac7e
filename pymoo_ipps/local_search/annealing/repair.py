"""The repair that a move of a whole job needs before it can be judged.

In a crowded shop, the order of the jobs decides most of the cost, and changing it upsets all the
rest. So the other operations first fill the gaps that have opened, and then a descent reverses
the critical arcs that promise most.
"""

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times
from pymoo_ipps.kernels.decoders.insertion import insert_places
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import addressable, inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.annealing.order_moves import pass_rivals
from pymoo_ipps.local_search.costs import cost_of
from pymoo_ipps.local_search.forest import (
    Forest,
    accept,
    cost_with_accepted_ends,
    rewind,
    take_back,
    time_move,
    weigh,
)
from pymoo_ipps.local_search.plan_edits import undo
from pymoo_ipps.local_search.state import SearchState, offer


@routine
def _fill_gaps(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> None:
    """Time the move in hand with each operation in the first gap that fits it."""
    state, hold = search.state[0], holds(shop, search.x)
    state.first = begin = rewind(table, forest, state.first)
    saved = forest.saved_resources[begin // forest.stride]
    for r in range(len(saved)):
        if saved[r].last != NONE:  # where the search for a gap ends
            table.slots[saved[r].last].start = -np.inf
    transition = forest.saved_transition[begin // forest.stride]
    transition += insert_places(shop, table, begin, state.length, hold)
    for r in range(len(saved)):
        if saved[r].last != NONE:
            table.slots[saved[r].last].start = forest.nodes[saved[r].last].start
    add_up_times(shop, table, transition)
    state.work += (6 + shop.timing_work) * (state.length - begin)


@routine
def _sort_from(table: Timetable, search: SearchState, first: int) -> None:
    """Sort the places from there on by time. They nearly are, so insertion is quickest."""
    sequence, slots, steps = table.sequence, table.slots, 0
    for at in range(first, search.state[0].length):
        op, to = sequence[at], at
        start, end = slots[op].start, slots[op].end
        while to > first:
            other = slots[sequence[to - 1]]
            if other.start < start or (other.start == start and other.end <= end):
                break
            sequence[to], to = sequence[to - 1], to - 1
        sequence[to], steps = op, steps + 3 + at - to
    for at in range(first, search.state[0].length):
        search.place[sequence[at]] = at
    search.state[0].work += 2 * steps


@inline
def _gain(forest: Forest, op: int) -> float:
    """The most that the cost can fall by if an operation goes before its parent."""
    v, u = forest.nodes[op], forest.nodes[forest.nodes[op].parent]
    v_end = max(v.arrival, u.ready) + v.end - v.ready
    u_end = max(v_end, u.arrival) + u.end - max(u.arrival, u.ready)
    sooner = (v.weight - v.resource_weight) * (v.end - v_end) + v.resource_weight * (v.end - u_end)
    return float(sooner - (u.weight - v.weight) * (u_end - u.end))


@routine
def _descend(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, cost: float, moves: int
) -> tuple[float, int]:
    """Reverse critical arcs while that helps; return the cost, and the first place changed."""
    state, summary, first = search.state[0], forest.summary[0], search.state[0].first
    state.stamp = stamp = state.stamp + 1
    begin, n_slopes, enough = first, 32, state.evaluations + moves
    while state.evaluations < enough:
        if not summary.is_weighed:
            weigh(shop, search, forest, n_slopes)
            n_slopes = 2
            for k in range(summary.n_arcs):
                op = forest.arcs[k]
                is_open = search.place[op] >= begin and forest.tried[op] != stamp
                forest.gains[k] = _gain(forest, op) if is_open else 0.0
            state.work += 6 * summary.n_arcs
        best, most = NONE, 1e-9
        for k in range(summary.n_arcs):
            best, most = (k, forest.gains[k]) if forest.gains[k] > most else (best, most)
        if best == NONE:
            break
        op, forest.gains[best], timed = forest.arcs[best], 0.0, 0
        state.first, state.last, state.work = state.length, NONE, state.work + 60 + summary.n_arcs
        if pass_rivals(shop, table, search, search.place[op], -1, 1):
            state.evaluations += 1
            is_timed, timed = time_move(shop, table, search, forest, cost, cost - 1e-9)
            trial = cost_of(shop, table, search, True) if is_timed else np.inf
            if trial < cost - 1e-9:
                offer(shop, table, search)
                cost, first = trial, min(first, state.first)
                accept(shop, table, search, forest, state.first)
                continue
        forest.tried[op] = stamp
        take_back(shop, table, search, forest, timed)
    return cost, int(first)


@addressable
def repaired(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    most: float,
    limit: float,
    moves: int,
) -> float:
    """Repair the move in hand, unless it costs more than ``most``. Keep it within the limit."""
    state, length = search.state[0], forest.summary[0].length
    _fill_gaps(shop, table, search, forest)
    cost, edits, first = cost_of(shop, table, search, True), state.edits, state.first
    if not cost <= most:
        take_back(shop, table, search, forest, length)
        return np.inf
    for at in range(length):
        forest.backup[at] = forest.order[at]
    _sort_from(table, search, first)
    accept(shop, table, search, forest, first)
    cost = cost_of(shop, table, search, True)
    offer(shop, table, search)
    cost, first = _descend(shop, table, search, forest, cost, moves)
    if cost <= limit:
        return cost_with_accepted_ends(shop, search, forest, 0.0)
    state.edits, state.length = edits, length
    undo(shop, table, search)
    for at in range(first, length):
        table.sequence[at], search.place[forest.backup[at]] = forest.backup[at], at
    accept(shop, table, search, forest, first)
    return np.inf
