"""Annealing on the timed sequence: any objectives, under all rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed, sort_by_time, write_order
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.assembly import has_parts
from pymoo_ipps.kernels.runtime.jit import Array, bundle, call_address, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.costs import cost_of, decoded_cost, delayed_cost, plan_cost
from pymoo_ipps.local_search.forest import Forest, accept, plant, take_back, time_move, weigh
from pymoo_ipps.local_search.plan_edits import load_plan
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin
from pymoo_ipps.local_search.state import (
    SearchState,
    at_lower_bounds,
    offer,
    precedence_limit,
    put,
    sequence_from_x,
    write_solution,
)

_PENALTY = 30.0  # for a broken tool limit, in units of a typical move
_ACCEPTED_BETWEEN_SORTS = 64
_MOVES_BETWEEN_FULL_TIMINGS = 32  # where the cost is not convex, the bound can mislead
_SMALL_MOVES_HEAT = 0.25  # of the temperature, where moves of whole jobs take the large steps
# A move's kernel, and what `mix.Move` says of it.
TRAITS = ("is_of_jobs", "is_focused", "recreates", "adds_work")
MOVE = np.dtype([("address", "i8"), *((name, "i4") for name in TRAITS)])


@bundle
class MoveMix:
    """Which moves an annealing makes, and how it judges them."""

    wheel: Array  # the moves, each as often as it is to be drawn
    fixed: int  # the wheel's places behind these go to the moves that are accepted and matter
    ruin: Ruin
    work_weight: float  # what added processing time is charged, in temperatures
    repair: int  # the address of what repairs moves of whole jobs before they are judged, or 0
    picking: int  # likewise, of what times a move in which options are picked
    pools: Array  # by option, those among which it always picks; or empty
    keeps_order: bool  # whether the sequence has one job after another, and so is never sorted
    hopeless: float  # the rise in cost beyond which no repair is tried
    has_slopes: bool  # whether critical paths explain the cost
    prunes: bool  # whether a plan's cost without waiting is a lower bound on its schedule's


class Cooling(NamedTuple):
    """From one temperature to another, in so many moves or so many nominal nanoseconds."""

    hot: float
    cold: float
    moves: int
    work: float


@routine
def _put_in_time_order(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, mix: MoveMix
) -> None:
    """Neighbours in the sequence are then neighbours in time, which the moves rely on."""
    sort_by_time(table, 0 if mix.keeps_order or search.card.decoder[0] else search.state[0].length)
    for at in range(search.state[0].length):
        search.place[table.sequence[at]] = at
    search.state[0].work += 30 * search.state[0].length
    accept(shop, table, search, forest, 0)


@routine
def _await_parts(shop: FlatShop, table: Timetable, search: SearchState) -> None:
    """Where the move in hand has put an assembly before its parts, let it follow them."""
    state = search.state[0]
    for at in range(state.first, min(state.last + 1, state.length)):
        op = table.sequence[at]
        is_assembly = has_parts(shop, shop.operations[op].job)
        if is_assembly and precedence_limit(shop, table, search, op, False) > at:
            for k in range(state.length):
                search.x[k] = table.sequence[k]
            sequence_from_x(shop, table, search, state.length)
            return


@inline
def _include_edits(
    shop: FlatShop, table: Timetable, search: SearchState, keeps_first: bool
) -> bool:
    """Count edited operations among the move's places; tell whether all routes are as they were."""
    state, n = search.state[0], len(shop.operations)
    for k in range(state.edits):
        op = search.log[k, 0] - n
        if op + n >= shop.first_own_gene:
            continue
        if op >= n:
            state.first, state.last = state.first * keeps_first, state.length - 1
            return False
        if table.performed[op]:
            put(table, search, search.place[op], op)
    return True


@inline
def _proposed(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    mix: MoveMix,
    move: Any,
    cost: float,
) -> tuple[float, bool]:
    """Make a move. Return the highest cost that is accepted, and whether the forest bounds it.

    A move that changes nothing, or whose plan alone costs too much, is taken back: minus infinity.
    """
    state = search.state[0]
    violation, workload = state.violation, search.plan.totals[0].workload
    state.first, state.last, state.work = state.length, NONE, state.work + 100
    forest.summary[0].end_pick = 0
    if move.is_of_jobs:
        matters = call_address(move.address, (shop, table, search, forest, mix.ruin)) != 0
    else:
        matters = call_address(move.address, (shop, table, search, forest)) != 0
    if shop.has_assembly and matters:
        _await_parts(shop, table, search)
    keeps_first = mix.keeps_order and move.is_of_jobs != 0
    bounds = _include_edits(shop, table, search, keeps_first) and not search.card.needs_starts
    heat = forest.summary[0].temperature
    heat *= _SMALL_MOVES_HEAT if mix.repair and not move.is_of_jobs else 1.0
    added_work = search.plan.totals[0].workload - workload
    limit = cost - heat * (math.log(1 - uniform(search.rng)) + mix.work_weight * added_work)
    limit -= _PENALTY * (state.violation - violation)
    state.evaluations += matters
    prunes = state.edits and mix.prunes and not forest.summary[0].end_pick
    if not matters or (prunes and plan_cost(shop, search, 0.0) > limit + 1e-9):
        take_back(shop, table, search, forest, 0)
        return -np.inf, False
    return limit, bounds and not move.recreates


@inline
def _cost(shop: FlatShop, table: Timetable, search: SearchState) -> float:
    if search.card.decoder[0]:
        return decoded_cost(shop, table, search)
    if shop.may_wait:
        return delayed_cost(shop, table, search)
    return cost_of(shop, table, search, True)


@inline
def _timed(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    mix: MoveMix,
    cost: float,
    limit: float,
    bounds: bool,
) -> float:
    """The cost of the move in hand; infinite if it is beyond the limit, and then taken back."""
    is_timed, timed, most = True, 0, limit + 1e-9 if bounds else np.inf
    if mix.picking and (len(mix.pools) or forest.summary[0].end_pick):
        timed = int(call_address(mix.picking, (shop, table, search, forest, mix.pools, most)))
        is_timed, timed = timed >= 0, max(timed, ~timed)
    elif not (shop.may_wait or search.card.decoder[0]):
        is_timed, timed = time_move(shop, table, search, forest, cost, most)
    if is_timed:
        trial = _cost(shop, table, search)
        offer(shop, table, search)
        if trial <= limit or at_lower_bounds(search):
            return trial
    take_back(shop, table, search, forest, timed)
    return np.inf


@kernel
def anneal(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    mix: MoveMix,
    cooling: Cooling,
) -> None:
    """Leave the best solution found in ``search.best``, and the last in ``search.x``.

    Every one on the way is offered to the front. Timing the start is one evaluation, and each move
    that is evaluated is another.
    """
    state, rng = search.state[0], search.rng
    load_plan(shop, table, search)
    state.length, state.work = sequence_performed(shop, table, search.x), 0.0
    plant(shop, table, forest)
    accept(shop, table, search, forest, 0)
    _put_in_time_order(shop, table, search, forest, mix)
    cost = _cost(shop, table, search)
    offer(shop, table, search)
    least, fewest, unsaved = cost, state.violation + state.excess, True
    state.evaluations += 1
    summary, enough = forest.summary[0], state.evaluations + cooling.moves
    done = at_lower_bounds(search)
    accepted, n_slopes = 0, len(shop.jobs)
    for tried in range(20 * cooling.moves):
        left = int(enough - state.evaluations)
        if tried % 8 == 0:
            spent = max(1 - left / cooling.moves, state.work / cooling.work)
            summary.temperature = cooling.hot * (cooling.cold / cooling.hot) ** spent
            done |= spent >= 1 or search.stop[0] != 0
        if left <= 0 or done:
            break
        move = mix.wheel[below(rng, len(mix.wheel))]
        if not (summary.length or move.adds_work):
            continue
        repairs = mix.repair != 0 and move.is_of_jobs != 0
        if mix.has_slopes and move.is_focused and not summary.is_weighed:
            weigh(shop, search, forest, n_slopes)
            n_slopes = 3 + len(shop.jobs) // 16
        if repairs and unsaved:
            write_solution(shop, table, search, search.best)
            unsaved = False
        limit, bounds = _proposed(shop, table, search, forest, mix, move, cost)
        if limit == -np.inf:
            continue
        bounds &= tried % _MOVES_BETWEEN_FULL_TIMINGS > 0
        if repairs:
            most = limit + mix.hopeless
            trial = call_address(mix.repair, (shop, table, search, forest, most, limit, left - 1))
        else:
            trial = _timed(shop, table, search, forest, mix, cost, limit, bounds)
        if move.recreates and not (repairs or state.edits) and abs(trial - cost) < 1e-9:
            take_back(shop, table, search, forest, state.length)  # the jobs are as they were
            continue
        if trial == np.inf:
            continue
        summary.uphill += trial > cost
        if mix.fixed < len(mix.wheel) and trial != cost:
            mix.wheel[mix.fixed + below(rng, len(mix.wheel) - mix.fixed)] = move
        cost, broken, done = trial, state.violation + state.excess, at_lower_bounds(search)
        if broken < fewest or (broken == fewest and cost <= least) or done:
            least, fewest, unsaved = cost, broken, True
        elif unsaved:  # the best is copied only as the search leaves it
            _save_accepted(shop, table, search, forest)
            unsaved = False
        if not repairs:
            accept(shop, table, search, forest, state.first)
        accepted += 1
        if accepted % _ACCEPTED_BETWEEN_SORTS == 0 and not mix.keeps_order:
            _put_in_time_order(shop, table, search, forest, mix)
    if unsaved:
        write_solution(shop, table, search, search.best)
    write_solution(shop, table, search, search.x)


@routine
def _save_accepted(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> None:
    """Store the accepted solution as the best, though a move is in hand."""
    for gene in range(len(shop.operations), len(search.x)):
        search.best[gene] = search.x[gene]
    for k in range(search.state[0].edits - 1, -1, -1):
        search.best[search.log[k, 0]] = search.log[k, 1]
    write_order(shop, table, forest.order, forest.summary[0].length, search.best)
