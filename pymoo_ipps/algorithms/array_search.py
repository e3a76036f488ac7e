"""The frame of the papers' single-objective methods: whole generations as arrays.

A pymoo Individual costs ten times as much as decoding a small schedule. So these methods measure a
generation themselves, count it, and hand pymoo only its best row.
"""

import copy
import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithm_base import AlgorithmOptions, ShopAlgorithm, scores
from pymoo_ipps.kernels.decoders import DECODERS
from pymoo_ipps.kernels.flat import NONE
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.operators.selection import ranks
from pymoo_ipps.problems import IPPSProblem

_GENES_BETWEEN_LOOKS_AT_THE_CLOCK = 400_000
_COST_OF_A_PYTHON_OBJECTIVE = 20


@dataclass
class Scored:
    """Rows of X with their values. A row that the budget cut off has infinite ones."""

    X: Array
    F: Array
    G: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Any) -> "Scored":
        return Scored(self.X[rows], self.F[rows], self.G[rows], self.violation[rows])

    def __setitem__(self, rows: Any, other: "Scored") -> None:
        self.X[rows], self.F[rows] = other.X, other.F
        self.G[rows], self.violation[rows] = other.G, other.violation

    def beats(self, other: "Scored") -> Array:
        """Row by row: whether it breaks the tool limits less, or as much and has a lower value."""
        tied = self.violation == other.violation
        return np.where(tied, self.F < other.F, self.violation < other.violation)

    def ranks(self) -> Array:
        """Each row's rank, feasibility first."""
        return ranks(self.F, self.violation)

    def best(self) -> int:
        """The best row, feasibility first."""
        least = np.flatnonzero(self.violation == self.violation.min())
        return int(least[self.F[least].argmin()])


class ArraySearch(ShopAlgorithm):
    """A single-objective search with a decoder of its own.

    A subclass writes `_begin` and `_step`, and measures rows with `_score`. ``opt`` is the best
    solution ever seen, feasibility first, with the values that the problem gives it.
    """

    single_objective = True

    def __init__(
        self,
        generations: int,
        decoder: str = "append",
        theta: float = 0.5,
        /,
        **options: Unpack[AlgorithmOptions],
    ) -> None:
        super().__init__(MaximumGenerationTermination(generations), **options)
        self._decoding = (decoder, theta)
        self._members: Scored | None = None
        self._champion: Scored | None = None  # the best row that pymoo has not been told of

    def _begin(self) -> Scored:
        """Make and score the first generation."""
        raise NotImplementedError

    def _step(self, members: Scored) -> Scored:
        """Make and score the next generation."""
        raise NotImplementedError

    @property
    def pop(self) -> Population | None:
        """The current generation. Its Individuals are made when somebody asks for them."""
        if self._pop is None and self._members is not None:
            members = self._members[np.isfinite(self._members.violation)]
            rows = zip(self._for_problem(members.X), members.F[:, None], members.G, strict=True)
            self._pop: Population | None = Population(
                [Individual(X=x, F=f, G=g, evaluated={"F", "G", "H"}) for x, f, g in rows]
            )
        return self._pop

    @pop.setter
    def pop(self, _: Population | None) -> None:
        self._pop = None  # pymoo assigns the infills, which are only the best of the generation

    def _setup(self, problem: IPPSProblem, **kwargs: Any) -> None:
        self._judge = copy.copy(problem)
        self._judge._meter = None  # `_record` counts
        self._judge.decoder, self._judge.theta = self._decoding

    def _sample(self, sampling: Any, size: int) -> Array:
        start = Initialization(sampling)
        first = start.do(self.problem, size, algorithm=self, random_state=self.random_state)
        return self.problem.encoding.checked(first.get("X"))

    def _room(self) -> float:
        """The evaluations left. Whoever drives a run past its limit gets whole generations."""
        return self.evaluations_left() or math.inf

    def _batch(self) -> int:
        """How many rows to measure before the next look at the clock."""
        cost = _COST_OF_A_PYTHON_OBJECTIVE if self.problem.columns[0] == NONE else 1
        return max(8, _GENES_BETWEEN_LOOKS_AT_THE_CLOCK // max(1, cost * self.problem.n_var))

    def _score(self, X: Array) -> Scored:
        """Measure as many of the rows as the budget allows, and at least one."""
        F, G = np.full(len(X), np.inf), np.full((len(X), self.problem.n_ieq_constr), np.inf)
        done, wanted = 0, int(min(len(X), self._room()))
        while done < wanted and (done == 0 or self.seconds_left() > 0):
            part = slice(done, min(wanted, done + self._batch()))
            values, G[part] = self._judge.evaluate(X[part], return_values_of=["F", "G"])
            F[part], done = values[:, 0], part.stop
        scored = Scored(X, F, G, np.maximum(G, 0).sum(axis=1))
        scored.violation[done:] = np.inf
        self._record(scored, done)
        return scored

    def _record(self, scored: Scored, evaluations: int) -> None:
        self.evaluator.n_eval += evaluations
        best = scored[[scored.best()]]
        if self._champion is None or best.beats(self._champion)[0]:
            self._champion = best

    def _for_problem(self, X: Array) -> Array:
        """Rows that the problem's decoder turns into the schedules that ours made of X."""
        decoder, theta = self._decoding
        if (decoder, theta) == (self.problem.decoder, self.problem.theta):
            return X
        return self.problem.encoding.arrange(X, DECODERS.index(decoder), theta)

    def _initialize_infill(self) -> Population:
        # Our decoder may spoil the start, so pymoo sees it as it is, too.
        start = self.problem.start
        extra = [start] if start is not None and self._room() > 1 else []
        self.evaluator.n_eval += len(extra)
        self._members = self._begin()
        return self._hand_over(*extra)

    def _infill(self) -> Population:
        assert self._members is not None
        self._members = self._step(self._members)
        return self._hand_over()

    def _hand_over(self, *extra: Array) -> Population:
        assert self._champion is not None
        X = [*self._for_problem(self._champion.X), *extra]
        self._pop = None
        self.evaluator.n_eval -= len(X)  # pymoo counts these when it evaluates them
        return Population([Individual(X=x.copy()) for x in X])

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self._champion = None
        pool = Population.merge(self.opt, infills)
        F, violation = scores(pool)
        self.opt: Population = pool[np.lexsort((F[:, 0], violation))[:1]]

    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        """`_advance` keeps ``opt``."""
