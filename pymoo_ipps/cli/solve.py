"""pymoo-ipps solve"""

from contextlib import nullcontext
from typing import Any

from pymoo_ipps.cli import options
from pymoo_ipps.cli.outcome import in_bulk, progress_bar, show_result
from pymoo_ipps.cli.terminal import say


@options.reads_tables
def solve(
    instance: options.InstanceArgument,
    objectives: options.Objectives = None,
    algorithm: options.Algorithm = "memetic",
    seconds: options.Seconds = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    parameter: options.Parameters = None,
    vehicles: options.Vehicles = None,
    format: options.Format = None,
    out: options.OutFolder = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Find the best schedules of a shop. Ctrl-C keeps the best found so far."""
    from pymoo_ipps.datasets import read

    with in_bulk():
        shop = read(instance, format, **reading)
        wanted = options.names_in(objectives)

    from pymoo_ipps.cli.output_files import plan_folder, save_result, write_files
    from pymoo_ipps.formats.source import blaming
    from pymoo_ipps.run import solve as library

    algorithm = algorithm or "memetic"
    if wanted is None:
        wanted = list(library.objectives_for(shop, algorithm))
        say(f"Objectives: {', '.join(wanted)} (picked to suit the data; --objectives sets others).")
    problem = None
    if vehicles is not None:
        from pymoo_ipps.problems import VehicleProblem

        with blaming(instance):
            problem = VehicleProblem(shop, wanted, vehicles)
    with plan_folder(out, shop) if out else nullcontext() as folder:
        with progress_bar(algorithm) as callback:
            result = library.solve(
                problem or shop,
                None if problem else wanted,
                algorithm,
                seconds=seconds,
                generations=generations,
                evaluations=evaluations,
                seed=seed,
                threads=threads,
                parameters=options.parameters_in(parameter),
                callback=callback,
            )
            if folder:
                save_result(result, folder)
        show_result(result)
        if folder:
            write_files(result, folder)
