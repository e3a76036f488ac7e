"""A short run of Memetic, from which CP-SAT begins."""

import copy
from collections.abc import Callable

from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.memetic import Memetic
from pymoo_ipps.algorithms.memetic.effort import generations_in
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.problems import IPPSProblem

_SHARE = 0.25  # of the time, at most
_MOST_WORK = 6.0  # nominal seconds
_WORK_A_PAIR = 7e-5  # of operations; small shops are solved before a longer run would end


class MemeticStart(Memetic):
    """Memetic on a part of the solver's seconds.

    Its budget is in generations, so that one seed gives one start.
    """

    def __init__(self, problem: IPPSProblem, seconds: float) -> None:
        super().__init__()
        n, self._kept = len(problem.operations), (1 - _SHARE) * seconds
        work = min(0.6 * _SHARE * seconds, _WORK_A_PAIR * n**2, _MOST_WORK)
        self.generations = generations_in(work, self.pop_size, n)
        self._uncounted = copy.copy(problem)  # as the solver's own candidates are
        self._uncounted._meter = None

    def prepare(self, seed: int) -> None:
        """Compile the kernels, before the solver's clock starts."""
        termination = MaximumGenerationTermination(1 + self.generations)
        self.setup(self._uncounted, termination=termination, seed=seed)

    def seconds_left(self) -> float:
        """The solver's time, less what is kept for the solver."""
        return self._solvers_seconds() - self._kept

    def front(self, solvers_seconds: Callable[[], float]) -> list[Array]:
        """Run while there is time, and return the best rows as `append` decodes them."""
        self._solvers_seconds = solvers_seconds
        self.next()
        while self.has_next() and self.seconds_left() > 0:
            self.next()
        problem, X = self.problem, self.opt.get("X")
        return list(problem.in_time_order(X))
