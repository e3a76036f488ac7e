"""Moves for a user's decoder, to which any place in the sequence and any gene may matter."""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import addressable, inline
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.variation import another_value
from pymoo_ipps.local_search.forest import Forest
from pymoo_ipps.local_search.plan_edits import set_own_gene
from pymoo_ipps.local_search.state import SearchState, put

_LONGEST_RUN = 6


@inline
def _distance(search: SearchState, size: int) -> int:
    """Up to so many places either way, and more likely few."""
    return int((2 * below(search.rng, 2) - 1) * int(size ** uniform(search.rng)))


@addressable
def slide(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Move an operation or a short run of them, with what their jobs have in between."""
    length, order, seen = search.state[0].length, forest.order, search.seen[len(shop.operations) :]
    origin, distance = below(search.rng, length), _distance(search, length)
    step, search.state[0].stamp = 1 if distance > 0 else -1, search.state[0].stamp + 1
    run = 1 if uniform(search.rng) < 0.7 else 2 + below(search.rng, _LONGEST_RUN - 1)
    carried, free, at = 0, origin, origin
    while 0 <= at < length and free != origin + distance:
        job = shop.operations[order[at]].job
        if carried < run or seen[job] == search.state[0].stamp:
            search.stack[carried], seen[job] = order[at], search.state[0].stamp
            carried = carried + 1
        else:
            put(table, search, free, order[at])
            free += step
        at += step
    for k in range(carried):
        put(table, search, free + k * step, search.stack[k])
    return free != origin


@addressable
def shift_job(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Move all operations of a job by as many places, or gather them at one place."""
    length, order, own = search.state[0].length, forest.order, search.stack
    origin, size = below(search.rng, length), 0
    job, distance = shop.operations[order[origin]].job, _distance(search, length)
    gathers, target = uniform(search.rng) < 0.5, below(search.rng, length)
    for at in range(length):
        own[size] = at
        size += shop.operations[order[at]].job == job
    write = placed = 0
    for at in range(length + 1):
        while placed < size and (
            at == length or (target if gathers else own[placed] + distance) <= at
        ):
            put(table, search, write, order[own[placed]])
            write, placed = write + 1, placed + 1
        if at < length and shop.operations[order[at]].job != job:
            put(table, search, write, order[at])
            write += 1
    return True


@addressable
def swap_jobs(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Let two jobs take each other's places, as far as they have as many operations."""
    length, order, places = search.state[0].length, forest.order, search.stack
    a = shop.operations[order[below(search.rng, length)]].job
    b = shop.operations[order[below(search.rng, length)]].job
    of_a, of_b, n_a, n_b = table.spare[3], table.spare[4], 0, 0
    for at in range(length if a != b else 0):
        job = shop.operations[order[at]].job
        places[n_a + n_b], of_a[n_a], of_b[n_b] = at, order[at], order[at]
        n_a, n_b = n_a + (job == a), n_b + (job == b)
    next_a = next_b = 0
    for k in range(n_a + n_b):
        takes_a = next_b == n_b or (next_a < n_a and shop.operations[order[places[k]]].job == b)
        put(table, search, places[k], of_a[next_a] if takes_a else of_b[next_b])
        next_a, next_b = next_a + takes_a, next_b + (not takes_a)
    return bool(a != b)


@addressable
def change_gene(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> bool:
    """Give one of the problem's own genes another value, or two, or let two exchange theirs."""
    count, kind, genes = len(shop.own_genes), uniform(search.rng), search.x[shop.first_own_gene :]
    k, other = below(search.rng, count), below(search.rng, count)
    for _ in range(8 if kind > 0.75 else 0):  # where most are 0, the others would hardly return
        k = k if genes[k] else below(search.rng, count)
    value = genes[k]
    if kind < 0.1 and value != genes[other] and shop.own_genes[k] == shop.own_genes[other]:
        set_own_gene(shop, search, k, genes[other])
        set_own_gene(shop, search, other, value)
        return True
    set_own_gene(shop, search, k, another_value(shop, search.x, k, search.rng))
    if kind < 0.2:
        set_own_gene(shop, search, other, another_value(shop, search.x, other, search.rng))
    return True
