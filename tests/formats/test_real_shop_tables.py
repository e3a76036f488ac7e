"""Set-ups, calendars, workers, assembly, deadlines and power in tables."""

from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings

from pymoo_ipps.formats import write_instance
from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.formats.registry import read_instance
from pymoo_ipps.shop import Calendar, Clock, InputError, Option, Worker
from tests.formats.workbooks import HEADER, book, saved
from tests.support import random_shop, real_shop, real_shops

TABLE = """Part,Op,Setup family,Machine,Operator,Set-up (min),Time (min),Power (kW),Deadline,\
Deadline (hard),After job
shaft,turn,steel,Lathe,Ann,10,5,0,,,
,,,Lathe,Bob,12,6,,,,
housing,mill,,Mill,-,,6,,,,-
pump,fit,,Bench,,,2,1.5,40,50,shaft; housing
"""
DAYS = [["calendar", "period", "open"], ["days", 24, "6-14"]]
OVEN = [["machine", "unlimited"], ["M1", "yes"], ["M2"], ["M3"]]


def content(value):
    """A shop's JSON without the empty rows of its from-to tables."""
    if isinstance(value, dict):
        return {key: kept for key, item in value.items() if (kept := content(item)) != {}}
    return [*map(content, value)] if isinstance(value, list) else value


@settings(max_examples=25)
@given(real_shops())
def test_a_workbook_holds_every_field(tmp_path, shop):
    shop = replace(shop, clock=Clock("2027-01-11T06:00", "min"))
    write_instance(shop, tmp_path / "a.xlsx")
    copy = read_instance(tmp_path / "a.xlsx")
    assert content(instance_to_dict(copy)) == content(instance_to_dict(shop))


def test_a_shop_gets_only_the_sheets_and_columns_that_it_needs(tmp_path):
    write_instance(random_shop(1), tmp_path / "a.xlsx")
    sheets = {one.title: next(one.values) for one in openpyxl.load_workbook(tmp_path / "a.xlsx")}
    assert sheets["machines"] == ("machine", "available", "magazine", "down from", "down to")
    assert not {"workers", "calendars", "changeovers"} & sheets.keys()
    assert not {"family", "worker", "setup", "hard deadline", "after job"} & {*sheets["routing"]}


def test_one_table_holds_what_is_of_jobs_and_options(read, tmp_path, caplog):
    shaft, housing, pump = (shop := read(TABLE)).jobs
    assert shaft.operations[0].family == "steel"
    assert shaft.operations[0].options == (
        Option("Lathe", 5, worker="Ann", setup=10, power=0),
        Option("Lathe", 6, worker="Bob", setup=12),
    )
    assert (housing.after, housing.operations[0].options) == ((), (Option("Mill", 6),))
    assert (pump.after, pump.due, pump.deadline) == (("shaft", "housing"), 40, 50)
    write_instance(replace(shop, workers=[Worker("Ann")]), tmp_path / "shop.csv")
    assert read_instance(tmp_path / "shop.csv") == shop
    assert not caplog.text


def test_a_head_count_is_no_worker_and_a_number_no_time(read, refusal):
    text = "job,op,machine,time,Operators,Setup no\na,1,M,3,2,1\n"
    assert "('Operators'): it looks like a head count" in refusal(text)
    assert read(text, ignore=["Operators", "Setup no"]).jobs[0].operations[0].options == (
        Option("M", 3),
    )


def test_sheets_as_a_planner_types_them(read):
    sheets = {
        "routing": [[*HEADER, "family"], ["a", 1, "M1", 2, "Steel"], ["b", 1, "M2", 4, "brass"]],
        "Machines": [
            ["Machine", "Calendar", "Unlimited?", "Power (kW)", "Idle power"],
            *(["M1", "days", "no", 4, 1], ["M2", "days"], ["M3", None, True]),
        ],
        "Calendar": [
            ["Name", "Period", "Shift start", "Shift end", "Holidays"],
            *(["days", 24, 14, 22, "72-96; 24-48"], [None, None, 6, 13.5]),
        ],
        "Operators": [["Name", "Available from", "Downtime"], ["Ann", 2, "8-9"]],
        "Changeovers": [[None, "steel", "brass"], ["steel", None, 3], ["brass", 2]],
        "Orders": [["Order", "After", "Hard deadline"], ["b", "a", 99]],
        "Settings": [["Start", "2027-01-11 06:00"], ["Unit", "hours"]],
    }
    shop = read(saved(book(**sheets)))
    assert shop.calendars == (Calendar("days", 24, [(6, 13.5), (14, 22)], [(24, 48), (72, 96)]),)
    assert [(m.calendar, m.unlimited, m.power, m.idle_power) for m in shop.machines] == [
        ("days", False, 4, 1),
        ("days", False, 0, 0),
        (None, True, 0, 0),
    ]
    table = {"Steel": {"brass": 3}, "brass": {"Steel": 2}}
    assert [machine.changeover for machine in shop.machines] == [table, table, {}]
    assert shop.workers == (Worker("Ann", 2, [(8, 9)]),)
    assert (shop.job("b").after, shop.job("b").deadline) == (("a",), 99)
    assert shop.clock == Clock("2027-01-11 06:00", "h")


@pytest.mark.parametrize(
    ("cell", "workers"),
    [("Al; Bo", ["Al", "Bo"]), ("n/a", [None]), ("any", ["Ann", "Cy"]), ("ANN", ["Ann"])],
)
def test_a_cell_of_workers(read, cell, workers):
    sheets = {
        "routing": [[*HEADER, "worker"], ["a", 1, "M", 1, cell]],
        "workers": [["id"], ["Ann"], ["Cy"]],
    }
    assert [
        one.worker for one in read(saved(book(**sheets))).jobs[0].operations[0].options
    ] == workers


@pytest.mark.parametrize(
    ("sheets", "doubt"),
    [
        ({"calendars": DAYS}, "no machine or worker keeps one of its calendars"),
        ({"calendar": [["week", "who"], [1, "Ann"]]}, "the header has no column 'from'"),
        ({"changeovers": [[None, "x", "y"], ["x", 0, 3], ["y", 2]]}, "one of its families"),
    ],
)
def test_a_sheet_that_would_do_nothing_is_asked_about(read, refusal, sheets, doubt):
    assert doubt in refusal(saved(book(**sheets)))
    assert read(saved(book(**sheets)), ignore=[*sheets]) == read(saved(book()))


@pytest.mark.parametrize(
    ("sheets", "place", "cause"),
    [
        ({"jobs": [["job", "after"], ["a", "b"], ["b", "a"]]}, "column B", "in a cycle: '"),
        ({"jobs": [["job", "after"], ["a", "c"]]}, "row 2, column B", "unknown job 'c'"),
        ({"calendars": [DAYS[0], ["days", 24]]}, "row 2", "calendar 'days' is never open"),
        ({"calendars": [*DAYS, ["nights", None, "0-6"]]}, "row 3, column B", "shifts repeat"),
        ({"calendars": [*DAYS, [None, None, "22-30"]]}, "row 2", "beyond the period of 24"),
        (
            {"calendars": DAYS, "machines": [["id", "calendar"], ["M1", "dys"], ["M2"], ["M3"]]},
            "row 2, column B",
            "unknown calendar 'dys'; did you mean 'days'?",
        ),
        ({"machines": [*OVEN, ["M4", "maybe"]]}, "row 5, column B", "neither yes nor no"),
        (
            {"machines": OVEN, "routing": [[*HEADER, "setup"], ["a", 1, "M1", 2, 3]]},
            "row 2, column E",
            "machine 'M1' is unlimited",
        ),
        (
            {"machines": OVEN, "changeovers": [["machine", "from", "to", "time"], ["M1", 1, 2, 3]]},
            "row 2, column A",
            "machine 'M1' is unlimited",
        ),
        (
            {"routing": [[*HEADER, "family"], ["a", 1, "M", 2, "x"], ["a", 1, "N", 2, "y"]]},
            "row 3, column E",
            "two different values of family",
        ),
        ({"settings": [["start", "Monday"]]}, "row 1, column B", "start must be a date"),
        ({"settings": [["unit", "15 min"]]}, "row 1, column B", "unit must be one of"),
    ],
)
def test_a_fault_has_its_place(refusal, sheets, place, cause):
    (fault,) = refusal(saved(book(**sheets))).splitlines()
    assert fault.startswith(f"sheet {[*sheets][-1]!r}")
    assert place in fault
    assert cause in fault


@pytest.mark.parametrize("suffix", ["csv", "ipps", "fjs"])
def test_a_loss_is_refused_by_its_field(tmp_path, suffix):
    lost = set()
    for seed in range(6):
        with pytest.raises(InputError) as caught:
            shop = replace(real_shop(seed), clock=Clock("2027-01-11", "h"))
            write_instance(shop, tmp_path / f"a.{suffix}", renumber=True)
        lost |= {f.split(" lose ")[-1].split(" (")[0].split(";")[0] for f in caught.value.faults}
    assert lost >= {"clock", "calendars", "workers", "calendar", "unlimited", "changeover"}
    assert lost >= {"power", "idle_power"}
    of_rows = {"worker", "setup", "family", "deadline", "after job"}
    assert lost & of_rows == (set() if suffix == "csv" else of_rows)
