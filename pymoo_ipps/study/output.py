"""Write a study's tables and figures into its folder."""

from collections.abc import Iterator
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.output.folder import STUDY, OutputFolder, claimed
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.latex_tables import WIDTHS
from pymoo_ipps.study.markup import latex, markdown
from pymoo_ipps.study.measurements import Row
from pymoo_ipps.study.pool import WorkerPool
from pymoo_ipps.study.statistics import rounded
from pymoo_ipps.study.study import Study
from pymoo_ipps.study.tables import method_of, tables_of

_HEADERS = {
    "tests": "instance indicator algorithm against p p_holm a12 verdict test",
    "counts": "indicator algorithm against better worse not_significant",
    "coverage": "instance algorithm against c c_reverse",
    "ranks": "indicator algorithm rank instances p critical_difference verdict test",
    "scales": "instance folder objective ideal nadir reference_point reference_front scaled_by",
}
# An instance's figures, in two halves of about equal work.
_BATCHES = (
    ("fronts", "attainment", "box-hv", "box-value"),
    ("convergence-seconds", "convergence-evaluations", "box-igd"),
)
_RANKED, _SUFFIXES = ("hv", "igd", "value"), (".png", ".pdf")


def write_tables(
    study: Study, folder: str | PathLike[str], *, figures: bool = True, width: str | None = None
) -> None:
    """Write a study's tables and figures as `compare` does, without running anything.

    Parameters
    ----------
    study
        The study, such as one that `Study.load` has opened with another ``control``.
    folder
        Where to write; it may be the study's own. Tables and figures that it has are replaced.
    figures
        Whether to draw the figures too.
    width
        For a two-column paper, ``"column"`` fits each LaTeX table into one column, and ``"page"``
        lets it use both. By default a table takes one column if it fits as it is, and else spans
        the page, whether that has one column or two.

    Raises
    ------
    InputError
        If the folder holds another run, is in use, or cannot be written.
    """
    if width not in WIDTHS:
        raise InputError(f"width must be 'column' or 'page', not {width!r:.80}")
    with claimed(Path(folder)) as place:
        if place.run is STUDY and (study._whole or not study.folder.samefile(folder)):
            raise InputError("this folder holds another study", source=str(folder))
        place.check(STUDY, names_written(figures), discards=False)
        write_outputs(study, place, figures, None, width)


def names_written(figures: bool) -> str:
    """A pattern for the files that `write_outputs` may write."""
    return rf"(?=.*\.({'csv|md|tex' + '|png|pdf' * figures})$)(?:{STUDY.names})"


def write_outputs(
    study: Study,
    folder: OutputFolder,
    figures: bool,
    pool: WorkerPool | None,
    width: str | None = None,
) -> None:
    """Write all that follows from the runs, in place of what followed from earlier ones."""
    places = [_folder_of(study, instance) for instance in study.instances]
    names = [f"{name}.csv" for name in ("runs", "summary", *_HEADERS)]
    names += ["summary.md", "summary.tex", *(f"{place}/reference.csv" for place in places)]
    stems = [_stem(study, name) for batch in _batches(study) for name in batch]
    drawn = [f"{place}/{stem}" for place in places for stem in stems]
    drawn += [*(f"critical-difference-{indicator}" for indicator in _RANKED), "main-effects"]
    folder.clear(keeping=["report.html"] if folder.run else [])
    with folder.writing([*names, *(name + end for name in drawn for end in _SUFFIXES * figures)]):
        _write_all(study, folder.path, width)
        if figures:
            _draw_all(study, folder.path, pool)


def _batches(study: Study) -> list[tuple[str, ...]]:
    return [(*_BATCHES[0], *(f"box-{name}" for name in study._own.values)), _BATCHES[1]]


def _stem(study: Study, figure: str) -> str:
    """Users' names go in no file name."""
    own = [f"box-{name}" for name in study._own.values]
    return f"box-own-{own.index(figure) + 1}" if figure in own else figure


def _write_all(study: Study, folder: Path, width: str | None) -> None:
    write_table(folder / "runs.csv", study._columns, ([*row.values()] for row in study.rows))
    tables = {name: getattr(study, name) for name in ("summary", *_HEADERS) if name != "scales"}
    for name, rows in (tables | {"scales": [*_scales(study)]}).items():
        header = _HEADERS[name].split() if name in _HEADERS else [*rows[0]]
        write_table(folder / f"{name}.csv", header, ([r[c] for c in header] for r in rows))
    for instance in study.instances:
        if (scale := study.scale(instance)) is not None:
            path = folder / _folder_of(study, instance) / "reference.csv"
            write_table(path, study.objectives(instance), scale.front.tolist())
    versions = ", ".join(f"{name} {number}" for name, number in study.settings["versions"].items())
    content = method_of(study), tables_of(study), study.notes, versions
    formulas = study.analysis.formulas(study.settings)
    write_text(folder / "summary.md", markdown(*content, formulas))
    write_text(folder / "summary.tex", latex(*content, formulas, width))


def _folder_of(study: Study, instance: str) -> str:
    return f"instances/{study.instances.index(instance) + 1}"


def _scales(study: Study) -> Iterator[Row]:
    for instance in study.instances:
        if (scale := study.scale(instance)) is not None:
            point = [float(rounded(value)) for value in scale.point]
            columns = study.objectives(instance), scale.ideal, scale.nadir, point
            for values in zip(*columns, strict=True):
                row = instance, _folder_of(study, instance), *values, scale.origin, scale.by
                yield dict(zip(_HEADERS["scales"].split(), row, strict=True))


def _draw_all(study: Study, folder: Path, pool: WorkerPool | None) -> None:
    batches = [*product(filter(study.scale, study.instances), _batches(study))]
    if pool is None:
        for batch in batches:
            _draw(study, folder, *batch)
    else:
        for _, error in pool.each(_draw, [(study.folder, folder, *batch) for batch in batches]):
            if error is not None:
                raise error
    from pymoo_ipps.plots.canvas import offscreen

    with offscreen():
        for indicator in {row["indicator"] for row in study.ranks} & {*_RANKED}:
            _save(study.plot_ranks(indicator), folder / f"critical-difference-{indicator}")
        # Parameters of different algorithms are no design of experiments.
        kinds = {cell["settings"]["algorithm"] for cell in study.settings["cells"]}
        if len(kinds) == 1 and study.effects():
            _save(study.plot_effects(), folder / "main-effects")


def _draw(source: Study | Path, folder: Path, instance: str, names: tuple[str, ...]) -> None:
    from pymoo_ipps.plots.canvas import offscreen

    study = source if isinstance(source, Study) else Study.load(source)
    boxes = [f"box-{indicator}" for indicator in study.indicators(instance)]
    with offscreen():
        for name in (name for name in names if name in boxes or not name.startswith("box-")):
            stem = folder / _folder_of(study, instance) / _stem(study, name)
            _save(study.plot(name, instance), stem)


def _save(ax: Any, stem: Path) -> None:
    from pymoo_ipps.plots.canvas import save_figure

    for suffix in _SUFFIXES:
        save_figure(ax.figure, stem.with_suffix(suffix))
        ax.figure.set_layout_engine("none")  # laying it out is half of the work
