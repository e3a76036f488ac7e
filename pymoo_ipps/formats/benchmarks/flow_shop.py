"""Flow shops: the numbers of jobs and machines, and a row of times for each machine."""

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Words, from_header, read_header, sample
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, limits


def recognises(source: Source) -> bool:
    """Whether it has that shape, and is no other format. An open shop's has it too, if square."""
    if not (lines := from_header(source)) or max(map(len, sizes := lines[0][1].split())) > 9:
        return False
    jobs, machines, lengths = int(sizes[0]), int(sizes[1]), set(map(len, sample(lines[1:])))
    if len(sizes) > 2 or min(jobs, machines) < 2 or (len(lines) - 1, lengths) != (machines, {jobs}):
        return False
    return jobs != machines and fjs.attempt(fjs.read, source) is None


def read(source: Source) -> Instance:
    """Read the shop. Every job visits the machines in turn, and jobs may pass one another."""
    count, machines = read_header(lines := from_header(source))
    within(count * len(machines), limits.MAX_OPERATIONS, "operations")
    if (found := len(lines) - 1) != len(machines):
        cause = f"announces {len(machines)} machines, but {found} lines follow"
        raise InputError(f"line {lines[0][0]} {cause}{' (truncated?)' * (found < len(machines))}")
    faults, jobs = Faults(), [fjs.Steps() for _ in range(count)]
    for machine, line in enumerate(lines[1:], 1):
        with faults.collecting():
            words = Words([line], faults)
            for job in jobs:
                job.append([(line[0], machine, words.time())])
            words.finish(f"a row of {count} times")
    return fjs.shop_of_chains(source, machines, jobs, faults, first_machine=1)
