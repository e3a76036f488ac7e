import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import check
from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.operators import RandomSampling
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Option, Schedule, ScheduledOperation, ShopBuilder
from tests.support import referee, shops


def small_shop(copies=2, magazine=3):
    shop = ShopBuilder(transport={"M1": {"M2": 3}}, tool_change=2, setup_change=5, job_change=1)
    shop.machine("M1", downtime=[(40, 55)], magazine=magazine).machine("M2", available=4)
    shop.tool("T1", copies=copies, slots=2).tool("T2")
    job = shop.job("A", release=1, due=30, weight=2)
    job.operation("face", [Option("M1", 12, "T1", "+z", 3)])
    job.operation("drill", [Option("M1", 4, "T2", "+z")], after="face")
    job.operation("ream", [Option("M2", 3, "T1")], after="drill")
    job.operation("bore", {"M2": 11}, after="face").choice(["drill", "ream"], ["bore"])
    shop.job("B").operation("cut", {"M2": 2})
    return shop.build()


ROWS = {
    "face": ScheduledOperation("A", "face", "M1", 8, 20, "T1", "+z"),
    "drill": ScheduledOperation("A", "drill", "M1", 22, 26, "T2", "+z"),
    "ream": ScheduledOperation("A", "ream", "M2", 37, 40, "T1"),
    "cut": ScheduledOperation("B", "cut", "M2", 11, 13),
}


def moved(name, start):
    row = ROWS[name]
    return {name: row._replace(start=start, end=start + row.end - row.start)}


def test_every_objective_of_a_worked_case():
    schedule = Schedule(small_shop(), ROWS.values())
    assert check(schedule) == []
    assert {name: value(schedule) for name, value in OBJECTIVES.items()} == pytest.approx(
        {
            "makespan": 40,
            "total_tardiness": 20,
            "transition_time": 7 + 2 + (3 + 8) + 7,
            "balance": 5.5 * 2**0.5,
            "load_deviation": 11,
            "makespan_plus_deviation": 51,
            "production_time": 48,
            "total_workload": 21,
            "max_workload": 16,
            "max_tardiness": 10,
            "tardy_jobs": 1,
            "total_flow_time": 39 + 13,
            "energy": 0,
            "total_earliness": 0,
            "total_cost": 3,
        }
    )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"ream": None}, "'ream' is missing"),
        ({"ream": None, "drill": None}, "no branch of choice 1"),
        ({"bore": ScheduledOperation("A", "bore", "M2", 60, 71)}, "2 branches"),
        ({"again": ROWS["cut"]}, "twice"),
        ({"cut": ROWS["cut"]._replace(end=14)}, "no option"),
        (moved("face", 100), "must come after 'face'"),
        (moved("face", 7.5), "before its job is released"),
        (moved("cut", 10), "before machine 'M2' is available"),
        (moved("drill", 21), "before machine 'M1' is free"),
        (moved("ream", 36), "before the part is there at 29"),
        (moved("drill", 56) | moved("ream", 99), "overlaps the downtime"),
    ],
)
def test_each_broken_rule_is_named(edit, cause):
    rows = [row for row in (ROWS | edit).values() if row]
    assert cause in "\n".join(check(Schedule(small_shop(), rows)))


def test_tool_limits_and_wrong_values_are_named():
    assert "needs 2 copies" in check(Schedule(small_shop(copies=1), ROWS.values()))[0]
    assert "needs 3 slots" in check(Schedule(small_shop(magazine=2), ROWS.values()))[0]
    assert check(Schedule(small_shop(), ROWS.values(), {"makespan": 39})) == [
        "makespan is 40, not 39"
    ]


@pytest.mark.skipif(referee() is None, reason="the referee is not beside the benchmark folder")
@settings(max_examples=200)
@given(shops(), st.integers(0, 10**6))
def test_the_check_agrees_with_the_referee_on_damaged_schedules(shop, seed):
    problem, rng = IPPSProblem(shop), random.Random(seed)
    x = RandomSampling()._do(problem, 1, random_state=np.random.default_rng(seed))
    schedule = problem.schedule(x)
    rows = list(schedule.operations)
    row, shift = rows.pop(rng.randrange(len(rows))), rng.choice([-1, 0.5, 1, 30, None])
    if shift:
        rows.append(row._replace(start=row.start + shift, end=row.end + shift))
    damaged = replace(schedule, operations=rows, objectives={})
    try:
        passed = bool(referee().judge(instance_to_dict(shop), damaged.to_dict()["operations"]))
    except referee().Fault:
        passed = False
    assert passed == (check(damaged) == [])
