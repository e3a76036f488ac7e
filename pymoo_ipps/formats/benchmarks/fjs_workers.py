"""FJSSP-W: as .fjs, but behind each machine come a count and that many (worker, time) pairs."""

from collections.abc import Iterator
from dataclasses import replace

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Words,
    announced,
    first_number,
    from_header,
    mostly,
    sample,
)
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.file_limits import MAX_WORKERS
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Operation, Worker


def recognises(source: Source) -> bool:
    """Whether the header counts workers, and the jobs have room for them."""
    if not announced(lines := from_header(source))[2]:
        return False
    fits = mostly(fjs.is_job(row, with_workers=True) for row in sample(lines[1:]))
    is_wrapped = str(len(lines) - 1) != lines[0][1].split()[0]
    fits = fits or (is_wrapped and fjs.attempt(read, source) is not None)
    return fits and fjs.is_rather(source, "workers", read)


def read(source: Source) -> Instance:
    """Read the shop, with an option for each pair of machine and worker."""
    if not (count := announced(lines := from_header(source))[2]):
        raise InputError("the first line must give the numbers of jobs, machines and workers")
    within(count, MAX_WORKERS, f"workers ({count:,} in line {lines[0][0]})")
    named: list[tuple[int, int]] = []  # the line and the worker of each option

    def times(words: Words) -> Iterator[float]:
        if not (crew := words.count("the number of workers")):
            raise InputError(f"line {words.line}: a machine has no workers")
        words.tally("options", crew - 1)
        for _ in range(crew):
            worker = words.count("a worker")
            named.append((words.line, worker))
            yield words.time()

    shop, faults = fjs.read_flexible(source, lines, times), Faults()
    first = first_number("worker", named, count, 1, faults)
    faults.raise_any()
    workers = [Worker(f"W{number + 1}") for number in range(count)]
    names = (workers[number - first].id for _, number in named)

    def staffed(old: Operation) -> Operation:
        return replace(old, options=[replace(one, worker=next(names)) for one in old.options])

    jobs = [replace(job, operations=[*map(staffed, job.operations)]) for job in shop.jobs]
    return replace(shop, jobs=jobs, workers=workers)
