"""What solve and replan show while they run, and what they print afterwards."""

import gc
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pymoo_ipps.cli.terminal import say, show_table
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.clock import IN_TIME, instant_text, origin_of, with_unit
from pymoo_ipps.shop.limits import TOLERANCE

if TYPE_CHECKING:
    from pymoo_ipps.result import Result
    from pymoo_ipps.run.runner import Progress

_MOST_ROWS_SHOWN, _MOST_JOBS_SHOWN = 30, 20


@contextmanager
def bar(label: str) -> Iterator[Callable[[float, str], None]]:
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
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as shown:
        task = shown.add_task("starting", total=1)
        yield lambda done, text: shown.update(task, completed=done, description=text)


@contextmanager
def progress_bar(label: str) -> Iterator["Callable[[Progress], None] | None"]:
    """Yield a run's callback that draws a bar on a terminal; elsewhere, none."""
    with bar(label) as show:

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


def front_rows(result: "Result") -> list[list[float]]:
    """Each solution's number and values."""
    return [[k, *solution.objectives.values()] for k, solution in enumerate(result.solutions)]


def show_result(result: "Result", untold: Collection[str] = ()) -> None:
    """Print the front, how the run ended, and the warnings that reading has not logged."""
    run, knee, rows = result.run, result.choose(), front_rows(result)
    stride = -(-len(rows) // _MOST_ROWS_SHOWN)
    shown = sorted({*range(0, len(rows), stride), knee, len(rows) - 1})
    header, clock = ["solution", *result.objectives], result.instance.clock
    if origin_of(clock):
        header = [with_unit(clock, name) if name in IN_TIME else name for name in header]
        header.append("work ends")
    marked = []
    for k in shown:
        end = [instant_text(clock, result.solutions[k].makespan, True)] if origin_of(clock) else []
        marked.append([*rows[k], *end, "knee" if k == knee and len(rows) > 1 else ""])
    show_table([*header, ""], marked)
    if len(shown) < len(rows):
        say(f"{len(shown)} of {len(rows)} solutions shown.")
    if origin_of(clock):
        from pymoo_ipps.report.remarks import cancelled_jobs

        name = f"solution {knee}" if len(rows) > 1 else "the plan"
        _show_jobs(result.solutions[knee], name, cancelled_jobs(result))
    verdict = run["status"] + "; this is the best so far" * (run["status"] == "interrupted")
    if run.get("gap"):
        verdict += f", gap {run['gap']:.1%} to the lower bound {run['bound']}"
    say(
        f"Status: {verdict}. {run['algorithm']}, seed {run['seed']}, "
        f"{run['evaluations']:,} evaluations, {run['seconds']:.2f} s."
    )
    for note in run.get("notes", ()):
        say(f"Note: {note}")
    show_warnings(untold)
    if n_told := sum(warning not in untold for warning in result._sentences("warnings")):
        notes = "the note" if n_told == 1 else f"the {n_told} notes"
        say(f"Warning: this rests on how the shop was read; see {notes} above.")


def _show_jobs(schedule: Schedule, name: str, cancelled: Collection[str]) -> None:
    """Each job's end and lateness; of many, the latest."""
    shop, ends, late = schedule.instance, schedule.job_ends, schedule.tardiness
    jobs = [job for job in shop.jobs if job.id in ends and job.id not in cancelled]
    n_late = sum(amount > TOLERANCE for amount in late.values())
    if len(jobs) > _MOST_JOBS_SHOWN:
        jobs.sort(key=lambda job: (-late.get(job.id, 0), -ends[job.id]))
    rows = [
        [
            job.id,
            instant_text(shop.clock, ends[job.id], is_end=True),
            None if job.due is None else instant_text(shop.clock, job.due, is_end=True),
            late[job.id] if late.get(job.id, 0) > TOLERANCE else None,
        ][: 4 if late else 2]
        for job in jobs[:_MOST_JOBS_SHOWN]
    ]
    say("")
    show_table(["job", "ends", "due", with_unit(shop.clock, "late by")][: 4 if late else 2], rows)
    told = [f"The {len(rows)} latest of {len(jobs)} jobs are shown."] * (len(rows) < len(jobs))
    told += [f"Late in {name}: {n_late} of {len(jobs)} jobs."] * bool(late)
    say(" ".join(told))


def show_warnings(warnings: Iterable[str]) -> None:
    """Print what was doubtful in reading the shop."""
    for warning in warnings:
        say(f"Warning: {warning}")
