"""The caveats of a study, in sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import comb
from typing import Any

import numpy as np

from pymoo_ipps.study.indicators import Scale, coverage, has_range, slack_of
from pymoo_ipps.study.measurements import Measurements, Row
from pymoo_ipps.study.statistics import runs_needed


def notes_on(
    settings: Mapping[str, Any], instances: Sequence[Measurements], ranks: Sequence[Row]
) -> Iterator[str]:
    """Yield what the tables alone would not tell."""
    own = [row for one in instances for row in one.summary if not row["imported"]]
    done, missing = (sum(row[column] for row in own) for column in ("runs", "missing"))
    if missing:
        yield f"The study is unfinished: {done} of {done + missing} runs are done."
    yield from (_on_import(algorithm, instances) for algorithm in instances[0].imported)
    sources: dict[str, Counter[str]] = defaultdict(Counter)
    for one in instances:
        yield from (f"{one.label}: {note}" for note in _on_runs(one))
        for algorithm, note in one.notes:
            sources[note][f"{algorithm} on {one.label}"] += 1
    for note, counts in sources.items():
        yield ", ".join(f"{_runs(n)} of {source}" for source, n in counts.items()) + f": {note}"
    yield from settings.get("notes", ())
    if "generations" in settings["budget"] and len(settings["algorithms"]) > 1:
        yield "Equal generations are not equal effort; runs.csv has each run's evaluations."
    for one in instances:
        if one.scale is not None:
            notes = (*_on_fronts(one, one.scale), *_on_scale(one, one.scale))
            yield from (f"{one.label}: {note}" for note in notes)
    tests = (t for one in instances for t in one.tests if t["indicator"] == one.indicators[0])
    if any(test["verdict"] == "too few runs" for test in tests):
        count = len(settings["algorithms"])
        needed = runs_needed(count - 1 if instances[0].analysis.control else comb(count, 2))
        yield (
            f"Too few runs to tell the algorithms apart: the tests need at least {needed} "
            "of each, and 20 or more are usual."
        )
    if "too few instances" in (r["verdict"] for r in ranks if r["indicator"] in ("hv", "value")):
        yield "Too few instances for a test across them; the ranks only describe this study."


def _on_import(algorithm: str, instances: Sequence[Measurements]) -> str:
    note = (
        f"{algorithm} is imported and unchecked: its schedules, budget and run times are unknown, "
        "and it has no convergence curve."
    )
    if any(one.rows[algorithm] and one.scale and one.scale.by == "runs" for one in instances):
        note += " Its values count where the scale or the reference front comes from all runs."
    if without := [one.label for one in instances if not one.rows[algorithm]]:
        note += f" It has no runs on {', '.join(without)}."
    return note


def _on_runs(instance: Measurements) -> Iterator[str]:
    ((unit, amount),) = instance.budget.items()
    for row, (algorithm, runs) in zip(instance.summary, instance.rows.items(), strict=True):
        causes = Counter(run["message"] for run in runs.values() if run["status"] == "failed")
        for message, count in causes.items():
            yield f"{_runs(count)} of {algorithm} failed (left out): {message}"
        if row["over_budget"]:
            yield (
                f"{_runs(row['over_budget'])} of {algorithm} went over the budget of "
                f"{amount:,.12g} {unit}, to as much as {max(instance.values(algorithm, unit)):,}."
            )
        if row["infeasible"]:
            yield (
                f"{_runs(row['infeasible'])} of {algorithm} found no feasible schedule. "
                "Such a run has HV 0, and its other values are infinite."
            )


def _on_fronts(instance: Measurements, scale: Scale) -> Iterator[str]:
    several = len(instance.objectives) > 1
    fronts = [F for by_seed in instance.fronts.values() for F in by_seed.values()]
    if several and (single := sum(len(F) == 1 for F in fronts)):
        yield f"{_runs(single)} ended with a front of one point, which has no spacing."
    if (scale.kind == "union" and scale.by != "fixed") or not (several or scale.kind == "proven"):
        return
    slack = slack_of(scale.front)
    beyond = Counter(
        algorithm
        for algorithm, by_seed in instance.fronts.items()
        for F in by_seed.values()
        if len(F) and coverage(scale.front, F + slack) < 1
    )
    if beyond:
        so = "IGD and GD count that against a run; the hypervolume, IGD+ and epsilon do not."
        if scale.kind == "proven":
            so = "No schedule of this problem has such values."
        yield f"{_runs_of(beyond)} found points beyond the {scale.kind} reference front. {so}"


def _on_scale(instance: Measurements, scale: Scale) -> Iterator[str]:
    if len(instance.objectives) == 1:
        return
    if scale.is_estimated:
        yield f"with {len(instance.objectives)} objectives, hypervolumes are moocore's estimates."
    if len(scale.front) == 1:
        yield "the reference front is a single point."
    for name in np.array(instance.objectives)[~scale.varies]:
        yield f"{name} has no range, since all points share one value; it is not scaled."
    if scale.by == "reference":
        for k in np.flatnonzero(~has_range(scale.front)):
            yield (
                f"{instance.objectives[k]} has no range in the reference front, so it is scaled "
                f"from {scale.ideal[k]:.12g} to {scale.nadir[k]:.12g}."
            )
    found = [row for rows in instance.rows.values() for row in rows.values() if row["points"]]
    if outside := Counter(row["algorithm"] for row in found if row["hv"] == 0):
        which = "every run" if outside.total() == len(found) else _runs_of(outside)
        yield (
            f"{which} ended wholly beyond the reference point. Such runs tie at a hypervolume of "
            "0; IGD+ tells them apart, and so does --scale runs (scale='runs')."
        )


def _runs_of(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{_runs(count)} of {algorithm}" for algorithm, count in counts.items())


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"
