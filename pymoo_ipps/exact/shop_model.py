"""The whole model of a shop. The two solvers differ in how they keep machines and jobs apart."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from pymoo_ipps.exact.backend import Backend, Term
from pymoo_ipps.exact.objective_model import FORMULATIONS, ObjectiveModel
from pymoo_ipps.exact.plan_model import PlanModel
from pymoo_ipps.exact.route_model import RouteModel
from pymoo_ipps.exact.task import OpenJob, OpenMachine, OpenOperation, Task
from pymoo_ipps.exact.time_model import TimeModel
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.schedule import option_of


class ShopModel(ABC):
    """All eight rules and the task's objectives, for schedules that end by the horizon.

    Attributes
    ----------
    objectives
        The terms of the task's objectives, in order.
    suggestions
        Plans that came up in building it, as rows whose order and options count.
    """

    largest_size: ClassVar[int]
    longest_horizon: ClassVar[int]

    def __init__(self, task: Task, model: Backend, horizon: int) -> None:
        self.task, self.model, self.horizon = task, model, horizon
        self.suggestions: list[list[ScheduledOperation]] = []
        self.plan = PlanModel(task, model)
        for excess, _ in self.plan.tool_excesses():
            model.require(excess <= 0)
        self.times = TimeModel(self.plan, horizon)
        self.routes = RouteModel(self.times)
        self.terms = ObjectiveModel(self.routes)
        self.objectives = [FORMULATIONS[name].term(self.terms) for name in task.objectives]
        for job in task.jobs:
            self.add_job(job)
        for machine in task.machines.values():
            if machine.operations:
                self.add_machine(machine)

    @abstractmethod
    def add_job(self, job: OpenJob) -> None:
        """Let the job do one thing at a time."""

    @abstractmethod
    def add_machine(self, machine: OpenMachine) -> None:
        """Let it do one thing at a time, with its downtime, job changes and parts that stay."""

    @classmethod
    def size(cls, task: Task) -> int:
        """About how many constraints the model will have."""
        size = sum(8 + len(op.times) for op in task.operations)
        for job in task.jobs if task.needs_routes else ():
            options = max((len(op.times) for op in job.operations), default=0)
            size += job.neighbours.count_pairs(direct=True) * (2 + 2 * min(options, 10))
        return size + sum(len(m.operations) * len(m.downtime) for m in task.machines.values())

    def hint(self, rows: Sequence[ScheduledOperation]) -> Iterator[tuple[Term, int]]:
        """The main variables' values for a schedule, which is given in time order."""
        given = {row[:2]: row for row in rows}
        for op, picks in self.plan.picks.items():
            row = given.get((op.job.id, op.operation.id))
            option = row and option_of(op.operation, row)
            used = op.operation.options.index(option) if option else None
            yield from ((pick, k == used) for k, pick in enumerate(picks))
            if row:
                yield self.times.of[op].end, self.task.at(row.end)
        previous: dict[str, OpenOperation] = {}
        for op, _ in self.performed(rows):
            for other, arc in self.routes.arcs.get(op, {}).items():
                yield arc, other is previous.get(op.job.id)
            previous[op.job.id] = op

    def performed(
        self, rows: Sequence[ScheduledOperation]
    ) -> list[tuple[OpenOperation, ScheduledOperation]]:
        """The rows that are not of the past, each with its operation."""
        by_name = {(op.job.id, op.operation.id): op for op in self.task.operations}
        return [(by_name[row[:2]], row) for row in rows if row[:2] in by_name]
