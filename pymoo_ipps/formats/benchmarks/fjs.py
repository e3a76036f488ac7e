"""Flexible job shop text: for each job its operations, and for each of them its options."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from pymoo_ipps.formats.benchmarks.words import (
    Lines,
    Step,
    Words,
    first_number,
    from_header,
    miscounted,
    read_header,
)
from pymoo_ipps.formats.cells import plain_number
from pymoo_ipps.formats.faults import Faults
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, Option


def recognises(source: Source) -> bool:
    """Whether the file begins with the numbers of jobs and machines."""
    return bool(from_header(source))


def is_job(row: list[str], with_workers: bool = False, times: int = 1) -> bool:
    """Whether the counts among a line's words add up to its length."""

    def count() -> int:
        word = row[position] if position < len(row) else ""
        return int(word) if word.isdecimal() and len(word) < 9 else 0

    position = 0
    length, position = count(), 1
    for _ in range(length):
        if not (ways := count()):
            return False
        position += 1 if with_workers else 1 + (1 + times) * ways
        for _ in range(ways if with_workers else 0):
            position += 1
            if not (workers := count()):
                return False
            position += 1 + 2 * workers
    return position == len(row) and (length > 0 or row == ["0"])


def is_rather(source: Source, format: str, read_it: Callable[[Source], Instance]) -> bool:
    """Whether a file that looks like that format is of it. Plain .fjs may wrap anywhere."""
    if (plain := attempt(read, source)) is None:
        return True
    if attempt(read_it, source) is None:
        return False
    if from_header(source)[0][1].split()[2:] != [_flexibility(plain)]:
        raise InputError(f"the file is ambiguous: give --format fjs or --format {format}")
    source.notes.append(
        "read as plain fjs, since the header's third number is the mean number of options; "
        f"--format {format} gives another reading"
    )
    return False


def attempt(read_it: Callable[[Source], Instance], source: Source) -> Instance | None:
    """What a reader makes of the file, if anything. Its notes are dropped."""
    try:
        return read_it(replace(source, notes=[]))
    except InputError:
        return None


def read(source: Source) -> Instance:
    """Read the shop. A job may take several lines."""
    return read_flexible(source, from_header(source))


def read_flexible(
    source: Source, lines: Lines, times: Callable[[Words], Iterable[float]] | None = None
) -> Instance:
    """Read a header and its jobs. Behind each machine, ``times`` reads that of each option."""

    def steps(words: Words) -> list[Step]:
        length = words.tally("operations", words.count("the number of operations"))
        return [words.step(times) for _ in range(length)]

    return read_chains(source, lines, steps, first_machine=1, may_wrap=True)


def read_chains(
    source: Source,
    lines: Lines,
    steps: Callable[[Words], list[Step]],
    first_machine: int,
    may_wrap: bool,
) -> Instance:
    """Read a header, and then by ``steps`` each job, whose operations follow one another."""
    (count, machines), words = read_header(lines), Words(lines[1:])
    mismatch = f"line {lines[0][0]} announces {count} jobs, but {len(lines) - 1} lines follow"
    if len(lines) - 1 == count:
        jobs = words.by_line(lines[1:], lambda: steps(words), "the job")
    elif len(lines) <= count or not may_wrap:
        raise miscounted(mismatch, len(lines) - 1, count)
    else:
        jobs = []
        try:
            jobs += (steps(words) for _ in range(count))
            words.finish("the last job")
        except InputError as error:
            words.faults.add(mismatch, *error.faults)
    return shop_of_chains(source, machines, jobs, words.faults, first_machine)


def shop_of_chains(
    source: Source, machines: list[Machine], jobs: list[list[Step]], faults: Faults, usual: int
) -> Instance:
    """The shop, if there are no faults. Machines count from ``usual`` unless the numbers tell."""
    options = as_options([step for job in jobs for step in job], machines, faults, usual)
    made = [Job(f"J{k}", in_a_row(islice(options, len(job)))) for k, job in enumerate(jobs, 1)]
    return Instance(machines, made, name=source.stem)


def as_options(
    steps: list[Step], machines: list[Machine], faults: Faults, usual: int
) -> Iterator[list[Option]]:
    """Each step's options. Faults are raised."""
    used = [(line, machine) for step in steps for line, machine, _ in step]
    first = first_number("machine", used, len(machines), usual, faults)
    faults.raise_any()
    return ([Option(machines[m - first].id, time) for _, m, time in step] for step in steps)


def in_a_row(options: Iterable[list[Option]]) -> list[Operation]:
    """Operations ``O1``… that follow one another, each with its options."""
    return [Operation(f"O{k + 1}", own, [f"O{k}"] if k else []) for k, own in enumerate(options)]


def options_text(operation: Operation) -> str:
    """The number of options, then each one's machine and time; for machines named ``M1``…"""
    pairs = (f"{o.machine[1:]} {plain_number(o.time)}" for o in operation.options)
    return f"{len(operation.options)} {' '.join(pairs)}"


def write(instance: Instance) -> bytes:
    """The content of the file of a shop whose ids are those of the format."""
    lines = [f"{len(instance.jobs)} {len(instance.machines)} {_flexibility(instance)}"]
    for job in instance.jobs:
        lines.append("  ".join([str(len(job.operations)), *map(options_text, job.operations)]))
    return "\n".join([*lines, ""]).encode()


def _flexibility(instance: Instance) -> str:
    options = sum(len(operation.options) for job in instance.jobs for operation in job.operations)
    return f"{round(options / instance.n_operations, 2):g}"
