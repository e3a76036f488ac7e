"""Bring the jobs of another file onto the plan's clock and machines."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike
from typing import Any

from pymoo_ipps.datasets import read
from pymoo_ipps.formats.dates import converted, instant
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.mapping_file import mapping_of
from pymoo_ipps.formats.routing.machine_list import copies_among, on_copies
from pymoo_ipps.shop import Calendar, Clock, InputError, Instance, Job, Machine, Operation, Worker
from pymoo_ipps.shop.clock import date_at, origin_of
from pymoo_ipps.shop.rules.setups import families_of
from pymoo_ipps.shop.steps import tidy


def order_for(
    shop: Instance, order: Instance | str | PathLike[str], reading: Mapping[str, Any]
) -> Instance:
    """The order's jobs and workers on the shop's machines, in its unit and from its start."""
    clock = shop.clock or Clock()
    if not isinstance(order, Instance):
        given = mapping_of(**reading)
        terms = shop.mapping or {}
        answers = {"time": "piece"} if terms.get("per_piece") else {}
        answers = {**terms.get("answer", {}), **answers, **given.answer}
        given = replace(given, joins=shop, answer=answers)
        order = read(order, _with_clock(order, clock, given))
        if order.clock and order.clock.unit and not (clock.unit or given.unit):
            raise InputError(
                f"the order's times are in {order.clock.unit}, but the plan's have no unit; "
                "give that with --unit s|min|h|d"
            )
    elif reading:
        raise InputError("reading is for an order's file, not for an Instance")
    return _on_machines(_on_clock(order, clock), shop)


def with_new_changeovers(shop: Instance, order: Instance) -> list[Machine]:
    """The shop's machines, with the order's times from and to families that their tables lack."""

    def extended(machine: Machine) -> Machine:
        if (theirs := order._machines_by_id.get(machine.id)) is None or not theirs.changeover:
            return machine
        known = in_use.union(families_of(machine))
        table = {origin: dict(row) for origin, row in machine.changeover.items()}
        for origin, row in theirs.changeover.items():
            for target in (target for target in row if not {origin, target} <= known):
                table.setdefault(origin, {})[target] = row[target]
        return replace(machine, changeover=table)

    in_use = {operation.family for job in shop.jobs for operation in job.operations}
    return [*map(extended, shop.machines)]


def _with_clock(path: str | PathLike[str], clock: Clock, given: TableMapping) -> TableMapping:
    """The mapping, which lends the file what its own clock lacks."""
    whole = given._but(start=given.start or clock.start, unit=given.unit or clock.unit)
    # Its dates may need the start, and then it has none of its own.
    for trial in (given, given._but(start=whole.start)) if whole != given else ():
        with suppress(InputError), _unlogged():
            own = read(path, trial).clock or Clock()
            return given._but(start=own.start or whole.start, unit=own.unit or whole.unit)
    return whole


@contextmanager
def _unlogged() -> Iterator[None]:
    """The warnings of a trial are not those of the reading that counts."""
    logger = logging.getLogger("pymoo_ipps.formats")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _on_machines(order: Instance, shop: Instance) -> Instance:
    """Where the shop has "Lathe 1" and "Lathe 2", an operation on "Lathe" may use either."""
    own = {machine.id for machine in order.machines}
    copies = copies_among(shop.machines)
    copies = {name: ids for name, ids in copies.items() if name in own and own.isdisjoint(ids)}
    if not copies:
        return order
    machines = [replace(m, id=name) for m in order.machines for name in copies.get(m.id, [m.id])]
    return replace(order, machines=machines, jobs=on_copies(order.jobs, copies), transport=0)


def _on_clock(order: Instance, clock: Clock) -> Instance:
    own = order.clock or Clock()
    unit, target = own.unit or clock.unit, clock.unit or own.unit
    zero = date_at(Clock(own.start, "s"), 0)
    dated = any(job.release or (job.due, job.deadline) != (None, None) for job in order.jobs)
    if zero and dated and origin_of(clock) is None and own != clock:
        raise InputError(
            "the order's dates need a plan with a clock; "
            "give it one with --start DATE and --unit s|min|h|d"
        )
    shift = instant(zero, clock) if zero and origin_of(clock) else 0
    if unit == target and not shift:
        return order

    def length(time: float) -> float:
        return converted(time, unit, target) if unit and target else time

    def moment(time: Any) -> Any:
        return None if time is None else max(0, tidy(length(time) + shift))

    def timed(operation: Operation) -> Operation:
        options = [
            replace(o, time=length(o.time), setup=length(o.setup)) for o in operation.options
        ]
        return replace(operation, options=options)

    def staffed(worker: Worker) -> Worker:
        available = worker.available and moment(worker.available)
        return replace(worker, available=available, downtime=moments(worker.downtime))

    def set_up(machine: Machine) -> Machine:
        table = {a: {b: length(t) for b, t in row.items()} for a, row in machine.changeover.items()}
        return replace(machine, changeover=table)

    def moved(job: Job) -> Job:
        operations = [*map(timed, job.operations)]
        # Without a release of its own, a job can begin as soon as it arrives.
        due = None if job.due is None else tidy(length(job.due) + shift)
        times = {"release": job.release and moment(job.release), "deadline": moment(job.deadline)}
        return replace(job, operations=operations, due=due, **times)

    def moments(spans: Any) -> list[tuple[float, float]]:
        return [(moment(begin), end) for begin, until in spans if (end := moment(until))]

    def turned(calendar: Calendar) -> Calendar:
        """Its periods begin at the plan's time 0, so a shift may fall into two."""
        period = length(calendar.period)
        spans = [
            (max(0, tidy(length(begin) + turn)), min(period, tidy(length(end) + turn)))
            for turn in (shift % period - period, shift % period)
            for begin, end in calendar.open
        ]
        shifts = [(begin, end) for begin, end in spans if begin < end]
        dates = moments(calendar.closed), moments(calendar.extra)
        return Calendar(calendar.id, period, shifts, *dates)

    workers, machines = [*map(staffed, order.workers)], [*map(set_up, order.machines)]
    parts: Any = {"jobs": [*map(moved, order.jobs)], "calendars": [*map(turned, order.calendars)]}
    return replace(order, machines=machines, workers=workers, clock=clock, **parts)
