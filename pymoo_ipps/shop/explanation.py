"""Why a job ends when it does."""

from collections import Counter
from collections.abc import Iterator

from pymoo_ipps.shop.clock import duration_text, instant_text
from pymoo_ipps.shop.critical_chain import critical_chain
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import Step

_MOST_LINKS = 8


class Explanation:
    """Of one schedule. ``replanned_at`` is the time before which nothing more could begin."""

    def __init__(self, schedule: Schedule, replanned_at: float | None = None) -> None:
        self._schedule, self._shop, self._since = schedule, schedule.instance, replanned_at
        self._steps: dict[str, list[Step]] = {job.id: [] for job in self._shop.jobs}
        self._workers = {worker.id: worker for worker in self._shop.workers}
        for step in schedule.steps:
            self._steps[step.row.job].append(step)

    def shares(self, job: str) -> dict[str, float]:
        """What the time from the job's release to its end goes on, the largest share first."""
        found, since = Counter[str](), self._shop.job(job).release
        for step in self._steps[job]:
            for cause, amount in self._shares_of(step, since):
                found[cause] += amount  # type: ignore[assignment]
            since = step.row.end
        return {cause: one for cause, one in found.most_common() if one > tolerance_at(since)}

    def lines(self, job: str) -> Iterator[str]:
        """The job's end, its `shares`, and the last links of its critical chain."""
        clock, due = self._shop.clock, self._shop.job(job).due
        chain = critical_chain(self._schedule, job)
        end, shares = chain[-1].row.end, self.shares(job)
        late = "" if due is None or end <= due else f", {duration_text(clock, end - due)} late"
        yield f"{job} ends at {instant_text(clock, end, is_end=True)}{late}."
        yield f"The {duration_text(clock, sum(shares.values()))} from its release go on:"
        yield from (f"  {cause}: {duration_text(clock, one)}" for cause, one in shares.items())
        yield "Its critical chain, in which each waits for the one above:"
        if (hidden := len(chain) - _MOST_LINKS) > 0:
            yield f"  {hidden} earlier, from {instant_text(clock, chain[0].row.start)}"
        for row in (step.row for step in chain[-_MOST_LINKS:]):
            means = row.machine + f" with {row.worker}" * (row.worker is not None)
            when = f"{instant_text(clock, row.start)} to {instant_text(clock, row.end, True)}"
            yield f"  {row.job}, {row.operation}, on {means}: {when}"

    def _shares_of(self, step: Step, since: float) -> Iterator[tuple[str, float]]:
        row, clock = step.row, step.open_time
        if arrivals := dict(step.arrivals(self._shop.transport_time)):
            arrives, last = max(arrivals.items())
            waits = (f"waiting for part {last.job}", last.end), ("transport", arrives)
            for cause, until in waits:
                yield cause, max(0, until - since)
                since = max(since, until)
        since = min(since, row.start)
        begins = max(since, step.setup_begin)
        for until, cause in (*sorted(self._holds(step)), (begins, self._other_cause(step))):
            if (until := min(until, begins)) > since:
                yield cause, clock.between(since, until)
                yield "closed hours", until - since - clock.between(since, until)
                since = until
        yield "set-up and changes", clock.between(since, row.start)
        yield "work", clock.between(row.start, row.end)
        yield "closed hours", row.end - since - clock.between(since, row.end)

    def _holds(self, step: Step) -> Iterator[tuple[float, str]]:
        """Until when the machine and the worker could not have begun, and why."""
        row = step.row
        machine = self._shop._machines_by_id[row.machine], step.before_on_machine
        worker = self._workers.get(row.worker or ""), step.before_by_worker
        named = f"machine {row.machine}", f"worker {row.worker}"
        for name, (own, last) in zip(named, (machine, worker), strict=True):
            yield max(last.end if last else 0, own.available if own else 0), f"waiting for {name}"
            for _, end in own.downtime if own else ():
                if end <= step.setup_begin + tolerance_at(end):
                    yield end, f"waiting for {name} to be back"

    def _other_cause(self, step: Step) -> str:
        if self._since is not None and step.open_time.between(self._since, step.setup_begin) == 0:
            return "lost before the replanning"
        return "waiting for a vehicle" if "trips" in self._schedule.details else "held back"
