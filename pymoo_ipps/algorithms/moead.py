"""pymoo's MOEA/D, made a fair baseline for shops."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.core.population import Population

from pymoo_ipps.algorithms.population import population_of
from pymoo_ipps.pareto import nondominated


class NormalisedMOEAD(ParallelMOEAD):
    """With two things from Zhang and Li (2007) that pymoo leaves out, and a generation at a time.

    Objectives are normalised by the ideal point and the population's worst values, so that their
    units do not matter. ``opt`` is the external population of all non-dominated solutions.
    """

    ideal: Any

    def _infill(self) -> Population:
        """One child for each subproblem, where pymoo would mutate two and drop one."""
        rng, crossover = self.random_state, self.mating.crossover
        shown: dict[str, Any] = {"algorithm": self, "random_state": rng}
        self.indices = rng.permutation(len(self.pop))[: self.n_offsprings]
        count, near = len(self.indices), self.neighbors[self.indices]
        parents = self.selection.do(
            self.problem, self.pop, count, crossover.n_parents, neighbors=near, **shown
        )
        X = crossover.do(self.problem, parents, **shown).get("X")
        picked = rng.integers(len(X) // count, size=count) * count + np.arange(count)
        children = self.mating.mutation.do(self.problem, population_of(X[picked]), **shown)
        return self.mating.repair.do(self.problem, children, **shown)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        F, new = self.pop.get("F"), infills.get("F")
        self.ideal = np.minimum(self.ideal, new.min(axis=0))
        span = F.max(axis=0) - self.ideal
        span = np.where(span > 0, span, np.abs(self.ideal) + (self.ideal == 0))
        # Rounded, so that ties are ties in any unit.
        F, new = (((values - self.ideal) / span).round(9) for values in (F, new))
        origin = np.zeros(self.problem.n_obj)
        held = self.decomposition.do(F, self.ref_dirs, "one_to_one", ideal_point=origin).ravel()
        offered = self.decomposition.do(new, self.ref_dirs, "many_to_many", ideal_point=origin)
        for child, k, values in zip(infills, self.indices, offered, strict=True):
            near = self.neighbors[k]
            beaten = near[values[near] < held[near]]
            self.pop[beaten], held[beaten] = child, values[beaten]
        self._keep_best(infills)

    def _keep_best(self, found: Population) -> None:
        pool = found if self.opt is None else Population.merge(self.opt, found)
        self.opt: Population | None = pool[nondominated(pool.get("F"))]

    def _set_optimum(self) -> None:
        if self.opt is None:
            self._keep_best(self.pop)
