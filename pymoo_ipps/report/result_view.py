"""What the page shows of one result."""

from typing import Any

from pymoo_ipps.formats.result_file import operation_from_dict
from pymoo_ipps.plots.styles import label_colours
from pymoo_ipps.report.explorer import Point, explorer_data
from pymoo_ipps.report.remarks import cancelled_jobs, event_rows, replanned_at
from pymoo_ipps.report.tables import counted, shop_facts, table, worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.clock import instant_text, origin_of
from pymoo_ipps.shop.errors import without_folders

_RUN = ("algorithm", ""), ("seed", "seed ")


def result_data(result: Result, solution: int | None = None) -> dict[str, Any]:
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
    replaced, lost = (_last_rows(result, key) for key in ("replaced", "interrupted"))
    explorer = explorer_data(shop, points, result.choose(), label_colours([""]), time, replaced)
    explorer |= {
        "first": result._index(solution),
        "run": " ".join(f"{word}{run[key]}" for key, word in _RUN if run.get(key) is not None),
        "cutShort": [row.to_dict() for row in lost or ()],
        "cancelled": sorted(cancelled_jobs(result)),
    }
    view = {"name": shop.name, "facts": [], "tables": tables, "explorer": explorer}
    title = shop.name or "Result"
    return {"title": title, "facts": facts, **told, "tables": [], "views": [view]}


def _last_rows(result: Result, key: str) -> list[ScheduledOperation] | None:
    """Rows that the last replanning has noted, if it has."""
    rows = result.replans[-1].get(key) if result.replans else None
    return [*map(operation_from_dict, rows)] if isinstance(rows, list) else None
