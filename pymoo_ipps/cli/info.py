"""pymoo-ipps info"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pymoo_ipps.cli import options
from pymoo_ipps.cli.terminal import say, show_table
from pymoo_ipps.objectives.registry import default_objectives
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.clock import instant_shown, with_unit
from pymoo_ipps.shop.network import cheapest_routes, routes_shown
from pymoo_ipps.shop.parts import options_of
from pymoo_ipps.shop.rules import RULES
from pymoo_ipps.shop.rules.unlimited import unlimited_machines
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.steps import tidy

_MOST_JOBS_SHOWN = 30


@options.reads_tables
def info(
    instance: options.InstanceArgument,
    format: options.Format = None,
    save_mapping: Annotated[
        Path | None, Option(metavar="FILE", help="Keep how the table was read, for --mapping.")
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Describe a shop: its size, the rules that it uses, and how each column was read."""
    from pymoo_ipps.datasets.catalogue import mapping_for, read_explained
    from pymoo_ipps.formats.mapping_file import mapping_of, write_mapping
    from pymoo_ipps.output.folder import adding

    shop, uses = read_explained(instance, format, given := mapping_of(**reading))
    if save_mapping:
        with adding({save_mapping: "mapping"}):
            write_mapping(mapping_for(shop, given, instance), save_mapping)
    n_options = sum(len(op.options) for job in shop.jobs for op in job.operations)
    say(shop.name or instance)
    if shop.source:
        say(shop.source)
    say(
        f"{len(shop.jobs)} jobs, {len(shop.machines)} machines, {shop.n_operations} operations, "
        f"{n_options} options, {sum(len(job.choices) for job in shop.jobs)} choices"
    )
    if resources := _resources(shop):
        say(resources)
    if shop.clock and shop.clock.start:
        say(f"Time 0 is {shop.clock.start}")
    if shop.clock and shop.clock.unit:
        say(f"Unit of time: {shop.clock.unit}")
    say(f"Uses: {', '.join(_features(shop)) or 'processing times only'}")
    say(f"Default objectives: {', '.join(default_objectives(shop))}")
    rows = [
        [
            job.id,
            len(job.operations),
            routes_shown(job),
            tidy(cheapest_routes(job, lambda op: min(option.time for option in op.options))[None]),
            instant_shown(shop.clock, job.release),
            instant_shown(shop.clock, job.due, is_end=True),
        ]
        for job in shop.jobs[:_MOST_JOBS_SHOWN]
    ]
    header = ["job", "operations", "routes", with_unit(shop.clock, "least time"), "release", "due"]
    further: dict[str, list[str | float | None]] = {
        "item": [job.item for job in shop.jobs],
        "quantity": [job.quantity for job in shop.jobs],
        "hard deadline": [instant_shown(shop.clock, job.deadline, True) for job in shop.jobs],
        "after job": ["; ".join(job.after) or None for job in shop.jobs],
    }
    for name, cells in further.items():
        if set(cells) != {None}:
            header.append(name)
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=False)]
    show_table(header, rows)
    if len(shop.jobs) > len(rows):
        say(f"and {len(shop.jobs) - len(rows)} more jobs")
    if uses:
        first = 0 if any(sheet for sheet, _, _ in uses) else 1
        say("")
        show_table(["sheet", "column", "read as"][first:], [use[first:] for use in uses])
    if save_mapping:
        say(f"Wrote the mapping to {save_mapping}")


def _resources(shop: Instance) -> str:
    families = {op.family for job in shop.jobs for op in job.operations} - {None}
    counts = [
        (len(all_workers(shop)), "worker", "workers"),
        (len(shop.calendars), "calendar", "calendars"),
        (len(families), "set-up family", "set-up families"),
        (len(unlimited_machines(shop)), "unlimited machine", "unlimited machines"),
    ]
    return ", ".join(f"{n} {one if n == 1 else many}" for n, one, many in counts if n)


def _features(shop: Instance) -> list[str]:
    others = {
        "release dates": any(job.release for job in shop.jobs),
        "due dates": shop.has_due_dates,
        "power": any(machine.power or machine.idle_power for machine in shop.machines)
        or any(option.power for option in options_of(shop)),
    }
    features = {rule.NAME: rule.is_used(shop) for rule in RULES} | others
    return [name for name, used in features.items() if used]
