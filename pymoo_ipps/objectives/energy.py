"""The energy that the machines draw."""

from dataclasses import replace
from typing import Any

from pymoo_ipps.objectives.objective import Data, DependsOn, Objective
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Job, Operation, Option
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.power import draws, has_power, power_of


def _of_processing(shop: Instance, past: Past, job: Job, op: Operation, option: Option) -> float:
    return option.time * power_of(shop._machines_by_id[option.machine], option)


def _of_idling(shop: Any, table: Any, target: float) -> float:
    return table.totals[0].idle_energy


def _scale_of_idling(relaxed: Any) -> tuple[float, float]:
    power = relaxed.shop.idle_power[relaxed.shop.idle_power > 0]
    return relaxed.typical_span * power.mean(), 0


def _unless_any_idles(record: Objective, shop: Instance) -> Objective:
    if any(machine.idle_power and not machine.unlimited for machine in shop.machines):
        return record
    return replace(record, depends_on=DependsOn.PLAN, kernels=(), rewards_waiting=False)


ENERGY = Objective(
    "energy",
    lambda schedule: sum(draw.time * draw.power for draw in draws(schedule)),
    DependsOn.PLAN | DependsOn.STARTS,
    (_of_idling,),
    per_option=_of_processing,
    scale=_scale_of_idling,
    data=Data(has_power, "a power or an idle_power, and nothing in this shop draws any power"),
    rewards_waiting=True,
    simplified=_unless_any_idles,
)
