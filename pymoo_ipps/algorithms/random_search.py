"""The baseline that every search has to beat."""

from typing import Any, Unpack

from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.operators.sampling import RandomSampling
from pymoo_ipps.pareto import best_rows
from pymoo_ipps.problems.arguments import count


class RandomSearch(ShopAlgorithm):
    """Draw ``pop_size`` random solutions a generation, and keep the non-dominated ones."""

    _watches_clock = False

    def __init__(self, pop_size: int = 100, **options: Unpack[AlgorithmOptions]) -> None:
        super().__init__(MaximumGenerationTermination(200), **options)
        self.pop_size = count("pop_size", pop_size)

    def _infill(self) -> Population:
        return RandomSampling().do(self.problem, self.pop_size, random_state=self.random_state)

    _initialize_infill = _infill

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = infills

    def _set_optimum(self) -> None:
        pool = Population.merge(self.opt, self.pop)
        self.opt: Population = pool[best_rows(*scores(pool))]
