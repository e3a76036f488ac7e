"""Annealing on the timed sequence: any objectives, under all rules."""

import math

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed, sort_by_time
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import kernel, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable, clear, occupy
from pymoo_ipps.kernels.timing import add_up_times, append
from pymoo_ipps.local_search.costs import cost_of, plan_cost
from pymoo_ipps.local_search.moves import random_move
from pymoo_ipps.local_search.plan_edits import load_plan, undo
from pymoo_ipps.local_search.state import Search, at_lower_bounds, offer, write_solution

_PENALTY = 30.0  # for a broken tool limit, in units of a typical move


@routine
def time_from(shop: FlatShop, table: Timetable, search: Search, first: int) -> None:
    """Time the sequence. Before place ``first`` it is the accepted one."""
    state, hold = search.state[0], holds(shop, search.x)
    clear(shop, table)
    for at in range(first):
        slot = table.slots[table.sequence[at]]
        occupy(shop, table, slot.option, search.timed[at].end)
    for at in range(first if search.card.needs_starts else 0):
        slot = table.slots[table.sequence[at]]
        slot.start, slot.end = search.timed[at].start, search.timed[at].end
    transition = search.timed[first - 1].transition if first else 0.0
    for at in range(first, state.length):
        transition += append(shop, table, table.sequence[at], hold)
        search.timed[at].trial_transition = transition
    add_up_times(shop, table, transition)


@routine
def _accept(table: Timetable, search: Search, first: int) -> None:
    search.state[0].edits = 0
    for at in range(first, search.state[0].length):
        timed, slot = search.timed[at], table.slots[table.sequence[at]]
        timed.operation, timed.start, timed.end = table.sequence[at], slot.start, slot.end
        timed.transition = timed.trial_transition


@routine
def _put_in_time_order(shop: FlatShop, table: Timetable, search: Search) -> None:
    """Neighbours in the sequence are then neighbours in time, which the moves rely on."""
    time_from(shop, table, search, 0)
    sort_by_time(table, search.state[0].length)
    time_from(shop, table, search, 0)
    _accept(table, search, 0)
    for at in range(search.state[0].length):
        search.place[table.sequence[at]] = at


@kernel
def anneal(
    shop: FlatShop, table: Timetable, search: Search, moves: int, hot: float, cold: float
) -> None:
    """Leave in ``search.x`` the best solution found, and offer every one on the way to the front.

    Timing the start is one evaluation, and each move that is evaluated is another.
    """
    state = search.state[0]
    load_plan(shop, table, search)
    state.length = length = sequence_performed(shop, table, search.x)
    _put_in_time_order(shop, table, search)
    state.evaluations += 1
    cost = cost_of(shop, table, search, True)
    offer(shop, table, search)
    write_solution(shop, table, search, search.best)
    broken, can_prune = state.violation + state.excess, True
    least, fewest, done = cost, broken, at_lower_bounds(search)
    for k in range(search.front_F.shape[1]):
        can_prune &= search.goal[k].relaxes != 0 or search.goal[k].lower_bound > -np.inf
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, moves))
    made = accepted = 0
    for _ in range(20 * moves):
        if made == moves or done or search.stop[0]:
            break
        violation = state.violation
        first = random_move(shop, table, search)
        if first == NONE:
            continue
        made += 1
        temperature *= cooling
        limit = cost - temperature * math.log(1 - uniform(search.rng))
        limit -= _PENALTY * (state.violation - violation)
        trial = plan_cost(shop, search, 0.0) if state.edits and can_prune else -np.inf
        if trial <= limit + 1e-9:
            time_from(shop, table, search, first)
            trial, done = cost_of(shop, table, search, True), at_lower_bounds(search)
            offer(shop, table, search)
        if trial > limit and not done:
            undo(shop, table, search)
            state.length = length
            for at in range(first, length):
                op = search.timed[at].operation
                table.sequence[at], search.place[op] = op, at
            continue
        _accept(table, search, first)
        cost, length, accepted = trial, state.length, accepted + 1
        broken = state.violation + state.excess
        if broken < fewest or (broken == fewest and cost < least) or done:
            least, fewest = cost, broken
            write_solution(shop, table, search, search.best)
        if accepted % 64 == 0:
            _put_in_time_order(shop, table, search)
    state.evaluations += made
    if cost <= least and broken == fewest:  # so that repeated searches cross plateaus
        write_solution(shop, table, search, search.best)
    for gene in range(len(search.x)):
        search.x[gene] = search.best[gene]
