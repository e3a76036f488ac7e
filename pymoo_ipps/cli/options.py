"""Arguments and options that mean the same in every command."""

import json
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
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
_Texts = list[str] | None
# The keywords of `read`, which `reads_tables` makes options of.
_READING: dict[str, Any] = {
    "start": Annotated[
        str | None, Option(metavar="DATE", help="The date of time 0, such as '2027-01-11 06:00'.")
    ],
    "unit": Annotated[
        str | None, Option(metavar="s|min|h|d", help="The unit of plain numbers, and of the plan.")
    ],
    "per_piece": Annotated[
        bool | None, Option("--per-piece", help="Multiply times by the quantity.")
    ],
    "column": Annotated[
        _Texts, Option(metavar="FIELD=HEADING", help="Name a column, such as time=Dauer.")
    ],
    "ignore": Annotated[_Texts, Option(metavar="NAME", help="Leave a column or a sheet out.")],
    "sheet": Annotated[_Texts, Option(metavar="TITLE=ROLE", help="Say what a sheet holds.")],
    "answer": Annotated[
        _Texts, Option(metavar="TOPIC=READING", help="Answer a question of a refusal.")
    ],
    "orders": Annotated[_Texts, Option(metavar="FILE", help="A table of orders. Several add up.")],
    "mapping": Annotated[
        str | None, Option(metavar="FILE", help="Read as `info --save-mapping` noted.")
    ],
}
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
    Option(metavar="NAME=VALUE", help="Set a parameter, such as pop_size=200 or crossover=PPX."),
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
    Option(
        metavar="runs|reference|DIR",
        help="Normalise by all runs, by the reference front alone, or as another study does.",
    ),
]
Width = Annotated[
    str | None, Option(metavar="column|page", help="Set LaTeX tables for a two-column paper.")
]
Math = Annotated[
    bool | None,
    Option("--math/--no-math", help="Set $...$ in labels as maths.", show_default=False),
]


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options for tables, of which it gets those given as ``reading``."""

    @wraps(command)
    def run(**given: Any) -> None:
        reading = {name: value for name in _READING if (value := given.pop(name))}
        command(**given, reading=reading)

    own = [one for one in signature(command).parameters.values() if one.name != "reading"]
    added = [
        Parameter(n, Parameter.KEYWORD_ONLY, default=None, annotation=t)
        for n, t in _READING.items()
    ]
    vars(run)["__signature__"] = Signature([*own, *added])
    run.__annotations__ = {one.name: one.annotation for one in (*own, *added)}
    return run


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
