"""Flow shops: the numbers of jobs and machines, and a row of times for each machine."""

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Words,
    announced,
    from_header,
    miscounted,
    read_header,
    sample,
)
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Instance, limits


def recognises(source: Source) -> bool:
    """Whether it has that shape, and is no other format. An open shop's has it too, if square."""
    jobs, machines, _ = announced(lines := from_header(source))
    if min(jobs, machines) < 2 or jobs == machines or lines[0][1].split()[2:]:
        return False
    shape = len(lines) - 1, set(map(len, sample(lines[1:])))
    return shape == (machines, {jobs}) and fjs.attempt(fjs.read, source) is None


def read(source: Source) -> Instance:
    """Read the shop. Every job visits the machines in turn, and jobs may pass one another."""
    count, machines = read_header(lines := from_header(source))
    within(count * len(machines), limits.MAX_OPERATIONS, "operations")
    if (found := len(lines) - 1) != len(machines):
        cause = f"line {lines[0][0]} announces {len(machines)} machines, but {found} lines follow"
        raise miscounted(cause, found, len(machines))
    routes = zip(*Words().matrix(lines[1:], count, "time"), strict=True)
    jobs = [[[(0, machine, time)] for machine, time in enumerate(route)] for route in routes]
    return fjs.shop_of_chains(source, machines, jobs, Faults(), 0)
