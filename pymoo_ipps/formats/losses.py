"""Compare a shop with what comes back from its file, field by field."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from pymoo_ipps.shop import Clock, Instance, Job
from pymoo_ipps.shop.rules.workers import all_workers

_COMPARED_APART = {"id", "name", "source", "warnings", "mapping", "machine", "after", "choices"}
_COMPARED_APART |= {"machines", "tools", "workers", "jobs", "operations", "options"}


def losses(shop: Instance, copy: Instance, original: Instance) -> dict[str, str]:
    """Each field that the copy lost or changed, with one place, by the ids of ``original``.

    Name and source are no part of the problem and do not count, and nor does the order of
    machines, of choices or of their branches.
    """
    found: dict[str, str] = {}
    for field, place in _differences(shop, copy, original):
        found.setdefault(field, place)
    return found


def _differences(shop: Instance, copy: Instance, original: Instance) -> Iterator[tuple[str, str]]:
    yield from ((field, "") for field in _unequal(shop, copy))
    tools = set(copy.tools)
    yield from (("tools", f"tool {tool.id!r}") for tool in shop.tools if tool not in tools)
    # Who is always there needs no listing, as long as an option names them.
    workers = set(all_workers(copy))
    yield from (("workers", f"worker {one.id!r}") for one in shop.workers if one not in workers)
    machines = {machine.id: machine for machine in copy.machines}
    used = {o.machine for job in shop.jobs for op in job.operations for o in op.options}
    for machine, named in zip(shop.machines, original.machines, strict=True):
        place = f"machine {named.id!r}"
        if machine.id in machines:
            yield from ((field, place) for field in _unequal(machine, machines[machine.id]))
        elif machine.id in used:
            yield "machine id", place
        else:
            yield "machines", f"{place}, which no operation uses"
    if len(shop.jobs) != len(copy.jobs):
        yield "job id", ""
        return
    for job, other, first in zip(shop.jobs, copy.jobs, original.jobs, strict=True):
        yield from ((field, f"job {first.id!r}") for field in _job_differences(job, other))


def _unequal(one: Any, other: Any) -> list[str]:
    """The fields in which two parts differ, whichever rules those belong to."""
    names = (f.name for f in fields(one) if f.name not in _COMPARED_APART)
    return [name for name in names if _plain(getattr(one, name)) != _plain(getattr(other, name))]


def _plain(table: object) -> object:
    """A from-to table or a clock without what says nothing; any other value as it is."""
    if not isinstance(table, Mapping):
        return None if isinstance(table, Clock) and table == Clock() else table
    return {(a, b): t for a, row in table.items() for b, t in row.items() if t and a != b} or 0


def _job_differences(job: Job, other: Job) -> Iterator[str]:
    yield from ["job id"] if job.id != other.id else []
    yield from _unequal(job, other)
    yield from ["after job"] if set(job.after) != set(other.after) else []
    copies = {operation.id: operation for operation in other.operations}
    if copies.keys() != {operation.id for operation in job.operations}:
        yield "operation id"
        return
    for operation in job.operations:
        options = copies[operation.id].options
        yield from _unequal(operation, copies[operation.id])
        if len(options) != len(operation.options):
            yield "options"
        for option, twin in zip(operation.options, options, strict=False):
            yield from _unequal(option, twin) if option != twin else ()
    if _choices(job) != _choices(other):
        yield "choices"
    if not (_implies(job, other) and _implies(other, job)):
        yield "after"


def _choices(job: Job) -> list[list[list[str]]]:
    return sorted(sorted(map(sorted, choice)) for choice in job.choices)


def _implies(job: Job, other: Job) -> bool:
    """Whether each precedence of the other job follows from those of this one."""
    after = {operation.id: operation.after for operation in job.operations}
    for operation in other.operations:
        missing = set(operation.after).difference(after[operation.id])
        seen = level = set(after[operation.id])
        while missing and level:  # breadth first, since the ones sought are near
            level = {name for later in level for name in after[later]} - seen
            seen |= level
            missing -= level
        if missing:
            return False
    return True
