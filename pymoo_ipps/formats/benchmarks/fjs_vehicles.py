"""The lines of .fjs, and then one matrix of travel times, whose first place is the station."""

from dataclasses import replace

from pymoo_ipps.formats.benchmarks import fjs
from pymoo_ipps.formats.benchmarks.words import Words, from_header, mostly, read_header, sample
from pymoo_ipps.formats.faults import Faults
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance, Machine

STATION = "station"


def recognises(source: Source) -> bool:
    """Whether the jobs' lines are followed by at most as many rows as places, each that long."""
    if not (lines := from_header(source)) or max(map(len, sizes := lines[0][1].split()[:2])) > 9:
        return False
    jobs, places = int(sizes[0]), int(sizes[1]) + 1
    rest = lines[1 + jobs :]
    # Set-up matrices may have as long rows, but there is one for each machine.
    is_square = 1 < len(rest) <= places and mostly(len(row) == places for row in sample(rest))
    has_jobs = mostly(map(fjs.is_job, sample(lines[1 : 1 + jobs])))
    return is_square and has_jobs and fjs.is_rather(source, "vehicles", read)


def read(source: Source) -> Instance:
    """Read the shop. The station is an unlimited machine, and the matrix its transport."""
    count, _ = read_header(lines := from_header(source))
    shop, rows = fjs.read_flexible(source, lines[: 1 + count]), lines[1 + count :]
    places, faults = [STATION, *(machine.id for machine in shop.machines)], Faults()
    if len(rows) != len(places):
        raise InputError(
            f"{len(rows)} lines follow the jobs, which end in line {lines[count][0]}; the travel "
            f"times among the station and {len(places) - 1} machines take {len(places)}"
            + " (truncated?)"
            * (len(rows) < len(places))
        )
    transport = {}
    for origin, line in zip(places, rows, strict=True):
        with faults.collecting():
            words = Words([line], faults)
            transport[origin] = {target: words.time("a travel time") for target in places}
            words.finish(f"a row of {len(places)} travel times")
            if transport[origin].pop(origin):
                faults.add(f"line {words.line}: the travel time from a place to itself must be 0")
    faults.raise_any()
    machines = [*shop.machines, Machine(STATION, unlimited=True)]
    return replace(shop, machines=machines, transport=transport)
