"""Dates, times of day and units in replanning. The plan's 0 is Monday 11 January, 06:00."""

import csv
import shlex
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest

from pymoo_ipps import InputError, NoFeasibleScheduleError, Result, Schedule, ShopBuilder, solve
from pymoo_ipps.cli import main
from pymoo_ipps.cli.replan import _window
from pymoo_ipps.replan import Absence, Breakdown, DueDateChange, Maintenance, NewOrder, replan
from pymoo_ipps.shop import Clock, Option, ScheduledOperation

CLOCK = Clock("2027-01-11T06:00", "min")
QUICK = {"evaluations": 50, "seed": 1}


def running(clock=CLOCK):
    shop = ShopBuilder(clock=clock).machine("Saw").machine("Line:2")
    shop.machine("Lathe 1").machine("Lathe 2")
    job = shop.job("A").operation("cut", {"Saw": 2000})
    job.operation("fit", [Option("Line:2", 60, worker="W")], "cut")
    rows = [
        ScheduledOperation("A", "cut", "Saw", 0, 2000),
        ScheduledOperation("A", "fit", "Line:2", 2000, 2060, worker="W"),
    ]
    return Result(shop := shop.build(), [Schedule(shop, rows, {"makespan": 2060})])


@pytest.mark.parametrize(
    "at", ["2027-01-11 20:30", "11.1.2027 20:30", datetime(2027, 1, 11, 20, 30), "20:30", "14.5h"]
)
def test_the_time_of_replanning(at):
    assert replan(running(), at, **QUICK).replans[0]["time"] == 870


@pytest.mark.parametrize(
    ("event", "numbers"),
    [
        (Breakdown("Saw", "4h"), {"repair": 240}),
        (Breakdown("Saw", "90"), {"repair": 90}),
        (Breakdown("Lathe 1", "inf"), {"repair": None}),
        (Breakdown("Saw", "06:00"), {"repair": 1380}),
        (Breakdown("Saw", time(14)), {"repair": 420}),
        (Absence("W", timedelta(days=2)), {"duration": 2880}),
        (Absence("W", "2027-01-12"), {"duration": 2460}),
        (Maintenance("Line:2", "2027-01-12 06:00", "10:00"), {"begin": 1440, "end": 1680}),
        (Maintenance("Line:2", "08:00", "1h 30min"), {"begin": 120, "end": 210}),
        (Maintenance("Line:2", "2h", "3h"), {"begin": 120, "end": 180}),
        (Maintenance("Line:2", date(2027, 1, 12), "2027-01-12"), {"begin": 1080, "end": 2520}),
        (DueDateChange("A", "2027-01-12"), {"due": 2520}),
        (DueDateChange("A", datetime(2027, 1, 12)), {"due": 1080}),
    ],
)
def test_an_event_at_seven_means_what_its_numbers_mean(event, numbers):
    dated = replan(running(), "2027-01-11 07:00", event, **QUICK)
    plain = replan(running(), 60, replace(event, **numbers), **QUICK)
    assert (dated.instance, dated.replans) == (plain.instance, plain.replans)
    assert numbers.items() <= dated.replans[0]["events"][0].items()


@pytest.mark.parametrize(
    ("clock", "at", "events", "cause"),
    [
        (
            None,
            "2027-01-11 07:00",
            [],
            "no clock. Give a plain number, or a clock with --start DATE",
        ),
        (Clock(unit="h"), 1, Breakdown("Saw", "14:00"), "machine 'Saw': .* has no clock"),
        (None, 1, Breakdown("Saw", "4h"), "has a unit, but the shop's times have none"),
        (CLOCK, "10:30", [], "several days of the plan; .* '2027-01-11 10:30'"),
        (CLOCK, "2027-01-10", [], "before the plan's start, Mon 2027-01-11 06:00"),
        (CLOCK, "01/02/2027", [], "day and month in doubt"),
        (CLOCK, "soon", [], "time of replanning: 'soon' is no number"),
        (CLOCK, 1, Breakdown("Saw", "1:30"), "write 1h30min for so long, or 01:30 for until then"),
        (CLOCK, 99, Absence("W", "2027-01-11 07:00"), "replanning, Mon 2027-01-11 07:39"),
        (CLOCK, 1, Maintenance("Saw", "08:00", "2h"), "runs there until Tue 2027-01-12 15:20"),
        (CLOCK, 1, Maintenance("Saw", "2027-01-14", "2027-01-12"), "must end after it begins"),
    ],
)
def test_a_bad_time_is_told_in_dates(clock, at, events, cause):
    with pytest.raises(InputError, match=cause):
        replan(running(clock), at, events, **QUICK)


def test_a_new_order_comes_onto_the_clock_of_the_plan():
    order = ShopBuilder(clock=Clock("2027-01-12T00:00", "h")).machine("Saw")
    order.job("B", due=10).operation("cut", [Option("Saw", 1.5, setup=0.25)])
    job = replan(running(), 60, NewOrder(order.build()), **QUICK).instance.job("B")
    option = job.operations[0].options[0]
    assert (job.release, job.due, option.time, option.setup) == (60, 1680, 90, 15)
    with pytest.raises(InputError, match="need a plan with a clock"):
        replan(running(None), 60, NewOrder(order.build()), **QUICK)


def test_a_new_worker_keeps_their_hours_and_an_overdue_order_its_lateness():
    order = ShopBuilder(clock=Clock("2027-01-10T20:00", "h")).machine("Saw")
    order.calendar("night", 24, [(2, 12)], closed=[(0, 3), (26, 36)], extra=[(40, 41)])
    order.worker("Ines", calendar="night", downtime=[(1, 2)])
    order.job("B", due=-2).operation("cut", [Option("Saw", 1, worker="Ines")])
    shop = replan(running(), 60, NewOrder(order.build()), **QUICK).instance
    night = shop.calendars[-1]  # 22:00 to 8:00, and the plan begins on Monday at 6:00
    assert (night.period, night.open) == (1440, ((0, 120), (960, 1440)))
    assert (night.closed, night.extra) == (((960, 1560),), ((1800, 1860),))
    assert (shop.job("B").due, shop.workers[-1].downtime) == (-720, ())


@pytest.mark.parametrize(
    ("heading", "cells", "time", "due"),
    [
        ("time,due", "2,500", 2, 500),
        ("time (h),due", "2,2027-01-12", 120, 2520),
        ("time,due", "2,12.01.2027 08:00", 2, 1560),
        ("time,due", "2,20270112", 2, 2520),
    ],
)
def test_the_file_of_an_order_is_read_on_the_clock_of_the_plan(tmp_path, heading, cells, time, due):
    (tmp_path / "a.csv").write_text(f"job,operation,machine,{heading}\nB,cut,Saw,{cells}\n")
    job = replan(running(), 60, NewOrder(tmp_path / "a.csv"), **QUICK).instance.job("B")
    assert (job.operations[0].options[0].time, job.due) == (time, due)


def test_an_order_may_use_any_of_the_like_machines_and_adds_to_the_warnings(tmp_path):
    rows = "job,operation,machine,time,qty,status\nB,turn,Lathe,2,5,\nC,turn,Lathe,2,5,cancelled\n"
    (tmp_path / "a.csv").write_text(rows)
    plan = replace(running(), run={"warnings": ["a doubt"]})
    with pytest.raises(InputError, match="--per-piece"):
        replan(plan, 60, NewOrder(tmp_path / "a.csv"), **QUICK)
    after = replan(plan, 60, NewOrder(tmp_path / "a.csv", reading={"answer": "time=lot"}), **QUICK)
    options = after.instance.job("B").operations[0].options
    assert [(one.machine, one.time) for one in options] == [("Lathe 1", 2), ("Lathe 2", 2)]
    old, new = after.run["warnings"]
    assert old == "a doubt" and "cancelled" in new
    after = replan(plan, 60, NewOrder(tmp_path / "a.csv", reading={"per_piece": True}), **QUICK)
    assert after.instance.job("B").operations[0].options[0].time == 10


def test_a_missed_deadline_is_told_as_a_date():
    shop = running().instance
    shop = replace(shop, jobs=[replace(shop.jobs[0], deadline=1080)])
    with pytest.raises(NoFeasibleScheduleError, match="of Mon 2027-01-11 24:00 by 980 min"):
        solve(shop, ["makespan"], **QUICK)


@pytest.mark.parametrize(
    "parts",
    [
        ("Line:2", "40", "55.5"),
        ("Line:2", "06:00", "10:00"),
        ("Saw", "2027-01-13 06:00", "2027-01-13 10:00"),
        ("Saw", "2027-01-13T06:00:00", "4h"),
        ("Saw", "2027-01-13 06:00", "10:00"),
        ("Saw", "13.01.2027", "14.01.2027"),
    ],
)
@pytest.mark.parametrize("form", ["{}:{}:{}", "{}:{}..{}"])
def test_the_colons_of_maintenance_are_told_from_those_of_names_and_times(parts, form):
    assert _window(form.format(*parts), running().instance) == parts


def test_the_command_takes_dates_and_answers_in_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    running(Clock(unit="min")).save("plan.json")
    events = "--start 2027-01-11T06:00 "
    events += "--breakdown Saw --repair 2h --due A=2027-01-11 --evaluations 50"
    with pytest.raises(SystemExit) as ended:
        main(shlex.split(f"replan plan.json --at '2027-01-11 07:00' {events} --out next"))
    text = " ".join(capsys.readouterr().out.split())
    assert ended.value.code == 0 and "repair 120 min, until Mon 2027-01-11 09:00" in text
    assert "A Tue 2027-01-12 19:20 Mon 2027-01-11 24:00 1160" in text
    assert "A cut later Saw Saw Mon 2027-01-11 06:00 Mon 2027-01-11 09:00" in text
    with (tmp_path / "next/changes.csv").open() as file:
        first = next(csv.DictReader(file))
    assert (first["new_start"], first["new_start_date"]) == ("180", "2027-01-11 09:00:00")
    assert all((tmp_path / "next" / name).is_file() for name in ("handout.xlsx", "loads.png"))
