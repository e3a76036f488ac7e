"""Objectives of how far a new plan departs from the earlier one."""

from typing import Any

from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Job, Operation, Option
from pymoo_ipps.shop.past import Past
from pymoo_ipps.shop.schedule import Schedule


def _start_shift(schedule: Schedule, past: Past) -> float:
    starts = {(row.job, row.operation): row.start for row in schedule.operations}
    return sum(abs(starts.get(row[:2], row.start) - row.start) for row in past.planned)


def _shift(shop: Any, table: Any, target: float) -> float:
    total = 0.0
    for op in range(len(table.slots)):
        if table.performed[op] and shop.planned_start[op] >= 0:
            total += abs(table.slots[op].start - shop.planned_start[op])
    return total


def _machine_changes(schedule: Schedule, past: Past) -> int:
    machines = {(row.job, row.operation): row.machine for row in schedule.operations}
    return sum(machines.get(row[:2]) != row.machine for row in past.planned)


def _one_less_if_planned(
    shop: Instance, past: Past, job: Job, operation: Operation, option: Option
) -> int:
    row = past.planned_rows.get((job.id, operation.id))
    return -1 if row and row.machine == option.machine else 0


START_SHIFT = Objective(
    "start_shift",
    _start_shift,
    DependsOn.STARTS,
    (_shift,),
    needs="an earlier plan",
    rewards_waiting=True,
    is_regular=False,
)
MACHINE_CHANGES = Objective(
    "machine_changes",
    _machine_changes,
    DependsOn.PLAN,
    per_option=_one_less_if_planned,
    needs="an earlier plan",
)
