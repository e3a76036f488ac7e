"""Each operation's times, with precedence (rule 2), release and availability (rule 7)."""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import NamedTuple

from pymoo_ipps.exact.backends.interface import Term
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.scaled_shop import OpenJob, OpenOperation, Resource
from pymoo_ipps.shop import ScheduledOperation


class Times(NamedTuple):
    """A stretch of time. A skipped operation's has no length, but passes precedence on."""

    begin: Term
    length: Term
    end: Term


class SequenceTimes(NamedTuple):
    """A time before each operation that depends on the job that its machine worked on last."""

    between: Callable[[str, str], int]
    longest: int
    of: dict[OpenOperation, Term]  # the machine models make these large enough


class TimeModel:
    """The times of all operations and jobs.

    Attributes
    ----------
    of
        When each operation occupies its job: from the begin of its change to its end.
    held
        When it occupies its machine and its worker. The rules may put a set-up in front.
    starts
        Left to the rules: when its processing starts, unless that is begin plus change time.
    job_end
        No earlier than the job's last end.
    change
        Left to the rules: the time before the processing that occupies both machine and job.
    sequence
        Left to the rules: a part of that time, if the order on machines matters.
    setup, pause
        Left to the rules: the set-up time, and the closed time within ``of``.
    worked
        Left to the rules: by operation and machine, ``held`` on a clock that shows only the
        machine's open time since the origin.
    blocked
        Left to the rules: windows, apart and in order, in which each resource does nothing.
    may_miss
        Left to the rules: a flag that lifts the deadlines, if there are any.
    """

    def __init__(self, plan: PlanModel, horizon: int, longest_delay: int) -> None:
        self.plan, self.scaled, self.model, self.horizon = plan, plan.scaled, plan.model, horizon
        self.of: dict[OpenOperation, Times] = {}
        self.job_end: dict[OpenJob, Term] = {}
        self.change: dict[OpenOperation, Term] = dict.fromkeys(self.scaled.operations, 0)
        self.sequence: SequenceTimes | None = None
        self.setup: dict[OpenOperation, Term] = dict.fromkeys(self.scaled.operations, 0)
        self.pause: dict[OpenOperation, Term] = dict.fromkeys(self.scaled.operations, 0)
        self.starts: dict[OpenOperation, Term] = {}
        self.worked: dict[tuple[OpenOperation, str], Times] = {}
        self.blocked: dict[Resource, list[tuple[int, int]]] = {r: [] for r in self.scaled.resources}
        self.may_miss: Term | None = None
        # Operations of no duration can meet at one instant, where only a rank tells their order.
        instant = [op for op in self.scaled.operations if 0 in op.times]
        ranked = self.scaled.operations if instant else []
        self._instant = set(instant)
        self._rank = {op: self.model.number("rank", 0, len(ranked)) for op in ranked}
        for job in self.scaled.jobs:
            self.job_end[job] = self.model.number("job_end", job.ready, horizon)
            for op in job.operations:
                self._add_operation(job, op, longest_delay)
        self.held = dict(self.of)

    def _add_operation(self, job: OpenJob, op: OpenOperation, longest_delay: int) -> None:
        model = self.model
        begin, end = (model.number(name, job.ready, self.horizon) for name in ("begin", "end"))
        longest = self.horizon if op.may_pause else longest_delay + max(op.times)
        length = model.number("length", 0, longest)
        self.of[op] = Times(begin, length, end)
        model.require(end == begin + length)
        model.require(self.job_end[job] >= end)
        for machine, there in self.plan.on[op].items():
            if (earliest := self.scaled.machines[machine].ready) > job.ready:
                model.require(begin >= earliest, there)
        for before in op.before:
            model.require(begin >= self.of[before].end)
            if self._rank:
                model.require(self._rank[op] >= self._rank[before] + 1)

    def start(self, op: OpenOperation) -> Term:
        """When the processing starts."""
        return self.starts[op] if op in self.starts else self.of[op].begin + self.change[op]

    def order(self, one: OpenOperation, other: OpenOperation, *when: Term, gap: Term = 0) -> None:
        """Put one operation before the other in their job, whenever all the flags are set."""
        self.model.require(self.of[other].begin >= self.of[one].end + gap, *when)
        self.rank(one, other, *when)

    def queue(self, one: OpenOperation, other: OpenOperation, *when: Term) -> None:
        """The same for a machine or a worker."""
        self.model.require(self.held[other].begin >= self.held[one].end, *when)
        self.rank(one, other, *when)

    def keep_apart(self, resource: Resource, operations: Iterable[OpenOperation]) -> None:
        """Let the resource do one of these at a time, by a flag for the order of each pair."""
        for one, other in combinations(operations, 2):
            ahead = self.model.flag("ahead")
            both = [self.plan.uses(o, resource) for o in (one, other)]
            self.queue(one, other, ahead, *both)
            self.queue(other, one, ~ahead, *both)

    def settle_ties(self, resource: Resource) -> None:
        """Order its operations of no duration, which intervals that merely touch do not."""
        self.keep_apart(resource, filter(self.is_instant, resource.operations))

    def avoid_downtime(self, resource: Resource) -> None:
        """Keep to ``blocked``, by a flag for the side of each window that each operation is on."""
        for op in resource.operations:
            held, there = self.held[op], self.plan.uses(op, resource)
            for down, up in self.blocked[resource]:
                ahead = self.model.flag("before_window")
                self.model.require(held.end <= down, there, ahead)
                self.model.require(held.begin >= up, there, ~ahead)

    def is_instant(self, op: OpenOperation) -> bool:
        """Whether the operation can take no time."""
        return op in self._instant

    def rank(self, one: OpenOperation, other: OpenOperation, *when: Term) -> None:
        """Settle the order of two operations in case they meet at one instant."""
        if self.is_instant(one) and self.is_instant(other):
            self.model.require(self._rank[other] >= self._rank[one] + 1, *when)

    def rows(self, value: Callable[[Term], int]) -> list[ScheduledOperation]:
        """A solution's operations, in an order that every job and resource agrees with.

        Their times count only where X can wait.
        """
        performed = {
            op: (value(self.start(op)), value(times.end), value(self._rank.get(op, 0)))
            for op, times in self.of.items()
            if value(self.plan.done[op])
        }
        ordered = sorted(performed, key=performed.__getitem__)
        waits, instant = self.scaled.may_wait, self.scaled.instant
        return [
            op.row(self.plan.option(op, value), instant(performed[op][0]) if waits else 0)
            for op in ordered
        ]
