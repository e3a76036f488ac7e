"""What the scripts of the four papers share: their arguments, their tests and their tables."""

import argparse
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import common

from pymoo_ipps.cli.terminal import say
from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.plots.canvas import new_figure, save_figure
from pymoo_ipps.study import Study
from pymoo_ipps.study.statistics import ALPHA, holm, rank_sum_tests

Samples = Mapping[str, Sequence[float]]  # by label, each run's value; infinite if none is feasible


def parser(description: str | None) -> argparse.ArgumentParser:
    """The common arguments, with --runs and --workers."""
    made = common.parser(description)
    made.add_argument("--runs", type=int, help="the seeds of each cell, in place of the manual's")
    made.add_argument("--workers", type=int, default=1, help="how many runs of a study at once")
    return made


def seeds(args: argparse.Namespace, runs: int = 10) -> range:
    """The seeds of a cell for which the manual has so many runs."""
    return range(1, 1 + (args.runs or (2 if args.quick else runs)))


def study(
    args: argparse.Namespace,
    name: str,
    shops: Any,
    algorithms: Any,
    generations: int,
    runs: int = 10,
    **settings: Any,
) -> Study:
    """A study without figures, cut down to three generations by --quick."""
    settings |= {"runs": len(seeds(args, runs)), "generations": 3 if args.quick else generations}
    return common.study(
        args, name, shops, algorithms, workers=args.workers, figures=False, **settings
    )


def samples(made: Study, case: str) -> Samples:
    """The final values of a single-objective study on one case."""
    return {
        label: [float(F.min(initial=math.inf)) for F in made.fronts(case, label).values()]
        for label in made.algorithms
    }


def medians(values: Samples, baselines: Mapping[str, str]) -> dict[str, str]:
    """Each label's median as a cell, marked where it differs significantly from its baseline.

    The rank-sum tests are one family for Holm's correction. Brackets count the feasible runs, if
    there are others.
    """
    tests = {
        label: rank_sum_tests({"own": values[label], "baseline": values[baseline]})[0]
        for label, baseline in baselines.items()
    }
    cells = {}
    for label, runs in values.items():
        feasible = sum(map(math.isfinite, runs))
        cells[label] = short(median(runs)) + f" [{feasible}]" * (feasible < len(runs))
    for (label, test), p in zip(tests.items(), holm([t["p"] for t in tests.values()]), strict=True):
        if p <= ALPHA:
            cells[label] += " better" if test["a12"] > 0.5 else " worse"
    return cells


def short(value: float) -> str:
    """A number as the manual writes it; a dash for no number."""
    return f"{value:,.1f}".removesuffix(".0") if math.isfinite(value) else "–"


def table(
    args: argparse.Namespace, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Print a table of docs/papers.md in Markdown, and write it as ``name``.csv under --out."""
    rows = list(rows)
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    say("\n".join(["", name, "", lines[0], "|---" * len(header) + "|", *lines[1:]]))
    write_table(args.out / f"{name}.csv", header, rows)


def table_of_columns(
    args: argparse.Namespace, name: str, corner: str, columns: Mapping[str, Mapping[str, str]]
) -> None:
    """`table`, from the cells of each column by the labels of the rows."""
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    rows = [[label, *(column.get(label, "") for column in columns.values())] for label in labels]
    table(args, name, [corner, *columns], rows)


def save_progress(made: Study, path: Path) -> None:
    """Draw each case's best feasible value against the evaluations, two cases a row."""
    rows, columns = (len(made.instances) + 1) // 2, min(2, len(made.instances))
    figure = new_figure((6 * columns, 4.4 * rows))
    # Colours that follow from long labels can look alike, and these curves lie close.
    colours = {label: f"C{k}" for k, label in enumerate(made.algorithms)}
    for k, case in enumerate(made.instances, 1):
        if made.scale(case) is not None:  # else no run met the tool limits
            ax = figure.add_subplot(rows, columns, k)
            made.plot("convergence-evaluations", case, ax=ax, colours=colours)
    save_figure(figure, path)
