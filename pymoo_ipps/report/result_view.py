"""What the page shows of one result."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from pymoo_ipps.plots.colours import label_colours
from pymoo_ipps.report.explorer import Point, explorer_data
from pymoo_ipps.report.tables import counted, shop_facts, table, worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.limits import MAX_NUMBER


def result_data(result: Result) -> dict[str, Any]:
    """The page's data for a result: its front, how it was found, and any replanning."""
    shop, run = result.instance, result.run
    points = [Point("", f"solution {k}", schedule) for k, schedule in enumerate(result.solutions)]
    facts = [*shop_facts(shop), counted(len(points), "solution")]
    facts += [worded(run[key]) for key in ("algorithm", "status") if run.get(key)]
    tables, time = [], None
    if result.replans:
        time = result.replans[-1].get("time")
        if not isinstance(time, Real) or time < 0 or not time <= MAX_NUMBER:
            raise InputError(f"the last replanning needs a time, and has {time!r}")
        time = float(time)
        facts.append(f"replanned at T = {worded(time)}")
        events = [row for replan in result.replans for row in _event_rows(replan)]
        tables.append(table("Events", ["time", "event", "details"], events))
    about = {**({"shop's source": shop.source} if shop.source else {}), **run}
    told = about.pop("notes", [])
    notes = [worded(note) for note in (told if isinstance(told, list | tuple) else [told])]
    if about:
        tables.append(table("Run", ["entry", "value"], [(k, worded(v)) for k, v in about.items()]))
    explorer = explorer_data(shop, points, result.choose(), label_colours([""]), time)
    view = {"name": shop.name, "facts": [], "tables": tables, "explorer": explorer}
    title = shop.name or "Result"
    return {"title": title, "facts": facts, "notes": notes, "tables": [], "views": [view]}


def _event_rows(replan: Mapping[str, Any]) -> list[tuple[object, ...]]:
    events = replan.get("events")
    return [
        (
            replan.get("time"),
            worded(event.get("kind")).replace("_", " "),
            {key: value for key, value in event.items() if key != "kind"},
        )
        for event in (events if isinstance(events, list | tuple) else [])
        if isinstance(event, Mapping)
    ]
