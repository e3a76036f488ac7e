"""Objectives of the machines' loads."""

import math
from typing import Any

from pymoo_ipps.objectives.completion import MAKESPAN
from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.shop.schedule import Schedule


def _gaps(schedule: Schedule) -> list[float]:
    loads = schedule.loads.values()
    mean = sum(loads) / max(1, len(loads))
    return [abs(load - mean) for load in loads]


def _total(shop: Any, table: Any, target: float) -> float:
    total = table.totals[0].workload
    for k in range(len(shop.unlimited)):
        total -= table.machines[shop.unlimited[k]].load
    return total


def _highest(shop: Any, table: Any, target: float) -> float:
    highest = overshoot = 0.0
    for m in range(len(table.machines)):
        load = table.machines[m].load * shop.is_limited[m]
        highest = max(highest, load)
        overshoot += max(0.0, load - target)
    table.totals[0].overshoot += overshoot
    return highest


def _balance(shop: Any, table: Any, target: float) -> float:
    total, squares = table.totals[0].workload, 0.0
    for k in range(len(shop.unlimited)):
        total -= table.machines[shop.unlimited[k]].load
    mean = total / max(1, len(table.machines) - len(shop.unlimited))
    for m in range(len(table.machines)):
        gap = table.machines[m].load - mean
        squares += gap * gap * shop.is_limited[m]
    return math.sqrt(squares)


def _deviation(shop: Any, table: Any, target: float) -> float:
    total, gaps = table.totals[0].workload, 0.0
    for k in range(len(shop.unlimited)):
        total -= table.machines[shop.unlimited[k]].load
    mean = total / max(1, len(table.machines) - len(shop.unlimited))
    for m in range(len(table.machines)):
        gaps += abs(table.machines[m].load - mean) * shop.is_limited[m]
    return gaps


TOTAL_WORKLOAD = Objective(
    "total_workload",
    lambda schedule: sum(schedule.loads.values()),
    DependsOn.PLAN,
    (_total,),
    bound=lambda relaxed: relaxed.proven(relaxed.workload),
    sums_work=True,
)
MAX_WORKLOAD = Objective(
    "max_workload",
    lambda schedule: max(schedule.loads.values(), default=0),
    DependsOn.PLAN,
    (_highest,),
    bound=lambda relaxed: relaxed.proven(relaxed.load_multipliers[0]),
    caps_loads=True,
)
BALANCE = Objective(
    "balance",
    lambda schedule: math.hypot(*_gaps(schedule)),
    DependsOn.PLAN,
    (_balance,),
    scale=lambda shop: (0.5 * shop.typical_time, 0),
)
LOAD_DEVIATION = Objective(
    "load_deviation",
    lambda schedule: sum(_gaps(schedule)),
    DependsOn.PLAN,
    (_deviation,),
    scale=lambda shop: (shop.typical_time, 0),
)
MAKESPAN_PLUS_DEVIATION = Objective(
    "makespan_plus_deviation",
    lambda schedule: schedule.makespan + LOAD_DEVIATION(schedule),
    DependsOn.PLAN | DependsOn.JOB_ENDS,
    MAKESPAN.kernels + LOAD_DEVIATION.kernels,
    bound=MAKESPAN.bound,
    scale=lambda shop: (shop.typical_span, 0),
    follows_makespan=True,
)
