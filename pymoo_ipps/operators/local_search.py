"""Memetic's local search as a mutation for any genetic algorithm."""

import math
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.annealing.searches import critical_path_suffices
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.tabu.search import shorten
from pymoo_ipps.local_search.tasks import run_all
from pymoo_ipps.local_search.termination import evaluation_limit
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import count, probability
from pymoo_ipps.problems.meter import Meter, count_evaluations
from pymoo_ipps.shop import InputError


class LocalSearch(Mutation):
    """Improve each individual by compiled local search, each in a random direction.

    Every candidate that the search evaluates is added to the algorithm's ``n_eval``, and so are
    its first trials of a compiled function. pymoo's MOEAD does not show itself to its operators;
    under `minimize`, add this operator's own ``n_eval``.

    Parameters
    ----------
    prob
        The chance that an individual is searched.
    evaluations
        How many candidates the search may evaluate for one individual; at least 3.

    Attributes
    ----------
    n_eval : int
        The candidates that this operator has evaluated so far.

    Raises
    ------
    InputError
        For an argument out of range, or later if no objective is built in or `compiled`.
    """

    def __init__(self, prob: float = 1.0, evaluations: int = 1000) -> None:
        # pymoo would search every individual and then discard some, so the draw is made here.
        super().__init__(prob=1.0)
        self.prob_search = probability("prob", prob)
        self.evaluations = count("evaluations", evaluations, 3)
        self.n_eval = 0
        self._aims: Scalarisation | None = None

    def _do(
        self, problem: IPPSProblem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        improved, algorithm = encoding_of(problem, self).checked(X).copy(), kwargs.get("algorithm")
        known, aims = self._aims, self._aims_of(problem)
        rows = np.flatnonzero(random_state.random(len(X)) < self.prob_search)
        meter = problem._meter or Meter()
        left = meter.limit - meter.count
        if algorithm is not None:
            left = min(left, evaluation_limit(algorithm.termination) - algorithm.evaluator.n_eval)
        trials = 0 if aims is known else int(np.clip(left - len(X), 0, aims.trials))
        rows = rows[: int(np.clip((left - len(X) - trials) / self.evaluations, 0, len(rows)))]
        stop = np.zeros(1, np.int64)
        tasks = [
            partial(self._search, problem, aims, improved[row], seed, stop)
            for row, seed in zip(rows, random_state.integers(2**63, size=len(rows)), strict=True)
        ]
        used = trials + sum(run_all(tasks, stop, meter.seconds_left))
        self.n_eval += used
        count_evaluations(problem, algorithm, used)
        return improved

    def _aims_of(self, problem: IPPSProblem) -> Scalarisation:
        if self._aims is None or self._aims.shop is not problem.encoding.flat:
            self._aims = scalarisation_of(problem)
        if len(self._aims.compiled) == 0:
            raise InputError("LocalSearch needs a built-in or @compiled objective to search by")
        return self._aims

    def _search(
        self, problem: IPPSProblem, aims: Scalarisation, x: Array, seed: int, stop: Array
    ) -> int:
        rng = np.random.default_rng(seed)
        direction = rng.dirichlet(np.ones(len(aims.compiled)))
        goal = aims.goal(aims.lower_bounds, 0.2 * direction, direction)
        solution = Solution(problem, x, rng, goal, stop)
        if critical_path_suffices(aims) and not callable(problem.decoder) and rng.random() < 0.5:
            shorten(solution, Allowance(1e3, self.evaluations), 0.5, keeps_options=False, tenure=8)
        else:
            anneal(solution, Allowance(math.inf, self.evaluations), 0.05, 0.01)
        x[:] = solution.x
        return solution.evaluations
