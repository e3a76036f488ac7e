"""Hold the exact solvers and the lower bounds against enumeration, on numbers of any size.

Enumeration reads a twin of each shop that is made of Fractions, so it rounds nothing.
"""

import math
import random
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction

from pymoo_ipps import NoFeasibleScheduleError, check
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.run.budget import Budget
from pymoo_ipps.run.solve import solve_problem
from pymoo_ipps.shop import Instance, Job, Machine, Operation, Option
from tests import brute_force
from tests.exact.cases import LINEAR, Problem, tiny_shop
from tests.support import measurable


def _numbers(rng, digits):
    """Redraws the small numbers of one kind: at one size or at mixed ones, with some decimals."""
    decimals = rng.randint(0, min(6, digits))
    top = rng.randint(max(-3, -decimals), min(11, digits - decimals))
    is_mixed = rng.random() < 0.25

    def redraw(value):
        size = 10.0 ** (rng.randint(max(-3, -decimals), top) if is_mixed else top)
        return value and max(10.0**-decimals, round(value * size * rng.uniform(0.7, 1.3), decimals))

    return lambda value: round(redraw(value), decimals)


def _single_operations(rng):
    """Four or five jobs of one operation: only sequencing and assignment, but much of it."""
    names = ["A", "B"][: rng.randint(1, 2)]

    def job(name):
        own = rng.sample(names, rng.randint(1, len(names)))
        options = [Option(m, rng.randint(1, 9), cost=rng.randint(1, 9)) for m in own]
        return Job(name, [Operation("O", options)], due=rng.randint(1, 9), weight=rng.randint(1, 9))

    return Instance([Machine(m) for m in names], [job(f"J{j}") for j in range(rng.randint(4, 5))])


def case(seed):
    """A tiny shop with numbers from 1e-3 to 1e12, and one or two objectives."""
    rng = random.Random(f"magnitudes {seed}")
    shop = tiny_shop(seed) if rng.random() < 0.6 else _single_operations(rng)
    digits = rng.choice([2, 3, 4, 5, 6, 8, 10, 14])
    time, weight, cost = (_numbers(rng, digits) for _ in range(3))
    origin = rng.choice([0, 0, 0, 10**6, 1_700_000_000, 10**12])

    def date(value, chance=0.97):
        return round(time(value) + origin * (rng.random() < chance), 6)

    def table(times):
        return (
            {k: table(v) for k, v in times.items()} if isinstance(times, Mapping) else time(times)
        )

    def job(old):
        operations = [
            replace(
                op, options=[replace(o, time=time(o.time), cost=cost(o.cost)) for o in op.options]
            )
            for op in old.operations
        ]
        due = None if old.due is None else date(old.due, 0.8)
        changes = {"release": date(old.release), "due": due, "weight": weight(old.weight)}
        return replace(old, operations=operations, **changes)

    def machine(old):
        windows = [(begin := date(a), round(begin + time(b - a), 6)) for a, b in old.downtime]
        return replace(old, available=date(old.available, 0.5), downtime=windows)

    times = ("transport", "tool_change", "setup_change", "job_change")
    shop = replace(
        shop,
        jobs=[job(old) for old in shop.jobs],
        machines=[machine(old) for old in shop.machines],
        **{name: table(getattr(shop, name)) for name in times},
    )
    names = rng.sample([*LINEAR, "total_tardiness", "total_cost"], 2)[: rng.randint(1, 2)]
    return shop, measurable(shop, names)


class _Twin:
    def __init__(self, part):
        vars(self).update({f.name: _in_fractions(getattr(part, f.name)) for f in fields(part)})


def _in_fractions(part):
    if is_dataclass(part):
        return _Twin(part)
    if isinstance(part, Mapping):
        return {key: _in_fractions(value) for key, value in part.items()}
    if isinstance(part, tuple | list):
        return [_in_fractions(value) for value in part]
    return Fraction(repr(part)) if type(part) in (int, float) else part


def _slacks(shop, objectives, front):
    """What floats alone may lose of each value: a few of their last bits, and the tenth decimal."""

    latest = max(row.end for row in next(brute_force.schedules(_in_fractions(shop))))
    of_time = 8 * math.ulp(latest)
    lost = {"total_cost": 0, "tardy_jobs": 0}
    lost["total_tardiness"] = of_time * sum(job.weight for job in shop.jobs)
    return [
        2e-9 + lost.get(name, 4 * of_time) + 8 * math.ulp(max(point[k] for point in front))
        for k, name in enumerate(objectives)
    ]


def judge(shop, objectives, seconds=20):
    """For ``lower_bounds`` and each solver a verdict, which begins with "false" if it is wrong."""
    objectives = list(dict.fromkeys(objectives))
    front = brute_force.front(_in_fractions(shop), objectives, decimals=30)
    slacks = _slacks(shop, objectives, front) if front else []

    def reaches(one, other):
        return all(a <= b + slack for a, b, slack in zip(one, other, slacks, strict=True))

    def verdict(solver):
        try:
            with using_threads(1):
                result = solve_problem(Problem(shop, objectives), solver, Budget(seconds), seed=1)
        except NoFeasibleScheduleError as error:
            if "proven" in str(error):
                return "false infeasibility" if front else "proven"
            return "withheld, worse" if front else "withheld, right"
        found, run = result.F.tolist(), result.run
        if any(check(schedule) for schedule in result.solutions):
            return "false schedule"
        if not all(any(reaches(true, point) for true in front) for point in found):
            # Where floats lie this far apart, decoders forgive a bit or two of overlap.
            is_coarse = math.ulp(result.solutions[0].makespan) > 1e-6
            return (
                "withheld, too good" if is_coarse and run["status"] != "optimal" else "false value"
            )
        if "bound" in run and not reaches([run["bound"]], front[0]):
            return "false bound"
        is_right = all(any(reaches(point, true) for point in found) for true in front)
        if run["status"] == "optimal":
            return "proven" if is_right else "false proof"
        if "notes" not in run:
            return "out of time" if run["seconds"] > 0.9 * seconds else "false silence"
        return "withheld, right" if is_right else "withheld, worse"

    bounds = Problem(shop, objectives).lower_bounds.tolist()
    holds = all(reaches(bounds, point) for point in front)
    verdicts = {"lower_bounds": "holds" if holds else "false bound"}
    return verdicts | {solver: verdict(solver) for solver in ("cpsat", "milp")}
