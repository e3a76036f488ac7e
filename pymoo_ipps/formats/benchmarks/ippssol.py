"""The .ippssol text: a makespan, then ``node machine job start end`` a line."""

from pymoo_ipps.formats.benchmarks.words import Words
from pymoo_ipps.formats.cells import parse_number
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.file_limits import MAX_NODES
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Instance, Schedule, ScheduledOperation


def recognises(source: Source) -> bool:
    """Whether the file begins with a single number."""
    return any(parse_number(line) is not None for _, line in source.lines[:1])


def read_schedule(source: Source, instance: Instance) -> Schedule:
    """Read a schedule of the shop. Dummy nodes, which take no time, are left out."""
    faults, rows = Faults(), []
    within(len(source.lines) - 1, MAX_NODES, "nodes")
    makespan = Words(source.lines[:1], faults).time("the makespan")
    operations = {operation.id for job in instance.jobs for operation in job.operations}
    for line in source.lines[1:]:
        words = Words([line], faults)
        with faults.collecting():
            node, machine, job = (words.count(f"a {noun}") for noun in ("node", "machine", "job"))
            start, end = words.time("the start"), words.time("the end")
            words.finish("the operation")
            if str(node) in operations or start != end:
                # An index beyond the shop keeps its name, for the check to find it wrong.
                on = instance.machines[machine].id if machine < len(instance.machines) else None
                of = instance.jobs[job].id if job < len(instance.jobs) else None
                names = of or f"number {job}", str(node), on or f"number {machine}"
                rows.append(ScheduledOperation(*names, start, end))
    faults.raise_any()
    return Schedule(instance, rows, {"makespan": makespan})
