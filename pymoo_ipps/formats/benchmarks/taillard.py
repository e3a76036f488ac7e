"""Taillard's own job shop text: a header of seeds and bounds, then two matrices."""

import re

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Words, read_header
from pymoo_ipps.formats.faults import Faults, within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, limits

TITLE = re.compile(r"(nb|number)\s+of\s+jobs\b", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether the file begins with his title line, or has ``Times`` below a line of numbers."""
    first = [line for _, line in source.lines[:2]]
    return len(first) == 2 and bool(TITLE.match(first[0]) or first[1].lower() == "times")


def read(source: Source) -> Instance:
    """Read the shop. Row by row, the matrices give each job's times and its machines."""
    lines = [line for line in source.lines if not TITLE.match(line[1])]
    count, machines = read_header(lines)
    within(count * len(machines), limits.MAX_OPERATIONS, "operations")
    headings = [text.lower().rstrip(": ") for _, text in lines]
    if headings[1:2] != ["times"] or "machines" not in headings:
        raise InputError(
            f"line {lines[0][0]} must be followed by a matrix under 'Times' and one under "
            "'Machines'. Taillard's flow shops and open shops have other headings, and are not read"
        )
    middle, faults = headings.index("machines"), Faults()
    matrices = lines[1:middle], lines[middle:]
    for (number, heading), *rows in matrices:
        if len(rows) != count:
            faults.add(f"line {number}: {heading} has {len(rows)} rows, for {count} jobs")
        for number, row in rows:
            if (length := len(row.split())) != len(machines):
                faults.add(f"line {number} has {length} numbers, for {len(machines)} machines")
    faults.raise_any()
    times, routes = (Words(matrix[1:], faults) for matrix in matrices)

    def step() -> list[tuple[int, int, float]]:
        machine = routes.count("a machine")
        return [(routes.line, machine, times.time())]

    jobs = [[step() for _ in machines] for _ in range(count)]
    return fjs.shop_of_chains(source, machines, jobs, faults, first_machine=1)
