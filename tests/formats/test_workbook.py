import datetime
import io
import zipfile

import pytest

from pymoo_ipps.formats.registry import read_instance
from pymoo_ipps.shop import Machine, Tool
from tests.formats.workbooks import book, saved
from tests.support import ROOT

ROUTING = [["job", "operation", "machine", "time"], ["a", 1, "M1", 2.5], ["a", 2.0, "M2", "3"]]
CSV = "job,operation,machine,time\na,1,M1,2.5\na,2,M2,3\n"


def workbook(merge=(), **sheets):
    return saved(book(merge, **{"routing": ROUTING} | sheets))


def test_the_sample_workbook_is_the_sample_json(caplog):
    xlsx, json = (read_instance(ROOT / "problems" / f"workshop.{end}") for end in ("xlsx", "json"))
    assert xlsx == json
    assert not caplog.text


def test_a_workbook_gives_what_its_csv_gives(read):
    moved = [["Week 3"], [], *([None, *row] for row in ROUTING)]
    assert read(workbook(routing=[], cover=[["hello"]], Tabelle1=moved)) == read(CSV)


def test_a_merged_cell_counts_in_all_its_rows(read):
    rows = [["job", "plan", "op", "machine", "time"]]
    rows += [["a", plan, name, "M", 1] for plan, name in ["Ax", "Ay", "Bz"]]
    assert read(workbook(["A2:A4", "B2:B3"], routing=rows)).jobs[0].choices == (
        (("x", "y"), ("z",)),
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (datetime.date(2024, 3, 1), "calendar date"),
        (datetime.time(8, 30), "time of day"),
        ("=1+1", "formula with no saved value"),
        ("#DIV/0!", "shows the error #DIV/0!"),
        ("1,234", "ambiguous"),
        (True, "is not a number"),
    ],
)
def test_a_cell_that_is_no_number_is_never_read_as_empty(refusal, value, message):
    faults = refusal(workbook(routing=[[*ROUTING[0], "due"], ["a", 1, "M1", 2, value]]))
    assert faults.startswith("sheet 'routing', row 2, column E ('due'): ")
    assert message in faults


def test_what_only_spreadsheet_programs_write(read):
    """Computed formulas, text in runs with a reading aid, and cells without a reference."""
    runs = '<is><r><t>M</t></r><r><t>1</t></r><rPh sb="0" eb="1"><t>em</t></rPh></is>'
    cells = f'<c t="str"><f>"a"</f><v>a</v></c><c><v>1</v></c><c t="inlineStr">{runs}</c>'
    row = f"<row>{cells}<c><f>5/2</f><v>2.5</v></c></row></sheetData>"
    old = zipfile.ZipFile(io.BytesIO(workbook(routing=ROUTING[:1])))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"</row></sheetData>", f"</row>{row}".encode())
            )
    assert read(content.getvalue(), answer=["formulas=saved"]) == read(
        CSV.removesuffix("a,2,M2,3\n")
    )


@pytest.mark.parametrize(
    "rows",
    [
        [["from", "to", "time"], ["M1", "M2", 3], ["M2", "M1", 4]],
        [[None, "M1", "M2"], ["M1", None, 3], ["M2", 4, "-"]],
        [["Minutes"], [], ["from/to", "M2", "M1"], ["M2", None, 4], ["M1", 3]],
    ],
)
def test_transport_as_a_list_or_a_matrix(read, rows):
    assert read(workbook(Transport=rows)).transport == {"M1": {"M2": 3}, "M2": {"M1": 4}}


@pytest.mark.parametrize(
    "rows",
    [
        [["setting", "value"], ["tool_change", 2], ["transport", 1.5]],
        [["name", "value"], ["tool_change", 2], ["transport", 1.5]],
        [["Settings"], ["Tool change", 2, "a remark"], ["Transport time", "1,5"]],
        [["tool_change", "transport"], [2, 1.5]],
    ],
)
def test_settings_down_or_across(read, rows):
    shop = read(workbook(settings=rows))
    assert (shop.name, shop.tool_change, shop.transport) == ("shop", 2, 1.5)


def test_machines_tools_and_jobs(read):
    shop = read(
        workbook(
            machines=[
                ["id", "available", "downtime", "magazine"],
                ["M2", 5, "40-55; 60.5 to 70", 3],
                ["M1"],
                ["idle"],
            ],
            tools=[["Tools"], ["Tool", "Copies", "Slots"], ["T", 1, 2], ["U"]],
            jobs=[["job", "due date"], ["a", 9]],
        )
    )
    busy = Machine("M2", 5, [(40, 55), (60.5, 70)], 3)
    assert shop.machines == (busy, Machine("M1"), Machine("idle"))
    assert (shop.tools, shop.jobs[0].due) == ((Tool("T", 1, 2), Tool("U")), 9)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"machines": [["id"], ["M1"]]}, "row 3, column C ('machine'): unknown machine 'M2'"),
        ({"machines": [["id", "downtime"], ["M1", "noon"], ["M2"]]}, "'noon' is no downtime"),
        ({"tools": [["id", "copies"], ["T", 1.5]]}, "must be a whole number"),
        ({"transport": [[None, "M9"], ["M1", 1]]}, "row 1, column B ('M9'): unknown machine 'M9'"),
        ({"transport": [[None, "M2"], ["M1", 1], ["M1", 2]]}, "takes 2 here and 1 before"),
        ({"settings": [["tool_chnage", 1]]}, "did you mean 'tool_change'"),
        ({"settings": [["tool_chnage"], [1]]}, "sheet 'settings'"),
        ({"jobs": [["job", "due"], ["b", 1]]}, "unknown job 'b'"),
        ({"routing": [], "May": ROUTING, "June": ROUTING}, "both hold a routing table"),
        ({"routing": []}, "the workbook is empty"),
    ],
)
def test_faults_name_their_sheet(refusal, sheets, message):
    assert message in refusal(workbook(**sheets))


def test_faults_of_several_sheets_come_together(refusal):
    sheets = {"routing": [*ROUTING, ["a", 3, "M1", -1]], "tools": [["id", "slots"], ["T", "x"]]}
    assert len(refusal(workbook(**sheets)).splitlines()) == 2


def test_what_is_no_whole_workbook_is_named(refusal):
    assert "truncated" in refusal(workbook()[:-100])
    assert "old .xls" in refusal(b"\xd0\xcf\x11\xe0" + bytes(100))
