"""Giffler and Thompson's rule, between non-delay (θ = 0) and active (θ = 1).

The ready operations lie in lanes, which every step goes over with vector instructions. Lanes are
looked at in whole blocks, and those not in use hold values that never win.
"""

import numpy as np

from pymoo_ipps.kernels.appending import append, place_last
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import latest_begin
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.resources import WORKER, resource_of
from pymoo_ipps.kernels.runtime.jit import Array, inline, routine
from pymoo_ipps.kernels.timetable import LANE_BLOCK, NEVER, Timetable
from pymoo_ipps.shop.limits import MAX_MACHINES

_MACHINE, _JOB, _RANK = range(3)  # rows of Timetable.lanes; a rank is the place in X, then the lane
_BEGIN, _SPAN = range(2)  # rows of Timetable.lane_times
_LANE_BITS = 32
# The last bits of an end carry its machine, so one minimum finds both.
_MACHINE_MASK = 2 ** MAX_MACHINES.bit_length() - 1


@routine
def hybrid(
    shop: FlatShop, table: Timetable, x: Array, theta: float, hold: bool
) -> tuple[int, float]:
    """Schedule X. Return the length of ``table.sequence`` and the transition time."""
    n, lanes = len(shop.operations), table.lanes
    waiting, freed, place = table.spare[0], table.spare[1], table.spare[2]
    n_freed = n_ready = length = 0
    transition = 0.0
    for op in range(n):
        place[x[op]] = op
        waiting[op] = shop.operations[op].end_before - shop.operations[op].first_before
        freed[n_freed] = op
        n_freed += waiting[op] == 0
    while True:
        while n_freed:
            n_freed -= 1
            op = freed[n_freed]
            if table.performed[op]:
                option = shop.options[table.slots[op].option]
                lanes[_MACHINE, n_ready], lanes[_JOB, n_ready] = option.machine, option.job
                lanes[_RANK, n_ready] = (np.int64(place[op]) << _LANE_BITS) + n_ready
                _time_lane(shop, table, n_ready, op, hold)
                n_ready += 1
            else:
                n_freed = _free_successors(shop, op, waiting, freed, n_freed)
        if n_ready == 0:
            return length, transition
        width = (n_ready + LANE_BLOCK - 1) // LANE_BLOCK * LANE_BLOCK
        rank = _choose(table, width, theta)
        op, lane = x[rank >> _LANE_BITS], rank & (2**_LANE_BITS - 1)
        machine, job = lanes[_MACHINE, lane], lanes[_JOB, lane]
        lead, travel = append(shop, table, op, hold)
        transition += lead + travel
        table.sequence[length] = op
        length, n_ready = length + 1, n_ready - 1
        # Only what shares that machine, job or worker has to be timed again.
        if shop.is_plain:
            begins, end = table.lane_times[_BEGIN], table.slots[op].end
            for k in range(width):
                shares = (lanes[_MACHINE, k] == machine) | (lanes[_JOB, k] == job)
                begins[k] = max(begins[k], end if shares else 0.0)
        else:
            worker = resource_of(shop, table.slots[op].option, WORKER)
            for k in range(n_ready + 1):
                other = x[lanes[_RANK, k] >> _LANE_BITS]
                shares = (lanes[_MACHINE, k] == machine) | (lanes[_JOB, k] == job)
                if worker != NONE:
                    shares |= resource_of(shop, table.slots[other].option, WORKER) == worker
                if shares and k != lane:
                    _time_lane(shop, table, k, other, hold)
        _close_lane(table, lane, n_ready)
        n_freed = _free_successors(shop, op, waiting, freed, n_freed)


@inline
def _time_lane(shop: FlatShop, table: Timetable, lane: int, op: int, hold: bool) -> None:
    slot, lead = table.slots[op], place_last(shop, table, op, hold)[0]
    begin = max(0.0, latest_begin(shop, slot.option, slot.start, lead))
    table.lane_times[_BEGIN, lane], table.lane_times[_SPAN, lane] = begin, slot.end - begin


@inline
def _close_lane(table: Timetable, lane: int, last: int) -> None:
    lanes, times = table.lanes, table.lane_times
    lanes[_MACHINE, lane], lanes[_JOB, lane] = lanes[_MACHINE, last], lanes[_JOB, last]
    lanes[_RANK, lane] = lanes[_RANK, last] - last + lane
    times[_BEGIN, lane], times[_SPAN, lane] = times[_BEGIN, last], times[_SPAN, last]
    lanes[_MACHINE, last], times[_BEGIN, last] = NEVER, np.inf


@inline
def _bits(time: float) -> int:
    """Bits order times, which are not negative; and only a minimum of integers vectorises."""
    return np.float64(time).view(np.int64)  # type: ignore[return-value]


@inline
def _unless(is_out: bool, value: int) -> int:
    """The value, or one that loses every minimum; without a branch."""
    return value | (NEVER * is_out)


@inline
def _choose(table: Timetable, width: int, theta: float) -> int:
    """On the machine that can finish first, the least rank of those that begin soon enough."""
    machines, ranks = table.lanes[_MACHINE], table.lanes[_RANK]
    begins, spans = table.lane_times[_BEGIN], table.lane_times[_SPAN]
    first_end = soonest = chosen = NEVER
    for k in range(width):
        first_end = min(first_end, (_bits(begins[k] + spans[k]) & ~_MACHINE_MASK) | machines[k])
    machine, first_end = first_end & _MACHINE_MASK, first_end & ~_MACHINE_MASK
    for k in range(width):
        soonest = min(soonest, _unless(machines[k] != machine, _bits(begins[k])))
    begin, end = np.int64(soonest).view(np.float64), np.int64(first_end).view(np.float64)
    latest = max(begin, theta * end + (1 - theta) * begin) + tolerance(end)
    for k in range(width):
        is_out = (machines[k] != machine) | (begins[k] > latest)
        chosen = min(chosen, _unless(is_out, ranks[k]))
    return chosen


@inline
def _free_successors(shop: FlatShop, op: int, waiting: Array, freed: Array, n_freed: int) -> int:
    for e in range(shop.operations[op].first_after, shop.operations[op].end_after):
        later = shop.neighbours[e]
        waiting[later] -= 1
        freed[n_freed] = later
        n_freed += waiting[later] == 0
    return n_freed
