"""Each operation's times, with precedence (rule 2), release and availability (rule 7)."""

from collections.abc import Callable
from typing import NamedTuple

from pymoo_ipps.exact.backend import Term
from pymoo_ipps.exact.plan_model import PlanModel
from pymoo_ipps.exact.task import OpenJob, OpenOperation
from pymoo_ipps.shop import ScheduledOperation


class Times(NamedTuple):
    """The variables of one operation. A skipped one takes no time, but passes precedence on."""

    begin: Term  # of the change
    length: Term  # of the change and the processing
    end: Term
    change: Term
    job_change: Term  # the part of the change that the machine's previous job causes

    @property
    def start(self) -> Term:
        """When the processing starts."""
        return self.begin + self.change


class TimeModel:
    """The times of all operations and jobs.

    Attributes
    ----------
    of
        Each operation's times.
    job_end
        No earlier than the job's last end.
    """

    def __init__(self, plan: PlanModel, horizon: int) -> None:
        self.plan, self.task, self.model, self.horizon = plan, plan.task, plan.model, horizon
        self.of: dict[OpenOperation, Times] = {}
        self.job_end: dict[OpenJob, Term] = {}
        # Operations of no duration can meet at one instant, where only a rank tells their order.
        instant = [op for op in self.task.operations if 0 in op.times]
        ranked = self.task.operations if instant else []
        self._instant = set(instant)
        self._rank = {op: self.model.number("rank", 0, len(ranked)) for op in ranked}
        for job in self.task.jobs:
            self.job_end[job] = self.model.number("job_end", job.ready, horizon)
            for op in job.operations:
                self._add_operation(job, op)

    def _add_operation(self, job: OpenJob, op: OpenOperation) -> None:
        task, model = self.task, self.model
        most = task.loading + task.longest_job_change
        change = model.number("change", 0, most) if most else 0
        job_change = model.number("job_change", 0, most) if task.longest_job_change else 0
        begin, end = (model.number(name, job.ready, self.horizon) for name in ("begin", "end"))
        length = model.number("length", 0, most + max(op.times))
        self.of[op] = Times(begin, length, end, change, job_change)
        model.require(length == change + self.plan.work(op))
        model.require(end == begin + length)
        model.require(self.job_end[job] >= end)
        if most and not task.loading:
            model.require(change == job_change)
        for machine in op.least_time:
            earliest = task.machines[machine].ready
            if not task.needs_routes:
                earliest = max(earliest, task.first_begin(job, machine))
            if earliest > job.ready:
                model.require(begin >= earliest, self.plan.on[op][machine])
        for before in op.before:
            model.require(begin >= self.of[before].end)
            if self._rank:
                model.require(self._rank[op] >= self._rank[before] + 1)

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
            op: (value(times.start), value(times.end), value(self._rank.get(op, 0)))
            for op, times in self.of.items()
            if value(self.plan.done[op])
        }
        ordered = sorted(performed, key=performed.__getitem__)
        return [op.row(self.plan.option(op, value)) for op in ordered]
