"""Each operation's times, with precedence (rule 2), release and availability (rule 7)."""

from collections.abc import Callable
from typing import NamedTuple

from pymoo_ipps.exact.backends.interface import Term
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.scaled_shop import OpenJob, OpenOperation
from pymoo_ipps.shop import ScheduledOperation


class Times(NamedTuple):
    """The variables of one operation. A skipped one takes no time, but passes precedence on."""

    begin: Term  # of the change
    length: Term  # of the change and the processing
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
        Each operation's times.
    job_end
        No earlier than the job's last end.
    change
        Left to the rules: the time before the processing that occupies both machine and job.
    sequence
        Left to the rules: a part of that time, if the order on machines matters.
    blocked
        Left to the rules: windows, apart and in order, in which each machine does nothing.
    """

    def __init__(self, plan: PlanModel, horizon: int, longest_delay: int) -> None:
        self.plan, self.scaled, self.model, self.horizon = plan, plan.scaled, plan.model, horizon
        self.of: dict[OpenOperation, Times] = {}
        self.job_end: dict[OpenJob, Term] = {}
        self.change: dict[OpenOperation, Term] = dict.fromkeys(self.scaled.operations, 0)
        self.sequence: SequenceTimes | None = None
        self.blocked: dict[str, list[tuple[int, int]]] = {name: [] for name in self.scaled.machines}
        # Operations of no duration can meet at one instant, where only a rank tells their order.
        instant = [op for op in self.scaled.operations if 0 in op.times]
        ranked = self.scaled.operations if instant else []
        self._instant = set(instant)
        self._rank = {op: self.model.number("rank", 0, len(ranked)) for op in ranked}
        for job in self.scaled.jobs:
            self.job_end[job] = self.model.number("job_end", job.ready, horizon)
            for op in job.operations:
                self._add_operation(job, op, longest_delay)

    def _add_operation(self, job: OpenJob, op: OpenOperation, longest_delay: int) -> None:
        model = self.model
        begin, end = (model.number(name, job.ready, self.horizon) for name in ("begin", "end"))
        length = model.number("length", 0, longest_delay + max(op.times))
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
        return self.of[op].begin + self.change[op]

    def order(self, one: OpenOperation, other: OpenOperation, *when: Term, gap: Term = 0) -> None:
        """Put one operation before the other whenever all the flags are set."""
        self.model.require(self.of[other].begin >= self.of[one].end + gap, *when)
        self.rank(one, other, *when)

    def is_instant(self, op: OpenOperation) -> bool:
        """Whether the operation can take no time."""
        return op in self._instant

    def rank(self, one: OpenOperation, other: OpenOperation, *when: Term) -> None:
        """Settle the order of two operations in case they meet at one instant."""
        if self.is_instant(one) and self.is_instant(other):
            self.model.require(self._rank[other] >= self._rank[one] + 1, *when)

    def rows(self, value: Callable[[Term], int]) -> list[ScheduledOperation]:
        """A solution's operations, in an order that every job and machine agrees with."""
        performed = {
            op: (value(self.start(op)), value(times.end), value(self._rank.get(op, 0)))
            for op, times in self.of.items()
            if value(self.plan.done[op])
        }
        ordered = sorted(performed, key=performed.__getitem__)
        return [op.row(self.plan.option(op, value)) for op in ordered]
