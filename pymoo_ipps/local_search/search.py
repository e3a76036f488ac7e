"""What a local search is."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit, wait_for
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.scalarisation import Scalarisation, scalarisation_of
from pymoo_ipps.local_search.solution import BlankSolution, Solution
from pymoo_ipps.problems import IPPSProblem

_WORK_A_CALL = 1e-4  # nominal seconds of `Solution.cost`, besides decoding


class Search(ABC):
    """One way to improve a solution. `Memetic` holds a list of them.

    A subclass needs only `improve`. Its attributes are its parameters, and go into a run's record.
    Several threads use one search at once, so it must keep no state of its own.

    Attributes
    ----------
    is_repair : bool
        Set in a subclass that is to be applied to every child, before the search that is drawn.
    """

    is_repair: ClassVar[bool] = False

    def supports(self, problem: IPPSProblem) -> bool:
        """Whether it applies at all; by default always.

        Parameters
        ----------
        problem
            The problem of the run.

        Returns
        -------
        bool
            Whether Memetic may use it.
        """
        return True

    def weight(self, problem: IPPSProblem) -> float:
        """How often it is drawn at first, against the others; later its success counts too.

        Parameters
        ----------
        problem
            A problem that it supports.

        Returns
        -------
        float
            At least 0. Those of the built-in searches lie from 0.01 to 12, but are up to 100 for
            those that alone see what a decoder of your own does.
        """
        return 1.0

    def work(self, problem: IPPSProblem) -> float:
        """The nominal seconds of one step; by default those of `Solution.cost` for one row.

        Parameters
        ----------
        problem
            A problem that it supports.

        Returns
        -------
        float
            An estimate that must not come from a clock, or a seed would not repeat a run.
        """
        return _WORK_A_CALL + 3e-9 * problem.encoding.flat.timing_work * len(problem.operations)

    def compile(self, problem: IPPSProblem) -> None:
        """Have any compiled code ready. It is called before the run's clock starts.

        Parameters
        ----------
        problem
            A problem that it supports.
        """
        wait_for(self._units(BlankSolution(problem, self._scalarisation(problem))))

    @abstractmethod
    def improve(self, solution: Solution, budget: Allowance) -> None:
        """Search from ``solution.x``, and leave the best row found there.

        Parameters
        ----------
        solution
            The row, its goal and its random numbers.
        budget
            What the search may do: ``budget.steps(self.work(solution.problem))`` steps.
        """

    def _scalarisation(self, problem: IPPSProblem) -> Scalarisation:
        """What it searches by."""
        return scalarisation_of(problem)

    def _units(self, solution: Solution, is_least: bool = False) -> list[Unit]:
        """Its kernels; or the least of them with which it can begin."""
        return []

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        """Searches from the best rows that go on through many generations."""
        return []


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A setting for one search. Drawn afresh from a wide range, none has to suit every shop."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
