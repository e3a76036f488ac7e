"""The accepted schedule of an annealing, as a forest of critical paths.

An operation's parent is its critical predecessor. Its weight is what the cost rises by for each
unit of time that it ends later: the sum of the slopes of the jobs whose critical paths pass through
it. So the cost of a move can be bounded while it is being timed.
"""

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times, append, append_places, clear, occupy
from pymoo_ipps.kernels.flat import FlatShop, new_timetable
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.rules.replanning import earliest_allowed, holds
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import JOB_STATE, RESOURCE_STATE, Timetable
from pymoo_ipps.kernels.timing import (
    Graph,
    build,
    critical_predecessor,
    find_head,
    last_of,
    link_last,
    new_graph,
)
from pymoo_ipps.local_search.costs import cost_of
from pymoo_ipps.local_search.plan_edits import undo
from pymoo_ipps.local_search.state import SearchState

# The part's arrival, and when the resources are ready. lag is its end less its parent's.
# resource_weight is the part of its weight that comes from those behind it on its resources.
NODE = record(
    "start end arrival ready transition lag weight resource_weight", "parent last_successor"
)
# focus is the share of moves that go to critical operations.
# version counts the accepted schedules, and uphill the worse ones.
# In the move in hand, the places from first_pick to end_pick
# take their `earliest_option`, under work_weight.
_SUMMARY = record(
    "transition temperature focus work_weight uphill",
    "length version n_critical n_arcs next_slope is_weighed first_pick end_pick",
)


@bundle
class Forest:
    """Working memory for the annealing."""

    graph: Graph
    nodes: Array  # like the graph's
    order: Array
    critical: Array  # the operations with a weight
    arcs: Array  # those of them that wait for a resource
    slopes: Array  # by job
    gains: Array  # by arc
    tried: Array  # by operation: the stamp of the descent in which its arc was no use
    backup: Array  # of the order
    summary: Array  # one record
    ends: Timetable  # the accepted ends of the jobs, with the loads of the plan in hand
    stride: int  # the states of all jobs and resources are saved every so many places
    saved_jobs: Array
    saved_resources: Array
    saved_transition: Array
    span: float  # what one move typically delays a job by


def new_forest(shop: FlatShop, table: Timetable, search: SearchState, span: float) -> Forest:
    """Allocate the working memory."""
    n, jobs, graph = len(shop.operations), len(shop.jobs), new_graph(shop)
    stride = max(16, (jobs + len(shop.machines)) // 3)
    saves = n // stride + 1
    return Forest(
        graph=graph,
        nodes=np.zeros(len(graph.nodes), NODE),
        order=np.zeros(n + 1, GENE),
        critical=np.zeros(n + 1, GENE),
        arcs=np.zeros(n + 1, GENE),
        gains=np.zeros(n + 1),
        tried=np.zeros(n, GENE),
        backup=np.zeros(n + 1, GENE),
        slopes=np.zeros(jobs),
        summary=np.zeros(1, _SUMMARY),
        ends=new_timetable(shop, plan_of=table, loads_of=search.plan),
        stride=stride,
        saved_jobs=np.zeros((saves, jobs), JOB_STATE),
        saved_resources=np.zeros((saves, len(shop.resources)), RESOURCE_STATE),
        saved_transition=np.zeros(saves),
        span=span,
    )


@routine
def rewind(table: Timetable, forest: Forest, place: int) -> int:
    """Give jobs and resources their accepted state at or before a place; return which place."""
    save = place // forest.stride
    for j in range(len(table.jobs)):
        table.jobs[j] = forest.saved_jobs[save, j]
    for r in range(len(table.resources)):
        table.resources[r] = forest.saved_resources[save, r]
    return int(save * forest.stride)


@inline
def _save(shop: FlatShop, table: Timetable, forest: Forest, at: int, transition: float) -> None:
    save, n = at // forest.stride, len(shop.operations)
    for j in range(len(table.jobs)):
        forest.saved_jobs[save, j] = table.jobs[j]
    for r in range(len(table.resources)):
        last = forest.graph.links[int(r >= len(shop.machines)), n + len(shop.jobs) + r].before
        forest.saved_resources[save, r] = table.resources[r]
        forest.saved_resources[save, r].last = last if last < n else NONE
    forest.saved_transition[save] = transition


@routine
def plant(shop: FlatShop, table: Timetable, forest: Forest) -> None:
    """Save the state in which nothing is scheduled."""
    clear(shop, table)
    build(shop, table, forest.graph, 0)
    _save(shop, table, forest, 0, 0.0)


@inline
def _end_rings(shop: FlatShop, table: Timetable, graph: Graph) -> None:
    """Let each job and resource end where a rewound timetable has it."""
    n = len(shop.operations)
    for j in range(len(shop.jobs)):
        op = NONE if table.jobs[j].last == NONE else shop.options[table.jobs[j].last].operation
        graph.nodes[n + j].job_before = n + j if op == NONE else op
    for r in range(len(shop.resources)):
        op, ring = table.resources[r].last, n + len(shop.jobs) + r
        graph.links[int(r >= len(shop.machines)), ring].before = ring if op == NONE else op


@routine
def accept(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, first: int
) -> None:
    """Make the sequence the accepted one, which it already is before that place, and time it."""
    graph, nodes, summary = forest.graph, forest.nodes, forest.summary[0]
    length, hold, n = search.state[0].length, holds(shop, search.x), len(shop.operations)
    saved = begin = rewind(table, forest, first)
    transition = forest.saved_transition[begin // forest.stride]
    _end_rings(shop, table, graph)
    for at in range(begin, length):
        forest.order[at] = op = table.sequence[at]
        node, slot, o = nodes[op], table.slots[op], table.slots[op].option
        link_last(shop, graph, op, o)
        start = find_head(shop, graph, op, earliest_allowed(shop, table, op, hold))
        end, times, in_job = graph.nodes[op].end, graph.times[op], graph.nodes[op].job_before
        parent, node.arrival, node.ready = critical_predecessor(shop, graph, op, 0.0, search.rng)
        node.parent, node.lag = (parent, end - nodes[parent].end) if parent < n else (NONE, end)
        node.start, node.end, slot.start, slot.end = start, end, start, end
        if not shop.is_plain:
            node.transition = times.setup + times.change + graph.nodes[op].transport
            transition += node.transition
        node.last_successor = nodes[in_job].last_successor = at
        for lane in range(1 + shop.has_workers):
            nodes[graph.links[lane, op].before].last_successor = at
        occupy(shop, table, o, end)
        if at + 1 == saved + forest.stride:
            saved = at + 1
            _save(shop, table, forest, saved, transition)
    add_up_times(shop, table, transition)
    for j in range(len(shop.jobs)):
        forest.ends.jobs[j].free = table.jobs[j].free
    summary.transition, summary.length, summary.is_weighed = transition, length, False
    search.state[0].edits, summary.version = 0, summary.version + 1
    search.state[0].work += shop.timing_work * 1.5 * (length - begin)


@inline
def draw_operation(search: SearchState, forest: Forest, by_arc: bool) -> tuple[int, int]:
    """An operation for a move, often a critical one, and a direction: -1 or 1.

    ``by_arc``, a critical one is the end of an arc from which that direction crosses it.
    """
    rng, summary = search.rng, forest.summary[0]
    op, step = forest.order[below(rng, summary.length)], 2 * below(rng, 2) - 1
    if summary.n_critical and uniform(rng) < summary.focus:
        op = forest.critical[below(rng, summary.n_critical)]
        if by_arc and summary.n_arcs:
            op = forest.arcs[below(rng, summary.n_arcs)]
            op = forest.nodes[op].parent if step > 0 else op
    return int(op), step


@inline
def cost_with_accepted_ends(
    shop: FlatShop, search: SearchState, forest: Forest, added: float
) -> float:
    """The cost of the plan in hand with so much more transition time, if no job's end moved."""
    totals = forest.ends.totals[0]
    totals.transition = shop.fixed_transition + forest.summary[0].transition + added
    totals.workload = search.plan.totals[0].workload
    return cost_of(shop, forest.ends, search, True)


@routine
def cost_with_end(
    shop: FlatShop, search: SearchState, forest: Forest, job: int, end: float
) -> float:
    """The accepted cost, if that job alone had another end."""
    own = forest.ends.jobs[job]
    accepted, own.free = own.free, end
    cost, own.free = cost_of(shop, forest.ends, search, True), accepted
    search.state[0].work += 20 + 1.2 * len(shop.jobs)
    return cost


@routine
def measure_slopes(shop: FlatShop, search: SearchState, forest: Forest, count: int) -> None:
    """Measure how the cost rises with the ends of the next few jobs. This suits any objective."""
    summary, cost = forest.summary[0], cost_with_accepted_ends(shop, search, forest, 0.0)
    search.state[0].work += 20 + 1.2 * len(shop.jobs)
    delay = 0.01 * forest.span
    for _ in range(count):
        summary.next_slope = j = (summary.next_slope + 1) % len(shop.jobs)
        end = forest.ends.jobs[j].free
        # A user's function need not be defined for an end before the release.
        sooner = end - delay * (end - delay > shop.jobs[j].ready)
        forest.slopes[j] = max(0.0, (cost - cost_with_end(shop, search, forest, j, sooner)) / delay)


@routine
def weigh(shop: FlatShop, search: SearchState, forest: Forest, n_slopes: int) -> None:
    """Hand the jobs' slopes down their critical paths, and list what is critical."""
    nodes, summary, n_critical, n_arcs = forest.nodes, forest.summary[0], 0, 0
    measure_slopes(shop, search, forest, min(n_slopes, len(shop.jobs)))
    search.state[0].work += 4 * summary.length
    for at in range(summary.length):
        nodes[forest.order[at]].weight = nodes[forest.order[at]].resource_weight = 0.0
    for j in range(len(shop.jobs)):
        nodes[last_of(shop, forest.graph, j)].weight = forest.slopes[j]
    for at in range(summary.length - 1, -1, -1):
        op = forest.order[at]
        node = nodes[op]
        weight, has_parent = node.weight, node.parent != NONE
        parent = nodes[node.parent if has_parent else op]
        is_arc = has_parent & (node.ready > node.arrival)
        parent.weight += weight * has_parent
        parent.resource_weight += weight * is_arc
        forest.critical[n_critical] = forest.arcs[n_arcs] = op
        n_critical += weight > 0
        n_arcs += (weight > 0) & is_arc
    summary.n_critical, summary.n_arcs, summary.is_weighed = n_critical, n_arcs, True


@inline
def rise(table: Timetable, forest: Forest, op: int) -> float:
    """What it costs that an operation now ends later, beyond what its parent is to blame for."""
    node = forest.nodes[op]
    before = table.slots[node.parent].end if node.parent != NONE else 0.0
    return float(node.weight * (table.slots[op].end - before - node.lag))


@inline
def resume(shop: FlatShop, table: Timetable, search: SearchState, forest: Forest) -> None:
    """Give jobs and resources their accepted state at the first place of the move in hand."""
    state = search.state[0]
    state.work += 100 + 1.5 * (len(shop.jobs) + len(shop.resources))
    for at in range(rewind(table, forest, state.first), state.first):
        op = table.sequence[at]
        occupy(shop, table, table.slots[op].option, forest.nodes[op].end)


@routine
def time_move(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, cost: float, limit: float
) -> tuple[bool, int]:
    """Time the move in hand; give up once its cost is sure to pass the limit.

    Return whether it was timed to the end, and the place behind the last that was. The cost is
    bounded along the accepted critical paths. Behind the places that the move has touched, every
    operation still follows its parent, so from there on that bound can only rise.
    """
    state, nodes, sequence = search.state[0], forest.nodes, table.sequence
    first, touched, hold = state.first, state.last, holds(shop, search.x)
    resume(shop, table, search, forest)
    for at in range(first, touched + 1 if state.edits or not shop.is_plain else 0):
        touched = max(touched, nodes[sequence[at]].last_successor)
    stop = min(touched + 1, state.length)
    added = append_places(shop, table, first, stop, hold)
    for at in range(first, stop if stop < state.length else forest.summary[0].length):
        added -= nodes[forest.order[at]].transition
    bound = -np.inf
    if limit < np.inf:
        bound = (
            cost_with_accepted_ends(shop, search, forest, added) if state.edits or added else cost
        )
        for at in range(first, stop):
            bound += rise(table, forest, sequence[at])
    for at in range(stop, state.length):
        if bound > limit:
            state.work += shop.timing_work * (at - first)
            return False, at
        lead, travel = append(shop, table, sequence[at], hold)
        added += lead + travel - nodes[sequence[at]].transition
        bound += rise(table, forest, sequence[at])
    add_up_times(shop, table, forest.summary[0].transition + added)
    state.work += shop.timing_work * (state.length - first)
    return True, int(state.length)


@routine
def take_back(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, timed: int
) -> None:
    """Return to the accepted schedule, after a move that was timed up to that place."""
    state, length = search.state[0], forest.summary[0].length
    undo(shop, table, search)
    reroutes, state.length = state.length != length, length
    for at in range(state.first, length if reroutes else min(length, max(timed, state.last + 1))):
        op = table.sequence[at] = forest.order[at]
        slot, search.place[op] = table.slots[op], at
        slot.start, slot.end = forest.nodes[op].start, forest.nodes[op].end
