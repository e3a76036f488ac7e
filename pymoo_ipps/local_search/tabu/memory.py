"""The schedule graph with the tabu search's memory, and how a move changes it."""

from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, record
from pymoo_ipps.kernels.resources import MACHINE, option_counts
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.timing import (
    Graph,
    graph_arrays,
    link,
    link_in_job,
    part_node,
    parts_awaited,
    ring_of,
    tail_from_end,
    unlink,
)
from pymoo_ipps.local_search.state import SearchState

# A place for an operation: the nodes around it, and what the longest path through it would be.
MOVE = record(
    "length ties",
    "operation option job_before job_after machine_before machine_after worker_before worker_after",
)
# The search's settings and standing. work_weight is charged for added processing time. A deadline
# counts as if all had to be done at the horizon.
_STATUS = record(
    "best lower_bound horizon work_weight most_evaluations most_work most_load",
    "iteration keeps_options",
)
_JOB_PLACE = record("end tail detour", "before after is_tabu")
_LIFTED = record("end tail_from_end tail_from_setup")
_TABU_CELLS = 1 << 14


@bundle
class TabuGraph(Graph):
    """Working memory for the tabu search."""

    sequences: Array  # each resource's operations in order, between two copies of its ring
    sequence_begin: Array
    sequence_end: Array
    moves: Array  # the best allowed move, and a random tabu one
    tabu_pairs: Array  # by hash of two nodes: the iteration until which their order is tabu
    tabu_options: Array
    status: Array  # one record
    job_places: Array  # for the neighbourhood of blocks
    lifted: Array  # for that of resources: each node's times while an operation is taken out
    changed: Array  # the nodes whose lifted times are not their own
    mean_time: float  # of all options


def new_tabu_graph(shop: FlatShop) -> TabuGraph:
    """Allocate the working memory for a shop."""
    n, arrays = len(shop.operations), graph_arrays(shop)
    room = np.r_[option_counts(shop).clip(max=n), 0] + 2
    return TabuGraph(
        **arrays,
        sequences=np.zeros(room.sum(), GENE),
        sequence_begin=(np.cumsum(room) - room).astype(GENE),
        sequence_end=np.zeros(len(room), GENE),
        moves=np.zeros(2, MOVE),
        tabu_pairs=np.zeros(_TABU_CELLS, GENE),
        tabu_options=np.zeros(len(shop.options), GENE),
        status=np.zeros(1, _STATUS),
        job_places=np.zeros(32, _JOB_PLACE),
        lifted=np.zeros(len(arrays["nodes"]), _LIFTED),
        changed=np.zeros(4 * n + 4, GENE),
        mean_time=float(shop.options["time"].sum() / max(1, len(shop.options))),
    )


@inline
def pair_cell(earlier: int, later: int) -> int:
    """Where the tabu of an order of two nodes is kept."""
    return (earlier * 7919 + later * 31 + (later >> 7) * 4099) & (_TABU_CELLS - 1)


@routine
def list_sequence(shop: FlatShop, graph: TabuGraph, ring: int, lane: int) -> None:
    """Bring a resource's part of ``sequences`` up to date."""
    k, links = ring - len(shop.operations) - len(shop.jobs), graph.links[lane]
    at, op = graph.sequence_begin[k], links[ring].after
    graph.sequences[at] = ring
    while op != ring:
        at += 1
        graph.sequences[at], op = op, links[op].after
    graph.sequences[at + 1], graph.sequence_end[k] = ring, at + 1


@inline
def last_in_time(shop: FlatShop, graph: TabuGraph, ring: int, time: float) -> int:
    """Where in ``sequences`` a resource has its last node that ends by then.

    No place before it begins sooner.
    """
    k = ring - len(shop.operations) - len(shop.jobs)
    low, high = graph.sequence_begin[k], graph.sequence_end[k]
    while high - low > 1:
        middle = (low + high) >> 1
        in_time = graph.nodes[graph.sequences[middle]].end <= time
        low, high = (middle, high) if in_time else (low, middle)
    return int(low)


@inline
def cannot_reach(
    shop: FlatShop, search: SearchState, graph: TabuGraph, origin: int, target: int
) -> bool:
    """True only if no path leads from one node to the other. It may miss that none does."""
    if origin >= len(shop.operations) or target >= len(shop.operations):
        return True
    if origin == target:
        return False
    a, b, noise = graph.nodes[origin], graph.nodes[target], graph.measures[0].noise
    begin = b.end - b.span if shop.is_disjunctive else graph.times[target].head
    if search.place[origin] > search.place[target] or a.end > begin + noise:
        return True
    return bool(b.tail > tail_from_end(shop, graph, origin) + noise)


@inline
def is_barred(shop: FlatShop, search: SearchState, status: Any, old: int, new: int) -> bool:
    """Whether the status rules out a new option: any, or one that takes a load too far."""
    was, option = shop.work[old], shop.work[new]
    load = search.plan.machines[option.machine].load - was.time * (was.machine == option.machine)
    work = search.plan.totals[0].workload - was.time
    overloads = load + option.time > status.most_load or work + option.time > status.most_work
    return bool(status.keeps_options or overloads)


@inline
def takes_lead(search: SearchState, graph: TabuGraph, length: float, forbidden: bool) -> bool:
    """Whether a move is now the best allowed one or the tabu one. Chance settles ties."""
    move = graph.moves[1 if forbidden else 0]
    if not forbidden and length < move.length - graph.measures[0].noise:
        move.length, move.ties = length, 0
    move.ties += 1
    return bool(move.ties == 1 or uniform(search.rng) * move.ties < 1)


@inline
def _follows_marked(shop: FlatShop, graph: TabuGraph, op: int) -> bool:
    nodes = graph.nodes
    marks = nodes[nodes[op].job_before].mark
    for lane in range(1 + shop.has_workers):
        marks += nodes[graph.links[lane, op].before].mark
    if shop.has_assembly:
        for k in range(*parts_awaited(shop, graph, op)):
            marks += nodes[part_node(shop, graph, k)].mark
    return bool(marks)


@routine
def relink(
    shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph
) -> tuple[int, int]:
    """Make the first move. Return the range of places whose order, links or leads changed."""
    move, nodes, n, place = graph.moves[0], graph.nodes, len(shop.operations), search.place
    op, node = move.operation, nodes[move.operation]
    followers = graph.links[MACHINE, op].after, node.job_after, move.machine_after, move.job_after
    nodes[node.job_before].job_after = node.job_after
    nodes[node.job_after].job_before = node.job_before
    link_in_job(shop, graph, op, move.option, move.job_before, move.job_after)
    low = min(place[op], place[move.job_after] if move.job_after < n else n)
    high = max(place[op], place[move.job_before] if move.job_before < n else 0)
    for lane in range(1 + shop.has_workers):
        before = move.machine_before if lane == MACHINE else move.worker_before
        after = move.machine_after if lane == MACHINE else move.worker_after
        vacated, ring = graph.links[lane, op].ring, ring_of(shop, graph, move.option, lane)
        unlink(graph, op, lane)
        link(graph, op, lane, ring, before, after)
        list_sequence(shop, graph, vacated, lane)
        if ring != vacated:
            list_sequence(shop, graph, ring, lane)
        low = min(low, place[after]) if after < n else low
        high = max(high, place[before]) if before < n else high
    # Within that range, all that now follows from the operation goes behind it.
    node.mark, free, behind = 1, low, 1
    search.stack[0] = op
    for at in range(low, high + 1):
        other = table.sequence[at]
        if other != op and _follows_marked(shop, graph, other):
            nodes[other].mark, search.stack[behind], behind = 1, other, behind + 1
        elif other != op:
            table.sequence[free], place[other], free = other, free, free + 1
    for k in range(behind):
        other = search.stack[k]
        table.sequence[free + k], place[other], nodes[other].mark = other, free + k, 0
    for follower in followers:
        high = max(high, place[follower]) if follower < n and not shop.is_plain else high
    return int(low), int(high)
