"""What several test modules share: outside data, the referee and random shops."""

import importlib.util
import os
import random
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import strategies as st

from pymoo_ipps import ShopBuilder, check
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.shop import (
    Calendar,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Schedule,
    Tool,
    Worker,
)
from tests import brute_force

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("PYMOO_IPPS_DATA", ROOT.parent / "shared" / "data"))


def data_file(name):
    """A public benchmark file. They cannot be shipped, so the test skips without them."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in the benchmark folder; set PYMOO_IPPS_DATA")
    return DATA / name


@cache
def referee():
    """The independent judge that lies beside the benchmark folder, or None."""
    path = DATA.parent / "tools" / "referee.py"
    if not path.exists():
        return None
    spec = importlib.util.spec_from_file_location("referee", path)
    module = importlib.util.module_from_spec(spec)
    sys.dont_write_bytecode, before = True, sys.dont_write_bytecode
    spec.loader.exec_module(module)
    sys.dont_write_bytecode = before
    return module


def assert_right(schedule):
    """The schedule keeps all rules and reports true values, by our check and by the referee."""
    from pymoo_ipps.formats.instance_json import instance_to_dict

    assert check(schedule) == []
    if referee():
        shop = instance_to_dict(schedule.instance)
        referee().judge_result(shop, {"solutions": [schedule.to_dict()]})


def random_shop(seed, jobs=3, operations=5, machines=3, options=3, without=()):
    """A shop with every rule and the awkward cases: nested and empty branches, zero times.

    `without` drops any of: choices, transport, changes, job_change, dates, downtime, limits,
    fractions, zeros. Tool limits may be impossible to meet.
    """
    rng = random.Random(seed)
    machine_ids = [f"M{m + 1}" for m in range(machines)]
    job_ids = [f"J{j + 1}" for j in range(jobs)]

    def time(most=9):
        if "zeros" not in without and rng.random() < 0.08:
            return 0
        return rng.randint(1, most) + (
            0 if "fractions" in without else rng.choice([0, 0, 0.1, 0.25])
        )

    def table(ids, feature):
        if feature in without:
            return 0
        if rng.random() < 0.3:
            return time(3)
        return {a: {b: time(4) for b in ids if a != b and rng.random() < 0.8} for a in ids}

    def choices(names):
        if len(names) < 2 or "choices" in without or rng.random() < 0.25:
            return []
        cut = rng.randint(1, len(names))
        left, right = names[:cut], names[cut:]
        return ([[left, right]] if rng.random() < 0.7 else []) + choices(left) + choices(right)

    def job(name):
        ids = [f"O{k + 1}" for k in range(rng.randint(max(1, operations - 2), operations))]
        steps = []
        for k, step in enumerate(ids):
            ways = {
                (rng.choice(machine_ids), rng.choice(["T1", "T2", "T3", None]), rng.choice("xz"))
                for _ in range(rng.randint(1, options))
            }
            ways = [Option(m, time(), t, d, rng.randint(0, 5)) for m, t, d in sorted(ways, key=str)]
            steps.append(Operation(step, ways, [p for p in ids[:k] if rng.random() < 0.4]))
        rng.shuffle(steps)
        rng.shuffle(ids)
        nested = choices(ids[1:])
        rng.shuffle(nested)
        if "dates" in without:
            return Job(name, steps, nested)
        due = time(5 * operations) if name == "J1" or rng.random() < 0.8 else None
        return Job(name, steps, nested, rng.choice([0, time()]), due, rng.randint(1, 3))

    def machine(name):
        begins = [] if "downtime" in without else [time(40) for _ in range(rng.randint(0, 2))]
        return Machine(
            name,
            0 if "dates" in without else rng.choice([0, time(5)]),
            [(begin, begin + 1 + time(6)) for begin in begins],
            None if "limits" in without else rng.choice([None, 2, 3, 3]),
        )

    tools = [Tool("T1", max(1, machines - 1), 1), Tool("T2", rng.choice([None, machines]), 2)]
    return Instance(
        [machine(name) for name in machine_ids],
        [job(name) for name in job_ids],
        tools=[] if "limits" in without else tools,
        transport=table(machine_ids, "transport"),
        tool_change=0 if "changes" in without else time(2),
        setup_change=0 if "changes" in without else time(3),
        job_change=table(job_ids, "job_change"),
        name=f"random-{seed}",
    )


FEATURES = ["choices", "transport", "changes", "job_change", "downtime", "fractions", "zeros"]


def shops(without=(), **sizes):
    """A Hypothesis strategy of random shops, each with some of the rules."""
    return st.builds(
        lambda seed, dropped: random_shop(seed, without=(*without, *dropped), **sizes),
        st.integers(0, 10**6),
        st.sets(st.sampled_from(FEATURES)),
    )


REAL_FEATURES = ["setups", "calendars", "unlimited", "workers", "assembly", "deadlines", "power"]
REAL_FEATURES += ["overtime", "workers' shifts", "overdue"]


def real_shop(seed, without=(), **sizes):
    """`random_shop` with a plant's rules. `without` also drops any of REAL_FEATURES.

    Deadlines, like tool limits, may be impossible to meet.
    """
    shop, rng = random_shop(seed, without=without, **sizes), random.Random(f"real {seed}")
    has = {name: name not in without for name in (*REAL_FEATURES, "downtime", "fractions")}
    families, names = ["a", "b", "c"], ["W1", "W2", "W3"]

    def time(most):
        return rng.randint(1, most) + has["fractions"] * rng.choice([0, 0, 0.1, 0.25])

    def calendar(name):
        period, begin = rng.choice([12, 20, 24]), time(40)
        edges = sorted(rng.sample(range(period + 1), 4))
        edges[0], edges[-1] = rng.choice([0, min(edges[0], 2)]), rng.choice([period, edges[-1]])
        edges[1] += has["fractions"] * rng.choice([0, 0.1])
        closed = [(begin, begin + time(15)), (begin + 20, begin + 30)][: rng.randint(0, 2)]
        return Calendar(name, period, [edges[:2], edges[2:]], closed)

    def machine(old):
        unlimited = has["unlimited"] and old is shop.machines[-1] and len(shop.machines) > 1
        table = {a: {b: time(4) for b in families if rng.random() < 0.7} for a in families[:2]}
        return replace(
            old,
            calendar=rng.choice([None, "C1", "C2"]) if has["calendars"] else None,
            power=has["power"] * rng.randint(0, 4),
            idle_power=has["power"] * rng.randint(0, 3),
            changeover=table if has["setups"] and not unlimited and rng.random() < 0.7 else {},
            unlimited=unlimited,
        )

    def option(old):
        is_set_up = has["setups"] and old.machine not in unlimited and rng.random() < 0.5
        return replace(
            old,
            worker=rng.choice([None, *names]) if has["workers"] else None,
            setup=time(4) if is_set_up else 0,
            power=rng.choice([None, rng.randint(0, 5)]) if has["power"] else None,
        )

    def job(old, earlier):
        operations = [
            replace(
                op,
                options=list(map(option, op.options)),
                family=rng.choice([None, *families]) if has["setups"] else None,
            )
            for op in old.operations
        ]
        parts = [one.id for one in earlier if has["assembly"] and rng.random() < 0.35]
        deadline = 20 + time(30) + 14 * (len(earlier) + 1) * len(operations)
        deadline = deadline if has["deadlines"] and rng.random() < 0.5 else None
        return replace(old, operations=operations, after=parts, deadline=deadline)

    machines = list(map(machine, shop.machines))
    unlimited = {one.id for one in machines if one.unlimited}
    ranked = rng.sample(shop.jobs, len(shop.jobs))
    away = [[(begin, begin + time(8))] * has["downtime"] for begin in (time(30), time(50))]
    jobs = [job(old, ranked[: ranked.index(old)]) for old in shop.jobs]
    calendars = [calendar("C1"), calendar("C2")] if has["calendars"] else []
    workers = [Worker("W1", time(5), away[0]), Worker("W2", 0, away[1])] * has["workers"]
    if has["overtime"] and calendars:
        begin = time(30)
        calendars[0] = replace(calendars[0], extra=[(begin, begin + time(12)), (50, 50 + time(5))])
    if has["workers' shifts"] and calendars and workers and rng.random() < 0.4:
        # Closed so briefly that it shares some hours with any other.
        calendars.append(Calendar("C3", 8, [(0, 3), (4, 8)], [(9, 9 + time(4))], [(2, 4)]))
        shifts = [(0, 12)] if rng.random() < 0.5 else [(1, 7), (7.5 if has["fractions"] else 8, 12)]
        calendars.append(Calendar("C4", 12, shifts, [(20, 20 + time(6))]))
        workers = [
            replace(one, calendar=own) for one, own in zip(workers, ("C3", "C4"), strict=True)
        ]
    if has["overdue"] and jobs[-1].due is not None and rng.random() < 0.5:
        jobs[-1] = replace(jobs[-1], due=-time(9))
    return replace(shop, machines=machines, jobs=jobs, calendars=calendars, workers=workers)


def real_shops(without=(), **sizes):
    """A Hypothesis strategy of random shops, each with some of all fourteen rules."""
    return st.builds(
        lambda seed, dropped: real_shop(seed, without=(*without, *dropped), **sizes),
        st.integers(0, 10**6),
        st.sets(st.sampled_from(FEATURES + REAL_FEATURES), max_size=6),
    )


def any_shops(without=(), **sizes):
    """Shops with or without a plant's rules, since disjunctive ones have kernels of their own."""
    return shops(without, **sizes) | real_shops(without, **sizes)


def measurable(shop, names):
    """Those of the objectives that the shop has data for; if none, the makespan."""
    kept = [name for name in names if not (data := OBJECTIVES[name].data) or data.is_in(shop)]
    return kept or ["makespan"]


def with_power(shop):
    """The shop, with a first machine that draws some."""
    first, *others = shop.machines
    return replace(shop, machines=[replace(first, power=first.power or 2), *others])


def all_values(shop, objectives):
    """The objective values of every feasible schedule of a tiny shop, by brute force."""
    for rows in brute_force.schedules(shop):
        schedule = Schedule(shop, rows)
        yield [OBJECTIVES[name](schedule) for name in objectives]


def flow_shop(times):
    """A row of times for each job, and a column for each machine."""
    shop = ShopBuilder(machines=[f"M{m}" for m in range(len(times[0]))])
    for j, row in enumerate(times):
        shop.job(f"J{j}").plans([{f"M{m}": float(time)} for m, time in enumerate(row)])
    return shop.build()


def flow_ends(times):
    """The jobs' ends, if they go through such a shop in the order of the rows."""
    free, ends = [0] * (len(times[0]) + 1), []
    for row in times:
        for m, time in enumerate(row, 1):
            free[m] = max(free[m], free[m - 1]) + time
        ends.append(free[-1])
    return ends
