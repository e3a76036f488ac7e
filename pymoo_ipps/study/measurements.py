"""The stored runs on one instance, measured on their common scale."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.steps import as_written
from pymoo_ipps.study.analysis import Analysis
from pymoo_ipps.study.history import Snapshot, snapshots
from pymoo_ipps.study.indicators import INDICATORS, MAXIMISED, NOTHING_FOUND, Front, Scale, coverage
from pymoo_ipps.study.own_indicators import OwnIndicators
from pymoo_ipps.study.statistics import averages, pairs_of, rank_sum_tests, rounded, sign_tests
from pymoo_ipps.study.store import Record, Store, budget_of

Row = dict[str, Any]

COLUMNS = (
    *("instance", "algorithm", "seed", "status", *INDICATORS, "value", "gap", "points"),
    *("evaluations", "generations", "seconds", "result", "message"),
)
_SECONDS_OF_GRACE = 0.25  # a run ends with a whole generation


class Measurements:
    """``rows`` and ``fronts`` are by algorithm and seed; ``notes`` pair an algorithm with one."""

    def __init__(
        self,
        store: Store,
        settings: Mapping[str, Any],
        entry: Mapping[str, Any],
        analysis: Analysis,
        own: OwnIndicators,
    ) -> None:
        self._store, self._settings, self._entry, self.analysis = store, settings, entry, analysis
        self.label: str = entry["label"]
        self.objectives: tuple[str, ...] = tuple(entry["objectives"])
        self.own, self.budget = own, budget_of(settings, entry)
        built_in = INDICATORS if len(self.objectives) > 1 else ("value",)
        self.indicators: tuple[str, ...] = (*built_in, *own.values)
        cells = [cell for cell in settings["cells"] if cell["instance"] == self.label]
        self.keys: dict[str, str] = {cell["algorithm"]: cell["key"] for cell in cells}
        self.imported = [cell["algorithm"] for cell in cells if "imported" in cell]
        self.rows: dict[str, dict[int, Row]] = {algorithm: {} for algorithm in self.keys}
        self.fronts: dict[str, dict[int, Front]] = {algorithm: {} for algorithm in self.keys}
        self.notes: list[tuple[str, str]] = []
        reference = None if entry["front"] is None else self._array(entry["front"])
        bounds = [entry["bound"]]
        for cell in cells:
            for seed, record in self._records(cell):
                self._take(cell["algorithm"], seed, record)
                bounds.append(record.get("bound"))
        if reference is not None and entry["reference"] == "proven" and len(self.objectives) == 1:
            bounds.append(as_written(reference.min()))
        self.bound = max((value for value in bounds if value is not None), default=None)
        runs = [(a, seed, F) for a, fronts in self.fronts.items() for seed, F in fronts.items()]
        self.scale = (
            analysis.scale_for(entry)
            if analysis.scale == "fixed"
            else Scale.of([F for *_, F in runs], entry["reference"], reference, analysis.scale)
        )
        for algorithm, seed, F in runs:
            row = self.rows[algorithm][seed]
            row.update(self.scale.measure(F) if self.scale and len(F) else NOTHING_FOUND)
            row |= {name: self._own(name, algorithm, F) for name in own.values}
            row["points"] = len(F)
            if len(F) and algorithm not in self.imported:
                row["result"] = store.result_path(self.keys[algorithm], seed)
            if len(self.objectives) == 1:
                row["value"] = as_written(F.min(initial=inf))
                row["gap"] = self._gap(row["value"])

    def _own(self, name: str, algorithm: str, F: Front) -> float | None:
        try:
            return self.own.of_run(name, self.scale, F) if self.scale and len(F) else inf
        except InputError as error:  # the runs are worth more than one column
            self.notes.append((algorithm, f"The indicator {error} (left out)."))
            return None

    def part(self, algorithms: Sequence[str], analysis: Analysis) -> "Measurements":
        """Those of some algorithms, on the same scale."""
        part = copy.copy(self)
        for cached in ("tests", "summary", "coverages"):
            vars(part).pop(cached, None)
        for name in ("keys", "rows", "fronts"):
            setattr(part, name, {label: getattr(self, name)[label] for label in algorithms})
        part.imported = [label for label in algorithms if label in self.imported]
        part.notes = [note for note in self.notes if note[0] in algorithms]
        part.analysis = analysis
        return part

    def _records(self, cell: Mapping[str, Any]) -> Iterator[tuple[int, Record]]:
        if "imported" in cell:
            yield from ((record["seed"], record) for record in cell["imported"])
            return
        for seed in self._settings["seeds"]:
            if record := self._store.record(cell["key"], seed):
                yield seed, record

    def _take(self, algorithm: str, seed: int, record: Record) -> None:
        notes = [*dict.fromkeys(record.get("notes", ()))]
        if record["status"] == "damaged":
            notes.append("The record is damaged (left out); resume the study.")
        else:
            known = record | {"instance": self.label, "algorithm": algorithm, "seed": seed}
            row = {column: known.get(column) for column in COLUMNS}
            self.rows[algorithm][seed] = row | dict.fromkeys(self.own.values)
        if record["status"] not in ("damaged", "failed"):
            self.fronts[algorithm][seed] = self._array(record["front"])
            key = self.keys[algorithm]
            if algorithm not in self.imported and not self._store.has_result(key, seed, record):
                notes.append("The result is damaged or missing; resume the study.")
        self.notes += [(algorithm, note) for note in notes]

    def _array(self, points: Any) -> Front:
        try:
            F = np.array(points, float).reshape(len(points), len(self.objectives))
            if np.isfinite(F).all():
                return F
        except (TypeError, ValueError):
            pass
        raise InputError("a stored front is damaged", source=str(self._store.folder))

    def _gap(self, value: float | None) -> float | None:
        if value is None or self.bound is None or value == inf:
            return None
        return round((value - self.bound) / value, 15) if value > max(self.bound, 0) else 0

    def values(self, algorithm: str, column: str) -> list[Any]:
        """One column of an algorithm's rows, without the empty cells."""
        return [row[column] for row in self.rows[algorithm].values() if row[column] is not None]

    def costs(self, indicator: str) -> dict[str, list[float]]:
        """Each algorithm's values of an indicator, such that lower is better."""
        sign = -1 if indicator in MAXIMISED else 1
        return {a: [sign * value for value in self.values(a, indicator)] for a in self.keys}

    def history(self, algorithm: str, seed: int) -> list[Snapshot]:
        """How a run's front changed, which nobody knows of an imported one."""
        if algorithm in self.imported:
            return []
        return [*snapshots(self._store.history(self.keys[algorithm], seed))]

    @cached_property
    def tests(self) -> list[Row]:
        """The instance's rows of tests.csv."""
        control = self.analysis.control
        tests = {name: rank_sum_tests(self.costs(name), control) for name in self.indicators}
        return [
            {"instance": self.label, "indicator": indicator, **test}
            for indicator, family in (tests | {"coverage": sign_tests(self.coverages)}).items()
            for test in family
        ]

    @cached_property
    def coverages(self) -> dict[tuple[str, str], tuple[list[float], list[float]]]:
        """For each pair that is tested, C(a, b) and C(b, a) of their runs, taken in order."""
        found = {}
        for a, b in pairs_of(self.fronts, self.analysis.control) if self.objectives[1:] else ():
            runs = [*zip(self.fronts[a].values(), self.fronts[b].values(), strict=False)]
            found[a, b] = [coverage(A, B) for A, B in runs], [coverage(B, A) for A, B in runs]
        return found

    @cached_property
    def summary(self) -> list[Row]:
        """The instance's rows of summary.csv."""
        return [*map(self._summary_row, self.keys)]

    def _summary_row(self, algorithm: str) -> Row:
        statuses = self.values(algorithm, "status")
        row: Row = {"instance": self.label, "algorithm": algorithm, "runs": len(statuses)}
        row |= {status: statuses.count(status) for status in ("infeasible", "failed")}
        for column in (*INDICATORS, "value", *self.own.values):
            row |= self._averages(algorithm, column)
        found = [value for value in self.values(algorithm, "value") if value < inf]
        best, mean = (min(found), rounded(float(np.mean(found)))) if found else (None, None)
        row |= {"best": best, "mean": mean, "best_known": self._entry["best_known"]}
        row |= {"bound": self.bound, "best_gap": self._gap(best), "mean_gap": self._gap(mean)}
        values = self.values(algorithm, "evaluations")
        row["evaluations_median"] = float(np.median(values)) if values else None
        ((unit, amount),) = self.budget.items()
        limit = 1.1 * amount + _SECONDS_OF_GRACE if unit == "seconds" else amount
        over = sum(used > limit for used in self.values(algorithm, unit))
        imported = algorithm in self.imported
        missing = 0 if imported else len(self._settings["seeds"]) - len(statuses)
        row |= {"missing": missing, "over_budget": over, "imported": imported * len(statuses)}
        return row | {"budget": amount} | self._averages(algorithm, "seconds")

    def _averages(self, algorithm: str, column: str) -> Row:
        found = averages(self.values(algorithm, column))
        return {f"{column}_{name}": value for name, value in found.items()}


def shortfall(rows: Sequence[Row]) -> str:
    """For rows of the summary, the runs that went wrong, such as "4/6 failed"; or nothing."""
    planned = sum(row["runs"] + row["missing"] for row in rows)
    kinds = ("failed", "missing", "infeasible", "over_budget")
    counts = {kind.replace("_", " "): sum(row[kind] for row in rows) for kind in kinds}
    return ", ".join(f"{count}/{planned} {kind}" for kind, count in counts.items() if count)
