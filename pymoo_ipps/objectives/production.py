"""Objectives of what making the parts takes: time in transition, and money."""

from typing import Any

from pymoo_ipps.objectives.loads import TOTAL_WORKLOAD
from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.shop.schedule import Schedule, option_of


def _transition(shop: Any, table: Any, target: float) -> tuple[float, float]:
    return table.totals[0].transition, 0.0


def _total_cost(schedule: Schedule) -> float:
    operations = {(job.id, op.id): op for job in schedule.instance.jobs for op in job.operations}
    used = (option_of(operations[row.job, row.operation], row) for row in schedule.operations)
    return sum(option.cost for option in used if option)


TRANSITION_TIME = Objective(
    "transition_time",
    lambda schedule: sum(step.transport + step.change for step in schedule.steps),
    DependsOn.ORDER,
    (_transition,),
    bound=lambda relaxed: relaxed.proven(relaxed.transition),
    scale=lambda shop: (shop.typical_transition, shop.time_step),
)
PRODUCTION_TIME = Objective(
    "production_time",
    lambda schedule: TOTAL_WORKLOAD(schedule) + TRANSITION_TIME(schedule),
    DependsOn.ORDER,
    TOTAL_WORKLOAD.kernels + TRANSITION_TIME.kernels,
    bound=lambda relaxed: relaxed.proven(relaxed.workload + relaxed.transition),
)
TOTAL_COST = Objective(
    "total_cost", _total_cost, DependsOn.PLAN, per_option=lambda past, job, op, option: option.cost
)
