"""The shipped variants against published values, and a user's decoder against ours.

Memetic has its defaults and 2 threads. One result for each shop is written to results/.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean, median
from typing import Any

import common
import numpy as np

from pymoo_ipps import Result, check, compiled, read, solve
from pymoo_ipps.problems import FactoryProblem, IPPSProblem, NoWaitProblem, VehicleProblem
from pymoo_ipps.study.indicators import Scale

Args = argparse.Namespace
Rows = Iterator[list[Any]]


@compiled
def appending(s: Any) -> None:
    """A user's copy of the append decoder."""
    job_free, machine_free = s.release.copy(), np.zeros(len(s.load))
    for op in s.sequence:
        job, machine = s.job[op], s.machine[op]
        s.start[op] = start = max(job_free[job], machine_free[machine])
        job_free[job] = machine_free[machine] = start + s.time[op]


@compiled
def published_energy(s: Any) -> Any:
    """As Li et al. count it: 4 × all processing, and each machine's idle time from 0 on."""
    last_end = np.zeros(len(s.load))
    for op in range(len(s.end)):
        if s.performed[op]:
            last_end[s.machine[op]] = max(last_end[s.machine[op]], s.end[op])
    return 3 * s.load.sum() + last_end.sum()


def runs(args: Args, name: str, problem: IPPSProblem, seconds: float) -> list[Result]:
    """Those of three seeds, checked."""
    seconds, seeds = (0.05, [1]) if args.quick else (seconds, [1, 2, 3])
    results = [solve(problem, seconds=seconds, seed=seed, threads=2) for seed in seeds]
    for seed, result in zip(seeds, results, strict=True):
        assert not any(map(check, result.solutions))
        result.save(args.out / "results" / f"{name}-{seed}.json")
    return results


def known(args: Args, path: Path, name: str) -> dict[str, Any]:
    """What is known of a file."""
    return common.known_values(args, path.relative_to(args.data).as_posix(), [name])


def gaps(pattern: str, make: Any, name: str, seconds: float) -> Callable[[Args], Rows]:
    """A row for each file, and their mean gap. A value below the aim has the gap 0."""

    def rows(args: Args) -> Rows:
        found = []
        for path in sorted(args.data.glob(pattern))[: 1 if args.quick else None]:
            aim, results = (
                known(args, path, name)["best"],
                runs(args, path.stem, make(read(path)), seconds),
            )
            values = np.array([result.F[0, 0] for result in results])
            found.append(100 * np.maximum(0, values / aim - 1).mean())
            yield [path.stem, aim, " ".join(f"{value:g}" for value in values), found[-1]]
        yield ["all", None, None, mean(found or [0])]

    return rows


def factories(args: Args) -> Rows:
    """Each seed's hypervolume over that of the published union, on the scale of both."""
    for number in ("01", "04", "06", "10")[: 1 if args.quick else None]:
        for path in args.data.glob(f"fjsp/mk{number}.fjs"):
            theirs = np.array(known(args, path, "makespan,energy in two factories")["front"], float)
            problem = FactoryProblem(read(path), ["makespan", published_energy], factories=2)
            ours = [result.F for result in runs(args, f"{path.stem}-factories", problem, 30)]
            scale = Scale.of(ours, "given", theirs)
            joined = [all((point >= F).all(axis=1).any() for point in theirs) for F in ours]
            shares = " ".join(
                f"{scale.hypervolume(F) / scale.hypervolume(theirs):.3g}" for F in ours
            )
            yield [path.stem, shares, f"{sum(joined)}/{len(ours)}", str(ours[0][[0, -1]].tolist())]


def own_decoder(args: Args) -> Rows:
    """Its compilation; its evaluations a second over those of append, in turns; and Memetic."""
    for path in args.data.glob("fjsp/mk10.fjs"):
        ours, own = (IPPSProblem(read(path), decoder=one) for one in ("append", appending))
        X = ours.encoding.random_rows(2000, np.random.default_rng(0))
        ours.evaluate(X)
        yield ["seconds to compile", common.timed(lambda own=own, X=X: own.evaluate(X))]
        for size in (100, 2000):
            turns = [
                [common.timed(lambda p=p, rows=X[:size]: p.evaluate(rows)) for p in (ours, own)]
                for _ in range(3 if args.quick else 200)
            ]
            yield [f"speed, {size} rows", median(a / b for a, b in turns)]
        yield ["makespan in 10 s", mean(r.F[0, 0] for r in runs(args, "mk10-own", own, 10))]


GAPS = ["shop", "aim", "values", "gap %"]
PARTS = {
    "vehicles": (GAPS, gaps("vehicles/?[!k]*", VehicleProblem, "makespan", 5)),
    "vehicles-mk": (GAPS, gaps("vehicles/Mk*", VehicleProblem, "makespan", 30)),
    "no-wait": (GAPS, gaps("no-wait/*", NoWaitProblem, "makespan without waiting", 10)),
    "factories": (["shop", "shares", "all covered", "first seed's ends"], factories),
    "own-decoder": (["measure", "value"], own_decoder),
}


def main() -> None:
    """Run the chosen parts, and print a table for each."""
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="the parts to run")
    args = parser.parse_args()
    for name in args.only or PARTS:
        header, rows = PARTS[name]
        common.report(args, name, header, rows(args))
    print(common.machine())


if __name__ == "__main__":
    main()
