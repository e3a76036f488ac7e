"""What a routing allows around its steps: time to queue, wait and move, and pieces for scrap."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.dates import rounded
from pymoo_ipps.formats.routing.routing_table import RoutingTable
from pymoo_ipps.formats.routing.steps import Step
from pymoo_ipps.shop import Job, Machine, Operation, Option
from pymoo_ipps.shop.tables import entries

DELAYS = ("queue", "wait", "move")
ALLOWANCES = (*DELAYS, "scrap")
_WAITING = "waiting"  # the id of the unlimited machine on which lots wait
_LEAST_YIELD = 1e-9
_MEANS = {
    "queue": "a wait before each step",
    "wait": "a wait after each step",
    "move": "the way from each step to the next",
}


def take_allowances(step: Step, table: RoutingTable, row: Row, names: Iterable[str]) -> None:
    """Take the row's. Of those of several options, the largest counts."""
    for name in names:
        value = table.share(row, name) if name == "scrap" else table.time(row, name)
        if name == "scrap" and (value or 0) >= 1:
            table.fault(row.number, name, "scrap is a share below 1, or a percentage such as 5%")
        elif value is not None and (first := step.allowances.setdefault(name, value)) != value:
            step.allowances[name] = max(first, value)
            table.choose("waits", row.number, name, f"the same step has another in row {step.row}")


def yields(steps: Sequence[Step], before: Sequence[Sequence[Step]]) -> dict[Step, float]:
    """The share of the pieces that come to each step and are left after the last."""
    later: dict[Step, list[Step]] = {step: [] for step in steps}
    for step, others in zip(steps, before, strict=True):
        for other in others:
            later[other].append(step)
    good: dict[Step, float] = {}
    with suppress(CycleError):  # which is told where the job is built
        for step in TopologicalSorter(later).static_order():
            rest = min(map(good.__getitem__, later[step]), default=1)
            good[step] = max(rest * (1 - step.allowances.get("scrap", 0)), _LEAST_YIELD)
    return good


def with_waits(
    fields: dict[str, Any], table: RoutingTable, steps: Mapping[str, Iterable[Step]]
) -> dict[str, Any]:
    """A shop's fields, with each wait as an operation on an unlimited machine."""
    names = [name for name in DELAYS if name in table.index]
    if not names:
        return fields
    if any(entries(fields.get("transport", 0))):  # which would then go to and from that machine
        for name in names:
            table.ask(name, "it cannot count beside times of transport", ("", "those alone do"))
        return fields
    given = {job: {step.id: step.allowances for step in own} for job, own in steps.items()}
    moves_to = "move" in names and _are_moves_to_steps(fields["jobs"], given)
    taken, machine = {one.id for one in fields["machines"]}, _WAITING
    while machine in taken:
        machine += "'"
    jobs = [_with_waits(job, given[job.id], moves_to, machine) for job in fields["jobs"]]
    if jobs == fields["jobs"]:
        return fields
    for name in names:
        means = "the way to each step" if name == "move" and moves_to else _MEANS[name]
        table.remark(name, f"{means}, around the clock, on the machine {machine!r}")
    machines = [*fields["machines"], Machine(machine, unlimited=True)]
    return fields | {"jobs": jobs, "machines": machines}


def _last_steps(job: Job) -> set[str]:
    return {op.id for op in job.operations}.difference(*(op.after for op in job.operations))


def _are_moves_to_steps(
    jobs: Sequence[Job], given: Mapping[str, Mapping[str, Mapping[str, float]]]
) -> bool:
    """Whether last steps have a move and first ones have none."""
    firsts = (given[j.id][op.id].get("move") for j in jobs for op in j.operations if not op.after)
    lasts = (given[job.id][name].get("move") for job in jobs for name in _last_steps(job))
    return any(lasts) and not any(firsts)


def _with_waits(
    job: Job, given: Mapping[str, Mapping[str, float]], moves_to: bool, machine: str
) -> Job:
    lasts, taken = _last_steps(job), {op.id for op in job.operations}
    waits: dict[str, dict[str, Operation]] = defaultdict(dict)  # by step: its queue, its wait
    for op in job.operations:
        queue, wait, move = (given[op.id].get(name, 0) for name in DELAYS)
        queue += move * moves_to
        wait += move * (not moves_to and op.id not in lasts)
        for word, time in (("queue", queue), ("wait", wait)):
            name = f"{op.id} {word}"
            while name in taken:
                name += "'"
            if time:
                waits[op.id][word] = Operation(name, [Option(machine, rounded(time))], [op.id])
    operations = []
    for op in job.operations:
        after = [waits[name]["wait"].id if "wait" in waits[name] else name for name in op.after]
        if first := waits[op.id].get("queue"):
            operations.append(replace(first, after=after))
        operations.append(replace(op, after=[first.id] if first else after))
        operations += filter(None, [waits[op.id].get("wait")])
    choices = [
        [[*branch, *(op.id for name in branch for op in waits[name].values())] for branch in choice]
        for choice in job.choices
    ]
    return replace(job, operations=operations, choices=choices)
