"""pymoo-ipps replan"""

import re
from dataclasses import replace
from itertools import starmap, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.outcome import progress_bar, show_result
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.formats.benchmarks.collection import file_and_member
from pymoo_ipps.formats.inputs import note_input
from pymoo_ipps.formats.source import blaming
from pymoo_ipps.shop import Clock, InputError, Instance
from pymoo_ipps.shop.clock import instant_text, origin_of

if TYPE_CHECKING:
    from pymoo_ipps.result import Result

Texts = list[str] | None


@options.reads_tables
def replan(
    result: Annotated[Path, Argument(metavar="RESULT.json", help="The earlier result.")],
    at: Annotated[
        str, Option(metavar="T", help='The time of replanning: a number, or "2027-01-12 10:30".')
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    solution: Annotated[
        int | None,
        Option(metavar="K", help="The schedule followed, from 0; by default the one handed out."),
    ] = None,
    breakdown: Annotated[
        Texts, Option(metavar="MACHINE", help="A machine that stops at T.")
    ] = None,
    repair: Annotated[
        Texts,
        Option(
            metavar="D",
            help="How long each breakdown lasts: a number, 4h, or until a date or a time of day. "
            "inf, or none given, is for good.",
        ),
    ] = None,
    absence: Annotated[
        Texts, Option(metavar="WORKER", help="A worker who stops at T, such as by falling ill.")
    ] = None,
    duration: Annotated[
        Texts,
        Option(metavar="D", help="How long each absence lasts, as for --repair."),
    ] = None,
    order: Annotated[
        Texts, Option(metavar="FILE", help="A shop file whose jobs arrive at T.")
    ] = None,
    order_prefix: Annotated[str, Option(metavar="TEXT", help="Put before the new jobs' ids.")] = "",
    maintenance: Annotated[
        Texts,
        Option(
            metavar="MACHINE:BEGIN:END",
            help='Planned downtime: M1:40:55, or "M1:2027-01-13 06:00..10:00".',
        ),
    ] = None,
    cancel: Annotated[Texts, Option(metavar="JOB", help="A job that is no longer wanted.")] = None,
    due: Annotated[
        Texts,
        Option(metavar="JOB=TIME", help="A job's new due date. A date alone means that day's end."),
    ] = None,
    overtime: Annotated[
        Texts,
        Option(metavar="MACHINE:BEGIN:END", help="Extra hours, written as for --maintenance."),
    ] = None,
    progress: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of what has begun and ended. By default, the plan."),
    ] = None,
    redo: Annotated[
        bool, Option("--redo", help="A lot that is cut short is spoilt, and keeps no pieces.")
    ] = False,
    pin: Annotated[Texts, Option(metavar="JOB", help="A job that stays as planned.")] = None,
    freeze: Annotated[
        str | None, Option(metavar="LENGTH", help="What starts so soon after T stays as planned.")
    ] = None,
    cold: Annotated[
        bool, Option("--cold", help="Search from scratch, not from the old plan.")
    ] = False,
    objectives: options.Objectives = None,
    algorithm: options.Algorithm = None,
    seconds: options.Seconds = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    parameter: options.Parameters = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Keep the past of a schedule, and plan the rest after events. Each event option may repeat.

    Objectives and algorithm are the earlier result's unless given. The objectives start_shift and
    machine_changes measure disruption. An --order is read as the plan's table was. The options for
    tables add to that, and hold for --progress. A plan that lacks a start or a unit gets those too.
    """
    from pymoo_ipps import replan as library
    from pymoo_ipps.cli import replan_changes
    from pymoo_ipps.cli.output_files import plan_folder, save_result, write_files
    from pymoo_ipps.result import Result

    loaded = Result.load(result)
    earlier = _with_clock(loaded, reading.get("start"), reading.get("unit"))
    is_for_the_clock = earlier is not loaded and reading.keys() <= {"start", "unit"}
    if reading and not (order or progress or is_for_the_clock):
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in reading)
        raise InputError(f"{flags}: that says how to read --order FILE, and none is given")
    shop = earlier.instance
    events = [
        *starmap(library.Breakdown, _stops("--breakdown", breakdown, "--repair", repair)),
        *starmap(library.Absence, _stops("--absence", absence, "--duration", duration)),
        *(library.NewOrder(path, order_prefix, reading) for path in order or []),
        *(library.Maintenance(*_window(text, shop)) for text in maintenance or []),
        *(library.Overtime(*_window(text, shop, "--overtime")) for text in overtime or []),
        *(library.DueDateChange(*_due(text, shop)) for text in due or []),
        *(library.Cancellation(job) for job in cancel or []),
        *(library.Pin(job) for job in pin or []),
        *([library.Freeze(freeze)] if freeze else []),
        *([library.FloorReport(progress, reading)] if progress else []),
    ]
    index = _followed(loaded, result) if solution is None else earlier._index(solution)
    names = *(order or ()), *reading.get("orders", ()), *([str(progress)] if progress else ())
    for file in (file_and_member(name)[0] for name in names):
        if Path(file).exists():
            note_input(file)  # which is read only once the folder is taken
    with plan_folder(out, earlier.instance, replan_changes.FILES) as folder:
        with progress_bar("replanning") as callback:
            fresh = library.replan(
                earlier,
                at,
                events,
                solution=index,
                objectives=options.names_in(objectives),
                algorithm=algorithm,
                cold=cold,
                redo=redo,
                seconds=seconds,
                generations=generations,
                evaluations=evaluations,
                seed=seed,
                threads=threads,
                parameters=options.parameters_in(parameter),
                callback=callback,
            )
            save_result(fresh, folder)
        _show_events(fresh)
        show_result(fresh, earlier._sentences("warnings"))
        changes = replan_changes.ChangeTable(
            earlier.solutions[index], fresh.solutions[fresh.choose()], fresh.replans[-1]["time"]
        )
        writers = {replan_changes.TABLE: changes.write, replan_changes.PICTURE: changes.draw}
        write_files(fresh, folder, writers)
        changes.show()


def _followed(result: "Result", file: Path) -> int:
    """The solution that was handed out. A shop floor is waiting, so nothing is guessed."""
    if len(result.solutions) == 1:
        return 0
    with blaming(str(file)):
        if (index := result._hand_outs.followed()) is None:
            raise InputError(
                f"this has {len(result.solutions)} solutions, and none is known to have been "
                "handed out; say by --solution K which one the shop has followed "
                f"(the knee is {result.choose()})"
            )
    which = "the knee" if index == result.choose() else "which was handed out"
    say(f"Replanning solution {index}, {which}; --solution picks another.")
    return result._index(index)


def _with_clock(result: "Result", start: str | None, unit: str | None) -> "Result":
    """The result, its clock given what it lacks. No number changes."""
    from pymoo_ipps.formats.mapping import TableMapping

    own = result.instance.clock or Clock()
    lacking = TableMapping()._but(None if own.start else start, None if own.unit else unit)
    if (shop := lacking._with_clock(result.instance, [])) is result.instance:
        return result
    solutions = [replace(schedule, instance=shop) for schedule in result.solutions]
    return replace(result, instance=shop, solutions=solutions)


def _stops(flag: str, names: Texts, time_flag: str, times: Texts) -> list[tuple[str, str | None]]:
    """Each machine or worker that stops, and for how long."""
    names, times = names or [], times or []
    if times and len(times) != len(names):
        raise InputError(f"give one {time_flag} for each {flag}, not {len(times)} for {len(names)}")
    if names and not times:
        say(f"No {time_flag} given, so out for good: {', '.join(names)}.")
    return list(zip_longest(names, times))


def _due(text: str, shop: Instance) -> tuple[str, str]:
    """A job's id, which may hold "=" itself, and the time after it."""
    job, equals, time = text.rpartition("=")
    if not (equals and _is_time(time)):
        example = ", such as A=2027-01-15" * bool(origin_of(shop.clock))
        raise InputError(f"--due takes JOB=TIME{example}, not {text!r}")
    return job, time


def _window(text: str, shop: Instance, flag: str = "--maintenance") -> tuple[str, str, str]:
    """A machine, a begin and an end. Each may hold colons, so every way to cut is tried."""
    machines = {machine.id for machine in shop.machines}
    colons = [found.start() for found in re.finditer(":", text)][-8:]
    cuts = [found.span() for found in re.finditer(r"\.\.|:", text)][-8:]
    readings = [
        (text[:first], text[first + 1 : before].strip(), text[after:].strip())
        for first in colons
        for before, after in cuts
        if first < before and _is_time(text[first + 1 : before]) and _is_time(text[after:])
    ]
    if not readings:
        example = ', such as "M1:2027-01-13 06:00..10:00"' * bool(origin_of(shop.clock))
        raise InputError(f"{flag} takes MACHINE:BEGIN:END{example}, not {text!r}")

    def doubt(reading: tuple[str, str, str]) -> tuple[bool, int]:
        """Of 06:00:10:00, the last two digits are no time of their own."""
        return reading[0] not in machines, sum(time.isdecimal() for time in reading[1:])

    least = min(map(doubt, readings))
    first, *others = (reading for reading in readings if doubt(reading) == least)
    if others and first[0] in machines:
        raise InputError(f"{flag} {text!r} is in doubt; put .. between its begin and its end")
    return first


def _is_time(text: str) -> bool:
    from pymoo_ipps.replan.times import is_date, is_length

    try:
        float(text)
    except ValueError:
        try:
            return is_length(text) or is_date(text)
        except InputError:  # such as 30 February, which the event will say
            return True
    return True


def _show_events(result: "Result") -> None:
    """Say how the dates were understood."""
    clock, last = result.instance.clock, result.replans[-1]
    if origin_of(clock):
        from pymoo_ipps.report.remarks import events_of
        from pymoo_ipps.report.tables import worded

        say(f"Replanned at {instant_text(clock, last['time'])}.")
        for _, kind, details in events_of(clock, last):
            say(f"  {kind}: {worded(details)}")
        for row in last["interrupted"]:
            say(f"  cut short: job {row['job']}, operation {row['operation']}; that work is lost")
    for lot in last.get("kept", ()):
        say("Job {job}, operation {operation} keeps {pieces} finished pieces.".format_map(lot))
