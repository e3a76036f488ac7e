"""``pymoo-ipps convert``: write a shop in another format, or a schedule as a table."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.shop import InputError


@options.reads_tables
def convert(
    instance: options.InstanceArgument,
    out: Annotated[
        Path, Argument(metavar="OUT", help="A .json, .xlsx, .csv, .tsv, .ipps or .fjs file.")
    ],
    format: options.Format = None,
    to: Annotated[
        str | None, Option(metavar="NAME", help="The format to write; by default, OUT's suffix.")
    ] = None,
    renumber: Annotated[
        bool, Option("--renumber", help="Let .ipps and .fjs drop names, labels and the unit.")
    ] = False,
    solution: Annotated[
        int | None,
        Option(metavar="K", help="Write schedule K, from 0, of a result, as .csv or .xlsx."),
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Write a shop in another format, unless that would lose something."""
    from pymoo_ipps.datasets import read
    from pymoo_ipps.formats import write_instance, write_schedule
    from pymoo_ipps.output.folder import adding

    if solution is None:
        shop = read(instance, format, **reading)
        with adding({out: "shop"}):
            write_instance(shop, out, to, renumber=renumber)
        say(f"Wrote the shop to {out}: {len(shop.jobs)} jobs, {shop.n_operations} operations.")
        return
    if to or out.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise InputError("a schedule's format is its suffix: .csv, .tsv or .xlsx", source=str(out))
    from pymoo_ipps.formats.source import blaming
    from pymoo_ipps.result import Result

    result = Result.load(instance)
    with blaming(instance):
        schedule = result.solutions[result._index(solution)]
    with adding({out: "schedule"}):
        write_schedule(schedule, out)
        result._hand_outs.add(out, solution)
    say(f"Wrote solution {solution} to {out}: {len(schedule.operations)} operations.")
