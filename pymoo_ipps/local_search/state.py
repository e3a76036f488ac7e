"""The state of one local search: the solution, its goal, and the non-dominated finds."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed, write_order
from pymoo_ipps.kernels.flat import FlatShop, new_timetable
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.objectives.scorecard import Scorecard, reported

# An objective costs weight for each unit above its target, and slope for each unit. Only by a
# regular one can a plan be judged without timing it. value is the last one computed. The user's
# constraints come behind the objectives, with target 0.
GOAL = record("target weight slope lower_bound value", "is_regular")
# violation is that of the tool limits, and excess the cost of the user's constraints. scatter
# falls as the users of tools gather on fewer mounts.
# The move in hand has changed the places from first to last. work is in nominal nanoseconds.
STATE = record(
    "evaluations violation excess scatter work", "length edits stamp found last_better first last"
)


@bundle
class SearchState:
    """Working memory for one thread's search, beside its Timetable."""

    x: Array  # the current solution; during a search its order is in Timetable.sequence
    best: Array
    goal: Array
    state: Array  # one record
    card: Scorecard
    plan: Timetable  # the jobs' ends and the loads if nothing had to wait
    delayed: Timetable  # the schedule after the timing step, or from a user's decoder
    log: Array  # (gene, old value) for each edit since the last accepted move
    place: Array  # of each performed operation in the sequence
    seen: Array  # stamps: by operation, by job, for no resource, and by resource
    stack: Array
    front_F: Array
    front_X: Array
    front_row: Array  # each entry's row of front_X; inverted (~) if it came with the task
    rng: Array
    stop: Array  # another thread sets it to end the search


def new_state(
    shop: FlatShop,
    table: Timetable,
    card: Scorecard,
    x: Array,
    n_objectives: int,
    capacity: int,
    stop: Array,
) -> SearchState:
    """Allocate the working memory, with room for ``capacity`` points of a front."""
    n, n_genes, is_delayed = len(shop.operations), shop.n_genes, shop.may_wait or card.decoder[0]
    return SearchState(
        x=x,
        best=np.zeros(n_genes, GENE),
        goal=np.zeros(len(card.columns), GOAL),
        state=np.zeros(1, STATE),
        card=card,
        plan=new_timetable(shop, plan_of=table),
        delayed=new_timetable(shop, table if card.decoder[0] else None) if is_delayed else table,
        log=np.zeros((2 * n_genes + 8, 2), GENE),
        place=np.zeros(n, GENE),
        seen=np.zeros(n + len(shop.jobs) + 1 + len(shop.resources), GENE),
        stack=np.zeros(n + 1, GENE),
        front_F=np.zeros((capacity, n_objectives)),
        front_X=np.empty((capacity, n_genes), GENE),
        front_row=np.zeros(capacity, GENE),
        rng=np.zeros(1, np.uint64),
        stop=stop,
    )


@inline
def put(table: Timetable, search: SearchState, at: int, op: int) -> None:
    """Give an operation a place in the sequence."""
    state, table.sequence[at], search.place[op] = search.state[0], op, at
    state.first, state.last = min(state.first, at), max(state.last, at)


@routine
def write_solution(shop: FlatShop, table: Timetable, search: SearchState, out: Array) -> None:
    """Store the current solution as a row of X."""
    for gene in range(len(shop.operations), len(out)):
        out[gene] = search.x[gene]
    write_order(shop, table, table.sequence, search.state[0].length, out)


@inline
def _exceeds(search: SearchState, k: int, value: float, other: float) -> bool:
    return value > other + (0.0 if search.card.columns[k].address else 0.6 * tolerance(2 * other))


@inline
def _covers(search: SearchState, entry: int) -> bool:
    for k in range(search.front_F.shape[1]):
        if _exceeds(search, k, search.front_F[entry, k], search.goal[k].value):
            return False
    return True


@inline
def offer(shop: FlatShop, table: Timetable, search: SearchState) -> None:
    """Keep the measured solution if it is feasible and nothing found so far is as good."""
    state = search.state[0]
    if state.violation + state.excess != 0 or (state.found and _covers(search, state.last_better)):
        return
    for entry in range(state.found):
        if _covers(search, entry):
            state.last_better = entry
            return
    _keep(shop, table, search)


@routine
def _keep(shop: FlatShop, table: Timetable, search: SearchState) -> None:
    state, rows = search.state[0], search.front_row
    for entry in range(state.found - 1, -1, -1):
        beaten = True
        for k in range(search.front_F.shape[1]):
            beaten &= not _exceeds(search, k, search.goal[k].value, search.front_F[entry, k])
        if beaten:
            state.found -= 1
            rows[entry], rows[state.found] = rows[state.found], rows[entry]
            for k in range(search.front_F.shape[1]):
                search.front_F[entry, k] = search.front_F[state.found, k]
    # With no room left the newest entry gives way, since the search has moved on from it.
    state.found = min(state.found + 1, len(rows))
    state.last_better = entry = state.found - 1
    rows[entry] = max(rows[entry], ~rows[entry])
    for k in range(search.front_F.shape[1]):
        search.front_F[entry, k] = reported(search.card, k, search.goal[k].value)
    write_solution(shop, table, search, search.front_X[rows[entry]])


@inline
def at_lower_bounds(search: SearchState) -> bool:
    """Whether the solution is feasible and no objective can get any lower."""
    for k in range(search.front_F.shape[1]):
        if _exceeds(search, k, search.goal[k].value, search.goal[k].lower_bound):
            return False
    return bool(search.state[0].violation + search.state[0].excess == 0)


@routine
def precedence_limit(
    shop: FlatShop, table: Timetable, search: SearchState, op: int, later: bool
) -> int:
    """The place of the last performed predecessor, or of the first performed successor."""
    state, depth = search.state[0], 1
    limit = state.length if later else NONE
    state.stamp += 1
    search.stack[0] = op
    while depth:
        depth -= 1
        operation = shop.operations[search.stack[depth]]
        first = operation.first_after if later else operation.first_before
        for e in range(first, operation.end_after if later else operation.end_before):
            other = shop.neighbours[e]
            if table.performed[other]:
                limit = (
                    min(limit, search.place[other]) if later else max(limit, search.place[other])
                )
            elif search.seen[other] != state.stamp:
                search.seen[other], search.stack[depth] = state.stamp, other
                depth += 1
    return int(limit)


@routine
def sequence_from_x(shop: FlatShop, table: Timetable, search: SearchState, size: int) -> None:
    """Take the order of the performed operations from the beginning of X, and mend precedence."""
    for op in range(len(shop.operations)):
        if not table.performed[op]:
            search.x[size], size = op, size + 1
    search.state[0].length = sequence_performed(shop, table, search.x)
    for at in range(search.state[0].length):
        search.place[table.sequence[at]] = at
    search.state[0].work += 8 * len(shop.operations)
