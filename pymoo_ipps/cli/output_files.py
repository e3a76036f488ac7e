"""The files that solve and replan leave in their folder."""

import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import TypeAlias

from pymoo_ipps.cli.outcome import bar, front_rows, in_bulk
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.formats.atomic import replacing
from pymoo_ipps.formats.schedule_table import write_schedule
from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.output.folder import PLAN, OutputFolder, claimed
from pymoo_ipps.result import Result
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.power import has_power
from pymoo_ipps.shop.rules import workers

Writer: TypeAlias = Callable[[Path], object]

_OPERATIONS_FOR_TWO = 300_000  # in all solutions; fewer are written before a second process pays


@contextmanager
def plan_folder(path: Path, shop: Instance, further: Sequence[str] = ()) -> Iterator[OutputFolder]:
    """Take a folder for a plan of the shop. From here on, a closed terminal ends nothing."""
    names = [PLAN.main, "front.csv", "schedule.csv", "handout.xlsx", "report.html"]
    names = [*map(re.escape, [*names, *_pictures_of(shop), *further])]
    with claimed(path) as folder, _ignoring("SIGHUP"):
        folder.check(PLAN, "|".join([*names, r"schedules/solution-\d+\.csv"]))
        yield folder


@contextmanager
def _ignoring(name: str) -> Iterator[None]:
    if not hasattr(signal, name) or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(getattr(signal, name), signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(getattr(signal, name), before)


def save_result(result: Result, folder: OutputFolder) -> None:
    """Put the result in the earlier plan's place; if that will not go, in a folder of its own."""
    with _ignoring("SIGINT"), in_bulk(), replacing(folder.path / PLAN.main) as scratch:
        result.save(scratch)
        try:
            folder.clear()
        except InputError as error:
            places = (folder.path / f"new-plan-{k}" for k in count(1))
            (place := next(one for one in places if not one.exists())).mkdir()
            scratch.replace(place / PLAN.main)
            kept = f"The new result is {place / PLAN.main}; all else here is of the earlier plan"
            raise InputError(f"{error.faults[0]}. {kept}", source=error.source) from None
    result._hand_outs.keep_beside(folder.path / PLAN.main)


def write_files(result: Result, folder: OutputFolder, further: Mapping[str, Writer] = {}) -> None:
    """Write all that follows from a result that is saved."""
    knee, header = result.solutions[result.choose()], ["solution", *result.objectives]
    first: dict[str, Writer] = {
        "front.csv": partial(write_table, header=header, rows=front_rows(result)),
        "schedule.csv": partial(write_schedule, knee),
        **{name: partial(_write_picture, result) for name in _pictures_of(result.instance)},
        "handout.xlsx": partial(_write_handout, result),
        **further,
    }
    rest: dict[str, Writer] = {
        f"schedules/solution-{k}.csv": partial(write_schedule, solution)
        for k, solution in enumerate(result.solutions)
    }
    rest["report.html"] = partial(_write_report, result)
    is_large = len(result.solutions) * result.instance.n_operations > _OPERATIONS_FOR_TWO
    begun = 0.8 if is_large else 0.4

    def write(writers: Mapping[str, Writer], low: float = 0, high: float = 0) -> None:
        for k, (name, writer) in enumerate(writers.items()):
            if high:
                show(low + (high - low) * k / len(writers), Path(name).name)
            writer(folder.path / name)

    with (
        folder.writing([*first, *rest]),
        bar("writing") as show,
        in_bulk(),
        _in_a_second_process(partial(write, rest) if is_large else None) as is_written,
    ):
        write(first, 0, begun)
        show(begun, "tables and report.html")
        if not is_written():  # after a failure over there, the same work raises its error here
            write(rest, begun, 1)
    say(f"Wrote result.json, tables, pictures, handout.xlsx and report.html to {folder.path}")


def _pictures_of(shop: Instance) -> list[str]:
    from pymoo_ipps.plots.utilisation import has_hours

    some = {"gantt-workers": workers.is_used, "loads": has_hours, "power": has_power}
    return [f"{name}.png" for name in ("front", "gantt", *(k for k in some if some[k](shop)))]


def _write_picture(result: Result, path: Path) -> None:
    from pymoo_ipps.plots import plot_front, plot_gantt, plot_loads, plot_power
    from pymoo_ipps.plots.canvas import offscreen, save_figure
    from pymoo_ipps.plots.front import objective_label

    knee, clock = result.solutions[result.choose()], result.instance.clock
    labels = [objective_label(name, clock) for name in result.objectives]
    drawings = {
        "front": lambda: plot_front(result.F, labels),
        "gantt": lambda: plot_gantt(knee),
        "gantt-workers": lambda: plot_gantt(knee, by="worker"),
        "loads": lambda: plot_loads(knee),
        "power": lambda: plot_power(knee),
    }
    with offscreen():
        save_figure(drawings[path.stem]().figure, path)


def _write_handout(result: Result, path: Path) -> None:
    from pymoo_ipps.report.writing import hand_out

    hand_out(result, path, result.choose(), is_chosen=False)


def _write_report(result: Result, path: Path) -> None:
    from pymoo_ipps.report import write_report

    write_report(result, path)


@contextmanager
def _in_a_second_process(work: Callable[[], None] | None) -> Iterator[Callable[[], bool]]:
    """Begin the work where forking is safe; yield a function that waits and tells of success."""
    if work is None or sys.platform != "linux":
        yield lambda: False
        return
    listening, alive = os.pipe()
    with warnings.catch_warnings(action="ignore"):  # of the search's threads, which are idle
        child = os.fork()
    if not child:
        try:
            os.close(alive)  # it must end with its parent, which alone holds the folder's lock
            threading.Thread(target=lambda: os.read(listening, 1) or os._exit(1)).start()
            work()
            os._exit(0)
        finally:
            os._exit(1)
    wait = cache(lambda: os.waitpid(child, 0)[1] == 0)
    try:
        yield wait
    finally:
        os.close(alive)
        os.close(listening)
        wait()
