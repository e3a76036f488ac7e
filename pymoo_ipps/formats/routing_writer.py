"""A shop's jobs as the rows of a routing table."""

from collections.abc import Collection

from pymoo_ipps.shop import Instance, Job

_DEFAULTS = {"cost": 0, "release": 0, "weight": 1}
HEADER = (
    *("job", "plan", "operation", "after", "machine", "tool", "tad"),
    *("time", "cost", "release", "due", "weight"),
)


def fits_plan_column(job: Job) -> bool:
    """Whether the job's choices are just a list of whole plans."""
    return len(job.choices) == 1 and len(job.choices[0]) > 1 and all(job.choices[0])


def is_chain(job: Job) -> bool:
    """Whether each operation comes after the one listed before it, and after no other."""
    expected = [(), *((operation.id,) for operation in job.operations[:-1])]
    return [operation.after for operation in job.operations] == expected


def routing_rows(instance: Instance, with_plans: Collection[str]) -> list[list[object]]:
    """The header and a row for each option. Columns that say nothing are left out.

    The jobs named in ``with_plans`` have their one choice in the column ``plan``.
    """
    rows: list[list[object]] = []
    for job in instance.jobs:
        branches = job.choices[0] if job.id in with_plans else ()
        plan = {name: number for number, branch in enumerate(branches, 1) for name in branch}
        for operation in job.operations:
            separator = "\n" if any(";" in name for name in operation.after) else "; "
            after = separator.join(operation.after) or None
            for option in operation.options:
                way = [option.machine, option.tool, option.tad, option.time, option.cost]
                dates = [job.release, job.due, job.weight]
                rows.append([job.id, plan.get(operation.id), operation.id, after, *way, *dates])
    in_row_order = not with_plans and all(map(is_chain, instance.jobs))
    kept = [
        index
        for index, name in enumerate(HEADER)
        if (
            not in_row_order
            if name == "after"
            else any(row[index] != _DEFAULTS.get(name) for row in rows)
        )
    ]
    return [[row[index] for index in kept] for row in (HEADER, *rows)]
