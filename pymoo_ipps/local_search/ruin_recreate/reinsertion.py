"""Take a job out of the sequence and fit it back into the idle time of the machines."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import estimated_start
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest
from pymoo_ipps.local_search.plan_edits import set_option
from pymoo_ipps.local_search.state import SearchState, put

_LATER = 0.25  # the share of moves that put a job off


@routine
def reinsert_job(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    job: int,
    keep: int,
) -> None:
    """Rebuild the sequence from the accepted one, with the job's operations moved.

    They keep their order in ``table.sequence``. Those before place ``keep`` do not move at all.
    """
    own, size, length = table.spare[3], 0, search.state[0].length
    free, last = shop.jobs[job].ready, shop.jobs[job].last
    for at in range(length):
        op = table.sequence[at]
        if shop.operations[op].job == job and at < keep:
            free, last = forest.nodes[op].end, table.slots[op].option
        elif shop.operations[op].job == job:
            own[size], size = op, size + 1
    # An operation may take a gap that is too short, and push the others later.
    squeeze, rechoose = 1 - uniform(search.rng) ** 2, uniform(search.rng) < 0.5
    read, write, accepted = keep, keep, forest.summary[0].length
    search.state[0].work += 6 * length
    if size and uniform(search.rng) < _LATER:
        ends = forest.ends.jobs
        free = max(
            free,
            forest.nodes[own[0]].start
            + 0.5 * uniform(search.rng) * (ends[below(search.rng, len(ends))].free - free),
        )
    for k in range(size + 1):
        until = accepted
        if k < size:
            operation, current = shop.operations[own[k]], table.slots[own[k]].option
            best, least, end = current, np.inf, 0.0
            for o in range(operation.first_option, operation.first_option + operation.n_options):
                if o == current or (rechoose and added_violation(shop, table, current, o) <= 0):
                    place, finish = _first_gap(shop, table, forest, o, last, free, read, squeeze)
                    cost = finish + shop.options[o].time * 2 * uniform(search.rng)
                    if cost < least:
                        best, least, end, until = o, cost, finish, place
            if best != current:
                set_option(shop, table, search, best)
            free, last = end, best
        for at in range(read, until):
            op = forest.order[at]
            if shop.operations[op].job != job:
                if table.sequence[write] != op or search.place[op] != write:
                    put(table, search, write, op)
                write += 1
        read = until
        if k < size:
            put(table, search, write, own[k])
            write += 1


@inline
def _first_gap(
    shop: FlatShop,
    table: Timetable,
    forest: Forest,
    o: int,
    last: int,
    free: float,
    place: int,
    squeeze: float,
) -> tuple[int, float]:
    """The first place from ``place`` on at which option ``o`` fits, and when it would end."""
    option = shop.options[o]
    ready = shop.machines[option.machine].ready
    start, change, _ = estimated_start(shop, o, last, free, option.job, ready)
    begin, span = start - change, option.time + change
    for at in range(place, forest.summary[0].length):
        timed = forest.nodes[forest.order[at]]
        other = shop.work[table.slots[forest.order[at]].option]
        if other.job == option.job:
            continue
        if other.machine == option.machine:
            if timed.end - other.time >= begin + squeeze * span:
                break
            if timed.end > begin:
                begin, span = timed.end, option.time + change_time(shop, o, last, NONE)
            place = at + 1
    return place, begin + span
