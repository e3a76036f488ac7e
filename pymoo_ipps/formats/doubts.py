"""What the model allows but is more often a slip, in a shop from any format."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from pymoo_ipps.shop import Instance, Machine, Option
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.parts import options_of


def slips(shop: Instance) -> Iterator[str]:
    """Yield a warning of names that look alike, and of zero times. A table asks about those."""
    operations = [operation for job in shop.jobs for operation in job.operations]
    options = [option for operation in operations for option in operation.options]
    tools = dict.fromkeys(option.tool for option in options)
    workers = dict.fromkeys(option.worker for option in options)
    named: dict[str, Iterable[str | None]] = {
        "jobs": (job.id for job in shop.jobs),
        "machines": (machine.id for machine in shop.machines),
        "tools": chain(tools, (tool.id for tool in shop.tools)),
        "workers": chain(workers, (worker.id for worker in shop.workers)),
        "families": dict.fromkeys(operation.family for operation in operations),
    }
    for noun, ids in named.items():
        yield from look_alikes(noun, ids)
    if not all(option.time for option in options):
        yield from islice(_zero_times(shop), 1)


def short_gaps(shop: Instance) -> Iterator[str]:
    """Yield a warning of the first few options that fit between no two downtimes."""
    return islice(_longer_than_gaps(shop, options_of(shop)), 3)


def look_alikes(noun: str, ids: Iterable[str | None]) -> Iterator[str]:
    """Yield a warning for the first few ids that differ only in case or spacing."""
    seen: dict[str, str] = {}
    pairs: dict[tuple[str, str], None] = {}
    for name in filter(None, ids):
        key = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;")
        if seen.setdefault(key, name) != name:
            pairs[seen[key], name] = None
    for first, second in islice(pairs, 5):
        yield f"{first!r} and {second!r} are spelled differently, so they are two {noun}"


def _zero_times(shop: Instance) -> Iterator[str]:
    for job in shop.jobs:
        for operation in job.operations:
            free = [option for option in operation.options if not option.time]
            if 0 < len(free) < len(operation.options):
                yield (
                    f"job {job.id!r}, operation {operation.id!r} has the time 0 on "
                    f"{free[0].machine!r}, which is read as taking no time there; if 0 means that "
                    "a machine cannot do it, leave such options out"
                )


def _longest_gap(machine: Machine) -> float | None:
    """The longest time between its downtimes, if it has several, and the last one ends."""
    gaps, free_from = [0.0], machine.available
    for begin, end in sorted((a, b) for a, b in machine.downtime):
        gaps.append(begin - free_from)
        free_from = max(free_from, end)
    return max(gaps) if len(machine.downtime) > 1 and free_from < FOREVER else None


def _longer_than_gaps(shop: Instance, options: Iterable[Option]) -> Iterator[str]:
    gaps = {m.id: gap for m in shop.machines if (gap := _longest_gap(m)) is not None}
    for option in options if gaps else ():
        if option.setup + option.time > gaps.get(option.machine, FOREVER):
            del gaps[option.machine]
            yield (
                f"an operation of {option.setup + option.time:g} on {option.machine!r} fits "
                "between no two of its downtimes, and so must wait until after the last; if those "
                "are nights or weekends, give the machine a calendar, which lets work pause"
            )
