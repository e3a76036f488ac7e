import json
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, NoFeasibleScheduleError, Result, Schedule, ShopBuilder, solve
from pymoo_ipps.algorithms.registry import ALGORITHMS, maker_of
from pymoo_ipps.formats.result_file import result_from_dict
from pymoo_ipps.replan import (
    Absence,
    Breakdown,
    Cancellation,
    Change,
    DueDateChange,
    Maintenance,
    NewOrder,
    changes,
    replan,
)
from pymoo_ipps.replan.lots import Lots
from pymoo_ipps.replan.replanning import _for_the_rest
from pymoo_ipps.replan.situation import situation
from pymoo_ipps.shop import Option, ScheduledOperation
from pymoo_ipps.shop.network import choice_tree
from pymoo_ipps.shop.rules.workers import all_workers
from tests.support import any_shops, assert_right, random_shop, with_power

QUICK = {"evaluations": 600, "seed": 1}


def random_events(rng, plan, time, number):
    shop = plan.instance
    machine, job = rng.choice(shop.machines).id, rng.choice(shop.jobs).id
    begin = max(time, plan.makespan * rng.random()) + 20
    absent = [Absence(w.id, rng.choice([0, 6, None])) for w in all_workers(shop)]
    return rng.sample(
        [
            *rng.sample(absent, min(2, len(absent))),
            Breakdown(machine, rng.choice([0, 3, 7.5, 20, None])),
            NewOrder(
                random_shop(rng.randrange(999), jobs=1, without=["limits"]), f"order{number}-"
            ),
            Maintenance(rng.choice(shop.machines).id, begin, begin + 4),
            rng.choice([Cancellation(job), DueDateChange(job, time + 5)]),
        ],
        rng.randint(1, 3),
    )


def assert_respects_the_past(before, after, time, events):
    broken = {event.machine for event in events if isinstance(event, Breakdown)}
    cancelled = {event.job for event in events if isinstance(event, Cancellation)}
    broken |= {event.worker for event in events if isinstance(event, Absence)}
    begun = [s.row for s in before.steps if s.change_begin < time - 1e-9 or s.row.end <= time]
    kept = {row for row in begun if row.end <= time or not {row.machine, row.worker} & broken}
    assert kept <= set(after.operations)
    kept |= {step.row for step in before.steps if step.setup_begin < time}
    kept |= {row for row in after.operations if "(cut short" in row.operation and row.end <= time}
    for step in after.steps:
        assert step.row in kept or step.setup_begin >= time - 1e-6
        assert step.row in kept or step.row.job not in cancelled
    performed = {row[:2] for row in after.operations}
    assert all(row[:2] in performed for row in begun if row.job not in cancelled)
    assert after.makespan < 1e6


@settings(max_examples=30)
@given(any_shops(), st.integers(0, 10**6), st.sampled_from(["memetic", "mopso", "nsga2"]))
def test_chains_of_events_keep_the_past_and_every_rule(shop, seed, algorithm):
    rng, time, shop = random.Random(seed), 0, with_power(shop)
    objectives = rng.choice(
        [
            ["makespan"],
            ["energy"],
            ["total_tardiness", "start_shift"],
            ["makespan", "machine_changes"],
        ]
    )
    try:
        result = solve(shop, ["makespan"], **QUICK)
        for number in range(3):
            index = rng.randrange(len(result.solutions))
            plan = result.solutions[index]
            time = max(
                time,
                rng.choice(
                    [rng.choice(plan.operations).end, round(rng.uniform(0, plan.makespan), 1)]
                ),
            )
            events = random_events(rng, plan, time, number)
            result = replan(
                result,
                time,
                events,
                solution=index,
                objectives=objectives,
                algorithm=algorithm,
                **QUICK,
            )
            result = Result(*result_from_dict(json.loads(json.dumps(result.to_dict())), "memory"))
            for solution in result.solutions:
                assert_right(solution)
                assert_respects_the_past(plan, solution, time, events)
                assert_disruption_is_true(plan, solution, events)
    except NoFeasibleScheduleError as error:
        assert re.search("tool limits|misses its deadline", str(error))
    except InputError as error:
        assert re.search("left with no machine|leaves nothing|cancel it too|runs there", str(error))


def assert_disruption_is_true(before, after, events):
    cancelled = {event.job for event in events if isinstance(event, Cancellation)}
    listed = [change for change in changes(before, after) if change.job not in cancelled]
    true = {
        "start_shift": sum(
            abs(c.new_start - c.old_start) for c in listed if c.kind not in ("new", "dropped")
        ),
        "machine_changes": sum(change.kind in ("machine", "dropped") for change in listed),
    }
    for name in true.keys() & after.objectives.keys():
        assert after.objectives[name] == pytest.approx(true[name], abs=1e-6)


def running_shop():
    """A: cut on M1 from 0 to 4, carried for 2, then finish on M2 from 6 to 9. B waits for M1."""
    shop = ShopBuilder(machines=["M1", "M2", "M3"], transport=2)
    job = shop.job("A", due=9).operation("cut", {"M1": 4, "M3": 5}).operation("cast", {"M3": 1})
    job.operation("finish", {"M2": 3}, after=["cut", "cast"]).choice(["cut"], ["cast"])
    shop.job("B", release=4).operation("turn", {"M1": 2})
    made = shop.build()
    rows = [("A", "cut", "M1", 0, 4), ("B", "turn", "M1", 4, 6), ("A", "finish", "M2", 6, 9)]
    return Result(
        made, [Schedule(made, [ScheduledOperation(*row) for row in rows], {"makespan": 9})]
    )


def test_an_interrupted_operation_is_done_again_in_full_from_where_the_part_is():
    before = running_shop()
    after = replan(before, 3, Breakdown("M1", 7), **QUICK)
    # Casting would be quicker, but the cutting branch was entered. The part reaches M3 at 5.
    assert after.solutions[0].routes["A"] == [
        ScheduledOperation("A", "cut", "M3", 5, 10),
        ScheduledOperation("A", "finish", "M2", 12, 15),
    ]
    assert after.instance.machines[0].downtime == ((3, 10),)
    assert after.replans[0]["events"] == [{"kind": "breakdown", "machine": "M1", "repair": 7}]
    assert changes(before.solutions[0], after.solutions[0])[0] == Change(
        "A", "cut", "machine", "M1", "M3", 0, 5
    )
    again = replan(after, 4, **QUICK)
    assert again.solutions[0].routes["A"] == after.solutions[0].routes["A"]


def test_lateness_is_traded_against_upheaval():
    objectives = ["total_tardiness", "machine_changes"]
    assert replan(
        running_shop(), 3, Breakdown("M1", 7), objectives=objectives, **QUICK
    ).F.tolist() == [[6, 1], [10, 0]]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_replans_no_worse_than_pushing(algorithm):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    single = getattr(maker_of(algorithm), "single_objective", False)
    objectives = ["makespan"] if single else ["makespan", "total_tardiness"]
    before, events = running_shop(), [Breakdown("M1", 1)]
    after = replan(before, 3, events, objectives=objectives, algorithm=algorithm, **QUICK)
    assert after.F[0, 0] == 13  # cut from 4 to 8, carried until 10, finished at 13
    assert_right(after.solutions[0])
    assert_respects_the_past(before.solutions[0], after.solutions[0], 3, events)


@pytest.mark.parametrize("cold", [False, True])
def test_a_hopeless_search_still_returns_the_pushed_plan(cold):
    before = solve("sahraian2011", ["makespan"], generations=5, seed=1)
    after = replan(before, 5, Breakdown("M3", 1), algorithm="random", cold=cold, evaluations=1)
    longest = max(row.end - row.start for row in before.solutions[0].operations)
    assert after.F[0, 0] <= before.F[0, 0] + 1 + longest


def test_without_events_the_old_plan_has_no_disruption():
    before = solve("sahraian2011", generations=3, seed=1)
    after = replan(before, 10, objectives=["start_shift", "machine_changes"], **QUICK)
    assert changes(before.solutions[before.choose()], after.solutions[0]) == []


def test_used_tools_stay_mounted():
    shop = ShopBuilder(machines=["M1", "M2"]).tool("T", copies=1)
    shop.job("A").plans([[Option("M1", 2, "T"), Option("M2", 3, "T")]] * 2)
    before = solve(shop.build(), ["makespan"], **QUICK)
    for time in (1, 2):
        after = replan(before, time, Breakdown("M1", 50), **QUICK)
        assert {row.machine for row in after.solutions[0].operations} == {"M1"}


def test_a_branch_that_was_passed_over_stays_skipped():
    shop = ShopBuilder(machines=["M1", "M2"])
    job = shop.job("A").operation("extra", {"M2": 5}).operation("main", {"M1": 5}, after="extra")
    job.operation("last", {"M1": 1}, after="main").choice(["extra"], [])
    after = replan(solve(shop.build(), ["makespan"], **QUICK), 2, objectives=["balance"], **QUICK)
    assert [row.operation for row in after.solutions[0].operations] == ["main", "last"]
    assert choice_tree(after.instance.jobs[0]).owner["extra"] == (0, 0)


def test_new_orders_are_released_no_earlier_than_now_and_a_finished_plan_stays():
    before = running_shop()
    order = replace(before.instance, jobs=before.instance.jobs[1:])
    after = replan(before, 20, NewOrder(order, "new-"), **QUICK)
    assert after.instance.job("new-B").release == 20 and after.F[0, 0] == 22
    assert np.array_equal(replan(before, 20).F, before.F)


@pytest.mark.parametrize(
    ("time", "make_events", "cause"),
    [
        (3, lambda: Breakdown("M9", 1), "unknown machine 'M9'"),
        (-1, lambda: [], "time of replanning is negative"),
        (3, lambda: Breakdown("M1", -1), "repair time of machine 'M1' is negative"),
        (3, lambda: NewOrder(running_shop().instance), "job id 'A' exists already"),
        (3, lambda: NewOrder("sahraian2011"), "unknown machine 'M9'"),
        (3, lambda: Breakdown("M2"), "job 'A', operation 'finish' is left with no machine"),
        (3, lambda: Maintenance("M1", 3, 5), "operation 'cut' runs there until 4"),
        (3, lambda: Maintenance("M2", 1, 5), "before the time of replanning"),
        (3, lambda: Cancellation("C"), "unknown job 'C'"),
        (3, lambda: DueDateChange("A", -2), "due date of job 'A' is negative"),
        (3, lambda: ["M1"], "not an event"),
    ],
)
def test_a_bad_event_is_named(time, make_events, cause):
    with pytest.raises(InputError, match=cause):
        replan(running_shop(), time, make_events(), **QUICK)


def test_time_does_not_run_backwards():
    with pytest.raises(InputError, match="before the last one"):
        replan(replan(running_shop(), 3, **QUICK), 2)


def _night_shop():
    """One shift of 8 in 24. The long job pauses from 8 to 24."""
    shop = ShopBuilder().calendar("day", 24, [(0, 8)]).machine("M", calendar="day").machine("N")
    shop.job("long").operation("O", [Option("M", 10, worker="Ann"), Option("N", 40, worker="Bo")])
    return solve(shop.build(), ["makespan"], **QUICK)


def test_a_paused_operation_counts_as_running():
    plan = _night_shop()
    assert [(row.start, row.end) for row in plan.solutions[0].operations] == [(0, 26)]
    assert replan(plan, 12, **QUICK).solutions[0].operations == plan.solutions[0].operations


@pytest.mark.parametrize(("duration", "row"), [(13, ("Ann", 25, 51)), (None, ("Bo", 12, 52))])
def test_what_a_worker_was_doing_on_falling_ill_is_done_again(duration, row):
    result = replan(_night_shop(), 12, Absence("Ann", duration), **QUICK)
    assert [(one.worker, one.start, one.end) for one in result.solutions[0].operations] == [row]
    assert result.replans[0]["interrupted"][0]["end"] == 12


def test_an_unknown_worker_is_named():
    with pytest.raises(InputError, match="unknown worker 'Anne'; did you mean 'Ann'"):
        replan(_night_shop(), 12, Absence("Anne"))


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "mopso", "milp"])
def test_a_problem_with_nothing_left_to_plan_is_refused(algorithm):
    plan = solve("sundaram1988", ["makespan"], "nsga2", generations=1, seed=1).solutions[0]
    rest = _for_the_rest(
        None, *situation(plan, plan.makespan, [], [], Lots([])), ["makespan"], None
    )
    with pytest.raises(InputError, match="an operation left to plan"):
        solve(rest, algorithm=algorithm, generations=3)
