"""Objectives of how late or early the jobs are, and the constraint of their deadlines."""

import math
from typing import Any

from pymoo_ipps.objectives.objective import Data, DependsOn, Objective
from pymoo_ipps.shop.limits import TOLERANCE
from pymoo_ipps.shop.rules.deadlines import missed_deadlines
from pymoo_ipps.shop.schedule import Schedule

DUE_DATES = Data(lambda shop: shop.has_due_dates, "due dates, and no job of this shop has one")


def _total(shop: Any, table: Any, target: float) -> float:
    total = 0.0
    for j in range(len(table.jobs)):
        total += shop.jobs[j].weight * max(0.0, table.jobs[j].free - shop.jobs[j].due)
    return total


def _longest(shop: Any, table: Any, target: float) -> float:
    longest = overshoot = 0.0
    for j in range(len(table.jobs)):
        late = table.jobs[j].free - shop.jobs[j].due
        longest = max(longest, late)
        overshoot += max(0.0, late - target)
    table.totals[0].overshoot += overshoot
    return longest


def _count(shop: Any, table: Any, target: float) -> float:
    count = overshoot = 0.0
    for j in range(len(table.jobs)):
        late = table.jobs[j].free - shop.jobs[j].due
        if late > TOLERANCE:
            count += 1
            overshoot += late / (late + 0.1 * (table.jobs[j].free - shop.jobs[j].release))
    table.totals[0].overshoot += overshoot * (count > target)
    return count


def _earliness(shop: Any, table: Any, target: float) -> float:
    total = 0.0
    for j in range(len(table.jobs)):
        if shop.jobs[j].due < math.inf:
            total += shop.jobs[j].weight * max(0.0, shop.jobs[j].due - table.jobs[j].free)
    return total


def _total_earliness(schedule: Schedule) -> float:
    ends, jobs = schedule.job_ends, schedule.instance.jobs
    return sum(job.weight * max(0, (job.due or 0) - ends[job.id]) for job in jobs if job.id in ends)


def _overrun(shop: Any, table: Any, target: float) -> float:
    total = 0.0
    for j in range(len(table.jobs)):
        late = table.jobs[j].free - shop.deadlines[j]
        total += late if late > 1e-9 + 4e-16 * table.jobs[j].free else 0.0
    return total


TOTAL_TARDINESS = Objective(
    "total_tardiness",
    lambda s: sum(s.instance.job(job).weight * late for job, late in s.tardiness.items()),
    DependsOn.JOB_ENDS,
    (_total,),
    bound=lambda relaxed: relaxed.total(relaxed.jobs["weight"] * relaxed.tardiness),
    scale=lambda shop: (shop.typical_span * shop.jobs["weight"].mean(), shop.time_step),
    data=DUE_DATES,
)
MAX_TARDINESS = Objective(
    "max_tardiness",
    lambda schedule: max(schedule.tardiness.values(), default=0),
    DependsOn.JOB_ENDS,
    (_longest,),
    bound=lambda relaxed: relaxed.tardiness.max(),
    data=DUE_DATES,
)
TARDY_JOBS = Objective(
    "tardy_jobs",
    lambda schedule: sum(late > TOLERANCE for late in schedule.tardiness.values()),
    DependsOn.JOB_ENDS,
    (_count,),
    bound=lambda relaxed: (relaxed.tardiness > TOLERANCE).sum(),
    scale=lambda shop: (1, 1),
    counts_jobs=True,
    data=DUE_DATES,
)
TOTAL_EARLINESS = Objective(
    "total_earliness",
    _total_earliness,
    DependsOn.JOB_ENDS | DependsOn.STARTS,
    (_earliness,),
    scale=lambda shop: (shop.typical_span * shop.jobs["weight"].mean(), 0),
    data=DUE_DATES,
    rewards_waiting=True,
    is_regular=False,
)
DEADLINE_OVERRUN = Objective(
    "deadline_overrun",
    lambda s: sum(miss.by for miss in missed_deadlines(s.instance, s.operations)),
    DependsOn.JOB_ENDS,
    (_overrun,),
)
