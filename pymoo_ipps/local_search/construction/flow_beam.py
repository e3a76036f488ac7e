"""The order of jobs in a flow shop, by the beam searches of Libralesso et al. (2022).

For the makespan an order grows from both its ends, and for a sum of ends from its front. A partial
order is judged by the machines' idle time at first, and more and more by its bound.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.state import SearchState

# The open jobs have the turns from first to end. total is the sum of the others' ends.
_NODE = record("total", "first end")
_CHILD = record("guide", "parent turn side")
_MOST_BYTES = 40e6
_END, _BOUND, _IDLE = range(3)  # rows of FlowBeam.trials, for each side


@bundle
class FlowBeam:
    """Working memory for two levels of nodes. A *column* is a stage, counted from either side."""

    times: Array  # by column and job
    loads: Array  # by stage
    nodes: Array
    orders: Array
    fronts: Array  # by node and column: when the machine is free, counted from that side
    worked: Array  # likewise, for how long it works until then
    trials: Array  # by job: what it would come to as the next
    children: Array  # a heap, with the worst first
    sums_ends: bool
    idle_weight: float


def stage_times(shop: FlatShop) -> Array | None:
    """By stage and job, if all jobs visit the same machines in one order and no rule applies."""
    sizes = shop.jobs["end_operation"] - shop.jobs["first_operation"]
    is_open = shop.has_options or len(shop.choices) or shop.has_sequence_flexibility
    if is_open or not shop.is_plain or sizes.min() != sizes.max() or sizes[0] < 2:
        return None
    steps = shop.options[shop.operations["first_option"][shop.topological]].reshape(len(sizes), -1)
    route = steps["machine"][0]
    is_flow = (steps["machine"] == route).all() and len(set(route)) == len(route)
    return steps["time"].T if is_flow and not np.ptp(shop.jobs["ready"]) else None


def new_flow_beam(times: Array, width: int, sums_ends: bool, idle_weight: float) -> FlowBeam:
    """Allocate the working memory, for a beam that is as wide as it has room for."""
    (m, n), times = times.shape, (times / (times.mean() or 1)).astype(np.float32)
    width = max(1, min(width, int(_MOST_BYTES / (8 * n + 32 * m))))
    return FlowBeam(
        times=np.ascontiguousarray(np.vstack([times, times[::-1]])),
        loads=times.sum(axis=1),
        nodes=np.array([(0, 0, n)], _NODE).repeat(2 * width),
        orders=np.tile(np.arange(n, dtype=GENE), (2 * width, 1)),
        fronts=np.zeros((2 * width, 2 * m), np.float32),
        worked=np.zeros((2 * width, 2 * m), np.float32),
        trials=np.zeros((6, n), np.float32),
        children=np.zeros(width + 1, _CHILD),
        sums_ends=sums_ends,
        idle_weight=float(idle_weight),
    )


@routine
def _try_all(beam: FlowBeam, node: int, side: int) -> None:
    """Time every job as the next on that side. Leaving none out lets the loops use vectors."""
    m, fronts, worked = len(beam.loads), beam.fronts[node], beam.worked[node]
    ends, bounds = beam.trials[3 * side + _END], beam.trials[3 * side + _BOUND]
    idle, opposite = beam.trials[3 * side + _IDLE], np.float32(0)
    for column in range((1 - side) * m, (2 - side) * m):
        opposite += np.float32(1) - worked[column] / (fronts[column] + np.float32(1e-9))
    for j in range(len(ends)):
        ends[j], bounds[j], idle[j] = 0, 0, 0 if beam.sums_ends else opposite
    for column in range(side * m, (side + 1) * m):
        facing, times, front = 2 * m - 1 - column, beam.times[column], fronts[column]
        done = worked[column]
        rest = beam.loads[min(column, facing)] - done - worked[facing] + fronts[facing]
        for j in range(len(ends) if beam.sums_ends else 0):
            start = ends[j] if ends[j] > front else front
            ends[j], idle[j] = start + times[j], idle[j] + (start - done)
        for j in range(0 if beam.sums_ends else len(ends)):
            start = ends[j] if ends[j] > front else front
            ends[j] = end = start + times[j]
            bounds[j] = bounds[j] if bounds[j] > start + rest else start + rest
            idle[j] += (start - done) / (end + np.float32(1e-9))


@inline
def _better_side(beam: FlowBeam, node: int, to_beat: float) -> int:
    """The side with fewer jobs that could beat that makespan, or else with the higher bounds."""
    order, fewer, higher = beam.orders[node], 0, 0.0
    for turn in range(beam.nodes[node].first, beam.nodes[node].end):
        front, back = beam.trials[_BOUND, order[turn]], beam.trials[3 + _BOUND, order[turn]]
        fewer += int(front < to_beat) - int(back < to_beat)
        higher += min(back, to_beat) - min(front, to_beat)
    return int(fewer > 0 if fewer else higher > 0)


@inline
def _keep(beam: FlowBeam, size: int) -> int:
    """Put the child behind the heap into it, perhaps for the worst; return the new size."""
    heap, at, width = beam.children, size, len(beam.children) - 1
    guide = heap[width].guide
    if size < width:
        while at and heap[(at - 1) >> 1].guide < guide:
            heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    else:
        at = 0
        while 2 * at + 1 < size:
            worse = 2 * at + 1
            worse += worse + 1 < size and heap[worse + 1].guide > heap[worse].guide
            if heap[worse].guide <= guide:
                break
            heap[at], at = heap[worse], worse
    heap[at] = heap[width]
    return min(size + 1, width)


@inline
def _grow(beam: FlowBeam, k: int, node: int) -> None:
    child, own, m = beam.children[k], beam.nodes[node], len(beam.loads)
    order, fronts, worked, end = beam.orders[node], beam.fronts[node], beam.worked[node], 0.0
    beam.nodes[node] = beam.nodes[child.parent]
    for turn in range(len(order)):
        order[turn] = beam.orders[child.parent, turn]
    for column in range(2 * m):
        fronts[column] = beam.fronts[child.parent, column]
        worked[column] = beam.worked[child.parent, column]
    job, turn = order[child.turn], own.end - 1 if child.side else own.first + 0
    order[child.turn], order[turn] = order[turn], job
    for column in range(child.side * m, (child.side + 1) * m):
        fronts[column] = end = max(end, fronts[column]) + beam.times[column, job]
        worked[column] += beam.times[column, job]
    own.first, own.end = own.first + 1 - child.side, own.end - child.side
    own.total = own.total + end


@kernel
def search_orders(
    shop: FlatShop, table: Timetable, search: SearchState, beam: FlowBeam, to_beat: float
) -> int:
    """Return the node with the best order. Trying all jobs at one node is an evaluation."""
    (n, m), width = (len(shop.jobs), len(beam.loads)), len(beam.children) - 1
    first, size, new = 0, 1, beam.children[len(beam.children) - 1]
    for level in range(n):
        weight = beam.idle_weight * (n - 1 - level) / (m if beam.sums_ends else level + 1)
        count = 0
        for node in range(first, first + (1 if search.stop[0] else size)):
            side = 0 if beam.sums_ends else min(level, 1)
            _try_all(beam, node, side)
            if level > 1 and not beam.sums_ends:
                _try_all(beam, node, 0)
                side = _better_side(beam, node, to_beat)
            search.state[0].evaluations += 1
            for turn in range(beam.nodes[node].first, beam.nodes[node].end):
                j = beam.orders[node, turn]
                bound, idle = beam.trials[3 * side + _BOUND, j], beam.trials[3 * side + _IDLE, j]
                guide = bound * (1 + weight * idle) * (1 if bound < to_beat else 1e6)
                if beam.sums_ends:
                    guide = beam.nodes[node].total + beam.trials[_END, j] + weight * idle
                if count < width or guide < beam.children[0].guide:
                    new.guide, new.parent, new.turn, new.side = guide, node, turn, side
                    count = _keep(beam, count)
        first, size = width - first, count
        for k in range(size):
            _grow(beam, k, first + k)
    best = 0
    for k in range(size):
        best = k if beam.children[k].guide < beam.children[best].guide else best
    return first + best
