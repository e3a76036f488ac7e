"""The jobs of a routing, once all sheets are read: their lots, and the jobs that they wait for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from reprlib import repr as brief

from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_ARCS
from pymoo_ipps.formats.routing.job_names import JobFinder, naming_fields
from pymoo_ipps.formats.routing.job_rows import Context
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.shop import Job


def build_jobs(routing: Routing, orders: Sequence[Table]) -> list[Job]:
    """The jobs. Their faults are noted."""
    table, rows = routing.table, routing.jobs
    _ask_of_quantities(routing, [table, *orders])
    finder, last_steps, lists_steps = JobFinder({}), {}, False
    if "after" in table.index or any(job.after for job in rows.values()):
        by_part = naming_fields(table)[:1] == ["part"]
        keys = {name: job.key for name, job in rows.items()}
        finder = JobFinder(keys, (j.key[0] for j in rows.values() if j.item or not by_part))
    if "after" in table.index:
        uses = Counter(name for job in rows.values() for _, name in job.steps)
        ends = {next(reversed(job.steps))[1]: name for name, job in rows.items() if job.steps}
        last_steps = {step: job for step, job in ends.items() if uses[step] == 1}
        found = [job.resolve_after(finder, last_steps) for job in rows.values()]
        # A column that names only jobs says nothing of the order within them.
        lists_steps = any(steps for steps, _ in found) or not any(jobs for _, jobs in found)
        if any(jobs for _, jobs in found):
            table.remark("after", "it names jobs to wait for")
    context = Context(finder, lists_steps, routing.machines.is_unlimited)
    jobs, arcs = [], 0
    for job in rows.values():
        if built := job.build(context):
            jobs.append(built)
            arcs += len(built.after) + sum(len(op.after) for op in built.operations)
            within(arcs, MAX_ARCS, "precedences")
    if gone := dict.fromkeys(rows).keys() - {job.id for job in jobs}:
        names = brief([name for name in rows if name in gone])[1:-1]
        table.reading.notes.append(f"done or cancelled, and so not planned: {names}")
        jobs = [replace(job, after=[one for one in job.after if one not in gone]) for job in jobs]
        if not jobs and not table.reading.questions.open:
            table.reading.faults.add("every job is done or cancelled; nothing is left to plan")
    try:
        TopologicalSorter({job.id: job.after for job in jobs if job.after}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        where, row = next(iter(rows[cycle[0]].after.values()), (table, rows[cycle[0]].row))
        shown = " -> ".join(map(brief, cycle[:12])) + " -> ..." * (len(cycle) > 12)
        field = "after job" if "after job" in where.index else "after"
        where.fault(row, field, f"the jobs wait for each other in a cycle: {shown}")
    return jobs


def _ask_of_quantities(routing: Routing, tables: Sequence[Table]) -> None:
    table, counting = routing.table, [one for one in tables if "quantity" in one.index]
    if table.is_per_piece:
        table.remark("time", "times the quantity")
        wanted = (job for job in routing.jobs.values() if job.is_wanted)
        if job := next((job for job in wanted if job.quantity is None), None):
            doubt = f"the time is per piece, but job {job.name!r} has no quantity"
            doubt += "; add a column of quantities, or a table of orders" * (not counting)
            table.choose("quantity", job.row, "time", doubt)
    elif not table.is_per_lot:
        for one in counting:
            if {str(cell) for cell in one.distinct(one.index["quantity"])} - {"0", "1", "1.0"}:
                doubt = "the time does not say how many pieces it is for"
                one.choose("time", None, "quantity", doubt)


def cut_at_releases(jobs: Sequence[Job], routing: Routing) -> Iterator[Job]:
    """Only a job has a release. So the steps before one that has its own become a part of it."""
    for job in jobs:
        rows = routing.jobs[job.id]
        for name, release in rows.held.items():
            ids = [op.id for op in job.operations]
            is_chain = all(b.after == (a.id,) for a, b in pairwise(job.operations))
            if job.choices or not is_chain:
                cause = "a step can have one only in a plain route"
                routing.table.fault(rows.row, "release", cause)
            elif name in ids and release > job.release:
                first, *rest = job.operations[(at := ids.index(name)) :]
                parts = [f"{job.id} before {name}"] * bool(at)
                before = replace(job, operations=job.operations[:at], due=None, deadline=None)
                yield from (replace(before, id=part) for part in parts)
                operations = [replace(first, after=()), *rest]
                job = replace(job, operations=operations, release=release, after=parts or job.after)
        yield job
