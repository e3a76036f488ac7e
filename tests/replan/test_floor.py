"""Replanning from what really happened."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from pymoo_ipps import InputError, NoFeasibleScheduleError, Result, Schedule, ShopBuilder, solve
from pymoo_ipps.cli import main
from pymoo_ipps.replan import (
    Absence,
    Breakdown,
    FloorReport,
    Freeze,
    Overtime,
    Pin,
    changes,
    replan,
)
from pymoo_ipps.shop import Calendar, Instance, Job, Machine, Operation, Option, ScheduledOperation
from pymoo_ipps.shop.explanation import Explanation
from tests.support import assert_right, real_shops

QUICK = {"algorithm": "random", "evaluations": 100, "seed": 1}
HEADER = "job,operation,machine,start,end,pieces\n"


def result_of(shop, *rows):
    schedule = Schedule(shop, [ScheduledOperation(*row) for row in rows])
    return Result(shop, [replace(schedule, objectives={"makespan": schedule.makespan})])


def lot(quantity=40, setup=0):
    options = [Option("H", 400, worker=name, setup=setup) for name in ("Ada", "Bo")]
    shop = Instance([Machine("H")], [Job("P", [Operation("10", options)], quantity=quantity)])
    return result_of(shop, ("P", "10", "H", setup, 400 + setup, None, None, "Ada"))


def line():
    """A on the saw and the mill, and then B."""
    shop = ShopBuilder(machines=["Saw", "Mill", "Spare"])
    for name in "AB":
        job = shop.job(name).operation("cut", {"Saw": 10, "Spare": 30})
        job.operation("mill", {"Mill": 20}, "cut")
    shop = shop.build()
    shop = replace(shop, jobs=[replace(job, quantity=10) for job in shop.jobs])
    rows = ("A", "cut", "Saw", 0, 10), ("A", "mill", "Mill", 10, 30)
    return result_of(shop, *rows, ("B", "cut", "Saw", 10, 20), ("B", "mill", "Mill", 30, 50))


def best(result):
    assert_right(result.solutions[0])
    return result.solutions[0]


def reported(tmp_path, rows, header=HEADER):
    (path := tmp_path / "floor.csv").write_text(header + rows.replace(" / ", "\n") + "\n")
    return FloorReport(path)


@pytest.mark.parametrize(
    ("plan", "redo", "end"),
    [(lot(), False, 405), (lot(), True, 705), (lot(None), False, 705), (lot(setup=5), False, 405)],
)
def test_a_lot_keeps_its_whole_pieces(plan, redo, end):
    assert best(replan(plan, 305, Absence("Ada"), redo=redo, **QUICK)).makespan == end


def test_pieces_add_up_over_replannings(tmp_path):
    replan(lot(), 300, Absence("Ada", 50), **QUICK).save(tmp_path / "first.json")
    second = replan(tmp_path / "first.json", 355, Absence("Bo"), **QUICK)
    assert [row.operation for row in best(second).operations] == [
        "10 (30 of 40)",
        "10 (5 of 40)",
        "10",
    ]
    assert best(second).makespan == 405


def test_a_progress_file_may_grow(tmp_path):
    first = replan(line(), 20, reported(tmp_path, "A,cut,Spare,0,12,4"), **QUICK)
    report = reported(tmp_path, "A,cut,Spare,0,12,4 / A,cut,Saw,21,27,6")
    route = best(replan(first, 30, report, **QUICK)).routes["A"]
    assert [row[1:5] for row in route[:2]] == [
        ("cut (4 of 10)", "Spare", 0, 12),
        ("cut", "Saw", 21, 27),
    ]


@pytest.mark.parametrize("other", ["drill (deep)", "drill (1 of 2)"])
def test_an_operation_with_a_like_name_is_no_attempt(tmp_path, other):
    shop = ShopBuilder(machines=["M"])
    shop.job("A").operation(other, {"M": 10}).operation("drill", [Option("M", 5), Option("M", 8)])
    plan = result_of(shop.build(), ("A", other, "M", 0, 10), ("A", "drill", "M", 10, 15))
    after = best(replan(plan, 9, reported(tmp_path, "A,drill,M,0,7,"), **QUICK))
    assert [row[1:5] for row in after.operations] == [("drill", "M", 0, 7), (other, "M", 9, 19)]
    assert changes(plan.solutions[0], after)[0][1:3] == ("drill", "tooling")


@pytest.mark.parametrize(
    ("rows", "events", "end"),
    [
        ("A,cut,Saw,0,14, / a,MILL,mill,15,,", [], 55),
        ("A,cut,Saw,0,14, / A,mill,Mill,15,,1", [], 58),
        ("A,cut,Saw,0,14, / A,mill,Mill,15,,1", [Breakdown("Mill", 5)], 63),
        ("A,cut,Spare,0,12,4 / A,cut,Saw,12,18,6", [], 60),
        ("A,cut,Saw,0,, / B,mill,,,,", [], 61),
        ("", [], 70),
    ],
)
def test_the_plan_goes_on_from_the_floor(tmp_path, rows, events, end):
    assert best(replan(line(), 20, [reported(tmp_path, rows), *events], **QUICK)).makespan == end


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("C,cut,Saw,0,5,", "row 2: unknown job 'C'"),
        ("A,cut,Mill,0,5,", "row 2: machine 'Mill' cannot do it"),
        ("A,cut,Saw,5,2,", "row 2: it ends before it starts"),
        ("A,cut,Saw,5,25,", "row 2: it ends after the time of replanning"),
        ("A,cut,Saw,,5,", "row 2, column D .*: the start is needed"),
        ("A,cut,Saw,0,5,11", "row 2: it has made 11 pieces of only 10"),
        ("A,cut,Saw,0,5, / A,cut,Saw,6,9,", "row 3: row 2 has this operation too"),
        ("A,cut,Saw,0,9, / B,cut,Saw,8,,", "row 3: machine 'Saw' is still busy then, by row 2"),
        ("A,mill,Mill,0,9,", "row 2: operation 'cut' comes before it"),
        ("A,cut,Saw,0,5,4 / A,mill,Mill,6,,", "row 3: operation 'cut' comes before it"),
    ],
)
def test_a_contradiction_is_refused_by_row(tmp_path, rows, words):
    with pytest.raises(InputError, match=f"floor.csv: {words}"):
        replan(line(), 20, reported(tmp_path, rows), **QUICK)


def plan_of(shop):
    try:
        return solve(shop, ["makespan"], **QUICK)
    except NoFeasibleScheduleError:
        reject()


@given(real_shops(without=["limits", "deadlines"]), st.integers(0, 99))
def test_the_shop_is_amended_to_whatever_happened(tmp_path_factory, shop, seed):
    """The floor keeps the plan's order, at its own pace and with no regard for its hours."""
    shop = replace(shop, jobs=[replace(job, quantity=4) for job in shop.jobs])
    plan, rng, lines, now = plan_of(shop), random.Random(seed), [], 0
    rows = plan.solutions[0].operations
    for row in rows[: rng.randint(1, len(rows))]:
        start = now + rng.choice([0, 1, 9])
        now = start + 40 + rng.randint(0, 9)
        lines.append([row.job, row.operation, row.machine, start, now, ""])
    lines[-1][4:] = rng.choice([(now, ""), (now, 1), ("", 3)])
    text = " / ".join(",".join(map(str, one)) for one in lines)
    events = [reported(tmp_path_factory.mktemp("floor"), text)]
    events += [Breakdown(lines[-1][2], 3)] * rng.randint(0, 1)
    try:
        found = best(replan(plan, now, events, redo=seed % 3 == 0, **QUICK))
    except InputError as error:
        assert "would run into the downtime" in str(error) or "could be over" in str(error)
        reject()
    ends = {row[:2]: row.end for row in found.operations}
    assert all(ends[job, operation] == end for job, operation, _, _, end, _ in lines[:-1])


@given(real_shops(without=["limits", "deadlines"]), st.floats(0, 1), st.integers(0, 99))
def test_lots_freezes_and_overtime_keep_the_rules(shop, share, seed):
    shop = replace(shop, jobs=[replace(job, quantity=6) for job in shop.jobs])
    plan, rng = plan_of(shop), random.Random(seed)
    at, machine = round(share * plan.solutions[0].makespan, 2), rng.choice(shop.machines)
    events = [Breakdown(rng.choice(shop.machines).id, 4), Freeze(rng.choice([0, 9, 99]))]
    events += [Overtime(machine.id, at + 1, at + 9)] * bool(machine.calendar)
    try:
        best(replan(plan, at, events, **QUICK))
    except InputError as error:
        assert "would then run into downtime" in str(error)


@given(real_shops(without=["limits", "deadlines"]), st.floats(0, 1))
def test_a_pinned_job_and_the_frozen_hours_stay(shop, share):
    plan, job = plan_of(shop), shop.jobs[0].id
    at = round(share * plan.solutions[0].makespan, 2)
    after = best(replan(plan, at, [Pin(job), Freeze(5)], cold=True, **QUICK | {"seed": 2}))
    kept = {row for row in plan.solutions[0].operations if row.job == job or row.start < at + 5}
    assert kept <= set(after.operations)


def test_a_breakdown_thaws_only_what_it_hits_and_refuses_a_pin():
    after = best(replan(line(), 10, [Breakdown("Saw", 100), Freeze(100)], **QUICK))
    assert after.routes["A"] == line().solutions[0].routes["A"]
    assert after.makespan == 60
    with pytest.raises(InputError, match="job 'B', operation 'cut' cannot stay"):
        replan(line(), 10, [Breakdown("Saw", 100), Pin("B")], **QUICK)


def overnight():
    machines = [Machine(name, calendar="days") for name in "MN"]
    jobs = [Job(name, [Operation("1", [Option(name, 10)])], due=12) for name in "MN"]
    shop = Instance(machines, jobs, calendars=[Calendar("days", 24, [(0, 8)])])
    return result_of(shop, ("M", "1", "M", 0, 26), ("N", "1", "N", 0, 26))


def test_overtime_opens_one_machine():
    assert best(replan(overnight(), 5, Overtime("M", 8, 12), **QUICK)).job_ends == {
        "M": 10,
        "N": 26,
    }
    with pytest.raises(InputError, match="always open"):
        replan(line(), 5, Overtime("Saw", 8, 12), **QUICK)


def test_a_jobs_time_by_hand():
    shares = Explanation(line().solutions[0]).shares("B")
    assert shares == {"work": 30, "waiting for machine Saw": 10, "waiting for machine Mill": 10}
    assert Explanation(overnight().solutions[0]).shares("M") == {"closed hours": 16, "work": 10}


@given(real_shops(without=["limits", "deadlines"]))
def test_the_shares_add_up_to_the_flow_time(shop):
    schedule = plan_of(shop).solutions[0]
    for job in shop.jobs:
        total = sum(Explanation(schedule).shares(job.id).values())
        assert total == pytest.approx(schedule.job_ends[job.id] - job.release, abs=1e-4)


def test_the_commands(tmp_path, capsys):
    line().save(plan := tmp_path / "plan.json")
    floor = reported(tmp_path, "A;cut;0;14", "Order;Op No;Actual start;Actual end\n")
    flags = ["--at", 20, "--progress", floor.file, "--evaluations", 50, "--out", tmp_path / "new"]
    for words in (["replan", plan, *flags], ["explain", tmp_path / "new", "B"]):
        with pytest.raises(SystemExit) as ended:
            main([*map(str, words)])
        assert not ended.value.code
    said = capsys.readouterr().out
    assert "B ends at 60." in said and "  A, mill, on Mill: 20 to 40" in said
