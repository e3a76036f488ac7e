"""The best new place for a critical operation: any option, on the machine and in the job at once.

A place is priced by the longest path through it, estimated from the ends and tails around it.
"""

from pymoo_ipps.kernels.chance import uniform
from pymoo_ipps.kernels.flat import FlatShop, record
from pymoo_ipps.kernels.jit import Array, inline, routine
from pymoo_ipps.kernels.search.graph import Graph, cannot_reach, pair_cell
from pymoo_ipps.kernels.search.plan_edits import added_violation
from pymoo_ipps.kernels.search.walk import Walk, precedence_limit
from pymoo_ipps.kernels.timetable import Timetable, change_time

# The search's settings and standing. work_price is charged for added processing time.
ROUND = record("makespan best noise work_price most_evaluations", "iteration keeps_options")
_JOB_REACH = 6  # how many of its job's operations one may pass in a move


@routine
def price_operation(
    shop: FlatShop, table: Timetable, walk: Walk, graph: Graph, now: Array, index: int
) -> None:
    """Consider every new place for the operation at that index of the critical path."""
    op = graph.path[index]
    node, operation = graph.nodes[op], shop.operations[op]
    n_places = _list_job_places(shop, table, walk, graph, now, op)
    current = shop.options[node.option]
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        option = shop.options[o]
        if o != node.option and (
            now[0].keeps_options or added_violation(shop, table, node.option, o) > 0
        ):
            continue
        extra = now[0].work_price * (option.time - current.time)
        for p in range(n_places):
            place = graph.job_places[p]
            head, tail = place.end, place.tail
            if not shop.is_plain:
                head += _travel(shop, graph.nodes[place.before].option, o)
                tail += _travel(shop, o, graph.nodes[place.after].option) * (
                    place.after < len(shop.operations)
                )
            if max(place.detour, head + option.time + tail) + extra > graph.moves[0].score:
                continue
            if option.machine == current.machine:
                _along_own_machine(shop, walk, graph, now, index, o, p, head, tail, extra)
            else:
                _on_other_machine(shop, walk, graph, now, op, o, p, head, tail, extra)


@inline
def _travel(shop: FlatShop, earlier: int, later: int) -> float:
    if earlier < 0 or later < 0:
        return 0.0
    return float(shop.transport[shop.options[earlier].machine, shop.options[later].machine])


@inline
def _list_job_places(
    shop: FlatShop, table: Timetable, walk: Walk, graph: Graph, now: Array, op: int
) -> int:
    """The places that precedence allows in the job's order, the present one first."""
    n, nodes, node, size = len(shop.operations), graph.nodes, graph.nodes[op], 1
    here = graph.job_places[0]
    here.before, here.after, here.is_tabu = node.job_before, node.job_after, False
    here.end, here.tail, here.detour = nodes[node.job_before].end, nodes[node.job_after].tail, 0.0
    limit = precedence_limit(shop, table, walk, op, False)
    other, tail, detour, is_tabu = node.job_before, here.tail, 0.0, False
    while other < n and walk.place[other] > limit and size <= _JOB_REACH:
        passed, place = nodes[other], graph.job_places[size]
        tail = passed.span + max(
            tail + nodes[passed.job_after].lag, nodes[passed.machine_after].tail
        )
        if passed.machine_before != op:
            detour = max(detour, nodes[passed.machine_before].end + tail)
        is_tabu |= graph.tabu_pairs[pair_cell(op, other)] > now[0].iteration
        place.before, place.after, place.is_tabu = passed.job_before, other, is_tabu
        place.end, place.tail, place.detour = nodes[passed.job_before].end, tail, detour
        other, size = passed.job_before, size + 1
    limit = precedence_limit(shop, table, walk, op, True)
    other, end, detour, is_tabu = node.job_after, here.end, 0.0, False
    while other < n and walk.place[other] < limit and size <= 2 * _JOB_REACH:
        passed, place = nodes[other], graph.job_places[size]
        end = passed.span + max(end + passed.lag, nodes[passed.machine_before].end)
        if passed.machine_after != op:
            detour = max(detour, end + nodes[passed.machine_after].tail)
        is_tabu |= graph.tabu_pairs[pair_cell(other, op)] > now[0].iteration
        place.before, place.after, place.is_tabu = other, passed.job_after, is_tabu
        place.end, place.tail, place.detour = end, nodes[passed.job_after].tail, detour
        other, size = passed.job_after, size + 1
    return size


@inline
def _span(shop: FlatShop, graph: Graph, o: int, p: int, before: int) -> float:
    if not shop.has_changes:
        return float(shop.options[o].time)
    last = graph.nodes[graph.job_places[p].before].option
    return float(shop.options[o].time + change_time(shop, o, last, graph.nodes[before].job))


@inline
def _on_other_machine(
    shop: FlatShop,
    walk: Walk,
    graph: Graph,
    now: Array,
    op: int,
    o: int,
    p: int,
    head: float,
    tail: float,
    extra: float,
) -> None:
    nodes, machine = graph.nodes, shop.options[o].machine
    is_tabu = graph.job_places[p].is_tabu or graph.tabu_options[o] > now[0].iteration
    # No place before the last operation that ends in time for the part can be better.
    low, high = graph.line_begin[machine], graph.line_end[machine]
    while high - low > 1:
        middle = (low + high) >> 1
        in_time = nodes[graph.lines[middle]].end <= head
        low, high = (middle, high) if in_time else (low, middle)
    for at in range(low, graph.line_end[machine]):
        a, b = graph.lines[at], graph.lines[at + 1]
        length = max(head, nodes[a].end) + _span(shop, graph, o, p, a) + max(tail, nodes[b].tail)
        _consider(shop, walk, graph, now, op, o, p, a, b, length, extra, is_tabu)
        if nodes[b].tail <= tail:
            break


@inline
def _along_own_machine(
    shop: FlatShop,
    walk: Walk,
    graph: Graph,
    now: Array,
    index: int,
    o: int,
    p: int,
    head: float,
    tail: float,
    extra: float,
) -> None:
    """Within a critical block only moves to or from its ends can shorten the path."""
    n, nodes, path, op = len(shop.operations), graph.nodes, graph.path, graph.path[index]
    node, place = nodes[op], graph.job_places[p]
    a, b, in_block = node.machine_before, node.machine_after, p == 0 and o == node.option
    tabu_here = place.is_tabu or (o != node.option and graph.tabu_options[o] > now[0].iteration)
    if not in_block:
        length = max(head, nodes[a].end) + _span(shop, graph, o, p, a) + max(tail, nodes[b].tail)
        _consider(shop, walk, graph, now, op, o, p, a, b, length, extra, tabu_here)
    at_an_end = path[index + 1] != a or path[index - 1] != b

    other, end, through, is_tabu, k = b, nodes[a].end, 0.0, tabu_here, index - 1
    while other < n and (path[k] == other if in_block else end < head):
        passed = nodes[other]
        if not cannot_reach(shop, walk, graph, place.after, other):
            break
        end = passed.span + max(end, nodes[passed.job_before].end + passed.lag)
        through = max(through, end + nodes[passed.job_after].lag + nodes[passed.job_after].tail)
        is_tabu |= graph.tabu_pairs[pair_cell(other, op)] > now[0].iteration
        beyond, k = passed.machine_after, k - in_block
        if at_an_end or not in_block or path[k] != beyond:
            length = (
                max(head, end) + _span(shop, graph, o, p, other) + max(tail, nodes[beyond].tail)
            )
            _consider(
                shop,
                walk,
                graph,
                now,
                op,
                o,
                p,
                other,
                beyond,
                max(length, through),
                extra,
                is_tabu,
            )
        other = beyond

    other, rest, through, is_tabu, k = a, nodes[b].tail, 0.0, tabu_here, index + 1
    while other < n and (path[k] == other if in_block else rest < tail):
        passed = nodes[other]
        if not cannot_reach(shop, walk, graph, other, place.before):
            break
        rest = passed.span + max(rest, nodes[passed.job_after].lag + nodes[passed.job_after].tail)
        through = max(through, nodes[passed.job_before].end + passed.lag + rest)
        is_tabu |= graph.tabu_pairs[pair_cell(op, other)] > now[0].iteration
        beyond, k = passed.machine_before, k + in_block
        if at_an_end or not in_block or path[k] != beyond:
            length = (
                max(head, nodes[beyond].end) + _span(shop, graph, o, p, beyond) + max(tail, rest)
            )
            _consider(
                shop,
                walk,
                graph,
                now,
                op,
                o,
                p,
                beyond,
                other,
                max(length, through),
                extra,
                is_tabu,
            )
        other = beyond


@inline
def _consider(
    shop: FlatShop,
    walk: Walk,
    graph: Graph,
    now: Array,
    op: int,
    o: int,
    p: int,
    a: int,
    b: int,
    length: float,
    extra: float,
    is_tabu: bool,
) -> None:
    if walk.state[0].evaluations >= now[0].most_evaluations:
        return
    walk.state[0].evaluations += 1
    length = max(length, graph.job_places[p].detour)
    if length + extra <= graph.moves[0].score + now[0].noise:
        _record(
            shop,
            walk,
            graph,
            now,
            op,
            o,
            p,
            a,
            b,
            length,
            extra,
            is_tabu,
        )


@routine
def _record(
    shop: FlatShop,
    walk: Walk,
    graph: Graph,
    now: Array,
    op: int,
    o: int,
    p: int,
    a: int,
    b: int,
    length: float,
    extra: float,
    is_tabu: bool,
) -> None:
    place = graph.job_places[p]
    # Reordering a job that stays as long would keep the search on a plateau for ever.
    if p and o == graph.nodes[op].option and abs(length - now[0].makespan) < now[0].noise:
        return
    if not (
        cannot_reach(shop, walk, graph, b, place.before)
        and cannot_reach(shop, walk, graph, place.after, a)
    ):
        return
    forbidden = is_tabu and length >= now[0].best - now[0].noise
    move = graph.moves[1 if forbidden else 0]
    if not forbidden and length + extra < move.score - now[0].noise:
        move.score, move.ties = length + extra, 0
    move.ties += 1
    if move.ties == 1 or uniform(walk.rng) * move.ties < 1:
        move.operation, move.option, move.machine_before, move.machine_after = op, o, a, b
        move.job_before, move.job_after = place.before, place.after
