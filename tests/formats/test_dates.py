"""Dates and clock times: their spellings, and in the cells of tables."""

from datetime import date, datetime, time

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from pymoo_ipps.formats.dates import duration, instant
from pymoo_ipps.shop import Calendar, Clock, InputError
from tests.formats.workbooks import HEADER, book, saved

MONDAY = {"start": "2027-03-01 06:00", "unit": "h"}
CLOCK = Clock(**MONDAY)
DAYS = "2027-03-14|14.03.2027|14.3.27|14/03/2027|3/14/2027|14 Mar 2027|March 14th, 2027|20270314|"
DAYS += "14-Mar-27|Sun, 14 March 2027|14. März 2027|14 de marzo de 2027|14 mars 2027|2027年3月14日"


@pytest.mark.parametrize("day", DAYS.split("|"))
def test_a_day_has_a_beginning_an_end_and_times(day):
    assert (instant(day, CLOCK), instant(day, CLOCK, is_end=True)) == (306, 330)
    for hour in ("14:30", "2:30 pm", "14h30", "14:30:00", "14:30 Uhr"):
        assert instant(f"{day} {hour}", CLOCK, is_end=True) == 320.5


def test_lengths_of_time():
    texts = ["90 min", "1,5 Std", "1h30", "1 h 30 m", "1:30:00", "5400s", "1.5"]
    assert {duration(text, CLOCK) for text in texts} == {1.5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2027", "day and month"),
        ("2027-02-30", "no date"),
        ("2027-03-02T10:00Z", "time zone"),
    ],
)
def test_a_date_is_never_guessed(text, cause):
    with pytest.raises(InputError, match=cause):
        instant(text, CLOCK)


def test_other_cells_settle_day_and_month(read, refusal):
    table = "job,op,machine,time,release,due\na,1,M,1,02/03/2027,{}\n"
    job = read(table.format("14/03/2027"), **MONDAY).jobs[0]
    assert (job.release, job.due) == (18, 330)
    assert "day and month in doubt" in refusal(table.format("04/03/2027"), **MONDAY)
    assert "--start DATE and --unit" in refusal(table.format("14/03/2027"))


def test_eight_digits_are_a_date_only_with_a_start(read, refusal):
    table = "job,op,machine,time,due\na,1,M,1,20270302\n"
    assert read(table, **MONDAY).jobs[0].due == 42
    assert read(table, answer=["digits=number"]).jobs[0].due == 20270302
    assert "--start" in refusal(table)


@pytest.mark.parametrize("is_1904", [False, True])
def test_date_cells(read, is_1904):
    made = book(
        routing=[
            [*HEADER, "due"],
            ["a", 1, "M1", 2, date(2027, 3, 2)],
            ["b", 1, "M2", time(1, 30)],
        ],
        settings=[["start", datetime(2027, 3, 1, 6)], ["unit", "h"]],
        machines=[["machine", "downtime"], ["M1", "2027-03-01 08:00-09:30; 3.3.2027"], ["M2"]],
        maintenance=[
            ["machine", "from", "to"],
            ["M2", datetime(2027, 3, 1, 22), datetime(2027, 3, 2)],
        ],
    )
    made.epoch = MAC_EPOCH if is_1904 else made.epoch
    shop = read(saved(made))
    assert (shop.job("a").due, shop.job("b").operations[0].options[0].time) == (42, 1.5)
    assert [m.downtime for m in shop.machines] == [((2, 3.5), (42, 66)), ((16, 18),)]


def test_weekly_shifts_count_from_the_start(read):
    sheets = {
        "machines": [["machine", "capacity"], ["M1"], ["M2", 1], ["M3", "unlimited"]],
        "shifts": [
            ["Days", "From", "To", "Break"],
            ["Mon-Tue", time(5), time(13), "09:00-09:30"],
            ["Sun", "10 pm", "4:00", "1:00-2:00"],
        ],
        "holidays": [["Date", "Name"], [date(2027, 3, 9), "works outing"]],
    }
    shop = read(saved(book(**sheets)), **MONDAY)
    shifts = [(0, 3), (3.5, 7), (23, 27), (27.5, 31), (160, 163), (164, 166), (167, 168)]
    assert shop.calendars == (Calendar("shifts", 168, shifts, [(186, 210)]),)
    assert [machine.calendar for machine in shop.machines] == ["shifts", "shifts", None]
    assert not shop.warnings


@pytest.mark.parametrize(
    ("row", "cause"),
    [(["Mox", "6:00", "9:00"], "no weekday"), (["Mon", "6:00", "25:00"], "no time of day")],
)
def test_a_bad_shift_is_named(refusal, row, cause):
    assert cause in refusal(saved(book(calendar=[["Day", "From", "To"], row])), **MONDAY)


def test_weekdays_may_run_across(read):
    rows = [["Machine", "Mon", "Tue"], ["M1", "06:00-14:00; 15:00-16:00", "closed"]]
    shop = read(saved(book(shifts=rows)), **MONDAY)
    assert shop.calendars == (Calendar("M1", 168, [(0, 8), (9, 10)]),)
    assert [machine.calendar for machine in shop.machines] == ["M1", None, None]
