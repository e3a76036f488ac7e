"""The state of one local search: the solution, its goal, and the non-dominated finds."""

import numpy as np

from pymoo_ipps.kernels.bundle import Bundle
from pymoo_ipps.kernels.flat import GENE, NONE, FlatShop, record
from pymoo_ipps.kernels.jit import Array, inline, routine
from pymoo_ipps.kernels.ordering import write_order
from pymoo_ipps.kernels.precision import rounded, slack
from pymoo_ipps.kernels.timetable import Timetable

# An objective costs weight for each unit above its target, and slope for each above its floor.
# relaxed is its value for the last plan that was priced without timing.
GOAL = record("target weight slope floor relaxed", "column")
STATE = record(
    "evaluations violation workload squares cost moved crowding",
    "length edits stamp found last_better",
)
PLACE = record("end transition trial_end trial_transition", "operation")


class Walk(Bundle):
    """Working memory for one thread's search, beside its Timetable."""

    x: Array  # the current solution; during a search its order is in Timetable.sequence
    best: Array
    goal: Array
    state: Array  # one record
    loads: Array  # by machine
    lengths: Array  # by job: its ready time and its processing times
    log: Array  # (gene, old value) for each edit since the last accepted move
    place: Array  # of each performed operation in the sequence
    timed: Array  # by place: the accepted sequence with its times
    seen: Array
    stack: Array
    front_F: Array
    front_X: Array
    front_row: Array  # each entry's row of front_X; inverted (~) if it came with the task
    rng: Array
    stop: Array  # another thread sets it to end the search


def new_walk(shop: FlatShop, n_objectives: int, capacity: int, stop: Array) -> Walk:
    """Allocate the working memory, with room for ``capacity`` points of a front."""
    n = len(shop.operations)
    n_genes = 2 * n + len(shop.choices)
    return Walk(
        x=np.zeros(n_genes, GENE),
        best=np.zeros(n_genes, GENE),
        goal=np.zeros(n_objectives, GOAL),
        state=np.zeros(1, STATE),
        loads=np.zeros(len(shop.machines)),
        lengths=np.zeros(len(shop.jobs)),
        log=np.zeros((2 * n_genes + 8, 2), GENE),
        place=np.zeros(n, GENE),
        timed=np.zeros(n + 1, PLACE),
        seen=np.zeros(n, GENE),
        stack=np.zeros(n + 1, GENE),
        front_F=np.zeros((capacity, n_objectives)),
        front_X=np.zeros((capacity, n_genes), GENE),
        front_row=np.zeros(capacity, GENE),
        rng=np.zeros(1, np.uint64),
        stop=stop,
    )


@routine
def write_solution(shop: FlatShop, table: Timetable, walk: Walk, out: Array) -> None:
    """Store the current solution as a row of X."""
    for gene in range(len(shop.operations), len(out)):
        out[gene] = walk.x[gene]
    write_order(shop, table, table.sequence, walk.state[0].length, out)


@inline
def _exceeds(value: float, other: float) -> bool:
    return value > other + 0.6 * slack(2 * other)


@inline
def _covers(walk: Walk, entry: int, values: Array) -> bool:
    for k in range(len(walk.goal)):
        if _exceeds(walk.front_F[entry, k], values[walk.goal[k].column]):
            return False
    return True


@inline
def offer(shop: FlatShop, table: Timetable, walk: Walk) -> None:
    """Keep the measured solution if it is feasible and nothing found so far is as good."""
    state = walk.state[0]
    if state.violation > 0 or (state.found and _covers(walk, state.last_better, table.values)):
        return
    for entry in range(state.found):
        if _covers(walk, entry, table.values):
            state.last_better = entry
            return
    _keep(shop, table, walk)


@routine
def _keep(shop: FlatShop, table: Timetable, walk: Walk) -> None:
    state, rows = walk.state[0], walk.front_row
    for entry in range(state.found - 1, -1, -1):
        beaten = True
        for k in range(len(walk.goal)):
            beaten &= not _exceeds(table.values[walk.goal[k].column], walk.front_F[entry, k])
        if beaten:
            state.found -= 1
            rows[entry], rows[state.found] = rows[state.found], rows[entry]
            for k in range(len(walk.goal)):
                walk.front_F[entry, k] = walk.front_F[state.found, k]
    # With no room left the newest entry gives way, since the search has moved on from it.
    state.found = min(state.found + 1, len(rows))
    state.last_better = entry = state.found - 1
    rows[entry] = max(rows[entry], ~rows[entry])
    for k in range(len(walk.goal)):
        walk.front_F[entry, k] = rounded(table.values[walk.goal[k].column])
    write_solution(shop, table, walk, walk.front_X[rows[entry]])


@inline
def at_floor(walk: Walk, values: Array) -> bool:
    """Whether the solution is feasible and no objective can get any lower."""
    for k in range(len(walk.goal)):
        if _exceeds(values[walk.goal[k].column], walk.goal[k].floor):
            return False
    return bool(walk.state[0].violation == 0)


@routine
def precedence_limit(shop: FlatShop, table: Timetable, walk: Walk, op: int, later: bool) -> int:
    """The place of the last performed predecessor, or of the first performed successor."""
    state, depth = walk.state[0], 1
    limit = state.length if later else NONE
    state.stamp += 1
    walk.stack[0] = op
    while depth:
        depth -= 1
        operation = shop.operations[walk.stack[depth]]
        first = operation.first_after if later else operation.first_before
        for e in range(first, operation.end_after if later else operation.end_before):
            other = shop.neighbours[e]
            if table.performed[other]:
                limit = min(limit, walk.place[other]) if later else max(limit, walk.place[other])
            elif walk.seen[other] != state.stamp:
                walk.seen[other], walk.stack[depth] = state.stamp, other
                depth += 1
    return int(limit)
