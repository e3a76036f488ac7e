"""Shao's first stage: a population of process plans for each job, all evolving side by side.

Row i of one array X holds the i-th chromosome of every job.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pymoo_ipps.algorithms.shao2009.plan_kernels import keep_to, mount_more, time_plans
from pymoo_ipps.algorithms.shao2009.plan_operators import PlanPointCrossover, PlanPointMutation
from pymoo_ipps.kernels.flat import jobs_of_genes, new_timetable, scratch_timetable
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.local_search.assignment.tool_repair import repair_tools, seconds_a_step
from pymoo_ipps.operators.selection import SuperiorSelection
from pymoo_ipps.problems.ipps import IPPSProblem

_SECONDS_OF_REPAIRS = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)  # nominal, so that runs repeat


@dataclass(frozen=True)
class Rates:
    """The size of a tournament, and the chances of reproduction, crossover and mutation."""

    tournament: int
    reproduction: float
    crossover: float
    mutation: float


class _Plans(NamedTuple):
    """Rows of X, with each job's production time and a key that tells its plans apart."""

    X: Array
    times: Array
    keys: Array


class PlanEvolution:
    """The populations, and the ``n_plans`` best distinct plans that each job has had.

    The search for a tool loading goes on only while ``in_time()`` holds.

    Attributes
    ----------
    start
        The problem's start, changed as far as the tool limits demand; None without one.
    """

    def __init__(
        self,
        problem: IPPSProblem,
        size: int,
        n_plans: int,
        random_state: np.random.Generator,
        in_time: Callable[[], bool],
    ) -> None:
        self._problem, self._n_plans, self._random_state = problem, n_plans, random_state
        flat = problem.encoding.flat
        self._n, self._owner = len(flat.operations), jobs_of_genes(flat)
        self._salt = random_state.integers(2**63, size=len(flat.options))
        X = problem.encoding.random_genes(size, random_state)
        if problem.start is not None:
            X[0] = problem.start
        self._allowed = self._load_tools(X[0], in_time)
        self.start = None if problem.start is None else X[0].copy()
        X[:, : self._n] = flat.topological
        self._members = self._timed(X)
        self._kept = self._best_of(self._members)

    @property
    def plans(self) -> Array:
        """Row k has each job's k-th best plan, or its best again if it has had fewer."""
        return self._kept.X

    @property
    def production_times(self) -> Array:
        """The production times of `plans`, with a column for each job."""
        return self._kept.times

    @property
    def members(self) -> Array:
        """The populations as rows of X."""
        return self._members.X

    def replace_members(self, X: Array) -> None:
        """Go on from these rows."""
        self._members = self._timed(self._problem.encoding.checked(X))

    def step(self, rates: Rates) -> None:
        """Breed the next generation of every job."""
        problem, rng = self._problem, self._random_state
        size, n_jobs = self._members.times.shape
        parents = SuperiorSelection(rates.tournament).choose(self._members.times, size, rng)
        X = self._gather(self._members, parents).X
        bred = X[round(rates.reproduction * size) :]
        half = len(bred) // 2
        pairs = bred[: 2 * half].reshape(2, half, X.shape[1])
        crossed = PlanPointCrossover()._do(problem, pairs, random_state=rng)
        self._adopt(pairs, crossed, rng.random((half, n_jobs)) < rates.crossover)
        mutants = PlanPointMutation()._do(problem, bred, random_state=rng)
        self._adopt(bred, mutants, rng.random((len(bred), n_jobs)) < rates.mutation)
        self._members = self._timed(X)
        pool = zip(self._kept, self._members, strict=True)
        self._kept = self._best_of(_Plans(*map(np.concatenate, pool)))

    def _adopt(self, X: Array, changed: Array, jobs: Array) -> None:
        np.copyto(X[..., self._n :], changed[..., self._n :], where=jobs[:, self._owner])

    def _gather(self, plans: _Plans, rows: Array) -> _Plans:
        """New rows, which take job j's plan from the row ``rows[:, j]``."""
        X = plans.X[np.zeros(len(rows), int)]
        X[:, self._n :] = np.take_along_axis(plans.X[:, self._n :], rows[:, self._owner], 0)
        return _Plans(X, *(np.take_along_axis(values, rows, 0) for values in plans[1:]))

    def _timed(self, X: Array) -> _Plans:
        flat = self._problem.encoding.flat
        if flat.hold_gene != NONE:
            X[:, flat.hold_gene] = 1
        keep_to(flat, self._allowed, X, rng_stream(self._random_state))
        shape = (len(X), len(flat.jobs))
        times, keys = np.zeros(shape), np.zeros(shape, np.int64)
        time_plans(flat, scratch_timetable(flat), X, self._allowed, self._salt, times, keys)
        return _Plans(X, times, keys)

    def _best_of(self, pool: _Plans) -> _Plans:
        order = np.lexsort((pool.keys, pool.times), axis=0)
        keys = np.take_along_axis(pool.keys, order, 0)
        useless = np.isinf(np.take_along_axis(pool.times, order, 0))
        useless[1:] |= keys[1:] == keys[:-1]
        places = np.argsort(useless, axis=0, kind="stable")[: self._n_plans]
        places[np.take_along_axis(useless, places, 0)] = 0
        return self._gather(pool, np.take_along_axis(order, places, 0))

    def _load_tools(self, x: Array, in_time: Callable[[], bool]) -> Array:
        """Which options the plans may use. It changes x into plans that use no others.

        Plans that are made apart would not fit the tool limits together. So tools are put on the
        machines first, within the limits; if no such loading is found, all options are allowed.
        """
        flat, rng = self._problem.encoding.flat, self._random_state
        everything = np.ones(len(flat.options), np.uint8)
        if not flat.has_tool_limits:
            return everything
        table, fitted, stop = new_timetable(flat), x.copy(), np.zeros(1, np.int64)
        for seconds in takewhile(lambda _: in_time(), _SECONDS_OF_REPAIRS):
            steps = int(seconds / seconds_a_step(flat))
            repair_tools(self._problem.encoding, table, fitted, steps, rng_stream(rng), stop)
            if mount_more(flat, table, fitted, rng.permutation(len(flat.mounts))):
                x[:] = fitted
                return np.asarray(
                    (flat.mount_of == NONE) | (table.mounted[flat.mount_of] > 0), np.uint8
                )
        return everything
