"""Shao et al. (2009): experiment 3, the first stage alone, and integrated against hierarchical.

The networks of experiment 1 are figures that are not at hand. Kim's problems 1 and 24 take their
place, with transport times in the manner of the paper's table 4. Without the data folder, and with
--quick, a generated shop stands in.
"""

import argparse
import math
from dataclasses import replace

import claims
import common
import numpy as np
from pymoo.optimize import minimize

from pymoo_ipps import Instance
from pymoo_ipps.algorithms import ProcessPlanningGA
from pymoo_ipps.datasets import generate
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.plots import plot_gantt
from pymoo_ipps.plots.canvas import offscreen, save_figure
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop.network import cheapest_routes
from pymoo_ipps.study import Study

OBJECTS = {"Object 1": "makespan", "Object 2": "makespan_plus_deviation"}
ALGORITHMS = ("modified-ga", "hierarchical")
COLUMNS, ROW_DISTANCE = (0, 3, 7, 10), 3  # the floor plan that table 4 suggests


def with_transport(shop: Instance) -> Instance:
    """The shop with its machines in rows of four, and distances rounded up as transport times."""
    places = {
        machine.id: (COLUMNS[k % len(COLUMNS)], ROW_DISTANCE * (k // len(COLUMNS)))
        for k, machine in enumerate(shop.machines)
    }
    table = {
        origin: {target: math.ceil(math.dist(here, there)) for target, there in places.items()}
        for origin, here in places.items()
    }
    return replace(shop, transport=table)


def networks(args: argparse.Namespace) -> dict[str, Instance]:
    """The shops that stand in for experiment 1, without transport."""
    numbers = () if args.quick else (1, 24)
    shops = {f"Kim {k}": common.public_shop(args, f"kim/problem{k:02}.ipps") for k in numbers}
    found = {label: shop for label, shop in shops.items() if shop is not None}
    return found or {"generated": generate(jobs=6, machines=8, seed=1)}


def experiment_3(args: argparse.Namespace) -> None:
    """Sundaram and Fu's shop, with each number of plans."""
    algorithms = {f"s = {s}": {"algorithm": "modified-ga", "n_plans": s} for s in (5, 4, 3)}
    study = common.study(
        args,
        "experiment-3",
        ["sundaram1988"],
        algorithms | {"hierarchical": {"algorithm": "hierarchical"}},
        objectives=["makespan"],
        runs=2 if args.quick else 20,
        generations=3 if args.quick else 100,
        figures=False,
    )
    values = {label: study.values("sundaram1988", label, "value") for label in study.algorithms}
    rows = [[label, min(F), F.count(min(F)), max(F), len(F)] for label, F in values.items()]
    common.report(args, "experiment-3", ["plans", "best", "runs at best", "worst", "runs"], rows)
    seed = study.seeds[int(np.argmin(values["s = 5"]))]
    schedule = study.result("sundaram1988", "s = 5", seed).solutions[0]
    save_figure(plot_gantt(schedule).figure, args.out / "experiment-3.png")


def first_stage(args: argparse.Namespace, shops: dict[str, Instance]) -> None:
    """Without transport a job's least production time is known: its cheapest route."""
    rows = []
    for label, shop in shops.items():
        problem = IPPSProblem(shop, ["production_time"])
        least = [
            cheapest_routes(job, lambda op: min(option.time for option in op.options))[None]
            for job in shop.jobs
        ]
        runs = [minimize(problem, ProcessPlanningGA(), seed=seed) for seed in range(1, 11)]
        excess = np.array([run.algorithm.production_times[0] for run in runs]) / least - 1
        shares = ((excess < 1e-9).mean(), excess.mean(), excess.max())
        rows.append([label, *(f"{share:.1%}" for share in shares)])
    common.report(args, "first-stage", ["shop", "optimal", "mean excess", "largest excess"], rows)


def integration(args: argparse.Namespace, shops: dict[str, Instance]) -> None:
    """Both approaches under both objects."""
    cases = {
        f"{label}, {name}": {"instance": with_transport(shop), "objectives": [objective]}
        for label, shop in shops.items()
        for name, objective in OBJECTS.items()
    }
    study = common.study(
        args,
        "integration",
        cases,
        ALGORITHMS,
        runs=2 if args.quick else 10,
        generations=3 if args.quick else 100,
        figures=False,
    )
    claims.report_values(args, "integration", study)
    rows = [[case, *_median_objects(study, case)] for case in cases]
    common.report(args, "objects", ["modified-ga on", *OBJECTS], rows)
    claims.save_progress(study, args.out / "integration.png")


def _median_objects(study: Study, case: str) -> list[float]:
    schedules = [study.result(case, "modified-ga", seed).solutions[0] for seed in study.seeds]
    values = [[OBJECTIVES[name](schedule) for name in OBJECTS.values()] for schedule in schedules]
    return [round(float(value), 1) for value in np.median(values, axis=0)]


def main() -> None:
    """Run all three parts."""
    args = common.parser(__doc__).parse_args()
    shops = networks(args)
    experiment_3(args)
    first_stage(args, shops)
    integration(args, shops)


if __name__ == "__main__":
    with offscreen():
        main()
