import pytest

from pymoo_ipps.shop import Option

CLEAN = """job,operation,machine,time,due
Gehäuse,1,M1,6.5,40
Gehäuse,1,M2,7,40
Gehäuse,2,M2,3,40
7,1,M1,1200,
"""
HEADER, BODY = CLEAN.split("\n", 1)


def after(job):
    return {operation.id: set(operation.after) for operation in job.operations}


def test_a_clean_table(read):
    shop = read(CLEAN)
    first, second = shop.jobs
    assert (first.id, first.due, second.id, second.due) == ("Gehäuse", 40, "7", None)
    assert first.operations[0].options == (Option("M1", 6.5), Option("M2", 7))
    assert after(first) == {"1": set(), "2": {"1"}}


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace("6.5", "6,5"),
    "thousands": CLEAN.replace(",", ";").replace("6.5", "6,5").replace("1200", "1.200,00"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "quotes": CLEAN.replace("Gehäuse", '"Gehäuse"').replace("6.5", '"6,5"'),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "synonyms": " Part No. ,OP,Work Centre,Processing Time (min),DUE_DATE\n" + BODY,
    "heading on two lines": 'Order,Op,Machine,"Duration\n[min]",Due\n' + BODY,
    "title": 'Job list; "week" 3, by machine\n\n,,,,\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "extra columns": "n,order,job name," + CLEAN.replace("\n", "\n1,2,x,").removesuffix("1,2,x,"),
    "name and description": "Part,Op,Machine,Time,Due,Part name\n" + BODY,
    "first row only": f"{HEADER}\nGehäuse,1,M1,6.5,40\n,,M2,7,\n,2,M2,3,\n7,1,M1,1200,-\n",
    "job as a heading": f"{HEADER}\nGehäuse,,,,40\n,1,M1,6.5\n,1,M2,7\n,2,M2,3\n7\n,1,M1,1200",
    "ids as floats": CLEAN.replace(",1,", ",1.0,").replace("\n7,", "\n7.0,"),
    "header again": CLEAN.replace("\n7,", f"\n{HEADER}\n7,"),
    "comment": CLEAN + "# checked, twice\n",
    "accent typed apart": CLEAN.replace("Gehäuse,2", "Geha\u0308use,2"),
    "wide digits": CLEAN.replace("1200", "１２００"),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(read, name):
    assert read(SAVED[name], unit="min") == read(CLEAN, unit="min")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Gehäuse", "Fräse"]),
        ("cp1252", ["pièce", "perçage Ø8"]),
        ("cp1252", ["piñón", "Fresa"]),
        ("cp1250", ["wałek", "Frezarka główna"]),
        ("cp1250", ["hřídel", "Frézka č. 2"]),
        ("cp1254", ["dişli", "Taşlama tezgahı"]),
        ("cp1251", ["Корпус", "Станок"]),
        ("cp1251", ["вал", "M1"]),
        ("cp1253", ["άξονας", "Τόρνος"]),
        ("cp1255", ["תושבת", "מחרטה"]),
        ("cp1256", ["عمود", "المخرطة"]),
        ("cp874", ["เพลา", "เครื่องกลึง"]),
        ("gbk", ["齿轮", "车床"]),
        ("cp950", ["齒輪", "車床"]),
        ("cp932", ["シャフト", "旋盤"]),
        ("cp949", ["기어", "선반"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_told(read, caplog, page, names):
    shop = read(f"job,op,machine,time\n{names[0]},1,{names[1]},2\n".encode(page))
    assert [shop.jobs[0].id, shop.machines[0].id] == names
    assert "if names look wrong" in caplog.text


def test_an_encoding_can_be_given(read, caplog):
    assert read("job,op,machine,time\nœ,1,M,2\n".encode("mac-roman"), "csv:mac-roman").job("œ")
    assert not caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6.5", '"1,234"', "row 2, column D ('time'): '1,234' is ambiguous"),
        ("M2,7", "#BEZUG!,7", "what a spreadsheet left of an id"),
        ("6.5", "50%", "'50%' is not a number"),
        ("1200,", "1,234,9", "row 5, column F: the row has more cells than the header"),
        ("3,40", "3,2024-03-01", "row 4, column E ('due'): '2024-03-01' is a calendar date"),
        ("3,40", "3,1.3.2024", "calendar date"),
        ("3,40", "3,1 Mar", "calendar date"),
        ("6.5", "1:30", "hours and minutes, or minutes and seconds"),
        ("3,40", "3,39", "row 4, column E ('due'): job 'Gehäuse' has two different values of due"),
        ("6.5", "-1", "row 2, column D ('time'): the value is negative"),
        ("6.5", "nan", "'nan' is not a number"),
        ("6.5", "1e999", "must be finite"),
        ("6.5", "", "row 2, column D ('time'): the cell is empty"),
        ("M1,6.5", ",6.5", "row 2, column C ('machine'): the cell is empty"),
        ("Gehäuse,1,M1", ",1,M1", "no row above names a job"),
        ("7,1", "1.23E+11,1", "what a spreadsheet left of an id"),
        ("time", "tme", "row 1: the header has no column 'time'"),
        ("due", "Time", "columns D ('time') and E ('Time'): both mean 'time'"),
        ("machine,time,due", "station,time,resource", "--column machine=station if"),
        ("M1,1200,\n", "M1,12", "row 5 ends after 4 of 5 cells (truncated?)"),
        ("M2,7", '"M2,7', "a quote is never closed"),
        ("7,40\nGehäuse,2,M2,3,40", '7,"40\nGehäuse,2,M2,3,4"', "takes in the rows below"),
        (BODY, "", "no rows below its header"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(refusal, old, new, message):
    assert message in refusal(CLEAN.replace(old, new))


def test_all_faults_are_listed_together(refusal):
    faults = refusal(CLEAN.replace("6.5", "x").replace("3,40", "3,39").replace("M1,1200", ",-1"))
    assert sorted(line[:15] for line in faults.splitlines()) == [
        "row 2, column D",
        "row 4, column E",
        "row 5, column C",
        "row 5, column D",
    ]


def times(delimiter, *cells):
    rows = [["job", "op", "machine", "time"], *(["a", n, "M", c] for n, c in enumerate(cells))]
    return "".join(delimiter.join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    ("doubtful", "other", "value"),
    [
        ("1,234", "6,5", 1.234),
        ("1.234", "6.5", 1.234),
        ("1.200", "0.500", 1.2),
        ("1.200", "6,5", 1200),
        ("1,200", "6.5", 1200),
        ("1.200 €", "6,50 €", 1200),
        ("1.200", "1.200.000", 1200),
        ("1,200", "2,400.5", 1200),
    ],
)
def test_other_numbers_settle_the_decimal_mark(read, delimiter, doubtful, other, value):
    assert read(times(delimiter, doubtful, other)).jobs[0].operations[0].options[0].time == value


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "cells", [["1.200", "900"], ["1,200", "9"], ["1.125", "1.200"], ["1.125", "6,5", "6.5"]]
)
def test_a_mark_that_nothing_settles_is_refused(read, refusal, delimiter, cells):
    faults = refusal(times(delimiter, *cells))
    assert faults.startswith(f"row 2, column D ('time'): '{cells[0]}' is ambiguous")
    shops = (
        read(times(delimiter, *cells), answer={"decimal": mark}) for mark in ("point", "comma")
    )
    found = {shop.jobs[0].operations[0].options[0].time for shop in shops}
    assert found == {int(cells[0][0] + cells[0][2:]), float(cells[0].replace(",", "."))}


def test_an_id_of_a_thousand_is_not_the_id_one(read):
    shop = read("job;op;machine;time\n1;1;M;2\n1.000;1;M;3\n")
    assert [job.id for job in shop.jobs] == ["1", "1.000"]


def test_a_fraction_that_the_first_release_wrote_stays_one(read, refusal):
    written = "job,operation,machine,time\r\nä,1,M,1.125\r\n"
    for text, answer in ((written, []), (written.replace(",", "\t"), ["decimal=point"])):
        shop = read(text.encode("utf-8-sig"), answer=answer)
        assert shop.jobs[0].operations[0].options[0].time == 1.125
    assert "ambiguous" in refusal(text)
    assert "ambiguous" in refusal(written.replace(",", ";"))


def test_a_cut_character_or_a_wrong_encoding_is_refused(refusal):
    assert "truncated" in refusal(CLEAN.encode("utf-16")[:-1])
    assert "line 2 is not utf-8" in refusal(CLEAN.encode("cp1252"), "csv:utf-8")


def test_plans_are_alternatives_between_the_shared_rows(read):
    rows = [",cut", "A,1", "A,2", "B,1", ",wash", "B,dry"]
    (job,) = read("job,plan,op,machine,time\n" + "".join(f"j,{row},M,1\n" for row in rows)).jobs
    assert job.choices == ((("A.1", "2"), ("B.1", "dry")),)
    assert after(job) == {
        "cut": set(),
        "A.1": {"cut"},
        "2": {"A.1"},
        "B.1": {"cut"},
        "wash": {"2", "B.1"},
        "dry": {"wash"},
    }


def test_after_looks_in_its_own_plan_first(read):
    rows = ["A,1,", "A,2,1", "B,1,", "B,2,1.0", ",3,2"]
    text = "job,plan,op,after,machine,time\n" + "".join(f"j,{row},M,1\n" for row in rows)
    found = after(read(text).jobs[0])
    assert (found["A.2"], found["B.2"], found["3"]) == ({"A.1"}, {"B.1"}, {"A.2", "B.2"})


@pytest.mark.parametrize("cell", ["a b;c", '"a b, c"', "c | a b", '"a b\nc"', "a b + c"])
def test_after_lists(read, cell):
    text = f"job,op,after,machine,time\nj,a b,-,M,1\nj,c,,M,1\nj,d,{cell},M,1\nj,d,,N,1\n"
    assert after(read(text).jobs[0]) == {"a b": set(), "c": set(), "d": {"a b", "c"}}


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [
        ("op,after", ["a,", "b,x"], "row 3, column C ('after'): unknown operation 'x'"),
        ("op,after", ["a,b", "b,a"], "cycle"),
        ("op,after", ["a,", "b,", "c,a", "c,b"], "comes after other operations in row 4"),
        ("op,after", ["0,", "1,", '2,"1,0"'], "one id or two"),
        ("plan,op", ["A,a", "B,b", "A/B,c"], "names several plans"),
        ("plan,op", ["A,a", ",a", "B,b"], "an empty cell means every plan"),
        ("operation,op id", ["drill,10", "drill,20"], "has another number in row 2"),
    ],
)
def test_faults_of_order_and_plans(refusal, columns, rows, message):
    assert message in refusal(
        f"job,{columns},machine,time\n" + "".join(f"j,{r},M,1\n" for r in rows)
    )


def test_a_misspelt_heading_is_asked_about(read, refusal):
    text = CLEAN.replace("due", "relase")
    assert "Give --column release=relase" in refusal(text)
    assert read(text, column={"release": "relase"}).jobs[0].release == 40


def test_letter_case_makes_no_second_machine(read):
    assert read(CLEAN.replace("M2,3", "m2,3")) == read(CLEAN)


def test_an_option_may_stand_apart_from_its_step(read):
    first = read(CLEAN + "Gehäuse,1,M3,1,\n").jobs[0].operations[0]
    assert [option.machine for option in first.options] == ["M1", "M2", "M3"]


def test_a_comment_that_could_be_an_order_is_asked_about(read, refusal):
    text = CLEAN + "# 8,1,M1,2,\n"
    assert "row 6: it begins with '# ' and a number" in refusal(text)
    assert read(text, answer=["comment=skip"]) == read(CLEAN + "# a remark\n") == read(CLEAN)
    assert read(text, answer=["comment=read"]).jobs[-1].id == "# 8"


def test_machines_are_in_the_order_of_their_numbers(read):
    shop = read("job,op,machine,time\nj,1,M10,1\nj,1,M2,1\n")
    assert [machine.id for machine in shop.machines] == ["M2", "M10"]
