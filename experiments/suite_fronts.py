"""Search for better fronts of the suite kim01-due to kim24-due, in both problem classes.

Memetic runs with each seed, on a budget that grows with the shop. Its fronts are checked and joined
with the shipped ones, and due_suite.json under --out can then take the place of the package's. A
result that has added a point is kept beside it.
"""

import copy
import json
from typing import Any

import common
import numpy as np

from pymoo_ipps import Instance, check, solve
from pymoo_ipps.datasets.due_suite import SUITE, with_due_dates
from pymoo_ipps.datasets.known import content_digest, public_shops, suite_shops
from pymoo_ipps.formats.atomic import write_text
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.shop.steps import as_written

# Evaluations for each job. Those of loads are far quicker.
EVALUATIONS = {("transition_time", "total_tardiness"): 400_000, ("makespan", "balance"): 1_600_000}


def improve(args: Any, shop: Instance, objectives: Any, known: Any, seed: int) -> int:
    """Join one run's front with the known one, and return the number of new points."""
    evaluations = 2000 if args.quick else EVALUATIONS[objectives] * len(shop.jobs) * args.effort
    result = solve(shop, objectives, evaluations=evaluations, seed=seed)
    if faults := [fault for schedule in result.solutions for fault in check(schedule)]:
        raise SystemExit(f"{shop.name}: {faults[0]}")
    points = np.array([*known["front"], *result.F.round(9)])
    kept = nondominated(points)
    added = int((kept >= len(known["front"])).sum())
    if added:
        result.save(args.out / f"{shop.name}-{objectives[0]}-{seed}.json")
    known["front"] = [list(map(as_written, point)) for point in points[kept]]
    return added


def main() -> None:
    """Run, and write the joined fronts after every shop."""
    parser = common.parser(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--effort", type=int, default=1, help="a factor on the budget")
    parser.add_argument("--shops", nargs="+", choices=SUITE, default=[*SUITE], metavar="NAME")
    args, entries, rows = parser.parse_args(), copy.deepcopy(suite_shops()), []
    names = args.shops[:1] if args.quick else args.shops
    for seed, name in ((seed, name) for seed in args.seeds for name in names):
        base = common.public_shop(args, f"kim/{public_shops()[SUITE[name]]['file']}.ipps")
        if base is None:
            continue
        shop = with_due_dates(base, name)
        entry = entries.setdefault(name, {"checksum": content_digest(shop), "known": {}})
        for objectives in EVALUATIONS:
            known = entry["known"].setdefault(",".join(objectives), {"proven": False, "front": []})
            added = improve(args, shop, objectives, known, seed)
            rows.append([name, objectives[0], seed, len(known["front"]), added])
        lines = ",\n".join(f'"{name}": {json.dumps(entry)}' for name, entry in entries.items())
        write_text(args.out / "due_suite.json", f'{{"shops": {{\n{lines}\n}}}}\n')
    common.report(args, "fronts", ["shop", "first objective", "seed", "points", "new"], rows)


if __name__ == "__main__":
    main()
