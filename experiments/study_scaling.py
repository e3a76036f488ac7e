"""How a study scales: two cores against one, and the bookkeeping for 10,000 runs.

The speed-up is of the whole call, with the workers' start, tables and figures. For the bookkeeping
the runs are real but very short, and their own seconds are taken off.
"""

import argparse
import resource
import sys
import time
from typing import Any

import common

from pymoo_ipps.datasets import generate
from pymoo_ipps.study import Study


def timed(
    args: argparse.Namespace, name: str, *design: Any, **settings: Any
) -> tuple[Study, float]:
    """A study and its wall time."""
    start = time.perf_counter()
    study = common.study(args, name, *design, **settings)
    return study, time.perf_counter() - start


def speed_up(args: argparse.Namespace) -> None:
    """The same study with one worker and with two."""
    design = ["sahraian2011", "sundaram1988"], ["mopso", "nsga2"]
    runs, evaluations = (1, 200) if args.quick else (20, 10_000)
    # Neither side should pay for imports or compilation that the other then has for free.
    common.study(args, "warm-up", *design, runs=1, evaluations=200, workers=1)
    size = {"runs": runs, "evaluations": evaluations, "restart": True}
    one, alone = timed(args, "one-core", *design, workers=1, **size)
    two, together = timed(args, "two-cores", *design, workers=2, **size)
    header = ["runs", "seconds on 1 core", "seconds on 2 cores", "speed-up", "equal tables"]
    first, second = (
        [{key: cell for key, cell in row.items() if "seconds" not in key} for row in study.summary]
        for study in (one, two)
    )
    row = [len(one.rows), alone, together, alone / together, str(first == second)]
    common.report(args, "speed-up", header, [row])


def bookkeeping(args: argparse.Namespace) -> None:
    """10 instances, 4 algorithms and 250 seeds, all in this process."""
    shops, runs = (2, 2) if args.quick else (10, 250)
    instances = {f"shop {k}": generate(jobs=4, machines=4, seed=k) for k in range(shops)}
    algorithms = {name: {"pop_size": 20} for name in ("mopso", "nsga2", "nsga3", "random")}
    size: dict[str, Any] = {"runs": runs, "evaluations": 60, "workers": 1}
    design = args, "many-runs", instances, algorithms
    study, first = timed(*design, restart=True, figures=False, **size)
    solving = sum(row["seconds"] for row in study.rows)
    _, tables = timed(*design, restart=False, figures=False, **size)
    _, figures = timed(*design, restart=False, figures=not args.quick, **size)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    rows = [
        ["runs", len(study.rows)],
        ["seconds within the runs", solving],
        ["seconds for all else: storing, indicators, tests, tables", first - solving],
        ["seconds to resume when all is done, with tables", tables],
        ["the same with figures", figures],
        ["peak memory, MB", round(peak / (2**20 if sys.platform == "darwin" else 2**10))],
    ]
    common.report(args, "bookkeeping", ["measure", "value"], rows)


if __name__ == "__main__":
    common.run_parts(__doc__, speed_up, bookkeeping)
