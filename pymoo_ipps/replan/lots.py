"""A lot that is cut short keeps its finished pieces: they become an operation of their own."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pymoo_ipps.shop import InputError, Instance, Job, Operation, Option
from pymoo_ipps.shop.attempts import attempt_id
from pymoo_ipps.shop.steps import Step, tidy


class Lots:
    """The pieces that each operation has made before it was cut short, over all replannings."""

    def __init__(self, replans: Sequence[Mapping[str, Any]], are_spoilt: bool = False) -> None:
        self.are_spoilt = are_spoilt  # whether those cut short now are done again in full
        self._made = defaultdict[tuple[str, str], float](float)
        self.kept: list[dict[str, Any]] = []  # in this replanning
        for number, entry in enumerate(replans):
            try:
                for one in entry.get("kept", ()):
                    self._made[one["job"], one["operation"]] += one["pieces"]
            except (TypeError, KeyError):
                needs = "must list a job, an operation and pieces for each lot"
                raise InputError(f"replans[{number}].kept {needs}") from None

    def left(self, job: Job, operation: str) -> float:
        """The pieces that it still has to make. Without a quantity, a job is one piece."""
        return (job.quantity or 1) - self._made[job.id, operation]

    def made_by(self, shop: Instance, step: Step, time: float) -> int:
        """The whole pieces that a running step has finished; none on an unlimited machine."""
        row, clock = step.row, step.open_time
        if row.start >= time or shop._machines_by_id[row.machine].unlimited:
            return 0
        pieces = self.left(shop.job(row.job), row.operation)
        share = clock.between(row.start, time) / clock.between(row.start, row.end)
        return min(math.floor(pieces * share + 1e-9), math.ceil(pieces) - 1)

    def split(self, job: Job, lot: Operation, option: Option, pieces: float) -> tuple[Job, str]:
        """The job with so many of the lot's pieces made by the option, and the id of that work."""
        share = pieces / self.left(job, lot.id)
        self._made[job.id, lot.id] += pieces
        self.kept.append({"job": job.id, "operation": lot.id, "pieces": tidy(pieces)})
        rest = [
            replace(one, time=tidy(one.time * (1 - share)), cost=tidy(one.cost * (1 - share)))
            for one in lot.options
        ]
        # One family, so that the machine stays set up for the rest.
        is_set_up = any(one.setup for one in rest)
        family = lot.family or (f"{job.id} {lot.id}" if is_set_up else None)
        done = replace(option, cost=tidy(option.cost * share))
        lot = replace(lot, options=rest, family=family)
        return with_attempt(job, lot, done, pieces)


def with_attempt(job: Job, lot: Operation, done: Option, pieces: float | None) -> tuple[Job, str]:
    """The job with some work as an operation before the lot, and the id of that operation."""
    name = attempt_id(job, lot.id, pieces)
    attempt = Operation(name, [done], lot.after, lot.family, lot.description)

    def beside_the_lot(branch: Sequence[str]) -> list[str]:
        return [*branch, *[name] * (lot.id in branch)]

    choices = [[*map(beside_the_lot, choice)] for choice in job.choices]
    job = with_operations(job, attempt, replace(lot, after=[*lot.after, name]))
    return replace(job, choices=choices), name


def with_operations(job: Job, *operations: Operation) -> Job:
    """The job with these operations, in place of those with their ids."""
    return replace(job, operations=[*{op.id: op for op in (*job.operations, *operations)}.values()])


def until(step: Step, option: Option, time: float) -> tuple[Option, float]:
    """The option cut down to what the step has worked by then, and when that work ended."""
    clock, start = step.open_time, step.row.start
    end = max(start, tidy(clock.reached(clock.worked(time))))
    return replace(option, time=tidy(clock.between(start, time))), end
