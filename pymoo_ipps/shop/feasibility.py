"""Check a schedule against the rules, in plain Python and apart from the kernels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pymoo_ipps.shop.network import cheapest_routes, choice_tree, in_precedence_order
from pymoo_ipps.shop.parts import Job
from pymoo_ipps.shop.rules import RULES
from pymoo_ipps.shop.schedule import Schedule, option_of, time_of
from pymoo_ipps.shop.steps import ScheduledOperation, place_of


def broken_rules(schedule: Schedule, rules: Sequence[Any] = RULES) -> list[str]:
    """Return every broken rule: of routes and releases, and of those modules."""
    if faults := list(_row_faults(schedule)):
        return faults
    for name, rows in schedule.routes.items():
        job = schedule.instance.job(name)
        faults += [*_route_faults(job, rows), *_precedence_faults(job, rows)]
    for step in schedule.steps:
        release = schedule.instance.job(step.row.job).release
        faults += step.begins_before(release, "its job is released")
    for rule in rules:
        faults += rule.violations(schedule.instance, schedule.steps)
    return faults


def _row_faults(schedule: Schedule) -> Iterator[str]:
    operations = {(job.id, op.id): op for job in schedule.instance.jobs for op in job.operations}
    seen = set()
    for row in schedule.operations:
        key = (row.job, row.operation)
        if key not in operations:
            yield f"{place_of(row)} is not in the shop"
        elif key in seen:
            yield f"{place_of(row)} is performed twice"
        elif option_of(schedule.instance, operations[key], row) is None:
            worker = "" if row.worker is None else f", worker {row.worker!r}"
            unit = schedule.instance.clock and schedule.instance.clock.unit
            time = f"{time_of(schedule.instance, row):g} {unit or ''}".rstrip()
            yield (
                f"{place_of(row)} has no option with machine {row.machine!r}, tool {row.tool!r}, "
                f"TAD {row.tad!r}{worker} and time {time}"
            )
        seen.add(key)


def _route_faults(job: Job, rows: Sequence[ScheduledOperation]) -> Iterator[str]:
    tree = choice_tree(job)
    performed = {row.operation for row in rows}
    entered: dict[int, set[int]] = defaultdict(set)
    for name in performed:
        for choice, branch in tree.enclosing(name):
            entered[choice].add(branch)
    for choice, branches in entered.items():
        if len(branches) > 1:
            yield f"job {job.id!r} performs {len(branches)} branches of choice {choice + 1}"
    taken = {None, *((choice, b) for choice, branches in entered.items() for b in branches)}
    for name, owner in tree.owner.items():
        if owner in taken and name not in performed:
            yield f"job {job.id!r}, operation {name!r} is missing from the route"
    fewest = cheapest_routes(job, lambda operation: 1)
    for choice, parent in tree.parent.items():
        may_be_empty = any(fewest[choice, b] == 0 for b in range(len(job.choices[choice])))
        if parent in taken and choice not in entered and not may_be_empty:
            yield f"job {job.id!r} performs no branch of choice {choice + 1}"


def _precedence_faults(job: Job, rows: Sequence[ScheduledOperation]) -> Iterator[str]:
    turn = {row.operation: index for index, row in enumerate(rows)}
    latest: dict[str, int] = {}  # the last turn among an operation and all that precede it
    for operation in in_precedence_order(job):
        before = max((latest[name] for name in operation.after), default=-1)
        own = turn.get(operation.id, -1)
        if 0 <= own < before:
            yield f"{place_of(rows[own])} must come after {rows[before].operation!r}"
        latest[operation.id] = max(own, before)
