"""The caveats of a study, in sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import comb
from typing import Any

import numpy as np

from pymoo_ipps.study.measurements import Measurements, Row
from pymoo_ipps.study.statistics import runs_needed


def notes_on(
    settings: Mapping[str, Any], instances: Sequence[Measurements], ranks: Sequence[Row]
) -> Iterator[str]:
    """Yield what the tables alone would not tell."""
    total = len(settings["cells"]) * len(settings["seeds"])
    if (done := sum(row["runs"] for one in instances for row in one.summary)) < total:
        yield f"The study is unfinished: {done} of {total} runs are done."
    sources: dict[str, Counter[str]] = defaultdict(Counter)
    for one in instances:
        yield from (f"{one.label}: {note}" for note in _on_runs(one, settings["budget"]))
        for algorithm, note in one.notes:
            sources[note][f"{algorithm} on {one.label}"] += 1
    for note, counts in sources.items():
        yield ", ".join(f"{_runs(n)} of {source}" for source, n in counts.items()) + f": {note}"
    yield from settings.get("notes", ())
    if "generations" in settings["budget"] and len(settings["algorithms"]) > 1:
        yield "Equal generations are not equal effort; runs.csv has each run's evaluations."
    yield from (f"{one.label}: {note}" for one in instances for note in _on_fronts(one))
    tests = (t for one in instances for t in one.tests if t["indicator"] == one.indicators[0])
    if any(test["verdict"] == "too few runs" for test in tests):
        needed = runs_needed(comb(len(settings["algorithms"]), 2))
        yield (
            f"Too few runs to tell the algorithms apart: the tests need at least {needed} "
            "of each, and 20 or more are usual."
        )
    if "too few instances" in (r["verdict"] for r in ranks if r["indicator"] in ("hv", "value")):
        yield "Too few instances for Friedman's test to tell; the ranks only describe this study."


def _on_runs(instance: Measurements, budget: Mapping[str, float]) -> Iterator[str]:
    ((unit, amount),) = budget.items()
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


def _on_fronts(instance: Measurements) -> Iterator[str]:
    if (scale := instance.scale) is None or len(instance.objectives) == 1:
        return
    for name in np.array(instance.objectives)[~scale.varies]:
        yield f"{name} has no range, since all points share one value; it is not scaled."
    if len(scale.front) == 1:
        yield "the reference front is a single point."
    fronts = [F for by_seed in instance.fronts.values() for F in by_seed.values()]
    if single := sum(len(F) == 1 for F in fronts):
        yield f"{_runs(single)} ended with a front of one point, which has no spacing."
    if scale.kind != "union":
        # A given front is often written to six decimals, which small values cannot spare.
        size = np.abs(scale.front).max(axis=0)
        slack = 1e-6 * np.minimum(size, 1) + 1e-15 * size
        covered = ((scale.front[:, None] <= F + slack).all(axis=2).any(axis=0) for F in fronts)
        if beyond := sum(not points.all() for points in covered):
            yield f"{_runs(beyond)} found points beyond the {scale.kind} reference front."


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"
