"""Rows of X as a critical-path search sees them: their graphs, and moves within them."""

from pymoo_ipps.kernels.decoders.ordering import sequence_performed, write_order
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.resources import are_rivals, resource_of
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel, routine
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.kernels.timing import Graph, build, critical_path, find_heads, find_slack, last_of


@kernel
def trace(
    shop: FlatShop,
    table: Timetable,
    graph: Graph,
    X: Array,
    jobs: Array,
    paths: Array,
    slack: Array,
) -> None:
    """Append each row. Fill in its slack or its path to a job, whichever has rows.

    For no job, the path goes to the first that ends last.
    """
    for row in range(len(X)):
        read_plan(shop, table, X[row])
        length = sequence_performed(shop, table, X[row])
        build(shop, table, graph, length)
        longest = find_heads(shop, graph, table.sequence, 0, length)
        if len(slack):
            find_slack(shop, graph, table.sequence, length, slack[row])
            continue
        job = jobs[row] + 0
        for j in range(len(shop.jobs) - 1, -1 if job == NONE else len(shop.jobs), -1):
            job = j if graph.nodes[last_of(shop, graph, j)].end >= longest else job
        size = critical_path(shop, graph, last_of(shop, graph, job), 0.0, table.spare[0])
        for k in range(size):
            paths[row, k] = graph.path[size - k]


@inline
def _ties(shop: FlatShop, table: Timetable, op: int, tied: Array, step: int) -> bool:
    """Whether an operation that goes along, in that direction, has this one as its neighbour."""
    operation = shop.operations[op]
    first = operation.first_before if step > 0 else operation.first_after
    for e in range(first, operation.end_before if step > 0 else operation.end_after):
        if tied[shop.neighbours[e]]:
            return True
    return False


@routine
def _carry(
    shop: FlatShop,
    table: Timetable,
    x: Array,
    origin: int,
    target: int,
    other: int,
    keeps_others: bool,
) -> bool:
    """Mark in ``spare[3]`` what has to go along from one place to another, that one included.

    That is what precedence ties to the operation and, if it ``keeps_others``, all that the orders
    of its job and of other resources do. Tell whether the target itself is free.
    """
    tied, step, own = table.spare[3], 1 if target > origin else -1, x[origin]
    job, other_job = shop.operations[own].job, shop.operations[other].job
    for op in range(len(shop.operations)):
        tied[op] = op == own
    for k in range(len(table.until)):  # by job, then by resource
        table.until[k] = k == job != other_job
    mine, theirs = table.slots[own].option, table.slots[other].option
    for lane in range(
        1 + shop.has_workers if keeps_others and are_rivals(shop, mine, theirs) else 0
    ):
        r = resource_of(shop, mine, lane)
        if r != NONE and r != resource_of(shop, theirs, lane):
            table.until[len(shop.jobs) + r] = 1.0
    for at in range(origin + step, target + step, step):
        op, o = x[at], table.slots[x[at]].option
        is_tied, j = _ties(shop, table, op, tied, step), shop.operations[op].job
        if table.performed[op]:
            is_tied |= table.until[j] != 0
            for lane in range(1 + shop.has_workers):
                r = resource_of(shop, o, lane)
                is_tied |= r != NONE and table.until[len(shop.jobs) + r] != 0
            for lane in range(1 + shop.has_workers if is_tied and keeps_others else 0):
                r = resource_of(shop, o, lane)
                table.until[j if r == NONE else len(shop.jobs) + r] = table.until[j] = 1.0
        tied[op] = is_tied
    return not tied[x[target]]


@kernel
def move_operations(shop: FlatShop, table: Timetable, X: Array, moves: Array, kept: Array) -> None:
    """In each row, put an operation beside another: ``moves`` has the two, and 1 for behind it.

    ``kept`` tells whether every other order on a resource or in a job is as it was.
    """
    n, tied, carried = len(shop.operations), table.spare[3], table.spare[4]
    for row in range(len(X)):
        x, op, other = X[row], moves[row, 0], moves[row, 1]
        if min(op, other) == NONE or op == other:
            continue
        read_plan(shop, table, x)
        write_order(shop, table, table.sequence, sequence_performed(shop, table, x), x)
        origin = target = 0
        for at in range(n):
            origin, target = at if x[at] == op else origin, at if x[at] == other else target
        step = 1 if target > origin else -1
        target -= step * (moves[row, 2] != (step > 0))  # it stops short of the other
        kept[row] = target == origin or _carry(shop, table, x, origin, target, other, True)
        if not kept[row] and target != origin and moves[row, 2] == (step > 0):
            _carry(shop, table, x, origin, target, other, False)
        size, free = 0, origin
        for at in range(origin, target + step if target != origin else origin, step):
            if tied[x[at]]:
                carried[size], size = x[at], size + 1
            else:
                x[free], free = x[at], free + step
        for k in range(size):
            x[free + k * step] = carried[k]
