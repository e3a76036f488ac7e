"""The sheets of machines, workers, tools and calendars."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.file_limits import MAX_CELLS
from pymoo_ipps.formats.routing import fields
from pymoo_ipps.formats.routing.machine_list import copies_among
from pymoo_ipps.formats.routing.states import state_of
from pymoo_ipps.formats.routing.table import Facts, Table
from pymoo_ipps.formats.routing.windows import WINDOWS, Window, windows
from pymoo_ipps.shop import Calendar, Machine, Tool, Worker, limits
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.rules.calendars import calendar_faults

UNLIMITED = re.compile(r"unlimited|inf(init[ye])?|∞|unbegrenzt|ilimitad[ao]|illimitée?|无限", re.I)


def read_machines(table: Table, calendars: Collection[str]) -> list[Machine]:
    """The machines. One may take several rows, for several downtimes."""
    found = _resources(table, "machine", fields.MACHINE_FIELDS, calendars)
    within(len(found), limits.MAX_MACHINES, "machines")
    for name, row in table.rows_by("machine"):
        if any(UNLIMITED.fullmatch(str(table.cell(row, field))) for field in ("capacity", "count")):
            found[name]["unlimited"] = True
    return [Machine(name, **values) for name, values in found.items()]


def read_workers(table: Table, calendars: Collection[str]) -> list[Worker]:
    """The workers, whose rows are like those of machines."""
    found = _resources(table, "worker", fields.WORKER_FIELDS, calendars)
    return [Worker(name, **values) for name, values in found.items()]


def _resources(
    table: Table, noun: str, names: Iterable[str], calendars: Collection[str]
) -> dict[str, Any]:
    gathered = _gathered(table, noun, (*names, "available until"), ["downtime"])
    found = {name: values for name, (_, values) in gathered.items()}
    for name, row in table.rows_by(noun):
        if (own := table.value(row, "calendar")) is not None and own not in calendars:
            hint = suggestion(own, calendars) or "; the sheet 'calendars' must list it"
            table.fault(row.number, "calendar", f"unknown calendar {own!r}{hint}")
        if state_of(table, row) != "open":
            found[name]["available until"] = 0
    for values in found.values():
        if (until := values.pop("available until", None)) is not None:
            values["downtime"].append((until, limits.FOREVER))
    return found


def with_downtime(table: Table, shop: dict[str, Any], workers: Collection[str]) -> dict[str, Any]:
    """Add the downtimes of a sheet of their own. One of identical machines is named "Lathe 2"."""
    table.keep([row for row in table.rows if state_of(table, row) == "open"])
    machines = {machine.id: [*machine.downtime] for machine in shop["machines"]}
    meant = copies_among(shop["machines"]) | {name: [name] for name in machines}
    away: dict[str, list[Any]] = {}
    name, size, nouns = None, 0, [noun for noun in ("machine", "worker") if noun in table.index]
    for row in table.rows:
        named = [(noun, one) for noun in nouns if (one := table.value(row, noun))]
        noun, name = named[0] if named else (nouns[0], name or table.value(row, nouns[0], True))
        spans = [*windows(table, row, "downtime")]
        if name in meant and noun == "machine":
            within(size := size + len(spans) * len(meant[name]), MAX_CELLS // 10, "downtimes")
            for machine in meant[name]:
                machines[machine] += spans
        elif name and (name in workers or noun == "worker"):
            away.setdefault(name, []).extend(spans)
        elif name:
            table.fault(row.number, noun, f"unknown machine {name!r}{suggestion(name, meant)}")
    made = [replace(one, downtime=machines[one.id]) for one in shop["machines"]]
    return shop | {"machines": made, "workers": with_absences(shop["workers"], away)}


def with_absences(workers: Iterable[Worker], away: Mapping[str, list[Window]]) -> list[Worker]:
    """The workers, and any others who are away at some time."""
    known = {one.id: one for one in workers}
    every = [*known.values(), *(Worker(name) for name in away if name not in known)]
    return [replace(one, downtime=[*one.downtime, *away.get(one.id, ())]) for one in every]


def read_calendars(table: Table) -> list[Calendar]:
    """The calendars, with a row for each shift, closed time and overtime, in any order."""
    calendars, lists = [], [name for name in WINDOWS if name != "downtime"]
    for name, (row, values) in _gathered(table, "calendar", fields.CALENDAR_FIELDS, lists).items():
        period = values.get("period", 0)
        spans = (sorted(values[field]) for field in lists)
        calendars.append(Calendar(name, period, *spans))
        if "period" not in values:
            cause = f"calendar {name!r} needs the time after which its shifts repeat"
            table.fault(row, "period", cause)
            continue
        for fault in calendar_faults(calendars[-1]):
            table.fault(row, "calendar", fault)
    return calendars


def read_tools(table: Table) -> list[Tool]:
    """The tools that have limits."""
    facts: dict[str, Facts] = {}
    for row in table.rows:
        if name := table.value(row, "tool", required=True):
            facts.setdefault(name, Facts(f"tool {name!r}")).take(table, row, fields.TOOL_FIELDS)
    return [Tool(name, **own.values) for name, own in facts.items()]


def _gathered(
    table: Table, noun: str, names: Iterable[str], lists: Iterable[str]
) -> Mapping[str, tuple[int, dict[str, Any]]]:
    """For each id, its first row, and the values and windows of all its rows."""
    found: dict[str, tuple[int, Facts]] = {}
    for name, row in table.rows_by(noun):
        _, own = found.setdefault(name, (row.number, Facts(f"{noun} {name!r}")))
        own.take(table, row, names)
        for field in lists:
            own.values.setdefault(field, []).extend(windows(table, row, field))
    return {name: (row, own.values) for name, (row, own) in found.items()}
