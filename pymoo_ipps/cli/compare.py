"""pymoo-ipps compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import complain, say, show_table
from pymoo_ipps.shop import InputError

if TYPE_CHECKING:
    from pymoo_ipps.study import Study

_BUDGETS = {"seconds", "generations", "evaluations"}
_PLACES = {"workers", "scheduler"}
_INTERRUPTED = 130


@options.reads_tables
def compare(
    instances: Annotated[
        list[str],
        Argument(metavar="INSTANCE...", help="Shop files or names, or one study as a .toml file."),
    ],
    algorithms: Annotated[
        str | None, Option(metavar="A,B", help="By default mopso,nsga2,nsga3,memetic.")
    ] = None,
    parameter: options.Parameters = None,
    objectives: options.Objectives = None,
    runs: Annotated[int | None, Option(metavar="N", help="Seeds for each; by default 10.")] = None,
    seconds: options.Seconds = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: Annotated[int | None, Option(metavar="N", help="The first seed; by default 1.")] = None,
    reference: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="A reference front; among several instances, LABEL=FILE."),
    ] = None,
    fronts: Annotated[
        list[str] | None,
        Option(metavar="LABEL=PATH", help="Another program's runs: CSV file, folder or pattern."),
    ] = None,
    control: options.Control = None,
    average: options.Average = None,
    scale: options.Scale = None,
    math: options.Math = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Runs at a time; by default as the cores allow.")
    ] = None,
    threads: Annotated[int | None, Option(metavar="N", help="Cores a run; by default 1.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    no_figures: Annotated[bool, Option("--no-figures", help="Write only the tables.")] = False,
    restart: Annotated[bool, Option("--restart", help="Discard the runs in --out.")] = False,
    out: options.OutFolder = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Compare algorithms over instances and seeds. The same command resumes a broken-off study.

    A run has 20,000 evaluations unless a budget is given. Exit status 1: a run failed.
    """
    given = {
        "algorithms": options.names_in(algorithms),
        "parameters": options.parameters_in(parameter) or None,
        "objectives": options.names_in(objectives),
        "runs": runs,
        "seconds": seconds,
        "generations": generations,
        "evaluations": evaluations,
        "seed": seed,
        "reference": _references(reference),
        "fronts": _fronts(fronts),
        "control": control,
        "average": average,
        "scale": scale,
        "math": math,
        "workers": workers,
        "threads": threads,
        "scheduler": scheduler,
        "figures": False if no_figures else None,
        "out": out,
        "reading": reading or None,
    }
    settings = _settings(instances, {k: value for k, value in given.items() if value is not None})
    try:
        from pymoo_ipps.study import compare

        study = compare(**settings, restart=restart)
    except KeyboardInterrupt:
        if "out" not in settings:
            complain("Interrupted. With --out, a study keeps its runs and can be resumed.")
        else:
            again = "the same command" + " without --restart" * restart
            complain(f"Interrupted. The finished runs are kept; {again} resumes the study.")
        raise Exit(_INTERRUPTED) from None
    _show(study)
    if "out" in settings:
        say(f"Wrote runs.csv, summary.md and more to {settings['out']}")
    else:
        say("Nothing was kept; --out DIR writes the runs, all tables and the figures.")
    statuses = {row["status"] for row in study.rows}
    if "failed" in statuses or statuses == {"infeasible"}:
        raise Exit(1)


def _settings(instances: list[str], given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `compare`. The command line overrides a TOML file."""
    if not any(name.lower().endswith(".toml") for name in instances):
        return {"instances": instances, **given}
    if len(instances) > 1:
        raise InputError("give either instances or one .toml file")
    from pymoo_ipps.study import read_settings

    written = read_settings(instances[0])
    for rivals in (_BUDGETS, _PLACES):
        if rivals & given.keys():
            written = {key: value for key, value in written.items() if key not in rivals}
    if "algorithms" in given and isinstance(labelled := written.get("algorithms"), dict):
        given["algorithms"] = {name: labelled.get(name, name) for name in given["algorithms"]}
    for table in given.keys() & {"fronts", "reading", "parameters"}:
        given[table] = written.get(table, {}) | given[table]
    return written | given


def _references(given: list[str] | None) -> Any:
    if not given:
        return None
    if len(given) == 1 and ("=" not in given[0] or Path(given[0]).is_file()):
        return given[0]
    if not all("=" in one for one in given):
        raise InputError("several reference fronts are each given as --reference LABEL=FILE")
    return dict(one.split("=", 1) for one in given)


def _fronts(given: list[str] | None) -> dict[str, list[str]] | None:
    fronts: dict[str, list[str]] = {}
    for one in given or ():
        label, _, path = one.partition("=")
        if not label or not path:
            raise InputError(f"--fronts takes LABEL=PATH, such as Theirs=fronts.csv, not {one!r}")
        fronts.setdefault(label, []).append(path)
    return fronts or None


def _show(study: "Study") -> None:
    from pymoo_ipps.study.tables import BRIEF, method_of, tables_of

    say(method_of(study))
    for table in tables_of(study):
        if table.key in BRIEF:
            say(f"\n{table.title}. {table.plain_caption}")
            show_table(table.header, [[entry.plain for entry in row] for row in table.rows])
    say("\n".join(["", *study.notes]))
