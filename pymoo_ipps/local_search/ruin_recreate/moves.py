"""Moves of whole jobs. Each tells whether it has changed anything."""

import math

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import addressable, inline
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.timing import last_of
from pymoo_ipps.local_search.forest import Forest, draw_operation
from pymoo_ipps.local_search.plan_edits import switch_branch
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin, rebuild_jobs
from pymoo_ipps.local_search.ruin_recreate.reinsertion import reinsert_job
from pymoo_ipps.local_search.state import SearchState, put, sequence_from_x

_JOB_DISTANCE = 8  # the mean of how far a job is moved, in typical spans
_OTHER_BRANCH = 0.15  # the share of rebuildings that take one


@addressable
def reinsert(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Fit a job, or the rest of one, into the machines' idle time."""
    op = draw_operation(search, forest, False)[0]
    keep = 0 if uniform(search.rng) < 0.4 else search.place[op]
    reinsert_job(shop, table, search, forest, shop.operations[op].job, keep)
    return True


@addressable
def reroute(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Take another branch. Its operations get the places of those that drop out."""
    state = search.state[0]
    choice = switch_branch(shop, table, search, below(search.rng, len(shop.choices)))
    if choice == NONE:
        return False
    job, fresh = shop.jobs[shop.choices[choice].job], table.spare[3]
    n_fresh = n_gone = 0
    for k in range(job.first_operation, job.end_operation):
        op = shop.topological[k]
        listed = 0 <= search.place[op] < state.length and table.sequence[search.place[op]] == op
        n_gone += listed and not table.performed[op]
        if table.performed[op] and not listed:
            fresh[n_fresh], n_fresh = op, n_fresh + 1
    size = used = gone = 0
    if n_gone == 0:  # they will wait for their predecessors
        for k in range(n_fresh):
            search.x[k] = fresh[k]
        size = used = n_fresh
    for at in range(state.length):
        op = table.sequence[at]
        if table.performed[op]:
            search.x[size], size = op, size + 1
        else:
            gone += 1
            while used * n_gone < gone * n_fresh:
                search.x[size], size, used = fresh[used], size + 1, used + 1
    sequence_from_x(shop, table, search, size)
    state.first, state.last = 0, state.length - 1
    if uniform(search.rng) < 0.7:
        reinsert_job(shop, table, search, forest, shop.choices[choice].job, 0)
    return True


@addressable
def postpone(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Give an operation, and the rest of its job, the places of later or earlier starts."""
    rng, nodes, order, length = search.rng, forest.nodes, forest.order, forest.summary[0].length
    op, step = order[int(length * uniform(rng) ** 1.3)], 2 * below(rng, 2) - 1
    delay = step * _JOB_DISTANCE * forest.span * math.log(1 - uniform(rng))
    job, origin, own, size = shop.operations[op].job, search.place[op], search.stack, 0
    begin, last = origin, last_of(shop, forest.graph, job)
    while begin > 0 and nodes[order[begin - 1]].start > nodes[op].start + delay:
        if shop.operations[order[begin - 1]].job == job:
            break
        begin -= 1
    for at in range(origin, search.place[last] + 1):
        own[size] = order[at]
        size += shop.operations[order[at]].job == job
    write, placed = begin, 0
    for at in range(begin, length):
        other = order[at]
        while placed < size and nodes[own[placed]].start + delay <= nodes[other].start:
            put(table, search, write, own[placed])
            write, placed = write + 1, placed + 1
        if shop.operations[other].job != job:
            put(table, search, write, other)
            write += 1
    for k in range(placed, size):
        put(table, search, write + k - placed, own[k])
    search.state[0].work += 4 * (length - begin)
    return True


@addressable
def rebuild(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Take out a few jobs, or the rest of them, and plan each anew; one may change its route."""
    op, rng = draw_operation(search, forest, False)[0], search.rng
    job, at = shop.operations[op].job, search.place[op]
    begin = 0 if uniform(rng) < ruin.settings[0].whole else at
    if len(shop.choices) and uniform(rng) < _OTHER_BRANCH:
        choice = _switch_branches(shop, table, search)
        job, begin = (job, begin) if choice == NONE else (shop.choices[choice].job, 0)
    rebuild_jobs(shop, table, search, forest, ruin, job, at, begin)
    return True


@inline
def _switch_branches(shop: FlatShop, table: Timetable, search: SearchState) -> int:
    """Take another branch, and perhaps one more of the same job; return the first choice."""
    rng, choices = search.rng, shop.choices
    choice = switch_branch(shop, table, search, below(rng, len(choices)))
    other = choice + (2 * below(rng, 2) - 1) * (1 + below(rng, 2))
    is_there = choice != NONE and 0 <= other < len(choices) and uniform(rng) < 0.25
    if is_there and choices[other].job == choices[choice].job:
        switch_branch(shop, table, search, other)
    return choice
