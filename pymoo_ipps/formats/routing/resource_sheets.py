"""The sheets of machines, workers, tools and calendars."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.faults import within
from pymoo_ipps.formats.routing import fields
from pymoo_ipps.formats.routing.machine_list import MachineList, copies_among
from pymoo_ipps.formats.routing.reading import Reading, flag
from pymoo_ipps.formats.routing.table import Facts, Table
from pymoo_ipps.formats.routing.windows import WINDOWS, windows
from pymoo_ipps.shop import Calendar, Machine, Tool, Worker, limits
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.rules.calendars import calendar_faults

_UNLIMITED = re.compile(r"unlimited|inf(init[ye])?|∞|unbegrenzt|ilimitad[ao]|illimitée?|无限", re.I)


def read_machines(sheet: Sheet, reading: Reading, calendars: Collection[str]) -> MachineList:
    """The machines. One may take several rows, for several downtimes."""
    table = Table(sheet, fields.MACHINES, reading)
    found = _gathered(table, "machine", fields.MACHINE_FIELDS)
    within(len(found), limits.MAX_MACHINES, "machines")
    for row in table.rows:
        if (name := table.value(row, "calendar")) is not None and name not in calendars:
            hint = suggestion(name, calendars) or "; the sheet 'calendars' must list it"
            table.fault(row.number, "calendar", f"unknown calendar {name!r}{hint}")
    for name, row in table.rows_by("machine") if "capacity" in table.index else ():
        column = table.index["capacity"]
        if _UNLIMITED.fullmatch(text := str(row.cells.get(column, 1))):
            found[name][1]["unlimited"] = True
        elif text not in ("1", "-"):
            advice = f"if it counts identical ones, give {flag('count', table.headings[column])}"
            table.warn(column, "numbers", f"is read only where it says 'unlimited'; {advice}")
    for name, row in table.rows_by("machine") if "count" in table.index else ():
        if _UNLIMITED.fullmatch(str(table.cell(row, "count"))):
            found[name][1]["unlimited"] = True
    return MachineList([Machine(name, **values) for name, (_, values) in found.items()], table)


def with_downtime(sheet: Sheet, reading: Reading, machines: Sequence[Machine]) -> list[Machine]:
    """Add the downtimes of a sheet of their own. One of identical machines is named "Lathe 2"."""
    table = Table(sheet, fields.DOWNTIMES, reading)
    added: dict[str, list[Any]] = {machine.id: [] for machine in machines}
    meant = copies_among(machines) | {name: [name] for name in added}
    for name, (row, values) in _gathered(table, "machine", ()).items():
        if name not in meant:
            table.fault(row, "machine", f"unknown machine {name!r}{suggestion(name, meant)}")
        for machine in meant.get(name, ()):
            added[machine] += values["downtime"]
    return [replace(one, downtime=[*one.downtime, *added[one.id]]) for one in machines]


def read_workers(sheet: Sheet, reading: Reading) -> list[Worker]:
    """The workers, whose rows are like those of machines."""
    found = _gathered(Table(sheet, fields.WORKERS, reading), "worker", fields.WORKER_FIELDS)
    return [Worker(name, **values) for name, (_, values) in found.items()]


def read_calendars(sheet: Sheet, reading: Reading) -> list[Calendar]:
    """The calendars, with a row for each shift, closed time and overtime, in any order."""
    table, calendars = Table(sheet, fields.CALENDARS, reading), []
    for name, (row, values) in _gathered(table, "calendar", fields.CALENDAR_FIELDS).items():
        period = values.get("period", 0)
        spans = (sorted(values[field]) for field in ("open", "closed", "extra"))
        calendars.append(Calendar(name, period, *spans))
        if "period" not in values:
            cause = f"calendar {name!r} needs the time after which its shifts repeat"
            table.fault(row, "period", cause)
            continue
        for fault in calendar_faults(calendars[-1]):
            table.fault(row, "calendar", fault)
    return calendars


def read_tools(sheet: Sheet, reading: Reading) -> list[Tool]:
    """The tools that have limits."""
    table = Table(sheet, fields.TOOLS, reading)
    facts: dict[str, Facts] = {}
    for row in table.rows:
        if name := table.value(row, "tool", required=True):
            facts.setdefault(name, Facts(f"tool {name!r}")).take(table, row, fields.TOOL_FIELDS)
    return [Tool(name, **own.values) for name, own in facts.items()]


def _gathered(
    table: Table, noun: str, names: Iterable[str]
) -> Mapping[str, tuple[int, dict[str, Any]]]:
    """For each id, its first row, and the values and windows of all its rows."""
    found: dict[str, tuple[int, Facts]] = {}
    for name, row in table.rows_by(noun):
        _, own = found.setdefault(name, (row.number, Facts(f"{noun} {name!r}")))
        own.take(table, row, names)
        for field in (field for field in WINDOWS if field in table.kinds):
            own.values.setdefault(field, []).extend(windows(table, row, field))
    return {name: (row, own.values) for name, (row, own) in found.items()}


READERS: dict[str, Callable[[Sheet, Reading], list[Any]]] = {
    "tools": read_tools,
    "workers": read_workers,
    "calendars": read_calendars,
}
