"""pymoo-ipps generate"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pymoo_ipps.cli.terminal import say


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def generate(
    out: Annotated[Path, _option("FILE", "The file to write; its suffix picks the format.")],
    jobs: Annotated[int, _option("N", "The number of jobs.")] = 6,
    machines: Annotated[int, _option("N", "The number of machines.")] = 5,
    operations: Annotated[int, _option("N", "Operations of a job, all branches included.")] = 8,
    seed: Annotated[int, _option("N", "The random seed.")] = 0,
    process_flexibility: Annotated[float, _option("0..1", "How often a choice opens.")] = 0.3,
    nesting: Annotated[int, _option("N", "How deep choices lie within choices.")] = 2,
    sequence_flexibility: Annotated[float, _option("0..1", "0: chains; 1: any order.")] = 0.3,
    options: Annotated[int, _option("N", "The most options of an operation.")] = 3,
    tools: Annotated[int, _option("N", "The number of tools.")] = 0,
    tads: Annotated[int, _option("N", "The number of tool approach directions.")] = 0,
    max_time: Annotated[int, _option("T", "The longest processing time.")] = 20,
    max_cost: Annotated[int, _option("C", "The highest cost of an option.")] = 0,
    transport: Annotated[int, _option("T", "The longest transport time.")] = 0,
    tool_change: Annotated[float, _option("T", "The time to change a tool.")] = 0,
    setup_change: Annotated[float, _option("T", "The time to change the set-up.")] = 0,
    job_change: Annotated[float, _option("T", "The extra time from job to job.")] = 0,
    release: Annotated[int, _option("T", "The latest release date.")] = 0,
    downtime: Annotated[int, _option("N", "Downtime windows of a machine or worker.")] = 0,
    due_tightness: Annotated[float | None, _option("0..1", "Add due dates; 1 is tightest.")] = None,
    tool_tightness: Annotated[
        float | None, _option("0..1", "Add tool limits that can be met; 1 is tightest.")
    ] = None,
    setup: Annotated[int, _option("T", "The longest set-up time of an option.")] = 0,
    families: Annotated[int, _option("N", "The number of set-up families.")] = 0,
    changeover: Annotated[int, _option("T", "The longest time from family to family.")] = 0,
    shifts: Annotated[int, _option("0..3", "Shifts of 8 hours, Monday to Friday.")] = 0,
    holidays: Annotated[int, _option("N", "Closed days in the first year.")] = 0,
    unlimited: Annotated[int, _option("N", "How many of the machines are unlimited.")] = 0,
    workers: Annotated[int, _option("N", "The number of workers.")] = 0,
    assembly: Annotated[float, _option("0..1", "How often a job is a part of another.")] = 0,
    deadlines: Annotated[float, _option("0..1", "The share of jobs with a deadline.")] = 0,
    deadline_tightness: Annotated[float, _option("0..1", "1 is tightest; all can be met.")] = 0.5,
    power: Annotated[int, _option("P", "The highest power of a machine.")] = 0,
) -> None:
    """Make a random shop. The same options give the same shop everywhere."""
    settings = {name: value for name, value in locals().items() if name != "out"}

    from pymoo_ipps import datasets, formats
    from pymoo_ipps.output.folder import adding

    shop = datasets.generate(**settings)
    with adding({out: "shop"}):
        formats.write_instance(shop, out)
    say(f"Wrote {out}: {jobs} jobs, {machines} machines, {shop.n_operations} operations.")
