"""The search for a problem with a decoder of the user's."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.annealing.mix import forest_of
from pymoo_ipps.local_search.annealing.searches import Annealing
from pymoo_ipps.local_search.chain import Chain
from pymoo_ipps.local_search.scalarisation import Goal, Scalarisation, scalarisation_of
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.problems import IPPSProblem

_UPHILL = 0.025, 0.0002  # at first and at last
_LOOKS = 3  # at that share, in a generation
_UNTIL = 0.85  # of the budget
_ENOUGH = 100  # moves, for the cube of the operations


@dataclass(frozen=True)
class DecoderAnnealing(Annealing):
    """Annealing through a decoder of your own. It learns which moves matter to that decoder.

    In a large shop with one objective, a few slow annealings get most of the run.

    Parameters
    ----------
    temperature
        As for `Annealing`.
    """

    temperature: float | tuple[float, float] = (0.1, 2.0)

    def supports(self, problem: IPPSProblem) -> bool:
        return callable(problem.decoder) and super().supports(problem)

    def weight(self, problem: IPPSProblem) -> float:
        return 100.0 if scalarisation_of(problem).decoder_differs else 0.1

    def _chains(
        self, problem: IPPSProblem, X: Array, F: Array, count: int, each: Allowance, rng: Any
    ) -> list[Chain]:
        aims = scalarisation_of(problem)
        if problem.n_obj > 1 or not aims.decoder_differs:
            return []
        is_slow = needs_chains(aims, each.steps(self.work(problem)))
        return [CoolingChain(aims, X[0], each, _UNTIL) for _ in range(count * is_slow)]


def needs_chains(aims: Scalarisation, moves: int) -> bool:
    """Whether the shop is too large, for so many moves, to settle in short searches."""
    return bool(moves < _ENOUGH * aims.relaxation.typical_size**3)


class CoolingChain(Chain):
    """One slow annealing of a single objective.

    What a move does to a decoder's schedule is unknown, so the temperature follows the share of
    moves that are accepted although they are worse.
    """

    _heat = 0.3

    @property
    def goal(self) -> Goal:
        return self.aims.goal(self.aims.lower_bounds, np.zeros(1), np.ones(1))

    def improve(self, solution: Solution, budget: Allowance) -> None:
        wanted, summary = self._temperatures(*_UPHILL)[0], solution._memory(forest_of).summary
        for _ in range(_LOOKS):
            before, summary["uphill"] = solution.evaluations, 0
            anneal(solution, budget.part(1 / _LOOKS), self._heat, self._heat)
            due = wanted * (solution.evaluations - before)
            self._heat *= np.clip(((due + 2) / (summary["uphill"][0] + 2)) ** 0.15, 0.7, 1.4)
            solution.x[:] = self.x = solution.last
