"""Tabu search on the critical path, for the makespan within the deadlines. Routes stay."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.timing import (
    build,
    critical_end,
    critical_path,
    find_heads,
    find_tails,
    last_of,
)
from pymoo_ipps.local_search.plan_edits import load_plan, set_option
from pymoo_ipps.local_search.state import SearchState, write_solution
from pymoo_ipps.local_search.tabu import blocks, resources
from pymoo_ipps.local_search.tabu.memory import TabuGraph, list_sequence, relink

# The operations evaluated in one iteration, by each neighbourhood; a longer path is sampled.
_MOST_IN_BLOCKS, _MOST_ON_RESOURCES = 48, 32
_TIES_KEPT = 0.1


@kernel
def search_tabu(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    graph: TabuGraph,
    iterations: int,
    tenure: int,
) -> None:
    """Leave in ``search.x`` the shortest schedule found. Each evaluated place is an evaluation."""
    state, status, measures = search.state[0], graph.status[0], graph.measures[0]
    load_plan(shop, table, search)
    state.length = sequence_performed(shop, table, search.x)
    build(shop, table, graph, state.length)
    for at in range(state.length):
        search.place[table.sequence[at]] = at
    for r in range(len(shop.resources) + 1):
        ring = len(shop.operations) + len(shop.jobs) + r
        list_sequence(shop, graph, ring, int(r >= len(shop.machines)))
        graph.lifted[ring].end = graph.nodes[ring].end
    status.best = _retime(shop, table, search, graph, 0, state.length - 1)
    if shop.has_deadlines:
        _aim_below(shop, table, search, graph)
    write_solution(shop, table, search, search.best)
    state.evaluations += 1
    for _ in range(iterations):
        if status.best <= status.lower_bound + measures.noise or search.stop[0]:
            break
        status.iteration += 1
        if not _choose_move(shop, table, search, graph):
            break
        _forbid_return(shop, search, graph, status.iteration + tenure + below(search.rng, tenure))
        set_option(shop, table, search, graph.moves[0].option)
        state.edits = 0
        low, high = relink(shop, table, search, graph)
        length = _retime(shop, table, search, graph, low, high)
        is_tie = length < status.best + measures.noise and not shop.has_deadlines
        if length < status.best - measures.noise or (is_tie and uniform(search.rng) < _TIES_KEPT):
            status.best = length
            write_solution(shop, table, search, search.best)
            if status.best < status.horizon + measures.noise:
                _aim_below(shop, table, search, graph)
    for gene in range(len(search.x)):
        search.x[gene] = search.best[gene]


@routine
def _retime(
    shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph, low: int, high: int
) -> float:
    """Update heads from place ``low`` on and tails from ``high`` back; return the length."""
    length = find_heads(shop, graph, table.sequence, low, search.state[0].length)
    find_tails(shop, graph, table.sequence, high + 1, search.state[0].length)
    if not shop.is_disjunctive:
        for at in range(search.state[0].length):
            resources.unlift(graph, table.sequence[at])
    return length


@inline
def _choose_move(shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph) -> bool:
    """Make the first move the best allowed one, or else a tabu one; tell whether there is any."""
    rng, moves = search.rng, graph.moves
    size = critical_path(shop, graph, critical_end(shop, graph, rng), graph.measures[0].noise, rng)
    moves[0].length, moves[0].ties, moves[1].ties = np.inf, 0, 0
    most = _MOST_IN_BLOCKS if shop.is_disjunctive else _MOST_ON_RESOURCES
    for index in range(1, size + 1):
        if size > most and uniform(rng) * size >= most:
            continue
        if shop.is_disjunctive:
            blocks.evaluate_places(shop, table, search, graph, index)
        else:
            resources.evaluate_places(shop, table, search, graph, index)
    if moves[0].ties == 0:
        moves[0] = moves[1]
    return bool(moves[0].ties)


@inline
def _forbid_return(shop: FlatShop, search: SearchState, graph: TabuGraph, until: int) -> None:
    own = graph.nodes[graph.moves[0].operation].option
    if graph.moves[0].option != own:
        graph.tabu_options[own] = until
    if shop.is_disjunctive:
        blocks.forbid_return(shop, search, graph, until)
    else:
        resources.forbid_return(shop, graph, until)


@routine
def _aim_below(shop: FlatShop, table: Timetable, search: SearchState, graph: TabuGraph) -> None:
    """Set the horizon so that a better length means a shorter schedule within the deadlines.

    While one is missed, the horizon lies far out, and only the deadlines count.
    """
    status, noise, last = graph.status[0], graph.measures[0].noise, search.state[0].length - 1
    makespan, is_missed = 0.0, False
    for job in range(len(shop.jobs)):
        end = graph.nodes[last_of(shop, graph, job)].end
        makespan, is_missed = max(makespan, end), is_missed or end > shop.deadlines[job] + noise
    status.horizon = 3 * makespan if is_missed else makespan - max(shop.time_step, 4 * noise)
    for job in range(len(shop.jobs)):
        graph.nodes[len(shop.operations) + job].tail = max(
            0.0, status.horizon - shop.deadlines[job]
        )
    status.best = _retime(shop, table, search, graph, last + 1, last)
