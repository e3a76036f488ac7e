"""The best that a job can do with the shop to itself, by dynamic programming.

Other jobs can only add change time, so this bounds the job in every schedule. CP-SAT's own bounds
are weak on exactly this: the order and the tooling of one part with many options.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import OpenJob
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.network import cheapest_routes

_MOST_OPERATIONS = 300
_MOST_SETUPS = 400


class Route(NamedTuple):
    """A job's least time, and operations that take it. Only their order and options count."""

    time: int
    rows: list[ScheduledOperation]


class SingleJob:
    """A state is the mask of the operations that are neither performed nor ruled out yet."""

    def __init__(self, job: OpenJob, rules: Sequence[Rule], tick: Callable[[], None]) -> None:
        self._job, self._rules, self._tick = job, rules, tick
        ways = [way for op in job.operations for way in op.operation.options]
        used = [(way.machine, way.tool, way.tad) for way in ways]
        used += [(job.last.machine, job.last.tool, job.last.tad)] if job.last else []
        self._setups = {setup: k for k, setup in enumerate(dict.fromkeys(used))}
        self._last = self._setups[used[-1]] if job.last else None
        self._all = (1 << len(job.operations)) - 1
        self.n_moves = 0
        self._moves: dict[int, list[tuple[int | None, int]]] = {}

    def explore(self, most_moves: int) -> bool:
        """List the states and their moves; tell whether there are few enough."""
        if len(self._job.operations) > _MOST_OPERATIONS or len(self._setups) > _MOST_SETUPS:
            return False
        precedences, drops, todo = self._job.precedences, list(self._drops()), [self._all]
        while todo and self.n_moves < most_moves:
            self._tick()
            if (left := todo.pop()) not in self._moves:
                moves: list[tuple[int | None, int]] = [*precedences.next_steps(left)]
                moves += [(None, left & ~gone) for gone, both in drops if left & both == both]
                self._moves[left] = moves
                self.n_moves += len(moves)
                todo += [after for _, after in moves if after not in self._moves]
        return not todo

    def _drops(self) -> Iterator[tuple[int, int]]:
        """A branch that can be ruled out, and it with another; both must be untouched.

        Performing an operation rules out its rivals. That is early enough, unless a branch may be
        empty or something waits for one branch but not for another.
        """
        job, precedences = self._job.job, self._job.precedences
        index = {op.operation.id: k for k, op in enumerate(self._job.operations)}
        sizes = cheapest_routes(job, lambda operation: 1)
        for c, choice in enumerate(job.choices):
            masks = [sum(1 << index[name] for name in branch) for branch in choice]
            waiting = {precedences.later(index[n]) & ~sum(masks) for own in choice for n in own}
            if len(waiting) > 1 or not all(sizes[c, b] for b in range(len(choice))):
                yield from ((a, a | b) for a in masks for b in masks if a and a != b)

    def best(self, with_processing: bool, penalties: Mapping[str, int] | None = None) -> Route:
        """The route with the least transport and change time, and processing time if asked.

        Time on a machine counts as many times as its penalty, by default once.
        """
        penalty = np.array(
            [(penalties or {}).get(machine, 1) for machine, _, _ in self._setups], float
        )
        operations, costs = self._job.operations, self._transitions * penalty
        setups = [
            np.array([self._setups[way.machine, way.tool, way.tad] for way in op.operation.options])
            for op in operations
        ]
        times = [
            with_processing * penalty[own] * op.times
            for own, op in zip(setups, operations, strict=True)
        ]
        to_go = {0: np.zeros(len(costs))}  # by state and by the set-up that the part is in
        for left in sorted(self._moves.keys() - {0}):
            self._tick()
            onward, best = np.full(len(self._setups), np.inf), np.full(len(costs), np.inf)
            for k, after in self._moves[left]:
                if k is None:
                    best = np.minimum(best, to_go[after])
                else:
                    np.minimum.at(onward, setups[k], times[k] + to_go[after][setups[k]])
            usable = np.flatnonzero(onward < np.inf)
            through = (costs[:, usable] + onward[usable]).min(axis=1, initial=np.inf)
            to_go[left] = np.minimum(best, through)
        left, setup, rows = self._all, -1 if self._last is None else self._last, []
        least = int(to_go[left][setup])
        while left:
            for k, after in self._moves[left]:
                if k is None:
                    totals = to_go[after][[setup]]
                else:
                    totals = costs[setup, setups[k]] + (times[k] + to_go[after][setups[k]])
                if totals.min() == to_go[left][setup]:
                    break
            left = after
            if k is not None:
                setup = setups[k][totals.argmin()]
                rows.append(operations[k].row(int(totals.argmin())))
        return Route(least, rows)

    @cached_property
    def _transitions(self) -> Array:
        """The time from each set-up to each; the last row is for a part that is not begun."""
        return np.asarray(sum(rule.transitions([*self._setups]) for rule in self._rules), float)

    @property
    def loading(self) -> int:
        """The least time that it takes to put the part on a machine."""
        return int(self._transitions[-1].min())
