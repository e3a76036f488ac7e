"""Take a few jobs out of the sequence, and plan each anew around all the rest.

Order, options and places change at once. Single steps cannot do that where transport is dear, since
each would first have to pay for a detour.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE, record
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest, cost_with_accepted_ends, cost_with_end
from pymoo_ipps.local_search.plan_edits import set_option
from pymoo_ipps.local_search.ruin_recreate.gaps import Gaps, find_gaps, new_gaps, time_the_rest
from pymoo_ipps.local_search.ruin_recreate.order_book import OrderBook, new_order_book
from pymoo_ipps.local_search.ruin_recreate.route_beam import (
    MOST_FREE,
    Beam,
    begin_route,
    new_beam,
    search_routes,
)
from pymoo_ipps.local_search.state import SearchState, put

_MOST_JOBS = 6
_NEAR = 3.0  # places for each machine, within which jobs count as rivals
_WIDEST_BEAM = 100.0
# The chances that a rebuilding takes out another job, and that it takes them from their beginning.
_SETTINGS = record("one_more whole")


@bundle
class Ruin:
    """Working memory for the rebuilding."""

    gaps: Gaps
    beam: Beam
    book: OrderBook
    jobs: Array  # those that are out
    taken: Array  # their operations, each job's from the number of its first
    counts: Array  # by job: how many are out, or NONE
    settings: Array  # one record


def new_ruin(shop: FlatShop, families: Array) -> Ruin:
    """Allocate the working memory."""
    return Ruin(
        gaps=new_gaps(shop),
        beam=new_beam(shop),
        book=new_order_book(shop, families),
        jobs=np.zeros(_MOST_JOBS, GENE),
        taken=np.zeros(len(shop.operations) + 1, GENE),
        counts=np.full(len(shop.jobs), NONE, GENE),
        settings=np.zeros(1, _SETTINGS),
    )


@routine
def rebuild_jobs(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    ruin: Ruin,
    job: int,
    near: int,
    begin: int,
) -> None:
    """Rebuild a job from place ``begin`` on, and perhaps some that work near another place.

    If the move in hand has edits, they have given the job other branches, and ``begin`` is 0.
    """
    state, rng, count = search.state[0], search.rng, 1
    one_more, heat = ruin.settings[0].one_more, forest.summary[0].temperature
    ruin.jobs[0], ruin.counts[job], rerouted = job, 0, job if state.edits else NONE
    while count < _MOST_JOBS and state.length and uniform(rng) < one_more:
        at = near + int(_NEAR * len(shop.machines) * (uniform(rng) - 0.5))
        other = shop.operations[table.sequence[max(0, min(state.length - 1, at))]].job
        if ruin.counts[other] == NONE:
            turn = count if uniform(rng) < 0.7 else below(rng, count + 1)
            ruin.jobs[count], ruin.counts[other] = ruin.jobs[turn], 0
            ruin.jobs[turn], count = other, count + 1
    _take_out(shop, table, search, ruin, begin)
    if rerouted != NONE:
        first, ruin.counts[job] = shop.jobs[job].first_operation, 0
        for k in range(first, shop.jobs[job].end_operation):
            op = ruin.taken[first + ruin.counts[job]] = shop.topological[k]
            ruin.counts[job] += table.performed[op]
            search.place[op] = NONE
    for k in range(count):
        job = ruin.jobs[k]
        free = MOST_FREE if job == rerouted or uniform(rng) < 0.5 else 2 + below(rng, 5)
        if ruin.counts[job]:
            _put_back(shop, table, search, forest, ruin, job, free, heat)
        ruin.counts[job] = NONE
    state.last = state.length - 1


@inline
def _take_out(
    shop: FlatShop, table: Timetable, search: SearchState, ruin: Ruin, begin: int
) -> None:
    state, write = search.state[0], begin
    for at in range(begin, state.length):
        op = table.sequence[at]
        job = shop.operations[op].job
        if ruin.counts[job] == NONE:
            table.sequence[write], search.place[op], write = op, write, write + 1
        else:
            ruin.taken[shop.jobs[job].first_operation + ruin.counts[job]] = op
            ruin.counts[job] += 1
            search.place[op], state.first = NONE, min(state.first, at)
    state.work += 3 * (state.length - begin)
    state.length = write


@inline
def _make_room(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    ruin: Ruin,
    job: int,
    heat: float,
) -> float:
    """Find the gaps that let the others end as accepted, or when due; return a typical slope."""
    time_the_rest(shop, table, search, forest, ruin.gaps, holds(shop, search.x))
    total, rising = 0.0, 0
    for j in range(len(shop.jobs)):
        total, rising = total + forest.slopes[j], rising + (forest.slopes[j] > 0)
    typical = max(total / max(1, rising), 0.1 * heat / forest.span)
    for j in range(len(shop.jobs)):
        own, slope, until = ruin.gaps.jobs[j], forest.slopes[j], forest.ends.jobs[j].free
        if slope == 0:
            until = max(until, min(shop.jobs[j].due, until + 10 * forest.span))
        own.until = max(table.jobs[j].free, until if ruin.counts[j] == NONE else 0.0)
        own.price = slope if slope else typical
    give, most = 0.7 + 0.4 * uniform(search.rng), max(total, typical)
    find_gaps(shop, table, search, ruin.gaps, table.jobs[job].free, forest.span, give, most)
    return typical


@inline
def _draw_rates(
    shop: FlatShop,
    search: SearchState,
    forest: Forest,
    beam: Beam,
    job: int,
    slope: float,
    heat: float,
) -> None:
    """Measure what transition and the job's end cost. Chance varies all the beam's settings."""
    rng, rates, span, end = search.rng, beam.rates[0], forest.span, forest.ends.jobs[job].free
    rise = cost_with_accepted_ends(shop, search, forest, span)
    rise -= cost_with_accepted_ends(shop, search, forest, -span)
    rates.transition = max(0.0, rise) / (2 * span) * (0.65 + 0.8 * uniform(rng))
    sooner = max(end - span, 0.5 * (end + shop.jobs[job].ready))
    rise = cost_with_end(shop, search, forest, job, end + span)
    rise -= cost_with_end(shop, search, forest, job, sooner)
    rates.end = max(rise / (end + span - sooner), 0.1 * slope)
    rates.work, rates.noise = 1.5 * slope * uniform(rng) ** 2, 2 * heat * uniform(rng) ** 3
    rates.push = 0.7 + 1.2 * uniform(rng)
    rates.width = int(min(_WIDEST_BEAM, 2 / (1 - uniform(rng))))


@routine
def _put_back(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    ruin: Ruin,
    job: int,
    free: int,
    heat: float,
) -> None:
    beam, size, first, low = ruin.beam, ruin.counts[job], shop.jobs[job].first_operation, 0
    slope = _make_room(shop, table, search, forest, ruin, job, heat)
    _draw_rates(shop, search, forest, beam, job, slope, heat)
    for op in range(first, shop.jobs[job].end_operation):
        low = max(low, (search.place[op] + 1) * table.performed[op])
    for k in range(size):
        beam.route[k] = ruin.taken[first + k]
    begin_route(shop, table, beam, job, low)
    begin, end = search_routes(shop, table, search, ruin.gaps, beam, job, size, min(size, free))
    best, least = begin, np.inf
    for k in range(begin, end if end > begin + 1 else 0):
        # The true cost of the end takes the place of most of its estimate; the rest breaks ties.
        label = beam.labels[k]
        true = cost_with_end(shop, search, forest, job, label.end)
        cost = label.cost + 0.9 * (true - beam.rates[0].end * label.end)
        best, least = (k, cost) if cost < least else (best, least)
    _merge(shop, table, search, beam, best, size)


@inline
def _merge(
    shop: FlatShop, table: Timetable, search: SearchState, beam: Beam, last: int, size: int
) -> None:
    """Put a label's operations into the sequence, each in its gap and near its time."""
    state = search.state[0]
    at, state.length = state.length, state.length + size
    for left in range(size, 0, -1):
        label = beam.labels[last]
        option, last = shop.options[label.option], label.parent
        while at > label.low and (
            at > label.high or table.slots[table.sequence[at - 1]].start > label.end - option.time
        ):
            at -= 1
            table.sequence[at + left] = op = table.sequence[at]
            search.place[op] = at + left
        put(table, search, at + left - 1, option.operation)
        if table.slots[option.operation].option != label.option:
            set_option(shop, table, search, label.option)
    state.work += 3 * (state.length - at)
