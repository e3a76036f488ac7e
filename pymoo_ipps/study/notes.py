"""The caveats of a study, in sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import comb
from typing import TYPE_CHECKING

import numpy as np

from pymoo_ipps.study.statistics import runs_needed

if TYPE_CHECKING:
    from pymoo_ipps.study.study import Study


def notes_on(study: "Study", of_runs: Mapping[str, Sequence[tuple[str, str]]]) -> Iterator[str]:
    """Yield what the tables alone would not tell; ``of_runs`` is what single runs say."""
    yield from _on_runs(study)
    sources: dict[str, Counter[str]] = {}
    for instance, notes in of_runs.items():
        for algorithm, note in notes:
            sources.setdefault(note, Counter())[f"{algorithm} on {instance}"] += 1
    for note, counts in sources.items():
        yield ", ".join(f"{_runs(n)} of {source}" for source, n in counts.items()) + f": {note}"
    yield from study.settings.get("notes", ())
    for instance in study.instances:
        yield from (f"{instance}: {note}" for note in _on_instance(study, instance))
    yield from _on_statistics(study)


def _on_runs(study: "Study") -> Iterator[str]:
    total = len(study.instances) * len(study.algorithms) * len(study.seeds)
    if len(study.rows) < total:
        yield f"The study is unfinished: {len(study.rows)} of {total} runs are done."
    failed = [row for row in study.rows if row["status"] == "failed"]
    causes = Counter((row["instance"], row["algorithm"], row["message"]) for row in failed)
    for (instance, algorithm, message), count in causes.items():
        yield f"{instance}: {_runs(count)} of {algorithm} failed (left out): {message}"
    ((unit, amount),) = study.settings["budget"].items()
    for row in study.summary:
        if row["over_budget"]:
            most = max(study.values(row["instance"], row["algorithm"], unit))
            yield (
                f"{row['instance']}: {_runs(row['over_budget'])} of {row['algorithm']} went over "
                f"the budget of {amount:,.12g} {unit}, to as much as {most:,.12g}."
            )
        if row["infeasible"]:
            yield (
                f"{row['instance']}: {_runs(row['infeasible'])} of {row['algorithm']} found no "
                "feasible schedule. Such a run has HV 0, and its other values are infinite."
            )
    if "generations" in study.settings["budget"] and len(study.algorithms) > 1:
        yield "Equal generations are not equal effort; runs.csv has each run's evaluations."


def _on_instance(study: "Study", instance: str) -> Iterator[str]:
    scale, names = study.scale(instance), study.objectives(instance)
    if scale is None or len(names) == 1:
        return
    for name in np.array(names)[~scale.varies]:
        yield f"{name} has no range, since all points share one value; it is not scaled."
    if len(scale.front) == 1:
        yield "the reference front is a single point."
    fronts = [F for label in study.algorithms for F in study.fronts(instance, label).values()]
    if single := sum(len(F) == 1 for F in fronts):
        yield f"{_runs(single)} ended with a front of one point, which has no spacing."
    if scale.kind != "union":
        # A given front is often written to six decimals, which small values cannot spare.
        size = np.abs(scale.front).max(axis=0)
        slack = 1e-6 * np.minimum(size, 1) + 1e-15 * size
        covered = ((scale.front[:, None] <= F + slack).all(axis=2).any(axis=0) for F in fronts)
        if beyond := sum(not points.all() for points in covered):
            yield f"{_runs(beyond)} found points beyond the {scale.kind} reference front."


def _on_statistics(study: "Study") -> Iterator[str]:
    main = {(instance, study.indicators(instance)[0]) for instance in study.instances}
    tests = (test for test in study.tests if (test["instance"], test["indicator"]) in main)
    if any(test["verdict"] == "too few runs" for test in tests):
        needed = runs_needed(comb(len(study.algorithms), 2))
        yield (
            f"Too few runs to tell the algorithms apart: the tests need at least {needed} "
            "of each, and 20 or more are usual."
        )
    ranks = (row for row in study.ranks if row["indicator"] in ("hv", "value"))
    if any(row["verdict"] == "too few instances" for row in ranks):
        yield "Too few instances for Friedman's test to tell; the ranks only describe this study."


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"
