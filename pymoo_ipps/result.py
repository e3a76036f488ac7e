"""The outcome of a run: a front of schedules, and what it takes to repeat it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymoo_ipps.display import Displayed
from pymoo_ipps.formats.result_file import (
    for_writing,
    read_result_file,
    result_to_dict,
    write_result_file,
)
from pymoo_ipps.output.hand_outs import HandOuts
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.clock import origin_of
from pymoo_ipps.shop.network import branches_taken
from pymoo_ipps.shop.schedule import with_numbering
from pymoo_ipps.shop.steps import place_of

_LATENESS = ("total_tardiness", "max_tardiness", "tardy_jobs")


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """The outcome of a run: the best schedules found, and how they were found.

    With one objective it holds one schedule. With several it holds a Pareto front: feasible
    schedules of which none is at least as good as another in every objective.

    Parameters
    ----------
    instance
        The shop.
    solutions
        The schedules, sorted by their objective values; at least one.
    run
        How they were found: ``algorithm``, ``parameters``, ``seed``, ``budget``, ``decoder``,
        ``versions``, ``evaluations``, ``generations`` and ``seconds``. ``status`` is ``"optimal"``
        if that is proven, ``"interrupted"`` after Ctrl-C, and else ``"feasible"``. One built-in
        objective adds its lower ``bound`` and the ``gap``, which is (value − bound) / value. There
        may be ``notes`` on the run, and ``warnings`` from reading the shop. A file from elsewhere
        may lack any of them.
    replans
        One entry for each replanning that led here, oldest first, with its ``time`` and ``events``.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder, solve
    >>> from pymoo_ipps.shop import Option
    >>> builder = ShopBuilder(machines=["A", "B", "C"])
    >>> ways = [Option("A", 2, cost=9), Option("B", 3, cost=4), Option("C", 8, cost=3)]
    >>> _ = builder.job("gear").operation("cut", ways)
    >>> result = solve(builder.build(), ["makespan", "total_cost"], generations=3, seed=1)
    >>> result.F.tolist()
    [[2.0, 9.0], [3.0, 4.0], [8.0, 3.0]]
    >>> result.choose(), result.choose(weights=[0, 1])
    (1, 2)
    >>> result.solutions[1].operations[0].machine
    'B'
    """

    instance: Instance
    solutions: Sequence[Schedule]
    run: Mapping[str, Any] = field(default_factory=dict)
    replans: Sequence[Mapping[str, Any]] = ()

    def __post_init__(self) -> None:
        for schedule in self.solutions if self.replans else ():
            with_numbering(schedule, self.replans[-1].get("numbering", ()))

    def __repr__(self) -> str:
        size = "1 solution" if len(self.solutions) == 1 else f"{len(self.solutions)} solutions"
        return f"<Result: {size} for {', '.join(self.objectives)}>"

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives, in the order of the columns of `F`."""
        return tuple(self.solutions[0].objectives)

    @property
    def F(self) -> NDArray[np.float64]:
        """The objective values: a row for each solution, and a column for each objective."""
        names = self.objectives
        return np.array([[s.objectives[name] for name in names] for s in self.solutions], float)

    @property
    def options(self) -> NDArray[np.int64]:
        """For each solution, the index of each operation's option, job by job; -1 if skipped."""
        return np.array([_plan_of(schedule)[1] for schedule in self.solutions])

    @property
    def X(self) -> NDArray[np.int64]:
        """A row of X for each solution, with its order in time and with any waits and own genes.

        After replanning, the rows cover the whole shop and hold no times.
        """
        return np.array([schedule._x or _row_of(schedule) for schedule in self.solutions])

    def choose(self, weights: Sequence[float] | None = None) -> int:
        """Pick one solution: the knee of the front, or the best for the given weights.

        The knee is the compromise with the least sum of objectives, once each is scaled to the
        front's range. In a shop with dates, of two equal knees the one that is less late is taken.

        Parameters
        ----------
        weights
            One for each objective, larger for the more important; only their ratios count. The
            solution with the least weighted sum of the scaled objectives is picked, and of several
            the knee. By default all weights are equal.

        Returns
        -------
        int
            An index into ``solutions``.

        Raises
        ------
        InputError
            If the weights are too few or too many, if one is negative, or if all are 0.
        """
        F = self.F
        wanted = None if weights is None else np.asarray(weights, float)
        if wanted is not None and not (
            wanted.shape == F.shape[1:] and (wanted >= 0).all() and 0 < wanted.sum() < np.inf
        ):
            raise InputError(
                f"give {F.shape[1]} weights ({', '.join(self.objectives)}), "
                f"none negative and not all 0; got {weights}"
            )
        varies = np.ptp(F, axis=0) > 0
        if not varies.any():
            return 0
        scaled = (F - F.min(axis=0))[:, varies] / np.ptp(F, axis=0)[varies]
        # On a straight front all sums tie; its middle is the compromise.
        keys = [*self._lateness(), scaled.max(axis=1), scaled.sum(axis=1).round(9)]
        if wanted is not None and wanted[varies].any():
            keys.append((scaled @ (wanted[varies] / wanted[varies].max())).round(12))
        return int(np.lexsort(keys)[0])

    def _lateness(self) -> list[NDArray[np.float64]]:
        """What breaks a tie in a planner's shop, such as that of the two ends of a front."""
        late = [k for k, name in enumerate(self.objectives) if name in _LATENESS]
        return list(self.F.T[late]) if origin_of(self.instance.clock) else []

    def _sentences(self, key: str) -> list[str]:
        """The run's ``warnings`` or ``notes``. A file from elsewhere may have anything there."""
        told = self.run.get(key) or []
        return list(map(str, told if isinstance(told, list | tuple) else [told]))

    @cached_property
    def _hand_outs(self) -> HandOuts:
        """Which solutions were handed out. A result that has a file shares that file's log."""
        facts = [self.run.get(key) for key in ("seed", "evaluations", "seconds")]
        return HandOuts(hashlib.sha256(self.F.tobytes() + str(facts).encode()).hexdigest()[:16])

    def _index(self, solution: int | None) -> int:
        """The one asked for, or the knee."""
        if solution is None:
            return self.choose()
        if solution not in range(len(self.solutions)):
            last = len(self.solutions) - 1
            raise InputError(f"there is no solution {solution!r}; the result has 0 to {last}")
        return int(solution)

    def to_dict(self) -> dict[str, Any]:
        """The content of its file as plain data, the whole shop included."""
        return result_to_dict(self.instance, self.solutions, self.run, self.replans)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result as JSON, with its shop, so that `load` needs nothing else.

        Parameters
        ----------
        path
            The file. One that exists is replaced, and never left half written.

        Raises
        ------
        InputError
            If the file cannot be written, or would be too large for `load`.
        """
        data = result_to_dict(self.instance, self.solutions, self.run, self.replans, for_writing)
        write_result_file(data, path)
        self._hand_outs.keep_beside(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Result":
        """Read a result file. This checks its form; `check` judges its schedules.

        Parameters
        ----------
        path
            A file that `save` or the command line wrote, in this release or an earlier one.

        Returns
        -------
        Result
            The shop, the schedules and the record of the run.

        Raises
        ------
        InputError
            If the file cannot be read, is malformed, or has a format that is too new.
        """
        result = cls(*read_result_file(path))
        result._hand_outs.keep_beside(path)
        return result


def _plan_of(schedule: Schedule) -> tuple[list[int], list[int]]:
    """All operations by start, the skipped ones last; and the option of each, or -1."""
    named = [(job.id, op.id) for job in schedule.instance.jobs for op in job.operations]
    index, options = {name: k for k, name in enumerate(named)}, [-1] * len(named)
    for row, (operation, option) in zip(schedule.operations, schedule._used, strict=True):
        if option not in operation.options:
            raise InputError(f"{place_of(row)} uses no option of the shop")
        options[index[row[:2]]] = operation.options.index(option)
    skipped = (k for k, option in enumerate(options) if option < 0)
    return [*(index[row[:2]] for row in schedule.operations), *skipped], options


def _row_of(schedule: Schedule) -> list[int]:
    (order, options), done = _plan_of(schedule), {row[:2] for row in schedule.operations}
    branches = (branch for job in schedule.instance.jobs for branch in branches_taken(job, done))
    return [*order, *(max(0, option) for option in options), *branches]
