"""MOPSO against NSGA-II, NSGA-III, Memetic and random search, on both problem classes.

20 seeds at 10,000 evaluations, on Sahraian's shop and, if the data folder has Kim's problem 24, on
kim24-due.
"""

from typing import Any

import common

from pymoo_ipps import Instance, read
from pymoo_ipps.cli.terminal import say
from pymoo_ipps.datasets.due_suite import with_due_dates

ALGORITHMS = {
    "MOPSO": "mopso",
    "NSGA-II": "nsga2",
    "NSGA-III": "nsga3",
    "Memetic": "memetic",
    "Random": "random",
}
CLASSES = {"TT": ["transition_time", "total_tardiness"], "MB": ["makespan", "balance"]}


def both_classes(name: str, shop: Instance) -> dict[str, Any]:
    """One instance of the study for each problem class."""
    return {f"{name} {k}": {"instance": shop, "objectives": pair} for k, pair in CLASSES.items()}


def main() -> None:
    """Run the study and print its tables."""
    args = common.parser(__doc__).parse_args()
    instances = both_classes("Sahraian", read("sahraian2011"))
    if (kim := common.public_shop(args, "kim/problem24.ipps")) is not None:
        instances |= both_classes("kim24-due", with_due_dates(kim, "kim24-due"))
    runs, evaluations = (1, 200) if args.quick else (20, 10_000)
    settings = {"runs": runs, "evaluations": evaluations, "control": "MOPSO"}
    study = common.study(args, "study", instances, ALGORITHMS, **settings)
    header = ["instance", "algorithm", "igd_plus", "hv"]
    rows = [
        [row["instance"], row["algorithm"], row["igd_plus_median"], row["hv_median"]]
        for row in study.summary
    ]
    common.report(args, "algorithms", header, rows)
    say("\n".join([*study.notes, f"{common.machine()}; all tables: {study.folder}/summary.md"]))


if __name__ == "__main__":
    main()
