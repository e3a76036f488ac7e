"""The choice among searches."""

from collections.abc import Sequence

import numpy as np

from pymoo_ipps.local_search.search import Search
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.arguments import number

_MEMORY = 0.9  # what is left of a search's record after another try
_BENEFIT_OF_DOUBT = 0.15  # added to its rate of success


class Portfolio:
    """Draws each search by its weight and by its recent success."""

    def __init__(self, problem: IPPSProblem, searches: Sequence[Search]) -> None:
        self.searches = searches
        self._weights = np.array(
            [number(f"the weight of {type(one).__name__}", one.weight(problem)) for one in searches]
        )
        self._tries, self._wins = np.ones(len(searches)), np.full(len(searches), 0.5)

    def draw(self, rng: np.random.Generator, count: int, are_ready: Sequence[bool]) -> list[int]:
        """The indices of so many searches; none if there is none to draw."""
        odds = self._weights * (self._wins / self._tries + _BENEFIT_OF_DOUBT) ** 2 * are_ready
        return rng.choice(len(odds), count, p=odds / odds.sum()).tolist() if odds.any() else []

    def credit(self, index: int, won: float) -> None:
        """Record how a try went, from 0 to 1."""
        self._tries[index] = _MEMORY * self._tries[index] + 1
        self._wins[index] = _MEMORY * self._wins[index] + won
