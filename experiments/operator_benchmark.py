"""The default operators and Sahraian's swarm, against pymoo's algorithms on random keys.

rivals     nsga2, nsga3 and mpso against NSGA2(), MOPSO_CD and CMOPSO: 10 seeds, two budgets
ablation   NSGA-II with one operator taken out or exchanged: 5 seeds, 6,000 evaluations
sahraian   the proven points of Sahraian's front that mpso finds: 10 seeds, two sizes of swarm
"""

import argparse
from statistics import median
from typing import Any

import common
from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_ipps import operators, read
from pymoo_ipps.problems import TransitionTardinessProblem

CASES = {
    "Kim 24, balance": ("kim/problem24.ipps", ["makespan", "balance"]),
    "Kim 24, workload": ("kim/problem24.ipps", ["makespan", "total_workload"]),
    "Kim 24, transition": ("transition/kim24.json", ["transition_time", "total_tardiness"]),
    "mk10, workload": ("fjsp/mk10.fjs", ["makespan", "total_workload"]),
}
SHOWN: dict[str, Any] = {"scale": "runs", "figures": False}
OURS = ("nsga2", "nsga3", "mpso")


def cases(args: argparse.Namespace) -> dict[str, Any]:
    """The study's instances; in a quick trial, Sahraian's shop."""
    if args.quick:
        return {"Sahraian": "sahraian2011"}
    shops = {label: common.public_shop(args, file) for label, (file, _) in CASES.items()}
    return {k: {"instance": shop, "objectives": CASES[k][1]} for k, shop in shops.items() if shop}


def rivals(args: argparse.Namespace) -> None:
    """Median hypervolumes, with whom each of ours beats significantly."""
    theirs, rows = {"NSGA2()": NSGA2(), "MOPSO_CD": "mopso-cd", "CMOPSO": "cmopso"}, []
    for budget in (200,) if args.quick else (6_000, 20_000):
        settings = {"runs": 1 if args.quick else 10, "evaluations": budget, **SHOWN}
        algorithms = {name: name for name in OURS} | theirs
        study = common.study(args, f"rivals-{budget}", cases(args), algorithms, **settings)
        verdicts = {
            (test["instance"], test["algorithm"], test["against"]): test["verdict"]
            for test in study.tests
            if test["indicator"] == "hv"
        }
        for row in study.summary:
            pair = row["instance"], row["algorithm"]
            least = [F[:, 0].min() for F in study.fronts(*pair).values()]
            beaten = ", ".join(one for one in theirs if verdicts.get((*pair, one)) == "better")
            seconds = row["seconds_median"]
            rows.append(
                [budget, *pair, row["hv_median"], median(least), max(least), seconds, beaten]
            )
    header = ["evaluations", "case", "algorithm", "hv", "least f1", "at worst", "seconds", "beats"]
    common.report(args, "rivals", header, rows)


def ablation(args: argparse.Namespace) -> None:
    """Median hypervolumes of NSGA-II, with one change to the default operators each."""
    parts = operators.default_operators()["mutation"].mutations
    blind = operators.CombinedMutation(
        operators.PlanMutation(0.3),
        operators.ResourceMutation(0.7),
        operators.FeasibleInsertion(0.7),
    )
    changes: dict[str, dict[str, Any]] = {
        "RandomSampling": {"sampling": operators.RandomSampling()},
        "PPX": {"crossover": operators.PPX(mix_plans=True)},
        "random mutations": {"mutation": blind},
        "equal rows": {"eliminate_duplicates": operators.HashedDuplicateElimination()},
    }
    changes["all four"] = {key: one for change in changes.values() for key, one in change.items()}
    changes["POX(0.9)"] = {"crossover": operators.POX(0.9)}
    changes["no crossover"] = {"crossover": operators.POX(0)}
    for part in parts:
        others = (one for one in parts if one is not part)
        changes[f"no {part.name}"] = {"mutation": operators.CombinedMutation(*others)}
    algorithms = {
        label: NSGA2(20 if args.quick else 100, **operators.default_operators() | change)
        for label, change in ({"defaults": {}} | changes).items()
    }
    runs, budget = (1, 40) if args.quick else (5, 6_000)
    study = common.study(
        args, "ablation", cases(args), algorithms, runs=runs, evaluations=budget, **SHOWN
    )
    rows = [
        [label, *(median(study.values(case, label, "hv")) for case in study.instances)]
        for label in algorithms
    ]
    common.report(args, "ablation", ["operators", *study.instances], rows)


def sahraian(args: argparse.Namespace) -> None:
    """At the defaults, and with the paper's 5,000 particles; each for 200 iterations."""
    proven = TransitionTardinessProblem(read("sahraian2011")).pareto_front()
    sizes, runs, iterations = ((20,), 1, 3) if args.quick else ((100, 5000), 10, 200)
    swarms = {f"{size} particles": {"algorithm": "mpso", "pop_size": size} for size in sizes}
    study = common.study(
        args, "sahraian", "sahraian2011", swarms, runs=runs, generations=iterations, figures=False
    )
    rows = []
    for label in swarms:
        fronts = study.fronts("sahraian2011", label).values()
        hits = [int((F[:, None] == proven).all(axis=2).sum()) for F in fronts]
        rows.append([label, " ".join(map(str, hits)), median(hits)])
    common.report(args, "proven-points", ["swarm", "proven points of 4, by run", "median"], rows)


if __name__ == "__main__":
    common.run_parts(__doc__, rivals, ablation, sahraian)
