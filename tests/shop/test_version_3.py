"""Workers' shifts, overtime, quantities and overdue orders."""

import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, Schedule, ShopBuilder, check, read, solve
from pymoo_ipps.formats import write_instance
from pymoo_ipps.formats.instance_json import instance_from_dict, instance_to_dict
from pymoo_ipps.replan import NewOrder, replan
from pymoo_ipps.shop import Calendar, Option, ScheduledOperation
from pymoo_ipps.shop.open_time import ShiftTime
from tests.formats.test_json import schema
from tests.support import assert_right


def workshop(worker=((8, 12),), extra=(), time=6, **job):
    """The lathe is open from 6 to 18."""
    shop = ShopBuilder().calendar("days", 24, [(6, 18)]).calendar("own", 24, worker, extra=extra)
    shop.machine("lathe", calendar="days", power=10, idle_power=1).worker("Ada", calendar="own")
    shop.job("shaft", **job).operation("turn", [Option("lathe", time, worker="Ada")])
    return shop.build()


@st.composite
def calendars(draw):
    def spans(most):
        edges = sorted(draw(st.sets(st.integers(0, most), max_size=6)))
        return list(zip(edges[::2], edges[1::2], strict=False))

    period = draw(st.sampled_from([4, 6, 7, 12]))
    return Calendar("", period, spans(period), spans(60), spans(60))


def is_open(calendar, hour):
    def within(spans, time):
        return any(begin <= time < end for begin, end in spans)

    on_shift = within(calendar.open, hour % calendar.period) and not within(calendar.closed, hour)
    return on_shift or within(calendar.extra, hour)


@settings(max_examples=150)
@given(st.lists(calendars(), min_size=1, max_size=2))
def test_open_time_is_that_of_counting_hour_by_hour(own):
    time = ShiftTime(*own)
    hours = [hour for hour in range(150) if all(is_open(calendar, hour) for calendar in own)]
    assert [time.worked(t) for t in range(150)] == [sum(h < t for h in hours) for t in range(150)]
    assert [time.resumes(k) for k in range(len(hours))] == hours
    assert [time.reached(k + 1) - 1 for k in range(len(hours))] == hours
    assert [hour for span in time.open_spans(0, 150) for hour in range(*map(int, span))] == hours


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "cpsat"])
@pytest.mark.parametrize(
    ("shop", "start", "end", "energy"),
    [
        (workshop(), 8, 34, 60 + 6 + 2),  # the lathe idles from 12 to 18, and from 6 to 8
        (workshop(extra=[(12, 20)]), 8, 14, 60),
        (workshop([(20, 23)], [(15, 17), (40, 50)], time=3), 15, 41, 30 + 1 + 10),
    ],
)
def test_work_goes_on_only_while_machine_and_worker_are_open(algorithm, shop, start, end, energy):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    budget = {} if algorithm == "cpsat" else {"generations": 6}
    shop = pickle.loads(pickle.dumps(shop))
    schedule = solve(shop, ["makespan", "energy"], algorithm, seed=1, **budget).solutions[0]
    assert schedule.operations[0][3:5] == (start, end)
    assert schedule.objectives == {"makespan": end, "energy": energy}
    assert_right(schedule)


def test_work_while_the_worker_is_off_fails_the_check():
    row = ScheduledOperation("shaft", "turn", "lathe", 6, 34, worker="Ada")
    (fault,) = check(Schedule(workshop(), [row]))
    assert "starts at 6" in fault and "worker 'Ada' is off" in fault


@pytest.mark.parametrize("algorithm", ["memetic", "cpsat"])
def test_an_option_whose_hours_never_meet_is_passed_over(algorithm):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    with pytest.raises(InputError, match="'turn': the calendars 'days' and 'own' are never open"):
        workshop([(20, 23)])
    shop = ShopBuilder().calendar("days", 24, [(6, 18)]).calendar("nights", 24, [(20, 24)])
    shop.machine("lathe", calendar="days").worker("Owl", calendar="nights")
    ways = [Option("lathe", 1, worker="Owl"), Option("lathe", 5, worker="Lark")]
    shop.job("shaft").operation("turn", ways)
    result = solve(shop.build(), ["makespan"], algorithm, seconds=0.5)
    assert result.F.tolist() == [[11]]
    assert_right(result.solutions[0])


def test_calendars_that_hardly_ever_repeat_together_are_refused():
    shop = workshop()
    with pytest.raises(InputError, match="repeat together only after more than 20,000 shifts"):
        replace(shop, calendars=[shop.calendars[0], Calendar("own", 24.00001, [(8, 12)])])


@pytest.mark.parametrize("algorithm", ["memetic", "cpsat"])
def test_an_overdue_order_counts_from_its_due_date(algorithm):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    shop = ShopBuilder(machines=["M"])
    shop.job("new", due=0).operation("cut", {"M": 1})
    shop.job("old", due=-10.5, weight=2).operation("cut", {"M": 3})
    result = solve(shop.build(), ["max_tardiness", "total_tardiness"], algorithm, seconds=0.3)
    assert result.F.tolist() == [[13.5, 31], [14.5, 30]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda shop: shop.job("J", quantity=5), "quantity"),
        (lambda shop: shop.job("J", due=-1), "a negative due"),
        (lambda shop: shop.calendar("C", 9, [(0, 5)], extra=[(6, 7)]).job("J"), "extra"),
        (
            lambda shop: shop.calendar("C", 9, [(0, 5)]).worker("W", calendar="C").job("J"),
            "calendar",
        ),
    ],
)
def test_each_field_needs_version_3(change, words):
    change(builder := ShopBuilder(machines=["M"])).operation("O", {"M": 1})
    data = instance_to_dict(builder.build())
    assert data["version"] == 3 and instance_to_dict(instance_from_dict(data)) == data
    assert schema("instance").is_valid(data)
    for version in (1, 2):
        assert not schema("instance").is_valid(data | {"version": version})
        with pytest.raises(InputError, match=f"{words} came with version 3"):
            instance_from_dict(data | {"version": version})


def test_a_workbook_keeps_shifts_overtime_and_an_overdue_order(tmp_path):
    shop = workshop(extra=[(12, 20)], due=-4)
    write_instance(shop, tmp_path / "shop.xlsx")
    assert replace(read(tmp_path / "shop.xlsx"), name="", source="") == shop


def test_a_new_worker_brings_their_shifts_to_a_replanning():
    shop = ShopBuilder().machine("lathe")
    shop.job("first").operation("turn", {"lathe": 2})
    plan = solve(shop.build(), ["makespan"], generations=1)
    again = replan(plan, 1, [NewOrder(workshop())], objectives=["makespan"], generations=2)
    assert again.solutions[0].job_ends["shaft"] == 34
    assert_right(again.solutions[0])
