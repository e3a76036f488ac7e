"""A study's tables as a paper shows them, before they are set in any markup."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf, log10
from typing import NamedTuple

import numpy as np

from pymoo_ipps.study.indicators import INDICATORS, MAXIMISED, NAMES
from pymoo_ipps.study.measurements import Row, shortfall
from pymoo_ipps.study.statistics import ALPHA
from pymoo_ipps.study.study import Study


class Entry(NamedTuple):
    """A cell: its text, whether it is the best or significantly worse, and its `shortfall`."""

    text: str
    best: bool = False
    worse: bool = False
    remark: str = ""

    @property
    def tail(self) -> str:
        """What follows the text and its marks."""
        return f" [{self.remark}]" if self.remark else ""


class Table(NamedTuple):
    """A table. Its first ``labels`` columns hold words, the others numbers."""

    key: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Entry]]
    labels: int = 1


def method_of(study: Study) -> str:
    """The study's design in one sentence."""
    ((unit, amount),) = study.settings["budget"].items()
    seeds = study.seeds
    runs = f"{len(seeds)} runs (seeds {seeds[0]} to {seeds[-1]})" if seeds[1:] else "1 run"
    method = f"{runs} of each algorithm on each instance, with {amount:,.12g} {unit} a run."
    if total := shortfall(study.summary):
        method += (
            f" Of all runs, {total}; brackets say which. Failed and missing runs are left out."
        )
    return method


def tables_of(study: Study) -> list[Table]:
    """A table for each indicator, one of gaps for single objectives, and one of the scales."""
    tables = [_indicator_table(study, name) for name in (*INDICATORS, "value")]
    return [table for table in (*tables, _gap_table(study), _scale_table(study)) if table.rows]


def _indicator_table(study: Study, indicator: str) -> Table:
    summary = {(row["instance"], row["algorithm"]): row for row in study.summary}
    beats = {
        (test["instance"], *pair)
        for test in study.tests
        for verdict, pair in [
            ("better", (test["algorithm"], test["against"])),
            ("worse", (test["against"], test["algorithm"])),
        ]
        if (test["indicator"], test["verdict"]) == (indicator, verdict)
    }
    pick = max if indicator in MAXIMISED else min
    rows = []
    for instance in (one for one in study.instances if indicator in study.indicators(one)):
        cells = {label: summary[instance, label] for label in study.algorithms}
        medians = {label: row[f"{indicator}_median"] for label, row in cells.items()}
        comparable = {
            a: m for a, m in medians.items() if m is not None and not _has_no_front(cells[a])
        }
        top = pick(comparable.values(), default=inf)
        best = [label for label, median in comparable.items() if median == top < inf]
        entries = (
            Entry(
                _median_text(row, indicator, [*comparable.values()]),
                label in best,
                label not in best and any((instance, one, label) in beats for one in best),
                "" if row["runs"] and len(study.seeds) in _lost(row) else shortfall([row]),
            )
            for label, row in cells.items()
        )
        rows.append([Entry(instance), *entries])
    caption = (
        f"Median (IQR); {'higher' if pick is max else 'lower'} is better. Bold: the best median. "
        f"†: significantly worse than that (rank-sum test, Holm's correction, α = {ALPHA})."
    )
    ranks = {row["algorithm"]: row for row in study.ranks if row["indicator"] == indicator}
    if ranks and len(rows) > 1:
        test = next(iter(ranks.values()))
        texts = (f"{ranks[a]['rank']:.2f}" if a in ranks else "–" for a in study.algorithms)
        rows.append([Entry("mean rank"), *map(Entry, texts)])
        caption += f" Friedman's test: p = {test['p']:.2g}, {test['verdict']}."
        if test["instances"] < len(rows) - 1:
            caption += f" Only the complete rows are ranked ({test['instances']})."
    return Table(indicator, NAMES[indicator], caption, ["instance", *study.algorithms], rows)


def _lost(row: Row) -> tuple[int, int]:
    return row["infeasible"], row["failed"]


def _has_no_front(row: Row) -> bool:
    return bool(sum(_lost(row)) == row["runs"])


def _median_text(row: Row, indicator: str, rivals: Sequence[float]) -> str:
    median, iqr = row[f"{indicator}_median"], row[f"{indicator}_iqr"]
    if row["runs"] and _has_no_front(row):
        return "infeasible" if row["infeasible"] else "failed"
    if median is None:
        return "–"
    median, iqr = (
        number(value, rivals) if indicator == "value" or value == inf else f"{value:.4f}"
        for value in (median, iqr)
    )
    return f"{median} ({iqr})"


def number(value: float | None, rivals: Iterable[float | None] = ()) -> str:
    """An objective value, to six digits, all whole ones, or as many as tell it from rivals."""
    if value is None or value == inf:
        return "–" if value is None else "∞"
    others = [rival for rival in rivals if rival is not None and rival != value]
    digits = max(6, int(log10(abs(value) + 1)) + 1)
    while digits < 15 and f"{value:.{digits}g}" in (f"{other:.{digits}g}" for other in others):
        digits += 1
    return f"{value:.{digits}g}"


def _gap_table(study: Study) -> Table:
    def entries(row: Row) -> Iterator[Entry]:
        names = row["instance"], *study.objectives(row["instance"])
        yield from (*map(Entry, names), Entry(row["algorithm"], remark=shortfall([row])))
        values = [row[key] for key in ("best", "mean", "best_known", "bound")]
        yield from (Entry(number(value, values)) for value in values)
        for gap in (row["best_gap"], row["mean_gap"]):
            yield Entry("–" if gap is None else "<0.01%" if 0 < gap < 5e-5 else f"{gap:.2%}")

    single = (row for row in study.summary if len(study.objectives(row["instance"])) == 1)
    header = ["instance", "objective", "algorithm", "best", "mean", "best known", "bound"]
    caption = "Over the runs that found a feasible schedule. A gap is (value − bound) / value."
    rows = [[*entries(row)] for row in single]
    return Table("gaps", "Gaps to the bound", caption, [*header, "best gap", "mean gap"], rows, 3)


def _scale_table(study: Study) -> Table:
    rows = []
    for instance in study.instances:
        names, scale = study.objectives(instance), study.scale(instance)
        if scale is not None and len(names) > 1:
            texts = [instance, ", ".join(names), scale.kind, str(len(scale.front))]
            points = np.array([scale.ideal, scale.nadir, scale.point])
            texts += [", ".join(map(number, point, points.T)) for point in points]
            rows.append([*map(Entry, texts)])
    header = ["instance", "objectives", "reference front", "points", "ideal", "nadir"]
    caption = (
        "Ideal and nadir become 0 and 1, and the hypervolume's reference point 1.1. "
        "A union is the non-dominated points of all runs."
    )
    return Table("scales", "Normalisation", caption, [*header, "reference point"], rows, 3)
