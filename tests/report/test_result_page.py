from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pymoo_ipps import Result
from pymoo_ipps.formats.schedule_table import write_schedule
from tests.plots.samples import ODD_NAMES, dated_schedule, odd_shop, shift_schedule, small_schedule
from tests.report.browsing import (
    cells,
    centre,
    click,
    download,
    front_point,
    result_of,
    trace,
    wait_for,
)
from tests.support import random_shop

SHOP = random_shop(3, jobs=6, operations=7, machines=4, without=["limits"])
RESULT = result_of(SHOP, ["makespan", "balance", "total_tardiness"], tries=40)


def assert_shows(page, schedule):
    work = trace(page, "gantt", "work")
    machines = [machine.id for machine in schedule.instance.machines]
    rows = [row for route in schedule.routes.values() for row in route]
    assert work["base"] == pytest.approx([row.start for row in rows])
    assert work["x"] == pytest.approx([row.end - row.start for row in rows])
    assert [machines[y] for y in work["y"]] == [row.machine for row in rows]
    assert trace(page, "loads", "processing")["x"] == pytest.approx(list(schedule.loads.values()))
    late = {job: amount for job, amount in schedule.tardiness.items() if amount}
    assert {row[0]: float(row[3]) for row in cells(page, "#late")} == pytest.approx(late)
    assert {row[0]: row[3] for row in cells(page, "#routes")} == {
        job: "".join(row.operation + row.machine for row in route)
        for job, route in schedule.routes.items()
    }


def test_the_knee_comes_first_and_a_click_shows_another_schedule(open_report, tmp_path):
    page, knee = open_report(RESULT), RESULT.choose()
    assert len(RESULT.solutions) > 2
    expect(page.locator("#selected")).to_have_text(f"Selected: solution {knee} (knee)")
    assert_shows(page, RESULT.solutions[knee])
    other = len(RESULT.solutions) - 1
    assert other != knee
    click(page, *front_point(page, other))
    wait_for(page, other)
    assert_shows(page, RESULT.solutions[other])
    write_schedule(RESULT.solutions[other], tmp_path / "own.csv")
    name = f"random-3-solution-{other}-schedule.csv"
    assert download(page) == (name, (tmp_path / "own.csv").read_bytes())
    page.click("#previous")
    wait_for(page, other - 1)
    page.click("#knee")
    wait_for(page, knee)


def test_axes_can_be_picked_and_points_tell_their_values(open_report):
    page = open_report(RESULT)
    page.select_option("#x-axis", label="total tardiness")
    expect(page.locator("#front .xtitle")).to_have_text("total tardiness")
    assert trace(page, "front", "")["x"] == RESULT.F[:, 2].tolist()
    assert page.evaluate("Math.min(front.layout.xaxis.range[0], front.layout.yaxis.range[0])") >= 0
    page.mouse.move(*front_point(page, 0))
    expect(page.locator("#front .hovertext")).to_contain_text(f"makespan: {RESULT.F[0, 0]:g}")


def test_the_gantt_chart_hovers_highlights_zooms_and_turns(open_report):
    replans = [{"time": 5.5, "events": [{"kind": "breakdown", "machine": "M1"}]}]
    schedule = replace(small_schedule(), objectives={"makespan": 11})
    page = open_report(Result(schedule.instance, [schedule], replans=replans))
    expect(page.locator("#front")).to_be_hidden()
    expect(page.locator("#gantt")).to_contain_text("T = 5.5")
    assert cells(page, "#view-tables") == [["5.5", "breakdown", "machine M1"]]
    begins = {name: trace(page, "gantt", name)["base"] for name in ("transport", "downtime")}
    assert begins == {"transport": [5], "downtime": [9, 0]}
    assert trace(page, "gantt", "due")["x"] == pytest.approx([11.22, 8])

    x, y = centre(page.locator("#gantt .barlayer .trace").last.locator(".point").nth(1))
    page.mouse.move(x, y)
    expect(page.locator("#gantt .hovertext")).to_contain_text("A · drillon M2, 8 to 11transport 2")
    page.mouse.click(x, y)
    expect(page.locator("#highlight option:checked")).to_have_text("A")
    page.select_option("#highlight", label="no job")

    labels = page.locator("#gantt .textpoint")
    expect(labels).to_have_count(3)
    page.mouse.move(x - 60, y)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=3)
    page.mouse.up()
    expect(labels).to_have_text(["Adrill"])
    assert page.evaluate("gantt.layout.xaxis.range[0]") > 8
    page.wait_for_timeout(400)  # or the drag would count as the first of the two clicks
    page.mouse.dblclick(x, y)
    expect(labels).to_have_count(3)
    expect(page.locator("#highlight option:checked")).to_have_text("no job")

    page.select_option("#rows", "job")
    expect(page.locator("#gantt .ytick")).to_have_text(["A", "B", "M1 down", "M2 down"])


def test_a_real_shop_shows_shifts_workers_assembly_and_power(open_report, tmp_path):
    schedule = shift_schedule()
    page = open_report(Result(schedule.instance, [schedule]))

    def drawn(name):
        bars = trace(page, "gantt", name)
        return [(begin, begin + x) for begin, x in zip(bars["base"], bars["x"], strict=True)]

    assert drawn("set-up") == [(0, 1), (5, 11)] and drawn("absence") == [(3, 8)]
    assert drawn("transport") == [(12, 14), (21, 22)]
    assert trace(page, "gantt", "pauses")["x"] == [6, 10, 10, 6, None, 16, 20, 20, 16, None]
    assert page.evaluate("gantt.layout.shapes[0].path").startswith("M6,-0.5L10,-0.5L10,0.5L6,0.5Z")
    work = trace(page, "gantt", "work")
    assert work["y"] == [0, 2, 1, 0, 3]  # the oven has two lanes
    told = "processing 6 h, paused 4 h<br>worker W1<br>set-up 2 h, from 5<br>power 3, energy 18"
    assert work["hovertext"][3].endswith(told)
    assert trace(page, "gantt", "deadline")["x"] == [28]
    assert trace(page, "gantt", "power")["y"][:4] == [0, 6, 8, 6]
    assert page.locator("#values dd").all_text_contents() == ["24 h", "3 h", "49", "8"]
    assert [trace(page, "loads", name)["x"] for name in ("processing", "set-up")] == [
        [100 * 8 / 16, 100 * 2 / 16],
        [100 * 3 / 16, 0],
    ]
    pump = ["pump", "gear, shaft", "0", "24", "27", "3 h", "28", "fitbench, W2"]
    assert cells(page, "#routes")[2] == pump
    write_schedule(schedule, tmp_path / "own.csv")
    assert download(page)[1] == (tmp_path / "own.csv").read_bytes()

    page.select_option("#rows", "job")
    links = trace(page, "gantt", "assembly")
    assert (links["x"][:3], links["y"][:3]) == ([12, 22, 22], [0, 0, 2])
    page.select_option("#rows", "worker")
    expect(page.locator("#gantt .ytick")).to_have_text(["W1", "W2"])
    assert drawn("work") == [(1, 3), (11, 21), (22, 24)]


def test_a_clock_brings_wall_times_and_warnings_come_first(open_report, tmp_path):
    schedule = dated_schedule()
    replans = [{"time": 3.5, "events": [{"kind": "breakdown", "machine": "bench", "repair": 21.5}]}]
    page = open_report(Result(schedule.instance, [schedule], {"warnings": ["<b>Qty"]}, replans))
    assert page.locator("main > :visible").first.locator("li").all_text_contents() == ["<b>Qty"]
    expect(page.locator("#front")).to_be_hidden()
    expect(page.locator("#one-point")).to_contain_text("The front is one point")
    # The browser's own time zone has no 02:00 or 02:30 in that night.
    expect(page.locator("#gantt")).to_contain_text("replanned Sun 2027-03-28 02:30")
    assert "03-28 00:00 to Sun 2027-03-28 02:00" in trace(page, "gantt", "work")["hovertext"][0]
    axis = page.evaluate("gantt.layout.xaxis")
    ticks = dict(zip(axis["tickvals"], axis["ticktext"], strict=True))
    assert (ticks[1], ticks[13]) == ("00:00", "12:00<br>Sun 28 Mar")
    assert cells(page, "#routes")[2][2:4] == ["Sun 2027-03-28 23:00", "Mon 2027-03-29 02:00"]
    repair = "machine bench, repair 21.5 h, until Sun 2027-03-28 24:00"
    assert cells(page, "#view-tables") == [["Sun 2027-03-28 02:30", "breakdown", repair]]
    write_schedule(schedule, tmp_path / "own.csv")
    content = download(page)[1]
    assert content == (tmp_path / "own.csv").read_bytes()
    assert b",11,21,0,0,W1,2,2027-03-28 04:00:00,2027-03-28 10:00:00,2027-03-28 20:00:00" in content


def test_names_stay_text(open_report, tmp_path):
    result = result_of(odd_shop(), ["makespan"], run={"algorithm": "</script><!--{{data}}"})
    schedules = [
        replace(result.solutions[0], objectives={"<i>x</i>": k, "$y$": -k}) for k in (0, 1)
    ]
    page = open_report(replace(result, solutions=schedules))
    assert page.inner_text("h1") == ODD_NAMES[0] and page.title().startswith(ODD_NAMES[0])
    assert page.inner_text("#facts").endswith("</script><!--{{data}}")
    assert [row[0] for row in cells(page, "#routes")] == ODD_NAMES
    assert page.locator("#gantt .ytick").all_text_contents()[:-1] == ODD_NAMES[:-1]
    assert page.text_content("#front .xtitle") == "<i>x</i>"
    page.mouse.move(*centre(page.locator("#gantt .barlayer .point").last))
    expect(page.locator("#gantt .hovertext")).to_contain_text(f"on {ODD_NAMES[-1]},")
    assert page.locator("a[href], i").count() == 0
    write_schedule(schedules[0], tmp_path / "own.csv")
    content = download(page)[1]
    assert content == (tmp_path / "own.csv").read_bytes() and b"\n'=1+1,'=1+1," in content


def test_a_phone_needs_no_sideways_scrolling_and_a_tap_selects(open_report):
    page, other = open_report(RESULT, phone=True), len(RESULT.solutions) - 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.touchscreen.tap(*front_point(page, other))
    wait_for(page, other)
    assert_shows(page, RESULT.solutions[other])
    page.set_viewport_size({"width": 844, "height": 390})
    page.wait_for_selector("#front .main-svg[width^='7']")
