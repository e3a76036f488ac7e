"""Cells of workbooks that show something other than what a naive reader finds in them."""

import re
from datetime import datetime, time

import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.formats.workbooks import BY_LIBRARY, HEADER, book, saved

MANUAL = '<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>'
BY_EXCEL = '<calcPr calcId="191029"/>'
BY_LIBREOFFICE = '<calcPr iterateCount="100" refMode="A1" iterate="false" iterateDelta="0.001"/>'


def first_time(shop):
    return shop.jobs[0].operations[0].options[0].time


FORMULA = [HEADER, ["a", 1, "M1", "=5-5"]]


@pytest.mark.parametrize("calculation", [BY_LIBRARY, MANUAL])
@pytest.mark.parametrize("result", [b"<v>0</v>", b"<v/>", b""])
@pytest.mark.parametrize(
    ("sheets", "place"),
    [
        ({"routing": FORMULA}, "row 2, column D"),
        ({"routing": [HEADER, ["a", 1, '="M"&1', 1]]}, "row 2, column C"),
        ({"routing": [[*HEADER, '="due"'], ["a", 1, "M", 1, 9]]}, "row 1, column E"),
        ({"routing": [[*HEADER, "after"], ["a", 0, "M", 1], ["a", 1, "M", 1, "=B2"]]}, "row 3"),
        ({"transport": [[None, "M2"], ["M1", "=2*2"]]}, "row 2, column B"),
        ({"settings": [["tool_change", "=2*2"]]}, "row 1, column B"),
        ({"jobs": [["job", "due"], ["a", "=2*2"]]}, "row 2, column B"),
    ],
)
def test_a_formula_that_was_never_computed_is_refused(refusal, calculation, result, sheets, place):
    faults = refusal(saved(book(**sheets), result, calculation))
    assert re.search(f"{place}.*formula with no saved value", faults)


def test_so_is_one_that_is_shared_or_gives_text(refusal):
    made = book(routing=[[*HEADER, "tool"], ["a", 1, "M", 1, "=A1"]])
    assert "column E" in refusal(saved(made, edit=(b'r="E2"', b'r="E2" t="str"')))
    shared = (b"<f>A1</f>", b'<f t="shared" si="0"/>')
    assert "column E" in refusal(saved(made, b"<v>0</v>", edit=shared))


@pytest.mark.parametrize("filler", [0, None])
def test_so_is_every_cell_of_an_array_formula(refusal, filler):
    formula = ArrayFormula("E2:F2", "={1,2}")
    made = book(routing=[[*HEADER, "remark", "due"], ["a", 1, "M", 1, formula, filler]])
    assert "column F ('due'): the cell is a formula" in refusal(saved(made, b"<v>0</v>"))


def test_a_formula_in_a_column_that_is_not_used_does_no_harm(read):
    made = book(routing=[[*HEADER, "total"], ["a", 1, "M", 7, "=D2"]])
    assert first_time(read(saved(made, b"<v>0</v>"))) == 7


@pytest.mark.parametrize(
    ("calculation", "chain", "value", "is_asked"),
    [
        (BY_EXCEL, True, 0, False),
        (BY_LIBREOFFICE, False, 0, False),
        ('<calcPr calcId="191029" calcMode="manual"/>', True, 0, False),
        (MANUAL, True, 0, True),
        (BY_LIBRARY, False, 30, True),
    ],
)
def test_a_computed_formula_is_read(read, refusal, calculation, chain, value, is_asked):
    rows = [[*HEADER, "release"], ["a", 1, "M1", 2, "=5-5"]]
    content = saved(book(routing=rows), b"<v>%d</v>" % value, calculation, chain)
    assert read(content, answer=["formulas=saved"] * is_asked).jobs[0].release == value
    assert not is_asked or "cell E2: the workbook was saved without" in refusal(content)


def test_zeros_that_libreoffice_may_have_passed_on_are_asked_about(refusal):
    made = book(routing=[*FORMULA, ["a", 2, "M1", "=3*3"]])
    assert "--answer formulas=saved" in refusal(saved(made, b"<v>0</v>", BY_LIBREOFFICE))


@pytest.mark.parametrize(
    ("rows", "merge"),
    [
        ([[None, "M2", "M3"], ["M1", 5], ["M2", 5, 5]], ["B2:C2"]),
        ([[None, "M2", "M3"], ["M1", 5], ["M2"]], ["B2:C3"]),
        ([[None, "to"], [None, "M2", "M3"], ["M1", 5, 5], ["M2", 5, 5]], ["B1:C1"]),
        ([[None, "M2", None, "M3"], ["M1", None, 5], ["M2", 5, 5, 5]], ["B1:C1", "C2:D2"]),
        ([[None, None, "M2", "M3"], ["M1", None, 5, 5], ["M2", None, 5, 5]], ["A2:B2", "A3:B3"]),
    ],
)
def test_a_merged_time_counts_for_every_pair_that_it_covers(read, rows, merge):
    shop = read(saved(book(merge, transport=rows)), answer=["way-back=none"])
    assert [shop.transport_time(f"M{a}", f"M{b}") for a, b in ("12", "13", "23")] == [5, 5, 5]


@pytest.mark.parametrize(
    ("rows", "merge"),
    [
        ([["Week 3"], [*HEADER, "due"], ["a", 1, "M", 2, 9]], ["A1:E1"]),
        ([[*HEADER, "due"], ["a"], [None, 1, "M", 2, 9]], ["A2:E2"]),
        ([[*HEADER, "due"], ["a", 1, "M", 2, None, 9]], ["E1:F1"]),
        ([[*HEADER, None, "due"], ["a", 1, "M", 2, 9]], ["E2:F2"]),
        ([[*HEADER, None, "due"], ["a", 1, "M", 2, None, 9]], ["D1:E1", "D2:E2"]),
        ([[*HEADER, "due", "tool", "tad"], ["a", 1, "M", 2, 9, "-"]], ["F2:G2"]),
        (
            [[*HEADER, "Dates"], [*[None] * 4, "release", "due"], ["a", 1, "M", 2, 0, 9]],
            ["A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"],
        ),
    ],
)
def test_merged_titles_headings_and_values_read_as_they_look(read, rows, merge):
    clean = read("job,operation,machine,time,due\na,1,M,2,9\n")
    assert read(saved(book(merge, routing=rows))) == clean


@pytest.mark.parametrize(
    ("rows", "merge"),
    [
        ([["tool_change", "transport"], [2]], ["A2:B2"]),
        ([["setting", "value"], ["tool_change", None, 2], ["transport", 2]], ["B1:C1"]),
        ([["tool_change", None, 2], ["transport"]], ["A1:B1", "A2:B2", "C1:C2"]),
    ],
)
def test_merged_settings(read, rows, merge):
    shop = read(saved(book(merge, settings=rows)))
    assert (shop.tool_change, shop.transport) == (2, 2)


@pytest.mark.parametrize(
    ("sheets", "merge", "message"),
    [
        ({"routing": [[*HEADER, "cost"], ["a", 1, "M", 2]]}, "D2:E2", "merged with column E"),
        ({"jobs": [["job", "release", "due"], ["a", 5], ["b"]]}, "B2:C3", "row 3, column B"),
        ({"routing": [HEADER, ["a", 1, "M", 2, 3]]}, "D1:E1", "two values lie under"),
        ({"transport": [["from", "M2"], ["M1", 1, 2]]}, "B1:C1", "two values lie under"),
    ],
)
def test_a_merge_that_can_mean_two_things_is_refused(refusal, sheets, merge, message):
    assert message in refusal(saved(book([merge], **sheets)))


def test_what_a_merge_covers_is_not_read(read):
    made = book(transport=[[None, "M2", "M3"], ["M1", 5, 99]])
    merge = b'</sheetData><mergeCells><mergeCell ref="B2:C2"/></mergeCells>'
    edit = (b"99</v></c></row></sheetData>", b"99</v></c></row>" + merge)
    assert read(saved(made, edit=edit), answer=["way-back=same"]).transport_time("M3", "M1") == 5


@pytest.mark.parametrize(
    ("hide", "left"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), 2),
        (lambda sheet: setattr(sheet.row_dimensions[3], "height", 0.1), 2),
        (lambda sheet: sheet.row_dimensions.group(3, 9, hidden=True), 1),
    ],
)
def test_hidden_rows_are_asked_about(read, refusal, hide, left):
    hide((made := book())["routing"])
    assert refusal(saved(made)).startswith("sheet 'routing', row 3")
    assert read(saved(made), answer=["hidden=read"]) == read(saved(book()))
    assert read(saved(made), answer=["hidden=skip"]).n_operations == left


def test_hidden_columns_and_a_hidden_routing_are_read(read):
    (made := book())["routing"].column_dimensions.group("C", "F", hidden=True)
    made["routing"].sheet_state = "veryHidden"
    assert read(saved(made)) == read(saved(book()))


def test_a_hidden_sheet_gives_way_to_one_that_is_seen(read, refusal):
    made = book(June=[HEADER, ["a", 1, "M1", 7]], settings=[["transport", 3]])
    made["routing"].sheet_state = made["settings"].sheet_state = "hidden"
    assert refusal(saved(made)).startswith("sheet 'settings': it is hidden")
    shop = read(saved(made), sheet={"settings": "settings"})
    assert (first_time(shop), shop.transport) == (7, 3)


@pytest.mark.parametrize("is_iso", [False, True])
def test_date_and_time_cells_are_what_they_show(read, is_iso):
    rows = [[*HEADER[:3], "qty", "time per piece", "release", "due"]]
    rows += [
        ["a", 1, "M", 1000, time(0, 0, 1, 400_000), datetime(2027, 1, 11, 8), datetime(2027, 1, 12)]
    ]
    made = book(routing=rows)
    made.iso_dates = is_iso
    made["routing"]["E2"].number_format, made["routing"]["G2"].number_format = "mm:ss.0", "d.m.yy"
    shop = read(saved(made), start="2027-01-11", unit="s")
    assert (first_time(shop), shop.jobs[0].due) == (pytest.approx(1400), 2 * 86400)


def test_a_heading_says_what_a_typed_time_means(read, refusal):
    def typed(heading):
        made = book(routing=[[*HEADER[:3], heading], ["a", 1, "M", time(1, 30)]])
        made["routing"]["D2"].number_format = "h:mm"
        return saved(made)

    assert [first_time(read(typed(h), unit="min")) for h in ("time (mm:ss)", "time")] == [1.5, 90]
    assert "--answer colon=mm:ss" in refusal(typed("time (min)"))


@pytest.mark.parametrize(
    "sheets",
    [
        {"routing": [HEADER, ["a", 1, "M", "1.200"]]},
        {"routing": [HEADER, ["a", 1, "M", "1.125"]]},
        {"transport": [[None, "M2"], ["M1", "1.200"]]},
        {"settings": [["name", "2.5"], ["transport", "1.200"]]},
        {"tools": [["tool", "copies"], ["T", "1.000"]]},
        {"machines": [["machine", "downtime"], ["M1", "900-1.200"], ["M2"], ["M3"]]},
    ],
)
def test_text_that_may_be_a_thousand_is_refused_in_every_sheet(refusal, sheets):
    assert "is ambiguous" in refusal(saved(book(**sheets)))


def test_downtimes_settle_their_mark_too(read):
    rows = [["machine", "downtime"], ["M1", "900,5-1.200"], ["M2"], ["M3"]]
    assert read(saved(book(machines=rows))).machines[0].downtime == ((900.5, 1200),)


def formatted(**formats):
    made = book(routing=[[*HEADER, "weight"], ["a", 1, 1, 0.5, 0.5], ["a", 2, 1, 3]])
    for cell, code in formats.items():
        made["routing"][cell].number_format = code
    return saved(made)


@pytest.mark.parametrize(
    ("formats", "message"),
    [
        ({"D2": "0%"}, "is a percentage"),
        ({"D2": "0.0 %"}, "is a percentage"),
        ({"D2": '0" pcs/h"'}, "shows a rate"),
        ({"D3": "dd.mm.yyyy"}, "calendar date"),
        ({"C2": '"Lathe "0', "C3": '"Mill "0'}, "only a format tells 'Lathe' from 'Mill'"),
    ],
)
def test_a_format_that_changes_the_meaning_is_refused(refusal, formats, message):
    assert message in refusal(formatted(**formats))


@pytest.mark.parametrize(("code", "minutes"), [("[h]:mm", 720), ('0.0 "h"', 30)])
def test_a_format_with_a_unit_is_converted(read, code, minutes):
    assert first_time(read(formatted(D2=code, D3=r"0\ \m\i\n"))) == minutes


def test_other_formats_change_nothing(read):
    formats = {"D2": '0.0 "min"', "D3": "#,##0.00_);[Red](#,##0.00)", "E2": "0%", "C2": '"M"0'}
    assert read(formatted(**formats), unit="min") == read(formatted(), unit="min")


def test_a_heading_merged_downwards_is_no_machine(read):
    rows = [["machine", "place"], [None, "hall", "bay"], ["M1"], ["M2"], ["M3"]]
    shop = read(saved(book(["A1:A2", "B1:C1"], machines=rows)))
    assert [machine.id for machine in shop.machines] == ["M1", "M2", "M3"]
