"""This tree beside earlier releases: first runs, decoders, reading, and Memetic's benchmark.

    git archive ac89703 --prefix=1.1.0/ | tar -x -C out
    python experiments/against_release.py out/1.1.0

They take turns, each in a process of its own that uses public names only. A ratio is the median
over the turns, since the machine's speed drifts. Memetic's loss is how far a run stays, in percent,
from the best value or from the hypervolume of all runs on that shop together.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import common
import numpy as np
from file_scaling import chains
from large_shops import repeated

from pymoo_ipps import read
from pymoo_ipps.formats import write_instance
from pymoo_ipps.study.indicators import Scale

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

def reading(path):
    began = time.perf_counter()
    read(path)
    return time.perf_counter() - began

def memetic(path, objectives, budget, seed):
    result = solve(path, objectives, seed=seed, threads=2, **budget)
    return result.F.tolist(), result.run["seconds"]

for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps(globals()[name](*arguments)), flush=True)
"""
VALVE_WORKS = common.ROOT / "problems" / "valve-works.xlsx"
TRANSITION = "transition_time,total_tardiness"
# The shops, objectives and seconds of memetic_benchmark.py, less its longer and shorter repeats.
PARTS = {
    "kim": ("kim/*", "makespan", 10),
    "large": ("large/large*", "makespan", 10),
    "x3": ("large/kim24x3.ipps", "makespan", 30),
    "x10": ("large/kim24x10.ipps", "makespan", 60),
    "brandimarte": ("fjsp/mk*", "makespan", 10),
    "parts": ("machining/*[0-9].json", "makespan", 2),
    **{name: (f"{name}/*", "makespan", 10) for name in ("hard", "setups", "workers", "assembly")},
    "tardiness": ("tardiness/*", "total_tardiness", 10),
    "transition": ("transition/*", TRANSITION, 10),
    "three": ("fjsp/mk*", "makespan,total_workload,max_workload", 10),
    "windows": ("transition/kim24.json", TRANSITION, 10),
    "sahraian": ("papers/sahraian2011.json", TRANSITION, 0.5),
    "proven-fronts": ("fjsp/kacem[123].fjs", "makespan,total_workload", 2),
    "hypervolume": ("kim/problem[12][24].ipps", "makespan,balance", 1),
    "kim-fronts": ("kim/problem[01][12].ipps", "makespan,load_deviation", 10),
    "kim24-front": ("kim/problem24.ipps", "makespan,load_deviation", 10),
}


def _environment(folder: Path, cache: str) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(folder.resolve()), "NUMBA_CACHE_DIR": cache}


class Side:
    """One version of the package, with a cache of its own."""

    def __init__(self, folder: Path, cache: Path) -> None:
        line, pipe = [sys.executable, "-P", "-c", WORKER], subprocess.PIPE
        self.folder, environment = folder, _environment(folder, str(cache))
        self.process: Any = subprocess.Popen(
            line, stdin=pipe, stdout=pipe, env=environment, text=True
        )

    def __call__(self, *call: Any) -> Any:
        print(json.dumps(call, default=str), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def first_run(self, *arguments: Any) -> float:
        """The seconds of a whole command with an empty cache."""
        line = [sys.executable, "-P", "-m", "pymoo_ipps", "solve", *map(str, arguments)]
        with tempfile.TemporaryDirectory() as cache:
            options: Any = {"env": _environment(self.folder, cache), "capture_output": True}
            return common.timed(lambda: subprocess.run(line, check=True, **options))


def _ratios(name: str, sides: Sequence[Side], turns: list[list[float]]) -> Iterator[list[Any]]:
    *before, now = np.array(turns).T
    for side, then in zip(sides, before, strict=False):
        yield [name, side.folder.name, median(then), median(now), median(now / then)]


def first_runs(args: argparse.Namespace, sides: Sequence[Side]) -> Iterator[list[Any]]:
    """Seconds."""
    for shop in (Path("sahraian2011"), VALVE_WORKS):
        for budget in ("--seconds", "--generations"):
            turns = [[side.first_run(shop, budget, 2) for side in sides] for _ in range(args.turns)]
            yield from _ratios(f"{shop.name} {budget} 2", sides, turns)


def decoders(args: argparse.Namespace, sides: Sequence[Side]) -> Iterator[list[Any]]:
    """Microseconds an evaluation."""
    files = ["kim/problem24.ipps", "transition/kim24.json", "workers/brandimarte10.json"]
    for file in (*(args.data / name for name in files), VALVE_WORKS):
        for decoder in ("append", "insertion", "hybrid"):
            turns = [[500 * side("decode", file, decoder) for side in sides] for _ in range(41)]
            yield from _ratios(f"{decoder} on {file.name}", sides, turns)


def reading(args: argparse.Namespace, sides: Sequence[Side]) -> Iterator[list[Any]]:
    """Seconds for 30,000 operations."""
    for file in (args.out / "shop.csv", args.out / "shop.xlsx"):
        write_instance(chains(30_000), file)
        turns = [[side("reading", file) for side in sides] for _ in range(args.turns)]
        yield from _ratios(file.name, sides, turns)


def _losses(fronts: list[Any]) -> list[float]:
    if fronts[0].shape[1] == 1:
        best = min(F[0, 0] for F in fronts)
        return [100 * (F[0, 0] / best - 1) for F in fronts]
    scale = Scale.of(fronts, "union", None)
    return [100 * (1 - scale.hypervolume(F) / scale.hypervolume(np.vstack(fronts))) for F in fronts]


def memetic(args: argparse.Namespace, sides: Sequence[Side], part: str) -> Iterator[list[Any]]:
    """The mean loss, and that of this tree less the release's, with its standard error."""
    pattern, names, seconds = PARTS[part]
    objectives, losses, times = names.split(","), list[Any](), list[Any]()
    for file in sorted(args.data.glob(pattern)):
        if part == "windows":
            write_instance(repeated(read(file), 10), file := args.out / "windows.json")
        for side in sides:
            side("memetic", file, objectives, {"generations": 2}, 0)  # which compiles
        calls = [(objectives, {"seconds": args.share * seconds}, k + 1) for k in range(args.seeds)]
        runs = [side("memetic", file, *call) for call in calls for side in sides]
        losses += _losses([np.array(F) for F, _ in runs])
        times += [taken for _, taken in runs]
    loss, time = (np.reshape(values, (-1, len(sides))).T for values in (losses, times))
    for k, side in enumerate(sides[:-1]):
        more = loss[-1] - loss[k]
        error = more.std(ddof=1) / len(more) ** 0.5
        own = loss[k].mean(), loss[-1].mean(), more.mean(), error
        yield [part, side.folder.name, len(more), *own, time[-1].sum() / time[k].sum()]


def main() -> None:
    """Measure, and print the tables."""
    parser = common.parser(__doc__)
    timings = {"first-run": first_runs, "decoders": decoders, "reading": reading}
    parser.add_argument("releases", type=Path, nargs="+", help="the folders of earlier releases")
    parser.add_argument("--only", nargs="+", choices=[*timings, *PARTS], help="the parts to run")
    parser.add_argument("--share", type=float, default=1, help="of the seconds of Memetic's parts")
    parser.add_argument("--seeds", type=int, default=3, help="for each shop; at least 2")
    parser.add_argument("--turns", type=int, default=3, help="for each first run and each file")
    args = parser.parse_args()
    wanted = args.only or [*timings, *PARTS]
    folders = [*args.releases, common.ROOT]
    sides = [Side(folder, args.out / "kernels" / folder.name) for folder in folders]
    for name in (name for name in timings if name in wanted):
        header = ["measure", "release", "then", "now", "ratio"]
        common.report(args, name, header, timings[name](args, sides))
    header = ["part", "release", "runs", "loss then", "loss now", "more", "its error", "time ratio"]
    if parts := [part for part in PARTS if part in wanted]:
        rows = (row for part in parts for row in memetic(args, sides, part))
        common.report(args, "memetic", header, rows)
    for side in sides:
        side.process.communicate()
    print(common.machine())


if __name__ == "__main__":
    main()
