"""The order in which each job performs its operations, where some rule depends on it."""

from pymoo_ipps.exact.backends.interface import Arc, Term
from pymoo_ipps.exact.models.scaled_shop import OpenJob, OpenOperation
from pymoo_ipps.exact.models.sequence_model import Arcs, Previous, SequenceModel
from pymoo_ipps.exact.models.time_model import TimeModel


class RouteModel:
    """The order within each job.

    Attributes
    ----------
    arcs
        For each operation, a flag for each that can come directly before it.
    lasts
        For each job, a flag for each operation that can be its last.
    sequences
        The order on each machine.
    delivery
        Left to the rules: the transport time of all the parts that go into each job.
    travel
        Left to the rules: the time between the job's previous operation and this one.
    stays
        Left to the rules: a flag that keeps all else off the machine between those two.
    """

    def __init__(self, times: TimeModel, is_needed: bool) -> None:
        self.times, self.plan, self.scaled = times, times.plan, times.scaled
        self.model = times.model
        self.arcs: Arcs = {}
        self.lasts: dict[OpenJob, dict[Previous, Term]] = {}
        self.sequences = SequenceModel(times)
        self.delivery: dict[OpenJob, Term] = {}
        self.travel: dict[OpenOperation, Term] = dict.fromkeys(self.scaled.operations, 0)
        self.stays: dict[OpenOperation, Term] = {}
        for job in self.scaled.jobs:
            if is_needed and job.operations:
                self._add_tour(job)

    def add_timing(self) -> None:
        """Make time for what the rules have filled in."""
        model, times = self.model, self.times
        for job in self.scaled.jobs:
            for op in job.operations:
                occupied = times.change[op] + self.plan.work(op) + times.pause[op]
                model.require(times.of[op].length == occupied)
                for previous, arc in self.arcs.get(op, {}).items():
                    if previous is not None:
                        times.order(previous, op, arc, gap=self.travel[op])
            # Implied, but it gives the bounds their strength.
            model.require(times.job_end[job] >= job.ready + self.busy(job))

    def transitions(self, job: OpenJob) -> Term:
        """The job's transport and change time."""
        return self.model.sum(self.times.change[op] + self.travel[op] for op in job.operations)

    def busy(self, job: OpenJob) -> Term:
        """The job's transport, change and processing time."""
        of, pause = self.times.of, self.times.pause
        return self.model.sum(of[op].length - pause[op] + self.travel[op] for op in job.operations)

    def preparations(self) -> Term:
        """The set-up and transport time that occupies no job."""
        return self.model.sum([*self.times.setup.values(), *self.delivery.values()])

    def _add_tour(self, job: OpenJob) -> None:
        model, precedences = self.model, job.precedences
        lasts = self.lasts[job] = {None: model.flag("finished")} if job.last else {}
        tour: list[Arc] = [(0, 0, flag) for flag in lasts.values()]
        for k, op in enumerate(job.operations):
            arcs = self.arcs.setdefault(op, {})
            tour.append((k + 1, k + 1, ~self.plan.done[op]))
            if precedences.may_be_first(k):
                arcs[None] = model.flag("first")
                tour.append((0, k + 1, arcs[None]))
            if precedences.may_be_last(k):
                lasts[op] = model.flag("last")
                tour.append((k + 1, 0, lasts[op]))
            for other in precedences.directly_before(k):
                arcs[job.operations[other]] = flag = model.flag("follows")
                tour.append((other + 1, k + 1, flag))
        model.require_tour(tour)
