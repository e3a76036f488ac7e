"""``pymoo-ipps check``: judge the schedules of a result."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import typer

from pymoo_ipps import shop
from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.shop.errors import MOST_FAULTS_SHOWN


@options.reads_tables
def check(
    files: Annotated[
        list[str],
        typer.Argument(metavar="[INSTANCE] RESULT", help="By default, a result's own shop counts."),
    ],
    format: options.Format = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Check that schedules keep every rule and report true objective values.

    RESULT is a result.json, or after INSTANCE also an .ippssol file.
    """
    from pymoo_ipps.datasets import read
    from pymoo_ipps.formats.result_file import read_schedules
    from pymoo_ipps.objectives.checking import check as faults_of

    if len(files) > 2:
        raise shop.InputError(f"give a result, or a shop and a result; got {len(files)} files")
    if reading and len(files) == 1:
        raise shop.InputError("the options for reading are for a shop named before the result")
    instance = read(files[0], format, **reading) if len(files) == 2 else None
    schedules = read_schedules(files[-1], instance)
    failed = 0
    for index, schedule in enumerate(schedules):
        faults = faults_of(schedule)
        failed += bool(faults)
        for fault in faults[:MOST_FAULTS_SHOWN]:
            say(f"solution {index}: {fault}")
        if len(faults) > MOST_FAULTS_SHOWN:
            say(f"solution {index}: and {len(faults) - MOST_FAULTS_SHOWN} more faults")
    for remark in _remarks(schedules):
        say(f"Note: {remark}")
    if failed:
        say(f"Failed: {failed} of {len(schedules)} solutions break a rule or report a wrong value.")
        raise typer.Exit(1)
    if len(schedules) > 1:
        say(f"All {len(schedules)} solutions are feasible, and their values are right.")
    else:
        values = ", ".join(f"{name} {value}" for name, value in schedules[0].objectives.items())
        say(f"The solution is feasible, and its values are right{f': {values}' if values else ''}.")


def _remarks(schedules: Sequence[shop.Schedule]) -> Iterator[str]:
    """What breaks no rule of the shop, but is worth knowing of a front."""
    import numpy as np

    names = list(schedules[0].objectives)
    if unknown := [name for name in names if name not in OBJECTIVES]:
        yield f"not recomputed, since a schedule alone does not give them: {', '.join(unknown)}"
    F = np.array([[one.objectives[name] for name in names] for one in schedules], float)
    for index, values in enumerate(F if names else ()):
        equal = np.isclose(values, F, rtol=1e-14, atol=0)  # other programs round otherwise
        no_worse = (equal | (values > F)).all(axis=1)
        better = no_worse & ~equal.all(axis=1)
        if better.any():
            yield f"solution {index} is dominated by solution {better.argmax()}"
        elif no_worse.argmax() < index:
            yield f"solution {index} duplicates the values of solution {no_worse.argmax()}"
