"""The ``report`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import say


def report(
    source: Annotated[
        Path, Argument(metavar="RESULT.json|STUDY_DIR", help="A result file or a study's folder.")
    ],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The page to write; by default, beside the source."),
    ] = None,
    control: options.Control = None,
    average: options.Average = None,
    scale: options.Scale = None,
    math: options.Math = None,
    tables: Annotated[
        Path | None, Option(metavar="DIR", help="Also write a study's tables and figures there.")
    ] = None,
) -> None:
    """Write a page for exploring a result or a study in a browser, offline.

    A study is shown as it was stored, unless options say otherwise. Nothing is run.
    """
    from pymoo_ipps.report import write_report

    study = None
    if any(option is not None for option in (control, average, scale, math, tables)):
        from pymoo_ipps.study import Study, write_tables

        study = Study.load(source, control=control, average=average, scale=scale, math=math)
    if out is None and source.is_dir():
        out = source / "report.html"
    elif out is None:
        # Several results in one folder each get a page of their own.
        stem = "report" if source.name == "result.json" else f"{source.stem}-report"
        out = source.parent / f"{stem}.html"
    elif out.is_dir():
        out /= "report.html"
    write_report(study or source, out)
    say(f"Wrote {out}")
    if study and tables:
        write_tables(study, tables)
        say(f"Wrote summary.md, summary.tex and more to {tables}")
