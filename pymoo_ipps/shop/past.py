"""What replanning may not touch, and what is left to plan."""

import math
from collections.abc import Callable, Collection, Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.network import (
    Branch,
    ancestors,
    cheapest_routes,
    choice_tree,
    precedence_among,
)
from pymoo_ipps.shop.numbering import Numbering
from pymoo_ipps.shop.parts import Job, Operation, Option
from pymoo_ipps.shop.steps import ScheduledOperation


@dataclass(frozen=True)
class Past:
    """A running shop at one moment.

    Attributes
    ----------
    time
        No other operation, nor its set-up or change, begins before it.
    fixed
        The finished and running operations, in time order. They stay as they are.
    interrupted
        Attempts that a breakdown cut short, each ending at that breakdown. They are no part of
        the schedule, but their branches stay chosen, their tools stay mounted, and the part is
        at their machine.
    planned
        The earlier plan for all that is not fixed. Disruption is measured against it.
    numbering
        What keeps jobs and operations at their places in users' tables.
    """

    time: float = 0
    fixed: Sequence[ScheduledOperation] = ()
    interrupted: Sequence[ScheduledOperation] = ()
    planned: Sequence[ScheduledOperation] = ()
    numbering: Numbering = ()

    @cached_property
    def _stranded(self) -> dict[str, ScheduledOperation]:
        latest = {row.job: row for row in self.interrupted}
        for row in self.fixed:
            if row.job in latest and row.start >= latest[row.job].end:
                del latest[row.job]
        return latest

    def first_begin(self, shop: Instance, job: str, machine: str) -> float:
        """The earliest that a job's next operation may begin, over and above the rules."""
        if (attempt := self._stranded.get(job)) is None:
            return self.time
        return max(self.time, attempt.end + shop.transport_time(attempt.machine, machine))

    @cached_property
    def planned_rows(self) -> dict[tuple[str, str], ScheduledOperation]:
        """`planned`, by job and operation."""
        return {(row.job, row.operation): row for row in self.planned}

    def open_jobs(self, shop: Instance, only: Container[str] | None = None) -> tuple[Job, ...]:
        """Each job cut down to the operations, options and branches that it can still use."""
        machines, workers = (
            {one.id for one in group if _lost_at(one.downtime) <= self.time}
            for group in (shop.machines, shop.workers)
        )
        done: dict[str, set[str]] = {job.id: set() for job in shop.jobs}
        begun: dict[str, set[str]] = {job.id: set() for job in shop.jobs}
        for row in self.fixed:
            done[row.job].add(row.operation)
        for row in (*self.fixed, *self.interrupted):
            begun.get(row.job, set()).add(row.operation)
        # A part cannot go on with optional operations once its assembly has begun.
        built_in = {part for job in shop.jobs if begun[job.id] for part in job.after}

        def is_usable(option: Option) -> bool:
            return option.machine not in machines and option.worker not in workers

        def left(job: Job) -> Job:
            if job.id in built_in or (only is not None and job.id not in only):
                return replace(job, operations=(), choices=())
            is_whole = not (begun[job.id] or machines or workers)
            return job if is_whole else _remainder(job, done[job.id], begun[job.id], is_usable)

        return tuple(map(left, shop.jobs))


def _lost_at(downtime: Sequence[Sequence[float]]) -> float:
    return min((begin for begin, end in downtime if end >= FOREVER), default=math.inf)


def _remainder(
    job: Job, done: Collection[str], begun: set[str], is_usable: Callable[[Option], bool]
) -> Job:
    tree = choice_tree(job)
    begun = begun & tree.owner.keys()
    entered = {choice: branch for name in begun for choice, branch in tree.enclosing(name)}
    passed = ancestors(job, begun)
    usable = {op.id: list(filter(is_usable, op.options)) for op in job.operations}

    def impossible(operation: Operation) -> bool:
        if operation.id in done:
            return False
        left = any(entered.get(choice, b) != b for choice, b in tree.enclosing(operation.id))
        return left or operation.id in passed or not usable[operation.id]

    # A branch is open if some route through it has no impossible operation.
    obstacles = cheapest_routes(job, impossible)
    kept: dict[int, list[int]] = {}
    reachable: set[Branch] = {None}
    for choice, parent in tree.parent.items():
        if parent in reachable:
            offered = [entered[choice]] if choice in entered else range(len(job.choices[choice]))
            kept[choice] = [b for b in offered if not obstacles[choice, b]] or [*offered]
            reachable.update((choice, branch) for branch in kept[choice])
    left = [op for op in job.operations if tree.owner[op.id] in reachable and op.id not in done]
    if stuck := [operation for operation in left if not usable[operation.id]]:
        raise InputError(
            *(
                f"job {job.id!r}, operation {op.id!r} is left with no machine"
                f"{' or no worker' if any(option.worker for option in op.options) else ''}: "
                "all that can do it are out for good"
                for op in stuck
            )
        )
    names = {operation.id for operation in left}
    after = precedence_among(job, names)
    choices = [
        [[name for name in job.choices[choice][branch] if name in names] for branch in branches]
        for choice, branches in sorted(kept.items())
        if len(branches) > 1
    ]
    operations = [Operation(op.id, usable[op.id], after[op.id], op.family) for op in left]
    return replace(job, operations=operations, choices=choices)
