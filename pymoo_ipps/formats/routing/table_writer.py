"""A shop as a routing table, and as the further sheets of a workbook."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from pymoo_ipps.formats.cells import THOUSAND_OR_FRACTION
from pymoo_ipps.formats.routing import fields as held
from pymoo_ipps.formats.routing.columns import TIMES
from pymoo_ipps.formats.routing.name_lists import parts_of
from pymoo_ipps.formats.routing.routing_table import NO_TIME, step_number
from pymoo_ipps.formats.spreadsheet import csv_bytes, workbook_bytes
from pymoo_ipps.shop import Instance, Job, Machine, Option, Worker

# Even where they say nothing, these are there to be filled in.
_ALWAYS = {"machine", "worker", "available", "magazine", "down from", "down to"}
_LABELS, _LOT = ("item", "quantity", "operation description"), "total time"
_DEFAULTS = {field.name: field.default for field in (*fields(Job), *fields(Option))}
_UNSET = {field.name: field.default for field in fields(Machine)} | {"unlimited": "no"}


def write_csv(instance: Instance, delimiter: str = ",") -> bytes:
    """The content of the shop's CSV file."""
    with_plans = {job.id for job in instance.jobs if _has_plans(job)}
    header, *rows = _routing(instance, with_plans, NO_TIME)
    if unit := instance.clock and instance.clock.unit:
        kinds = held.ROUTING.kinds | {_LOT: "time"}
        header = [f"{name} ({unit})" if kinds.get(name) in TIMES else name for name in header]
    ids = {machine.id for machine in instance.machines}
    # Under "machine", "L1, L2" would be a choice.
    if any(parts_of(name, ids) != [name] or re.search("[+&]| and ", name) for name in ids):
        header = ["one machine" if name == "machine" else name for name in header]
    return csv_bytes(header, ([*map(_beyond_doubt, row)] for row in rows), delimiter)


def _beyond_doubt(value: object) -> object:
    """1.125 as 1.1250, which nobody takes for a thousand."""
    is_doubtful = not isinstance(value, str) and THOUSAND_OR_FRACTION.fullmatch(str(value))
    return f"{value}0" if is_doubtful else value


def write_workbook(instance: Instance) -> bytes:
    """The content of the shop's workbook. It has no sheet that would be empty."""
    with_plans = {job.id for job in instance.jobs if _has_plans_in_order(job)}
    tables: dict[str, list[Any]] = {
        "routing": _routing(instance, with_plans),
        "machines": _resources("machine", instance.machines, held.MACHINE_FIELDS),
        "workers": _resources("worker", instance.workers, held.WORKER_FIELDS),
        "calendars": [("calendar", "period", "open from", "open to", "closed from", "closed to")],
        "changeovers": [tuple(held.CHANGEOVERS.kinds)],
        "tools": [("tool", *held.TOOL_FIELDS)],
        "choices": [held.CHOICES.required],
        "settings": [("setting", "value")],
    }
    for calendar in instance.calendars:
        own = (calendar.id, calendar.period)
        tables["calendars"] += [(*own, *window) for window in calendar.open]
        tables["calendars"] += [(*own, None, None, *window) for window in calendar.closed]
        tables["calendars"] += [(*own, *[None] * 4, *window) for window in calendar.extra]
    if any(calendar.extra for calendar in instance.calendars):
        tables["calendars"][0] += ("extra from", "extra to")
    for machine in instance.machines:
        for origin, row in machine.changeover.items():
            tables["changeovers"] += [(machine.id, origin, *entry) for entry in row.items()]
    tables["tools"] += [(tool.id, *_values(tool, held.TOOL_FIELDS)) for tool in instance.tools]
    for job in (job for job in instance.jobs if job.id not in with_plans):
        for number, choice in enumerate(job.choices, 1):
            for branch, members in enumerate(choice, 1):
                place = (job.id, number, branch)
                tables["choices"] += [(*place, name) for name in members] or [place]
    for name in held.SHOP_FIELDS:
        if isinstance(value := getattr(instance, name), Mapping):
            parts = getattr(instance, f"{held.FROM_TO[name]}s")
            tables[name] = _matrix(value, [part.id for part in parts])
        elif value != "":
            tables["settings"].append((name, value))
    for name in held.CLOCK_FIELDS:
        if (value := getattr(instance.clock, name, None)) is not None:
            tables["settings"].append((name, value))
    return workbook_bytes({title: rows for title, rows in tables.items() if len(rows) > 1})


def _values(part: object, names: Iterable[str]) -> list[object]:
    values = (getattr(part, held.FIELD_OF.get(name, name)) for name in names)
    return [("no", "yes")[value] if isinstance(value, bool) else value for value in values]


def _resources(
    noun: str, parts: Iterable[Machine | Worker], names: Collection[str]
) -> list[Sequence[Any]]:
    """The header, and a row for each part or for each of its downtimes."""
    rows: list[Sequence[object]] = [(noun, *names, "down from", "down to")]
    for part in parts:
        windows: Sequence[Sequence[object]] = part.downtime or [(None, None)]
        rows += [(part.id, *_values(part, names), *window) for window in windows]
    return _columns_with(rows, lambda name, cells: name in _ALWAYS or cells != {_UNSET[name]})


def _columns_with(
    rows: list[Sequence[object]], is_needed: Callable[[Any, set[object]], bool]
) -> list[Sequence[Any]]:
    columns = zip(*rows, strict=True)
    return list(zip(*(one for one in columns if is_needed(one[0], set(one[1:]))), strict=True))


def _listed(ids: Sequence[str]) -> str | None:
    return ("\n" if any(";" in name for name in ids) else "; ").join(ids) or None


def _has_plans(job: Job) -> bool:
    """Whether the job's choices are just a list of whole plans."""
    return len(job.choices) == 1 and len(job.choices[0]) > 1 and all(job.choices[0])


def _has_plans_in_order(job: Job) -> bool:
    """Whether the column ``plan`` gives the job's choice back, down to the order of its lists."""
    row = {operation.id: index for index, operation in enumerate(job.operations)}
    plans = [[row[name] for name in branch] for choice in job.choices for branch in choice]
    return _has_plans(job) and plans == sorted(map(sorted, plans))


def _is_chain(job: Job) -> bool:
    """Whether the rows' order says all: no number goes against it, and no machine comes twice."""
    numbers = [n for operation in job.operations if (n := step_number(operation.id)) is not None]
    machines = ([option.machine for option in operation.options] for operation in job.operations)
    if numbers != sorted(numbers) or any(len({*own}) < len(own) for own in machines):
        return False
    expected = [(), *((operation.id,) for operation in job.operations[:-1])]
    return [operation.after for operation in job.operations] == expected


def _routing(
    instance: Instance, with_plans: Collection[str], zero: object = 0
) -> list[Sequence[Any]]:
    """The header and a row for each option. Columns that say nothing are left out.

    The jobs named in ``with_plans`` have their one choice in the column ``plan``.
    """
    rows: list[Sequence[object]] = [(*held.WRITTEN, *_LABELS)]
    for job in instance.jobs:
        branches = job.choices[0] if job.id in with_plans else ()
        plan = {name: number for number, branch in enumerate(branches, 1) for name in branch}
        of_job = [*_values(job, held.JOB_FIELDS), _listed(job.after)]
        for operation in job.operations:
            step = [job.id, plan.get(operation.id), operation.id, _listed(operation.after)]
            start = [*step, *_values(operation, held.OPERATION_FIELDS)]
            end = [*of_job, job.item, job.quantity, operation.description]
            for option in operation.options:
                own = {name: getattr(option, name) for name in held.OPTION_FIELDS}
                rows.append([*start, *(own | {"time": option.time or zero}).values(), *end])
    needs_after = bool(with_plans) or not all(map(_is_chain, instance.jobs))
    header, *kept = _columns_with(
        rows, lambda name, cells: needs_after if name == "after" else cells != {_DEFAULTS.get(name)}
    )
    return [[_LOT if name == "time" and "quantity" in header else name for name in header], *kept]


def _matrix(table: Mapping[str, Mapping[str, float]], ids: list[str]) -> list[Sequence[object]]:
    named = {target for row in table.values() for target in row}
    targets = [name for name in ids if name in named]
    origins = [name for name in ids if table.get(name)]
    return [["from \\ to", *targets], *([o, *map(table[o].get, targets)] for o in origins)]
