"""Small problems, running shops among them, for the tests of the exact solvers."""

import random
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.replan.events import Absence, Breakdown, Cancellation
from pymoo_ipps.replan.lots import Lots
from pymoo_ipps.replan.situation import situation
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.solve import solve_problem
from pymoo_ipps.shop import InputError, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.past import Past
from tests import brute_force
from tests.support import FEATURES, REAL_FEATURES, assert_right, random_shop, real_shop

LINEAR = [
    "makespan",
    "total_tardiness",
    "transition_time",
    "load_deviation",
    "makespan_plus_deviation",
    "production_time",
    "total_workload",
    "max_workload",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_cost",
]
WAITING = ["energy", "total_earliness"]


class Problem(IPPSProblem):
    def __init__(self, shop, objectives, past=None, **options):
        self.past = past
        super().__init__(shop, objectives, decoder="append", **options)


def tiny_shop(seed, without=()):
    """About six operations, under a random half of the rules; some are mostly of no duration."""
    rng = random.Random(seed)
    jobs, operations = rng.choice([(2, 3), (2, 4), (3, 2), (1, 6)])
    dropped = [feature for feature in FEATURES if rng.random() < 0.3]
    shop = random_shop(seed, jobs, operations, rng.randint(2, 3), 2, (*without, *dropped))
    return shop if rng.random() < 0.75 else mostly_instant(shop)


def mostly_instant(shop):
    def quick(op):
        return replace(op, options=[replace(o, time=o.time * (o.cost > 3)) for o in op.options])

    return replace(shop, jobs=[replace(j, operations=map(quick, j.operations)) for j in shop.jobs])


def tiny_real_shop(seed, without=()):
    """About five operations under most of the fourteen rules, often with a tight deadline."""
    rng = random.Random(f"tiny {seed}")
    jobs, operations = rng.choice([(2, 3), (2, 3), (3, 2), (4, 1)])
    dropped = [name for name in (*FEATURES, *REAL_FEATURES) if rng.random() < 0.2]
    dropped = [name for name in dropped if name != "power"]
    sizes = {"jobs": jobs, "operations": operations, "machines": rng.randint(2, 3), "options": 2}
    shop = real_shop(seed, (*without, *dropped), **sizes)
    if rng.random() < 0.4:
        tight = [replace(j, deadline=j.deadline and j.deadline // 2) for j in shop.jobs]
        shop = replace(shop, jobs=tight)
    if rng.random() < 0.5:  # so that earliness is at stake
        shop = replace(shop, jobs=[replace(j, due=j.due and j.due + 25) for j in shop.jobs])
    return shop if rng.random() < 0.85 else mostly_instant(shop)


def running_real_shop(seed, without=()):
    """Such a shop and its past, just after a breakdown, an absence, a cancellation or nothing."""
    rng, shop = random.Random(seed), tiny_real_shop(seed, ["fractions", *without])
    if not (plans := list(brute_force.schedules(shop))):
        return shop, Past()
    plan = Schedule(shop, [ScheduledOperation(*row) for row in rng.choice(plans)])
    row, duration = rng.choice(plan.operations), rng.choice([None, *range(1, 10)])
    events = [[], [Breakdown(row.machine, duration)], [Cancellation(row.job)]]
    events += [[Absence(row.worker, duration)]] * 3 * bool(row.worker)
    now = rng.randint(max(0, int(row.start) - 4), int(row.end))
    try:
        changed, past = situation(plan, now, rng.choice(events), [], Lots([]))
        Problem(changed, ["makespan", "total_tardiness"], past)
    except InputError:  # nothing can do an operation, or an assembly lacks a part
        changed, past = situation(plan, now, [], [], Lots([]))
    return (changed, past) if past.planned else situation(plan, 0, [], [], Lots([]))


def retimed(shop, factor=1, by=0):
    """A shop of any rules with all its times multiplied, and its dates moved by whole periods."""

    def time(value):
        if isinstance(value, Mapping):
            return {key: time(one) for key, one in value.items()}
        return round(value * factor, 12)

    def date(value):
        return value if value is None or value >= FOREVER else round(time(value) + by, 12)

    def dates(spans):
        return [(date(begin), date(end)) for begin, end in spans]

    def resource(old, **more):
        return replace(old, available=date(old.available), downtime=dates(old.downtime), **more)

    def job(old):
        operations = [
            replace(
                op, options=[replace(o, time=time(o.time), setup=time(o.setup)) for o in op.options]
            )
            for op in old.operations
        ]
        moved = {name: date(getattr(old, name)) for name in ("release", "due", "deadline")}
        return replace(old, operations=operations, **moved)

    def calendar(old):
        shifts = [(time(begin), time(end)) for begin, end in old.open]
        once = {"closed": dates(old.closed), "extra": dates(old.extra)}
        return replace(old, period=time(old.period), open=shifts, **once)

    tables = ("transport", "tool_change", "setup_change", "job_change")
    return replace(
        shop,
        jobs=[*map(job, shop.jobs)],
        machines=[resource(one, changeover=time(one.changeover)) for one in shop.machines],
        workers=[*map(resource, shop.workers)],
        calendars=[*map(calendar, shop.calendars)],
        **{name: time(getattr(shop, name)) for name in tables},
    )


def running_shop(seed):
    """A shop and its past: a random schedule up to a moment at which a machine may break down."""
    rng, shop = random.Random(seed), tiny_shop(seed, ["fractions"])
    if not (plans := list(brute_force.schedules(shop))):
        return shop, Past()
    plan = Schedule(shop, [ScheduledOperation(*row) for row in rng.choice(plans)])
    now, broken = rng.randint(0, int(0.7 * plan.makespan)), rng.choice([*shop.machines, None])
    begun = [step.row for step in plan.steps if step.row.start - step.change < now]
    cut = [row for row in begun if broken and row.machine == broken.id and row.end > now]
    fixed = [row for row in begun if row not in cut]
    if broken:
        down = (now, FOREVER if rng.random() < 0.15 else now + rng.randint(1, 9))
        repaired = replace(broken, downtime=[*broken.downtime, down])
        shop = replace(shop, machines=[repaired if m is broken else m for m in shop.machines])
    interrupted = [row._replace(start=min(row.start, now), end=now) for row in cut]
    return shop, Past(now, fixed, interrupted, [r for r in plan.operations if r not in fixed])


def solved(problem, algorithm, **budget):
    """The points and the status of a run whose schedules all pass the checks."""
    result = solve_problem(problem, algorithm, Budget(**budget), seed=1)
    for schedule in result.solutions:
        known = {name: v for name, v in schedule.objectives.items() if name in LINEAR + WAITING}
        assert_right(replace(schedule, objectives=known))
    return [tuple(point) for point in np.round(result.F, 6).tolist()], result.run["status"]
