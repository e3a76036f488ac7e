"""Machines and jobs for CP-SAT: optional intervals that must not overlap."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pymoo_ipps.exact.backend import Arc, Term
from pymoo_ipps.exact.cpsat_backend import CpSatBackend
from pymoo_ipps.exact.lone_job import LoneJob
from pymoo_ipps.exact.route_model import Previous
from pymoo_ipps.exact.shop_model import ShopModel
from pymoo_ipps.exact.task import OpenJob, OpenMachine, OpenOperation, Task
from pymoo_ipps.shop import ScheduledOperation

_MOST_MOVES = 300_000  # of all lone jobs together: a few seconds


class IntervalModel(ShopModel):
    """The model that `CPSAT` solves."""

    largest_size = 2_000_000
    longest_horizon = 10**12

    def __init__(self, task: Task, model: CpSatBackend, horizon: int) -> None:
        self._native = model.native
        self._position = {op: k for job in task.jobs for k, op in enumerate(job.operations)}
        self._jobs = {job.job.id: job for job in task.jobs}
        self._arcs: dict[tuple[str, OpenOperation], dict[Previous, Term]] = {}
        self._job_changes: dict[OpenOperation, list[Term]] = defaultdict(list)
        self._claims: dict[OpenOperation, tuple[Term, Term]] = {}
        super().__init__(task, model, horizon)
        for op in task.operations if task.longest_job_change else ():
            model.require(self.times.of[op].job_change == model.sum(self._job_changes[op]))
        if task.needs_routes:
            self._bound_jobs()

    @classmethod
    def size(cls, task: Task) -> int:
        pairs = sum(len(machine.operations) ** 2 for machine in task.machines.values())
        return super().size(task) + (2 * pairs if task.longest_job_change else 0)

    def _interval(self, op: OpenOperation, present: Term) -> Any:
        times = self.times.of[op]
        return self._native.new_optional_interval_var(
            times.begin, times.length, times.end, present, ""
        )

    def add_job(self, job: OpenJob) -> None:
        for op in job.operations:
            self.model.require(self.times.of[op].length >= min(op.times), self.plan.done[op])
        self._native.add_no_overlap(self._interval(op, self.plan.done[op]) for op in job.operations)

    def _bound_jobs(self) -> None:
        """Hold each job to the best that it could do alone, as far as that is quick to find."""
        quickest, direct, spread, moves = [], [], [], _MOST_MOVES
        loads: Counter[str] = Counter()
        for job in (job for job in self.task.jobs if job.operations):
            alone = LoneJob(self.task, job, self.model.tick)
            if alone.explore(min(moves, _MOST_MOVES // 2)):
                route = alone.best(with_processing=True)
                self.model.require(self.routes.busy(job) >= route.time)
                self.model.require(self.times.job_end[job] >= job.ready + route.time)
                quickest += route.rows
                if loads:  # a start in which jobs shun the machines that earlier jobs have filled
                    prices = {m: 2 + 4 * loads[m] // max(1, route.time) for m in self.task.machines}
                    route = alone.best(with_processing=True, prices=prices)
                spread += route.rows
                for row in route.rows:
                    loads[row.machine] += self.task.time.count(row.end) + self.task.loading // 2
                if "transitions" in self.task.reads:
                    route = alone.best(with_processing=False)
                    self.model.require(self.routes.transitions(job) >= route.time)
                    direct += route.rows
            moves -= alone.n_moves
        self.suggestions += filter(None, [quickest, direct, spread])

    def add_machine(self, machine: OpenMachine) -> None:
        native, task = self._native, self.task
        if task.loading or task.longest_job_change:
            busy = [self._interval(op, self.plan.on[op][machine.id]) for op in machine.operations]
        else:
            busy = [
                native.new_optional_fixed_size_interval_var(self.times.of[op].begin, time, pick, "")
                for op in machine.operations
                for o, time, pick in zip(
                    op.operation.options, op.times, self.plan.picks[op], strict=True
                )
                if o.machine == machine.id
            ]
        down = [native.new_fixed_size_interval_var(a, b - a, "") for a, b in machine.downtime]
        native.add_no_overlap(busy + down)
        if task.loading and len({op.job.id for op in machine.operations}) > 1:
            native.add_no_overlap(self._claim(op, machine) for op in machine.operations)
        if task.longest_job_change:
            self._add_sequence(machine)

    def _claim(self, op: OpenOperation, machine: OpenMachine) -> Any:
        """The operation's interval, reaching back to the previous one's if the part stays."""
        model, times = self.model, self.times.of[op]
        if op not in self._claims:
            since, length = (model.number(name, 0, self.horizon) for name in ("since", "claim"))
            self._claims[op], stays = (since, length), self.routes.stays[op]
            model.require(times.end == since + length)
            model.require(since <= times.begin)
            model.require(length >= times.length)
            model.require(since == times.begin, ~stays)
            last = self._jobs[op.job.id].last
            for previous, arc in self.routes.arcs[op].items():
                if previous is not None:
                    model.require(since == self.times.of[previous].end, stays, arc)
                elif last:
                    model.require(since == self.task.machines[last.machine].ready, stays, arc)
        present = self.plan.on[op][machine.id]
        return self._native.new_optional_interval_var(*self._claims[op], times.end, present, "")

    def _add_sequence(self, machine: OpenMachine) -> None:
        """Make the machine's order explicit, since job changes depend on it."""
        model = self.model
        tour: list[Arc] = [(0, 0, model.flag("idle"))]
        for k, op in enumerate(machine.operations, 1):
            arcs: dict[Previous, Term] = {None: model.flag("first")}
            tour += [(0, k, arcs[None]), (k, 0, model.flag("last"))]
            tour.append((k, k, ~self.plan.on[op][machine.id]))
            if machine.last:
                time = self.task.job_change(machine.last.job, op.job.id)
                self._job_changes[op].append(time * arcs[None])
            for i, previous in enumerate(machine.operations, 1):
                if self._may_precede(previous, op):
                    arcs[previous] = arc = model.flag("follows")
                    tour.append((i, k, arc))
                    self.times.order(previous, op, arc)
                    time = self.task.job_change(previous.job.id, op.job.id)
                    self._job_changes[op].append(time * arc)
            self._arcs[machine.id, op] = arcs
        model.require_tour(tour)

    def _may_precede(self, one: OpenOperation, other: OpenOperation) -> bool:
        if one.job is not other.job:
            return True
        neighbours = self._jobs[one.job.id].neighbours
        return neighbours.may_precede(self._position[one], self._position[other])

    def hint(self, rows: Sequence[ScheduledOperation]) -> Iterator[tuple[Term, int]]:
        yield from super().hint(rows)
        previous: dict[str, OpenOperation] = {}
        for op, row in self.performed(rows):
            for other, arc in self._arcs.get((row.machine, op), {}).items():
                yield arc, other is previous.get(row.machine)
            previous[row.machine] = op
