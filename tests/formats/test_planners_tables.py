"""Routing tables as planners keep them. Each shop is written out by hand."""

import pytest

from pymoo_ipps import datasets
from pymoo_ipps.formats import write_instance
from pymoo_ipps.shop import Clock
from tests.formats.workbooks import book, saved


def routes(shop):
    """By job, each step's machines with time and set-up, if the steps follow in turn."""
    for job in shop.jobs:
        ids = [operation.id for operation in job.operations]
        assert [op.after for op in job.operations] == [(), *((name,) for name in ids[:-1])]
    return {
        job.id: " > ".join(
            "|".join(f"{o.machine} {o.time}" + f"+{o.setup}" * bool(o.setup) for o in op.options)
            for op in job.operations
        )
        for job in shop.jobs
    }


def table(*rows):
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "Order,Qty,Op No,Work Centre,Setup (h),Run time (min/pc)",
        "wo_number,order_qty,op_seq,wc_code,setup_hrs,run_minutes_per_unit",
        "OrderID,LotSize,StepNumber,MachineName,SetupHours,MinutesPerPiece",
        "Auftragsnr.,Menge,Vorgangsnummer,Arbeitsplatz,Rüstzeit (Std),Stückzeit [min]",
        "Orden,Cantidad,Secuencia,Máquina,Preparación (horas),Tiempo por pieza (min)",
        "N° OF,Qté,N° opération,Poste de charge,Réglage (h),Temps unitaire (mn)",
        "工单号,数量,工序号,设备编号,准备时间（小时）,单件工时（分钟）",
    ],
)
def test_lots_units_and_step_numbers_in_any_language(read, header):
    shop = read(table(header, "A,6,20,Y,0.5,3", "B,2,10,Y,1,4", "A,6,10,X,0.25,1.5"))
    assert routes(shop) == {"A": "X 9+15 > Y 18+30", "B": "Y 8+60"}
    assert (shop.clock, shop.warnings) == (Clock(unit="min"), ())


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["job,op,machine,time,uom", "A,1,X,2,H", "A,2,Y,5,min"], "X 120 > Y 5"),
        (["job,op,machine,time", "A,1,X,2 h", "A,2,Y,5min"], "X 120 > Y 5"),
        (["job,op,machine,qty,pcs/h", "A,1,X,30,20"], "X 1.5"),
        (["job,op,machine,qty,h per 100 pcs", "A,1,X,50,3"], "X 1.5"),
        (["job,op,machine,qty,base qty,time", "A,1,X,50,10,3"], "X 15"),
        (["job,op,machine,setup,time", ",,,h,min", "A,1,X,1,3"], "X 3+60"),
        (["M2,M1,op,job", "3,-,1,A"], "M2 3"),
        (["job,op,machine,qty,total time", "A,1,X,50,3"], "X 3"),
        (
            ["job,seq,op,machine,time", "A,3,cut,X,1", "A,1,cut,X,2", "A,2,dry,Y,3"],
            "X 2 > Y 3 > X 1",
        ),
        (["job,step,task,machine,time", "A,2,b,X,1", "A,1,a,Y,2"], "Y 2 > X 1"),
        (["job,op,machine,time", "A,1,X1/X2,4"], "X1 4|X2 4"),
        (["job,op,machine,alt machine,time", "A,1,Saw,Mill,4"], "Saw 4|Mill 4"),
        (["job,op,machine,no of machines,time", "A,1,X,2,4"], "X 1 4|X 2 4"),
        (["job,op,M1,M2,M3", "A,1,3,-,5", "A,2,,4,"], "M1 3|M3 5 > M2 4"),
        (["job,Machine 1,Time 1,Machine 2,Time 2", "A,Y,3,X,4"], "Y 3 > X 4"),
        (["job,machines,times", "A,Y|X,3|4"], "Y 3 > X 4"),
        (["job,op,machines", "A,1,Y:3; X:4"], "Y 3|X 4"),
    ],
)
def test_what_the_headings_settle_needs_no_question(read, rows, expected):
    shop = read(table(*rows))
    assert (routes(shop), shop.warnings) == ({"A": expected}, ())


def test_a_missing_column_gets_the_flag_to_type(read, refusal):
    text = table("Zlecenie;Krok;Maszyna;Czas", "A;a;X;2,5", "A;b;Y;3", "B;a;X;1")
    message = refusal(text)
    assert "'Zlecenie', 'Krok', 'Maszyna', 'Czas'" in message.splitlines()[0]
    assert "--column job=Zlecenie" in message and "--column time=Czas" in message
    column = {"job": "zlecenie", "operation": "#2", "machine": "Maszyna", "time": "Czas"}
    assert routes(read(text, column=column)) == {"A": "X 2.5 > Y 3", "B": "X 1"}
    assert "due=Termin: no table" in refusal(text, column=column | {"due": "Termin"})


def test_order_and_part_name_a_job_and_after_may_name_jobs(read):
    rows = ["7,pin,1,X,1,", ",,2,Y,2,", ",kit,1,Z,3,pin", "8,pin,1,X,4,", ",kit,1,Z,5,pin"]
    shop = read(table("order,part,op,machine,time,after", *rows))
    assert routes(shop) == {"7/pin": "X 1 > Y 2", "7/kit": "Z 3", "8/pin": "X 4", "8/kit": "Z 5"}
    assert [job.after for job in shop.jobs] == [(), ("7/pin",), (), ("8/pin",)]


def test_routings_by_item_with_orders_in_a_sheet_a_file_or_a_folder(read, tmp_path):
    routings = ["item,step,machine,setup (min),min/pc", "pin,1,X,5,2", "cap,1,X,5,3", "nut,1,X,0,1"]
    orders = ["order,item,qty,due (h)", "a,pin,10,1", "b,pin,4,", "b,cap,1,"]
    (folder := tmp_path / "week").mkdir()
    (folder / "routings.csv").write_text(table(*routings))
    (folder / "orders.csv").write_text(table(*orders).replace(",", ";"))
    cells = [[row.split(",") for row in rows] for rows in (routings, orders)]
    shop = read(saved(book(routing=cells[0], orders=cells[1], parts=[["part"], ["pin"]])))
    assert routes(shop) == {"a": "X 20+5", "b/pin": "X 8+5", "b/cap": "X 3+5"}
    assert [job.operations[0].family for job in shop.jobs] == ["pin/1", "pin/1", "cap/1"]
    assert shop.job("a").due == 60
    assert read(table(*routings), orders=folder / "orders.csv").jobs == shop.jobs
    assert datasets.read(folder).jobs == shop.jobs


def test_counts_groups_and_unlimited_machines(read):
    routing = [["job", "qty", "op", "machine", "min/pc"]]
    routing += [["A", 3, n, name, 2] for n, name in enumerate(["Saw", "turning", "Oven"])]
    machines = [["machine", "count", "area"], ["Saw", 2], ["L", 1, "turning"], ["K", 1, "turning"]]
    machines += [["Oven", "unlimited"]]
    transport = [["from", "to", "time"], ["Saw", "L", 4], ["L", "Saw", 5]]
    shop = read(saved(book(routing=routing, machines=machines, transport=transport)))
    assert routes(shop) == {"A": "Saw 1 6|Saw 2 6 > L 6|K 6 > Oven 2"}
    assert (shop.transport_time("Saw 2", "L"), shop.transport_time("L", "Saw 1")) == (4, 5)


@pytest.mark.parametrize(
    "times", [[["", "O1", "O2"], ["A", 3, 4]], [["", "M1", "M2"], ["A", 4, 3]]]
)
def test_one_sheet_of_machines_and_one_of_times(read, times):
    made = book(routing=[], machines=[["job", "O1", "O2"], ["A", "M2", "M1"]], times=times)
    assert routes(read(saved(made))) == {"A": "M2 3 > M1 4"}


def test_a_name_that_looks_like_a_list_is_written_so_that_it_stays_one(read, tmp_path):
    shop = read(table("job,op,one machine,time", 'A,1,"L1, L2",2'))
    write_instance(shop, tmp_path / "a.csv")
    assert routes(datasets.read(tmp_path / "a.csv")) == {"A": "L1, L2 2"}


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"routing": [["job", "op", "machine", "time"], [1, 1, "X", 0], [1, 1, "Y", 2]]}, "cannot"),
        ({"machines": [["id", "downtime"], ["M1"], ["M2"], ["M3", "3-4; 7-9"]]}, "calendar"),
    ],
)
def test_likely_slips_are_told_in_every_format(read, tmp_path, sheets, warning):
    write_instance(read(saved(book(**sheets)), answer=["zero=time"]), tmp_path / "a.json")
    assert warning in datasets.read(tmp_path / "a.json").warnings[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [("2 3\n54 83 15\n79 3 11\n", "flow shop"), ('{"durations": [[1, 2]]}', "'durations'")],
)
def test_an_unknown_benchmark_format_is_called_that_first(refusal, text, kind):
    first = refusal(text).splitlines()[0]
    assert first.startswith("the format is not recognised") and kind in first


def test_a_table_of_the_first_release_means_what_it_meant(read):
    """Its ids may look like step numbers, like other jobs, like lists and like dates."""
    header = "job,operation,after,machine,time,due"
    rows = ["b,20,,A/B,1,20270112", "b,a,20,A/B,2,20270112", 'a,2,,"Saw, big",3,', "a,1,,A/B,4,"]
    first, second = read(table(header, *rows), answer=["digits=number"]).jobs
    assert (first.after, first.due, first.operations[1].after) == ((), 20270112, ("20",))
    assert [(op.after, op.options[0].machine) for op in second.operations] == [
        ((), "Saw, big"),
        ((), "A/B"),
    ]
