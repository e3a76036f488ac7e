"""Where the machines have room for a job, and what it costs to take more than there is."""

import numpy as np

from pymoo_ipps.kernels.appending import append
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest, rewind
from pymoo_ipps.local_search.state import SearchState

# A machine is free from then on. Its next operation can wait until, and costs price for each unit
# of time beyond. An operation in the gap needs a place from low to high in the sequence.
GAP = record("free until price", "job low high")
# The same of the operation that comes next in a job or on a machine; and a machine's first gap.
_NEXT = record("until price", "place gap is_complete")
_LAG = record("change travel")


@bundle
class Gaps:
    """Each machine's gaps, in the order of time."""

    gaps: Array
    end_gap: Array  # by machine
    machines: Array
    jobs: Array
    lags: Array  # by place


def new_gaps(shop: FlatShop) -> Gaps:
    """Allocate the working memory."""
    room = np.bincount(shop.options["machine"], minlength=len(shop.machines)) + 2
    return Gaps(
        gaps=np.zeros(room.sum(), GAP),
        end_gap=np.cumsum(room).astype(GENE),
        machines=np.zeros(len(shop.machines), _NEXT),
        jobs=np.zeros(len(shop.jobs), _NEXT),
        lags=np.zeros(len(shop.operations), _LAG),
    )


@routine
def time_the_rest(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, gaps: Gaps, hold: bool
) -> None:
    """Time the sequence, which lacks some jobs."""
    state = search.state[0]
    begin = rewind(table, forest, state.first)
    for at in range(begin, state.length):
        op, lag = table.sequence[at], gaps.lags[at]
        lag.change, lag.travel = append(shop, table, op, hold)
    for at in range(begin):  # near enough for operations that are long past
        gaps.lags[at].change = 0.0
        gaps.lags[at].travel = forest.nodes[table.sequence[at]].transition
    state.work += shop.timing_work * (state.length - begin) + begin


@routine
def find_gaps(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    gaps: Gaps,
    ready: float,
    span: float,
    give: float,
    most: float,
) -> None:
    """List the gaps from a time on. ``gaps.jobs`` has when each job should end, and its price.

    An operation counts as able to wait for the share ``give`` of its slack. No price exceeds
    ``most``.
    """
    at, incomplete = search.state[0].length, len(shop.machines)
    for m in range(len(shop.machines)):
        machine = gaps.machines[m]
        machine.until, machine.price, machine.place = np.inf, 0.0, at
        machine.gap, machine.is_complete = gaps.end_gap[m], False
        gaps.gaps[machine.gap - 1].until = np.inf
    while at and incomplete:
        at -= 1
        slot, lag = table.slots[table.sequence[at]], gaps.lags[at]
        option = shop.work[slot.option]
        job, machine = gaps.jobs[option.job], gaps.machines[option.machine]
        # The one that can wait less sets the price, and the other adds to it if it is close.
        other = max(0.0, 1 - abs(job.until - machine.until) / span)
        by_job, by_machine = job.price + other * machine.price, machine.price + other * job.price
        price = min(most, by_job if job.until < machine.until else by_machine)
        until = min(job.until, machine.until) - option.time - lag.change
        if not machine.is_complete:
            machine.gap -= 1
            gap = gaps.gaps[machine.gap]
            gap.free, gap.job, gap.price = slot.end, option.job, machine.price
            gap.low, gap.high, machine.place = at + 1, machine.place, at
            machine.is_complete = slot.end <= ready
            incomplete -= machine.is_complete
            begin = slot.start - lag.change
            gaps.gaps[machine.gap - 1].until = begin + give * (until - begin)
        job.until, job.price, machine.until, machine.price = until - lag.travel, price, until, price
    for m in range(len(shop.machines)):
        machine = gaps.machines[m]
        if not machine.is_complete:
            machine.gap -= 1
            gap = gaps.gaps[machine.gap]
            gap.free = shop.machines[m].ready
            gap.job = shop.machines[m].job
            gap.price = machine.price
            gap.low, gap.high = 0, machine.place
    search.state[0].work += 10 * (search.state[0].length - at)
