"""Flexible job shop text: for each job its operations, and for each of them its options."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from pymoo_ipps.formats.benchmarks.words import Lines, Words, first_number, from_header, read_header
from pymoo_ipps.formats.cells import plain_number
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, Option, limits

# A job's operations, each a list of (line, machine number, time).
Steps: TypeAlias = list[list[tuple[int, int, float]]]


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
    return position == len(row)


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


def _one_time(words: Words) -> list[float]:
    return [words.time()]


def read_flexible(
    source: Source, lines: Lines, times: Callable[[Words], Iterable[float]] = _one_time
) -> Instance:
    """Read a header and its jobs. Behind each machine, ``times`` reads that of each option."""
    operations = options = 0

    def steps(words: Words) -> Steps:
        nonlocal operations, options
        operations += (length := words.count("the number of operations"))
        within(operations, limits.MAX_OPERATIONS, f"operations (line {words.line})")
        found: Steps = []
        for _ in range(length):
            ways = words.count("the number of options")
            within(options + ways, limits.MAX_OPTIONS, f"options (line {words.line})")
            found.append([])
            for _ in range(ways):
                machine = words.count("a machine")
                found[-1] += [(words.line, machine, time) for time in times(words)]
            options += len(found[-1])
            if not ways:
                raise InputError(f"line {words.line}: operation {len(found)} has no options")
        return found

    return read_chains(source, lines, steps, first_machine=1, may_wrap=True)


def read_chains(
    source: Source,
    lines: Lines,
    steps: Callable[[Words], Steps],
    first_machine: int,
    may_wrap: bool,
) -> Instance:
    """Read a header, and then by ``steps`` each job, whose operations follow one another."""
    faults = Faults()
    count, machines = read_header(lines)
    jobs: list[Steps] = []
    if len(lines) - 1 == count:
        for line in lines[1:]:
            with faults.collecting():
                jobs.append(steps(words := Words([line], faults)))
                words.finish("the job")
    else:
        mismatch = f"line {lines[0][0]} announces {count} jobs, but {len(lines) - 1} lines follow"
        if len(lines) <= count or not may_wrap:
            raise InputError(mismatch + (" (truncated?)" if len(lines) <= count else ""))
        words = Words(lines[1:], faults)
        try:
            jobs += (steps(words) for _ in range(count))
            words.finish("the last job")
        except InputError as error:
            faults.add(mismatch, *error.faults)
    return shop_of_chains(source, machines, jobs, faults, first_machine)


def shop_of_chains(
    source: Source, machines: list[Machine], jobs: list[Steps], faults: Faults, first_machine: int
) -> Instance:
    """The shop, if there are no faults. ``first_machine`` holds where the numbers do not tell."""
    used = [(line, machine) for job in jobs for step in job for line, machine, _ in step]
    first = first_number("machine", used, len(machines), first_machine, faults)
    faults.raise_any()

    def options(step: list[tuple[int, int, float]]) -> list[Option]:
        return [Option(machines[machine - first].id, time) for _, machine, time in step]

    made = [Job(f"J{number}", in_a_row(map(options, job))) for number, job in enumerate(jobs, 1)]
    return Instance(machines, made, name=source.stem)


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
