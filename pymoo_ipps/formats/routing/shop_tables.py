"""A shop from its tables: the routing, and the sheets that add to it."""

from collections.abc import Iterator
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.read_options import ReadOptions
from pymoo_ipps.formats.routing import from_to_sheets, resource_sheets, shop_sheets
from pymoo_ipps.formats.routing.allowances import with_waits
from pymoo_ipps.formats.routing.column_review import review
from pymoo_ipps.formats.routing.fields import FROM_TO
from pymoo_ipps.formats.routing.jobs import build_jobs
from pymoo_ipps.formats.routing.machine_list import MachineList
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.orders import read_orders
from pymoo_ipps.formats.routing.reading import Reading, flag
from pymoo_ipps.formats.routing.routing_table import RoutingTable
from pymoo_ipps.formats.routing.sheet_roles import by_role, routing_sheet
from pymoo_ipps.formats.routing.shifts import Shifts, split_off_shifts
from pymoo_ipps.formats.source import Source
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion


def read_shop(source: Source, sheets: list[Sheet], orders: Sheet | None) -> Instance:
    """Read a shop.

    A table that is complete under sure names is not refused for a column or a sheet that is only
    guessed at: that is left out, with a warning.
    """
    reading = Reading(source.options)
    try:
        shop = _shop(source, sheets, orders, reading)
    except InputError as error:
        shop, reading = _without_guesses(source, sheets, reading, error)
    source.notes.extend(reading.notes)
    source.uses.extend(reading.uses)
    return shop


def _without_guesses(
    source: Source, sheets: list[Sheet], failed: Reading, error: InputError
) -> tuple[Instance, Reading]:
    columns = [place for place in failed.guesses if place in failed.blamed]
    whole = [place for place in failed.guesses if place[1] is None]
    may_retry = failed.may_leave_out and source.options == ReadOptions()
    for places in (columns, whole and columns + whole) if may_retry else ():
        try:
            if places:
                reading = Reading(source.options, places)
                shop = _shop(source, sheets, None, reading)
                names = "; ".join(failed.guesses[place] for place in places)
                reading.notes.insert(
                    0,
                    f"not read, and so no part of the plan: {names}. The cause: {error.faults[0]}",
                )
                return shop, reading
        except InputError:
            continue
    raise error


def _shop(source: Source, sheets: list[Sheet], orders: Sheet | None, reading: Reading) -> Instance:
    with reading.faults.collecting():
        fields = _read_fields(sheets, orders, reading)
    reading.faults.raise_any()
    _check_told(reading)
    for table in reading.tables:
        reading.uses += review(table)
    return Instance(**{"name": source.stem, **fields, "clock": reading.clock})


def _check_told(reading: Reading) -> None:
    headings = [str(cell) for table in reading.tables for cell in table.headings.values()]
    for field, heading in reading.told.items():
        if heading and field not in reading.heeded:
            hint = (
                suggestion(heading, set(headings) - {heading})
                or f"; there are {brief(headings[:6])[1:-1]}"
            )
            raise InputError(
                f"{flag(field, heading)}: no table that may have a {field} has that heading{hint}"
            )


def _read_fields(sheets: list[Sheet], orders: Sheet | None, reading: Reading) -> dict[str, Any]:
    main, others = routing_sheet(sheets, reading)
    extra = by_role(others, reading)
    if orders is not None:
        if "jobs" in extra:
            reading.notes.append(f"sheet {extra['jobs'].title!r} is not used: --orders replaces it")
        extra["jobs"] = orders
    settings = shop_sheets.Settings(extra.get("settings", Sheet("", [])), reading)
    table = RoutingTable(main, reading)
    reading.may_leave_out = table.is_plain and not (table.is_per_piece or reading.start)
    fields = settings.values()
    for name, read_parts in resource_sheets.READERS.items():
        fields[name] = read_parts(extra[name], reading) if name in extra else []
    shifts, machines = Shifts(reading), MachineList()
    if "shifts" in extra:
        shifts.read_week(extra["shifts"])
    if "holidays" in extra:
        shifts.read_holidays(extra["holidays"])
    if "machines" in extra:
        extra["machines"], hours = split_off_shifts(extra["machines"], reading)
        if hours is not None:
            shifts.read_week(hours)
        calendars = dict.fromkeys([*(one.id for one in fields["calendars"]), *shifts.names])
        machines = resource_sheets.read_machines(extra["machines"], reading, calendars)
    routing = Routing(table, machines)
    fields["machines"] = machines.in_order()
    if "changeovers" in extra:
        fields["machines"] = from_to_sheets.with_changeovers(
            extra["changeovers"], reading, fields["machines"], routing.families
        )
    fields = shifts.applied(fields)
    reading.notes += _loose_ends(fields, routing)
    fields["jobs"] = build_jobs(
        routing, read_orders(extra["jobs"], routing) if "jobs" in extra else None
    )
    if "choices" in extra:
        fields["jobs"] = shop_sheets.with_choices(extra["choices"], reading, fields["jobs"])
    for name, noun in FROM_TO.items():
        if name in extra:
            known = dict.fromkeys(part.id for part in fields[f"{noun}s"])
            if fields.get(name):
                reading.faults.add(f"{name} is both a setting and a sheet; keep one of them")
            fields[name] = from_to_sheets.read_from_to(extra[name], reading, noun, known)
    fields = machines.multiplied(fields)
    if "downtime" in extra:
        fields["machines"] = resource_sheets.with_downtime(
            extra["downtime"], reading, fields["machines"]
        )
    reading.faults.raise_any()
    return with_waits(fields, table, {n: job.steps.values() for n, job in routing.jobs.items()})


def _loose_ends(fields: dict[str, Any], routing: Routing) -> Iterator[str]:
    """What the model allows, but is more often a slip."""
    used = {one.calendar for one in (*fields["machines"], *fields["workers"])}
    if idle := [one.id for one in fields["calendars"] if one.id not in used]:
        yield (
            f"no machine works by the calendar {brief(idle)[1:-1]}; "
            "name it in the column 'calendar' of the sheet 'machines'"
        )
    listed = {worker.id for worker in fields["workers"]}
    if listed and not any(routing.workers):
        yield "no operation needs a worker; name them in the routing table's column 'worker'"
    if listed and (others := [name for name in routing.workers if name and name not in listed]):
        yield f"not on the sheet of workers, and so always there: {brief(others)[1:-1]}"
