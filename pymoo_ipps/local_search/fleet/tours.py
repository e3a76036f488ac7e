"""The vehicles' tours and the machines' orders as one sequence, with heads and tails.

Both are saved every few places, so that a move is judged by timing little more than it has
touched. Only transport and release dates count here; the problem's decoder has the last word.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine

STRIDE = 6
# Operations, and then a node for each job that stands at the station. tail is the longest path from
# the end of its job's previous one.
NODE = record("time end accepted_end tail", "machine option vehicle before after place job mark")
# A machine or a vehicle. As a head: when and where it is free, and its driving so far. As a tail:
# the longest path from where it is needed next, and its driving from there on.
STATE = record("time driven", "place")
# The move in hand has changed the places from first to last.
_STATUS = record("makespan", "length first last edits stamp")


@bundle
class Tours:
    """Working memory for one thread."""

    nodes: Array
    order: Array
    accepted: Array  # the order
    carried: Array
    log: Array  # (operation, option, vehicle) before each edit
    states: Array  # machines, then vehicles
    heads: Array  # those states at every STRIDE-th place
    tails: Array
    status: Array  # one record
    station: int
    fleet: int


def new_tours(shop: FlatShop, station: int, fleet: int) -> Tours:
    """Allocate the working memory."""
    n, size = len(shop.operations), len(shop.machines) + fleet
    saves = n // STRIDE + 2
    return Tours(
        nodes=np.zeros(n + len(shop.jobs), NODE),
        order=np.zeros(n, GENE),
        accepted=np.zeros(n, GENE),
        carried=np.zeros(n, GENE),
        log=np.zeros((3 * n + 8, 3), GENE),
        states=np.zeros(size, STATE),
        heads=np.zeros((saves, size), STATE),
        tails=np.zeros((saves, size), STATE),
        status=np.zeros(1, _STATUS),
        station=station,
        fleet=fleet,
    )


@inline
def origin_of(tours: Tours, op: int) -> int:
    """Where its part comes from."""
    return int(tours.nodes[tours.nodes[op].before].machine)


@inline
def has_trip(tours: Tours, op: int) -> bool:
    """Whether its part has to be brought."""
    return bool(origin_of(tours, op) != tours.nodes[op].machine)


@inline
def _append(shop: FlatShop, tours: Tours, op: int) -> float:
    node = tours.nodes[op]
    last, machine = tours.nodes[node.before], tours.states[node.machine]
    arrival = last.end
    if last.machine != node.machine:
        vehicle = tours.states[len(shop.machines) + node.vehicle]
        empty = shop.transport[vehicle.place, last.machine]
        loaded = shop.transport[last.machine, node.machine]
        vehicle.time = arrival = max(arrival, vehicle.time + empty) + loaded
        vehicle.place, vehicle.driven = node.machine, vehicle.driven + empty + loaded
    machine.time = node.end = max(arrival, machine.time) + node.time
    return float(node.end)


@inline
def _copy(source: Array, target: Array) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@inline
def estimate(shop: FlatShop, tours: Tours) -> tuple[float, float, int]:
    """Of the move in hand: the longest path through it, all driving, and where timing stopped."""
    status, machines = tours.status[0], len(shop.machines)
    first, save = status.first // STRIDE, status.last // STRIDE + 1
    stop, longest, driven = min(save * STRIDE, status.length), 0.0, 0.0
    _copy(tours.heads[first], tours.states)
    for at in range(first * STRIDE, stop):
        end, after = _append(shop, tours, tours.order[at]), tours.nodes[tours.order[at]].after
        if after != NONE and tours.nodes[after].place >= stop:
            longest = max(longest, end + tours.nodes[after].tail)
    for m in range(machines):
        longest = max(longest, tours.states[m].time + tours.tails[save, m].time)
    for v in range(machines, len(tours.states)):
        head, tail = tours.states[v], tours.tails[save, v]
        empty = 0.0 if tail.place == NONE else shop.transport[head.place, tail.place]
        longest = max(longest, head.time + empty + tail.time)
        driven += head.driven + empty + tail.driven
    return longest, driven, stop


@inline
def _saved(source: Array, target: Array) -> bool:
    """Copy, and tell whether that has changed anything."""
    differs = False
    for k in range(len(target)):
        new, old = source[k], target[k]
        differs |= (new.time != old.time) | (new.driven != old.driven) | (new.place != old.place)
        target[k] = new
    return differs


@routine
def retime(shop: FlatShop, tours: Tours) -> float:
    """Bring heads and tails up to date, as far as the move in hand reaches. Return the makespan."""
    status, machines, nodes = tours.status[0], len(shop.machines), tours.nodes
    first, save, reach = status.first // STRIDE, status.last // STRIDE + 1, status.last + 0
    _copy(tours.heads[first], tours.states)
    for at in range(first * STRIDE, status.length):
        if at % STRIDE == 0 and not _saved(tours.states, tours.heads[at // STRIDE]) and at > reach:
            break
        node, end = nodes[tours.order[at]], _append(shop, tours, tours.order[at])
        if end != node.accepted_end:
            reach = max(reach, status.length if node.after == NONE else nodes[node.after].place)
        node.accepted_end = end
    else:
        status.makespan = 0.0
        for m in range(machines):
            status.makespan = max(status.makespan, tours.states[m].time)
    _copy(tours.tails[save], tours.states)
    reach = status.first + 0
    for at in range(min(save * STRIDE, status.length) - 1, -1, -1):
        node = nodes[tours.order[at]]
        machine, origin = tours.states[node.machine], nodes[node.before].machine
        in_job = 0.0 if node.after == NONE else nodes[node.after].tail
        machine.time = tail = node.time + max(machine.time, in_job)
        if origin != node.machine:
            vehicle = tours.states[machines + node.vehicle]
            loaded = shop.transport[origin, node.machine]
            empty = 0.0 if vehicle.place == NONE else shop.transport[node.machine, vehicle.place]
            vehicle.time = tail = loaded + max(tail, empty + vehicle.time)
            vehicle.place, vehicle.driven = origin, vehicle.driven + empty + loaded
        reach = min(reach, nodes[node.before].place) if tail != node.tail else reach
        node.tail = tail
        if at % STRIDE == 0 and not _saved(tours.states, tours.tails[at // STRIDE]) and at < reach:
            break
    return float(status.makespan)
