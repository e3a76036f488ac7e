"""The ``report`` command."""

from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.outcome import show_warnings
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.shop import InputError


def report(
    source: Annotated[
        Path, Argument(metavar="RESULT.json|STUDY_DIR", help="A result file or a study's folder.")
    ],
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The page to write; by default, beside the source. "
            "A name in .xlsx gets a result's workbook to hand out, and a folder gets both.",
        ),
    ] = None,
    control: options.Control = None,
    average: options.Average = None,
    scale: options.Scale = None,
    math: options.Math = None,
    width: options.Width = None,
    tables: Annotated[
        Path | None, Option(metavar="DIR", help="Also write a study's tables and figures there.")
    ] = None,
    solution: Annotated[
        int | None,
        Option(metavar="K", help="The schedule to show or hand out, from 0; by default the knee."),
    ] = None,
) -> None:
    """Write a page for exploring a result or a study in a browser, offline.

    A study is shown as it was stored, unless options say otherwise. Nothing is run.
    """
    from pymoo_ipps.formats.source import blaming
    from pymoo_ipps.output.folder import adding
    from pymoo_ipps.output.kinds import Kind
    from pymoo_ipps.report import write_handout, write_report
    from pymoo_ipps.report.writing import result_file
    from pymoo_ipps.result import Result

    study = None
    if width and not tables:
        raise InputError("--width is that of the tables; give --tables DIR too")
    if any(option is not None for option in (control, average, scale, math, tables)):
        from pymoo_ipps.study import Study, write_tables

        study = Study.load(source, control=control, average=average, scale=scale, math=math)
    is_study = study is not None or (source / "study.json").is_file()
    handout = out if out and out.suffix.lower() == ".xlsx" else None
    if handout and is_study:
        raise InputError("a study has no workbook to hand out; give a result", source=str(source))
    if out is None and source.is_dir():
        out = source / "report.html"
    elif out is None:
        # Several results in one folder each get a page of their own.
        stem = "report" if source.name == "result.json" else f"{source.stem}-report"
        out = source.parent / f"{stem}.html"
    elif out.is_dir():
        out, handout = out / "report.html", None if is_study else out / "handout.xlsx"
    if solution is not None and is_study:
        raise InputError(
            "--solution picks one of a result, and this is a study", source=str(source)
        )
    if is_study and study is None:
        from pymoo_ipps.study import Study

        study = Study.load(source)
    if study and tables:
        write_tables(study, tables, width=width)
        say(f"Wrote summary.md, summary.tex and more to {tables}")
    shown = study or Result.load(result_file(source))
    result = shown if isinstance(shown, Result) else None
    pages: dict[Path, Kind] = {out: "report"}
    if handout:
        pages[handout] = "hand-out"
    with blaming(str(result_file(source))) if result else nullcontext(), ExitStack() as writing:
        index = result._index(solution) if result else None  # refused before anything goes
        writing.enter_context(adding(pages))
        if result and handout:
            write_handout(result, handout, solution=index)
            say(f"Wrote {handout}")
        if out != handout:
            write_report(shown, out, solution=index)
            say(f"Wrote {out}")
    if result:
        show_warnings(result._sentences("warnings"))
