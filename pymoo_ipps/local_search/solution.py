"""One row of X under local search."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pymoo_ipps.kernels.flat import new_timetable
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.rng import rng_stream
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation
from pymoo_ipps.local_search.state import GOAL, new_state
from pymoo_ipps.pareto import Scored, violation_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.meter import BudgetSpent, Meter

Memory = TypeVar("Memory")
_MOST_PENALTY = 30.0  # for a constraint that is broken by a typical move
_INFEASIBLE = 1e9  # the cost of each unit of violation
_MOST_FINDS = 1000
_GENES_FOR_FINDS = 4_000_000


class Solution:
    """What `Search.improve` is handed: a row of X, and a goal that makes one cost of its values.

    Memetic makes one for each search, with a goal near the part of the front that it is to tend.

    Parameters
    ----------
    problem
        The problem of the run.
    x
        The row as it stands. Write into it: ``solution.x[:] = better``.
    rng
        The source of all the search's random numbers.
    goal
        What `cost` goes by.
    stop
        An array of one number. Once that is not 0, the search has to end.
    """

    _is_blank = False

    def __init__(
        self,
        problem: IPPSProblem,
        x: ArrayLike,
        rng: np.random.Generator,
        goal: Goal,
        stop: Array | None = None,
    ) -> None:
        self.problem, self.x, self.rng = problem, np.array(x, GENE), rng
        self.scalarisation = scalarisation = goal.scalarisation
        self.shop, self.kinds, self._rates = scalarisation.shop, scalarisation.kinds, goal.rates
        self.stop = np.zeros(1, np.int64) if stop is None else stop
        self.last = self.x  # where the latest annealing ended, which need not be its best
        self.may_do_without = False  # moves whose kernels are still being compiled
        self._memories, self._meter = dict[Any, Any](), Meter()
        k, card = len(scalarisation.units), scalarisation.criteria.scorecard(self._is_blank)
        known = np.zeros((0, k)) if goal.known is None else goal.known
        room = len(known) + int(np.clip(_GENES_FOR_FINDS // len(self.x), 2, _MOST_FINDS))
        self.table = new_timetable(self.shop)
        self.state = state = new_state(self.shop, self.table, card, self.x, k, room, self.stop)
        state.goal[:] = goal.terms
        state.rng[:] = rng_stream(rng)
        state.front_row[:] = ~np.arange(room)
        state.front_F[: len(known)], state.state["found"] = known, len(known)
        if len(goal.terms) > k:  # some searches may cross what constraints forbid, and some hardly
            state.goal["weight"][k:] *= _MOST_PENALTY ** rng.random()

    def cost(self, X: ArrayLike) -> Any:
        """Evaluate rows. They count against the run's budget, and may enter its front.

        Parameters
        ----------
        X
            One row, or an array of rows.

        Returns
        -------
        float or ndarray
            The cost of each under this solution's goal; lower is better. One that breaks a
            constraint costs far more than any that does not.

        Raises
        ------
        InputError
            For a bad row.
        BudgetSpent
            To end the search. Memetic catches it, and ``except Exception`` does not.
        """
        rows, problem = self.problem.encoding.checked(X), copy.copy(self.problem)
        if self.stop[0]:
            raise BudgetSpent(rows[:0])
        self._meter.admit(rows)
        problem._meter = None  # another thread's count
        F, G = problem.measure(rows)
        self._meter.record(Scored(rows.copy(), F, violation := violation_of(G)))
        goal = self.state.goal[: F.shape[1]]
        costs = F @ (np.ones(F.shape[1]) if self._rates is None else self._rates)
        if problem._is_compiled():
            above = F - goal["target"]
            costs = np.maximum(above, 0) @ goal["weight"] + above @ goal["slope"]
        costs = costs + _INFEASIBLE * violation
        return float(costs[0]) if np.ndim(X) == 1 else costs

    @property
    def evaluations(self) -> int:
        """How many candidates have been evaluated."""
        return int(self.state.state["evaluations"][0]) + self._meter.count

    @property
    def _front(self) -> Array:
        """The known points and the kernels' finds, as far as no other beats them."""
        return self.state.front_F[: self.state.state["found"][0]]

    def _finds(self) -> tuple[Array, Array]:
        """X and F of the kernels' new non-dominated solutions."""
        rows = self.state.front_row[: self.state.state["found"][0]]
        return self.state.front_X[rows[rows >= 0]], self.state.front_F[np.flatnonzero(rows >= 0)]

    def _count(self, evaluations: int) -> None:
        self.state.state["evaluations"] += evaluations

    def _memory(self, make: Callable[["Solution"], Memory]) -> Memory:
        """Working memory, which is made once."""
        if make not in self._memories:
            self._memories[make] = make(self)
        return self._memories[make]

    def _run(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Call a search's kernel; InputError if a function of the user's has failed in it."""
        result = kernel(self.shop, self.table, self.state, *arguments)
        self.scalarisation.criteria.raise_failure(self.state.card)
        return result

    def _unit(self, kernel: Any, *arguments: Any) -> Unit:
        """What `_run` needs compiled."""
        return Unit.of(kernel, self.shop, self.table, self.state, *arguments)


class BlankSolution(Solution):
    """One that only shows what types the kernels will be given."""

    _is_blank = True

    def __init__(self, problem: IPPSProblem, scalarisation: Scalarisation) -> None:
        goal = Goal(scalarisation, np.zeros(len(scalarisation.kinds.records), GOAL))
        super().__init__(
            problem, np.zeros_like(problem.encoding.upper), np.random.default_rng(0), goal
        )
