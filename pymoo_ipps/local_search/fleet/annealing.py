"""Annealing of the tours, by moves as for vehicle routing."""

import math

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform
from pymoo_ipps.local_search.fleet.tours import STRIDE, Tours, estimate, has_trip, origin_of, retime

_FARTHEST = 64  # places
_REASSIGNS, _EXCHANGES = 0.2, 0.04  # shares of the moves


@inline
def _touch(tours: Tours, at: int) -> None:
    status = tours.status[0]
    status.first, status.last = min(status.first, at), max(status.last, at)


@inline
def _set(shop: FlatShop, tours: Tours, op: int, o: int, vehicle: int) -> None:
    node = tours.nodes[op]
    node.option, node.vehicle, node.machine = o, vehicle, shop.work[o].machine
    node.time = shop.work[o].time


@routine
def _edit(shop: FlatShop, tours: Tours, op: int, o: int, vehicle: int) -> None:
    """Give an operation an option and a vehicle."""
    node, status, entry = tours.nodes[op], tours.status[0], tours.log[tours.status[0].edits]
    entry[0], entry[1], entry[2], status.edits = op, node.option, node.vehicle, status.edits + 1
    _touch(tours, node.place)
    if o != node.option and node.after != NONE:
        _touch(tours, tours.nodes[node.after].place)
    _set(shop, tours, op, o, vehicle)


@routine
def _relocate(shop: FlatShop, tours: Tours, op: int, trips: int, gap: int, vehicle: int) -> None:
    """Move so many trips of one tour, from this one on, to before a place and onto a vehicle.

    What their jobs have in between goes along.
    """
    nodes, order, status, n = tours.nodes, tours.order, tours.status[0], len(shop.operations)
    status.stamp, own, begin = status.stamp + 1, nodes[op].vehicle, nodes[op].place + 0
    end = at = begin
    while trips and at < status.length and not begin < gap <= at:
        if at == begin or (nodes[order[at]].vehicle == own and has_trip(tours, order[at])):
            nodes[order[at]].mark, end, trips = status.stamp, at, trips - 1
            if vehicle != own:
                _edit(shop, tours, order[at], nodes[order[at]].option, vehicle)
        at += 1
    step, free, stop = (1, begin, gap) if gap > begin else (-1, end, gap - 1)
    size = 0
    for at in range(free, stop, step):
        node = nodes[order[at]]
        if node.mark == status.stamp or nodes[n + node.job].mark == status.stamp:
            tours.carried[size], nodes[n + node.job].mark, size = order[at], status.stamp, size + 1
        else:
            order[free], node.place, free = order[at], free, free + step
    for k in range(size):
        order[free + k * step], nodes[tours.carried[k]].place = tours.carried[k], free + k * step
    status.first, status.last = min(status.first, begin, gap), max(status.last, end, gap - 1)


@inline
def _few(rng: Array, chance: float) -> int:
    count = 1
    while uniform(rng) < chance:
        count += 1
    return count


@routine
def _link(shop: FlatShop, tours: Tours, op: int, rng: Array) -> None:
    """Put a trip where no vehicle drives empty to it, or from it."""
    nodes, at, step = tours.nodes, tours.nodes[op].place, 2 * below(rng, 2) - 1
    skips = _few(rng, 0.4)
    origin, target = origin_of(tours, op), nodes[op].machine
    for _ in range(_FARTHEST):
        at += step
        if not 0 <= at < tours.status[0].length:
            return
        other = tours.order[at]
        leads, follows = nodes[other].machine == origin, origin_of(tours, other) == target
        skips -= (leads or follows) and has_trip(tours, other) and nodes[other].job != nodes[op].job
        if skips == 0:
            _relocate(shop, tours, op, _few(rng, 0.5), at + leads, nodes[other].vehicle)
            return


@routine
def _reassign(shop: FlatShop, tours: Tours, op: int, rng: Array) -> None:
    """Another option; the job's next or previous operations may follow to that machine."""
    operation, nodes, later = shop.operations[op], tours.nodes, uniform(rng) < 0.5
    own = nodes[op].option - operation.first_option
    o = operation.first_option + other_than(rng, own, operation.n_options)
    for _ in range(_few(rng, 0.55)):
        _edit(
            shop, tours, op, o, below(rng, tours.fleet) if uniform(rng) < 0.2 else nodes[op].vehicle
        )
        machine, op = nodes[op].machine, nodes[op].after if later else nodes[op].before
        if not 0 <= op < len(shop.operations):
            return
        operation = shop.operations[op]
        o = operation.first_option + below(rng, operation.n_options)
        for other in range(operation.first_option, operation.first_option + operation.n_options):
            o = other if shop.work[other].machine == machine else o


@routine
def _exchange(shop: FlatShop, tours: Tours, at: int, rng: Array) -> None:
    """Let two vehicles take each other's trips for a while."""
    a, length = tours.nodes[tours.order[at]].vehicle, tours.status[0].length
    b, stop = other_than(rng, a, tours.fleet), at + int((2 * length) ** (uniform(rng) ** 1.5))
    for place in range(at, min(stop, length)):
        node = tours.nodes[tours.order[place]]
        if node.vehicle == a or node.vehicle == b:
            _edit(shop, tours, tours.order[place], node.option, a + b - node.vehicle)


@inline
def _move(shop: FlatShop, tours: Tours, rng: Array) -> None:
    length, kind = tours.status[0].length, uniform(rng)
    at = below(rng, length)
    op = tours.order[at]
    if kind < _REASSIGNS and shop.operations[op].n_options > 1:
        _reassign(shop, tours, op, rng)
        op = tours.nodes[op].after if uniform(rng) < 0.5 else op
        if op != NONE and uniform(rng) < 0.5 and has_trip(tours, op):
            _link(shop, tours, op, rng)
    elif kind > 1 - _EXCHANGES and tours.fleet > 1:
        _exchange(shop, tours, at, rng)
    elif uniform(rng) < 0.5 and has_trip(tours, op):
        _link(shop, tours, op, rng)
        if uniform(rng) < 0.2:  # another trip may take its place
            _link(shop, tours, tours.order[min(length - 1, max(0, at + below(rng, 9) - 4))], rng)
    elif has_trip(tours, op) or uniform(rng) < 0.3:
        distance = int(min(length, _FARTHEST) ** uniform(rng))
        gap = min(length, at + 1 + distance) if uniform(rng) < 0.5 else max(0, at - distance)
        vehicle = below(rng, tours.fleet) if uniform(rng) < 0.6 else tours.nodes[op].vehicle
        _relocate(shop, tours, op, _few(rng, 0.5), gap, vehicle)


@inline
def _take_back(shop: FlatShop, tours: Tours, timed: int) -> None:
    status = tours.status[0]
    for k in range(status.edits - 1, -1, -1):
        _set(shop, tours, tours.log[k, 0], tours.log[k, 1], tours.log[k, 2])
    for at in range(status.first, timed):
        tours.order[at] = op = tours.accepted[at]
        tours.nodes[op].place, tours.nodes[op].end = at, tours.nodes[op].accepted_end


@routine
def _store(shop: FlatShop, tours: Tours, x: Array) -> None:
    """Into a row whose order begins with the performed operations."""
    n = len(shop.operations)
    for at in range(tours.status[0].length):
        x[at] = op = tours.order[at]
        x[n + op] = tours.nodes[op].option - shop.operations[op].first_option
        x[shop.first_own_gene + op] = tours.nodes[op].vehicle + 1


@kernel
def anneal_tours(
    shop: FlatShop, tours: Tours, X: Array, settings: Array, rng: Array, stop: Array
) -> int:
    """Anneal the makespan plus a share of all driving. Return the number of moves.

    The settings are the first and last temperature, that share, the most moves, and the most places
    to time. The rows of X get the best and the last solution.
    """
    (hot, cold, share, most_moves, most_places), status = settings, tours.status[0]
    status.first, status.last, temperature = 0, status.length - 1, hot
    least, moves, places = retime(shop, tours), 0, 0
    cost = least + share * estimate(shop, tours)[1]
    _store(shop, tours, X[0])
    for tried in range(int(3 * most_moves) + 1):
        if tried % 64 == 0:
            spent = max(moves / most_moves, places / most_places)
            temperature = hot * (cold / hot) ** spent
            if spent >= 1 or stop[0]:
                break
        status.first, status.last, status.edits = status.length, NONE, 0
        _move(shop, tours, rng)
        if status.last == NONE or moves >= most_moves:
            _take_back(shop, tours, status.last + 1)
            continue
        longest, driven, timed = estimate(shop, tours)
        limit = cost - share * driven - temperature * math.log(1 - uniform(rng))
        moves, places = moves + 1, places + 8 * STRIDE + timed - status.first
        if longest > limit:
            _take_back(shop, tours, timed)
            continue
        makespan, places = retime(shop, tours), places + 2 * status.length
        if makespan > limit:  # by a path that passes the move by
            _take_back(shop, tours, timed)
            retime(shop, tours)
            continue
        for at in range(status.first, status.last + 1):
            tours.accepted[at] = tours.order[at]
        cost = makespan + share * driven
        if makespan < least:
            least = makespan
            _store(shop, tours, X[0])
    _store(shop, tours, X[1])
    return moves
