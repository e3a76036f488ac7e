"""Fronts that other programs found, as the runs of an algorithm.

They are kept in study.json, and read anew by every `compare` that names them.
"""

import glob
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.inputs import TABLE_SUFFIXES
from pymoo_ipps.formats.source import opened
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.cases import Case
from pymoo_ipps.study.file_names import instances_named
from pymoo_ipps.study.front_table import FrontTable
from pymoo_ipps.study.indicators import Front
from pymoo_ipps.study.labels import labelled, listed, look_up

_ROUNDING = 0.005  # the share by which a value of three digits may be too low


class _Run(NamedTuple):
    instance: str
    file: str
    name: str | None  # in the file's column of runs
    points: Front
    notes: Sequence[str]


def imported_runs(fronts: Any, cases: Sequence[Case]) -> dict[str, dict[str, list[Any]]]:
    """Read the ``fronts`` argument of `compare` into records of runs, by algorithm and instance."""
    if not isinstance(fronts, Mapping | None):
        raise InputError(f'fronts must be like {{"Theirs": "theirs.csv"}}, not {fronts!r:.80}')
    given = labelled("algorithm", fronts, str) if fronts else {}
    return {label: _records(label, files, cases) for label, files in given.items()}


def _records(algorithm: str, given: Any, cases: Sequence[Case]) -> dict[str, list[Any]]:
    known, place = {case.label: case for case in cases}, f"fronts of {algorithm!r}: "
    runs = []
    for instance, sources in given.items() if isinstance(given, Mapping) else [(None, given)]:
        among = (
            known if instance is None else {instance: look_up("instance", instance, known, place)}
        )
        files = {path.resolve(): path for one in listed(sources) for path in _files(one, place)}
        named = instances_named(files.values(), cases)
        # Where some files name an instance, the others are likely to be for another.
        if instance is not None or (len(among) == 1 and not any(named.values())):
            named = {path: [*among] for path in named}
        runs += [
            run for path, names in named.items() for run in _runs_in(path, algorithm, among, names)
        ]
    if not runs:
        raise InputError(f"{place}no file has a row for {' or '.join(known)}")
    return {
        label: [*_numbered([run for run in runs if run.instance == label], case)]
        for label, case in known.items()
    }


def _files(source: Any, place: str) -> list[Path]:
    """The file, those of the folder, or those that match; run 2 comes before run 10."""
    if not isinstance(source, str | PathLike):
        raise InputError(f"{place}give files, folders or patterns, not {source!r:.80}")
    if (path := Path(source)).is_dir():
        below = (one for one in path.rglob("*") if one.suffix.lower() in TABLE_SUFFIXES)
        found = [one for one in below if "/." not in f"/{one.relative_to(path).as_posix()}"]
        if not found:
            raise InputError("the folder has no .csv or .tsv file", source=fspath(source))
    elif path.exists() or not glob.has_magic(fspath(source)):
        found = [path]
    elif not (found := [*map(Path, glob.glob(fspath(source), recursive=True))]):  # noqa: PTH207
        raise InputError("no file matches", source=fspath(source))
    return sorted(found, key=lambda one: re.sub(r"\d+", lambda n: n[0].zfill(20), str(one)))


def _runs_in(
    path: Path, algorithm: str, cases: Mapping[str, Case], in_path: Sequence[str]
) -> list[_Run]:
    """A file's runs. Unless its rows name their instances, they are for the one in its path."""
    with opened(path) as source:
        table = FrontTable(source, dict.fromkeys(n for case in cases.values() for n in case.names))
        notes = [f"Columns not used: {', '.join(table.unused)}."] if table.unused else []
        if not table.headings:
            notes.append("The file has no header, so its columns are taken in the study's order.")
        if not table.rows:
            raise InputError("the file has a header and no rows")
        (groups, strangers), runs = _grouped(table, algorithm, cases, in_path), []
        if strangers:
            left_out = f"Rows of other instances are left out: {', '.join(strangers[:10])}."
            (notes if groups else source.notes).append(left_out)
        for (instance, name), rows in groups.items():
            columns = table.columns_of(cases[instance].names)
            # A run that found nothing is a row with its name and no values.
            if name is not None and len(rows) == 1 and not rows[0].cells.keys() & {*columns}:
                rows = []
            points = [table.point(row, columns) for row in rows]
            if all(len(point) == len(columns) for point in points):
                F = np.array(points, float).reshape(-1, len(columns))
                if name is None:
                    _refuse_blocks(rows, F)
                runs.append(_Run(instance, path.name, name, F, notes))
        table.reading.faults.raise_any()
    return runs


def _grouped(
    table: FrontTable, algorithm: str, cases: Mapping[str, Case], in_path: Sequence[str]
) -> tuple[dict[tuple[str, str | None], list[Row]], list[str]]:
    """The algorithm's rows by instance and run, and the instances that the study lacks."""

    def label(row: Row, name: str) -> Any:
        if (column := table.labels.get(name)) is not None and column not in row.cells:
            table.fault_at(row.number, column, "the cell is empty")
        return None if column is None else table.value_at(row, column)

    rows = [(row, label(row, "algorithm"), label(row, "instance")) for row in table.rows]
    table.reading.faults.raise_any()
    if len(makers := dict.fromkeys(maker for _, maker, _ in rows)) > 1:
        if algorithm not in makers:
            raise InputError(
                f"the file has several algorithms ({', '.join([*makers][:10])}), and none is "
                f"{algorithm!r}; import each under its name there"
            )
        rows = [one for one in rows if one[1] == algorithm]
    alike = Counter(map(_folded, cases))
    folded = {_folded(name): name for name in cases if alike[_folded(name)] == 1}
    if "instance" in table.labels:
        whole = None
    elif len(in_path) == 1 and in_path[0] in cases:
        (whole,) = in_path
    elif in_path:
        listed = " and ".join(map(repr, in_path))
        raise InputError(
            f"cannot tell which instance this is for: its path names {listed}; "
            "add a column 'instance', or give each instance's files as {instance: files}"
        )
    else:
        raise InputError(
            "cannot tell which instance this is for; add a column 'instance', or put one of these "
            f"in the name of the file or its folder: {', '.join(cases)}"
        )
    groups: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    strangers: dict[str, None] = {}
    for row, _, named in rows:
        if instance := whole or (named if named in cases else folded.get(_folded(named))):
            groups[instance, label(row, "run")].append(row)
        else:
            strangers[repr(named)] = None
    return groups, [*strangers]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _refuse_blocks(rows: Sequence[Row], F: Front) -> None:
    """Some programs part their runs by empty lines. Pooled, they would pass for one good run."""
    gaps = np.flatnonzero(np.diff([row.number for row in rows]) > 1)
    if len(gaps) and len(nondominated(F)) < len(F):
        raise InputError(
            f"row {rows[gaps[0] + 1].number} follows a gap, and the rows are not one front; "
            "if the file holds several runs, add a column 'run'"
        )


def _numbered(runs: Sequence[_Run], case: Case) -> Iterator[dict[str, Any]]:
    """Each run's record. Its seed is its number in the file, if those tell all runs apart."""
    names = [run.name or "" for run in runs]
    own = [int(name) for name in names if re.fullmatch("[0-9]{1,15}", name)]
    seeds = own if len({*own}) == len(runs) else range(1, len(runs) + 1)
    for seed, run in sorted(zip(seeds, runs, strict=True), key=lambda pair: pair[0]):
        front, notes = run.points[nondominated(run.points)], [*run.notes]
        if len(front) < len(np.unique(run.points, axis=0)):
            notes.append("Dominated rows are left out.")
        bounds, least = case.lower_bounds, front.min(axis=0, initial=np.inf)
        for k in np.flatnonzero(least < bounds - _ROUNDING * np.abs(bounds)):
            raise InputError(
                f"{case.names[k]} is {least[k]:.12g}, but no schedule of {case.label} has less "
                f"than {bounds[k]:.12g}; check the instance, the unit and the order of the columns",
                source=run.file,
            )
        yield {
            "seed": seed,
            "status": "imported" if len(front) else "infeasible",
            "message": f"imported from {run.file}" + f", run {run.name}" * bool(run.name),
            "front": front.tolist(),
            "notes": notes,
        }
