"""Moves of operations within the timed sequence. Each tells whether it has changed anything."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.resources import are_rivals, resource_of
from pymoo_ipps.kernels.rules.assembly import mark_linked_jobs
from pymoo_ipps.kernels.runtime.jit import addressable, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest, draw_operation
from pymoo_ipps.local_search.state import SearchState, precedence_limit, put

LONGEST_BLOCK = 24
_FARTHEST = 300  # places, beyond which a move in a large shop is hopeless
_ONE_MORE = 0.3  # the chance that an operation passes another rival


@inline
def _draw_rivals(search: SearchState) -> int:
    rivals = 1
    while uniform(search.rng) < _ONE_MORE:
        rivals += 1
    return rivals


@addressable
def overtake(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Reverse an arc of a resource, or a few in a row."""
    op, step = draw_operation(search, forest, True)
    return pass_rivals(shop, table, search, search.place[op], step, _draw_rivals(search))


@routine
def pass_rivals(
    shop: FlatShop, table: Timetable, search: SearchState, origin: int, step: int, rivals: int
) -> bool:
    """Take an operation past others that need its resources, and change no other order.

    All that lies between, and that it waits for or that waits for it, goes along.
    """
    state, seen, jobs = search.state[0], search.seen, len(shop.operations)
    resources, own = jobs + len(shop.jobs) + 1, table.slots[table.sequence[origin]].option
    state.stamp = stamp = state.stamp + 1
    carried, free, wanted = 0, origin, rivals
    for at in range(origin, state.length if step > 0 else -1, step):
        other = table.sequence[at]
        o = table.slots[other].option
        job, is_rival = shop.work[o].job, are_rivals(shop, o, own)
        is_tied = (at == origin) | (seen[jobs + job] == stamp)
        for lane in range(1 + shop.has_workers):
            is_tied |= seen[resources + resource_of(shop, o, lane)] == stamp
        if not is_tied:
            put(table, search, free, other)
            free, rivals = free + step, rivals - is_rival
            if rivals == 0:
                break
            continue
        if is_rival and at != origin:
            break
        seen[jobs + job], search.stack[carried], carried = stamp, other, carried + 1
        for lane in range(1 + shop.has_workers if at != origin else 0):
            resource = resource_of(shop, o, lane)
            if resource != NONE:
                seen[resources + resource] = stamp
        if shop.has_assembly:
            mark_linked_jobs(shop, job, step > 0, seen[jobs:], stamp)
    for k in range(carried):
        put(table, search, free + k * step, search.stack[k])
    return rivals < wanted


@addressable
def pull(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Take an operation past rivals, and with it what its job has in between."""
    drawn, step = draw_operation(search, forest, True)
    origin, rivals = search.place[drawn] + 0, _draw_rivals(search)
    op, length = table.sequence[origin], search.state[0].length
    job, own = shop.operations[op].job, table.slots[op].option
    at = target = origin
    while rivals and 0 <= at + step < length:
        at += step
        other = table.sequence[at]
        if are_rivals(shop, table.slots[other].option, own) and shop.operations[other].job != job:
            target, rivals = at, rivals - 1
    if target == origin:
        return False
    if uniform(search.rng) < 0.3:  # the rest of the job comes along
        origin = min(
            length - 1,
            max(0, origin - step * int(min(length, _FARTHEST) * uniform(search.rng) ** 2)),
        )
    carried, free = 0, origin
    for at in range(origin, target + step, step):
        other = table.sequence[at]
        if shop.operations[other].job == job:
            search.stack[carried], carried = other, carried + 1
        else:
            put(table, search, free, other)
            free += step
    for k in range(carried):
        put(table, search, free + k * step, search.stack[k])
    return True


@addressable
def shift(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Move an operation within its precedence window."""
    return shift_operation(shop, table, search, draw_operation(search, forest, False)[0])


@routine
def shift_operation(shop: FlatShop, table: Timetable, search: SearchState, op: int) -> bool:
    """Move an operation within its precedence window, past one of its job or a rival."""
    origin, farthest = search.place[op], 1 + int(_FARTHEST * uniform(search.rng) ** 2)
    low = max(precedence_limit(shop, table, search, op, False) + 1, origin - farthest)
    high = min(precedence_limit(shop, table, search, op, True) - 1, origin + farthest)
    target = low + below(search.rng, high - low + 1)
    job, own = shop.operations[op].job, table.slots[op].option
    step, matters = np.sign(target - origin), search.state[0].edits > 0
    for at in range(min(origin, target), max(origin, target) + 1):
        o = table.slots[table.sequence[at]].option
        matters |= at != origin and (shop.work[o].job == job or are_rivals(shop, o, own))
    if not matters:
        return False
    for at in range(origin, target, step if step else 1):
        put(table, search, at, table.sequence[at + step])
    put(table, search, target, op)
    return True


@inline
def job_mate(shop: FlatShop, table: Timetable, search: SearchState, at: int, step: int) -> int:
    """The place of the job's next or previous operation, or NONE."""
    job = shop.operations[table.sequence[at]].job
    at += step
    while 0 <= at < search.state[0].length:
        if shop.operations[table.sequence[at]].job == job:
            return at
        at += step
    return NONE


@addressable
def rotate(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Let two neighbouring blocks of one job's operations change places."""
    first = search.place[draw_operation(search, forest, False)[0]] + 0
    places, ops = table.spare[3], table.spare[4]
    size, at, wanted = 0, first, 1 + int(LONGEST_BLOCK ** uniform(search.rng))
    while size < wanted and at != NONE:
        places[size], ops[size] = at, table.sequence[at]
        size, at = size + 1, job_mate(shop, table, search, at, 1)
    if size < 2:
        return False
    cut = 1 + below(search.rng, size - 1)
    for k in range(cut, size):
        search.place[ops[k]] = NONE  # so that only the first block can stand in the way
    allowed = True
    for k in range(cut, size):
        allowed = allowed and precedence_limit(shop, table, search, ops[k], False) < first
    for k in range(size):
        put(table, search, places[k], ops[(k + cut) % size if allowed else k])
    return allowed
