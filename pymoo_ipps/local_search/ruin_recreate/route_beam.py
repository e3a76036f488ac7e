"""A job's best way through the machines' gaps, by beam search.

A label stands for some of the job's operations, in an order, with options and times. Of those that
have done the same operations and stand at the same machine only the cheapest is kept, so a wide
beam is a dynamic program.
"""

import numpy as np

from pymoo_ipps.kernels.appending import awaited_job
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.placing import estimated_start
from pymoo_ipps.kernels.rules.tools import added_violation
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.ruin_recreate.gaps import Gaps
from pymoo_ipps.local_search.state import SearchState

MOST_FREE = 30  # operations whose order is open at once: a bit each
_LABELS = 2048
# cost is that of the way so far, its end included. done has a bit for each free operation.
_LABEL = record("cost end", "done option machine parent low high")
# What a unit costs of the job's end, of transition and of work; the noise on each option; and how
# much of a gap's price is paid for pushing what comes behind it.
_RATES = record("end transition work noise push", "width")


@bundle
class Beam:
    """Working memory for the search."""

    labels: Array
    route: Array  # the operations to be planned, in an order that keeps precedence
    bits: Array  # by operation
    needs: Array  # by operation: the bits of those that come before it
    prices: Array  # by option
    rates: Array  # one record


def new_beam(shop: FlatShop) -> Beam:
    """Allocate the working memory."""
    n = len(shop.operations)
    longest = (shop.jobs["end_operation"] - shop.jobs["first_operation"]).max()
    return Beam(
        labels=np.zeros(_LABELS + longest + 1, _LABEL),
        route=np.zeros(n + 1, GENE),
        bits=np.zeros(n, GENE),
        needs=np.zeros(n, GENE),
        prices=np.zeros(len(shop.options)),
        rates=np.zeros(1, _RATES),
    )


@routine
def _prepare(
    shop: FlatShop, table: Timetable, search: SearchState, beam: Beam, job: int, free: int
) -> None:
    """Find what each free operation has to wait for, and price its options."""
    rates, first, end = beam.rates[0], shop.jobs[job].first_operation, shop.jobs[job].end_operation
    for op in range(first, end):
        beam.bits[op] = beam.needs[op] = 0
    for k in range(free):
        op = beam.route[k]
        operation, beam.bits[op], shortest = shop.operations[op], 1 << k, np.inf
        for o in range(operation.first_option, operation.first_option + operation.n_options):
            shortest = min(shortest, shop.work[o].time)
        for o in range(operation.first_option, operation.first_option + operation.n_options):
            # Labels that have done other operations compare by what they have lost.
            price = rates.work * (shop.work[o].time - shortest) - rates.end * shortest
            price += rates.noise * (uniform(search.rng) - 0.5)
            breaks = added_violation(shop, table, table.slots[op].option, o) > 0
            beam.prices[o] = np.inf if breaks else price
    for k in range(first, end):
        op = shop.topological[k]
        for e in range(shop.operations[op].first_before, shop.operations[op].end_before):
            if first <= shop.neighbours[e] < end:  # a part is done before all of it
                beam.needs[op] |= beam.needs[shop.neighbours[e]] | beam.bits[shop.neighbours[e]]


@inline
def _best_gap(
    shop: FlatShop, gaps: Gaps, beam: Beam, parent: int, o: int, soonest: float
) -> tuple[float, float, int]:
    """What option ``o`` adds to a label's cost, its end, and its gap."""
    label, option, rates = beam.labels[parent], shop.work[o], beam.rates[0]
    machine, last = gaps.machines[option.machine], gaps.end_gap[option.machine] - 1
    while machine.gap < last and gaps.gaps[machine.gap + 1].free <= soonest:
        machine.gap += 1
    least, best_end, best = np.inf, np.inf, last
    for g in range(machine.gap, last + 1):
        gap = gaps.gaps[g]
        if gap.high < label.low or (g < last and gaps.gaps[g + 1].free <= label.end):
            continue
        stays = label.machine == option.machine and gap.high == label.high
        start, change, travel = estimated_start(
            shop, o, label.option, label.end, option.job if stays else gap.job, gap.free
        )
        end = start + option.time
        cost = rates.end * (end - label.end) + rates.transition * (change + travel)
        if cost >= least:
            break
        push = end - (max(gap.until, label.end) if stays else gap.until)
        cost += rates.push * gap.price * max(0.0, push)
        if cost < least:
            least, best_end, best = cost, end, g
        if push <= 0:
            break
    return least, best_end, best


@routine
def search_routes(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    gaps: Gaps,
    beam: Beam,
    job: int,
    size: int,
    free: int,
) -> tuple[int, int]:
    """Extend the first label by the route, and return the range of the complete labels.

    The first ``free`` operations may take any order and option. The others stay as they are.
    """
    _prepare(shop, table, search, beam, job, free)
    labels, rates, begin, end, work = beam.labels, beam.rates[0], 0, 1, 30 * size
    width = min(rates.width, (len(labels) - 1 - size) // max(1, free) + 1)
    for level in range(size):
        count, worst, limit, soonest, is_free = 0, end, np.inf, np.inf, level < free
        for parent in range(begin, end):
            soonest = min(soonest, labels[parent].end)
        for parent in range(begin, end):
            label = labels[parent]
            for k in range(0 if is_free else level, free if is_free else level + 1):
                op = beam.route[k]
                if (beam.needs[op] | beam.bits[op]) & ~label.done != beam.bits[op]:
                    continue
                first = shop.operations[op].first_option if is_free else table.slots[op].option
                for o in range(first, first + (shop.operations[op].n_options if is_free else 1)):
                    cost, work = label.cost + (beam.prices[o] if is_free else 0.0), work + 6
                    travel, option = travel_time(shop, label.option, o), shop.work[o]
                    if (
                        cost + rates.end * (travel + option.time) + rates.transition * travel
                        >= limit
                    ):
                        continue
                    added, finish, g = _best_gap(shop, gaps, beam, parent, o, soonest)
                    cost, done, work = cost + added, label.done | beam.bits[op], work + 40
                    if count and not cost < limit:
                        continue
                    at = end + count if count < width else worst
                    for other in range(end, end + count):
                        if labels[other].done == done and labels[other].machine == option.machine:
                            at = other
                            break
                    work += 15 + count
                    if at < end + count and labels[at].cost <= cost:
                        continue
                    new, gap, count = labels[at], gaps.gaps[g], max(count, at + 1 - end)
                    new.cost, new.end, new.done, new.option = cost, finish, done, o
                    new.machine, new.parent = option.machine, parent
                    new.low, new.high = max(label.low, gap.low), gap.high
                    if count == width and (at == worst or limit == np.inf):
                        limit = -np.inf
                        for other in range(end, end + count):
                            if labels[other].cost > limit:
                                worst, limit = other, labels[other].cost
        begin, end = end, end + count
    search.state[0].work += work
    return begin, end


@inline
def begin_route(shop: FlatShop, table: Timetable, beam: Beam, job: int, low: int) -> None:
    """Make the first label: the job as the timetable leaves it, behind that place."""
    label, last = beam.labels[0], table.jobs[job].last
    label.cost, label.done, label.option = 0.0, 0, last
    label.end = table.jobs[awaited_job(shop, table, job)].free
    label.machine = NONE if last == NONE else shop.work[last].machine
    label.parent, label.low, label.high = NONE, low, NONE
