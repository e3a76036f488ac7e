"""The choice among a run's searches, as far as they are compiled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_ipps.local_search.readiness import Readiness
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import number

_MEMORY = 0.9  # what is left of a search's record after another try
_BENEFIT_OF_DOUBT = 0.15  # added to its rate of success


class Portfolio:
    """Draws each search by its weight and by its recent success.

    A second process begins to compile them at once, and one that is only ``also_compiled``.
    """

    def __init__(
        self, problem: IPPSProblem, searches: Sequence[Search], also_compiled: Search | None
    ) -> None:
        self._readiness = Readiness(problem, [*searches, *filter(None, [also_compiled])])
        self.repairs = [one for one in searches if one.is_repair]
        self.searches = drawn = [one for one in searches if not one.is_repair]
        self._without_chains = list(drawn)
        self._weights = np.array(
            [number(f"the weight of {type(one).__name__}", one.weight(problem)) for one in drawn]
        )
        self._tries, self._wins = np.ones(len(drawn)), np.full(len(drawn), 0.5)

    def wait(self, is_timed: bool) -> bool:
        """Wait until a run can begin, and tell whether all searches are ready."""
        return self._readiness.wait(is_timed)

    @property
    def is_compiling(self) -> bool:
        """Whether any kernel is still missing."""
        return bool(self._readiness) and not self._readiness.are_all_ready()

    def _are_ready(self) -> list[bool]:
        return [not self._readiness or self._readiness.is_ready(one) for one in self.searches]

    def draw(self, rng: np.random.Generator, count: int) -> list[int]:
        """The indices of so many searches; none if there is none to draw."""
        success = self._wins / self._tries + _BENEFIT_OF_DOUBT
        odds = self._weights * success**2 * self._are_ready()
        return rng.choice(len(odds), count, p=odds / odds.sum()).tolist() if odds.any() else []

    def chains(self, *arguments: Any) -> list[Any]:
        """Those of the next search that has any, once all are ready."""
        while self._without_chains and all(self._are_ready()):
            if chains := self._without_chains.pop(0)._chains(*arguments):
                return chains
        return []

    def credit(self, index: int, won: float) -> None:
        """Record how a try went, from 0 to 1."""
        self._tries[index] = _MEMORY * self._tries[index] + 1
        self._wins[index] = _MEMORY * self._wins[index] + won
