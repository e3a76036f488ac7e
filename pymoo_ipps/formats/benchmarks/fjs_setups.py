"""The lines of .fjs, and then each machine's from-to matrix of jobs or of operations."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Lines,
    Words,
    announced,
    from_header,
    mostly,
    read_header,
    sample,
)
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance

_Matrix: TypeAlias = list[list[float]]
_Family: TypeAlias = tuple[str, int]  # its name, and its row and column in the matrices


def recognises(source: Source) -> bool:
    """Whether the jobs' lines are followed by rows that are as long as each other."""
    count = announced(lines := from_header(source))[0]
    jobs, rows = lines[1 : 1 + count], sample(lines[1 + count :])
    if not mostly(map(fjs.is_job, sample(jobs))) or not rows:
        return False
    if len(rows) == 1 or all(map(fjs.is_job, rows)):  # more likely, the header counts too few jobs
        fits = fjs.attempt(read, source) is not None
    else:
        fits = mostly(len(row) == len(rows[0]) for row in rows[1:])
    return fits and fjs.is_rather(source, "setups", read)


def read(source: Source) -> Instance:
    """Read the shop. Each job, or each operation, is a family, and the matrices are changeovers."""
    count, _ = read_header(lines := from_header(source))
    shop = fjs.read_flexible(source, lines[: 1 + count])
    matrices = _matrices(shop, lines[1 + count :], lines[count][0])
    of_jobs = len(matrices[0]) == count
    has_diagonal = any(row[k] for matrix in matrices for k, row in enumerate(matrix))
    # Within a family there is no set-up, so a job that has one with itself cannot be a family.
    by_job = of_jobs and not (has_diagonal and shop.n_operations > count)
    if has_diagonal and shop.n_operations == len(matrices[0]):
        source.notes.append("the diagonals are not used: no set-up precedes a machine's first work")
    families: dict[str, dict[_Family, None]] = {machine.id: {} for machine in shop.machines}
    jobs, position = [], 0
    for number, job in enumerate(shop.jobs):
        operations = []
        for operation in job.operations:
            name = job.id if by_job else f"{job.id}.{operation.id}"
            operations.append(replace(operation, family=name))
            # Files give a huge time to an operation that the machine cannot do.
            for machine in families if by_job else (one.machine for one in operation.options):
                families[machine][name, number if of_jobs else position] = None
            position += 1
        jobs.append(replace(job, operations=operations))
    within(sum(len(own) ** 2 for own in families.values()), MAX_CELLS, "set-up times")
    machines = [
        replace(machine, changeover=dict(_changeover(matrix, [*families[machine.id]])))
        for machine, matrix in zip(shop.machines, matrices, strict=True)
    ]
    return replace(shop, machines=machines, jobs=jobs)


def _matrices(shop: Instance, lines: Lines, last_job: int) -> list[_Matrix]:
    sizes, machines = (len(shop.jobs), shop.n_operations), len(shop.machines)
    size = len(lines) // machines
    if size not in sizes or len(lines) % machines:
        is_cut = any(len(row) * machines > len(lines) for row in sample(lines[:1]))
        raise InputError(
            f"{len(lines)} lines follow the jobs, which end in line {last_job}; set-up matrices "
            f"for {machines} machines take {machines * sizes[0]} if they are of jobs, and "
            f"{machines * sizes[1]} if of operations{' (truncated?)' if is_cut else ''}"
        )
    within(len(lines) * size, MAX_CELLS, "set-up times")
    rows = Words().matrix(lines, size, "set-up time")
    return [rows[first : first + size] for first in range(0, len(rows), size)]


def _changeover(matrix: _Matrix, own: list[_Family]) -> Iterator[tuple[str, dict[str, float]]]:
    for origin, i in own:
        if row := {name: matrix[i][k] for name, k in own if matrix[i][k] and name != origin}:
            yield origin, row
