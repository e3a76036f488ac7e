"""Changes of tool, set-up and job come before an operation, and occupy its machine and job."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pymoo_ipps.shop.errors import number_faults
from pymoo_ipps.shop.limits import MAX_JOB_CHANGE_JOBS
from pymoo_ipps.shop.parts import ShopData
from pymoo_ipps.shop.steps import ScheduledOperation, Step
from pymoo_ipps.shop.tables import between, entries, table_faults

NAME = "change times"


def is_used(shop: ShopData) -> bool:
    return any([shop.tool_change, shop.setup_change, *entries(shop.job_change)])


def faults(shop: ShopData) -> Iterator[str]:
    table = shop.job_change
    rows = table.items() if isinstance(table, Mapping) else ()
    named = {name for job, row in rows if isinstance(row, Mapping) for name in (job, *row)}
    if len(named) > MAX_JOB_CHANGE_JOBS:
        limit = f"the limit is {MAX_JOB_CHANGE_JOBS:,}"
        yield f"the shop has {len(named):,} jobs in its job_change table; {limit}"
        return
    yield from number_faults("tool_change", shop.tool_change)
    yield from number_faults("setup_change", shop.setup_change)
    yield from table_faults("job_change", table, "job", {job.id for job in shop.jobs})


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        if last := step.before_on_machine:
            yield from step.begins_before(last.end, f"machine {last.machine!r} is free")


def change_before(
    shop: ShopData,
    row: ScheduledOperation,
    on_machine: ScheduledOperation | None,
    in_job: ScheduledOperation | None,
) -> float:
    """The change time before a row, given the rows before it on its machine and in its job."""
    if in_job is not None and in_job is on_machine:
        tool, setup = row.tool != in_job.tool, row.tad != in_job.tad
        return shop.tool_change * tool + shop.setup_change * setup
    loading = shop.tool_change + shop.setup_change
    if on_machine and shop.job_change:
        return loading + between(shop.job_change, on_machine.job, row.job)
    return loading


def without_job(shop: ShopData, job: str) -> dict[str, Any]:
    """The rule's fields of a shop that the job has left."""
    if not isinstance(table := shop.job_change, Mapping):
        return {}
    rows = ((origin, row) for origin, row in table.items() if origin != job)
    return {"job_change": {a: {b: t for b, t in row.items() if b != job} for a, row in rows}}
