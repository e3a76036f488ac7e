"""Objectives of what making the parts takes: time in transition, and money."""

from typing import Any

from pymoo_ipps.objectives.objective import Data, DependsOn, Objective
from pymoo_ipps.shop.parts import options_of
from pymoo_ipps.shop.rules import setups


def _transition(shop: Any, table: Any, target: float) -> float:
    return table.totals[0].transition


def _processing(shop: Any, table: Any, target: float) -> float:
    return table.totals[0].workload


TRANSITION_TIME = Objective(
    "transition_time",
    lambda schedule: sum(step.transport + step.setup + step.change for step in schedule.steps),
    DependsOn.ORDER,
    (_transition,),
    bound=lambda relaxed: relaxed.proven(relaxed.transition),
    scale=lambda shop: (shop.typical_transition, shop.time_step),
    data=Data(
        lambda shop: shop.has_transport or shop.has_change_times or setups.is_used(shop),
        "transport, change or set-up times, and this shop has none",
    ),
)
PRODUCTION_TIME = Objective(
    "production_time",
    lambda schedule: sum(schedule._processing().values()) + TRANSITION_TIME(schedule),
    DependsOn.ORDER,
    (_processing, _transition),
    bound=lambda relaxed: relaxed.proven(relaxed.processing + relaxed.transition),
)
TOTAL_COST = Objective(
    "total_cost",
    lambda schedule: sum(option.cost for _, option in schedule._used),
    DependsOn.PLAN,
    per_option=lambda shop, past, job, op, option: option.cost,
    data=Data(
        lambda shop: any(option.cost for option in options_of(shop)),
        "costs, and no option of this shop has one",
    ),
)
