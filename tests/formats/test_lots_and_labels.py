"""Fixed times, waits, scrap, turned matrices, machines' own shifts, and what is only shown."""

import io

import openpyxl
import pytest

from pymoo_ipps import Result, check
from pymoo_ipps.formats import registry
from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.report.handout import handout_bytes
from pymoo_ipps.shop import InputError, Schedule, ScheduledOperation
from tests.formats.test_planners_tables import routes, table
from tests.formats.workbooks import book, saved

LOTS = "job,qty,op,machine,"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["min per piece,h per lot", "X,2,0.5", "Y,,3", "Z,4,"], "X 50 > Y 180 > Z 40"),
        (["Fixed time,Variable time", "X,2,5"], "X 52"),
        (["Time per piece,Time per lot", "X,2,20", "Y,3,30"], "X 20 > Y 30"),
        (["setup,Time per piece,Total time", "X,5,2,25"], "X 20+5"),
        (["Machine min/pc,Labor min/pc", "X,2,", "Y,-,3"], "X 20 > Y 30"),
        (["min/pc", "X,2", "Y,2 h per lot"], "X 20 > Y 120"),
        (["min/pc,Wait (h),Move (min)", "X,1,2,5", "Y,1,0,5"], "X 10 > waiting 125 > Y 10"),
        (["min/pc,Transport (min)", "X,1,0", "Y,1,5"], "X 10 > waiting 5 > Y 10"),
        (["min/pc,Queue (h),Scrap %", "X,1,0,0"], "X 10"),
    ],
)
def test_several_times_in_a_row(read, rows, expected):
    shop = read(table(LOTS + rows[0], *(f"A,10,{n},{row}" for n, row in enumerate(rows[1:]))))
    assert (routes(shop), shop.warnings) == ({"A": expected}, ())


def test_queue_and_scrap_count_when_asked_for(read):
    text = table(LOTS + "min/pc,Queue (h),Scrap %", "A,10,1,X,1,2,50", "A,10,2,Y,1,,20")
    shop = read(text, column=["queue=Queue (h)", "scrap=Scrap %"])
    assert (routes(shop), shop.warnings) == ({"A": "waiting 120 > X 25 > Y 13"}, ())


def test_a_wait_belongs_to_the_plan_of_its_step(read):
    shop = read(table("job,plan,op,machine,time,wait", "A,p,a,X,1,5", "A,q,b,X,2,", "A,,c,X,1,"))
    (job,) = shop.jobs
    assert job.choices == ((("a", "a wait"), ("b",)),)
    assert job.operations[-1].after == ("a wait", "b")


def test_hours_on_an_unlimited_machine_are_for_the_lot(read):
    routing = [["job", "qty", "op", "machine", "min/pc"], ["A", 9, 1, "Oven", "2 h"]]
    shop = read(saved(book(routing=routing, machines=[["machine", "capacity"], ["Oven", "∞"]])))
    assert (routes(shop), shop.warnings) == ({"A": "Oven 120"}, ())


@pytest.mark.parametrize(
    ("rows", "column", "expected"),
    [
        ([",J1,J2", "X,3,4", "Y,2,-"], [], ["X 3 > Y 2", "X 4"]),
        ([",J1,J2", "X,3,4", "Y,2,-"], ["machine_choice=#1"], ["X 3|Y 2", "X 4"]),
        (["Machine,Job 1,Job 2,Total", "X,3,4,7", "Total,3,4,7"], [], ["X 3", "X 4"]),
        (["Machine/Job,1,2", "1,3,4", "2,2,6"], [], ["1 3 > 2 2", "1 4 > 2 6"]),
        ([",a,b", "M1,3,4", "M2,2,6"], [], ["M1 3 > M2 2", "M1 4 > M2 6"]),
        (["Machine,a,b", "X,3,4"], ["job=a,b"], ["X 3", "X 4"]),
        (["op,machine,J1,J2", "a,X,3,4", ",Y,5,", "b,X,1,2"], [], ["X 3|Y 5 > X 1", "X 4 > X 2"]),
        (["Machine,J1 (min/pc),J2 (min/pc)", "X,3,4", "Qty,2,5"], [], ["X 6", "X 20"]),
        (["Job,Op 1,Op 2", 'A,"(X, 3)",Y:4; X:5'], [], ["X 3 > Y 4|X 5"]),
        (["Job,Step 1,Time 1,Step 2,Time 2", "A,X,3,Y,4"], [], ["X 3 > Y 4"]),
        (["工件,工序,机器与时间", "A,1,X：3；Y：5"], [], ["X 3|Y 5"]),
        (
            ["Job,Cutting time,Painting time,Drying time", "A,1,2,3"],
            [],
            ["Cutting 1 > Painting 2 > Drying 3"],
        ),
    ],
)
def test_layouts_across(read, rows, column, expected):
    assert list(routes(read(table(*rows), column=column)).values()) == expected


def test_paired_sheets_with_jobs_across(read):
    made = book(
        machines=[[None, "J1", "J2"], ["O1", "X", "Y"], ["O2", "Y", "X"]],
        times=[[None, "J1", "J2"], ["O1", 1, 2], ["O2", 3, 4]],
    )
    del made["routing"]
    assert routes(read(saved(made))) == {"J1": "X 1 > Y 3", "J2": "Y 2 > X 4"}


@pytest.mark.parametrize(
    "machines",
    [
        [["id", "Shift start", "Shift end", "Working days"], ["X", 6, 14, "Mon-Tue"]],
        [["id", "available_from", "available_to", "days"], ["X", "06:00", "14:00", "Mon, Tue"]],
        [["id", "Working hours", "Days"], ["X", "6:00-14:00", "Mon-Tue"]],
        [["id", "Mon", "Tue", "Wed"], ["X", "6:00-14:00", "6:00-14:00", "-"]],
    ],
)
def test_shifts_on_the_sheet_of_machines(read, machines):
    routing = [["job", "op", "machine", "time"], ["A", 1, "X", 2]]
    shop = read(saved(book(routing=routing, machines=machines)), start="2027-03-01", unit="h")
    assert [(one.id, one.open) for one in shop.calendars] == [("X", ((6, 14), (30, 38)))]
    assert (shop.machines[0].calendar, shop.warnings) == ("X", ())


@pytest.mark.parametrize("name", ["L1, L2", "L1/L2", "L1 L2", "L1 or L2", "['L1']"])
@pytest.mark.parametrize("mark", ",\t")
def test_a_flag_reads_a_list_as_the_one_name_that_release_1_wrote(read, name, mark):
    rows = [
        ["job", "operation", "machine", "time"],
        ["A", "a", f'"{name}"', "6"],
        ["B", "a", "L1", "1"],
    ]
    text = "".join(mark.join(row) + "\r\n" for row in rows)
    assert read(text) == read(text.replace("\r", ""))
    assert name not in [one.id for one in read(text).machines]
    assert [one.id for one in read(text, column=["one_machine=machine"]).machines] == [name, "L1"]


@pytest.mark.parametrize(
    ("heading", "texts", "expected"),
    [
        ("Description", ["saw", "turn"], ["saw", "turn"]),
        ("operation_type", ["saw", "turn"], ["saw", "turn"]),
        ("Description", ["shaft", "shaft"], [None, None]),
        ("Part description", ["shaft", "axle"], [None, None]),
    ],
)
def test_descriptions_change_neither_ids_nor_the_shop(read, heading, texts, expected):
    rows = ["A,10,X,1", "A,20,Y,2"]
    plain = read(table("job,op,machine,time", *rows))
    shop = read(
        table(f"job,op,machine,time,{heading}", *map(",".join, zip(rows, texts, strict=True)))
    )
    assert [op.description for op in shop.jobs[0].operations] == expected
    assert (shop, instance_to_dict(shop)) == (plain, instance_to_dict(plain))


def test_labels_go_through_a_result_into_work_lists(read, tmp_path):
    shop = read(table("Order,Item,Qty,Op No,Description,Machine,min/pc", "A,shaft,4,10,saw,X,2"))
    schedule = Schedule(shop, [ScheduledOperation("A", "10", "X", 0, 8)], {"makespan": 8})
    Result(shop, (schedule,)).save(path := tmp_path / "result.json")
    sheets = openpyxl.load_workbook(io.BytesIO(handout_bytes(Result.load(path), 0)))
    assert list(sheets["X"].values)[1] == (0, 8, "A", "shaft", 4, "10 saw", 8)
    assert list(sheets["Orders"].values)[1][:3] == ("A", "shaft", 4)
    path.write_text(path.read_text().replace('"shaft"', "7"))
    with pytest.raises(InputError, match="item must be non-empty text"):
        Result.load(path)


def test_a_check_speaks_in_dates(read):
    text = table("job,op,machine,time,release", "A,1,X,2,5")
    shop = read(text, start="2027-03-01", unit="h")
    (fault,) = check(Schedule(shop, [ScheduledOperation("A", "1", "X", 1, 3)]))
    assert fault.endswith(
        "Mon 2027-03-01 01:00, before its job is released at Mon 2027-03-01 05:00"
    )


def test_info_says_that_a_holiday_is_the_whole_day(tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(saved(book(holidays=[["Date"], ["2027-03-02"]])))
    _, uses = registry.read_with_uses(path, None, TableMapping()._but("2027-03-01", "h"))
    assert ("holidays", "Date", "closed, a date alone is its whole day") in uses


def test_after_may_name_a_step_by_its_id_beside_its_name(read):
    rows = ["A,1,hem,X,2,", "A,2,label,Y,3,", "A,3,join,X,4,1;2"]
    (job,) = read(table("job,op_id,operation,machine,time,predecessors", *rows)).jobs
    assert [op.after for op in job.operations] == [(), (), ("hem", "label")]


def test_a_jobs_rows_are_steps_unless_it_is_named_as_the_operation(read):
    text = table("product_id,machine_id,time", "A,X,2", "A,Y,3")
    assert routes(read(text)) == {"A": "X 2 > Y 3"}
    assert routes(read(text, column=["job=product_id", "operation=product_id"])) == {"A": "X 2|Y 3"}


def test_a_remark_that_never_changes_is_not_offered_as_the_job(read):
    with pytest.raises(InputError, match=r"has no column 'job'.* Give --column job= if"):
        read(table("op,machine,time,origin", "a,X,2,estimate", "b,Y,3,estimate"))
