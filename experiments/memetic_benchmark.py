"""Memetic against its peers and against pymoo's algorithms, with 2 threads, one run at a time.

The peers are in peers.py. The whole takes about two hours; --only picks parts. A schedule
that beats the best known value is written to records/ under --out, without its shop, and one
result for each shop to results/.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import mean, median
from typing import Any

import common
import numpy as np
from large_shops import repeated
from peers import Outcome, run_peer, suits_pyjobshop
from plant_shops import order_book, with_tightness

from pymoo_ipps import Result, read, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.formats import write_instance
from pymoo_ipps.formats.result_file import read_schedules, write_result_file
from pymoo_ipps.study import Study
from pymoo_ipps.study.indicators import Scale

Args = argparse.Namespace
Rows = Iterator[list[Any]]
TRANSITION = ["transition_time", "total_tardiness"]
RULES = ["edd", "spt", "atc", "fifo", "mwkr", "neh"]
# Kim's problems that transition/ lacks, and each job's due date as a multiple of its least work.
TIGHTNESS = {"07": 1.05, "14": 1.4, "18": 1.05, "22": 1.5}
SIDE_BY_SIDE = {"workers": 1, "threads": 2, "figures": False}


def study(
    args: Args,
    name: str,
    shop: Any,
    algorithms: Sequence[str],
    objectives: Sequence[str],
    seconds: float,
    runs: int,
) -> Study:
    """A study of one shop, labelled "shop"."""
    budget = {"seconds": 0.05, "runs": 1} if args.quick else {"seconds": seconds, "runs": runs}
    return common.study(
        args, name, {"shop": shop}, algorithms, objectives=objectives, **budget, **SIDE_BY_SIDE
    )


def memetic(
    args: Args,
    path: Path,
    objectives: Sequence[str],
    seconds: float,
    runs: int,
    enough: float = -np.inf,
) -> list[Result]:
    """Memetic's results, seed by seed. All seeds but the first stop at a value of ``enough``."""

    def stop_there(algorithm: Memetic) -> None:
        if algorithm.seed > 1 and algorithm.opt[0].F[0] <= enough:
            algorithm.termination.force_termination = True

    shop, (seconds, runs) = read(path), (0.05, 1) if args.quick else (seconds, runs)
    results = [
        solve(shop, objectives, Memetic(callback=stop_there), seconds=seconds, seed=seed, threads=2)
        for seed in range(1, runs + 1)
    ]
    keep(args, f"{path.stem}-{objectives[-1]}-{seconds:g}", results[0])
    return results


def keep(args: Args, name: str, result: Result) -> None:
    """Store a result, so that others can check its schedules."""
    result.save(args.out / "results" / f"{name}.json")


def peer(args: Args, path: Path, objectives: Sequence[str], seconds: float) -> Outcome:
    """The peer's outcome."""
    return run_peer(read(path), list(objectives), 0.2 if args.quick else seconds)


def keep_record(args: Args, path: Path, results: Sequence[Result], best: float) -> None:
    """Write the best schedule, if it beats the known value and any that is there already."""
    result = min(results, key=lambda result: result.F[0, 0])
    file = args.out / "records" / f"{path.parent.name}-{path.stem}.json"
    if file.is_file():
        best = min(best, *read_schedules(file, result.instance)[0].objectives.values())
    if result.F[0, 0] < best:
        write_result_file({k: v for k, v in result.to_dict().items() if k != "instance"}, file)


def files(args: Args, pattern: str) -> list[Path]:
    """The data folder's files of one set."""
    return sorted(args.data.glob(pattern))[: 1 if args.quick else None]


def known(args: Args, path: Path, objectives: Sequence[str]) -> dict[str, Any]:
    """What is known of a file."""
    return common.known_values(args, path.relative_to(args.data).as_posix(), objectives)


def gaps(
    pattern: str,
    seconds: float,
    runs: int,
    peer_seconds: float = 0,
    objectives: Sequence[str] = ("makespan",),
    stops_at_aim: bool = False,
    only_pyjobshop: bool = False,
) -> Callable[[Args], Rows]:
    """A row for each file of a set, and one for all. A value below the aim has the gap 0.

    Of the objectives, a file takes the first for which a value is known.
    """

    def rows(args: Args) -> Rows:
        table = []
        for path in files(args, pattern):
            objective = next(name for name in objectives if known(args, path, [name]))
            values = known(args, path, [objective])
            aim = values["bound"] if path.stem.startswith("kim24x") else values["best"]
            enough = aim if stops_at_aim else -np.inf
            results = memetic(args, path, [objective], seconds, runs, enough)
            keep_record(args, path, results, aim)
            ours = np.array([r.F[0, 0] for r in results])
            time = mean(r.run["seconds"] for r in results)
            hits = f"{(ours <= aim + 1e-6).sum()}/{len(ours)}"
            other: list[Any] = [None] * 4
            if peer_seconds and (not only_pyjobshop or suits_pyjobshop(read(path), [objective])):
                name, F, taken = peer(args, path, [objective], peer_seconds)
                other = [name, *([F[0, 0], _gap(F, aim)] if len(F) else [None] * 2), taken]
            own = [ours.mean(), ours.min(), hits, _gap(ours, aim), time]
            table.append([path.stem, aim, *own, *other])
            yield table[-1]
        if len(table) > 1:
            *_, gap, time, _, _, peer_gap, peer_time = zip(*table, strict=True)
            theirs = [
                None if None in column else f(column)
                for f, column in ((mean, peer_gap), (sum, peer_time))
            ]
            yield ["all", *[None] * 4, mean(gap), sum(time), None, None, *theirs]

    return rows


def _gap(values: Any, aim: float) -> float:
    return float(100 * np.maximum(0, values / aim - 1).mean())


def transition_fronts(args: Args) -> Rows:
    """Hypervolumes over that of the reference front, on its scale."""
    for path in files(args, "transition/*"):
        reference = np.array(known(args, path, TRANSITION)["front"], float)
        scale = Scale.of([], "given", reference)
        fronts = [reference, peer(args, path, TRANSITION, 10).F]
        fronts += [result.F for result in memetic(args, path, TRANSITION, 10, 3)]
        whole, theirs, *ours = map(scale.hypervolume, fronts)
        yield [path.stem, min(ours) / whole, mean(ours) / whole, max(ours) / whole, theirs / whole]


def own_long_runs(args: Args) -> Rows:
    """Hypervolumes of 10 s over that of a run of 120 s with another seed, on its scale."""
    for number, factor in TIGHTNESS.items():
        for path in files(args, f"kim/problem{number}.ipps"):
            shop, seconds = with_tightness(read(path), factor), 0.2 if args.quick else 120
            write_instance(shop, file := args.out / f"kim{number}-{factor:g}.json")
            long = solve(shop, TRANSITION, seconds=seconds, seed=0, threads=2)
            keep(args, f"{file.stem}-long", long)
            scale = Scale.of([], "given", long.F)
            ours = [scale.hypervolume(r.F) for r in memetic(args, file, TRANSITION, 10, 3)]
            yield [file.stem, len(long.F), *(one / scale.hypervolume(long.F) for one in ours)]


def order_books(args: Args) -> Rows:
    """On 2,000 orders: the first schedule, the best of the rules, and whole commands of 10 s."""
    for is_line in (False, True):
        shop, aim = order_book(40 if args.quick else 2000, is_line), ["total_tardiness"]
        write_instance(shop, file := args.out / "order-book.json")
        solve(shop, aim, generations=4)  # which compiles
        first = common.timed(lambda shop=shop, aim=aim: solve(shop, aim, generations=1))
        by_rule = {
            f"{name}{' by family' * by_family}": solve(
                shop, aim, name, seconds=10, parameters={"by_family": by_family}
            ).F[0, 0]
            for name in RULES
            for by_family in (False, True)
        }
        rule, ours = min(by_rule, key=by_rule.__getitem__), memetic(args, file, aim, 10, 3)
        keep(args, f"order-book-{shop.name}", ours[0])
        line = ["solve", str(file), "--objectives", *aim, "--seconds", "1" if args.quick else "10"]
        shares = (result.F[0, 0] / by_rule[rule] for result in ours)
        yield [shop.name, first, rule, by_rule[rule], *shares, common.measured_command(*line)[1]]


def three_objectives(args: Args) -> Rows:
    """How many published points each seed neither matches nor dominates."""
    names = ["makespan", "total_workload", "max_workload"]
    for path in files(args, "fjsp/mk*"):
        points, missed = np.array(known(args, path, names)["front"]), []
        for seed in (1, 2, 3):
            seconds = 0.1 if args.quick else 10
            result = solve(path, names, seconds=seconds, seed=seed, threads=2)
            keep(args, f"{path.stem}-three", result)
            F = result.F
            missed.append(sum(not (point >= F).all(axis=1).any() for point in points))
        yield [path.stem, len(points), *missed, len(F)]


def windows(args: Args) -> Rows:
    """The least tardiness on the front, with the jobs of kim24 ten times over."""
    for path in files(args, "transition/kim24.json"):
        made = study(args, "windows", repeated(read(path), 10), ["memetic"], TRANSITION, 10, 3)
        yield [path.stem, *(F[:, 1].min() for F in made.fronts("shop", "memetic").values())]


def fronts(cases: dict[str, str], seconds: float, runs: int) -> Callable[[Args], Rows]:
    """In how many seeds every known point is matched or dominated."""

    def rows(args: Args) -> Rows:
        for pattern, names in cases.items():
            for path in files(args, pattern):
                points = np.array(known(args, path, names.split(","))["front"])
                found = [r.F for r in memetic(args, path, names.split(","), seconds, runs)]
                covered = sum(all((p + 1e-4 >= F).all(axis=1).any() for p in points) for F in found)
                yield [
                    path.stem,
                    len(points),
                    f"{covered}/{len(found)}",
                    str(found[0].round(1).tolist()),
                ]

    return rows


def hypervolumes(args: Args) -> Rows:
    """Median hypervolumes on one scale: Memetic in 1 s, the others in 10 s."""
    others, balance = ["nsga2", "nsga3", "mopso"], ["makespan", "balance"]
    cases = [("sahraian2011", ["transition_time", "total_tardiness"]), ("sahraian2011", balance)]
    for pattern in ("kim/problem12.ipps", "kim/problem24.ipps", "machining/li2007_six_parts.json"):
        cases += [(path, balance) for path in files(args, pattern)]
    for source, objectives in cases[: 1 if args.quick else None]:
        name = f"hv-{Path(source).stem}-{objectives[0]}"
        short = study(args, f"{name}-short", source, ["memetic"], objectives, 1, 3)
        long = study(args, f"{name}-long", source, others, objectives, 10, 3)
        found = [
            [*short.fronts("shop", "memetic").values()],
            *([*long.fronts("shop", other).values()] for other in others),
        ]
        scale = Scale.of([F for runs in found for F in runs], "union", None)
        volumes = [median(map(scale.hypervolume, runs)) for runs in found]
        yield [
            read(source).name,
            ", ".join(objectives),
            *volumes,
            str(scale.ideal.round(1)),
            str(scale.nadir.round(1)),
        ]


def footprint(args: Args) -> Rows:
    """The time from reading the file to the first schedule, and the memory of a 60 s solve."""
    for path in [] if args.quick else files(args, "large/kim24x10.ipps"):
        first = median(
            common.timed(lambda path=path: solve(path, ["makespan"], generations=1))
            for _ in range(5)
        )
        yield [
            path.stem,
            first,
            common.measured_command(
                "solve", str(path), "--objectives", "makespan", "--seconds", "60"
            )[1],
        ]


GAPS = ["shop", "aim", "mean", "best", "reached", "gap %", "seconds"]
GAPS += ["peer", "its value", "its gap %", "its seconds"]
FRONT = ["shop", "known points", "all covered", "first seed's front"]
ORDER_BOOKS = ["shop", "first schedule, s", "best rule", "its tardiness"]
ORDER_BOOKS += ["seed 1", "seed 2", "seed 3", "MB"]
PROVEN = {
    "fjsp/kacem[123].fjs": "makespan,total_workload",
    "papers/sahraian2011.json": "transition_time,total_tardiness",
    "papers/sundaram1988.json": "makespan,load_deviation",
}
PARTS = {
    "kim": (GAPS, gaps("kim/*", 10, 10, 10)),
    "large": (GAPS, gaps("large/large*", 10, 10, 10)),
    "x3": (GAPS, gaps("large/kim24x3.ipps", 30, 3, 30)),
    "x10": (GAPS, gaps("large/kim24x10.ipps", 60, 2, 60)),
    "footprint": (["shop", "seconds to a first schedule", "MB"], footprint),
    "brandimarte": (GAPS, gaps("fjsp/mk*", 10, 3, 10)),
    "parts": (GAPS, gaps("machining/*[0-9].json", 2, 5)),
    "hard": (GAPS, gaps("hard/*", 10, 3, 10)),
    "hard-long": (GAPS, gaps("hard/*", 30, 1)),
    **{name: (GAPS, gaps(f"{name}/*", 10, 3, 10)) for name in ("setups", "workers", "assembly")},
    "tardiness": (GAPS, gaps("tardiness/*", 10, 3, 10, ["total_tardiness"])),
    "tardiness-short": (GAPS, gaps("tardiness/la1[69].json", 1, 10, 0, ["total_tardiness"])),
    "tardiness-long": (GAPS, gaps("tardiness/*", 60, 3, 0, ["total_tardiness"], stops_at_aim=True)),
    "shapes": (
        GAPS,
        gaps("shapes/*", 10, 3, 10, ("makespan", "total_tardiness"), only_pyjobshop=True),
    ),
    "shapes-front": (FRONT, fronts({"shapes/hybrid120.json": ",".join(TRANSITION)}, 10, 3)),
    "flow": (GAPS, gaps("flow/*", 10, 3, 10, ("makespan", "total_flow_time"))),
    "crews": (GAPS, gaps("crews/*", 10, 3, 10)),
    "order-books": (ORDER_BOOKS, order_books),
    "due-dates": (["shop", "points", "seed 1", "seed 2", "seed 3"], own_long_runs),
    "transition": (["shop", "least", "mean", "most", "cpsat"], transition_fronts),
    "three": (["shop", "points", "missed 1", "missed 2", "missed 3", "ours"], three_objectives),
    "windows": (["shop", "seed 1", "seed 2", "seed 3"], windows),
    "sahraian": (FRONT, fronts({"papers/sahraian2011.json": ",".join(TRANSITION)}, 0.5, 30)),
    "proven-fronts": (FRONT, fronts(PROVEN, 2, 5)),
    "kim-fronts": (
        FRONT,
        fronts(
            {f"kim/problem{k}.ipps": "makespan,load_deviation" for k in ("01", "12", "24")}, 10, 3
        ),
    ),
    "hypervolume": (
        ["shop", "objectives", "memetic", "nsga2", "nsga3", "mopso", "ideal", "nadir"],
        hypervolumes,
    ),
}


def main() -> None:
    """Run the chosen parts, and print a table for each."""
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="the parts to run")
    args = parser.parse_args()
    for name in args.only or (
        ["tardiness", "proven-fronts", "hypervolume"] if args.quick else PARTS
    ):
        header, rows = PARTS[name]
        common.report(args, name, header, rows(args))
    print(common.machine())


if __name__ == "__main__":
    main()
