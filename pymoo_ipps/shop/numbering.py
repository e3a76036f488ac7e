"""The places of jobs and operations in users' tables, which no replanning may shift.

A replanned shop can lack jobs and operations, or have gained some. Each job of which that is so has
an entry: its ``place``, its ``job`` id or None if it is gone, and the ``operations`` that it had.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.parts import Job, Operation

Numbering: TypeAlias = Sequence[Mapping[str, Any]]


def places(shop: Instance, numbering: Numbering) -> list[tuple[Job | None, list[Operation | None]]]:
    """The job at each place, with the operation at each of its own; None for what is gone."""
    found: list[tuple[Job | None, list[Operation | None]]] = []
    for job, names in _ids_by_place(shop, numbering):
        own = {operation.id: operation for operation in job.operations} if job else {}
        found.append((job, [own.get(name) for name in names]))
    return found


def numbering_after(before: Instance, numbering: Numbering, after: Instance) -> Numbering:
    """The entries that keep all places as they were."""
    now = {job.id: [operation.id for operation in job.operations] for job in after.jobs}
    return [
        {"place": place, "job": job.id if job and job.id in now else None, "operations": names}
        for place, (job, names) in enumerate(_ids_by_place(before, numbering))
        if not job or now.get(job.id) != names
    ]


def _ids_by_place(shop: Instance, numbering: Numbering) -> Iterator[tuple[Job | None, list[str]]]:
    try:
        had = {one["place"]: [*map(str, one["operations"])] for one in numbering}
        gone = {one["place"] for one in numbering if one["job"] is None}
        is_whole = had.keys() <= set(range(count := len(shop.jobs) + len(gone)))
    except (TypeError, KeyError):
        is_whole = False
    if not is_whole:
        raise InputError("the numbering of the last replanning is damaged")
    jobs = iter(shop.jobs)
    for place in range(count):
        job = None if place in gone else next(jobs)
        yield job, had[place] if place in had or not job else [op.id for op in job.operations]
