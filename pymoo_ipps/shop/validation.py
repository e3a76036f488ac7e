"""Find every fault of a shop, each named with its place."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.shop.clock import clock_faults
from pymoo_ipps.shop.errors import InputError, is_id, label_faults, number_faults, unknown_faults
from pymoo_ipps.shop.limits import MAX_MACHINES, MAX_NUMBER, MAX_OPERATIONS, MAX_OPTIONS
from pymoo_ipps.shop.network import cheapest_routes, in_precedence_order
from pymoo_ipps.shop.parts import Calendar, Job, Machine, Operation, Option, ShopData, Tool, Worker
from pymoo_ipps.shop.rules import RULES, calendars


def find_faults(shop: ShopData) -> list[str]:
    """Every fault of the shop. Those of its outline come alone, since the rest builds on it."""
    checks = _outline_faults, _size_faults, _content_faults, calendars.pair_faults
    return next((faults for check in checks if (faults := list(check(shop)))), [])


def _part_faults(place: str, parts: Sequence[Any], kind: type) -> Iterator[str]:
    noun = kind.__name__.lower()
    for number, part in enumerate(parts, 1):
        if not isinstance(part, kind):
            yield f"{place}{noun} {number} must be of type {kind.__name__}, not {brief(part)}"
        elif kind is not Option and not is_id(name := getattr(part, "id", None)):
            yield f"{place}{noun} {number}: the id must be non-empty text, not {brief(name)}"


def _outline_faults(shop: ShopData) -> Iterator[str]:
    yield from _part_faults("", shop.machines, Machine)
    yield from _part_faults("", shop.tools, Tool)
    yield from _part_faults("", shop.workers, Worker)
    yield from _part_faults("", shop.calendars, Calendar)
    yield from _part_faults("", shop.jobs, Job)
    for job in (job for job in shop.jobs if isinstance(job, Job)):
        yield from _part_faults(f"job {job.id!r}, ", job.operations, Operation)
        for operation in (op for op in job.operations if isinstance(op, Operation)):
            place = f"job {job.id!r}, operation {operation.id!r}, "
            yield from _part_faults(place, operation.options, Option)


def _size_faults(shop: ShopData) -> Iterator[str]:
    operations = [operation for job in shop.jobs for operation in job.operations]
    sizes = [
        ("machines", len(shop.machines), MAX_MACHINES),
        ("operations", len(operations), MAX_OPERATIONS),
        ("options", sum(len(op.options) for op in operations), MAX_OPTIONS),
    ]
    for noun, size, limit in sizes:
        if size > limit:
            yield f"the shop has {size:,} {noun}; the limit is {limit:,}"


def _content_faults(shop: ShopData) -> Iterator[str]:
    machines = dict.fromkeys(machine.id for machine in shop.machines)
    for field in ("name", "source"):
        if not isinstance(getattr(shop, field), str):
            yield f"{field} must be text, not {brief(getattr(shop, field))}"
    for field in ("machines", "jobs"):
        if not getattr(shop, field):
            yield f"the shop has no {field}"
    for field in ("machines", "tools", "workers", "calendars", "jobs"):
        yield from _repeat_faults(f"{field[:-1]} id", (part.id for part in getattr(shop, field)))
    yield from clock_faults(shop.clock)
    for machine in shop.machines:
        for field in ("power", "idle_power"):
            yield from number_faults(f"machine {machine.id!r}: {field}", getattr(machine, field))
    for rule in RULES:
        yield from rule.faults(shop)
    for job in shop.jobs:
        yield from _job_faults(job, machines)


def _repeat_faults(place: str, ids: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(ids).items():
        if count > 1:
            yield f"{place} {name!r} is given {count} times (a duplicate)"


def _job_faults(job: Job, machines: Collection[str]) -> Iterator[str]:
    place = f"job {job.id!r}"
    yield from number_faults(f"{place}: release", job.release)
    yield from number_faults(f"{place}: weight", job.weight)
    if job.due is not None:
        yield from number_faults(f"{place}: due", job.due, least=-MAX_NUMBER)
    yield from label_faults(f"{place}: item", job.item)
    if job.quantity is not None:
        yield from number_faults(f"{place}: quantity", job.quantity)
    for operation in job.operations:
        if operation.description is not None:
            where = f"{place}, operation {operation.id!r}: description"
            yield from label_faults(where, operation.description)
        yield from _option_faults(f"{place}, operation {operation.id!r}", operation, machines)
    if faults := list(_reference_faults(place, job)):
        yield from faults
        return
    try:
        in_precedence_order(job)
    except InputError as error:
        yield f"{place}: {error}"
    try:
        if cheapest_routes(job, lambda operation: 1)[None] == 0:
            yield f"{place}: its choices allow an empty route, with no operation at all"
    except InputError as error:
        yield f"{place}: {error}"


def _reference_faults(place: str, job: Job) -> Iterator[str]:
    known = dict.fromkeys(operation.id for operation in job.operations)
    if not known:
        yield f"{place} has no operations"
    yield from _repeat_faults(f"{place}: operation id", (op.id for op in job.operations))
    for operation in job.operations:
        for name in operation.after:
            where = f"{place}, operation {operation.id!r}, after"
            yield from unknown_faults(where, "operation", name, known)
    for number, choice in enumerate(job.choices, 1):
        where = f"{place}, choice {number}"
        members = [name for branch in choice for name in branch]
        if not choice:
            yield f"{where} has no branches"
        for name in members:
            yield from unknown_faults(where, "operation", name, known)
        names = (name for name in members if isinstance(name, str))
        yield from _repeat_faults(f"{where}: its branches overlap; operation", names)


def _option_faults(place: str, operation: Operation, machines: Collection[str]) -> Iterator[str]:
    if not operation.options:
        yield f"{place} has no options"
    firsts: dict[tuple[Any, ...], Option] = {}
    for number, option in enumerate(operation.options, 1):
        if not _is_simple(option, machines):
            faults = list(_field_faults(f"{place}, option {number}", option, machines))
            yield from faults
            if faults:
                continue
        # A schedule records nothing else, so it could not tell two such options apart.
        key = (option.machine, option.tool, option.tad, option.worker, option.time)
        if (first := firsts.setdefault(key, option)) is not option and first != option:
            fields = (
                f for f in ("cost", "setup", "power") if getattr(first, f) != getattr(option, f)
            )
            differs = f"differs from an earlier option in its {' and '.join(fields)} alone"
            yield f"{place}, option {number} {differs}"


def _is_simple(option: Option, machines: Collection[str]) -> bool:
    """Whether it is just a known machine and a whole time, as the bulk of a large shop is."""
    return (
        type(option.machine) is str
        and option.machine in machines
        and type(option.time) is type(option.cost) is type(option.setup) is int
        and 0 == option.cost == option.setup <= option.time <= MAX_NUMBER
        and option.tool is option.tad is option.worker is option.power is None
    )


def _field_faults(place: str, option: Option, machines: Collection[str]) -> Iterator[str]:
    yield from unknown_faults(place, "machine", option.machine, machines)
    yield from number_faults(f"{place}: time", option.time)
    for field, number in (("cost", option.cost), ("setup", option.setup)):
        if type(number) is not int or number:
            yield from number_faults(f"{place}: {field}", number)
    if option.power is not None:
        yield from number_faults(f"{place}: power", option.power)
    for field, label in (("tool", option.tool), ("tad", option.tad), ("worker", option.worker)):
        if label is not None:
            yield from label_faults(f"{place}: {field}", label)
