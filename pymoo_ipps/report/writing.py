"""The doors to the report and to the hand-out."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pymoo_ipps.formats.atomic import replacing, write_text
from pymoo_ipps.formats.inputs import sparing_inputs
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.report.handout import handout_bytes
from pymoo_ipps.report.page import page_html
from pymoo_ipps.report.result_view import result_data
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError

if TYPE_CHECKING:
    from pymoo_ipps.study import Study


@sparing_inputs()
def write_report(
    source: "Result | Study | str | PathLike[str]",
    path: str | PathLike[str],
    *,
    solution: int | None = None,
) -> None:
    """Write one HTML file in which to explore a result or a study. It works offline.

    Parameters
    ----------
    source
        A result, a result file or its folder, or a study or its folder.
    path
        The file to write, ending in ``.html``.
    solution
        The index of the result's schedule on which the page opens; by default the knee.

    Raises
    ------
    InputError
        If the source cannot be read, or the file has another suffix or cannot be written.
    """
    # This also keeps a slip of the hand from replacing the result with its page.
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("a report's name must end in .html", source=str(path))
    if isinstance(source, Result):
        data = result_data(source, solution)
    elif not isinstance(source, str | PathLike) or (Path(source) / "study.json").is_file():
        from pymoo_ipps.report.study_view import study_data
        from pymoo_ipps.study import Study

        if solution is not None:
            raise InputError("a solution can be picked of a result, but not of a study")
        data = study_data(source if isinstance(source, Study) else Study.load(source))
    else:
        with blaming(str(file := result_file(source))):
            data = result_data(Result.load(file), solution)
    write_text(path, page_html(data))


@sparing_inputs()
def write_handout(
    source: Result | str | PathLike[str], path: str | PathLike[str], *, solution: int | None = None
) -> None:
    """Write a workbook to hand out: the orders, and a work list for each machine and worker.

    Parameters
    ----------
    source
        A result, a result file or its folder.
    path
        The file to write, ending in ``.xlsx``.
    solution
        The index of the schedule; by default the knee, as `Result.choose` picks it. `replan`
        follows the one that was handed out.

    Raises
    ------
    InputError
        If the source cannot be read or has no such solution, or the file has another suffix or
        cannot be written.
    """
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError("a hand-out's name must end in .xlsx", source=str(path))
    with blaming(None if isinstance(source, Result) else str(result_file(source))):
        result = source if isinstance(source, Result) else Result.load(result_file(source))
        hand_out(result, Path(path), result._index(solution))


def hand_out(result: Result, path: Path, index: int, is_chosen: bool = True) -> None:
    """Write a solution's workbook, and note that for `replan`."""
    content = handout_bytes(result, index)
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    result._hand_outs.add(path, index, is_chosen)


def result_file(source: str | PathLike[str]) -> Path:
    """The file itself, or that of a folder."""
    if not Path(source).is_dir():
        return Path(source)
    if not (file := Path(source) / "result.json").exists():
        raise InputError("no result.json or study.json is here", source=str(source))
    return file
