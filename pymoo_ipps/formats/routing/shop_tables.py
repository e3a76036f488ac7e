"""The second step: read sheets into a shop, as their mapping says. No heading is interpreted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pymoo_ipps.formats.cells import Sheet, letters
from pymoo_ipps.formats.routing import from_to_sheets, shop_sheets
from pymoo_ipps.formats.routing.allowances import with_waits
from pymoo_ipps.formats.routing.fields import FROM_TO, JOINED
from pymoo_ipps.formats.routing.jobs import build_jobs, cut_at_releases
from pymoo_ipps.formats.routing.machine_list import MachineList
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.orders import take_orders
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.resource_sheets import (
    read_calendars,
    read_machines,
    read_tools,
    read_workers,
    with_downtime,
)
from pymoo_ipps.formats.routing.routing_table import RoutingTable
from pymoo_ipps.formats.routing.shifts import Shifts
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.formats.routing.unfolding import turned
from pymoo_ipps.shop import InputError


class ColumnUse(NamedTuple):
    """How one column of a table was read."""

    sheet: str
    heading: str
    use: str


def shop_fields(sheets: Sequence[Sheet], reading: Reading) -> dict[str, Any]:
    """The keywords of an `Instance`. Faults and questions are noted in ``reading``."""
    by_role: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        own = reading.mapping.sheets[sheet.title]
        by_role[own.role].append(turned(sheet, own.header) if own.turned else sheet)
    for role in ("routing", "settings", "machines", "workers", "changeovers", *FROM_TO):
        if len(by_role[role]) > 1 or (role == "routing" and not by_role[role]):
            raise InputError(f"one sheet must have the role {role}, not {len(by_role[role])}")

    def tables(*roles: str) -> list[Table]:
        return [Table(sheet, reading) for role in roles for sheet in by_role[role]]

    settings = shop_sheets.Settings(next(iter(by_role["settings"]), Sheet("", [])), reading)
    table = RoutingTable(by_role["routing"][0], reading, tables(*JOINED))
    shop = settings.values()
    shop["tools"] = [tool for own in tables("tools") for tool in read_tools(own)]
    shop["calendars"] = [one for own in tables("calendars") for one in read_calendars(own)]
    shifts, machines = _resources(shop, reading, tables)
    routing = Routing(table, machines, [worker.id for worker in shop["workers"]])
    shop = shifts.applied(shop | {"machines": machines.in_order()})
    _settle_calendars(shop, routing, [*by_role["shifts"], *by_role["calendars"]])
    if orders := tables("orders"):
        take_orders(orders, routing)
    shop["jobs"] = build_jobs(routing, orders)
    for own_table in tables("choices"):
        shop["jobs"] = shop_sheets.with_choices(own_table, shop["jobs"])
    for sheet in by_role["changeovers"]:
        shop = from_to_sheets.with_changeovers(sheet, reading, shop, routing.families)
    for name, noun in FROM_TO.items():
        for sheet in by_role[name]:
            known = dict.fromkeys(part.id for part in shop[f"{noun}s"])
            if shop.get(name):
                reading.faults.add(f"{name} is both a setting and a sheet; keep one of them")
            shop[name] = from_to_sheets.read_from_to(sheet, reading, noun, known)
    shop = machines.multiplied(shop)
    for own_table in tables("downtime"):
        shop = with_downtime(own_table, shop, routing.workers)
    reading.faults.raise_any()
    shop = with_waits(shop, table, {name: job.steps.values() for name, job in routing.jobs.items()})
    return shop | {"jobs": [*cut_at_releases(shop["jobs"], routing)], "clock": reading.clock}


def _resources(shop: dict[str, Any], reading: Reading, tables: Any) -> tuple[Shifts, MachineList]:
    """Read the hours, the workers and the machines, whose names the routing then has to match."""
    shifts, listing = Shifts(reading), {noun: tables(f"{noun}s") for noun in ("machine", "worker")}
    for noun, table in [(kind, one) for kind in listing for one in listing[kind]]:
        names = [*table.rows_by(noun)]  # their spelling here is the one that counts
        if names and table.has("from", "open", "monday"):
            shifts.read_week(table, noun)
    for table in tables("shifts"):
        shifts.read_week(table)
    for table in tables("holidays"):
        shifts.read_holidays(table)
    calendars = dict.fromkeys([*(one.id for one in shop["calendars"]), *shifts.names])
    shop["workers"] = [one for own in listing["worker"] for one in read_workers(own, calendars)]
    listed = [one for own in listing["machine"] for one in read_machines(own, calendars)]
    others = reading.mapping.joins.machines if reading.mapping.joins else ()
    return shifts, MachineList(listed, next(iter(listing["machine"]), None), others)


def _settle_calendars(shop: dict[str, Any], routing: Routing, sheets: Sequence[Sheet]) -> None:
    """Ask of calendars that nobody keeps, and of times in days on machines that keep one."""
    reading = routing.table.reading
    is_used = reading.faults or any(one.calendar for one in (*shop["machines"], *shop["workers"]))
    for sheet in sheets if shop["calendars"] and not (is_used or reading.is_literal) else ():
        doubt = "no machine or worker keeps one of its calendars; name them in a column 'calendar'"
        reading.questions.ask_of_sheet(sheet.title, doubt, "none does")
    for k, machine in enumerate(shop["machines"]):
        if machine.calendar and (row := routing.in_days.get(machine.id)) and reading.unit:
            doubt = f"the time is in days, and {machine.id!r} works in shifts"
            if routing.table.choose("days", row, "time", doubt) == "around-the-clock":
                shop["machines"][k] = replace(machine, calendar=None)


def uses_of(reading: Reading) -> Iterator[ColumnUse]:
    """How each column was read, and which sheets were not."""
    grids = {grid.sheet.title: grid for grid in reading.grids}
    for title, own in reading.mapping.sheets.items():
        if not isinstance(table := grids.get(title), Table):
            yield ColumnUse(title, "all", "not read" if own.role == "none" else own.role)
            continue
        for column in sorted({*table.header.cells, *table.index.values()} & {*range(200)}):
            fields = [name for name, at in table.index.items() if at == column and name != "link"]
            fields += [own.layout] * (column in table.across)
            words = [" and ".join(fields), str(table.measures[column]), *table.remarks[column]]
            heading = str(table.header.cells.get(column, letters(column)))[:60]
            yield ColumnUse(title, heading, ", ".join(filter(None, words)) or "not read")
