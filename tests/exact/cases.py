"""Small problems, running shops among them, for the tests of the exact solvers."""

import random
from dataclasses import replace

import numpy as np

from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.solve import solve_problem
from pymoo_ipps.shop import Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.past import Past
from tests import brute_force
from tests.support import FEATURES, assert_right, random_shop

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
    if rng.random() < 0.75:
        return shop

    def quick(op):
        return replace(op, options=[replace(o, time=o.time * (o.cost > 3)) for o in op.options])

    return replace(shop, jobs=[replace(j, operations=map(quick, j.operations)) for j in shop.jobs])


def later(shop, by):
    """The same shop with all its dates moved."""
    jobs = [replace(j, release=j.release + by, due=j.due and j.due + by) for j in shop.jobs]
    machines = [
        replace(
            m,
            available=m.available + by,
            downtime=[(a + by, min(b + by, FOREVER)) for a, b in m.downtime],
        )
        for m in shop.machines
    ]
    return replace(shop, jobs=jobs, machines=machines)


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


def solved(problem, algorithm):
    """The points and the status of a run whose schedules all pass the checks."""
    result = solve_problem(problem, algorithm, Budget(), seed=1)
    for schedule in result.solutions:
        known = {name: value for name, value in schedule.objectives.items() if name in LINEAR}
        assert_right(replace(schedule, objectives=known))
    return [tuple(point) for point in np.round(result.F, 6).tolist()], result.run["status"]
