"""A study as its folder holds it: every run, its indicators, and the statistics."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_ipps.display import Displayed
from pymoo_ipps.formats.inputs import note_input
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import without_folders
from pymoo_ipps.study.analysis import IDENTITY, Analysis
from pymoo_ipps.study.history import Snapshot
from pymoo_ipps.study.indicators import INDICATORS, Front, Scale, name_of
from pymoo_ipps.study.labels import labelled, look_up
from pymoo_ipps.study.measurements import COLUMNS, Measurements, Row
from pymoo_ipps.study.notes import notes_on
from pymoo_ipps.study.own_indicators import Indicator, OwnIndicators
from pymoo_ipps.study.parameters import main_effects, varied
from pymoo_ipps.study.plotting import StudyPlots
from pymoo_ipps.study.statistics import averages, friedman
from pymoo_ipps.study.store import Store

COUNTS = ("better", "worse", "not_significant")


class Study(StudyPlots, Displayed):
    """The runs of a study and what follows from them. `compare` and `Study.load` give one.

    Tables are lists of dicts with the columns of their CSV files, ready for
    ``pandas.DataFrame``. A value that does not exist is None. An unknown label or column raises
    `InputError`.

    Parameters
    ----------
    store
        Where the runs are kept. It is internal: call `compare` or `Study.load` instead.
    indicators
        As in `compare`.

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

    def __init__(self, store: Store, indicators: Mapping[str, Indicator] | None = None) -> None:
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
        self._own = own_indicators(indicators, self.settings.get("indicators", {}))
        self._whole: Study | None = None  # of which this is a selection

    @classmethod
    def load(
        cls,
        folder: str | PathLike[str],
        *,
        control: str | None = None,
        average: str | None = None,
        scale: "str | PathLike[str] | Study | None" = None,
        math: bool | None = None,
        indicators: Mapping[str, Indicator] | None = None,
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
            What normalises the objectives: all ``"runs"``, the ``"reference"`` front alone, or
            another study or its folder.
        math
            Whether ``$...$`` in a label is set as maths.
        indicators
            Your own, as in `compare`. Without their functions, the stored values are shown.

        Returns
        -------
        Study
            The study, with the runs that are finished.

        Raises
        ------
        InputError
            If the folder holds no study that can be read, or for a bad keyword.
        """
        study = cls(Store(Path(folder).absolute()), indicators)
        note_input(study.folder / "study.json")
        study.analysis = study.analysis.but(
            control=control, average=average, math=math, **scale_of(scale)
        )
        study.analysis.check(study.settings)
        return study

    def select(
        self, algorithms: Sequence[str] | None = None, instances: Sequence[str] | None = None
    ) -> "Study":
        """Take a part of the study, on the same scale and in the same colours.

        Its tests, their correction and its ranks are those of the part alone.

        Parameters
        ----------
        algorithms
            The labels to keep, in the order to show them; by default all.
        instances
            Likewise.

        Returns
        -------
        Study
            The part. If the control is not in it, all pairs are tested.
        """
        part = copy.copy(self)
        for name in (name for name, one in vars(Study).items() if type(one) is cached_property):
            vars(part).pop(name, None)
        for kind, labels in (("algorithm", algorithms), ("instance", instances)):
            known = dict.fromkeys(getattr(self, f"{kind}s"))
            wanted = labelled(kind, [*known] if labels is None else labels, str)
            for label in wanted:
                look_up(kind, label, known)
            setattr(part, f"{kind}s", tuple(wanted))
        part._entries = {label: self._entries[label] for label in part.instances}
        part._measured, part._whole = {}, self._whole or self
        part.imported = tuple(label for label in part.algorithms if label in self.imported)
        cells = {(cell["instance"], cell["algorithm"]): cell for cell in self.settings["cells"]}
        part.settings = {
            **self.settings,
            "algorithms": [*part.algorithms],
            "instances": [*part._entries.values()],
            "cells": [cells[one, label] for one in part.instances for label in part.algorithms],
        }
        if self.analysis.control not in part.algorithms or len(part.algorithms) == 1:
            part.analysis = self.analysis.but(control="")
        return part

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
            For several objectives ``hv`` (hypervolume), ``igd``, ``igd_plus``, ``gd``, ``epsilon``,
            ``spacing`` and ``spread``; for one, its ``value``; and then your own. Only for ``hv``
            is higher better.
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
        """runs.csv: a row for each run, with its status, indicators, effort and `parameters`."""
        return [
            row | self._varied[one.keys[algorithm]]
            for one in map(self._on, self.instances)
            for algorithm, by_seed in one.rows.items()
            for row in by_seed.values()
        ]

    @cached_property
    def _varied(self) -> dict[str, Row]:
        return varied(self.settings["cells"], (*COLUMNS, *self._own.values))

    @property
    def parameters(self) -> tuple[str, ...]:
        """The parameters in which the algorithms differ. They are the last columns of `rows`."""
        return tuple(next(iter(self._varied.values())))

    @property
    def _columns(self) -> tuple[str, ...]:
        return *COLUMNS, *self._own.values, *self.parameters

    @property
    def _all_indicators(self) -> tuple[str, ...]:
        return *INDICATORS, "value", *self._own.values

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
        look_up("column", column, dict.fromkeys(self._columns))
        runs = look_up("algorithm", algorithm, self._on(instance).rows)
        if column in self.parameters:
            level = self._varied[self._on(instance).keys[algorithm]][column]
            return [level] * len(runs) * (level is not None)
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
            As `solve` returns it. ``run["record"]`` has what the run kept in the ``data`` of its
            algorithm or callback.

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
        The indicator ``coverage`` has sign tests of C(algorithm, against) and its reverse.
        """
        return [row for instance in self.instances for row in self._on(instance).tests]

    @cached_property
    def coverage(self) -> list[Row]:
        """coverage.csv: for each pair in `tests`, the average C metric ``c`` and ``c_reverse``."""
        return [
            {"instance": one.label, "algorithm": a, "against": b}
            | {"c": averages(c)[self.analysis.average]}
            | {"c_reverse": averages(reverse)[self.analysis.average]}
            for one in map(self._on, self.instances)
            for (a, b), (c, reverse) in one.coverages.items()
        ]

    def effects(self, indicator: str | None = None) -> list[Row]:
        """Average an indicator over all runs that share a level of one of the `parameters`.

        Parameters
        ----------
        indicator
            By default ``"hv"``, or with one objective ``"value"``. On several instances, a value
            is taken as the percentage above the best on its instance.

        Returns
        -------
        list of dict
            The ``parameter``, its ``level``, the number of ``runs`` and their ``mean``.
        """
        indicator = indicator or self.indicators(self.instances[0])[0]
        look_up("indicator", indicator, dict.fromkeys((*self._all_indicators, "seconds")))
        is_measured = {i: indicator in (*self.indicators(i), "seconds") for i in self.instances}
        rows = [row for row in self.rows if is_measured[row["instance"]]]
        return [*main_effects(rows, self.parameters, indicator)]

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
        return [row for indicator in self._all_indicators for row in self._ranks(indicator)]

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the tables has to know: failed runs, too few runs and the like."""
        notes = notes_on(self.settings, [*map(self._on, self.instances)], self.ranks)
        return [*map(without_folders, notes)]

    def _name(self, indicator: str) -> str:
        """How tables and figures call an indicator."""
        return name_of(indicator, max(len(one["objectives"]) for one in self._entries.values()))

    def _on(self, instance: str) -> Measurements:
        if instance not in self._measured:
            entry = look_up("instance", instance, self._entries)
            self._measured[instance] = (
                Measurements(self._store, self.settings, entry, self.analysis, self._own)
                if self._whole is None
                else self._whole._on(instance).part(self.algorithms, self.analysis)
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


def own_indicators(functions: Any, stored: Mapping[str, Any]) -> OwnIndicators:
    """Read the ``indicators`` argument of `compare`."""
    return OwnIndicators(functions, stored, (*COLUMNS, "coverage", "gaps", "scales"))


def scale_of(given: Any) -> dict[str, Any]:
    """Read the ``scale`` argument of `compare` into fields of an `Analysis`."""
    is_folder = (
        isinstance(given, str) and given not in ("runs", "reference") and Path(given).is_dir()
    )
    if is_folder or isinstance(given, PathLike):
        given = Study.load(given)
    if not isinstance(given, Study):
        return {"scale": given}
    scales = {
        label: {key: entry.get(key) for key in IDENTITY}
        | {"kind": scale.kind}
        | {key: getattr(scale, key).tolist() for key in ("front", "ideal", "nadir")}
        for label, entry in given._entries.items()
        if (scale := given.scale(label))
    }
    return {"scale": "fixed", "scales": scales}
