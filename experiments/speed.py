"""The speed of the kernels, of NSGA-II and mpso on them, and of starting up.

It uses Kim's problem 24 if the data folder has it, and else a generated shop of that size.
"""

import tempfile
from functools import partial
from statistics import median
from typing import Any

import common
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_ipps import Instance, set_threads
from pymoo_ipps.datasets import generate
from pymoo_ipps.operators import CircularQueueSampling, RandomSampling, default_operators
from pymoo_ipps.problems import MakespanBalanceProblem


class EmptyProblem(Problem):
    """Random values at no cost, which give pymoo's sorting its usual work."""

    def __init__(self, n_var: int) -> None:
        super().__init__(n_var=n_var, n_obj=2)
        self.rng = np.random.default_rng(0)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], **kwargs: Any) -> None:
        out["F"] = self.rng.random((len(X), 2))


class EmptyCrossover(Crossover):
    """Children that are their parents."""

    def _do(self, problem: Problem, X: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        return X


def decoder_rates(shop: Instance, size: int, repeats: int) -> list[list[object]]:
    """Evaluations a second through `problem.evaluate`, checks and objectives included."""
    rows: list[list[object]] = []
    for decoder in ("append", "insertion", "hybrid"):
        problem, rates = MakespanBalanceProblem(shop, decoder=decoder), []
        for sampling, threads in (
            (RandomSampling(), 1),
            (CircularQueueSampling(), 1),
            (RandomSampling(), None),
        ):
            set_threads(threads)
            populations = (
                sampling.do(problem, size, seed=seed).get("X") for seed in range(repeats)
            )
            rates.append(
                round(
                    size / median(common.timed(partial(problem.evaluate, X)) for X in populations),
                    -3,
                )
            )
        rows.append([decoder, *rates])
    return rows


def nsga2_overhead(shop: Instance, generations: int, repeats: int) -> list[float]:
    """Microseconds an evaluation with our operators and with empty ones, and their ratio."""
    problem = MakespanBalanceProblem(shop)
    start = RandomSampling().do(problem, 100).get("X")
    empty = NSGA2(
        sampling=start,
        crossover=EmptyCrossover(2, 2),
        mutation=Mutation(),
        eliminate_duplicates=False,
    )
    sides = [(problem, NSGA2(**default_operators())), (EmptyProblem(problem.n_var), empty)]
    seconds = [
        [
            common.timed(partial(minimize, *side, ("n_gen", generations), seed=seed))
            for side in sides
        ]
        for seed in range(repeats)
    ]
    ours, bare = np.median(seconds, axis=0) * 1e4 / generations
    return [ours, bare, ours / bare]


def command(*arguments: str, cache: str | None = None) -> list[float]:
    """The seconds and peak megabytes of a whole `pymoo-ipps solve`, from process start to end."""
    return common.measured_command("solve", "sahraian2011", *arguments, cache=cache)


def main() -> None:
    """Measure, and print the tables."""
    args = common.parser(__doc__).parse_args()
    shop = common.public_shop(args, "kim/problem24.ipps") or generate(
        jobs=18, machines=15, operations=17
    )
    size, generations, repeats = (200, 2, 1) if args.quick else (2000, 100, 7)
    header = ["decoder", "one core", "one core, shuffled orders", "all cores"]
    common.report(args, "evaluations-a-second", header, decoder_rates(shop, size, repeats))
    overhead = nsga2_overhead(shop, generations, repeats)
    common.report(args, "nsga2", ["microseconds", "with empty operators", "ratio"], [overhead])
    if not args.quick:
        rows = []
        for name in ("memetic", "mopso", "mpso", "nsga2"):
            small = ("--algorithm", name, "--generations", "2")
            with tempfile.TemporaryDirectory() as cache:
                rows.append([f"{name}, first run", *command(*small, cache=cache)])
                rows.append(
                    [
                        f"{name}, later runs",
                        *np.median([command(*small, cache=cache) for _ in range(5)], axis=0),
                    ]
                )
        paper = ("--algorithm", "mpso", "--generations", "200", "--parameter", "pop_size=5000")
        rows.append(["mpso, 5,000 particles, 200 iterations", *command(*paper, "--seed", "1")])
        common.report(args, "commands", ["solve", "seconds", "MB"], rows)
    print(common.machine())


if __name__ == "__main__":
    main()
