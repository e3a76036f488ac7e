"""Fill a timetable: each operation behind what its job and its resources have done so far."""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.placing import earliest_times, leads_of
from pymoo_ipps.kernels.precision import snapped
from pymoo_ipps.kernels.resources import MACHINE, WORKER, free_for, resource_of
from pymoo_ipps.kernels.rules.replanning import earliest_allowed, resumed
from pymoo_ipps.kernels.rules.transport import travel_time
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.timetable import Timetable


@inline
def clear(shop: FlatShop, table: Timetable) -> None:
    """Put resources and jobs into the state before anything is scheduled."""
    for r in range(len(shop.resources)):
        state, resource = table.resources[r], shop.resources[r]
        state.free, state.load, state.job = resource.ready, resource.load, resource.job
        state.last, state.family = NONE, shop.first_family[r]
    for j in range(len(shop.jobs)):
        table.jobs[j].free, table.jobs[j].last = shop.jobs[j].ready, shop.jobs[j].last


@inline
def occupy(shop: FlatShop, table: Timetable, o: int, end: float) -> None:
    """Make option ``o`` the last thing that its job and its resources do."""
    option, worker = shop.work[o], resource_of(shop, o, WORKER)
    job, machine = table.jobs[option.job], table.resources[option.machine]
    job.free, job.last = end, o
    machine.load += option.time
    if resource_of(shop, o, MACHINE) != NONE:
        machine.free, machine.job = end, option.job
        if shop.has_setups:
            machine.family = shop.setups[o].family
    if worker != NONE:
        table.resources[worker].free = end


@routine
def _arrival_of_parts(shop: FlatShop, table: Timetable, o: int) -> tuple[float, float]:
    j = shop.work[o].job
    arrival, travel = table.jobs[j].free, 0.0
    for k in range(shop.first_part[j], shop.first_part[j + 1]):
        part = table.jobs[shop.parts[k]]
        trip = travel_time(shop, part.last, o)
        arrival, travel = max(arrival, part.free + trip), travel + trip
    return arrival, travel


@inline
def arrival_for(shop: FlatShop, table: Timetable, o: int) -> tuple[float, float]:
    """When the part, or all the parts, can arrive for option ``o``; and their transport time."""
    job = table.jobs[shop.work[o].job]
    if shop.is_plain:
        return job.free, 0.0
    travel = travel_time(shop, job.last, o)
    arrival = job.free + travel
    if shop.has_assembly and job.last == NONE:
        arrival, travel = _arrival_of_parts(shop, table, o)
    return resumed(shop, o, job.last, arrival), travel


@inline
def awaited_job(shop: FlatShop, table: Timetable, j: int) -> int:
    """The job itself or, if it is an assembly that has not begun, the part that ends last."""
    latest = j
    if shop.has_assembly and table.jobs[j].last == NONE:
        for k in range(shop.first_part[j], shop.first_part[j + 1]):
            if table.jobs[shop.parts[k]].free > table.jobs[latest].free:
                latest = shop.parts[k]
    return int(latest)


@inline
def place(
    shop: FlatShop,
    table: Timetable,
    op: int,
    machine_job: int,
    family: int,
    free: float,
    hold: bool,
) -> tuple[float, float]:
    """Time an operation's slot. Return its set-up and change time, and its transport time."""
    slot = table.slots[op]
    o, job = slot.option, table.jobs[shop.work[slot.option].job]
    if shop.is_plain:
        start = max(job.free, free)
        slot.start, slot.end = start, start + shop.work[o].time
        return 0.0, 0.0
    follows, (arrival, travel) = job.last, arrival_for(shop, table, o)
    setup, change = leads_of(shop, o, follows, machine_job, family)
    not_before = earliest_allowed(shop, table, op, hold)
    slot.start, slot.end = earliest_times(shop, o, arrival, free, not_before, setup, change)
    slot.change = change
    if shop.is_disjunctive:
        return change, travel
    table.leads[op].setup, table.leads[op].follows = setup, follows
    return setup + change, travel


@inline
def place_last(shop: FlatShop, table: Timetable, op: int, hold: bool) -> tuple[float, float]:
    """`place`, behind all that the timetable has."""
    o = table.slots[op].option
    machine, free = table.resources[shop.work[o].machine], free_for(shop, table, o)
    return place(shop, table, op, machine.job, machine.family, free, hold)


@inline
def append(shop: FlatShop, table: Timetable, op: int, hold: bool) -> tuple[float, float]:
    """Schedule an operation behind all others, and return what `place` does."""
    slot = table.slots[op]
    o = slot.option
    lead, travel = place_last(shop, table, op, hold)
    occupy(shop, table, o, slot.end)
    return lead, travel


@routine
def append_places(shop: FlatShop, table: Timetable, first: int, end: int, hold: bool) -> float:
    """Append a range of the sequence, and return its transition time."""
    transition = 0.0
    if shop.is_unbroken and not (shop.is_resumed or hold):
        # A loop of its own, from which the compiler drops the tests for the rarer rules.
        for at in range(first, end):
            lead, travel = append(shop, table, table.sequence[at], False)
            transition += lead + travel
        return transition
    for at in range(first, end):
        lead, travel = append(shop, table, table.sequence[at], hold)
        transition += lead + travel
    return transition


@inline
def add_up_times(shop: FlatShop, table: Timetable, transition: float) -> None:
    """Fill in the totals of a finished timetable."""
    totals = table.totals[0]
    totals.transition, totals.workload = snapped(shop.fixed_transition + transition, shop.snap), 0.0
    for m in range(len(table.machines)):
        table.machines[m].load = snapped(table.machines[m].load, shop.snap)
        totals.workload += table.machines[m].load
