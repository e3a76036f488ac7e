"""How closely a time limit holds on large shops, and what the command costs beside the search.

The shops are the jobs of transition/kim24.json, 10 and 100 times over, each copy due 400 later.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import common

from pymoo_ipps import Instance, Result, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.formats import write_instance


def repeated(shop: Instance, copies: int) -> Instance:
    """The shop with its jobs so many times over."""
    jobs = [
        replace(job, id=f"{job.id}-{k}", due=None if job.due is None else job.due + 400 * k)
        for k in range(copies)
        for job in shop.jobs
    ]
    return replace(shop, jobs=jobs)


def main() -> None:
    """Measure, and print the tables."""
    args = common.parser(__doc__).parse_args()
    base = common.public_shop(args, "transition/kim24.json") or generate(due_tightness=0.5)
    sizes, seconds, seeds = ([2], 0.1, [1]) if args.quick else ([10, 100], 10, [1, 2, 3])
    shops, rows = [repeated(base, copies) for copies in sizes], []
    for name in ("memetic", "mopso", "nsga2"):
        solve(base, algorithm=name, generations=2)
        for shop in shops:
            taken = []
            for seed in seeds if name == "memetic" else seeds[:1]:
                began = time.perf_counter()
                solve(shop, algorithm=name, seconds=seconds, seed=seed)
                taken.append(time.perf_counter() - began)
            rows.append([name, shop.n_operations, seconds, min(taken), max(taken)])
    common.report(args, "time-limit", ["algorithm", "operations", "limit", "least", "most"], rows)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_instance(shops[-1], path := Path(folder, "shop.json"))
        for seed in seeds:
            line = ("--seconds", str(seconds), "--seed", str(seed), "--out", folder)
            whole, megabytes = common.measured_command("solve", str(path), *line)
            front = Result.load(Path(folder, "result.json")).solutions
            rows.append([seed, len(front), whole, whole - seconds, megabytes])
    common.report(args, "command", ["seed", "solutions", "seconds", "not search", "MB"], rows)
    print(common.machine())


if __name__ == "__main__":
    main()
