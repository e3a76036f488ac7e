"""Drive one pymoo algorithm on one problem: the budget, the clock and Ctrl-C."""

import copy
import gc
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_ipps.algorithms.base import ShopAlgorithm, scores
from pymoo_ipps.algorithms.presets import view_for
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.stopwatch import compile_seconds
from pymoo_ipps.pareto import Scored, best_rows, most_points
from pymoo_ipps.problems import IPPSProblem, RandomKeyProblem
from pymoo_ipps.problems.meter import BudgetSpent, Meter
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.seeding import seeded

_SHARE_BETWEEN_LOOKS = 0.01  # of a time limit
_LONGER_THAN_LOADING = 2.0  # seconds
_SECONDS_A_SCHEDULE = 2e-4  # to make one of a row, however small the shop


class Progress(NamedTuple):
    """Where a run stands after a generation.

    Attributes
    ----------
    fraction
        The share of the budget used, from 0 to 1.
    generations, evaluations, seconds
        What it has used. Compilation is not counted.
    F
        The non-dominated feasible objective values found so far; no rows if there are none yet.
    """

    fraction: float
    generations: int
    evaluations: int
    seconds: float
    F: Array


def _work_time() -> float:
    return time.perf_counter() - compile_seconds()


class Clock:
    """Wall time without the time spent compiling or loading kernels."""

    def __init__(self) -> None:
        self._zero = _work_time()

    def __call__(self) -> float:
        return _work_time() - self._zero

    @contextmanager
    def stopped_if_compiling(self) -> Iterator[None]:
        """Charge nothing for a block that compiles, since its garbage alone takes a second."""
        before, compiled = self(), compile_seconds()
        yield
        if compile_seconds() - compiled > _LONGER_THAN_LOADING:
            gc.collect()
            self._zero += self() - before


class Run:
    """One run. It changes the algorithm that it is given."""

    def __init__(
        self, problem: IPPSProblem, algorithm: Algorithm, budget: Budget, clock: Clock
    ) -> None:
        self.problem, self.algorithm, self.budget, self.clock = problem, algorithm, budget, clock
        most = algorithm._most_points(problem) if isinstance(algorithm, ShopAlgorithm) else None
        self.meter = Meter(
            budget.evaluations or math.inf, most or most_points(len(problem.operations))
        )
        self._metered = copy.copy(problem)
        self._metered._meter = self.meter
        self.view = view_for(algorithm, self._metered)
        self.interrupted = False
        self.generations = 0
        self._watches_clock = getattr(algorithm, "_watches_clock", False)
        self._seconds_a_row = self._reserve = 0.0
        self._cut_off = False
        if budget.seconds:
            algorithm.termination = TimeBasedTermination(budget.seconds)
            if not self._watches_clock:
                self.meter.seconds_left = self._seconds_left
        elif budget.generations:
            algorithm.termination = MaximumGenerationTermination(budget.generations)
        elif budget.evaluations:
            algorithm.termination = MaximumFunctionCallTermination(budget.evaluations)

    @property
    def evaluations(self) -> int:
        """The count at the problem or, if it is higher, the algorithm's own."""
        return int(max(self.meter.count, self.algorithm.evaluator.n_eval))

    def finish(self, seed: int, callback: Callable[[Progress], object] | None = None) -> None:
        """Run until the budget is used, the algorithm stops, or Ctrl-C is pressed."""
        with seeded(seed):
            with self._until_spent(), self.clock.stopped_if_compiling():
                self.algorithm.setup(self.view, seed=seed)
            try:
                with on_ctrl_c(self._interrupt):
                    self._loop(callback)
            except KeyboardInterrupt:
                self.interrupted = True

    def _loop(self, callback: Callable[[Progress], object] | None) -> None:
        going = True
        while going:
            if not self._cut_off:
                with self._until_spent():
                    self._step()
            going = not (self._cut_off or self.interrupted) and self.algorithm.has_next()
            # Some algorithms take a step for each individual.
            done = max(1, (self.algorithm.n_iter or 1) - 1)
            if callback and (done > self.generations or not going):
                callback(self._progress(done))
            self.generations = done

    @contextmanager
    def _until_spent(self) -> Iterator[None]:
        try:
            yield
        except BudgetSpent as spent:
            self._cut_off, self.meter.seconds_left = True, math.inf.__float__
            if len(spent.X):
                self._metered.evaluate(spent.X)

    def _step(self) -> None:
        algorithm = self.algorithm
        self._update_algorithm()
        infills, began = algorithm.infill(), _work_time()
        if infills is not None:
            self._evaluate(infills)
        evaluated = _work_time()
        self._update_algorithm()
        algorithm.advance(infills=infills)
        # What is still to do once time is up: the end of a step, and the decoding of the front.
        front = n_points = max(
            self.meter.n_points, 0 if algorithm.opt is None else len(algorithm.opt)
        )
        if self._watches_clock and infills is not None:  # one step can double its front
            front += len(np.atleast_1d(infills))
        rest = _work_time() - (began if self._watches_clock else evaluated)
        self._reserve = (infills is not None) * rest + 2 * front * self._seconds_a_row
        self._reserve += n_points * _SECONDS_A_SCHEDULE

    def _evaluate(self, infills: Population | Individual) -> None:
        """Under a time limit a few at a time, so that the meter can stop between them."""
        evaluator, done = self.algorithm.evaluator, 0
        pop = Population.create(infills) if isinstance(infills, Individual) else infills
        while done < len(pop):
            size, began = len(pop), _work_time()
            if self.budget.seconds and not self._watches_clock:
                each, slot = self._seconds_a_row, _SHARE_BETWEEN_LOOKS * self.budget.seconds
                size = 1 + int(slot / each) if each else 2
            part = pop[done : done + size]
            evaluator.eval(self.view, part, algorithm=self.algorithm)
            self._seconds_a_row, done = (_work_time() - began) / len(part), done + size

    def _seconds_left(self) -> float:
        return (self.budget.seconds or math.inf) - self.clock() - self._reserve

    def _update_algorithm(self) -> None:
        """Let its termination see all evaluations, our preparation and our reserve of time."""
        self.algorithm.evaluator.n_eval = self.evaluations
        self.algorithm.start_time = time.time() - self.clock() - self._reserve

    def _progress(self, generations: int) -> Progress:
        best, termination = self.best(), self.algorithm.termination
        fraction = 1.0 if self._cut_off else min(1.0, termination.perc)
        F = best.F[best.violation == 0]
        return Progress(fraction, generations, self.evaluations, self.clock(), F)

    def best(self) -> Scored:
        """The run's front: the non-dominated rows among all that it has evaluated."""
        # What the algorithm holds wins a tie, and may have been evaluated in another process.
        rest = None if isinstance(self.algorithm, ShopAlgorithm) else self.algorithm.pop
        groups = (group for group in (self.algorithm.opt, rest) if group is not None)
        parts = [seen] if (seen := self.meter.front()) else []
        if held := [one for group in groups for one in group if one.evaluated]:
            F, violation = scores(held)
            rows = best_rows(F, violation)
            X = np.array([held[row].X for row in rows]).reshape(len(rows), -1)
            X = self.view.to_integers(X) if isinstance(self.view, RandomKeyProblem) else X
            parts.insert(0, Scored(X, F[rows], violation[rows]))
        if not parts:
            return Scored(np.zeros((0, 0)), np.zeros((0, self.problem.n_obj)), np.zeros(0))
        return Scored.joined(parts).front(self.meter.most_points)

    def _interrupt(self) -> None:
        """The first Ctrl-C lets the step in hand end in good order; a second one breaks it off."""
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
        if isinstance(self.algorithm, ShopAlgorithm):
            self.algorithm.interrupted = True


@contextmanager
def on_ctrl_c(react: Callable[[], None]) -> Iterator[None]:
    """Handle Ctrl-C for a while, unless somebody else does or this is not the main thread."""
    ours = threading.current_thread() is threading.main_thread()
    ours &= signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, lambda *_: react())
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
