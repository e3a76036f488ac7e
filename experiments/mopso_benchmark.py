"""MOPSO against NSGA-II and III on six shops, and without each of its parts.

rivals     20 seeds, with each run's front after 6,000 and after 20,000 evaluations
ablation   MOPSO without own bests, leaders or archive: 10 seeds, 6,000 evaluations
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import median
from typing import Any

import common
import numpy as np
from pymoo.core.population import Population
from pymoo.indicators.hv import HV
from scipy.stats import mannwhitneyu

from pymoo_ipps import Instance, read, solve
from pymoo_ipps.algorithms import MOPSO
from pymoo_ipps.algorithms.mopso.directions import shortfall
from pymoo_ipps.kernels.runtime.jit import Array

TRANSITION = ["transition_time", "total_tardiness"]
CASES = {
    **{f"Kim {k}, transition": (f"transition/kim{k:02}.json", TRANSITION) for k in (1, 12, 24)},
    "Kim 24, balance": ("kim/problem24.ipps", ["makespan", "balance"]),
    "mk10, workload": ("fjsp/mk10.fjs", ["makespan", "total_workload"]),
    "la21, tardiness": ("tardiness/la21.json", ["makespan", "total_tardiness"]),
}
Case = tuple[Instance, list[str]]


class WithoutOwnBests(MOPSO):
    """A particle remembers nothing but where it is."""

    def own_bests(self) -> Array:
        """Where the particles are."""
        return np.asarray(self._swarm.X)


class WithoutLeaders(MOPSO):
    """A particle is led by no better one."""

    def leaders(self) -> Array:
        """Each particle's own best."""
        return self.own_bests()

    def _from_archive(self, count: int) -> Array:
        return np.asarray(self.random_state.choice(self._own.X, count))


class WithoutArchive(MOPSO):
    """Leaders come from the present swarm. The run's front still counts all that was found."""

    def leaders(self) -> Array:
        """The particle that suits each one's weights best."""
        distances = shortfall(self._swarm.F, self.weights[:, None], self._archive.F)
        return np.asarray(self._swarm.X[distances.argmin(axis=1)])

    def _update_archive(self, infills: Population) -> Array:
        self._archive, self.opt = self._archive[:0], Population.empty()
        return super()._update_archive(infills)


def cases(args: argparse.Namespace) -> dict[str, Case]:
    """The shops and their objectives; in a quick trial, Sahraian's."""
    if args.quick:
        return {"Sahraian": (read("sahraian2011"), TRANSITION)}
    shops = {label: common.public_shop(args, file) for label, (file, _) in CASES.items()}
    return {label: (shop, CASES[label][1]) for label, shop in shops.items() if shop}


def fronts(case: Case, algorithm: Any, seed: int, budgets: list[int]) -> list[Array]:
    """One run's front at each budget. None of the algorithms looks at how much is left."""
    found: dict[int, Array] = {}

    def note(progress: Any) -> None:
        found.update({budget: progress.F for budget in budgets if progress.evaluations <= budget})

    solve(*case, algorithm, evaluations=budgets[-1], seed=seed, threads=1, callback=note)
    return [found[budget] for budget in budgets]


def compared(args: argparse.Namespace, name: str, entries: dict[str, Any], *sizes: int) -> None:
    """Median hypervolumes on the scale of a row's runs, and tests against the first entry."""
    runs, *budgets = (2, 300) if args.quick else sizes
    rows = []
    with ProcessPoolExecutor(1 if args.quick else os.cpu_count()) as pool:
        for label, case in cases(args).items():
            design = product(entries.values(), range(1, runs + 1))
            jobs = [pool.submit(fronts, case, *run, budgets) for run in design]
            by_budget = zip(*(job.result() for job in jobs), strict=True)
            for budget, found in zip(budgets, by_budget, strict=True):
                points = np.vstack(found)
                ideal, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-9)
                volume = HV(ref_point=np.full(len(ideal), 1.1))
                volumes = np.reshape([volume((F - ideal) / span) for F in found], (-1, runs))
                for entry, own in zip(entries, volumes, strict=True):
                    p = mannwhitneyu(volumes[0], own).pvalue
                    rows.append([label, budget, entry, median(own), p])
    common.report(args, name, ["case", "evaluations", "algorithm", "hv", "p"], rows)


def rivals(args: argparse.Namespace) -> None:
    """All three with their defaults, and so with the same sampling and mutation."""
    entries = {name: name for name in ("mopso", "nsga2", "nsga3")}
    compared(args, "rivals", entries, 20, 6_000, 20_000)


def ablation(args: argparse.Namespace) -> None:
    """Whether each part of the swarm earns its place."""
    kinds = MOPSO, WithoutOwnBests, WithoutLeaders, WithoutArchive
    compared(args, "ablation", {kind.__name__: kind() for kind in kinds}, 10, 6_000)


if __name__ == "__main__":
    common.run_parts(__doc__, rivals, ablation)
