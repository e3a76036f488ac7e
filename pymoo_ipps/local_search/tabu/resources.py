"""The neighbourhood of any other shop: any option, with its machine and its worker at once.

The operation is lifted out of its resources, whose times are corrected for that. A place is then
judged by the longest path through it, and by the longest through the holes that it leaves. The
jobs' own orders stay.
"""

from typing import NamedTuple

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.placing import earliest_times, leads_of
from pymoo_ipps.kernels.resources import MACHINE, WORKER, resource_of
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.timing import (
    assemblies_awaiting,
    assembly_node,
    job_head,
    job_tail,
    link,
    part_node,
    parts_awaited,
    ring_of,
    tail_before,
    unlink,
)
from pymoo_ipps.local_search.state import SearchState
from pymoo_ipps.local_search.tabu.memory import (
    TabuGraph,
    cannot_reach,
    is_barred,
    last_in_time,
    pair_cell,
    takes_lead,
)

# Where the path that passes by is the longer, the one through the operation still counts so much.
_THROUGH_WEIGHT = 0.3
# Another worker at the same machine is the commonest move and changes the least. Unless it costs a
# share of the mean time, and its added work counts for more, the search does little else.
_WORKER_SWAP_TOLL, _WORKER_SWAP_WEIGHT = 0.12, 9.0


class _Trial(NamedTuple):
    """An option; its head and tail by its job; the path that passes by; its added work's cost."""

    option: int
    head: float
    tail: float
    bypass: float
    extra: float


@inline
def _rating(through: float, bypass: float, extra: float) -> float:
    return through + (1 - _THROUGH_WEIGHT) * max(0.0, bypass - through) + extra


@inline
def _arc_cell(earlier: int, later: int, lane: int) -> int:
    """Where the tabu of two neighbours on a resource is kept."""
    return pair_cell(earlier, 2 * later + lane)


@inline
def _leads_behind(
    shop: FlatShop, graph: TabuGraph, op: int, o: int, job: int, family: int
) -> tuple[float, float]:
    if not (shop.has_setups or shop.has_changes):
        return 0.0, 0.0
    return leads_of(shop, o, graph.nodes[graph.nodes[op].job_before].option, job, family)


@inline
def unlift(graph: TabuGraph, node: int) -> None:
    """Make a node's lifted times its own."""
    lifted, times = graph.lifted[node], graph.times[node]
    lifted.end, lifted.tail_from_end = graph.nodes[node].end, times.tail_from_end
    lifted.tail_from_setup = times.tail_from_setup


@routine
def _lift(shop: FlatShop, graph: TabuGraph, op: int) -> tuple[int, float]:
    """Take an operation out. Return how many nodes that changes, and the path that passes by."""
    n, nodes, links, lifted = len(shop.operations), graph.nodes, graph.links, graph.lifted
    count, bypass = 0, 0.0
    for lane in range(1 + shop.has_workers):
        unlink(graph, op, lane)
    for lane in range(1 + shop.has_workers):
        other = first = links[lane, op].after
        while other < n:
            o, times, before = nodes[other].option, graph.times[other], links[MACHINE, other].before
            setup, change = _leads_behind(
                shop, graph, other, o, nodes[before].job, nodes[before].family
            )
            free = max(lifted[before].end, lifted[links[WORKER, other].before].end)
            end = earliest_times(shop, o, times.arrival, free, 0.0, setup, change)[1]
            if other == first:
                tail = tail_before(shop, graph, o, times.tail_from_end, setup + change)
                lifted[other].tail_from_setup = tail
                if times.arrival < nodes[op].end or nodes[op].job_after != other:
                    bypass = max(bypass, end + times.tail_from_end)
            elif end == lifted[other].end:
                break
            lifted[other].end, graph.changed[count], count = end, other, count + 1
            other = links[lane, other].after
    for lane in range(1 + shop.has_workers):
        other = links[lane, op].before
        while other < n:
            o, times = nodes[other].option, graph.times[other]
            machine = lifted[links[MACHINE, other].after]
            worker = lifted[links[WORKER, other].after]
            tail = max(machine.tail_from_setup, worker.tail_from_setup)
            tail = max(tail, job_tail(shop, graph, other, o))
            if tail == lifted[other].tail_from_end:
                break
            lifted[other].tail_from_end, graph.changed[count], count = tail, other, count + 1
            lead = times.setup + times.change
            lifted[other].tail_from_setup = tail_before(shop, graph, o, tail, lead)
            other = links[lane, other].before
    return count, bypass


@routine
def evaluate_places(
    shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph, index: int
) -> None:
    """Consider every new place for the operation at that index of the critical path."""
    op, status = graph.path[index], graph.status[0]
    own, operation = graph.nodes[op].option, shop.operations[op]
    count, bypass = _lift(shop, graph, op)
    machine, head, tail = -1, 0.0, 0.0
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        option = shop.work[o]
        if o != own and is_barred(shop, search, status, own, o):
            continue
        if option.machine != machine:
            machine, head = option.machine, job_head(shop, graph, op, o)[0]
            tail = job_tail(shop, graph, op, o)
        extra = status.work_weight * (option.time - shop.work[own].time)
        is_swap = resource_of(shop, o, WORKER) != resource_of(shop, own, WORKER)
        if is_swap and machine == shop.work[own].machine:
            extra = _WORKER_SWAP_WEIGHT * extra + _WORKER_SWAP_TOLL * graph.mean_time
        may_lead = _rating(head + option.time + tail, bypass, extra) <= graph.moves[0].length
        if may_lead and added_violation(shop, table, own, o) <= 0:
            _along_resources(shop, search, graph, op, _Trial(o, head, tail, bypass, extra))
    for lane in range(1 + shop.has_workers):
        kept = graph.links[lane, op]
        link(graph, op, lane, kept.ring, kept.before, kept.after)
    for k in range(count):
        unlift(graph, graph.changed[k])


@inline
def _first_place(shop: FlatShop, graph: TabuGraph, op: int, trial: _Trial, lane: int) -> int:
    ring = ring_of(shop, graph, trial.option, lane)
    node = graph.sequences[last_in_time(shop, graph, ring, trial.head)]
    return int(graph.links[lane, op].before if node == op else node)


@routine
def _along_resources(
    shop: FlatShop, search: SearchState, graph: TabuGraph, op: int, trial: _Trial
) -> None:
    """Go along the machine and the worker, always past the operation that is needed sooner."""
    n, nodes, links, o = len(shop.operations), graph.nodes, graph.links, trial.option
    a = _first_place(shop, graph, op, trial, MACHINE)
    c = _first_place(shop, graph, op, trial, WORKER)
    has_leads, lifted = shop.has_setups or shop.has_changes, graph.lifted
    spare = int(has_leads)  # a place further out may save a set-up
    if spare and a < n:
        a = links[MACHINE, a].before
    while search.state[0].evaluations < graph.status[0].most_evaluations:
        search.state[0].evaluations += 1
        b, d = links[MACHINE, a].after, links[WORKER, c].after
        setup, change = _leads_behind(shop, graph, op, o, nodes[a].job, nodes[a].family)
        free = max(lifted[a].end, lifted[c].end)
        end = earliest_times(shop, o, trial.head, free, 0.0, setup, change)[1]
        by_machine, by_worker = lifted[b].tail_from_setup, lifted[d].tail_from_setup
        if has_leads and b < n:
            later, family = nodes[b].option, shop.setups[o].family
            setup, change = _leads_behind(shop, graph, b, later, nodes[op].job, family)
            by_machine = tail_before(shop, graph, later, lifted[b].tail_from_end, setup + change)
        through = end + max(trial.tail, max(by_machine, by_worker))
        best = graph.moves[0].length + graph.measures[0].noise
        if _rating(through, trial.bypass, trial.extra) <= best:
            _consider(shop, search, graph, op, trial, a, c, through)
        if max(by_machine, by_worker) <= trial.tail:
            if not spare or b >= n:
                break
            a, spare = b, 0
        elif by_machine >= by_worker:
            a, c = b, d if d == b else c
        else:
            a, c = b if d == b else a, d


@inline
def _stays_acyclic(
    shop: FlatShop, search: SearchState, graph: TabuGraph, op: int, a: int, c: int
) -> bool:
    """Whether nothing that would follow the operation leads to anything that would precede it."""
    node, b, d = graph.nodes[op], graph.links[MACHINE, a].after, graph.links[WORKER, c].after
    if not (cannot_reach(shop, search, graph, b, c) and cannot_reach(shop, search, graph, d, a)):
        return False
    first, end = parts_awaited(shop, graph, op)
    for k in range(first - 1, end):
        earlier = node.job_before if k < first else part_node(shop, graph, k)
        for later in (b, d):
            if not cannot_reach(shop, search, graph, later, earlier):
                return False
    first, end = assemblies_awaiting(shop, graph, op)
    for k in range(first - 1, end):
        later = node.job_after if k < first else assembly_node(shop, graph, k)
        for earlier in (a, c):
            if not cannot_reach(shop, search, graph, later, earlier):
                return False
    return True


@inline
def _is_tabu(graph: TabuGraph, op: int, lane: int, before: int) -> bool:
    """Whether a place behind that node would make neighbours of two that were lately parted."""
    own, now, arcs = graph.links[lane, op], graph.status[0].iteration, graph.tabu_pairs
    if before == own.before:
        return False
    after = graph.links[lane, before].after
    into, out = arcs[_arc_cell(before, op, lane)], arcs[_arc_cell(op, after, lane)]
    return bool(max(max(into, out), arcs[_arc_cell(own.before, own.after, lane)]) > now)


@routine
def _consider(
    shop: FlatShop,
    search: SearchState,
    graph: TabuGraph,
    op: int,
    trial: _Trial,
    a: int,
    c: int,
    through: float,
) -> None:
    """Record the place behind node a of the machine and node c of the worker, if it is the best."""
    status, measures, links, o = graph.status[0], graph.measures[0], graph.links, trial.option
    is_new, length = o != graph.nodes[op].option, max(through, trial.bypass)
    if not is_new and a == links[MACHINE, op].before and c == links[WORKER, op].before:
        return
    # Moves that save neither time nor work would keep the search on a plateau for ever.
    if trial.extra >= 0 and abs(length - measures.length) < measures.noise:
        return
    is_tabu = is_new and graph.tabu_options[o] > status.iteration
    is_tabu = is_tabu or _is_tabu(graph, op, MACHINE, a) or _is_tabu(graph, op, WORKER, c)
    forbidden = is_tabu and length >= status.best - measures.noise
    rating, move = _rating(through, trial.bypass, trial.extra), graph.moves[1 if forbidden else 0]
    if _stays_acyclic(shop, search, graph, op, a, c) and takes_lead(
        search, graph, rating, forbidden
    ):
        move.operation, move.option = op, o
        move.job_before, move.job_after = graph.nodes[op].job_before, graph.nodes[op].job_after
        move.machine_before, move.machine_after = a, links[MACHINE, a].after
        move.worker_before, move.worker_after = c, links[WORKER, c].after


@inline
def forbid_return(shop: FlatShop, graph: TabuGraph, until: int) -> None:
    """Make all neighbours tabu that the move parts."""
    move, op = graph.moves[0], graph.moves[0].operation
    for lane in range(1 + shop.has_workers):
        own = graph.links[lane, op]
        before = move.machine_before if lane == MACHINE else move.worker_before
        after = move.machine_after if lane == MACHINE else move.worker_after
        for earlier, later in ((own.before, op), (op, own.after), (before, after)):
            if before != own.before and earlier != graph.no_resource and later != graph.no_resource:
                graph.tabu_pairs[_arc_cell(earlier, later, lane)] = until
