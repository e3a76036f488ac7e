"""This tree beside an earlier release: decoders, Memetic and the first compilation.

    git archive ac89703 --prefix=release/ | tar -x -C out
    python experiments/against_release.py out/release

The two take turns, each in a process of its own that uses public names only. The ratio of two
medians is the median over the turns, since the machine's speed drifts.
"""

import json
import os
import subprocess
import sys
import tempfile
from math import nan
from pathlib import Path
from statistics import mean, median
from typing import Any

import common

WORKER = """
import json, sys, time
from functools import cache
from pymoo_ipps import read, set_threads, solve
from pymoo_ipps.operators import RandomSampling
from pymoo_ipps.problems import MakespanBalanceProblem

@cache
def population(path, decoder):
    problem = MakespanBalanceProblem(read(path), decoder=decoder)
    return problem, RandomSampling().do(problem, 2000, seed=1).get("X")

def decode(path, decoder):
    set_threads(1)
    problem, X = population(path, decoder)
    began = time.perf_counter()
    problem.evaluate(X)
    return time.perf_counter() - began

def memetic(path, objectives, budget, seed):
    result = solve(path, objectives, seed=seed, threads=2, **budget)
    return result.F[0, 0], result.run["seconds"], result.run["evaluations"]

for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps(globals()[name](*arguments)), flush=True)
"""


class Side:
    """One version of the package, with an empty cache of kernels."""

    def __init__(self, folder: Path, cache: str) -> None:
        environment = os.environ | {"PYTHONPATH": str(folder.resolve()), "NUMBA_CACHE_DIR": cache}
        line, pipe = [sys.executable, "-P", "-c", WORKER], subprocess.PIPE
        self.process: Any = subprocess.Popen(
            line, stdin=pipe, stdout=pipe, env=environment, text=True
        )

    def __call__(self, *call: Any) -> Any:
        print(json.dumps(call, default=str), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def main() -> None:
    """Measure, and print the table."""
    parser = common.parser(__doc__)
    parser.add_argument("release", type=Path, help="the folder of the earlier release")
    parser.add_argument("--seconds", type=float, default=2, help="for each Brandimarte shop")
    args, rows = parser.parse_args(), list[list[Any]]()
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        sides = [Side(args.release, old), Side(common.ROOT, new)]

        def row(name: str, calls: list[Any], value: Any, summary: Any = median) -> None:
            values = [[value(side(*call), call) for side in sides] for call in calls]
            before, now = (summary(column) for column in zip(*values, strict=True))
            ratio = median(b / a for a, b in values) if summary is median else now / (before or nan)
            rows.append([name, before, now, ratio])

        first = ("memetic", "sahraian2011", ["makespan"], {"generations": 2}, 1)
        seconds = [common.timed(lambda side=side: side(*first)) for side in sides]
        rows.append(["first compilation, s", *seconds, seconds[1] / seconds[0]])
        for file in ("kim/problem24.ipps", "transition/kim24.json"):
            for decoder in ("append", "insertion", "hybrid"):
                calls = [("decode", args.data / file, decoder)] * 41
                row(f"{decoder} on {file}, µs", calls, lambda time, _: time * 500)
        for file, objectives in [
            ("fjsp/mk10.fjs", ["makespan"]),
            ("kim/problem24.ipps", ["makespan", "balance"]),
            ("transition/kim24.json", None),
        ]:
            calls = [
                ("memetic", args.data / file, objectives, {"generations": 15}, s) for s in range(9)
            ]
            row(f"Memetic on {file}, 15 generations, s", calls, lambda result, _: result[1])

        def makespans(pattern: str, limit: float, seeds: int) -> list[Any]:
            files = sorted(args.data.glob(pattern))
            return [
                ("memetic", f, ["makespan"], {"seconds": limit}, s)
                for s in range(seeds)
                for f in files
            ]

        def gap(result: Any, call: Any) -> float:
            best = common.known_values(args, f"fjsp/{call[1].name}", ["makespan"])["best"]
            return float(max(0, 100 * (result[0] / best - 1)))

        row("Kim 1-24 to the optimum, mean s", makespans("kim/*", 10, 5), lambda r, _: r[1], mean)
        row("Brandimarte, mean gap in %", makespans("fjsp/mk*", args.seconds, 2), gap, mean)
        for side in sides:
            side.process.communicate()
    common.report(args, "against-release", ["measure", "release", "now", "ratio"], rows)
    print(common.machine())


if __name__ == "__main__":
    main()
