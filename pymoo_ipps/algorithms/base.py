"""What all our pymoo algorithms, heuristic and exact, have in common."""

import time
from typing import Any, ClassVar, TypedDict, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.core.termination import Termination

from pymoo_ipps.algorithms.population import population_of
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.termination import evaluation_limit, time_limit
from pymoo_ipps.operators.guards import encoding_of
from pymoo_ipps.pareto import violation_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import InputError, Schedule


class AlgorithmOptions(TypedDict, total=False):
    """The keywords of pymoo's own Algorithm."""

    termination: Any
    output: Any
    display: Any
    callback: Any
    archive: Any
    return_least_infeasible: bool
    save_history: bool
    verbose: bool
    seed: int | None
    evaluator: Any


class ShopAlgorithm(Algorithm):
    """A pymoo Algorithm that works on an `IPPSProblem` and knows what is left of its budget.

    Attributes
    ----------
    bound
        With one objective, a proven lower bound, if the algorithm has one.
    proven
        Whether ``opt`` is proven to be the optimum, or the whole front.
    notes
        What the user should know of this run, such as why nothing could be proven.
    """

    single_objective: ClassVar[bool] = False
    _watches_clock: ClassVar[bool] = True  # its steps end by `seconds_left`
    problem: IPPSProblem

    def __init__(
        self, default_termination: Termination, /, **options: Unpack[AlgorithmOptions]
    ) -> None:
        # pymoo would swallow a mistyped keyword.
        for name in sorted(options.keys() - AlgorithmOptions.__annotations__.keys()):
            raise TypeError(f"{type(self).__name__} has no parameter {name!r}")
        if options.get("termination") is None:
            options["termination"] = default_termination
        super().__init__(**options)
        self.bound: float | None = None
        self.proven = False
        self.notes: list[str] = []
        self.interrupted = False

    def setup(self, problem: IPPSProblem, verbose: bool | None = None, **kwargs: Any) -> Any:
        """As in pymoo, after checking that the algorithm suits the problem."""
        encoding_of(problem, self)
        if self.single_objective and problem.n_obj > 1:
            raise InputError(
                f"{type(self).__name__} takes one objective, not {', '.join(problem.objectives)}"
            )
        self.verbose: bool = self.verbose if verbose is None else verbose
        if self.verbose and self.output is None:  # type: ignore[has-type]
            self.output = _default_output(problem.n_obj)
        return super().setup(problem, verbose=self.verbose, **kwargs)

    def seconds_left(self) -> float:
        """The time until the time limit: infinite without one, and 0 after Ctrl-C."""
        if self.interrupted:
            return 0.0
        used = 0.0 if self.start_time is None else time.time() - self.start_time
        return float(max(0.0, time_limit(self.termination) - used))

    def evaluations_left(self) -> float:
        """The evaluations until their limit; infinite without one."""
        return float(max(0, evaluation_limit(self.termination) - self.evaluator.n_eval))

    def _most_points(self, problem: IPPSProblem) -> int | None:
        """The size that the user has set for the run's front, if any."""
        return None

    def _for_replanning(self, schedule: Schedule) -> dict[str, Any]:
        """Entries for the result's ``run``, which `replan` hands back as ``_earlier_run``."""
        return {}

    def _within_budget(self, X: Array) -> Population:
        """As many of the rows as the budget allows. A run driven past it gets them all."""
        return population_of(X[: int(min(len(X), self.evaluations_left() or len(X)))])

    def _sample(self, sampling: Any, size: int) -> Array:
        start = Initialization(sampling)
        first = start.do(self.problem, size, algorithm=self, random_state=self.random_state)
        return self.problem.encoding.checked(first.get("X"))


def _default_output(n_obj: int) -> Any:
    # Imported late: they bring in much of scipy, and only verbose runs need them.
    from pymoo.util.display.multi import MultiObjectiveOutput
    from pymoo.util.display.single import SingleObjectiveOutput

    return MultiObjectiveOutput() if n_obj > 1 else SingleObjectiveOutput()


def scores(pop: Population) -> tuple[Array, Array]:
    """F, and the total constraint violation; several times quicker than ``pop.get("F", "CV")``."""
    members = list(pop)
    G = np.array([individual.G for individual in members]).reshape(len(pop), -1)
    H = np.array([individual.H for individual in members]) if len(pop[0].H) else None
    return np.array([individual.F for individual in members]), violation_of(G, H)
