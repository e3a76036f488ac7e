"""A study's tables as a paper shows them, before they are set in any markup."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pymoo_ipps.study.entries import (
    SIGNS,
    Entry,
    averages_legend,
    compared,
    marks_legend,
    number,
    seconds_text,
    summaries,
)
from pymoo_ipps.study.indicators import MAXIMISED, NAMES
from pymoo_ipps.study.measurements import Row, shortfall
from pymoo_ipps.study.study import COUNTS, Study

BRIEF = ("hv", "igd", "value", "gaps", "seconds", "scales")  # the tables for a first look


class Table(NamedTuple):
    """A table. Its first ``labels`` columns hold words, and its last ``totals`` rows sum up."""

    key: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Entry]]
    labels: int = 1
    totals: int = 0

    @property
    def plain_caption(self) -> str:
        """The caption that goes with `Entry.plain`."""
        return self.caption.replace("Bold:", "*:", 1)


def method_of(study: Study) -> str:
    """The study's design in a sentence or two."""
    (unit,) = study.settings["budget"]
    least, *_, most = sorted(2 * [row["budget"] for row in study.summary])
    seeds, sentences = study.seeds, []
    runs = f"{len(seeds)} runs (seeds {seeds[0]} to {seeds[-1]})" if seeds[1:] else "1 run"
    if study.imported != study.algorithms:
        budget = f"{least:,.12g} to " * (least < most) + f"{most:,.12g} {unit} a run"
        budget += ", by instance" * (least < most)
        which = "algorithm that is not imported" if study.imported else "algorithm"
        sentences.append(f"{runs} of each {which} on each instance, with {budget}.")
    if counts := sorted({row["imported"] for row in study.summary} - {0}):
        span = f"{counts[0]} to {counts[-1]}" if counts[1:] else counts[0]
        sentences.append(f"Imported runs, {span} on an instance, are unchecked.")
    if total := shortfall(study.summary):
        sentences.append(
            f"Of all runs, {total}; brackets say which. Failed and missing runs are left out."
        )
    return " ".join(sentences)


def tables_of(study: Study) -> list[Table]:
    """A table for each indicator, and those of gaps for single objectives, run times and scales."""
    tables = [_indicator_table(study, name) for name in study._all_indicators]
    tables += [_coverage_table(study), _gap_table(study), _time_table(study), _scale_table(study)]
    return [table for table in tables if table.rows]


def heading(study: Study, algorithm: str) -> str:
    """An algorithm's name in a table."""
    return algorithm + " (imported)" * (algorithm in study.imported)


def _indicator_table(study: Study, indicator: str) -> Table:
    cells = compared(study, indicator)
    rows = [[Entry(instance), *entries] for instance, entries in cells.items()]
    way, totals = "higher" if indicator in MAXIMISED else "lower", []
    caption = f"{averages_legend(study)}; {way} is better. {marks_legend(study)}"
    verdicts = [test["verdict"] for test in study.tests if test["indicator"] == indicator]
    if few := verdicts.count("too few runs"):
        caption += f" {few} of {len(verdicts)} tests had too few runs to find any difference."
    if study.analysis.control is not None and verdicts:
        counts = {row["against"]: row for row in study.counts if row["indicator"] == indicator}
        tallies = {a: "/".join(str(row[key]) for key in COUNTS) for a, row in counts.items()}
        totals.append(["+/−/=", *(tallies.get(label, "") for label in study.algorithms)])
    ranks = {row["algorithm"]: row for row in study.ranks if row["indicator"] == indicator}
    if ranks and len(rows) > 1:
        test = next(iter(ranks.values()))
        texts = (f"{ranks[a]['rank']:.2f}" if a in ranks else "–" for a in study.algorithms)
        totals.append(["mean rank", *texts])
        caption += f" Across the instances, {test['test']}: p = {test['p']:.2g}, {test['verdict']}."
        if test["instances"] < len(rows):
            caption += f" Only the complete rows are ranked ({test['instances']})."
    found = (row for row in study.rows if row["points"] and row["instance"] in cells)
    if indicator == "hv" and any(row["hv"] == 0 for row in found):
        caption += " Runs that end wholly beyond the reference point tie at 0."
    rows += [[*map(Entry, texts)] for texts in totals]
    return Table(
        indicator, study._name(indicator), caption, _header(study), rows, totals=len(totals)
    )


def _header(study: Study) -> list[str]:
    return ["instance", *(heading(study, label) for label in study.algorithms)]


def _coverage_table(study: Study) -> Table:
    """A column for each pair."""
    tests = [test for test in study.tests if test["indicator"] == "coverage"]
    cells: dict[str, dict[str, Entry]] = {}
    for row, test in zip(study.coverage, tests, strict=True):
        entry = Entry(
            f"{row['c']:.2f} ({row['c_reverse']:.2f})", sign=SIGNS.get(test["verdict"], "=")
        )
        cells.setdefault(row["instance"], {})[f"{row['algorithm']}, {row['against']}"] = entry
    pairs = [*dict.fromkeys(pair for by_pair in cells.values() for pair in by_pair)]
    rows = [[Entry(name), *(row.get(p, Entry("–")) for p in pairs)] for name, row in cells.items()]
    caption = (
        f"Under A, B: the {study.analysis.average} of C(A, B), the share of a front of B that one "
        "of A matches or dominates, and in brackets that of C(B, A). +: the first is "
        "significantly higher; −: lower; =: no significant difference (exact two-sided sign test "
        "on the runs in pairs, Holm's correction on each instance)."
    )
    return Table("coverage", NAMES["coverage"], caption, ["instance", *pairs], rows)


def _time_table(study: Study) -> Table:
    rows = [
        [Entry(instance), *(Entry(seconds_text(study, row)) for row in cells.values())]
        for instance, cells in summaries(study).items()
        if any(row["seconds_median"] is not None for row in cells.values())
    ]
    caption = f"{averages_legend(study)} of the seconds of a finished run, without compilation."
    return Table("seconds", NAMES["seconds"], caption, _header(study), rows)


def _gap_table(study: Study) -> Table:
    def entries(row: Row) -> Iterator[Entry]:
        names = row["instance"], *study.objectives(row["instance"])
        yield from (
            *map(Entry, names),
            Entry(heading(study, row["algorithm"]), remark=shortfall([row])),
        )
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
            size = "1 point" if len(scale.front) == 1 else f"{len(scale.front)} points"
            texts = [instance, ", ".join(names), f"{scale.origin} ({size})", scale.by]
            points = np.array([scale.ideal, scale.nadir, scale.point])
            texts += [", ".join(map(number, point, points.T)) for point in points]
            rows.append([*map(Entry, texts)])
    header = ["instance", "objectives", "reference front", "scaled by", "ideal", "nadir"]
    caption = (
        "Ideal and nadir become 0 and 1, and the hypervolume's reference point 1.1. "
        "They are the extremes of the reference front and all runs, or of that front alone, or "
        "fixed by another study. A union is the non-dominated points of all runs."
    )
    return Table("scales", "Normalisation", caption, [*header, "reference point"], rows, 4)
