"""A study's progress bar."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

Report = Callable[[int, int], object]


@contextmanager
def progress_bar(instead: Report | None) -> Iterator[Report]:
    """Yield a function of the runs done and the runs in all. Only a terminal shows the bar."""
    console = Console(stderr=True)
    if instead is not None or not (console.is_terminal or console.is_jupyter):
        yield instead or (lambda done, total: None)
        return
    columns = (
        TextColumn("runs"),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=console, transient=True, refresh_per_second=2) as bar:
        task = bar.add_task("starting", total=None)
        start: list[tuple[int, float]] = []

        def report(done: int, total: int) -> None:
            # Rich's own estimate looks at the last 30 seconds, which may be less than one run.
            left = "starting"
            if start:
                pace = (time.monotonic() - start[0][1]) / (done - start[0][0])
                left = f"{timedelta(seconds=round(pace * (total - done)))} left"
            else:
                start.append((done, time.monotonic()))
            bar.update(task, completed=done, total=total, description=left)

        yield report
