"""What solve and replan show while they run, and what they print and write afterwards."""

import gc
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pymoo_ipps.cli.terminal import say, show_table
from pymoo_ipps.shop import InputError

if TYPE_CHECKING:
    from pymoo_ipps.result import Result
    from pymoo_ipps.run.runner import Progress

_MOST_ROWS_SHOWN = 30


@contextmanager
def _bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """Yield a function of the share done and a text, which draws a bar on a terminal."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import console, progress

    columns = (
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda done, text: bar.update(task, completed=done, description=text)


@contextmanager
def progress_bar(label: str) -> Iterator["Callable[[Progress], None] | None"]:
    """Yield a run's callback that draws a bar on a terminal; elsewhere, none."""
    with _bar(label) as show:

        def update(state: "Progress") -> None:
            text = "no feasible schedule yet"
            if len(state.F):
                best = ", ".join(f"{value:g}" for value in state.F.min(axis=0))
                text = f"best {best}" + (f" ({len(state.F)} on the front)" * (state.F.shape[1] > 1))
            show(state.fraction, text)

        yield update if sys.stderr.isatty() else None


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pause garbage collection, which finds nothing in a large file's objects but takes seconds."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def claim_folder(folder: Path | None) -> None:
    """Fail before the run, not after it, if the folder cannot be written."""
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(
                f"cannot write to this folder: {error.strerror}", source=str(folder)
            ) from None


def show_result(result: "Result") -> None:
    """Print the front and how the run ended."""
    from pymoo_ipps.cli.output_files import front_rows

    run, knee, rows = result.run, result.choose(), front_rows(result)
    stride = -(-len(rows) // _MOST_ROWS_SHOWN)
    shown = sorted({*range(0, len(rows), stride), knee, len(rows) - 1})
    marked = [[*rows[k], "knee" if k == knee and len(rows) > 1 else ""] for k in shown]
    show_table(["solution", *result.objectives, ""], marked)
    if len(shown) < len(rows):
        say(f"{len(shown)} of {len(rows)} solutions shown.")
    verdict = {"interrupted": "interrupted; this is the best so far"}.get(
        run["status"], run["status"]
    )
    if run.get("gap"):
        verdict += f", gap {run['gap']:.1%} to the lower bound {run['bound']}"
    say(
        f"Status: {verdict}. {run['algorithm']}, seed {run['seed']}, "
        f"{run['evaluations']:,} evaluations, {run['seconds']:.2f} s."
    )
    for note in run.get("notes", ()):
        say(f"Note: {note}")


def write_outputs(result: "Result", folder: Path) -> None:
    """Write the result file, its tables, pictures and report."""
    from pymoo_ipps.cli.output_files import write_files

    with _bar("writing") as show, in_bulk():
        write_files(result, folder, show)
    say(f"Wrote result.json, tables, pictures and report.html to {folder}")
