"""The lines of .fjs, and then one matrix of travel times, whose first place is the station."""

from dataclasses import replace

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import (
    Words,
    announced,
    from_header,
    miscounted,
    mostly,
    read_header,
    sample,
)
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import Instance, Machine

STATION = "station"


def recognises(source: Source) -> bool:
    """Whether the jobs' lines are followed by at most as many rows as places, each that long."""
    jobs, machines, _ = announced(lines := from_header(source))
    places, rest = machines + 1, lines[1 + jobs :]
    # Set-up matrices may have as long rows, but there is one for each machine.
    is_square = 1 < len(rest) <= places and mostly(len(row) == places for row in sample(rest))
    has_jobs = mostly(map(fjs.is_job, sample(lines[1 : 1 + jobs])))
    return is_square and has_jobs and fjs.is_rather(source, "vehicles", read)


def read(source: Source) -> Instance:
    """Read the shop. The station is an unlimited machine, and the matrix its transport."""
    count, _ = read_header(lines := from_header(source))
    shop, rows = fjs.read_flexible(source, lines[: 1 + count]), lines[1 + count :]
    places = [STATION, *(machine.id for machine in shop.machines)]
    if len(rows) != len(places):
        cause = f"{len(rows)} lines follow the jobs, which end in line {lines[count][0]}; the "
        cause += f"travel times among the station and {len(places) - 1} machines take {len(places)}"
        raise miscounted(cause, len(rows), len(places))
    words, transport = Words(), {}
    matrix = words.matrix(rows, len(places), "travel time")
    for origin, (line, _), row in zip(places, rows, matrix, strict=True):
        transport[origin] = dict(zip(places, row, strict=True))
        if transport[origin].pop(origin):
            words.faults.add(f"line {line}: the travel time from a place to itself must be 0")
    words.faults.raise_any()
    machines = [*shop.machines, Machine(STATION, unlimited=True)]
    return replace(shop, machines=machines, transport=transport)
