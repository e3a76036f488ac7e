"""A slow search that runs through many of Memetic's generations."""

from abc import ABC, abstractmethod

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation
from pymoo_ipps.local_search.solution import Solution

_MOST_GENERATIONS = 1000


class Chain(ABC):
    """It goes on from ``x`` until a share of the run's budget is used.

    ``whole`` is what it could do in all of that budget. In each generation it gets a `Solution`
    with its ``x`` and its `goal`, and what that ends with is a child like any other.
    """

    def __init__(self, aims: Scalarisation, x: Array, whole: Allowance, until: float) -> None:
        self.aims, self.x, self._whole, self._until = aims, x, whole, until
        self._begun: float | None = None
        self._done = self._pace = 0.0  # of its own part, so far and in the last generation

    def goes_on(self, used: float) -> bool:
        """Learn what share of the run's budget is used, and tell whether there is more to do."""
        if self._begun is None:
            self._begun, self._done = used, 0.0
        done = (used - self._begun) / max(1e-9, self._until - self._begun)
        self._pace = max(done - self._done, 1 / _MOST_GENERATIONS)
        self._done += self._pace
        return self._done < 1 and used < self._until

    @property
    def _own(self) -> Allowance:
        """Its part of the budget."""
        return self._whole.part(self._until - (self._begun or 0))

    def _temperatures(self, hot: float, cold: float) -> list[float]:
        """The first and last of the coming generation, if it cools from one to the other in all."""
        return [hot * (cold / hot) ** min(1, self._done + k * self._pace) for k in (0, 1)]

    @property
    @abstractmethod
    def goal(self) -> Goal:
        """That of the coming generation."""

    @abstractmethod
    def improve(self, solution: Solution, budget: Allowance) -> None:
        """Do one generation's work."""
