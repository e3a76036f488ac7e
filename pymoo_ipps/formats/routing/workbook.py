"""The routing table as an XLSX workbook, which with its further sheets holds a whole shop."""

from typing import Any

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.routing import shop_sheets
from pymoo_ipps.formats.routing.columns import key_of
from pymoo_ipps.formats.routing.fields import FROM_TO, ROUTING, SHEETS
from pymoo_ipps.formats.routing.option_rows import Routing
from pymoo_ipps.formats.routing.table import Reading
from pymoo_ipps.formats.source import Source
from pymoo_ipps.formats.xlsx.sheets import read_sheets
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import suggestion

_FOR_PEOPLE = ("readme", "notes", "help", "about", "instructions")


def recognises(source: Source) -> bool:
    """Whether the file is a zip archive."""
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read(source: Source) -> Instance:
    """Read the routing table and the sheets that add to it."""
    reading = Reading(source.notes)
    with reading.faults.collecting():
        fields = _read_fields([sheet for sheet in read_sheets(source.data) if sheet.rows], reading)
    reading.faults.raise_any()
    return Instance(**{"name": source.stem, **fields})


def _read_fields(sheets: list[Sheet], reading: Reading) -> dict[str, Any]:
    main = _routing_sheet(sheets)
    extra = _by_title([sheet for sheet in sheets if sheet is not main], reading)
    fields = shop_sheets.read_settings(extra["settings"], reading) if "settings" in extra else {}
    listed = shop_sheets.read_machines(extra["machines"], reading) if "machines" in extra else []
    routing = Routing(main, reading, {machine.id for machine in listed} or None)
    fields["machines"] = listed or routing.machines_in_order()
    if "tools" in extra:
        fields["tools"] = shop_sheets.read_tools(extra["tools"], reading)
    if "jobs" in extra:
        shop_sheets.read_job_facts(extra["jobs"], reading, routing)
    fields["jobs"] = routing.build()
    if "choices" in extra:
        fields["jobs"] = shop_sheets.with_choices(extra["choices"], reading, fields["jobs"])
    for name, noun in FROM_TO.items():
        if name in extra:
            known = dict.fromkeys(part.id for part in fields[f"{noun}s"])
            if fields.get(name):
                reading.faults.add(f"{name} is both a setting and a sheet; keep one of them")
            fields[name] = shop_sheets.read_from_to(extra[name], reading, noun, known)
    return fields


def _routing_sheet(sheets: list[Sheet]) -> Sheet:
    if not sheets:
        raise InputError("the workbook is empty")

    def rank(sheet: Sheet) -> tuple[int, bool, bool]:
        lacking = len(ROUTING.header(sheet.rows).missing)
        return lacking, sheet.is_hidden, key_of(sheet.title) != "routing"

    best, *others = sorted(sheets, key=rank)
    if others and rank(others[0]) == rank(best) and not rank(best)[0]:
        raise InputError(
            f"sheets {best.title!r} and {others[0].title!r} both hold a routing table; "
            "name the one to read 'routing'"
        )
    return best


def _by_title(sheets: list[Sheet], reading: Reading) -> dict[str, Sheet]:
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if name := SHEETS.meaning(sheet.title):
            if (first := found.setdefault(name, sheet)) is not sheet:
                reading.faults.add(f"sheets {first.title!r} and {sheet.title!r} both mean {name}")
        elif key_of(sheet.title) not in _FOR_PEOPLE:
            hint = suggestion(sheet.title.lower(), SHEETS.kinds)
            if sheet.is_hidden and not ROUTING.header(sheet.rows).missing:
                hint = ", since it is hidden; to have it read, show it and name it 'routing'"
            reading.notes.append(f"sheet {sheet.title!r} is not used{hint}")
    return found
