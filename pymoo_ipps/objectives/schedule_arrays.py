"""What a `compiled` function sees of a schedule."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop.numbering import places
from pymoo_ipps.shop.parts import Job, Operation
from pymoo_ipps.shop.schedule import Schedule, option_of
from pymoo_ipps.shop.steps import tidy


class ScheduleArrays(NamedTuple):
    """A schedule as read-only arrays. Indices follow the Instance, operations job by job.

    Replanning shifts none of them.

    Attributes
    ----------
    start, end, job, machine, option, performed
        By operation. ``option`` counts within the operation. One that is skipped starts and ends
        at 0, with machine and option -1.
    job_end, release, due, weight
        By job. Without a due date, ``due`` is infinite.
    load
        By machine; 0 for an unlimited one.
    genes, outputs
        The problem's own genes, and the rows by operation that its own decoder has written.
    """

    start: Array
    end: Array
    job: Array
    machine: Array
    option: Array
    performed: Array
    job_end: Array
    release: Array
    due: Array
    weight: Array
    load: Array
    genes: Array
    outputs: Array
    makespan: float


def delayed(arrays: ScheduleArrays, by_operation: Array, by_job: Array) -> ScheduleArrays:
    """The arrays if operations, and the ends of jobs, come that much later."""
    start, end = arrays.start + by_operation, arrays.end + by_operation
    job_end = arrays.job_end + by_job
    return arrays._replace(start=start, end=end, job_end=job_end, makespan=job_end.max())


def arrays_of(schedule: Schedule) -> ScheduleArrays:
    """The arrays of a schedule, or of the part that is in the past."""
    shop, ends = schedule.instance, schedule.job_ends
    rows = {row[:2]: row for row in schedule.operations}
    machines = {machine.id: m for m, machine in enumerate(shop.machines)}

    def entry(j: int, job: Job | None, operation: Operation | None) -> tuple[float, ...]:
        row = job and operation and rows.get((job.id, operation.id))
        if not (operation and row) or (option := option_of(shop, operation, row)) is None:
            return 0, 0, j, -1, -1
        return row.start, row.end, j, machines[row.machine], operation.options.index(option)

    def of_job(job: Job | None) -> tuple[float, ...]:
        if job is None:  # cancelled, so it is neither late nor early, and takes no time
            return 0, 0, 0, 0
        return (
            ends.get(job.id, 0),
            job.release,
            math.inf if job.due is None else job.due,
            job.weight,
        )

    everywhere = places(shop, schedule._numbering)
    entries = np.array([entry(j, job, op) for j, (job, own) in enumerate(everywhere) for op in own])
    jobs = [of_job(job) for job, _ in everywhere]
    (start, end), (job, machine, option) = entries.T[:2].astype(float), entries.T[2:].astype(int)
    by_job, loads = np.array(jobs, float).T, schedule.loads
    load = np.array([tidy(loads.get(name, 0)) for name in machines], float)
    arrays = start, end, job, machine, option, machine >= 0, *by_job, load
    own = schedule._variables or (np.zeros(0, int), np.zeros((0, len(start))))
    return ScheduleArrays._make([*arrays, *own, float(schedule.makespan)])
