"""What a solution costs under a goal.

An objective that is a maximum has wide plateaus, so every job or machine above the target is
charged too, not just the worst.
"""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.jit import inline
from pymoo_ipps.kernels.search.walk import Walk
from pymoo_ipps.kernels.timetable import (
    BALANCE,
    LOAD_DEVIATION,
    MACHINE_CHANGES,
    MAKESPAN,
    MAKESPAN_PLUS_DEVIATION,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    PRODUCTION_TIME,
    TARDY_JOBS,
    TOTAL_COST,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    Timetable,
)

_CROWD_SHARE = 0.5  # of an objective's weight, for each job or machine above its target


@inline
def _charge(walk: Walk, k: int, value: float, crowd: float) -> float:
    goal = walk.goal[k]
    above = max(0.0, value - goal.target) + _CROWD_SHARE * crowd
    return float(goal.weight * above + goal.slope * (value - goal.floor))


@inline
def _overload(walk: Walk, target: float) -> tuple[float, float]:
    most = crowd = 0.0
    for m in range(len(walk.loads)):
        most = max(most, walk.loads[m])
        crowd += max(0.0, walk.loads[m] - target)
    return most, crowd


@inline
def schedule_cost(shop: FlatShop, table: Timetable, walk: Walk) -> float:
    """The cost of the timed and measured solution, tool limits apart."""
    total = 0.0
    for k in range(len(walk.goal)):
        column, target, crowd = walk.goal[k].column, walk.goal[k].target, 0.0
        if column == MAKESPAN:
            for j in range(len(shop.jobs)):
                crowd += max(0.0, table.jobs[j].free - target)
        elif column == MAX_TARDINESS:
            for j in range(len(shop.jobs)):
                crowd += max(0.0, table.jobs[j].free - shop.jobs[j].due - max(0.0, target))
        elif column == TARDY_JOBS and table.values[column] > target:
            for j in range(len(shop.jobs)):
                late = max(0.0, table.jobs[j].free - shop.jobs[j].due)
                crowd += late / (late + 0.1 * (table.jobs[j].free - shop.jobs[j].release) + 1e-9)
        elif column == MAX_WORKLOAD:
            _, crowd = _overload(walk, target)
        total += _charge(walk, k, table.values[column], crowd)
    return total


@inline
def _deviation(walk: Walk) -> float:
    mean, total = walk.state[0].workload / len(walk.loads), 0.0
    for m in range(len(walk.loads)):
        total += abs(walk.loads[m] - mean)
    return total


@inline
def plan_cost(shop: FlatShop, walk: Walk, stretch: float) -> float:
    """The cost if nothing ever had to wait, tool limits apart.

    With ``stretch`` 0 this is a lower bound on `schedule_cost`. Otherwise a machine is taken to
    need that many times its load.
    """
    state, total = walk.state[0], 0.0
    for k in range(len(walk.goal)):
        column, target = walk.goal[k].column, walk.goal[k].target
        value, crowd = walk.goal[k].floor, 0.0
        if column in (MAKESPAN, MAKESPAN_PLUS_DEVIATION):
            value = 0.0
            for j in range(len(walk.lengths)):
                value = max(value, walk.lengths[j])
                crowd += max(0.0, walk.lengths[j] - target)
            for m in range(len(walk.loads) if stretch else 0):
                busy = (walk.loads[m] - shop.machines[m].load) * stretch + shop.machines[m].ready
                value = max(value, busy)
                crowd += max(0.0, busy - target)
            if column == MAKESPAN_PLUS_DEVIATION:
                value, crowd = value + _deviation(walk), 0.0
        elif column == BALANCE:
            value = np.sqrt(max(0.0, state.squares - state.workload**2 / len(walk.loads)))
        elif column == LOAD_DEVIATION:
            value = _deviation(walk)
        elif column == MAX_WORKLOAD:
            value, crowd = _overload(walk, target)
        elif column in (TOTAL_WORKLOAD, PRODUCTION_TIME):
            value = state.workload
        elif column == TOTAL_COST:
            value = state.cost
        elif column == MACHINE_CHANGES:
            value = state.moved
        elif column in (TOTAL_TARDINESS, TOTAL_FLOW_TIME):
            value = 0.0
            for j in range(len(walk.lengths)):
                job = shop.jobs[j]
                late = job.weight * max(0.0, walk.lengths[j] - job.due)
                value += late if column == TOTAL_TARDINESS else walk.lengths[j] - job.release
        walk.goal[k].relaxed = max(value, walk.goal[k].floor)
        total += _charge(walk, k, value, crowd)
    return total
