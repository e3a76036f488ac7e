"""Tabu search on the critical path, for the makespan. Routes stay as they are."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import inline, kernel
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.graph import Graph, build, critical_path, pair_cell, relink, retime
from pymoo_ipps.local_search.neighbourhood import evaluate_places
from pymoo_ipps.local_search.plan_edits import load_plan, set_option
from pymoo_ipps.local_search.state import Search, write_solution

_OPERATIONS_EVALUATED = 48  # in one iteration; a longer path is sampled


@kernel
def tabu_search(
    shop: FlatShop, table: Timetable, search: Search, graph: Graph, iterations: int, tenure: int
) -> None:
    """Leave in ``search.x`` the shortest schedule found. Each evaluated place is an evaluation."""
    state, status = search.state[0], graph.status[0]
    load_plan(shop, table, search)
    state.length = sequence_performed(shop, table, search.x)
    build(shop, table, search, graph)
    status.makespan = status.best = retime(shop, table, search, graph, 0, state.length - 1)
    write_solution(shop, table, search, search.best)
    state.evaluations += 1
    for _ in range(iterations):
        if status.best <= status.lower_bound + status.noise or search.stop[0]:
            break
        status.iteration += 1
        size = critical_path(shop, search, graph, status.makespan)
        graph.moves[0].length, graph.moves[0].ties, graph.moves[1].ties = np.inf, 0, 0
        for index in range(1, size + 1):
            if size <= _OPERATIONS_EVALUATED or uniform(search.rng) * size < _OPERATIONS_EVALUATED:
                evaluate_places(shop, table, search, graph, index)
        if graph.moves[0].ties == 0:
            if graph.moves[1].ties == 0:
                break
            graph.moves[0] = graph.moves[1]
        _forbid_return(shop, search, graph, status.iteration + tenure + below(search.rng, tenure))
        set_option(shop, table, search, graph.moves[0].option)
        state.edits = 0
        low, high = relink(shop, table, search, graph)
        status.makespan = retime(shop, table, search, graph, low, high)
        if status.makespan < status.best - status.noise or (
            status.makespan < status.best + status.noise and uniform(search.rng) < 0.1
        ):
            status.best = status.makespan
            write_solution(shop, table, search, search.best)
    status.iteration += 2 * tenure  # so that no tabu outlives this search
    for gene in range(len(search.x)):
        search.x[gene] = search.best[gene]


@inline
def _forbid_return(shop: FlatShop, search: Search, graph: Graph, until: int) -> None:
    """Make the option that the move gives up tabu, and every order of two that it reverses."""
    move, nodes, n = graph.moves[0], graph.nodes, len(shop.operations)
    op, node = move.operation, nodes[move.operation]
    if move.option != node.option:
        graph.tabu_options[node.option] = until
    same_machine = shop.options[move.option].machine == shop.options[node.option].machine
    for on_machine in range(1 + same_machine):
        before = move.machine_before if on_machine else move.job_before
        after = move.machine_after if on_machine else move.job_after
        while before < n and search.place[before] > search.place[op]:
            graph.tabu_pairs[pair_cell(op, before)] = until
            before = nodes[before].machine_before if on_machine else nodes[before].job_before
        while after < n and search.place[after] < search.place[op]:
            graph.tabu_pairs[pair_cell(after, op)] = until
            after = nodes[after].machine_after if on_machine else nodes[after].job_after
