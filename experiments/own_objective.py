"""A user's objective beside its built-in twin: compiled, and in plain Python."""

import time
from statistics import mean
from typing import Any

import common
import numpy as np

from pymoo_ipps import compiled, solve
from pymoo_ipps.datasets import generate


@compiled
def flow_time(s: Any) -> float:
    return (s.job_end - s.release).sum()


@compiled
def last_end(s: Any) -> float:
    return s.job_end.max()


@compiled
def tardiness(s: Any) -> float:
    return (s.weight * np.maximum(0, s.job_end - s.due)).sum()


CASES = [
    ("fjsp/mk10.fjs", "total_flow_time", flow_time),
    ("fjsp/mk10.fjs", "makespan", last_end),
    ("tardiness/la26.json", "total_tardiness", tardiness),
]


def main() -> None:
    """Measure, and print the table."""
    args, rows = common.parser(__doc__).parse_args(), []
    seconds, seeds = (0.05, [1]) if args.quick else (10, [1, 2, 3])
    solve("sahraian2011", ["makespan"], generations=2)
    for file, name, function in CASES:
        shop = common.public_shop(args, file) or generate(due_tightness=0.5)
        began = time.perf_counter()
        solve(shop, [function], generations=1)
        compiling = time.perf_counter() - began
        values = [
            [
                solve(shop, [one], seconds=seconds, seed=seed, threads=2).F[0, 0]
                for one in (name, function)
            ]
            for seed in seeds
        ]
        built_in, own = map(mean, zip(*values, strict=True))
        rows.append([file, name, built_in, own, max(row[1] for row in values), compiling])
    header = ["shop", "objective", "built in", "compiled", "its worst", "seconds to compile"]
    common.report(args, "own-objective", header, rows)
    print(common.machine())


if __name__ == "__main__":
    main()
