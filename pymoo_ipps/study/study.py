"""A study as its folder holds it: every run, its indicators, and the statistics."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from math import inf
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.shop.schedule import as_written
from pymoo_ipps.study import statistics
from pymoo_ipps.study.indicators import INDICATORS, MAXIMISED, NOTHING_FOUND, Front, Scale
from pymoo_ipps.study.notes import notes_on
from pymoo_ipps.study.statistics import rounded
from pymoo_ipps.study.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Row = dict[str, Any]

COLUMNS = (
    *("instance", "algorithm", "seed", "status", *INDICATORS, "value", "gap", "points"),
    *("evaluations", "generations", "seconds", "result", "message"),
)
_SECONDS_OF_GRACE = 0.25  # a run ends with a whole generation


class Snapshot(NamedTuple):
    """The front ``F`` that a run held after so many seconds and evaluations."""

    seconds: float
    evaluations: int
    F: Front


class _Case(NamedTuple):
    scale: Scale | None
    bound: float | None
    rows: dict[str, dict[int, Row]]
    fronts: dict[tuple[str, int], Front]
    notes: list[tuple[str, str]]  # an algorithm, and what is to be said of one of its runs


class Study:
    """The runs of a study and what follows from them. `compare` and `Study.load` give one.

    Tables are lists of dicts with the columns of their CSV files, ready for
    ``pandas.DataFrame``. A value that does not exist is None.

    Attributes
    ----------
    instances, algorithms, seeds
        Their labels and numbers, in the order given.
    settings
        The content of study.json: ``budget``, ``versions``, and in ``cells`` the parameters of
        each algorithm on each instance.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.settings: Mapping[str, Any] = store.manifest()
        self._entries = {entry["label"]: entry for entry in self.settings["instances"]}
        self._keys = {(c["instance"], c["algorithm"]): c["key"] for c in self.settings["cells"]}
        self._cases: dict[str, _Case] = {}
        self.instances: tuple[str, ...] = tuple(self._entries)
        self.algorithms: tuple[str, ...] = tuple(self.settings["algorithms"])
        self.seeds: tuple[int, ...] = tuple(self.settings["seeds"])

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> "Study":
        """Open a study's folder, also that of an unfinished study."""
        return cls(Store(Path(folder).absolute()))

    @property
    def folder(self) -> Path:
        """Where the study is. One made without ``out`` gets a temporary folder when asked."""
        return self._store.folder

    def __repr__(self) -> str:
        sizes = len(self.instances), len(self.algorithms), len(self.seeds)
        return "<Study: {} instances, {} algorithms, {} seeds>".format(*sizes)

    def objectives(self, instance: str) -> tuple[str, ...]:
        """The names of an instance's objectives."""
        return tuple(_look_up("instance", instance, self._entries)["objectives"])

    def indicators(self, instance: str) -> tuple[str, ...]:
        """The columns by which runs on an instance are compared, the main one first."""
        return INDICATORS if len(self.objectives(instance)) > 1 else ("value",)

    def scale(self, instance: str) -> Scale | None:
        """An instance's reference front and normalisation; None if no point at all is known."""
        return self._case(instance).scale

    @cached_property
    def rows(self) -> list[Row]:
        """runs.csv: a row for each run."""
        cases = map(self._case, self.instances)
        return [row for case in cases for rows in case.rows.values() for row in rows.values()]

    def values(self, instance: str, algorithm: str, column: str) -> list[Any]:
        """One column of runs.csv for one algorithm on one instance, without the empty cells."""
        _look_up("column", column, dict.fromkeys(COLUMNS))
        rows = _look_up("algorithm", algorithm, self._case(instance).rows).values()
        return [row[column] for row in rows if row[column] is not None]

    def fronts(self, instance: str, algorithm: str) -> dict[int, Front]:
        """The final front of each finished run, by seed; without rows if none is feasible."""
        case = self._case(instance)
        seeds = _look_up("algorithm", algorithm, case.rows)
        return {s: case.fronts[algorithm, s] for s in seeds if (algorithm, s) in case.fronts}

    def result(self, instance: str, algorithm: str, seed: int) -> Result:
        """A run's schedules. InputError says why, if it has none."""
        row = self._row(instance, algorithm, seed)
        if row["result"] is None:
            raise InputError(f"that run has no result: {row['message']}")
        return self._store.result(self._keys[instance, algorithm], seed)

    def history(self, instance: str, algorithm: str, seed: int) -> list[Snapshot]:
        """How a run's front changed, thinned. The last snapshot is when it got its final front."""
        self._row(instance, algorithm, seed)
        return [
            Snapshot(one["seconds"], one["evaluations"], np.array(one["front"], float))
            for one in self._store.history(self._keys[instance, algorithm], seed)
        ]

    @cached_property
    def summary(self) -> list[Row]:
        """summary.csv: a row for each instance and algorithm."""
        return [self._summary_row(*pair) for pair in self._keys]

    @cached_property
    def tests(self) -> list[Row]:
        """tests.csv: a rank-sum test for each instance, indicator and pair of algorithms."""
        return [
            {"instance": instance, "indicator": indicator, **test}
            for instance in self.instances
            for indicator in self.indicators(instance)
            for test in statistics.rank_sum_tests(self._costs(instance, indicator))
        ]

    @cached_property
    def ranks(self) -> list[Row]:
        """ranks.csv: for each indicator, each algorithm's Friedman rank across the instances."""
        return [row for indicator in (*INDICATORS, "value") for row in self._ranks(indicator)]

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the tables has to know: failed runs, too few runs and the like."""
        cases = {instance: self._case(instance).notes for instance in self.instances}
        return list(notes_on(self, cases))

    def plot(self, figure: str, instance: str, *, ax: "Axes | None" = None) -> "Axes":
        """Draw one of an instance's figures.

        ``figure`` is ``"fronts"``, ``"attainment"``, ``"convergence-seconds"``,
        ``"convergence-evaluations"``, or ``"box-"`` and one of its `indicators`.
        """
        from pymoo_ipps.study.figures import drawings

        if not (figures := drawings(self, instance)):
            raise InputError(f"no run on {instance} found a feasible schedule to draw")
        return _look_up("figure", figure, figures)(ax)

    def plot_ranks(self, indicator: str = "hv", *, ax: "Axes | None" = None) -> "Axes":
        """Draw an indicator's critical-difference diagram; for one objective, that of "value"."""
        from pymoo_ipps.study.critical_difference import plot_ranks
        from pymoo_ipps.study.tables import shortfall

        if not self.ranks:
            raise InputError("ranks need two algorithms with finished runs")
        _look_up("ranks by", indicator, {row["indicator"]: row for row in self.ranks})
        rows = [row for row in self.ranks if row["indicator"] == indicator]
        ranked = [row for row in self.summary if indicator in self.indicators(row["instance"])]
        return plot_ranks(rows, self.algorithms, shortfall(ranked), ax)

    def _row(self, instance: str, algorithm: str, seed: int) -> Row:
        rows = _look_up("algorithm", algorithm, self._case(instance).rows)
        if seed not in rows:
            raise InputError(f"{algorithm} has no run with seed {seed!r} on {instance}")
        return dict(rows[seed])

    def _case(self, instance: str) -> _Case:
        if instance not in self._cases:
            self._cases[instance] = self._read_case(_look_up("instance", instance, self._entries))
        return self._cases[instance]

    def _read_case(self, entry: Mapping[str, Any]) -> _Case:
        instance, width = entry["label"], len(entry["objectives"])
        records, fronts, notes = {}, {}, []
        for algorithm, seed in product(self.algorithms, self.seeds):
            key = self._keys[instance, algorithm]
            if (record := self._store.record(key, seed)) is None:
                continue
            if record["status"] == "damaged":
                notes.append((algorithm, "The record is damaged (left out); resume the study."))
                continue
            records[algorithm, seed] = record
            notes += [(algorithm, note) for note in dict.fromkeys(record.get("notes", ()))]
            if record["status"] != "failed":
                if not self._store.has_result(key, seed, record):
                    notes.append((algorithm, "The result is damaged or missing; resume the study."))
                fronts[algorithm, seed] = self._array(record.pop("front"), width)
        reference = None if entry["front"] is None else self._array(entry["front"], width)
        scale = Scale.of([*fronts.values()], entry["reference"], reference)
        bounds = [one.get("bound") for one in (entry, *records.values())]
        if reference is not None and entry["reference"] == "proven" and width == 1:
            bounds.append(as_written(reference.min()))
        bound = max((value for value in bounds if value is not None), default=None)
        rows: dict[str, dict[int, Row]] = {algorithm: {} for algorithm in self.algorithms}
        for (algorithm, seed), record in records.items():
            row = {column: record.get(column) for column in COLUMNS}
            row |= {"instance": instance, "algorithm": algorithm, "seed": seed}
            if (F := fronts.get((algorithm, seed))) is not None:
                row |= _measures(F, scale, bound)
                if len(F):
                    row["result"] = self._store.result_path(self._keys[instance, algorithm], seed)
            rows[algorithm][seed] = row
        return _Case(scale, bound, rows, fronts, notes)

    def _array(self, points: Any, width: int) -> Front:
        try:
            F = np.array(points, float).reshape(len(points), width)
            if np.isfinite(F).all():
                return F
        except (TypeError, ValueError):
            pass
        raise InputError("a stored front is damaged", source=str(self.folder))

    def _summary_row(self, instance: str, algorithm: str) -> Row:
        statuses = self.values(instance, algorithm, "status")
        row: Row = {"instance": instance, "algorithm": algorithm, "runs": len(statuses)}
        row |= {status: statuses.count(status) for status in ("infeasible", "failed")}
        for column in (*INDICATORS, "value"):
            row[f"{column}_median"] = row[f"{column}_iqr"] = None
            if values := self.values(instance, algorithm, column):
                low, median, high = statistics.quartiles(values)
                row[f"{column}_median"] = float(rounded(median))
                row[f"{column}_iqr"] = inf if high == inf else float(rounded(high - low, high))
        found = [value for value in self.values(instance, algorithm, "value") if value < inf]
        best, mean = (min(found), rounded(float(np.mean(found)))) if found else (None, None)
        bound = self._case(instance).bound
        row |= {"best": best, "mean": mean, "best_known": self._entries[instance]["best_known"]}
        row |= {"bound": bound, "best_gap": _gap(best, bound), "mean_gap": _gap(mean, bound)}
        values = self.values(instance, algorithm, "evaluations")
        row["evaluations_median"] = float(np.median(values)) if values else None
        ((unit, amount),) = self.settings["budget"].items()
        limit = 1.1 * amount + _SECONDS_OF_GRACE if unit == "seconds" else amount
        over = sum(used > limit for used in self.values(instance, algorithm, unit))
        return row | {"missing": len(self.seeds) - len(statuses), "over_budget": over}

    def _costs(self, instance: str, indicator: str) -> dict[str, list[float]]:
        sign = -1 if indicator in MAXIMISED else 1
        samples = {label: self.values(instance, label, indicator) for label in self.algorithms}
        return {label: [sign * value for value in values] for label, values in samples.items()}

    def _ranks(self, indicator: str) -> Iterator[Row]:
        instances = (label for label in self.instances if indicator in self.indicators(label))
        costs = [self._costs(instance, indicator) for instance in instances]
        labels = [label for label in self.algorithms if any(one[label] for one in costs)]
        complete = [one for one in costs if all(one[label] for label in labels)]
        if len(labels) > 1 and complete:
            medians = [[statistics.quartiles(one[a])[1] for a in labels] for one in complete]
            ranks, test = statistics.friedman(np.vectorize(rounded, otypes=[float])(medians))
            for label, rank in zip(labels, ranks, strict=True):
                yield {"indicator": indicator, "algorithm": label, "rank": rank, **test}


def _measures(F: Front, scale: Scale | None, bound: float | None) -> Row:
    row: Row = {"points": len(F), **(scale.measure(F) if scale and len(F) else NOTHING_FOUND)}
    if F.shape[1] == 1:
        value = as_written(F.min()) if len(F) else inf
        row |= {"value": value, "gap": _gap(value, bound)}
    return row


def _gap(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None or value == inf:
        return None
    return round((value - bound) / value, 15) if value > max(bound, 0) else 0


def _look_up(kind: str, label: str, table: Mapping[str, Any]) -> Any:
    if label not in table:
        hint = suggestion(label, table) or f"; it has {', '.join(table)}"
        raise InputError(f"the study has no {kind} {label!r}{hint}")
    return table[label]
