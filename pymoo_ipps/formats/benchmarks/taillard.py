"""Taillard's own job shop text: a header of seeds and bounds, then two matrices."""

import re

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Step, Words, read_header
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, limits

_TITLE = re.compile(r"(nb|number)\s+of\s+jobs\b", re.IGNORECASE)
_TIMES = re.compile(r"(processing\s+)?times\s*:?", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether the times' heading follows a line of numbers, which may have his title above it."""
    return begins_a_shop(source.lines, 0) or any(
        line.lower() == "times" for _, line in source.lines[1:2]
    )


def begins_a_shop(lines: list[tuple[int, str]], k: int) -> bool:
    """Whether line k is his title. Other formats may have such a title too, but no such heading."""
    if k + 2 >= len(lines):
        return False
    return bool(_TITLE.match(lines[k][1]) and _TIMES.fullmatch(lines[k + 2][1]))


def read(source: Source) -> Instance:
    """Read the shop. Row by row, the matrices give each job's times and its machines."""
    lines = [line for line in source.lines if not _TITLE.match(line[1])]
    count, machines = read_header(lines)
    within(count * len(machines), limits.MAX_OPERATIONS, "operations")
    headings = [text.lower().rstrip(": ") for _, text in lines]
    if headings[1:2] != ["times"] or "machines" not in headings:
        raise InputError(
            f"line {lines[0][0]} must be followed by a matrix under 'Times' and one under "
            "'Machines'. Taillard's flow shops and open shops have other headings, and are not read"
        )
    middle = headings.index("machines")
    matrices = lines[1:middle], lines[middle:]
    times, routes = (Words(matrix[1:]) for matrix in matrices)
    faults = times.faults
    for (number, heading), *rows in matrices:
        if len(rows) != count:
            faults.add(f"line {number}: {heading} has {len(rows)} rows, for {count} jobs")
        for number, row in rows:
            if (length := len(row.split())) != len(machines):
                faults.add(f"line {number} has {length} numbers, for {len(machines)} machines")
    faults.raise_any()

    def step() -> Step:
        machine = routes.count("a machine")
        return [(routes.line, machine, times.time())]

    jobs = [[step() for _ in machines] for _ in range(count)]
    return fjs.shop_of_chains(source, machines, jobs, faults, 1)
