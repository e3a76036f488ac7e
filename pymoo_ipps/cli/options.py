"""Arguments and options that mean the same in every command."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pymoo_ipps.shop import InputError

InstanceArgument = Annotated[
    str, Argument(metavar="INSTANCE", help="A shop file, or a name such as sahraian2011.")
]
Format = Annotated[
    str | None,
    Option(metavar="NAME", help="The shop file's format; by default, its content tells."),
]
Start = Annotated[
    str | None, Option(metavar="DATE", help="The date of time 0, such as '2027-01-11 06:00'.")
]
Unit = Annotated[
    str | None, Option(metavar="s|min|h|d", help="The unit of plain numbers, and of the plan.")
]
PerPiece = Annotated[bool, Option("--per-piece", help="Multiply a table's times by the quantity.")]
Columns = Annotated[
    list[str] | None,
    Option(metavar="FIELD=HEADING", help="Name a table's column, such as time=Dauer. May repeat."),
]
Orders = Annotated[
    str | None, Option(metavar="FILE", help="A table of orders, for routings by item.")
]
Objectives = Annotated[
    str | None, Option(metavar="A,B", help="What to minimise, such as makespan,balance.")
]
Algorithm = Annotated[
    str | None, Option(metavar="NAME", help="memetic, mopso, nsga2, nsga3, cpsat and more.")
]
Seconds = Annotated[float | None, Option(metavar="S", help="Stop after this time.")]
Generations = Annotated[int | None, Option(metavar="N", help="Stop after these generations.")]
Evaluations = Annotated[int | None, Option(metavar="N", help="Stop after these evaluations.")]
Seed = Annotated[int | None, Option(metavar="N", help="The random seed.")]
Vehicles = Annotated[
    int | None, Option(metavar="N", help="So many vehicles carry the parts from the 'station' on.")
]
Threads = Annotated[int | None, Option(metavar="N", help="Cores to use; by default all.")]
Parameters = Annotated[
    list[str] | None,
    Option(metavar="NAME=VALUE", help="Set the algorithm's parameter, such as pop_size=200."),
]
OutFolder = Annotated[Path | None, Option(metavar="DIR", help="The folder to write to.")]
Control = Annotated[
    str | None, Option(metavar="LABEL", help="Test this algorithm against each rival: +, - or =.")
]
Average = Annotated[
    str | None, Option(metavar="median|mean", help="With the IQR, or the standard deviation.")
]
Scale = Annotated[
    str | None,
    Option(metavar="reference|runs", help="Normalise by the reference front, or by all runs too."),
]
Math = Annotated[
    bool | None,
    Option("--math/--no-math", help="Set $...$ in labels as maths.", show_default=False),
]


def reading(
    start: str | None,
    unit: str | None,
    per_piece: bool,
    column: list[str] | None,
    orders: str | None,
) -> dict[str, Any]:
    """The keywords of `read` that were given."""
    given = {
        "start": start,
        "unit": unit,
        "per_piece": per_piece,
        "column": column,
        "orders": orders,
    }
    return {name: value for name, value in given.items() if value not in (None, False, [])}


def names_in(text: str | None) -> list[str] | None:
    """Split a comma-separated option."""
    return None if text is None else [name.strip() for name in text.split(",") if name.strip()]


def parameters_in(settings: list[str] | None) -> dict[str, Any]:
    """Read NAME=VALUE settings. A value is a number, true, false, null or else text."""
    parameters = {}
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--parameter takes NAME=VALUE, not {setting!r}")
        try:
            parameters[name.strip()] = json.loads(text.lower())
        except ValueError:
            parameters[name.strip()] = text
    return parameters
