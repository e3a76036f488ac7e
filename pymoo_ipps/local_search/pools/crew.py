"""The makespan of a job shop with operators (Agnetis, Flamini, Nicosia and Pacifici 2011).

Only the number of workers counts, so a list of the operations is annealed with a sorted row of the
times at which they are free. Every few hundred moves the schedule is mirrored in time, which closes
it up from the other end, as justification does in project scheduling.
"""

import math

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed, sort_by_time, write_order
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.local_search.annealing.driver import Cooling
from pymoo_ipps.local_search.state import SearchState

# tail is the work of its job behind it, and before its job's previous operation, or else n.
_STEP = record("time tail end accepted_end", "job machine before")
_STRIDE = 8  # places between saved states
_MOVES_A_SIDE = 400


@bundle
class Crew:
    """Working memory. A state has the idle time, and when the machines and the workers are free."""

    steps: Array  # by operation, and one more
    order: Array  # the accepted one
    best: Array
    state: Array
    saved: Array
    size: int
    reach: int  # how many places an operation may move
    patience: float  # the added idle time after which a move is given up


def is_one_crew(shop: FlatShop, pools: Array) -> bool:
    """Whether any worker can do each operation, and no other rule applies."""
    rules = shop.has_setups, shop.has_changes, shop.has_assembly, shop.has_unlimited, shop.may_wait
    others = shop.has_deadlines, shop.is_resumed, not shop.is_unbroken, shop.transport.any()
    ready = np.r_[shop.resources["ready"], shop.jobs["ready"]]
    size = len(shop.resources) - len(shop.machines)
    if (
        any(rules + others)
        or shop.hold_gene != NONE
        or np.ptp(ready)
        or min(pools.min(), shop.worker_of.min()) == NONE
    ):
        return False
    teams = np.unique(np.c_[pools, shop.options["machine"]], axis=0)
    return bool((np.bincount(pools) == size).all() and len(teams) == pools.max() + 1)


def new_crew(shop: FlatShop, reach: float, patience: float) -> Crew:
    """Allocate the working memory."""
    n, width = len(shop.operations), len(shop.resources) + 2
    saved = np.zeros((n // _STRIDE + 1, width))
    saved[0, -1] = np.inf
    return Crew(
        steps=np.zeros(n + 1, _STEP),
        order=np.zeros(n, GENE),
        best=np.zeros(n, GENE),
        state=np.zeros(width),
        saved=saved,
        size=len(shop.resources) - len(shop.machines),
        reach=int(reach),
        patience=float(patience),
    )


@inline
def _append(crew: Crew, op: int) -> float:
    """Give an operation the worker who is free last before its start, and return its end."""
    step, state, first = crew.steps[op], crew.state, len(crew.state) - 1 - crew.size
    start = max(crew.steps[step.before].end, max(state[1 + step.machine], state[first]))
    step.end = state[1 + step.machine] = end = start + step.time
    free = taken = state[first]
    for k in range(first, first + crew.size):
        later = state[k + 1]
        state[k] = free if later <= start else min(later, max(free, end))
        taken, free = later if later <= start else taken, later
    state[0] += start - taken
    return float(end)


@routine
def _accept(table: Timetable, search: SearchState, crew: Crew, first: int) -> float:
    """Time the sequence from a place on, keep it, and return its makespan."""
    state, saved, length = crew.state, crew.saved, search.state[0].length
    for k in range(len(state)):
        state[k] = saved[first // _STRIDE, k]
    for at in range(first - first % _STRIDE, length):
        for k in range(0 if at % _STRIDE else len(state)):
            saved[at // _STRIDE, k] = state[k]
        crew.order[at] = op = table.sequence[at]
        crew.steps[op].accepted_end = _append(crew, op)
    search.state[0].work += (length - first + _STRIDE) * (8 + crew.size)
    return float(state[len(state) - 2])


@routine
def _is_within(
    table: Timetable, search: SearchState, crew: Crew, first: int, last: int, limit: float
) -> bool:
    """Whether a move of those places changes any time, and keeps a limit. If not, take it back."""
    state, saved, length, differs = crew.state, crew.saved, search.state[0].length, False
    for k in range(len(state)):
        state[k] = saved[first // _STRIDE, k]
    for at in range(first - first % _STRIDE, length):
        is_check = at > last and at % _STRIDE == 0
        if is_check and (not differs or state[0] > saved[at // _STRIDE, 0] + crew.patience):
            break
        step = crew.steps[table.sequence[at]]
        if _append(crew, table.sequence[at]) + step.tail > limit:
            break
        differs |= step.end != step.accepted_end
        if at == length - 1 and differs:
            search.state[0].work += (at - first + _STRIDE) * (8 + crew.size)
            return True
    for place in range(first - first % _STRIDE, max(at, last) + 1):
        table.sequence[place] = op = crew.order[place]
        crew.steps[op].end = crew.steps[op].accepted_end
    search.state[0].work += (at - first + _STRIDE) * (8 + crew.size)
    return False


@routine
def _link(shop: FlatShop, table: Timetable, search: SearchState, crew: Crew) -> float:
    """Take each job's order from the sequence, put that in time order, and accept it."""
    length = search.state[0].length
    for j in range(len(shop.jobs)):
        table.jobs[j].free, table.jobs[j].last = 0.0, len(shop.operations)
    for at in range(length):
        step = crew.steps[table.sequence[at]]
        option = shop.work[table.slots[table.sequence[at]].option]
        job = table.jobs[option.job]
        step.time, step.job, step.machine = option.time, option.job, option.machine
        step.before, job.last, job.free = job.last, table.sequence[at], job.free + option.time
    for at in range(length):
        step = crew.steps[table.sequence[at]]
        step.tail = table.jobs[step.job].free = table.jobs[step.job].free - step.time
    _accept(table, search, crew, 0)
    _sort(table, search, crew, False)
    return _accept(table, search, crew, 0)


@routine
def _sort(table: Timetable, search: SearchState, crew: Crew, mirrors: bool) -> None:
    length = search.state[0].length
    for at in range(length):
        table.sequence[at] = op = crew.order[length - 1 - at if mirrors else at]
        slot, end, time = table.slots[op], crew.steps[op].end, crew.steps[op].time
        slot.start, slot.end = (-end, time - end) if mirrors else (end - time, end)
    sort_by_time(table, length)
    search.state[0].work += 30 * length


@kernel
def anneal_crew(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    crew: Crew,
    cooling: Cooling,
    bound: float,
) -> None:
    """Leave the best order in ``search.best``, and the last in ``search.x``."""
    state, rng, sequence, order = search.state[0], search.rng, table.sequence, crew.order
    read_plan(shop, table, search.x)
    state.length = length = sequence_performed(shop, table, search.x)
    state.work, least, spent, side, enough = 0.0, np.inf, 0.0, 0, state.evaluations + cooling.moves
    while spent < 1:
        makespan = _link(shop, table, search, crew)
        heat = cooling.hot * (cooling.cold / cooling.hot) ** spent
        state.evaluations += 1
        for _ in range(int(min(_MOVES_A_SIDE, enough - state.evaluations - 1))):
            origin, step = below(rng, length), 2 * below(rng, 2) - 1
            target = origin + step * (1 + below(rng, crew.reach))
            if not 0 <= target < length:
                continue
            job, free, carried = crew.steps[order[origin]].job, origin, 0
            for at in range(origin, target + step, step):  # its job's operations go along
                is_own = crew.steps[order[at]].job == job
                sequence[free] = search.stack[carried] = order[at]
                free, carried = free + step * (not is_own), carried + is_own
            for k in range(carried):
                sequence[free + k * step] = search.stack[k]
            first, last = min(origin, target), max(origin, target)
            state.evaluations = state.evaluations + 1
            state.work = state.work + 60 + 2 * (last - first)
            limit = makespan - heat * math.log(1 - uniform(rng))
            if _is_within(table, search, crew, first, last, limit):
                makespan = _accept(table, search, crew, first)
                if makespan < least:
                    break
        if makespan < least:
            _sort(table, search, crew, side % 2 == 1)
            least = makespan
            for at in range(length):
                crew.best[at] = sequence[at]
        _sort(table, search, crew, True)
        spent = max(1 - (enough - state.evaluations - 1) / cooling.moves, state.work / cooling.work)
        spent, side = 1.0 if least <= bound or search.stop[0] else spent, side + 1
    _sort(table, search, crew, side % 2 == 0)
    write_order(shop, table, sequence, length, search.x)
    write_order(shop, table, crew.best, length, search.best)
