"""The neighbourhood of a disjunctive shop: any option, on the machine and in the job at once.

A place is judged by the longest path through it, estimated from the heads and tails around it.
Within a critical block, these are the moves of N7 (Zhang, Li, Guan and Rao 2007).
"""

from typing import NamedTuple

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.resources import MACHINE
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.state import SearchState, precedence_limit
from pymoo_ipps.local_search.tabu.memory import (
    TabuGraph,
    cannot_reach,
    is_barred,
    last_in_time,
    pair_cell,
    takes_lead,
)

_JOB_REACH = 6  # how many of its job's operations one may pass in a move


class _Trial(NamedTuple):
    """An option at one of the job's places; the paths to and from there; its added work's cost."""

    option: int
    job_place: int
    head: float
    tail: float
    extra: float
    is_tabu: bool


@routine
def evaluate_places(
    shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph, index: int
) -> None:
    """Consider every new place for the operation at that index of the critical path."""
    op, status = graph.path[index], graph.status[0]
    node, operation = graph.nodes[op], shop.operations[op]
    n_places, current = _list_job_places(shop, table, search, graph, op), shop.work[node.option]
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        option, is_new = shop.work[o], o != node.option
        if is_new and is_barred(shop, search, status, node.option, o):
            continue
        if is_new and added_violation(shop, table, node.option, o) > 0:
            continue
        extra = status.work_weight * (option.time - current.time)
        is_tabu = is_new and graph.tabu_options[o] > status.iteration
        for p in range(n_places):
            place = graph.job_places[p]
            head, tail = place.end, place.tail
            if not shop.is_plain:
                head += travel_time(shop, graph.nodes[place.before].option, o)
                if place.after < len(shop.operations):
                    tail += travel_time(shop, o, graph.nodes[place.after].option)
            if max(place.detour, head + option.time + tail) + extra <= graph.moves[0].length:
                trial = _Trial(o, p, head, tail, extra, is_tabu or place.is_tabu != 0)
                if option.machine == current.machine:
                    _along_own_machine(shop, search, graph, trial, index)
                else:
                    _on_other_machine(shop, search, graph, trial)


@inline
def _list_job_places(
    shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph, op: int
) -> int:
    """The places that precedence allows in the job's order, the present one first."""
    n, nodes, node, size = len(shop.operations), graph.nodes, graph.nodes[op], 1
    here, links = graph.job_places[0], graph.links[MACHINE]
    here.before, here.after, here.is_tabu = node.job_before, node.job_after, False
    here.end, here.tail, here.detour = nodes[node.job_before].end, nodes[node.job_after].tail, 0.0
    if not shop.has_sequence_flexibility:
        return size
    limit = precedence_limit(shop, table, search, op, False)
    other, tail, detour, is_tabu = node.job_before, here.tail, 0.0, False
    while other < n and search.place[other] > limit and size <= _JOB_REACH:
        passed, place = nodes[other], graph.job_places[size]
        tail = passed.span + max(
            tail + nodes[passed.job_after].transport, nodes[links[other].after].tail
        )
        if links[other].before != op:
            detour = max(detour, nodes[links[other].before].end + tail)
        is_tabu |= graph.tabu_pairs[pair_cell(op, other)] > graph.status[0].iteration
        place.before, place.after, place.is_tabu = passed.job_before, other, is_tabu
        place.end, place.tail, place.detour = nodes[passed.job_before].end, tail, detour
        other, size = passed.job_before, size + 1
    limit = precedence_limit(shop, table, search, op, True)
    other, end, detour, is_tabu = node.job_after, here.end, 0.0, False
    while other < n and search.place[other] < limit and size <= 2 * _JOB_REACH:
        passed, place = nodes[other], graph.job_places[size]
        end = passed.span + max(end + passed.transport, nodes[links[other].before].end)
        if links[other].after != op:
            detour = max(detour, end + nodes[links[other].after].tail)
        is_tabu |= graph.tabu_pairs[pair_cell(other, op)] > graph.status[0].iteration
        place.before, place.after, place.is_tabu = other, passed.job_after, is_tabu
        place.end, place.tail, place.detour = end, nodes[passed.job_after].tail, detour
        other, size = passed.job_after, size + 1
    return size


@inline
def _through(
    shop: FlatShop, graph: TabuGraph, trial: _Trial, a: int, end: float, rest: float
) -> float:
    """The longest path through the operation, if it comes behind node ``a`` on the machine."""
    span = shop.work[trial.option].time
    if not shop.is_plain:
        last = graph.nodes[graph.job_places[trial.job_place].before].option
        span += change_time(shop, trial.option, last, graph.nodes[a].job)
    return float(max(trial.head, end) + span + max(trial.tail, rest))


@inline
def _on_other_machine(shop: FlatShop, search: SearchState, graph: TabuGraph, trial: _Trial) -> None:
    nodes, machine = graph.nodes, shop.work[trial.option].machine
    ring = len(shop.operations) + len(shop.jobs) + machine
    for at in range(last_in_time(shop, graph, ring, trial.head), graph.sequence_end[machine]):
        a, b = graph.sequences[at], graph.sequences[at + 1]
        length = _through(shop, graph, trial, a, nodes[a].end, nodes[b].tail)
        _consider(shop, search, graph, trial, a, b, length, trial.is_tabu)
        if nodes[b].tail <= trial.tail:
            break


@inline
def _along_own_machine(
    shop: FlatShop, search: SearchState, graph: TabuGraph, trial: _Trial, index: int
) -> None:
    """Within a critical block only moves to or from its ends can shorten the path."""
    n, nodes, path, op = len(shop.operations), graph.nodes, graph.path, graph.path[index]
    node, place, now = nodes[op], graph.job_places[trial.job_place], graph.status[0].iteration
    links = graph.links[MACHINE]
    a, b = links[op].before, links[op].after
    in_block = trial.job_place == 0 and trial.option == node.option
    if not in_block:
        length = _through(shop, graph, trial, a, nodes[a].end, nodes[b].tail)
        _consider(shop, search, graph, trial, a, b, length, trial.is_tabu)
    anywhere = not in_block or path[index + 1] != a or path[index - 1] != b

    other, end, detour, is_tabu, k = b, nodes[a].end, 0.0, trial.is_tabu, index - 1
    while other < n and (path[k] == other if in_block else end < trial.head):
        passed = nodes[other]
        if not cannot_reach(shop, search, graph, place.after, other):
            break
        end = passed.span + max(end, nodes[passed.job_before].end + passed.transport)
        detour = max(detour, end + nodes[passed.job_after].transport + nodes[passed.job_after].tail)
        is_tabu |= graph.tabu_pairs[pair_cell(other, op)] > now
        beyond, k = links[other].after, k - in_block
        if anywhere or path[k] != beyond:
            length = max(detour, _through(shop, graph, trial, other, end, nodes[beyond].tail))
            _consider(shop, search, graph, trial, other, beyond, length, is_tabu)
        other = beyond

    other, rest, detour, is_tabu, k = a, nodes[b].tail, 0.0, trial.is_tabu, index + 1
    while other < n and (path[k] == other if in_block else rest < trial.tail):
        passed = nodes[other]
        if not cannot_reach(shop, search, graph, other, place.before):
            break
        rest = passed.span + max(
            rest, nodes[passed.job_after].transport + nodes[passed.job_after].tail
        )
        detour = max(detour, nodes[passed.job_before].end + passed.transport + rest)
        is_tabu |= graph.tabu_pairs[pair_cell(op, other)] > now
        beyond, k = links[other].before, k + in_block
        if anywhere or path[k] != beyond:
            length = max(detour, _through(shop, graph, trial, beyond, nodes[beyond].end, rest))
            _consider(shop, search, graph, trial, beyond, other, length, is_tabu)
        other = beyond


@inline
def _consider(
    shop: FlatShop,
    search: SearchState,
    graph: TabuGraph,
    trial: _Trial,
    a: int,
    b: int,
    length: float,
    is_tabu: bool,
) -> None:
    """Evaluate the place between nodes a and b of the machine."""
    status, place, measures = graph.status[0], graph.job_places[trial.job_place], graph.measures[0]
    if search.state[0].evaluations >= status.most_evaluations:
        return
    search.state[0].evaluations += 1
    length, op = max(length, place.detour), shop.options[trial.option].operation
    if length + trial.extra > graph.moves[0].length + measures.noise:
        return
    # Reordering a job that stays as long would keep the search on a plateau for ever.
    reorders = trial.job_place > 0 and trial.option == graph.nodes[op].option
    if not (reorders and abs(length - measures.length) < measures.noise):
        forbidden = is_tabu and length >= status.best - measures.noise
        _record(shop, search, graph, trial, a, b, length + trial.extra, forbidden)


@routine
def _record(
    shop: FlatShop,
    search: SearchState,
    graph: TabuGraph,
    trial: _Trial,
    a: int,
    b: int,
    length: float,
    forbidden: bool,
) -> None:
    place, move = graph.job_places[trial.job_place], graph.moves[1 if forbidden else 0]
    if not (
        cannot_reach(shop, search, graph, b, place.before)
        and cannot_reach(shop, search, graph, place.after, a)
    ):
        return
    if takes_lead(search, graph, length, forbidden):
        move.operation, move.option = shop.options[trial.option].operation, trial.option
        move.machine_before, move.machine_after = a, b
        move.job_before, move.job_after = place.before, place.after


@inline
def forbid_return(shop: FlatShop, search: SearchState, graph: TabuGraph, until: int) -> None:
    """Make every order of two tabu that the move reverses."""
    move, nodes, n = graph.moves[0], graph.nodes, len(shop.operations)
    op, node = move.operation, nodes[move.operation]
    same_machine = shop.options[move.option].machine == shop.options[node.option].machine
    for on_machine in range(1 + same_machine):
        before = move.machine_before if on_machine else move.job_before
        after = move.machine_after if on_machine else move.job_after
        while before < n and search.place[before] > search.place[op]:
            graph.tabu_pairs[pair_cell(op, before)] = until
            before = graph.links[MACHINE, before].before if on_machine else nodes[before].job_before
        while after < n and search.place[after] < search.place[op]:
            graph.tabu_pairs[pair_cell(after, op)] = until
            after = graph.links[MACHINE, after].after if on_machine else nodes[after].job_after
