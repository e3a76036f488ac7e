"""Tabu search on the critical path, for the makespan. Routes stay as they are."""

import numpy as np

from pymoo_ipps.kernels.chance import below, uniform
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.jit import Array, inline, kernel
from pymoo_ipps.kernels.ordering import sequence_performed
from pymoo_ipps.kernels.precision import slack
from pymoo_ipps.kernels.search.graph import Graph, build, critical_path, pair_cell, relink, retime
from pymoo_ipps.kernels.search.plan_edits import load_plan, set_option
from pymoo_ipps.kernels.search.reinsertion import price_operation
from pymoo_ipps.kernels.search.walk import Walk, write_solution
from pymoo_ipps.kernels.timetable import Timetable

_OPERATIONS_PRICED = 48  # in one iteration; a longer path is sampled


@kernel
def tabu_search(
    shop: FlatShop,
    table: Timetable,
    walk: Walk,
    graph: Graph,
    now: Array,
    iterations: int,
    floor: float,
    tenure: int,
) -> None:
    """Leave in ``walk.x`` the shortest schedule found. Each priced place is an evaluation."""
    state, standing = walk.state[0], now[0]
    load_plan(shop, table, walk)
    state.length = sequence_performed(shop, table, walk.x)
    build(shop, table, walk, graph)
    standing.makespan = standing.best = retime(shop, table, walk, graph, 0, state.length - 1)
    standing.noise = slack(standing.makespan)
    write_solution(shop, table, walk, walk.best)
    state.evaluations += 1
    for _ in range(iterations):
        if standing.best <= floor + standing.noise or walk.stop[0]:
            break
        standing.iteration += 1
        size = critical_path(shop, walk, graph, standing.makespan)
        graph.moves[0].score, graph.moves[0].ties, graph.moves[1].ties = np.inf, 0, 0
        for index in range(1, size + 1):
            if size <= _OPERATIONS_PRICED or uniform(walk.rng) * size < _OPERATIONS_PRICED:
                price_operation(shop, table, walk, graph, now, index)
        if graph.moves[0].ties == 0:
            if graph.moves[1].ties == 0:
                break
            graph.moves[0] = graph.moves[1]
        _forbid_return(shop, walk, graph, standing.iteration + tenure + below(walk.rng, tenure))
        set_option(shop, table, walk, graph.moves[0].option)
        state.edits = 0
        low, high = relink(shop, table, walk, graph)
        standing.makespan = retime(shop, table, walk, graph, low, high)
        if standing.makespan < standing.best - standing.noise or (
            standing.makespan < standing.best + standing.noise and uniform(walk.rng) < 0.1
        ):
            standing.best = standing.makespan
            write_solution(shop, table, walk, walk.best)
    standing.iteration += 2 * tenure  # so that no tabu outlives this search
    for gene in range(len(walk.x)):
        walk.x[gene] = walk.best[gene]


@inline
def _forbid_return(shop: FlatShop, walk: Walk, graph: Graph, until: int) -> None:
    """Make the option that the move gives up tabu, and every order of two that it reverses."""
    move, nodes, n = graph.moves[0], graph.nodes, len(shop.operations)
    op, node = move.operation, nodes[move.operation]
    if move.option != node.option:
        graph.tabu_options[node.option] = until
    same_machine = shop.options[move.option].machine == shop.options[node.option].machine
    for on_machine in range(1 + same_machine):
        before = move.machine_before if on_machine else move.job_before
        after = move.machine_after if on_machine else move.job_after
        while before < n and walk.place[before] > walk.place[op]:
            graph.tabu_pairs[pair_cell(op, before)] = until
            before = nodes[before].machine_before if on_machine else nodes[before].job_before
        while after < n and walk.place[after] < walk.place[op]:
            graph.tabu_pairs[pair_cell(after, op)] = until
            after = nodes[after].machine_after if on_machine else nodes[after].job_after
