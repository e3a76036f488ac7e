"""One schedule by a simple dispatching rule. Deadlines drawn behind its ends can be met."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator

from pymoo_ipps.shop import Instance, Job, Operation, Option, Schedule, ScheduledOperation
from pymoo_ipps.shop.network import choice_tree, in_precedence_order
from pymoo_ipps.shop.rules.setups import setup_time
from pymoo_ipps.shop.rules.workers import all_workers


def dispatch(shop: Instance, is_allowed: Callable[[Option], bool]) -> Schedule:
    """The job that is ready first goes next, by the allowed option that ends first.

    Each choice takes its first branch. Tool limits are left to ``is_allowed``.
    """
    floor, routes = _Floor(shop), [_first_route(job) for job in shop.jobs]
    missing = [len(job.after) for job in shop.jobs]
    wholes = defaultdict(list)
    for k, job in enumerate(shop.jobs):
        for part in job.after:
            wholes[part].append(k)
    ready = sorted((job.release, k) for k, job in enumerate(shop.jobs) if not job.after)
    while ready:
        time, k = heapq.heappop(ready)
        job = shop.jobs[k]
        if operation := next(routes[k], None):
            rows = (floor.earliest(job, operation, o) for o in operation.options if is_allowed(o))
            floor.add(row := min(rows, key=lambda row: row.end), operation)
            heapq.heappush(ready, (row.end, k))
            continue
        for whole in wholes[job.id]:
            missing[whole] -= 1
            if not missing[whole]:
                heapq.heappush(ready, (max(time, shop.jobs[whole].release), whole))
    return Schedule(shop, floor.rows)


def _first_route(job: Job) -> Iterator[Operation]:
    tree = choice_tree(job)
    for operation in in_precedence_order(job):
        if not any(branch for _, branch in tree.enclosing(operation.id)):
            yield operation


class _Floor:
    """The rows so far. A new one goes behind all of its job, its machine and its worker."""

    def __init__(self, shop: Instance) -> None:
        self.rows: list[ScheduledOperation] = []
        self._shop = shop
        self._machines = {machine.id: machine for machine in shop.machines}
        self._workers = {worker.id: worker for worker in all_workers(shop)}
        self._of_job: dict[str, ScheduledOperation] = {}
        self._on_machine: dict[str, ScheduledOperation] = {}
        self._family: dict[str, str | None] = {}
        self._worker_free: dict[str | None, float] = {}

    def add(self, row: ScheduledOperation, operation: Operation) -> None:
        self.rows.append(row)
        self._of_job[row.job], self._worker_free[row.worker] = row, row.end
        if not self._machines[row.machine].unlimited:
            self._on_machine[row.machine], self._family[row.machine] = row, operation.family

    def earliest(self, job: Job, operation: Operation, option: Option) -> ScheduledOperation:
        shop, machine = self._shop, self._machines[option.machine]
        last, own = self._on_machine.get(machine.id), self._of_job.get(job.id)
        there = job.release
        for row in [own] if own else map(self._of_job.__getitem__, job.after):
            there = max(there, row.end + shop.transport_time(row.machine, machine.id))
        free, away = max(machine.available, last.end if last else 0), [*machine.downtime]
        if worker := self._workers.get(option.worker or ""):
            free = max(free, worker.available, self._worker_free.get(worker.id, 0))
            away += worker.downtime
        setup = setup_time(machine, option, operation.family, self._family.get(machine.id))
        change = 0 if machine.unlimited else self._change(job, option, last, own)
        clock = shop._open_time(machine.id, option.worker)
        worked = max(clock.worked(free) + setup, clock.worked(there)) + change
        for down, up in sorted(map(tuple, away)):
            if down < clock.reached(worked + option.time):
                worked = max(worked, clock.worked(up) + setup + change)
        times = clock.resumes(worked), clock.reached(worked + option.time)
        means = option.tool, option.tad, option.worker
        return ScheduledOperation(job.id, operation.id, machine.id, *times, *means)

    def _change(
        self,
        job: Job,
        option: Option,
        last: ScheduledOperation | None,
        own: ScheduledOperation | None,
    ) -> float:
        shop = self._shop
        if own and own is last:
            tool, tad = own.tool != option.tool, own.tad != option.tad
            return shop.tool_change * tool + shop.setup_change * tad
        from_job = shop.job_change_time(last.job, job.id) if last else 0
        return shop.tool_change + shop.setup_change + from_job
