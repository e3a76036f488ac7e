"""Sahraian et al. (2011): the swarm's front beside the paper's solutions and the proven front.

The paper publishes no due dates, so tardiness is measured against those of the shipped shop.
"""

import argparse
from dataclasses import replace
from itertools import pairwise

import claims
import numpy as np
from numpy.typing import NDArray

from pymoo_ipps import Instance, read
from pymoo_ipps.plots import plot_front
from pymoo_ipps.plots.canvas import offscreen, save_figure
from pymoo_ipps.problems import JobStringProblem, TransitionTardinessProblem
from pymoo_ipps.shop import Operation
from pymoo_ipps.study import Study

# Table IV: each job's plan, the job string, F1 and F2. Solution 4 needs job 10's third plan.
TABLE_IV = (
    (
        "3 1 3 2 3 3 2 3 1 1",
        "2 8 5 1 1 3 5 9 9 4 10 3 1 3 1 7 2 4 2 5 9 3 5 "
        "4 7 1 6 2 6 1 4 1 8 2 9 10 10 1 5 7 8 5 1 4 6",
        (62, 0),
    ),
    (
        "1 3 1 2 2 2 3 1 1 2",
        "4 1 4 4 5 6 2 9 1 5 2 10 7 8 1 10 6 6 3 1 1 3 2 "
        "1 3 4 9 5 5 8 4 9 3 5 5 2 7 10 5 1 9 7 8 1",
        (57, 18),
    ),
    (
        "3 3 2 1 1 2 3 1 1 2",
        "5 8 2 10 2 10 4 4 3 5 5 4 9 1 5 7 7 5 5 6 6 1 10 "
        "3 9 1 9 3 1 8 3 1 1 1 4 2 1 8 6 2 9 4 7 5 1",
        (61, 16),
    ),
)


def measured(problem: TransitionTardinessProblem, plans: str, turns: str) -> NDArray[np.float64]:
    """Our F1 and F2 for one of the paper's solutions."""
    n = problem.instance.n_operations
    x = [*range(n), *[0] * n, *(int(plan) - 1 for plan in plans.split())]
    view = JobStringProblem(problem, x)
    string = [int(job) for job in turns.split()]
    return np.asarray(view.evaluate(np.pad(string, (0, view.n_var - len(string)))))


def planned_first(shop: Instance) -> Instance:
    """The shop without integration: each job keeps only its plan of least transition time.

    Of equal plans it keeps the one with the least work, and of those the first.
    """

    def times(plan: list[Operation]) -> tuple[float, float]:
        options = [operation.options[0] for operation in plan]
        moves = (shop.transport_time(a.machine, b.machine) for a, b in pairwise(options))
        return sum(moves), sum(option.time for option in options)

    jobs = []
    for job in shop.jobs:
        plans = [[op for op in job.operations if op.id in branch] for branch in job.choices[0]]
        jobs.append(replace(job, operations=min(plans, key=times), choices=()))
    return replace(shop, jobs=jobs, name="planned first")


def swarms(args: argparse.Namespace, name: str, shop: Instance, size: int, runs: int) -> Study:
    """Runs of the swarm with so many particles, for the paper's 200 iterations."""
    mpso = {"mpso": {"pop_size": 20 if args.quick else size}}
    objectives = ["transition_time", "total_tardiness"]
    return claims.study(args, name, {name: shop}, mpso, 200, runs, objectives=objectives)


def main() -> None:
    """Measure the paper's solutions, run the swarm at two sizes, and draw all fronts together."""
    args = claims.parser(__doc__).parse_args()
    shop = read("sahraian2011")
    problem = TransitionTardinessProblem(shop)
    proven = problem.pareto_front()
    ours = np.array([measured(problem, plans, turns) for plans, turns, _ in TABLE_IV])
    rows = [
        [k + 1, *TABLE_IV[k][2], *map(claims.short, values)]
        for k, values in enumerate(ours.tolist())
    ]
    claims.table(args, "table-iv", ["solution", "paper F1", "paper F2", "F1", "F2"], rows)

    settings = {
        "100 particles": (shop, 100, 10),
        "5,000 particles": (shop, 5000, 2),
        "without integration": (planned_first(shop), 100, 10),
    }
    fronts, table = {"the paper's solutions": ours}, []
    for name, setting in settings.items():
        runs = [*swarms(args, name, *setting).fronts(name, "mpso").values()]
        hits = [int((F[:, None] == proven).all(axis=2).sum()) for F in runs]
        fronts[name] = typical = runs[np.argsort(hits, kind="stable")[len(runs) // 2]]
        points = " ".join(f"({a:g}, {b:g})" for a, b in typical)
        at_52 = sum(F[:, 0].min() == proven[:, 0].min() for F in runs)
        table.append([name, len(runs), at_52, claims.short(float(np.median(hits))), points])
    header = ["swarm", "runs", "runs that find F1 = 52", "proven points found, median"]
    header += ["front of a middling run"]
    claims.table(args, "fronts", header, table)
    ax = plot_front(fronts, problem.objectives, reference=proven)
    save_figure(ax.figure, args.out / "fronts.png")


if __name__ == "__main__":
    with offscreen():
        main()
