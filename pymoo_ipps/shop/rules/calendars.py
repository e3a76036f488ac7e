"""Work goes on only while the calendars of its machine and its worker are open, and else pauses."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from pymoo_ipps.shop.errors import number_faults, unknown_faults, window_faults
from pymoo_ipps.shop.limits import FOREVER, MAX_COMMON_SHIFTS, tolerance_at
from pymoo_ipps.shop.open_time import ShiftTime, common_period
from pymoo_ipps.shop.parts import Calendar, ShopData
from pymoo_ipps.shop.steps import Step, place_of

NAME = "calendars"
_NEVER_BOTH = "are never open at the same time, and no other option can do it"


def is_used(shop: ShopData) -> bool:
    return any(one.calendar is not None for group in (shop.machines, shop.workers) for one in group)


def faults(shop: ShopData) -> Iterator[str]:
    for calendar in shop.calendars:
        yield from calendar_faults(calendar)
    known = dict.fromkeys(calendar.id for calendar in shop.calendars)
    for noun, group in (("machine", shop.machines), ("worker", shop.workers)):
        for one in (one for one in group if one.calendar is not None):
            yield from unknown_faults(f"{noun} {one.id!r}", "calendar", one.calendar, known)


def calendar_faults(calendar: Calendar) -> list[str]:
    """Those of one calendar."""
    return list(_number_faults(calendar)) or _order_faults(calendar)


def _number_faults(calendar: Calendar) -> Iterator[str]:
    place = f"calendar {calendar.id!r}"
    yield from number_faults(f"{place}: period", calendar.period)
    yield from window_faults(f"{place}: open", calendar.open)
    yield from window_faults(f"{place}: closed", calendar.closed)
    yield from window_faults(f"{place}: extra", calendar.extra)


def _order_faults(calendar: Calendar) -> list[str]:
    place = f"calendar {calendar.id!r}"
    found = [
        f"{place}: {field} {number} begins at {later[0]}, before the one before it ends at "
        f"{earlier[1]}; list them in order and without overlap"
        for field in ("open", "closed", "extra")
        for number, (earlier, later) in enumerate(pairwise(getattr(calendar, field)), 2)
        if later[0] < earlier[1]
    ]
    found += [
        f"{place}: open {number} ends at {end}, beyond the period of {calendar.period}; "
        "split a shift that runs into the next period"
        for number, (_, end) in enumerate(calendar.open, 1)
        if end > calendar.period
    ]
    if found:
        return found
    spans = *calendar.open, *calendar.extra
    has_time = calendar.period > 0 and any(end - begin > tolerance_at(end) for begin, end in spans)
    return [] if has_time and ShiftTime(calendar).worked(FOREVER) else [f"{place} is never open"]


def pair_faults(shop: ShopData) -> Iterator[str]:
    """Those of a machine's hours with a worker's, in a shop that has no other faults."""
    known = {calendar.id: calendar for calendar in shop.calendars}
    machines = {one.id: one.calendar for one in shop.machines if one.calendar}
    workers = {one.id: one.calendar for one in shop.workers if one.calendar}

    @cache
    def fault(first: str, second: str) -> str:
        names, pair = f"the calendars {first!r} and {second!r}", (known[first], known[second])
        period = common_period(pair)
        if sum(max(1, len(one.open)) * period / one.period for one in pair) > MAX_COMMON_SHIFTS:
            return (
                f"{names} repeat together only after more than {MAX_COMMON_SHIFTS:,} shifts; give "
                "one a period that is a multiple of the other's"
            )
        return "" if ShiftTime(*pair).worked(FOREVER) else f"{names} {_NEVER_BOTH}"

    for job in shop.jobs if machines and workers else ():
        for op in job.operations:
            ways = [(machines.get(o.machine), workers.get(o.worker or "")) for o in op.options]
            found = [fault(a, b) if a and b else "" for a, b in ways]
            # One option that nobody can work is never picked, and does no harm.
            for cause in [one for one in found if one and (all(found) or _NEVER_BOTH not in one)][
                :1
            ]:
                yield f"job {job.id!r}, operation {op.id!r}: {cause}"


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    on_shifts = {worker.id for worker in shop.workers if worker.calendar}
    for step in steps if is_used(shop) else ():
        row, time, tolerance = step.row, step.open_time, tolerance_at(step.row.end)
        closed = f"while machine {row.machine!r} is closed"
        closed += f" or worker {row.worker!r} is off" if row.worker in on_shifts else ""
        if row.end - row.start <= tolerance:
            continue
        if time.resumes(time.worked(row.start)) > row.start + tolerance:
            yield f"{place_of(row)} starts at {step._when(row.start)}, {closed}"
        if time.reached(time.worked(row.end)) < row.end - tolerance:
            yield f"{place_of(row)} ends at {step._when(row.end)}, {closed}"
