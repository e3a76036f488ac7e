"""Amend the shop so that each machine is set up as a lost attempt has left it.

A set-up follows from the family of the machine's previous operation in the schedule, where a lost
attempt is not. So that operation takes the attempt's family, and keeps the set-up time that it had.
If the machine has done nothing else, the attempt becomes an operation itself.
"""

from collections.abc import Sequence
from dataclasses import replace

from pymoo_ipps.replan.lots import until, with_attempt, with_operations
from pymoo_ipps.shop import Instance, Machine, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.rules import setups
from pymoo_ipps.shop.steps import Step


def as_left_by(
    plan: Schedule, lost: Sequence[Step], time: float
) -> tuple[Instance, list[ScheduledOperation]]:
    """The shop, given the steps whose set-up or work stops then; and rows that this adds."""
    shop, added = plan.instance, list[ScheduledOperation]()
    if not lost or setups.NAME not in shop._plant_rules:
        return shop, added
    steps = {step.row: step for step in plan.steps}
    used = dict(zip(plan.operations, plan._used, strict=True))
    jobs, machines = dict(shop._jobs_by_id), dict(shop._machines_by_id)

    def relabel(row: ScheduledOperation, family: str | None) -> None:
        operation, option = used[row]
        kept = [replace(o, setup=steps[row].setup) if o is option else o for o in operation.options]
        jobs[row.job] = with_operations(
            jobs[row.job], replace(operation, family=family, options=kept)
        )

    for step in lost:
        row, last, machine = step.row, step.before_on_machine, machines[step.row.machine]
        family = used[row][0].family
        if last is None:
            if row.start <= time and _bears_on_setups(shop, machine, family):
                done, end = until(step, replace(used[row][1], cost=0), time)
                jobs[row.job], name = with_attempt(jobs[row.job], used[row][0], done, None)
                added.append(row._replace(operation=name, end=end))
        elif (before := used[last][0].family) != family:
            if step.open_time.between(time, step.change_begin) > tolerance_at(time):
                machines[machine.id], family = _half_way(machine, before, family)
            if earlier := steps[last].before_on_machine:
                relabel(earlier, None)  # so that no changeover adds to the set-up of the last
            relabel(last, family)
    return replace(shop, jobs=[*jobs.values()], machines=[*machines.values()]), added


def _half_way(machine: Machine, *families: str | None) -> tuple[Machine, str | None]:
    """A state between two families, from which a set-up takes as long as from the worse of them."""
    rows = [machine.changeover.get(family, {}) for family in families if family]
    times = {to: max(row.get(to, 0) for row in rows) for row in rows for to in row}
    if not any(times.values()):
        return machine, None
    name = " to ".join(family or "no family" for family in families)
    return replace(machine, changeover={**machine.changeover, name: times}), name


def _bears_on_setups(shop: Instance, machine: Machine, family: str | None) -> bool:
    """Whether any set-up on the machine is another after that family than at the very start."""
    if family is None:
        return False
    kin = (op for job in shop.jobs for op in job.operations if op.family == family)
    saves = any(option.setup for op in kin for option in op.options if option.machine == machine.id)
    return saves or any(machine.changeover.get(family, {}).values())
