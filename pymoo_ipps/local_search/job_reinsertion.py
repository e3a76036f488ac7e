"""Take a job out of the sequence and fit it back into the idle time of the machines."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.changes import change_time
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.kernels.timing import earliest_start
from pymoo_ipps.local_search.plan_edits import set_option
from pymoo_ipps.local_search.state import Search


@routine
def reinsert_job(
    shop: FlatShop, table: Timetable, search: Search, job: int, accepted: int, keep: int
) -> None:
    """Rebuild the sequence from the ``accepted`` timed places, with the job's operations moved.

    They keep their order in ``table.sequence``. Those before place ``keep`` do not move at all.
    """
    own, size, length = table.spare[3], 0, search.state[0].length
    free, last = shop.jobs[job].ready, shop.jobs[job].last
    for at in range(length):
        op = table.sequence[at]
        if shop.operations[op].job == job and at < keep:
            free, last = search.timed[at].end, table.slots[op].option
        elif shop.operations[op].job == job:
            own[size], size = op, size + 1
    # An operation may take a gap that is too short, and push the others later.
    squeeze, rechoose = 1 - uniform(search.rng) ** 2, uniform(search.rng) < 0.5
    read = write = keep
    for k in range(size + 1):
        until = accepted
        if k < size:
            operation, current = shop.operations[own[k]], table.slots[own[k]].option
            best, least, end = current, np.inf, 0.0
            for o in range(operation.first_option, operation.first_option + operation.n_options):
                if o == current or (rechoose and added_violation(shop, table, current, o) <= 0):
                    place, finish = _first_gap(
                        shop, table, search, o, last, free, read, accepted, squeeze
                    )
                    cost = finish + shop.options[o].time * 2 * uniform(search.rng)
                    if cost < least:
                        best, least, end, until = o, cost, finish, place
            if best != current:
                set_option(shop, table, search, best)
            free, last = end, best
        for at in range(read, until):
            op = search.timed[at].operation
            if shop.operations[op].job != job:
                table.sequence[write], search.place[op], write = op, write, write + 1
        read = until
        if k < size:
            table.sequence[write], search.place[own[k]], write = own[k], write, write + 1


@inline
def _first_gap(
    shop: FlatShop,
    table: Timetable,
    search: Search,
    o: int,
    last: int,
    free: float,
    place: int,
    accepted: int,
    squeeze: float,
) -> tuple[int, float]:
    """The first place from ``place`` on at which option ``o`` fits, and when it would end."""
    option = shop.options[o]
    ready = shop.machines[option.machine].ready
    start, change, _ = earliest_start(shop, o, last, free, option.job, ready, False)
    begin, span = start - change, option.time + change
    for at in range(place, accepted):
        timed = search.timed[at]
        other = shop.work[table.slots[timed.operation].option]
        if other.job == option.job:
            continue
        if other.machine == option.machine:
            if timed.end - other.time >= begin + squeeze * span:
                break
            if timed.end > begin:
                begin, span = timed.end, option.time + change_time(shop, o, last, NONE)
            place = at + 1
    return place, begin + span
