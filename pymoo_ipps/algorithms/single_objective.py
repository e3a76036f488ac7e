"""What the papers' single-objective methods share: a decoder of their own, and the best so far."""

import copy
from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.selection import ranks
from pymoo_ipps.pareto import Scored, best_rows
from pymoo_ipps.problems.ipps import IPPSProblem


class SingleObjectiveAlgorithm(ShopAlgorithm):
    """An ordinary pymoo algorithm that reads its rows with its paper's decoder.

    A subclass makes each generation's rows in `_first_rows` and `_next_rows`; `_survive` returns
    the next ``pop``. ``opt`` is the best solution ever seen, feasibility first.

    Where the problem decodes otherwise, an Individual's X is rearranged to give the same schedule,
    and the algorithm's own row and value are kept with it as ``"genes"`` and ``"value"``.
    """

    single_objective = True
    _watches_clock = False
    pop: Population
    opt: Population

    def __init__(
        self,
        generations: int,
        decoder: str = "append",
        theta: float = 0.5,
        /,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(MaximumGenerationTermination(generations), **options)
        self._decoding: tuple[Any, float] = (decoder, theta)

    def _first_rows(self) -> Array:
        raise NotImplementedError

    def _next_rows(self) -> Array:
        raise NotImplementedError

    def _survive(self, children: Population) -> Population:
        return children

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        self._judge = copy.copy(problem)
        if callable(problem.decoder):  # the variant's, without which the paper's means nothing
            self._decoding = problem.decoder, problem.theta
        self._judge.decoder, self._judge.theta, self._judge._meter = *self._decoding, None

    def _initialize_infill(self) -> Population:
        # Our decoder may spoil the start, so it is evaluated as it is, too.
        start = [] if self.problem.start is None else [self.problem.start]
        self._extra = len(start)
        return self._infills(self._first_rows(), *start)

    def _infill(self) -> Population:
        self._extra = 0
        return self._infills(self._next_rows())

    def _infills(self, genes: Array, *extra: Array) -> Population:
        problem, (decoder, theta), self._size = self.problem, self._decoding, len(genes)
        differs = (decoder, theta) != (problem.decoder, problem.theta)
        X = problem.encoding.arrange(genes, DECODERS.index(decoder), theta) if differs else genes
        infills = self._within_budget(np.vstack([*extra, X]))
        own = infills[len(extra) :]
        if differs:
            own.set("genes", genes[: len(own)])
        if differs and problem.decoder != "append" and len(own):  # which would tighten them
            own.set("value", self._judge.measure(genes[: len(own)])[0])
        return infills

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        best = infills[best_rows(*scores(infills))]
        pool = Population.merge(self.opt, best)
        self.opt = pool[best_rows(*scores(pool))]
        if len(children := infills[self._extra :]) == self._size:  # else the budget is spent
            self.pop = self._survive(children)

    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        """`_advance` keeps ``opt``."""


def as_decoded(pop: Population) -> Scored:
    """The algorithm's own rows and values."""
    F, violation = scores(pop)
    members = pop.tolist()
    genes = np.array([one.data.get("genes", one.X) for one in members])
    if "value" in members[0].data:
        F = np.array([one.data.get("value", one.F) for one in members])
    return Scored(genes, F, violation)


def ranks_in(rows: Scored) -> Array:
    """Each row's rank, feasibility first."""
    return ranks(rows.F[:, 0], rows.violation)
