"""Moves on the timed sequence. Each returns the first place that it changed, or NONE."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.changes import change_time, same_setup
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.job_reinsertion import reinsert_job
from pymoo_ipps.local_search.plan_edits import another_option, give_way, set_option, switch_branch
from pymoo_ipps.local_search.state import Search, precedence_limit
from pymoo_ipps.local_search.tool_moves import make_room, unmount

_LONGEST_BLOCK = 24


@inline
def random_move(shop: FlatShop, table: Timetable, search: Search) -> int:
    """Make one of the moves, at a random place."""
    kind, length = uniform(search.rng), search.state[0].length
    if (kind < 0.06 or length == 0) and len(shop.choices):
        return _reroute(shop, table, search)
    if length == 0:
        return NONE
    at = below(search.rng, length)
    op = table.sequence[at]
    if kind < 0.08 and shop.has_tool_limits:
        return 0 if unmount(shop, table, search, op) else NONE
    if kind < 0.14:
        keep = 0 if uniform(search.rng) < 0.4 else at
        reinsert_job(shop, table, search, shop.operations[op].job, length, keep)
        return keep
    if kind < 0.28:
        return _shift(shop, table, search, op)
    if kind < 0.48:
        return _pull_job(shop, table, search, at)
    if kind < 0.58:
        return _rotate(shop, table, search, at)
    if shop.operations[op].n_options == 1:
        return NONE
    if kind < 0.78 and not shop.is_plain:
        return _regroup(shop, table, search, at) if kind < 0.68 else _join(shop, table, search, op)
    return _reassign(shop, table, search, op)


@inline
def _machine(shop: FlatShop, table: Timetable, op: int) -> int:
    return int(shop.options[table.slots[op].option].machine)


@inline
def _put(table: Timetable, search: Search, at: int, op: int) -> None:
    table.sequence[at], search.place[op] = op, at


@routine
def _shift(shop: FlatShop, table: Timetable, search: Search, op: int) -> int:
    """Move an operation within its precedence window, past one of its job or machine."""
    low = precedence_limit(shop, table, search, op, False) + 1
    high = precedence_limit(shop, table, search, op, True) - 1
    origin, target = search.place[op], low + below(search.rng, high - low + 1)
    job, machine = shop.operations[op].job, _machine(shop, table, op)
    step, matters = np.sign(target - origin), search.state[0].edits > 0
    for at in range(min(origin, target), max(origin, target) + 1):
        option = shop.options[table.slots[table.sequence[at]].option]
        matters |= at != origin and (option.job == job or option.machine == machine)
    if not matters:
        return NONE
    for at in range(origin, target, step if step else 1):
        _put(table, search, at, table.sequence[at + step])
    _put(table, search, target, op)
    return int(min(origin, target))


@routine
def _pull_job(shop: FlatShop, table: Timetable, search: Search, origin: int) -> int:
    """Take an operation past others on its machine, and with it what its job has in between."""
    op, length = table.sequence[origin], search.state[0].length
    job, machine = shop.operations[op].job, _machine(shop, table, op)
    step = 2 * below(search.rng, 2) - 1
    rivals = 1 if uniform(search.rng) < 0.6 else 1 + int(12 ** uniform(search.rng))
    at = target = origin
    while rivals and 0 <= at + step < length:
        at += step
        other = table.sequence[at]
        if _machine(shop, table, other) == machine and shop.operations[other].job != job:
            target, rivals = at, rivals - 1
    if target == origin:
        return NONE
    if uniform(search.rng) < 0.3:  # the rest of the job comes along
        origin = min(length - 1, max(0, origin - step * int(length * uniform(search.rng) ** 2)))
    carried, free = 0, origin
    for at in range(origin, target + step, step):
        other = table.sequence[at]
        if shop.operations[other].job == job:
            search.stack[carried], carried = other, carried + 1
        else:
            _put(table, search, free, other)
            free += step
    for k in range(carried):
        _put(table, search, free + k * step, search.stack[k])
    return int(min(origin, target))


@inline
def _job_mate(shop: FlatShop, table: Timetable, search: Search, at: int, step: int) -> int:
    """The place of the job's next or previous operation, or NONE."""
    job = shop.operations[table.sequence[at]].job
    at += step
    while 0 <= at < search.state[0].length:
        if shop.operations[table.sequence[at]].job == job:
            return at
        at += step
    return NONE


@routine
def _rotate(shop: FlatShop, table: Timetable, search: Search, first: int) -> int:
    """Let two neighbouring blocks of one job's operations change places."""
    places, ops = table.spare[3], table.spare[4]
    size, at, wanted = 0, first, 1 + int(_LONGEST_BLOCK ** uniform(search.rng))
    while size < wanted and at != NONE:
        places[size], ops[size] = at, table.sequence[at]
        size, at = size + 1, _job_mate(shop, table, search, at, 1)
    if size < 2:
        return NONE
    cut = 1 + below(search.rng, size - 1)
    for k in range(cut, size):
        search.place[ops[k]] = NONE  # so that only the first block can stand in the way
    allowed = True
    for k in range(cut, size):
        allowed = allowed and precedence_limit(shop, table, search, ops[k], False) < first
    for k in range(size):
        _put(table, search, places[k], ops[(k + cut) % size if allowed else k])
    return first if allowed else NONE


@routine
def _reassign(shop: FlatShop, table: Timetable, search: Search, op: int) -> int:
    """Give an operation another option; maybe move it, or displace another from that machine."""
    at, vacated, kind = search.place[op], _machine(shop, table, op), uniform(search.rng)
    o, rival = another_option(shop, table, search, op), another_option(shop, table, search, op)
    shorter = shop.options[rival].time < shop.options[o].time and uniform(search.rng) < 0.7
    set_option(shop, table, search, rival if shorter else o)
    if kind < 0.1 and shop.has_tool_limits:
        make_room(shop, table, search, op)
        return 0
    if kind < 0.35:
        other = give_way(shop, table, search, op, vacated, at)
        return int(at if other == NONE else min(at, search.place[other]))
    return _shift(shop, table, search, op) if kind < 0.7 else int(at)


@routine
def _follow(shop: FlatShop, table: Timetable, search: Search, op: int, model: int) -> None:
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


@routine
def _join(shop: FlatShop, table: Timetable, search: Search, op: int) -> int:
    """Move an operation, and match its tool and set-up to a new neighbour's."""
    first = _shift(shop, table, search, op)
    at = search.place[op]
    mate = _job_mate(shop, table, search, at, 2 * below(search.rng, 2) - 1)
    if mate != NONE:
        _follow(shop, table, search, op, table.slots[table.sequence[mate]].option)
    return int(at) if first == NONE and search.state[0].edits else first


@routine
def _regroup(shop: FlatShop, table: Timetable, search: Search, origin: int) -> int:
    """Give an operation another option, and let those that shared its machine or set-up follow."""
    op = table.sequence[origin]
    old, new = table.slots[op].option, another_option(shop, table, search, op)
    set_option(shop, table, search, new)
    first, whole_visit = origin, uniform(search.rng) < 0.5
    for step in (-1, 1):
        at, model = _job_mate(shop, table, search, origin, step), new
        for _ in range(0 if uniform(search.rng) < 0.2 else _LONGEST_BLOCK):
            if at == NONE:
                break
            mate = table.sequence[at]
            shares = whole_visit or same_setup(shop, table.slots[mate].option, old)
            if not shares or _machine(shop, table, mate) != shop.work[old].machine:
                break
            _follow(shop, table, search, mate, model)
            first, model = min(first, at), table.slots[mate].option
            at = _job_mate(shop, table, search, at, step)
    return first


@routine
def _reroute(shop: FlatShop, table: Timetable, search: Search) -> int:
    """Take another branch. Its operations get the places of those that drop out."""
    state = search.state[0]
    choice = switch_branch(shop, table, search)
    if choice == NONE:
        return NONE
    job, fresh = shop.jobs[shop.choices[choice].job], table.spare[3]
    n_fresh = n_gone = 0
    for k in range(job.first_operation, job.end_operation):
        op = shop.topological[k]
        listed = search.place[op] < state.length and table.sequence[search.place[op]] == op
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
    for op in range(len(shop.operations)):
        if not table.performed[op]:
            search.x[size], size = op, size + 1
    accepted, state.length = state.length, sequence_performed(shop, table, search.x)
    for at in range(state.length):
        search.place[table.sequence[at]] = at
    if uniform(search.rng) < 0.7:
        reinsert_job(shop, table, search, shop.choices[choice].job, accepted, 0)
    return 0
