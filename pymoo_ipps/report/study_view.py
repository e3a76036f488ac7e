"""What the page shows of a study."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from pymoo_ipps.pareto import nondominated, thin
from pymoo_ipps.plots.styles import label_colours
from pymoo_ipps.report.explorer import Point, explorer_data
from pymoo_ipps.report.tables import counted, shop_facts, table, worded
from pymoo_ipps.result import Result
from pymoo_ipps.study import Study
from pymoo_ipps.study.entries import Entry, averages_legend, compared, marks_legend, seconds_text
from pymoo_ipps.study.measurements import Row
from pymoo_ipps.study.tables import BRIEF, Table, heading, method_of, tables_of

# The page holds whole schedules, so those of a large study are thinned to about this much in all.
MOST_OPERATIONS = 500_000
FEWEST_POINTS, MOST_POINTS = 3, 200

_NAMES = {"hv": "HV", "igd": "IGD", "igd_plus": "IGD+", "gd": "GD", "p_holm": "p (Holm)"}
_NAMES |= {"a12": "A12"}


def study_data(study: Study) -> dict[str, Any]:
    """The page's data for a study: its notes and tables, and a view of each instance."""
    sizes = {"instance": study.instances, "algorithm": study.algorithms}
    facts = [*(counted(len(labels), noun) for noun, labels in sizes.items()), method_of(study)]
    tables = [as_in_a_paper(one) for one in tables_of(study) if one.key in BRIEF]
    if len(study.instances) > 1:
        ranks = [row for row in study.ranks if row["indicator"] in ("hv", "value")]
        tables += _table("Mean ranks", ranks, "Mean ranks across the instances; 1 is best.")
    cells = {indicator: compared(study, indicator) for indicator in study._all_indicators}
    return {
        "title": f"Study: {study.folder.name}",
        "facts": facts,
        "notes": study.notes,
        "tables": tables,
        "views": [_view(study, instance, cells) for instance in study.instances],
    }


def as_in_a_paper(one: Table) -> dict[str, Any]:
    """A table of the study, with a star for bold."""
    rows = [[entry.plain for entry in row] for row in one.rows]
    return table(one.title, one.header, rows, one.plain_caption)


def _table(title: str, rows: Iterable[Mapping[str, Any]], note: str = "") -> list[dict[str, Any]]:
    """A table of the study's rows without its empty columns, or none if it has no rows."""
    rows = [
        {**row, "indicator": _name(row["indicator"])} if "indicator" in row else row for row in rows
    ]
    if not rows:
        return []
    used = (key for key in rows[0] if any(row[key] is not None for row in rows))
    keys = [key for key in used if key not in ("instance", "result")]
    return [table(title, [*map(_name, keys)], ([row[key] for key in keys] for row in rows), note)]


def _name(column: str) -> str:
    return _NAMES.get(column, column.replace("_", " "))


def _view(
    study: Study, instance: str, cells: Mapping[str, Mapping[str, list[Entry]]]
) -> dict[str, Any]:
    def own(rows: Iterable[Row]) -> list[Row]:
        return [row for row in rows if row["instance"] == instance]

    indicators, scale = study.indicators(instance), study.scale(instance)
    is_single = indicators[0] == "value"
    counts = ["runs", "infeasible", "failed", "missing", "over_budget"]
    extremes = ["best", "mean", "best_known", "bound"] if is_single else []
    summary = [
        {"algorithm": heading(study, row["algorithm"])}
        | {name: cells[name][instance][k]._replace(remark="").plain for name in indicators}
        | {"seconds": seconds_text(study, row)}
        | {key: row[key] for key in (*extremes, *counts)}
        for k, row in enumerate(own(study.summary))
    ]
    note = f"{averages_legend(study)} over the runs. {marks_legend(study, bold='*')}"
    if scale is not None and not is_single:
        ideal, nadir, point = (worded(p.tolist()) for p in (scale.ideal, scale.nadir, scale.point))
        note += (
            f" Higher HV is better. Ideal ({ideal}), nadir ({nadir}), reference point ({point});"
        )
        note += f" reference front: {scale.origin}."
    tests = [row for row in own(study.tests) if row["indicator"] == indicators[0]]
    tables = _table("Summary", summary, note)
    tables += _table("Rank-sum tests", tests, "Two-sided, with Holm's correction.")
    tables += _table(
        "C metric", own(study.coverage), "The share of the rival's front that is covered."
    )
    tables += _table("Runs", own(study.rows))
    view = {"name": instance, "tables": tables}
    (points, found), imported = _points(study, instance), _imported(study, instance)
    if not points:
        return view | {
            "facts": [f"No run has a {'stored' if imported else 'feasible'} schedule."],
            "explorer": None,
        }
    shop = points[0].schedule.instance
    best = nondominated(Result(shop, [point.schedule for point in points]).F)
    knee = int(best[Result(shop, [points[k].schedule for k in best]).choose()])
    explorer = explorer_data(shop, points, knee, label_colours(study.algorithms))
    if scale is not None and scale.kind != "union":
        name = f"{scale.kind} front" + ", not proven" * (scale.kind == "best known")
        explorer["reference"] = {"name": name, "values": scale.front.tolist()}
    for series in explorer["series"]:
        series["imported"] = imported.get(series["name"], [])
    shown = "each run's best" if is_single else "each algorithm's front over all runs"
    if len(points) < found:
        shown += f", thinned from {found:,} points to {len(points):,}"
    return view | {"facts": [*shop_facts(shop), shown], "explorer": explorer}


def _imported(study: Study, instance: str) -> dict[str, list[list[float]]]:
    """The values to show of each imported algorithm, which has no schedules."""
    shown = {}
    for algorithm in study.imported:
        if fronts := [F for F in study.fronts(instance, algorithm).values() if len(F)]:
            F = np.vstack(fronts)
            shown[algorithm] = (F[nondominated(F)] if F.shape[1] > 1 else F).tolist()
    return shown


def _points(study: Study, instance: str) -> tuple[list[Point], int]:
    """The schedules to show, and how many there were before thinning."""
    points, found = [], 0
    for algorithm in (label for label in study.algorithms if label not in study.imported):
        fronts = study.fronts(instance, algorithm)
        seeds = [seed for seed, front in fronts.items() for _ in front]
        if not seeds:
            continue
        F = np.vstack([*fronts.values()])
        result_of = cache(partial(study.result, instance, algorithm))
        kept = nondominated(F) if F.shape[1] > 1 else np.argsort(F[:, 0], kind="stable")
        found += len(kept)
        size = len(result_of(seeds[kept[0]]).solutions[0].operations)
        room = MOST_OPERATIONS // (max(size, 1) * len(study.instances) * len(study.algorithms))
        for row in kept[thin(F[kept], min(max(room, FEWEST_POINTS), MOST_POINTS))]:
            result = result_of(seeds[row])
            index = int(np.abs(result.F - F[row]).sum(axis=1).argmin())
            name = f"seed {seeds[row]}, solution {index}"
            points.append(Point(algorithm, name, result.solutions[index]))
    return points, found
