"""Flexible job shop text: for each job its operations, and for each of them its options."""

from collections.abc import Callable
from typing import TypeAlias

from pymoo_ipps.formats.benchmarks.words import Words, from_header, read_header
from pymoo_ipps.formats.cells import plain_number
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Job, Machine, Operation, Option, limits

# A job's operations, each a list of (line, machine number, time).
Steps: TypeAlias = list[list[tuple[int, int, float]]]


def recognises(source: Source) -> bool:
    """Whether the file begins with the numbers of jobs and machines."""
    return bool(from_header(source))


def read(source: Source) -> Instance:
    """Read the shop. A job may take several lines."""
    faults = Faults()
    operations = options = 0

    def steps(words: Words) -> Steps:
        nonlocal operations, options
        operations += (length := words.count("the number of operations"))
        within(operations, limits.MAX_OPERATIONS, f"operations (line {words.line})")
        found = []
        for _ in range(length):
            options += (ways := words.count("the number of options"))
            within(options, limits.MAX_OPTIONS, f"options (line {words.line})")
            pairs = [(words.count("a machine"), words.time()) for _ in range(ways)]
            found.append([(words.line, *pair) for pair in pairs])
            if not ways:
                raise InputError(f"line {words.line}: operation {len(found)} has no options")
        return found

    return read_chains(source, steps, faults, first_machine=1, may_wrap=True)


def read_chains(
    source: Source,
    steps: Callable[[Words], Steps],
    faults: Faults,
    first_machine: int,
    may_wrap: bool,
) -> Instance:
    """Read a header, and then by ``steps`` each job, whose operations follow one another."""
    lines = from_header(source)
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
    options = [option for job in jobs for step in job for option in step]
    used = {machine for _, machine, _ in options}
    first = 0 if 0 in used else 1 if len(machines) in used else first_machine
    for number, machine, _ in options:
        if machine - first >= len(machines):
            faults.add(
                f"line {number}: unknown machine {machine}; "
                f"the {len(machines)} machines count from {first}"
            )
    faults.raise_any()

    def operation(index: int, step: list[tuple[int, int, float]]) -> Operation:
        ways = [Option(machines[machine - first].id, time) for _, machine, time in step]
        return Operation(f"O{index + 1}", ways, [f"O{index}"] if index else [])

    made = [
        Job(f"J{number}", [operation(*step) for step in enumerate(job)])
        for number, job in enumerate(jobs, 1)
    ]
    return Instance(machines, made, name=source.stem)


def options_text(operation: Operation) -> str:
    """The number of options, then each one's machine and time; for machines named ``M1``…"""
    pairs = (f"{o.machine[1:]} {plain_number(o.time)}" for o in operation.options)
    return f"{len(operation.options)} {' '.join(pairs)}"


def write(instance: Instance) -> bytes:
    """The content of the file of a shop whose ids are those of the format."""
    options = sum(len(operation.options) for job in instance.jobs for operation in job.operations)
    flexibility = round(options / instance.n_operations, 2)
    lines = [f"{len(instance.jobs)} {len(instance.machines)} {flexibility:g}"]
    for job in instance.jobs:
        lines.append("  ".join([str(len(job.operations)), *map(options_text, job.operations)]))
    return "\n".join([*lines, ""]).encode()
