"""The .ippssol text: a makespan, then ``node machine job start end`` a line."""

from pymoo_ipps.formats.benchmarks.words import Words
from pymoo_ipps.formats.cells import parse_number
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_NODES
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Instance, Schedule, ScheduledOperation


def recognises(source: Source) -> bool:
    """Whether the file begins with a single number."""
    return any(parse_number(line) is not None for _, line in source.lines[:1])


def read_schedule(source: Source, instance: Instance) -> Schedule:
    """Read a schedule of the shop. Dummy nodes, which take no time, are left out."""
    within(len(source.lines) - 1, MAX_NODES, "nodes")
    makespan = (words := Words(source.lines[:1])).time("the makespan")

    def row() -> ScheduledOperation:
        node, machine, job = (words.count(f"a {noun}") for noun in ("node", "machine", "job"))
        # An index beyond the shop keeps its name, for the check to find it wrong.
        on = instance.machines[machine].id if machine < len(instance.machines) else None
        of = instance.jobs[job].id if job < len(instance.jobs) else None
        names = of or f"number {job}", str(node), on or f"number {machine}"
        return ScheduledOperation(*names, words.time("the start"), words.time("the end"))

    rows = words.by_line(source.lines[1:], row, "the operation")
    words.faults.raise_any()
    operations = {operation.id for job in instance.jobs for operation in job.operations}
    real = [row for row in rows if row.operation in operations or row.start != row.end]
    return Schedule(instance, real, {"makespan": makespan})
