"""A schedule as a graph: heads, tails, slack and the critical path.

Each operation is a node, linked to its neighbours in its job and on each of its resources. Each job
and each resource is a ring through one further node, which stands for its initial state.
"""

from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.placing import earliest_times, latest_begin, latest_times, leads_of
from pymoo_ipps.kernels.precision import rounded, tolerance
from pymoo_ipps.kernels.resources import MACHINE, WORKER, resource_of
from pymoo_ipps.kernels.rules.replanning import resumed
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable

# span is its change and processing time. The tail runs from the change's begin to the last end of
# all; that of a job's ring is what the caller wants added to the job's end.
NODE = record("end span tail transport", "job_before job_after option job family mark")
# The head is the start. tail_from_setup and tail_from_end are like the tail, from other instants.
TIMES = record("head arrival setup change tail_from_setup tail_from_end")
LINK = record("", "before after ring")
# length is that of the longest path, and noise its rounding error.
_MEASURES = record("length noise")


@bundle
class Graph:
    """Working memory for one thread."""

    nodes: Array  # operations, then the rings of jobs, then those of resources
    times: Array  # by node; where `is_plain` holds, they follow from the nodes and are not kept
    links: Array  # by lane and node
    no_resource: int  # a ring that stays empty
    path: Array
    measures: Array  # one record


def graph_arrays(shop: FlatShop) -> dict[str, Any]:
    """The fields of a new `Graph`."""
    size = len(shop.operations) + len(shop.jobs) + len(shop.resources) + 1
    return {
        "nodes": np.zeros(size, NODE),
        "times": np.zeros(size, TIMES),
        "links": np.full((2, size), size - 1, LINK),
        "no_resource": size - 1,
        "path": np.zeros(len(shop.operations) + 2, GENE),
        "measures": np.zeros(1, _MEASURES),
    }


def new_graph(shop: FlatShop) -> Graph:
    """Allocate the working memory for a shop."""
    return Graph(**graph_arrays(shop))


@inline
def ring_of(shop: FlatShop, graph: Graph, o: int, lane: int) -> int:
    """The node of an option's machine or worker."""
    resource = resource_of(shop, o, lane)
    first = len(shop.operations) + len(shop.jobs)
    return graph.no_resource if resource == NONE else first + resource


@inline
def link(graph: Graph, op: int, lane: int, ring: int, before: int, after: int) -> None:
    """Put an operation between two nodes of a resource."""
    links = graph.links[lane]
    links[op].ring, links[op].before, links[op].after = ring, before, after
    if ring != graph.no_resource:
        links[before].after = links[after].before = op


@inline
def unlink(graph: Graph, op: int, lane: int) -> None:
    """Let a resource pass an operation by. That keeps its own links."""
    links, own = graph.links[lane], graph.links[lane, op]
    links[own.before].after, links[own.after].before = own.after, own.before


@inline
def link_in_job(shop: FlatShop, graph: Graph, op: int, o: int, before: int, after: int) -> None:
    """Give an operation an option, and put it between two nodes of its job."""
    node, option = graph.nodes[op], shop.work[o]
    node.option, node.job, node.span = o, option.job, option.time
    node.job_before, node.job_after = before, after
    graph.nodes[before].job_after = graph.nodes[after].job_before = op
    if shop.has_setups:
        node.family = shop.setups[o].family


@inline
def link_last(shop: FlatShop, graph: Graph, op: int, o: int) -> None:
    """Make an operation, with option ``o``, the last of its job and of its resources."""
    ring = len(shop.operations) + shop.work[o].job
    link_in_job(shop, graph, op, o, graph.nodes[ring].job_before, ring)
    for lane in range(1 + shop.has_workers):
        ring = ring_of(shop, graph, o, lane)
        link(graph, op, lane, ring, graph.links[lane, ring].before, ring)


@routine
def build(shop: FlatShop, table: Timetable, graph: Graph, length: int) -> None:
    """Link the nodes as the first places of the timetable's sequence have them."""
    n = len(shop.operations)
    for ring in range(n, len(graph.nodes)):
        node, resource = graph.nodes[ring], ring - n - len(shop.jobs)
        node.job_before = node.job_after = ring
        node.end, node.tail, node.job, node.family = 0.0, 0.0, NONE, NONE
        if resource < 0:
            node.end, node.option = shop.jobs[ring - n].ready, shop.jobs[ring - n].last
        elif ring != graph.no_resource:
            node.end, node.job = shop.resources[resource].ready, shop.resources[resource].job
            node.family = shop.first_family[resource]
        for lane in range(1 + shop.has_workers):
            graph.links[lane, ring].before = graph.links[lane, ring].after = ring
    for at in range(length):
        link_last(shop, graph, table.sequence[at], table.slots[table.sequence[at]].option)


@inline
def last_of(shop: FlatShop, graph: Graph, job: int) -> int:
    """The node of a job's last operation, or its ring if it has none."""
    return int(graph.nodes[len(shop.operations) + job].job_before)


@inline
def parts_awaited(shop: FlatShop, graph: Graph, op: int) -> tuple[int, int]:
    """The range of ``shop.parts`` that the operation itself waits for."""
    if shop.has_assembly:
        node = graph.nodes[op]
        if graph.nodes[node.job_before].option == NONE:
            return shop.first_part[node.job] + 0, shop.first_part[node.job + 1] + 0
    return 0, 0


@inline
def assemblies_awaiting(shop: FlatShop, graph: Graph, op: int) -> tuple[int, int]:
    """The range of ``shop.assemblies`` that wait for the operation itself."""
    if shop.has_assembly:
        node = graph.nodes[op]
        if node.job_after >= len(shop.operations):
            return shop.first_assembly[node.job] + 0, shop.first_assembly[node.job + 1] + 0
    return 0, 0


@inline
def part_node(shop: FlatShop, graph: Graph, k: int) -> int:
    """The last node of an entry of ``shop.parts``."""
    return last_of(shop, graph, shop.parts[k])


@inline
def assembly_node(shop: FlatShop, graph: Graph, k: int) -> int:
    """The first node of an entry of ``shop.assemblies``."""
    return int(graph.nodes[len(shop.operations) + shop.assemblies[k]].job_after)


@inline
def job_head(shop: FlatShop, graph: Graph, op: int, o: int) -> tuple[float, float]:
    """When the operation's part, or all its parts, can arrive for option ``o``; their transport."""
    last = graph.nodes[graph.nodes[op].job_before]
    transport = travel_time(shop, last.option, o)
    arrival = last.end + transport
    if shop.has_unlimited:  # which has no ring to wait behind
        arrival = max(arrival, shop.machines[shop.work[o].machine].ready)
    if shop.has_assembly:
        for k in range(*parts_awaited(shop, graph, op)):
            part = graph.nodes[part_node(shop, graph, k)]
            trip = travel_time(shop, part.option, o)
            arrival, transport = max(arrival, part.end + trip), transport + trip
    return resumed(shop, o, last.option, arrival), transport


@inline
def job_tail(shop: FlatShop, graph: Graph, op: int, o: int) -> float:
    """The longest path from the end of option ``o``, through its job or its assemblies."""
    n, after = len(shop.operations), graph.nodes[op].job_after
    tail = graph.nodes[after].tail
    if after < n:
        tail += travel_time(shop, o, graph.nodes[after].option)
    if shop.has_assembly:
        for k in range(*assemblies_awaiting(shop, graph, op)):
            first = assembly_node(shop, graph, k)
            if first < n:
                later = graph.nodes[first]
                tail = max(tail, later.tail + travel_time(shop, o, later.option))
    return float(tail)


@inline
def tail_before(shop: FlatShop, graph: Graph, o: int, from_end: float, lead: float) -> float:
    """The tail from so much before the start of option ``o``. Downtime does not count."""
    span, length = shop.work[o].time + lead, graph.measures[0].length
    if shop.has_calendars:
        return float(length - latest_begin(shop, o, length - from_end, span))
    return float(from_end + span)


@inline
def find_head(shop: FlatShop, graph: Graph, op: int, not_before: float) -> float:
    """Time an operation behind its predecessors, and return its head."""
    nodes, node = graph.nodes, graph.nodes[op]
    in_job, machine = nodes[node.job_before], nodes[graph.links[MACHINE, op].before]
    if shop.is_plain:
        head = max(machine.end, in_job.end)
        node.end = head + node.span
        return float(head)
    o, times, free = node.option, graph.times[op], machine.end
    if shop.has_workers:
        free = max(free, nodes[graph.links[WORKER, op].before].end)
    setup, change = leads_of(shop, o, in_job.option, machine.job, machine.family)
    arrival, node.transport = job_head(shop, graph, op, o)
    head, node.end = earliest_times(shop, o, arrival, free, not_before, setup, change)
    times.head, times.arrival, times.setup, times.change = head, arrival, setup, change
    node.span = change + shop.work[o].time
    return head


@routine
def find_heads(shop: FlatShop, graph: Graph, sequence: Array, first: int, end: int) -> float:
    """Time a range of an order of the operations, and return the length of the longest path."""
    for at in range(first, end):
        find_head(shop, graph, sequence[at], 0.0)
    length, n = 0.0, len(shop.operations)
    for ring in range(n, n + len(shop.jobs)):
        length = max(length, graph.nodes[graph.nodes[ring].job_before].end + graph.nodes[ring].tail)
    graph.measures[0].length, graph.measures[0].noise = length, 4 * tolerance(length)
    return length


@routine
def find_tails(shop: FlatShop, graph: Graph, sequence: Array, end: int, length: int) -> None:
    """After `find_heads`, the tails of those before a place; those behind it must hold already."""
    nodes, links = graph.nodes, graph.links
    # With pauses, how long a path takes depends on where it lies.
    for at in range((length if shop.has_calendars else end) - 1, -1, -1):
        op = sequence[at]
        node = nodes[op]
        if shop.is_disjunctive:
            on_machine, in_job = nodes[links[MACHINE, op].after], nodes[node.job_after]
            node.tail = node.span + max(on_machine.tail, in_job.transport + in_job.tail)
        else:
            o, times, tail = node.option, graph.times[op], job_tail(shop, graph, op, node.option)
            for lane in range(1 + shop.has_workers):
                tail = max(tail, graph.times[links[lane, op].after].tail_from_setup)
            times.tail_from_end = tail
            node.tail = times.tail_from_setup = tail_before(shop, graph, o, tail, times.change)
            if times.setup:
                lead = times.setup + times.change
                times.tail_from_setup = tail_before(shop, graph, o, tail, lead)


@inline
def tail_from_end(shop: FlatShop, graph: Graph, op: int) -> float:
    """The longest path behind an operation."""
    if shop.is_disjunctive:
        return float(graph.nodes[op].tail - graph.nodes[op].span)
    return float(graph.times[op].tail_from_end)


@routine
def find_slack(shop: FlatShop, graph: Graph, sequence: Array, length: int, slack: Array) -> None:
    """After `find_heads`: how much later each could end, and the longest path be no longer.

    Unlike the tails of `find_tails`, which it replaces, these keep clear of downtime.
    """
    longest = graph.measures[0].length
    for at in range(length - 1, -1, -1):
        op = sequence[at]
        node, times, o = graph.nodes[op], graph.times[op], graph.nodes[op].option
        tail, lead = job_tail(shop, graph, op, o), times.setup + times.change
        for lane in range(1 + shop.has_workers):
            tail = max(tail, graph.times[graph.links[lane, op].after].tail_from_setup)
        start, end = latest_times(shop, o, longest - tail, lead, node.end)
        if end < node.end:
            start, end = node.end - node.span if shop.is_plain else times.head, node.end
        node.tail = longest - latest_begin(shop, o, start, times.change)
        times.tail_from_setup = longest - latest_begin(shop, o, start, lead)
        slack[op] = rounded(end - node.end)


@inline
def _is_later(lead: float, noise: float, rng: Array) -> bool:
    return lead > noise or (lead > -noise and uniform(rng) >= 0.5)


@inline
def critical_predecessor(shop: FlatShop, graph: Graph, op: int, noise: float, rng: Array) -> Any:
    """The node that an operation waits for; when its part arrives; when its resources are ready.

    Of times within the noise, chance picks one. Without noise, a tie goes to the job.
    """
    nodes, node = graph.nodes, graph.nodes[op]
    parent, arrival = node.job_before + 0, nodes[node.job_before].end
    if shop.has_assembly:
        for k in range(*parts_awaited(shop, graph, op)):
            part = part_node(shop, graph, k)
            comes = nodes[part].end + travel_time(shop, nodes[part].option, node.option)
            parent, arrival = (
                (part, comes) if _is_later(comes - arrival, noise, rng) else (parent, arrival)
            )
    rival = graph.links[MACHINE, op].before + 0
    if shop.has_workers:
        other = graph.links[WORKER, op].before
        rival = other if _is_later(nodes[other].end - nodes[rival].end, noise, rng) else rival
    ready = nodes[rival].end
    if not shop.is_plain:
        arrival, ready = graph.times[op].arrival, ready + graph.times[op].setup
    return rival if _is_later(ready - arrival, noise, rng) else parent, arrival, ready


@inline
def critical_end(shop: FlatShop, graph: Graph, rng: Array) -> int:
    """The last node of a random job with which a longest path ends."""
    n, nodes, measures = len(shop.operations), graph.nodes, graph.measures[0]
    op, ties = n, 0
    for ring in range(n, n + len(shop.jobs)):
        if nodes[nodes[ring].job_before].end + nodes[ring].tail >= measures.length - measures.noise:
            ties += 1
            op = nodes[ring].job_before if uniform(rng) * ties < 1 else op
    return op


@routine
def critical_path(shop: FlatShop, graph: Graph, op: int, noise: float, rng: Array) -> int:
    """Put a longest path to a node into ``graph.path``, and return its size.

    It runs backwards from index 1, with NONE on either side.
    """
    size = 0
    while op < len(shop.operations):
        size += 1
        graph.path[size] = op
        op = critical_predecessor(shop, graph, op, noise, rng)[0]
    graph.path[0] = graph.path[size + 1] = NONE
    return size
