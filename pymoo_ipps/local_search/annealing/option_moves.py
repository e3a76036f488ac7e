"""Moves that give operations other options, or other waits."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.changes import change_time, same_setup
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.rules.waiting import another_wait
from pymoo_ipps.kernels.runtime.jit import addressable, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.wait_moves import OTHER_PASS, drawn_to_wait
from pymoo_ipps.local_search.annealing.order_moves import LONGEST_BLOCK, job_mate, shift_operation
from pymoo_ipps.local_search.forest import Forest, draw_operation
from pymoo_ipps.local_search.plan_edits import (
    another_option,
    give_way,
    set_option,
    set_wait,
    switch_branch,
)
from pymoo_ipps.local_search.state import SearchState
from pymoo_ipps.local_search.tool_moves import make_room, unmount


@inline
def _machine(shop: FlatShop, table: Timetable, op: int) -> int:
    return int(shop.options[table.slots[op].option].machine)


@addressable
def reassign(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Give an operation another option; maybe move it, or displace another from that machine."""
    op = draw_operation(search, forest, False)[0]
    if shop.operations[op].n_options == 1:
        return False
    at, vacated, kind = search.place[op], _machine(shop, table, op), uniform(search.rng)
    o, rival = another_option(shop, table, search, op), another_option(shop, table, search, op)
    shorter = shop.options[rival].time < shop.options[o].time and uniform(search.rng) < 0.7
    set_option(shop, table, search, rival if shorter else o)
    if kind < 0.1 and shop.has_tool_limits:
        make_room(shop, table, search, op)
    elif kind < 0.35:
        give_way(shop, table, search, op, vacated, at)
    elif kind < 0.7:
        shift_operation(shop, table, search, op)
    return True


@routine
def _follow(shop: FlatShop, table: Timetable, search: SearchState, op: int, model: int) -> None:
    """Give an operation the option that loses least time next to option ``model`` of its job."""
    operation, current = shop.operations[op], table.slots[op].option
    best, least = current, np.inf
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        lost = change_time(shop, o, model, operation.job) + travel_time(shop, model, o)
        cost = (lost + shop.work[o].time) * (1 + 0.05 * uniform(search.rng))
        cost += 1e12 * max(0.0, added_violation(shop, table, current, o))
        if cost < least:
            best, least = o, cost
    if best != current:
        set_option(shop, table, search, best)


@addressable
def join(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Move an operation, and match its tool and set-up to a new neighbour's."""
    op = draw_operation(search, forest, False)[0]
    if shop.operations[op].n_options == 1:
        return False
    moved = shift_operation(shop, table, search, op)
    at = search.place[op]
    mate = job_mate(shop, table, search, at, 2 * below(search.rng, 2) - 1)
    if mate != NONE:
        _follow(shop, table, search, op, table.slots[table.sequence[mate]].option)
    return moved or search.state[0].edits > 0


@addressable
def regroup(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Give an operation another option, and let those that shared its machine or set-up follow."""
    op = draw_operation(search, forest, False)[0]
    if shop.operations[op].n_options == 1:
        return False
    origin = search.place[op]
    old, new = table.slots[op].option, another_option(shop, table, search, op)
    set_option(shop, table, search, new)
    whole_visit = uniform(search.rng) < 0.5
    for step in (-1, 1):
        at, model = job_mate(shop, table, search, origin, step), new
        for _ in range(0 if uniform(search.rng) < 0.2 else LONGEST_BLOCK):
            if at == NONE:
                break
            mate = table.sequence[at]
            shares = whole_visit or same_setup(shop, table.slots[mate].option, old)
            if not shares or _machine(shop, table, mate) != shop.work[old].machine:
                break
            _follow(shop, table, search, mate, model)
            model = table.slots[mate].option
            at = job_mate(shop, table, search, at, step)
    return True


@addressable
def free_mount(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Take an operation's tool off its machine, for all that use it there."""
    return unmount(shop, table, search, draw_operation(search, forest, False)[0])


@addressable
def wait(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Take another timing pass, or change how long an operation waits."""
    if uniform(search.rng) < OTHER_PASS:
        return switch_branch(shop, table, search, len(shop.choices) - 1) != NONE
    op = drawn_to_wait(shop, forest.order, search.state[0].length, search.x, search.rng)
    latest = 0.0
    for j in range(len(shop.jobs)):
        latest = max(latest, forest.ends.jobs[j].free)
    old = search.x[shop.pass_gene + 1 + op]
    new = another_wait(shop, old, forest.nodes[op].start, latest, search.rng)
    set_wait(shop, table, search, op, new)
    return True
