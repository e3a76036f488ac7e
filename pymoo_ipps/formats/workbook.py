"""The routing table as an XLSX workbook, which with its further sheets holds a whole shop."""

from collections.abc import Mapping, Sequence
from typing import Any

from pymoo_ipps.formats import shop_sheets
from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.columns import ROUTING, Columns, key_of
from pymoo_ipps.formats.routing import Routing
from pymoo_ipps.formats.routing_writer import fits_plan_column, routing_rows
from pymoo_ipps.formats.source import Source
from pymoo_ipps.formats.spreadsheet import workbook_bytes
from pymoo_ipps.formats.table import Reading
from pymoo_ipps.formats.xlsx_sheets import read_sheets
from pymoo_ipps.shop import InputError, Instance, Job
from pymoo_ipps.shop.errors import suggestion

_TITLES = Columns(
    {},
    {
        "machines": "machine,resource,work center,work centre",
        "tools": "tool",
        "transport": "transport time,transportation",
        "settings": "setting,parameter",
        "job_change": "job change time",
        "jobs": "job,order,part,due date",
        "choices": "choice",
    },
)
_FOR_PEOPLE = ("readme", "notes", "help", "about", "instructions")


def recognises(source: Source) -> bool:
    """Whether the file is a zip archive."""
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read(source: Source) -> Instance:
    """Read the routing table and the sheets that add to it."""
    reading = Reading(source.notes)
    try:
        fields = _read_fields([sheet for sheet in read_sheets(source.data) if sheet.rows], reading)
    except InputError as error:
        reading.faults.add(*error.faults)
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
    for name, noun in (("transport", "machine"), ("job_change", "job")):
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
        if name := _TITLES.meaning(sheet.title):
            if (first := found.setdefault(name, sheet)) is not sheet:
                reading.faults.add(f"sheets {first.title!r} and {sheet.title!r} both mean {name}")
        elif key_of(sheet.title) not in _FOR_PEOPLE:
            hint = suggestion(sheet.title.lower(), _TITLES.names)
            if sheet.is_hidden and not ROUTING.header(sheet.rows).missing:
                hint = ", since it is hidden; to have it read, show it and name it 'routing'"
            reading.notes.append(f"sheet {sheet.title!r} is not used{hint}")
    return found


def _tables(instance: Instance) -> dict[str, Sequence[Sequence[object]]]:
    """The sheets of the shop's workbook, each with its header; none that would be empty."""
    with_plans = {job.id for job in instance.jobs if _has_plans_in_order(job)}
    tables: dict[str, list[Any]] = {
        "routing": routing_rows(instance, with_plans),
        "machines": [("machine", "available", "magazine", "down from", "down to")],
        "tools": [
            ("tool", "copies", "slots"),
            *((t.id, t.copies, t.slots) for t in instance.tools),
        ],
        "choices": [("job", "choice", "branch", "operation")],
        "settings": [("setting", "value")],
    }
    for machine in instance.machines:
        own = (machine.id, machine.available, machine.magazine)
        tables["machines"] += [(*own, *window) for window in machine.downtime] or [own]
    for job in (job for job in instance.jobs if job.id not in with_plans):
        for number, choice in enumerate(job.choices, 1):
            for branch, members in enumerate(choice, 1):
                place = (job.id, number, branch)
                tables["choices"] += [(*place, name) for name in members] or [place]
    for name in ("name", "source", "tool_change", "setup_change", "transport", "job_change"):
        if isinstance(value := getattr(instance, name), Mapping):
            parts = instance.machines if name == "transport" else instance.jobs
            tables[name] = _matrix(value, [part.id for part in parts])
        elif value != "":
            tables["settings"].append((name, value))
    return {title: rows for title, rows in tables.items() if len(rows) > 1}


def _has_plans_in_order(job: Job) -> bool:
    """Whether the column ``plan`` gives the job's choice back, down to the order of its lists."""
    if not fits_plan_column(job):
        return False
    row = {operation.id: index for index, operation in enumerate(job.operations)}
    plans = [[row[name] for name in branch] for branch in job.choices[0]]
    return plans == sorted(map(sorted, plans))


def _matrix(table: Mapping[str, Mapping[str, float]], ids: list[str]) -> list[Sequence[object]]:
    named = {target for row in table.values() for target in row}
    targets = [name for name in ids if name in named]
    origins = [name for name in ids if table.get(name)]
    return [["from \\ to", *targets], *([o, *map(table[o].get, targets)] for o in origins)]


def write(instance: Instance) -> bytes:
    """The content of the shop's file."""
    return workbook_bytes(_tables(instance))
