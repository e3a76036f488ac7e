"""Machines and jobs for CP-SAT: optional intervals that must not overlap."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pymoo_ipps.exact.backends.cpsat_backend import CpSatBackend
from pymoo_ipps.exact.backends.interface import Arc, Term
from pymoo_ipps.exact.models.route_model import Previous
from pymoo_ipps.exact.models.scaled_shop import OpenJob, OpenMachine, OpenOperation, ScaledShop
from pymoo_ipps.exact.models.shop_model import ShopModel
from pymoo_ipps.exact.models.single_job import SingleJob
from pymoo_ipps.shop import ScheduledOperation

_MOST_MOVES = 300_000  # of all single jobs together: a few seconds


class IntervalModel(ShopModel):
    """The model that `CPSAT` solves."""

    largest_size = 2_000_000
    longest_horizon = 10**12

    def __init__(self, scaled: ScaledShop, model: CpSatBackend, horizon: int) -> None:
        self._native = model.native
        self._position = {op: k for job in scaled.jobs for k, op in enumerate(job.operations)}
        self._jobs = {job.job.id: job for job in scaled.jobs}
        self._arcs: dict[tuple[str, OpenOperation], dict[Previous, Term]] = {}
        self._delays: dict[OpenOperation, list[Term]] = defaultdict(list)
        self._claims: dict[OpenOperation, tuple[Term, Term]] = {}
        super().__init__(scaled, model, horizon)
        for op, delay in self.times.sequence.of.items() if self.times.sequence else ():
            model.require(delay == model.sum(self._delays[op]))
        if self.routes.arcs:
            self._bound_jobs()

    @staticmethod
    def own_size(scaled: ScaledShop, has_sequences: bool) -> int:
        return has_sequences * sum(2 * len(m.operations) ** 2 for m in scaled.machines.values())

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
        for job in (job for job in self.scaled.jobs if job.operations):
            alone = SingleJob(job, self.rules, self.model.tick)
            if alone.explore(min(moves, _MOST_MOVES // 2)):
                route = alone.best(with_processing=True)
                self.model.require(self.routes.busy(job) >= route.time)
                self.model.require(self.times.job_end[job] >= job.ready + route.time)
                quickest += route.rows
                if loads:  # a start in which jobs shun the machines that earlier jobs have filled
                    penalties = {
                        m: 2 + 4 * loads[m] // max(1, route.time) for m in self.scaled.machines
                    }
                    route = alone.best(with_processing=True, penalties=penalties)
                spread += route.rows
                for row in route.rows:
                    loads[row.machine] += self.scaled.time.count(row.end) + alone.loading // 2
                if "transitions" in self.scaled.reads:
                    route = alone.best(with_processing=False)
                    self.model.require(self.routes.transitions(job) >= route.time)
                    direct += route.rows
            moves -= alone.n_moves
        self.suggestions += filter(None, [quickest, direct, spread])

    def add_machine(self, machine: OpenMachine) -> None:
        native = self._native
        if any(not isinstance(self.times.change[op], int) for op in machine.operations):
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
        busy += [
            native.new_fixed_size_interval_var(a, b - a, "")
            for a, b in self.times.blocked[machine.id]
        ]
        native.add_no_overlap(busy)
        if self.routes.stays and len({op.job.id for op in machine.operations}) > 1:
            native.add_no_overlap(self._claim(op, machine) for op in machine.operations)
        if self.times.sequence:
            self._add_sequence(machine, self.times.sequence.between)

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
                    model.require(since == self.scaled.machines[last.machine].ready, stays, arc)
        present = self.plan.on[op][machine.id]
        return self._native.new_optional_interval_var(*self._claims[op], times.end, present, "")

    def _add_sequence(self, machine: OpenMachine, between: Callable[[str, str], int]) -> None:
        """Make the machine's order explicit, since times depend on it."""
        model = self.model
        tour: list[Arc] = [(0, 0, model.flag("idle"))]
        for k, op in enumerate(machine.operations, 1):
            arcs: dict[Previous, Term] = {None: model.flag("first")}
            tour += [(0, k, arcs[None]), (k, 0, model.flag("last"))]
            tour.append((k, k, ~self.plan.on[op][machine.id]))
            if machine.last:
                self._delays[op].append(between(machine.last.job, op.job.id) * arcs[None])
            for i, previous in enumerate(machine.operations, 1):
                if self._may_precede(previous, op):
                    arcs[previous] = arc = model.flag("follows")
                    tour.append((i, k, arc))
                    self.times.order(previous, op, arc)
                    self._delays[op].append(between(previous.job.id, op.job.id) * arc)
            self._arcs[machine.id, op] = arcs
        model.require_tour(tour)

    def _may_precede(self, one: OpenOperation, other: OpenOperation) -> bool:
        if one.job is not other.job:
            return True
        precedences = self._jobs[one.job.id].precedences
        return precedences.may_precede(self._position[one], self._position[other])

    def hint(self, rows: Sequence[ScheduledOperation]) -> Iterator[tuple[Term, int]]:
        yield from super().hint(rows)
        previous: dict[str, OpenOperation] = {}
        for op, row in self.performed(rows):
            for other, arc in self._arcs.get((row.machine, op), {}).items():
                yield arc, other is previous.get(row.machine)
            previous[row.machine] = op
