"""Objectives of when the jobs end."""

from typing import Any

from pymoo_ipps.objectives.objective import DependsOn, Objective


def _makespan(shop: Any, table: Any, target: float) -> float:
    latest = overshoot = 0.0
    for j in range(len(table.jobs)):
        latest = max(latest, table.jobs[j].free)
        overshoot += max(0.0, table.jobs[j].free - target)
    stretch = table.totals[0].stretch
    for m in range(len(table.machines) if stretch else 0):
        load = (table.machines[m].load - shop.machines[m].load) * shop.is_limited[m]
        busy = shop.machines[m].ready + stretch * load
        latest = max(latest, busy)
        overshoot += max(0.0, busy - target)
    table.totals[0].overshoot += overshoot
    return latest


def _flow_time(shop: Any, table: Any, target: float) -> float:
    total = 0.0
    for j in range(len(table.jobs)):
        total += table.jobs[j].free - shop.jobs[j].release
    return total


MAKESPAN = Objective(
    "makespan",
    lambda schedule: schedule.makespan,
    DependsOn.JOB_ENDS,
    (_makespan,),
    bound=lambda relaxed: relaxed.makespan,
    follows_makespan=True,
    caps_loads=True,
)
TOTAL_FLOW_TIME = Objective(
    "total_flow_time",
    lambda s: sum(end - s.instance.job(job).release for job, end in s.job_ends.items()),
    DependsOn.JOB_ENDS,
    (_flow_time,),
    bound=lambda relaxed: relaxed.total(relaxed.job_ends - relaxed.jobs["release"]),
)
