"""Have the searches compiled before a run's clock starts, on two cores where there are two."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from pymoo_ipps.kernels.jit import Array, awaits_first_compilation
from pymoo_ipps.kernels.search.annealing import anneal
from pymoo_ipps.kernels.search.walk import new_walk
from pymoo_ipps.kernels.threads import thread_count
from pymoo_ipps.kernels.timetable import new_timetable
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.search.landscape import Landscape
from pymoo_ipps.search.searcher import Allowance, Searcher
from pymoo_ipps.shop import ShopBuilder


@contextmanager
def loading_annealing() -> Iterator[None]:
    """Load the largest kernel after the block. On first use, a second process compiles it.

    numba compiles one function at a time in a process. If the second fails, nothing is lost.
    """
    has_python = sys.executable and not getattr(sys, "frozen", False)
    if not (thread_count() > 1 and has_python and awaits_first_compilation(anneal)):
        yield
        _run_annealing()
        return
    same_package = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(
        command, env=same_package, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as other:
        try:
            yield
            with global_compiler_lock:  # so that the wait counts as compilation
                other.wait()
        finally:
            other.kill()
    _run_annealing()


def load_searches(landscape: Landscape, x: Array) -> None:
    """Run the other searches that the problem needs, with no allowance."""
    k, rng = len(landscape.columns), np.random.default_rng(0)
    goal = landscape.goal_beyond(landscape.floors, np.ones(k))
    searcher = Searcher(landscape, x, goal, rng, np.zeros((0, k)), np.ones(1, np.int64))
    searcher.anneal_plan(Allowance(0), 1.0, 1.0, 1.0, 0.0)
    if len(landscape.flat.mounts):
        searcher.repair(Allowance(0), np.ones(len(landscape.flat.operations), bool))
    if landscape.has_makespan:
        searcher.tabu(Allowance(0), 0.0, keeps_options=False, tenure=1)


def _run_annealing() -> None:
    """Run the annealing kernel on a shop of one operation."""
    shop = ShopBuilder(machines=["M"])
    shop.job("J").operation("O", {"M": 1})
    flat = IPPSProblem(shop.build()).encoding.flat
    anneal(flat, new_timetable(flat), new_walk(flat, 1, 1, np.ones(1, np.int64)), 0, 1.0, 1.0)


if __name__ == "__main__":
    # The pipe closes however the parent ends.
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
    _run_annealing()
