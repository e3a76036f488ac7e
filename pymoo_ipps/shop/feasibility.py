"""Check a schedule against the eight rules, in plain Python and apart from the kernels."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.network import cheapest_routes, choice_tree, in_precedence_order
from pymoo_ipps.shop.objectives import OBJECTIVES
from pymoo_ipps.shop.parts import Job
from pymoo_ipps.shop.schedule import Schedule, ScheduledOperation, option_of, tidy


def check(schedule: Schedule) -> list[str]:
    """Return every broken rule and every wrong objective value; none if the schedule is right."""
    if faults := list(_row_faults(schedule)):
        return faults
    for name, rows in schedule.routes.items():
        job = schedule.instance.job(name)
        faults += [*_route_faults(job, rows), *_precedence_faults(job, rows)]
    faults += _timing_faults(schedule)
    uses = tool_use(schedule.instance, schedule.operations)
    faults += [str(use) for use in uses if use.needed > use.limit]
    return faults or list(_value_faults(schedule))


class ToolUse(NamedTuple):
    """How much of one tool limit a schedule needs."""

    kind: str  # "copies" of a tool, or the "magazine" of a machine
    id: str
    needed: int
    limit: int

    def __str__(self) -> str:
        if self.kind == "copies":
            return f"tool {self.id!r} needs {self.needed} copies but has copies = {self.limit}"
        return f"machine {self.id!r} needs {self.needed} slots but has magazine = {self.limit}"


def tool_use(shop: Instance, rows: Sequence[ScheduledOperation]) -> list[ToolUse]:
    """The use of every tool limit."""
    slots = {tool.id: tool.slots for tool in shop.tools}
    mounted = {(row.machine, row.tool) for row in rows if row.tool is not None}
    copies = Counter(tool for _, tool in mounted)
    filled: Counter[str] = Counter()
    for machine, tool in mounted:
        filled[machine] += slots.get(tool, 0)
    return [
        *(
            ToolUse("copies", t.id, copies[t.id], t.copies)
            for t in shop.tools
            if t.copies is not None
        ),
        *(
            ToolUse("magazine", m.id, filled[m.id], m.magazine)
            for m in shop.machines
            if m.magazine is not None
        ),
    ]


def _place(row: ScheduledOperation) -> str:
    return f"job {row.job!r}, operation {row.operation!r}"


def _row_faults(schedule: Schedule) -> Iterator[str]:
    operations = {(job.id, op.id): op for job in schedule.instance.jobs for op in job.operations}
    seen = set()
    for row in schedule.operations:
        key = (row.job, row.operation)
        if key not in operations:
            yield f"{_place(row)} is not in the shop"
        elif key in seen:
            yield f"{_place(row)} is performed twice"
        elif option_of(operations[key], row) is None:
            yield (
                f"{_place(row)} has no option with machine {row.machine!r}, tool {row.tool!r}, "
                f"TAD {row.tad!r} and time {row.end - row.start:g}"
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
            yield f"{_place(rows[own])} must come after {rows[before].operation!r}"
        latest[operation.id] = max(own, before)


def _timing_faults(schedule: Schedule) -> Iterator[str]:
    machines = {machine.id: machine for machine in schedule.instance.machines}
    for row, on_machine, in_job, transport, change in schedule.steps:
        machine, begin, tolerance = machines[row.machine], row.start - change, tolerance_at(row.end)
        waits = {
            "its job is released": schedule.instance.job(row.job).release,
            f"machine {row.machine!r} is available": machine.available,
            f"machine {row.machine!r} is free": on_machine.end if on_machine else -math.inf,
            "the part is there": in_job.end + transport if in_job else -math.inf,
        }
        what = f"{_place(row)}{' with its change' if change else ''}"
        for event, time in waits.items():
            if begin < time - tolerance:
                yield f"{what} begins at {tidy(begin)}, before {event} at {tidy(time)}"
        for down, up in machine.downtime:
            if row.end > down + tolerance and begin < up - tolerance:
                yield f"{what} overlaps the downtime of {row.machine!r} from {down} to {up}"


def _value_faults(schedule: Schedule) -> Iterator[str]:
    # On a Unix clock a billionth of the makespan is a second, so only the time worked counts.
    end = schedule.makespan
    share = 1 - schedule.operations[0].start / end if end else 1
    noise = tolerance_at(end * len(schedule.instance.machines))
    for name, told in schedule.objectives.items():
        true = OBJECTIVES[name](schedule) if name in OBJECTIVES else told
        if not math.isclose(told, true, rel_tol=max(1e-14, 1e-9 * share), abs_tol=noise):
            yield f"{name} is {tidy(true)}, not {told}"
