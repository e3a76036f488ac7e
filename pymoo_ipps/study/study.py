"""A study as its folder holds it: every run, its indicators, and the statistics."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion
from pymoo_ipps.study.indicators import INDICATORS, Front, Scale
from pymoo_ipps.study.measurements import COLUMNS, Measurements, Row, Snapshot, shortfall
from pymoo_ipps.study.notes import notes_on
from pymoo_ipps.study.statistics import friedman, quartiles, rounded
from pymoo_ipps.study.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        self._measured: dict[str, Measurements] = {}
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
        return self._on(instance).indicators

    def scale(self, instance: str) -> Scale | None:
        """An instance's reference front and normalisation; None if no point at all is known."""
        return self._on(instance).scale

    @cached_property
    def rows(self) -> list[Row]:
        """runs.csv: a row for each run."""
        cells = (cell for one in map(self._on, self.instances) for cell in one.rows.values())
        return [row for cell in cells for row in cell.values()]

    def values(self, instance: str, algorithm: str, column: str) -> list[Any]:
        """One column of runs.csv for one algorithm on one instance, without the empty cells."""
        _look_up("column", column, dict.fromkeys(COLUMNS))
        _look_up("algorithm", algorithm, self._on(instance).rows)
        return self._on(instance).values(algorithm, column)

    def fronts(self, instance: str, algorithm: str) -> dict[int, Front]:
        """The final front of each finished run, by seed; without rows if none is feasible."""
        return dict(_look_up("algorithm", algorithm, self._on(instance).fronts))

    def result(self, instance: str, algorithm: str, seed: int) -> Result:
        """A run's schedules. InputError says why, if it has none."""
        row = self._row(instance, algorithm, seed)
        if row["result"] is None:
            raise InputError(f"that run has no result: {row['message']}")
        return self._store.result(self._on(instance).keys[algorithm], seed)

    def history(self, instance: str, algorithm: str, seed: int) -> list[Snapshot]:
        """How a run's front changed, thinned. The last snapshot is when it got its final front."""
        self._row(instance, algorithm, seed)
        return self._on(instance).history(algorithm, seed)

    @cached_property
    def summary(self) -> list[Row]:
        """summary.csv: a row for each instance and algorithm."""
        return [row for instance in self.instances for row in self._on(instance).summary]

    @cached_property
    def tests(self) -> list[Row]:
        """tests.csv: a rank-sum test for each instance, indicator and pair of algorithms."""
        return [row for instance in self.instances for row in self._on(instance).tests]

    @cached_property
    def ranks(self) -> list[Row]:
        """ranks.csv: for each indicator, each algorithm's Friedman rank across the instances."""
        return [row for indicator in (*INDICATORS, "value") for row in self._ranks(indicator)]

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the tables has to know: failed runs, too few runs and the like."""
        return list(notes_on(self.settings, [*map(self._on, self.instances)], self.ranks))

    def plot(self, figure: str, instance: str, *, ax: "Axes | None" = None) -> "Axes":
        """Draw one of an instance's figures.

        ``figure`` is ``"fronts"``, ``"attainment"``, ``"convergence-seconds"``,
        ``"convergence-evaluations"``, or ``"box-"`` and one of its `indicators`.
        """
        from pymoo_ipps.study.figures import drawings

        if not (figures := drawings(self._on(instance))):
            raise InputError(f"no run on {instance} found a feasible schedule to draw")
        return _look_up("figure", figure, figures)(ax)

    def plot_ranks(self, indicator: str = "hv", *, ax: "Axes | None" = None) -> "Axes":
        """Draw an indicator's critical-difference diagram; for one objective, that of "value"."""
        from pymoo_ipps.study.critical_difference import plot_ranks

        if not self.ranks:
            raise InputError("ranks need two algorithms with finished runs")
        _look_up("ranks by", indicator, {row["indicator"]: row for row in self.ranks})
        rows = [row for row in self.ranks if row["indicator"] == indicator]
        ranked = [row for row in self.summary if indicator in self.indicators(row["instance"])]
        return plot_ranks(rows, self.algorithms, shortfall(ranked), ax)

    def _on(self, instance: str) -> Measurements:
        if instance not in self._measured:
            entry = _look_up("instance", instance, self._entries)
            self._measured[instance] = Measurements(self._store, self.settings, entry)
        return self._measured[instance]

    def _row(self, instance: str, algorithm: str, seed: int) -> Row:
        rows = _look_up("algorithm", algorithm, self._on(instance).rows)
        if seed not in rows:
            raise InputError(f"{algorithm} has no run with seed {seed!r} on {instance}")
        return dict(rows[seed])

    def _ranks(self, indicator: str) -> Iterator[Row]:
        instances = (one for one in map(self._on, self.instances) if indicator in one.indicators)
        costs = [one.costs(indicator) for one in instances]
        labels = [label for label in self.algorithms if any(one[label] for one in costs)]
        complete = [one for one in costs if all(one[label] for label in labels)]
        if len(labels) > 1 and complete:
            medians = [[rounded(quartiles(one[a])[1]) for a in labels] for one in complete]
            ranks, test = friedman(np.array(medians, float))
            for label, rank in zip(labels, ranks, strict=True):
                yield {"indicator": indicator, "algorithm": label, "rank": rank, **test}


def _look_up(kind: str, label: str, table: Mapping[str, Any]) -> Any:
    if label not in table:
        hint = suggestion(label, table) or f"; it has {', '.join(table)}"
        raise InputError(f"the study has no {kind} {label!r}{hint}")
    return table[label]
