"""What the page shows of one result."""

from typing import Any

from pymoo_ipps.plots.styles import label_colours
from pymoo_ipps.report.explorer import Point, explorer_data
from pymoo_ipps.report.remarks import event_rows, replanned_at
from pymoo_ipps.report.tables import counted, shop_facts, table, worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop.clock import instant_text, origin_of
from pymoo_ipps.shop.errors import without_folders


def result_data(result: Result) -> dict[str, Any]:
    """The page's data for a result: its front, how it was found, and any replanning."""
    shop, run = result.instance, result.run
    points = [Point("", f"solution {k}", schedule) for k, schedule in enumerate(result.solutions)]
    facts = [*shop_facts(shop), counted(len(points), "solution")]
    facts += [worded(run[key]) for key in ("algorithm", "status") if run.get(key)]
    tables, time = [], replanned_at(result)
    if time is not None:
        moment = instant_text(shop.clock, time) if origin_of(shop.clock) else f"T = {worded(time)}"
        facts.append(f"replanned at {moment}")
        tables.append(table("Events", ["time", "event", "details"], event_rows(result)))
    about = {**({"shop's source": shop.source} if shop.source else {}), **run}
    told = {key: result._sentences(key) for key in ("warnings", "notes")}
    about = {key: value for key, value in about.items() if key not in told}
    if about:
        rows = [(key, without_folders(worded(value))) for key, value in about.items()]
        tables.append(table("Run", ["entry", "value"], rows))
    explorer = explorer_data(shop, points, result.choose(), label_colours([""]), time)
    view = {"name": shop.name, "facts": [], "tables": tables, "explorer": explorer}
    title = shop.name or "Result"
    return {"title": title, "facts": facts, **told, "tables": [], "views": [view]}
