"""The cheapest options that keep every machine's load under a cap.

This is a generalised assignment problem. Its Lagrangian bound tells where nothing is to be gained,
and rules out most options. Chains of ejections then anneal among the rest.
"""

import math

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.local_search.state import SearchState

_ROUNDS = 200  # of the search for multipliers
_LONGEST_CHAIN = 5
# A unit of load costs multiplier in the bound, and penalty more above the cap. The machine's part
# of ``visitors`` runs from first to end.
_MACHINE = record("load multiplier best penalty", "first end")


@bundle
class Packing:
    """Working memory. A price counts for each chosen option."""

    prices: Array
    step: float  # the least fall in price that counts
    machines: Array
    allowed: Array  # each operation's options that are not ruled out, from its first option on
    n_allowed: Array
    visitors: Array  # by machine: the operations that can come and go
    movable: Array
    chain: Array  # the options that the move in hand has given up


def new_packing(shop: FlatShop, prices: Array, step: float) -> Packing:
    """Allocate the working memory."""
    machines = np.zeros(len(shop.machines), _MACHINE)
    room = np.bincount(shop.options["machine"], minlength=len(machines))
    machines["first"] = np.cumsum(room) - room
    return Packing(
        prices=np.array(prices, float),
        step=float(step),
        machines=machines,
        allowed=np.zeros(len(shop.options), GENE),
        n_allowed=np.zeros(len(shop.operations), GENE),
        visitors=np.zeros(len(shop.options), GENE),
        movable=np.zeros(len(shop.operations), GENE),
        chain=np.zeros(_LONGEST_CHAIN, GENE),
    )


@inline
def _priced(shop: FlatShop, packing: Packing, o: int) -> float:
    option = shop.work[o]
    return float(packing.prices[o] + option.time * packing.machines[option.machine].multiplier)


@inline
def _cheapest(shop: FlatShop, packing: Packing, op: int) -> tuple[int, float]:
    first, best, least = shop.operations[op].first_option, 0, np.inf
    for o in range(first, first + shop.operations[op].n_options):
        price = _priced(shop, packing, o)
        best, least = (o, price) if price < least else (best, least)
    return best, least


@routine
def _lower_bound(
    shop: FlatShop, table: Timetable, packing: Packing, cap: float, time: float, rate: float
) -> float:
    """Set the multipliers. ``time`` is an operation's typical one, and ``rate`` its unit price."""
    machines, best = packing.machines, -np.inf
    for m in range(len(machines)):
        machines[m].multiplier = 0.0
    for k in range(_ROUNDS):
        bound, pace = 0.0, 0.3 * 0.003 ** (k / _ROUNDS)
        for m in range(len(machines)):
            machines[m].load = shop.machines[m].load
            bound += machines[m].multiplier * (machines[m].load - cap)
        for op in range(len(shop.operations)):
            if table.performed[op]:
                o, price = _cheapest(shop, packing, op)
                machines[shop.work[o].machine].load += shop.work[o].time
                bound += price
        for m in range(len(machines)):
            machine = machines[m]
            machine.best = machine.multiplier if bound > best else machine.best
            excess = max(-1.0, min(1.0, (machine.load - cap) / (4 * time)))
            machine.multiplier = max(
                0.0, machine.multiplier + pace * excess * (rate + machine.multiplier)
            )
        best = max(best, bound)
    for m in range(len(machines)):
        machines[m].multiplier = machines[m].best
    return best


@routine
def _allow(shop: FlatShop, table: Timetable, packing: Packing, most: float) -> tuple[int, float]:
    """Keep the options that raise the bound by at most so much, and take the cheapest.

    Return how many operations have a choice left, and the price.
    """
    count, total = 0, 0.0
    for m in range(len(packing.machines)):
        machine = packing.machines[m]
        machine.load, machine.end = shop.machines[m].load, machine.first
    for op in range(len(shop.operations)):
        if not table.performed[op]:
            continue
        first, size = shop.operations[op].first_option, 0
        best, least = _cheapest(shop, packing, op)
        for o in range(first, first + shop.operations[op].n_options):
            if _priced(shop, packing, o) <= least + most:
                packing.allowed[first + size], size = o, size + 1
        table.slots[op].option = best
        packing.n_allowed[op] = size
        total += packing.prices[best]
        packing.machines[shop.work[best].machine].load += shop.work[best].time
        packing.movable[count], count = op, count + (size > 1)
        for k in range(size if size > 1 else 0):
            machine = packing.machines[shop.work[packing.allowed[first + k]].machine]
            packing.visitors[machine.end], machine.end = op, machine.end + 1
    return count, total


@inline
def _add_load(packing: Packing, m: int, time: float, cap: float) -> float:
    """Return the rise in the penalty."""
    machine = packing.machines[m]
    before, machine.load = max(machine.load, cap), machine.load + time
    return float((machine.multiplier + machine.penalty) * (max(machine.load, cap) - before))


@inline
def _switch(shop: FlatShop, table: Timetable, packing: Packing, o: int, cap: float) -> float:
    """Take option ``o``, and return the rise in the penalty."""
    new, slot = shop.options[o], table.slots[shop.options[o].operation]
    old, slot.option = shop.work[slot.option], o
    rise = _add_load(packing, old.machine, -old.time, cap)
    return rise + _add_load(packing, new.machine, new.time, cap)


@inline
def _other_option(shop: FlatShop, table: Timetable, packing: Packing, rng: Array, op: int) -> int:
    first, last = shop.operations[op].first_option, packing.n_allowed[op] - 1
    o = packing.allowed[first + below(rng, last)]
    return int(packing.allowed[first + last] if o == table.slots[op].option else o)


@inline
def _eject(
    shop: FlatShop, table: Timetable, packing: Packing, rng: Array, op: int, cap: float, most: float
) -> tuple[bool, float]:
    """Move an operation, and then others out of its way, until that costs no more than ``most``.

    Return whether it came to that, and the rise in price.
    """
    rise = dearer = 0.0
    length, o = 0, _other_option(shop, table, packing, rng, op)
    while length < _LONGEST_CHAIN:
        packing.chain[length] = old = table.slots[op].option
        length, dearer = length + 1, dearer + packing.prices[o] - packing.prices[old]
        rise += _switch(shop, table, packing, o, cap)
        if rise + dearer <= most:
            return True, dearer
        m, moved = shop.work[o].machine, op
        machine = packing.machines[m]
        for _ in range(6 if machine.load > cap else 0):
            other = packing.visitors[machine.first + below(rng, machine.end - machine.first)]
            if other != moved and shop.work[table.slots[other].option].machine == m:
                op = other
                break
        if op == moved:
            break
        o = _other_option(shop, table, packing, rng, op)
    for k in range(length - 1, -1, -1):
        _switch(shop, table, packing, packing.chain[k], cap)
    return False, 0.0


@kernel
def pack_loads(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    packing: Packing,
    cap: float,
    to_beat: float,
    time: float,
    unit: float,
    moves: int,
) -> float:
    """Give ``search.x`` options that cost less than ``to_beat``, if any are found.

    Return their highest load, or infinity. The branches stay as they are. ``time`` is an
    operation's typical one, and ``unit`` what a move typically changes the price by.
    """
    state, rng, machines, n = search.state[0], search.rng, packing.machines, len(shop.operations)
    read_plan(shop, table, search.x)
    rate, found = unit / time, np.inf
    bound = _lower_bound(shop, table, packing, cap, time, rate)
    room = to_beat - 0.999 * packing.step - bound
    count, price = _allow(
        shop, table, packing, min(room, (0.3 + 0.7 * uniform(rng)) * unit) + 1e-9 * unit
    )
    heat = 0.01 * 5 ** uniform(rng) * unit
    state.work = 5.0 * _ROUNDS * len(shop.options)
    for m in range(len(machines)):
        machines[m].penalty = 0.5 * rate
    has_moved = True
    for move in range(moves):
        if has_moved and price < to_beat - 0.999 * packing.step:
            highest = 0.0
            for m in range(len(machines)):
                highest = max(highest, machines[m].load)
            if highest <= cap:
                found, to_beat = highest, price
                for op in range(n):
                    search.x[n + op] = table.slots[op].option - shop.operations[op].first_option
        if not count or bound > to_beat - 0.999 * packing.step or search.stop[0]:
            break
        # Each machine's penalty swings, so that the search keeps crossing the edge of the feasible.
        for m in range(len(machines) if move % 64 == 0 else 0):
            factor = 1.2 if machines[m].load > cap else 0.97
            machines[m].penalty = min(100 * rate, max(0.04 * rate, machines[m].penalty * factor))
        op = packing.movable[below(rng, count)]
        most = -heat * (1 - 0.9 * move / moves) * math.log(1 - uniform(rng))
        has_moved, dearer = _eject(shop, table, packing, rng, op, cap, most)
        price += dearer
        state.evaluations += 1
        state.work += 110
    return found
