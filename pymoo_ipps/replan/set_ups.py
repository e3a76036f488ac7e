"""Amend the shop so that each machine is set up as a lost attempt has left it.

A set-up follows from the family of the machine's previous operation in the schedule, where a lost
attempt is not. So that operation takes the attempt's family, and keeps the set-up time that it had.
If the machine has done nothing else, the attempt becomes an operation itself.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from pymoo_ipps.shop import Instance, Job, Machine, Operation, Option, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.rules import setups
from pymoo_ipps.shop.steps import Step, tidy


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
        jobs[row.job] = _with(jobs[row.job], replace(operation, family=family, options=kept))

    for step in lost:
        row, last, machine = step.row, step.before_on_machine, machines[step.row.machine]
        family = used[row][0].family
        if last is None:
            if row.start <= time and _bears_on_setups(shop, machine, family):
                jobs[row.job], attempt = _with_attempt(jobs[row.job], step, *used[row], time)
                added.append(attempt)
        elif (before := used[last][0].family) != family:
            if step.open_time.between(time, step.change_begin) > tolerance_at(time):
                machines[machine.id], family = _half_way(machine, before, family)
            if earlier := steps[last].before_on_machine:
                relabel(earlier, None)  # so that no changeover adds to the set-up of the last
            relabel(last, family)
    return replace(shop, jobs=[*jobs.values()], machines=[*machines.values()]), added


def _with(job: Job, *operations: Operation) -> Job:
    """The job with these operations, in place of those with their ids."""
    return replace(job, operations=[*{op.id: op for op in (*job.operations, *operations)}.values()])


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


def _with_attempt(
    job: Job, step: Step, lot: Operation, option: Option, time: float
) -> tuple[Job, ScheduledOperation]:
    """The job with the lost work as an operation before the lot, and the row of that work."""
    names = (f"{lot.id} (cut short{f' {k}' * (k > 1)})" for k in count(1))
    name = next(name for name in names if all(op.id != name for op in job.operations))
    clock, row = step.open_time, step.row
    done = replace(option, time=tidy(clock.between(row.start, time)), cost=0)
    attempt = Operation(name, [done], lot.after, lot.family)

    def beside_the_lot(branch: Sequence[str]) -> list[str]:
        return [*branch, *[name] * (lot.id in branch)]

    choices = [[*map(beside_the_lot, choice)] for choice in job.choices]
    job = replace(_with(job, attempt, replace(lot, after=[*lot.after, name])), choices=choices)
    end = max(row.start, tidy(clock.reached(clock.worked(time))))
    return job, row._replace(operation=name, end=end)
