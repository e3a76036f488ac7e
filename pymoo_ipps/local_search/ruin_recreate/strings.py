"""Ruin and recreate where each job is one operation, on one machine or on parallel ones.

As in the string removals of Christiaens and Vanden Berghe (2020), runs of neighbours are taken
out, and each job goes where it adds least, now and then overlooking a place. A place is judged in
constant time, by the set-ups around it and the price of delaying all that follows.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import earliest_times, leads_of
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.runtime.jit import addressable, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest
from pymoo_ipps.local_search.plan_edits import set_option
from pymoo_ipps.local_search.ruin_recreate.order_book import OrderBook
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin
from pymoo_ipps.local_search.state import SearchState, put

_LONGEST_STRING, _MOST_STRINGS = 6, 4
_BLINK = 0.03
_OVER_CAP = 3.0  # what a machine's time beyond the cap costs, against any other


@inline
def _times(shop: FlatShop, book: OrderBook, o: int, before: int) -> tuple[float, float]:
    """The end and the lead of option ``o`` behind a node."""
    last = book.lanes[before]
    setup, change = leads_of(shop, o, NONE, last.job, last.family)
    ready = shop.jobs[shop.work[o].job].ready
    return earliest_times(shop, o, ready, last.end, 0.0, setup, change)[1], setup + change


@inline
def _lateness(shop: FlatShop, book: OrderBook, j: int, end: float) -> float:
    rates, job = book.rates[0], shop.jobs[j]
    return float(rates.flow * end + rates.tardiness * job.weight * max(0.0, end - job.due))


@routine
def _retime(shop: FlatShop, table: Timetable, book: OrderBook, m: int, span: float) -> int:
    """Time a machine's lane, price its nodes, and return their number."""
    lanes, ring, count = book.lanes, len(shop.operations) + m, 0
    op, lanes[ring].lead = lanes[ring].after + 0, 0.0
    while op != ring:
        lanes[op].end, lanes[op].lead = _times(shop, book, table.slots[op].option, lanes[op].before)
        lanes[ring].lead = max(lanes[ring].lead, lanes[op].lead)
        op, count = lanes[op].after + 0, count + 1
    op, price = lanes[ring].before + 0, 0.0
    while op != ring and (book.rates[0].flow or book.rates[0].tardiness):
        node = lanes[op]
        rise = _lateness(shop, book, node.job, node.end + span)
        node.price = price = price + (rise - _lateness(shop, book, node.job, node.end)) / span
        op = node.before + 0
    return count


@inline
def _link(shop: FlatShop, book: OrderBook, op: int, o: int, before: int) -> None:
    lanes, node = book.lanes, book.lanes[op]
    node.before, node.after, node.job = before, lanes[before].after, shop.work[o].job
    lanes[node.after].before = lanes[before].after = op
    node.family = shop.setups[o].family


@routine
def _best_place(
    shop: FlatShop, table: Timetable, search: SearchState, book: OrderBook, op: int, cap: float
) -> tuple[int, int]:
    """The option, and the node that it is to follow."""
    lanes, rates, n = book.lanes, book.rates[0], len(shop.operations)
    operation, own, j = shop.operations[op], table.slots[op].option + 0, shop.operations[op].job
    best, least = (own, n + shop.work[own].machine), np.inf
    for k in range(operation.n_options):  # its own comes first, and rules out most of the others
        o = operation.first_option + (own - operation.first_option + k) % operation.n_options
        if added_violation(shop, table, own, o) > 0:
            continue
        a = ring = n + shop.work[o].machine
        last_end, time = lanes[lanes[ring].before].end, shop.work[o].time
        while rates.makespan * (time - lanes[ring].lead) < least:
            (end, added), b = _times(shop, book, o, a), lanes[a].after + 0
            delay, price = end - lanes[a].end, 0.0
            if b != ring and rates.makespan * (delay - lanes[b].lead) < least:
                later, price = table.slots[b].option, lanes[b].price
                setup, change = leads_of(shop, later, NONE, j, shop.setups[o].family)
                delay = end + setup + change + shop.work[later].time - lanes[b].end
                added += setup + change - lanes[b].lead
            over = max(0.0, last_end + delay - cap) - max(0.0, last_end - cap)
            cost = price * delay + rates.makespan * (delay + _OVER_CAP * over)
            cost += rates.transition * added + _lateness(shop, book, j, end)
            if cost < least and uniform(search.rng) > _BLINK:
                best, least = (o, a), cost
            a, search.state[0].work = b, search.state[0].work + 0.5 * shop.timing_work
            if b == ring:
                break
    return best


@inline
def _take_out(search: SearchState, forest: Forest, book: OrderBook, n: int) -> int:
    """Take strings out of the lanes, and list their operations in a random order."""
    rng, lanes, out, count = search.rng, book.lanes, search.stack, 0
    length = forest.summary[0].length
    for _ in range(1 + below(rng, _MOST_STRINGS)):
        op = forest.order[below(rng, length)] + 0
        if forest.summary[0].n_critical and uniform(rng) < 0.3:
            op = forest.critical[below(rng, forest.summary[0].n_critical)] + 0
        for _ in range(int((_LONGEST_STRING + 1) ** uniform(rng))):
            if op >= n or lanes[op].is_out:
                break
            node, other = lanes[op], below(rng, count + 1)
            lanes[node.before].after, lanes[node.after].before = node.after, node.before
            out[count] = out[other]
            out[other], node.is_out, count, op = op, True, count + 1, node.after + 0
    return count


@addressable
def recreate_strings(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Take out a few strings of jobs, and put each job back in its best place."""
    book, lanes, n = ruin.book, ruin.book.lanes, len(shop.operations)
    state, length, cap = search.state[0], forest.summary[0].length, 0.0
    for m in range(len(shop.machines)):
        ring = lanes[n + m]
        ring.before = ring.after = n + m
        ring.end, ring.job = shop.machines[m].ready, shop.machines[m].job
        ring.family = shop.first_family[m]
    for at in range(length):
        op = forest.order[at]
        o, lanes[op].is_out, cap = table.slots[op].option, False, max(cap, forest.nodes[op].end)
        _link(shop, book, op, o, lanes[n + shop.work[o].machine].before)
    count, cap = _take_out(search, forest, book, n), cap - 0.4 * forest.span * uniform(search.rng)
    span, timed = 2 * forest.span * (0.3 + uniform(search.rng)), 3 * length
    for m in range(len(shop.machines)):
        _retime(shop, table, book, m, span)
    for k in range(count):
        op = search.stack[k]
        o, before = _best_place(shop, table, search, book, op, cap)
        if o != table.slots[op].option:
            set_option(shop, table, search, o)
        _link(shop, book, op, o, before)
        timed += _retime(shop, table, book, shop.work[o].machine, span)
    state.work += 0.5 * shop.timing_work * timed
    at = 0
    for k in range(len(shop.machines) + length):
        op = n + k if k < len(shop.machines) else forest.order[k - len(shop.machines)] + 0
        if op < n and lanes[op].is_out:
            continue
        while True:  # each that was out follows its lane's previous node at once
            if op < n and table.sequence[at] != op:
                put(table, search, at, op)
            at, op = at + (op < n), lanes[op].after + 0
            if op >= n or not lanes[op].is_out:
                break
    return state.edits > 0 or state.last != NONE
