"""Random moves on a critical path, for mutation. X changes in place, and no move is judged."""

from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.greedy_plans import GreedyRule, read_loads, reassign_at
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.kernels.timing import Graph, build, critical_path, find_heads, last_of
from pymoo_ipps.kernels.variation import move_within

_SHARE_OF_OPTIONS = 0.4
_DRAWS = 20


@kernel
def move_critical(
    shop: FlatShop,
    table: Timetable,
    graph: Graph,
    X: Array,
    moves: Array,
    makespan_share: float,
    rule: GreedyRule,
) -> None:
    """In rows that are in time order, let a critical operation overtake, or take another option."""
    for row in range(len(X)):
        x = X[row]
        read_plan(shop, table, x)
        length = sequence_performed(shop, table, x)
        build(shop, table, graph, length)
        find_heads(shop, graph, table.sequence, 0, length)
        op = _last_operation(shop, graph, uniform(rule.rng) < makespan_share, rule.rng)
        length = critical_path(shop, graph, op, 0.0, rule.rng)
        mean_load = read_loads(shop, table, x)
        for _ in range(moves[row] if length else 0):
            changes_option = uniform(rule.rng) < _SHARE_OF_OPTIONS
            for _ in range(_DRAWS):
                index = 1 + below(rule.rng, length)
                op, blocker = graph.path[index], graph.path[index + 1]
                operation = shop.operations[op]
                if changes_option and operation.n_options > 1:
                    reassign_at(shop, table, rule, row, x, _place_of(x, op), mean_load, True)
                    break
                can_overtake = blocker != NONE and shop.operations[blocker].job != operation.job
                if can_overtake and not changes_option:
                    _overtake(shop, x, _place_of(x, op), _place_of(x, blocker))
                    break


@inline
def _last_operation(shop: FlatShop, graph: Graph, of_all: bool, rng: Array) -> int:
    """That of the job that ends last; or of a job drawn by weight, a late one if there is any."""
    last, highest = len(shop.operations), -1.0
    for j in range(len(shop.jobs)):
        job, op = shop.jobs[j], last_of(shop, graph, j)
        claim = end = graph.nodes[op].end
        if not of_all:
            claim = uniform(rng) ** (1 / job.weight) + (end > job.due)
        if claim > highest and graph.nodes[op].option != NONE:
            last, highest = op, claim
    return last


@inline
def _place_of(x: Array, op: int) -> int:
    place = 0
    while x[place] != op:
        place += 1
    return place


@inline
def _overtake(shop: FlatShop, x: Array, origin: int, target: int) -> None:
    """Move an operation forward, with those of its job that it would pass."""
    job = shop.operations[x[origin]].job
    for k in range(target, origin + 1):
        if shop.operations[x[k]].job == job:
            move_within(x, k, target)
            target += 1
