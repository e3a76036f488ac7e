"""The one door to the report."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.report.page import page_html
from pymoo_ipps.report.result_view import result_data
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError

if TYPE_CHECKING:
    from pymoo_ipps.study import Study


def write_report(source: "Result | Study | str | PathLike[str]", path: str | PathLike[str]) -> None:
    """Write one HTML file in which to explore a result or a study. It works offline.

    Parameters
    ----------
    source
        A result, a result file or its folder, or a study or its folder.
    path
        The file to write, ending in ``.html``.
    """
    # This also keeps a slip of the hand from replacing the result with its page.
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("a report's name must end in .html", source=str(path))
    if isinstance(source, Result):
        data = result_data(source)
    elif not isinstance(source, str | PathLike) or (Path(source) / "study.json").is_file():
        from pymoo_ipps.report.study_view import study_data
        from pymoo_ipps.study import Study

        data = study_data(source if isinstance(source, Study) else Study.load(source))
    else:
        file = Path(source) / "result.json" if Path(source).is_dir() else Path(source)
        if Path(source).is_dir() and not file.exists():
            raise InputError("no result.json or study.json is here", source=str(source))
        with blaming(str(file)):
            data = result_data(Result.load(file))
    write_text(path, page_html(data))
