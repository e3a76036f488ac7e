"""pymoo-ipps explain"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pymoo_ipps.cli.terminal import say
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion


def explain(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result file, or its folder.")],
    job: Annotated[str, Argument(metavar="JOB", help="The id of a job.")],
    solution: Annotated[
        int | None, Option(metavar="K", help="The schedule, from 0; by default the knee.")
    ] = None,
) -> None:
    """Say why a job ends when it does: what its time goes on, and its critical chain."""
    from pymoo_ipps.formats.source import blaming
    from pymoo_ipps.plots.timeline import require_known_names
    from pymoo_ipps.report.remarks import cancelled_jobs, replanned_at
    from pymoo_ipps.report.writing import result_file
    from pymoo_ipps.result import Result
    from pymoo_ipps.shop.explanation import Explanation

    with blaming(str(file := result_file(result))):
        loaded = Result.load(file)
        schedule = loaded.solutions[index := loaded._index(solution)]
        require_known_names(schedule)
        if job in cancelled_jobs(loaded):
            say(f"{job} was cancelled, and will not be finished.")
            return
        if job not in (ends := schedule.job_ends):
            raise InputError(f"unknown job {job!r}{suggestion(job, ends)}")
        if len(loaded.solutions) > 1:
            say(f"In solution {index}; --solution picks another.")
        for line in Explanation(schedule, replanned_at(loaded)).lines(job):
            say(line)
