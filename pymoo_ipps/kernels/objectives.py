"""Objective values and tool use, from a filled timetable."""

import numpy as np

from pymoo_ipps.kernels.flat import NONE, FlatShop
from pymoo_ipps.kernels.jit import Array, inline, routine
from pymoo_ipps.kernels.timetable import (
    BALANCE,
    LOAD_DEVIATION,
    MACHINE_CHANGES,
    MAKESPAN,
    MAKESPAN_PLUS_DEVIATION,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    PRODUCTION_TIME,
    START_SHIFT,
    TARDY_JOBS,
    TOTAL_COST,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    TRANSITION_TIME,
    Timetable,
)
from pymoo_ipps.shop.limits import TOLERANCE


@inline
def measure_loads(table: Timetable) -> None:
    """The objectives that the machines' loads decide."""
    total = most = squares = deviation = 0.0
    for m in range(len(table.machines)):
        total += table.machines[m].load
        most = max(most, table.machines[m].load)
    mean = total / len(table.machines)
    for m in range(len(table.machines)):
        gap = table.machines[m].load - mean
        squares += gap * gap
        deviation += abs(gap)
    table.values[TOTAL_WORKLOAD], table.values[MAX_WORKLOAD] = total, most
    table.values[BALANCE], table.values[LOAD_DEVIATION] = np.sqrt(squares), deviation


@inline
def measure_ends(shop: FlatShop, table: Timetable, transition: float) -> None:
    """The objectives that the jobs' ends decide. The loads must be measured already."""
    makespan = tardiness = latest = tardy = flow = 0.0
    for j in range(len(shop.jobs)):
        job, end = shop.jobs[j], table.jobs[j].free
        late = max(0.0, end - job.due)
        makespan, latest = max(makespan, end), max(latest, late)
        tardiness += job.weight * late
        tardy += late > TOLERANCE
        flow += end - job.release
    values = table.values
    values[MAKESPAN], values[TOTAL_FLOW_TIME] = makespan, flow
    values[TOTAL_TARDINESS], values[MAX_TARDINESS], values[TARDY_JOBS] = tardiness, latest, tardy
    values[TRANSITION_TIME] = shop.fixed_transition + transition
    values[PRODUCTION_TIME] = values[TOTAL_WORKLOAD] + values[TRANSITION_TIME]
    values[MAKESPAN_PLUS_DEVIATION] = makespan + values[LOAD_DEVIATION]


@routine
def measure_operations(shop: FlatShop, table: Timetable) -> None:
    """The objectives that take a pass over the operations."""
    cost, shift, moved = shop.fixed_cost, 0.0, shop.dropped
    for op in range(len(shop.operations)):
        slot, operation = table.slots[op], shop.operations[op]
        option, planned = shop.options[slot.option], operation.planned_machine != NONE
        if table.performed[op]:
            cost += option.cost
            shift += abs(slot.start - operation.planned_start) * planned
        moved += planned and not (
            table.performed[op] and option.machine == operation.planned_machine
        )
    table.values[TOTAL_COST], table.values[START_SHIFT] = cost, shift
    table.values[MACHINE_CHANGES] = moved


@inline
def needs_operations(wanted: Array) -> bool:
    """Whether any wanted objective comes from `measure_operations`."""
    for k in range(len(wanted)):
        if wanted[k] >= TOTAL_COST:
            return True
    return False


@inline
def mount(shop: FlatShop, table: Timetable, k: int, users: int) -> float:
    """Add users (1 or -1) to a mount; return by how much the broken tool limits grow."""
    if k == NONE:
        return 0.0
    table.mounted[k] += users
    if table.mounted[k] != (users > 0):
        return 0.0
    entry = shop.mounts[k]
    return _use(table, entry.copies, 1.0 * users) + _use(table, entry.magazine, entry.slots * users)


@inline
def _use(table: Timetable, limit: int, amount: float) -> float:
    if limit == NONE:
        return 0.0
    before = max(0.0, table.excess[limit])
    table.excess[limit] += amount
    return float(max(0.0, table.excess[limit]) - before)


@routine
def measure_tools(shop: FlatShop, table: Timetable) -> float:
    """Fill ``table.excess``; return the sum of its positive entries."""
    if len(shop.limits) == 0:
        return 0.0
    violation = 0.0
    for k in range(len(shop.limits)):
        table.excess[k] = -shop.limits[k]
    for k in range(len(shop.mounts)):
        table.mounted[k] = 0
        if shop.mounts[k].fixed:
            violation += mount(shop, table, k, 1)
    for op in range(len(shop.operations)):
        if table.performed[op]:
            violation += mount(shop, table, shop.options[table.slots[op].option].mount, 1)
    return violation
