"""A study as its folder holds it: every run, its indicators, and the statistics."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_ipps.display import Displayed
from pymoo_ipps.formats.inputs import note_input
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import without_folders
from pymoo_ipps.study.analysis import Analysis
from pymoo_ipps.study.history import Snapshot
from pymoo_ipps.study.indicators import INDICATORS, Front, Scale
from pymoo_ipps.study.labels import look_up
from pymoo_ipps.study.measurements import COLUMNS, Measurements, Row, shortfall
from pymoo_ipps.study.notes import notes_on
from pymoo_ipps.study.statistics import averages, friedman
from pymoo_ipps.study.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COUNTS = ("better", "worse", "not_significant")


class Study(Displayed):
    """The runs of a study and what follows from them. `compare` and `Study.load` give one.

    Tables are lists of dicts with the columns of their CSV files, ready for
    ``pandas.DataFrame``. A value that does not exist is None. An unknown label or column raises
    `InputError`.

    Parameters
    ----------
    store
        Where the runs are kept. It is internal: call `compare` or `Study.load` instead.

    Attributes
    ----------
    instances
        The labels of the instances, in the order given.
    algorithms
        The labels of the algorithms, in the order given.
    seeds
        The seeds with which each algorithm runs on each instance.
    imported
        The algorithms whose fronts came from files.
    analysis : Analysis
        Its ``control``, ``average``, ``scale`` and ``math``, as in `compare`.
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
        imported = (cell["algorithm"] for cell in self.settings["cells"] if "imported" in cell)
        self.imported: tuple[str, ...] = tuple(dict.fromkeys(imported))
        self.analysis = Analysis.stored_in(self.settings)

    @classmethod
    def load(
        cls,
        folder: str | PathLike[str],
        *,
        control: str | None = None,
        average: str | None = None,
        scale: str | None = None,
        math: bool | None = None,
    ) -> "Study":
        """Open a study's folder, also that of an unfinished study.

        The keywords are by default as the study was stored. They change nothing in the folder.

        Parameters
        ----------
        folder
            The ``out`` of `compare`.
        control
            The label of the algorithm to test against each of the others; ``""`` tests all pairs.
        average
            ``"median"`` with the IQR, or ``"mean"`` with the standard deviation.
        scale
            What normalises the objectives: the ``"reference"`` front, or also all ``"runs"``.
        math
            Whether ``$...$`` in a label is set as maths.

        Returns
        -------
        Study
            The study, with the runs that are finished.

        Raises
        ------
        InputError
            If the folder holds no study that can be read, or for a bad keyword.
        """
        study = cls(Store(Path(folder).absolute()))
        note_input(study.folder / "study.json")
        study.analysis = study.analysis.but(
            control=control, average=average, scale=scale, math=math
        )
        study.analysis.check(study.settings)
        return study

    @property
    def folder(self) -> Path:
        """Where the study is. One made without ``out`` gets a temporary folder when asked."""
        return self._store.folder

    def __repr__(self) -> str:
        sizes = len(self.instances), len(self.algorithms), len(self.seeds)
        return "<Study: {} instances, {} algorithms, {} seeds>".format(*sizes)

    def objectives(self, instance: str) -> tuple[str, ...]:
        """Name an instance's objectives.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.

        Returns
        -------
        tuple of str
            The names, in the order of the columns of its fronts.
        """
        return tuple(look_up("instance", instance, self._entries)["objectives"])

    def indicators(self, instance: str) -> tuple[str, ...]:
        """Name the columns of `rows` by which runs on an instance are compared.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.

        Returns
        -------
        tuple of str
            For several objectives ``hv`` (hypervolume), ``igd``, ``igd_plus``, ``gd``, ``epsilon``
            and ``spacing``; for one, its ``value``. Only for ``hv`` is higher better.
        """
        return self._on(instance).indicators

    def scale(self, instance: str) -> Scale | None:
        """Tell what the runs on an instance are measured against.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.

        Returns
        -------
        Scale or None
            The reference ``front`` and its ``kind``; the ``ideal`` and ``nadir``, which become 0
            and 1; and the hypervolume's reference ``point``. All are in the objectives' own units.
            None if no point at all is known.
        """
        return self._on(instance).scale

    @cached_property
    def rows(self) -> list[Row]:
        """runs.csv: a row for each run, with its status, indicators, evaluations and seconds."""
        cells = (cell for one in map(self._on, self.instances) for cell in one.rows.values())
        return [row for cell in cells for row in cell.values()]

    def values(self, instance: str, algorithm: str, column: str) -> list[Any]:
        """Collect one column of `rows` for one algorithm on one instance.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.
        algorithm
            The label of one of its ``algorithms``.
        column
            Such as ``"hv"``, ``"igd"``, ``"value"`` or ``"seconds"``.

        Returns
        -------
        list
            A value for each run that has one, in the order of the seeds.
        """
        look_up("column", column, dict.fromkeys(COLUMNS))
        look_up("algorithm", algorithm, self._on(instance).rows)
        return self._on(instance).values(algorithm, column)

    def fronts(self, instance: str, algorithm: str) -> dict[int, Front]:
        """Collect the final fronts of one algorithm on one instance.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.
        algorithm
            The label of one of its ``algorithms``.

        Returns
        -------
        dict
            By seed, each finished run's objective values, with a row for each solution. A run that
            found nothing feasible has no rows.
        """
        return dict(look_up("algorithm", algorithm, self._on(instance).fronts))

    def result(self, instance: str, algorithm: str, seed: int) -> Result:
        """Fetch the schedules of one run.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.
        algorithm
            The label of one of its ``algorithms``.
        seed
            The run's seed.

        Returns
        -------
        Result
            As `solve` returns it.

        Raises
        ------
        InputError
            If there is no such run, or if it has no schedules: it failed, found nothing feasible,
            or was imported.
        """
        row = self._row(instance, algorithm, seed)
        if row["result"] is None:
            raise InputError(f"that run has no result: {row['message']}")
        return self._store.result(self._on(instance).keys[algorithm], seed)

    def history(self, instance: str, algorithm: str, seed: int) -> list[Snapshot]:
        """Fetch how one run's front developed.

        Parameters
        ----------
        instance
            The label of one of the study's ``instances``.
        algorithm
            The label of one of its ``algorithms``.
        seed
            The run's seed.

        Returns
        -------
        list of Snapshot
            Named tuples of ``seconds``, ``evaluations`` and the front ``F``, one after each
            generation that changed it. An imported run has none.

        Raises
        ------
        InputError
            If there is no such run.
        """
        self._row(instance, algorithm, seed)
        return self._on(instance).history(algorithm, seed)

    @cached_property
    def summary(self) -> list[Row]:
        """summary.csv: for each instance and algorithm, averages and spreads like ``hv_median``."""
        return [row for instance in self.instances for row in self._on(instance).summary]

    @cached_property
    def tests(self) -> list[Row]:
        """tests.csv: a rank-sum test for each instance, indicator and pair of algorithms.

        With a control, the pairs are those of the control, as ``algorithm``, with each rival.
        """
        return [row for instance in self.instances for row in self._on(instance).tests]

    @cached_property
    def counts(self) -> list[Row]:
        """counts.csv: for each indicator and pair, on how many instances each verdict was given."""
        counts: dict[tuple[str, ...], Row] = {}
        for test in self.tests:
            pair = {key: test[key] for key in ("indicator", "algorithm", "against")}
            row = counts.setdefault(tuple(pair.values()), pair | dict.fromkeys(COUNTS, 0))
            row[test["verdict"] if test["verdict"] in COUNTS else "not_significant"] += 1
        return [*counts.values()]

    @cached_property
    def ranks(self) -> list[Row]:
        """ranks.csv: for each indicator, each algorithm's mean rank across the instances."""
        return [row for indicator in (*INDICATORS, "value") for row in self._ranks(indicator)]

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the tables has to know: failed runs, too few runs and the like."""
        notes = notes_on(self.settings, [*map(self._on, self.instances)], self.ranks)
        return [*map(without_folders, notes)]

    def plot(self, figure: str, instance: str, *, ax: "Axes | None" = None) -> "Axes":
        """Draw one of an instance's figures.

        Parameters
        ----------
        figure
            ``"fronts"``, ``"attainment"``, ``"convergence-seconds"``,
            ``"convergence-evaluations"``, or ``"box-"`` and one of its `indicators`, such as
            ``"box-hv"``.
        instance
            The label of one of the study's ``instances``.
        ax
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

        Raises
        ------
        InputError
            For an unknown figure or instance, or if no run found a feasible schedule.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.study.figures import drawings

        if not (figures := drawings(self._on(instance))):
            raise InputError(f"no run on {instance} found a feasible schedule to draw")
        with math_labels(self.analysis.math):
            return look_up("figure", figure, figures)(ax)

    def plot_ranks(self, indicator: str = "hv", *, ax: "Axes | None" = None) -> "Axes":
        """Draw the algorithms' mean ranks over all instances, as a critical-difference diagram.

        Parameters
        ----------
        indicator
            What to rank by: one of `indicators`. For studies of one objective, ``"value"``.
        ax
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

        Raises
        ------
        InputError
            If fewer than two algorithms have finished runs, or none has that indicator.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.study.critical_difference import plot_ranks

        if not self.ranks:
            raise InputError("ranks need two algorithms with finished runs")
        look_up("ranks by", indicator, {row["indicator"]: row for row in self.ranks})
        rows = [row for row in self.ranks if row["indicator"] == indicator]
        ranked = [row for row in self.summary if indicator in self.indicators(row["instance"])]
        with math_labels(self.analysis.math):
            return plot_ranks(rows, self.algorithms, self.imported, shortfall(ranked), ax)

    def _on(self, instance: str) -> Measurements:
        if instance not in self._measured:
            entry = look_up("instance", instance, self._entries)
            self._measured[instance] = Measurements(
                self._store, self.settings, entry, self.analysis
            )
        return self._measured[instance]

    def _row(self, instance: str, algorithm: str, seed: int) -> Row:
        rows = look_up("algorithm", algorithm, self._on(instance).rows)
        if seed not in rows:
            raise InputError(f"{algorithm} has no run with seed {seed!r} on {instance}")
        return dict(rows[seed])

    def _ranks(self, indicator: str) -> Iterator[Row]:
        instances = (one for one in map(self._on, self.instances) if indicator in one.indicators)
        costs = [one.costs(indicator) for one in instances]
        labels = [label for label in self.algorithms if any(one[label] for one in costs)]
        complete = [one for one in costs if all(one[label] for label in labels)]
        if len(labels) > 1 and complete:
            table = [[averages(one[a])[self.analysis.average] for a in labels] for one in complete]
            ranks, test = friedman(np.array(table, float))
            for label, rank in zip(labels, ranks, strict=True):
                yield {"indicator": indicator, "algorithm": label, "rank": rank, **test}
