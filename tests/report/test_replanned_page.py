"""The page as a planner uses it after a replanning, and on paper."""

from pathlib import Path

import pytest

from pymoo_ipps import ShopBuilder, read, solve
from pymoo_ipps.replan import Breakdown, Cancellation, changes, replan
from pymoo_ipps.report import write_report
from pymoo_ipps.shop.explanation import Explanation
from tests.report.browsing import cells, centre, click, download, result_of, trace, wait_for
from tests.study.helpers import small_study

QUICK = {"algorithm": "random", "evaluations": 200, "seed": 1}
WORKS = Path(__file__).parents[2] / "problems" / "valve-works.xlsx"


@pytest.fixture(scope="module")
def plans():
    first = solve(read(WORKS), **QUICK)
    old = first.solutions[first.choose()]
    cut = next(row for row in old.operations if row.machine == "CNC lathe 1")
    unwanted = next(
        job for job, rows in old.routes.items() if rows[0].end < cut.end < rows[-1].start
    )
    events = [Breakdown(cut.machine, "4h"), Cancellation(unwanted)]
    return old, replan(first, cut.end - 1, events, redo=True, **QUICK), cut, unwanted


def axis_range(page, chart):
    return page.evaluate(f"{chart}.layout.xaxis.range")


def double_click(page, chart):
    page.mouse.dblclick(*centre(page.locator(f"#{chart} .nsewdrag").first), delay=30)
    page.wait_for_timeout(400)


def test_every_solution_shows_its_changes(open_report, plans):
    old, result, cut, unwanted = plans
    page = open_report(result)
    for index, solution in enumerate(result.solutions):
        page.select_option("#solution", str(index), force=True)
        wait_for(page, index)
        found = changes(old, solution)
        lost, *listed = cells(page, "#changes")
        assert lost[:3] == [cut.job, cut.operation, "cut short"]
        assert [row[:2] for row in listed] == [list(change[:2]) for change in found]
        old_starts = [one.old_start for one in found if one.kind != "new"]
        assert trace(page, "gantt", "old place")["base"] == old_starts
        starts = sorted(one.new_start for one in found if one.kind != "dropped")
        assert sorted(trace(page, "gantt", "changed")["base"]) == starts
    assert trace(page, "gantt", "cut short")["base"] == [cut.start]
    assert set(trace(page, "gantt", "cancelled")["customdata"]) == {unwanted}
    assert "cancelled" in next(row for row in cells(page, "#routes") if row[0] == unwanted)


def test_a_click_shows_the_chain(open_report):
    result = solve("sahraian2011", ["makespan"], **QUICK)
    page, job = open_report(result), result.instance.jobs[0].id
    click(page, *centre(page.locator("#gantt .trace.bars").nth(-1).locator(".point").first))
    page.wait_for_selector("#chain-card:not([hidden])")
    links = [line for line in Explanation(result.solutions[0]).lines(job) if ", on " in line]
    shown = [f"  {a}, {b}, on {c}: {d} to {e}" for a, b, c, d, e in cells(page, "#chain")]
    assert shown[-len(links) :] == links
    assert len(trace(page, "gantt", "critical")["base"]) == len(shown)
    assert "work: " in page.text_content("#shares")


def test_zoom_outlasts_a_solution_and_a_reset_fits_what_is_shown(open_report):
    page = open_report(small_study(None, ["sahraian2011", "sundaram1988"], evaluations=100))
    page.select_option("#view", "1")
    page.wait_for_timeout(300)
    page.select_option("#solution", "0")
    page.wait_for_timeout(300)
    whole = {chart: axis_range(page, chart) for chart in ("front", "gantt")}
    page.select_option("#solution", "1")
    page.wait_for_timeout(300)
    page.evaluate("Plotly.relayout(gantt, {'xaxis.range': [5, 9]})")
    page.select_option("#solution", "0")
    wait_for(page, 0)
    assert axis_range(page, "gantt") == [5, 9]
    x, y = centre(page.locator("#front .nsewdrag"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 60, steps=4)
    page.mouse.up()
    page.wait_for_timeout(400)
    assert axis_range(page, "front") != whole["front"]
    for chart in ("gantt", "front"):
        double_click(page, chart)
        assert axis_range(page, chart) == whole[chart]


def test_it_opens_on_a_solution_and_names_its_downloads(open_report, tmp_path):
    result = solve("sahraian2011", **QUICK)
    page, last = open_report(result), len(result.solutions) - 1
    write_report(result, tmp_path / "report.html", solution=last)
    page.reload()
    wait_for(page, last)
    stem = f"sahraian2011-random-seed-1-solution-{last}"
    assert download(page)[0] == f"{stem}-schedule.csv"
    page.hover("#gantt")
    with page.expect_download() as started:
        page.click('#gantt [data-title="Download as PNG"]')
    assert started.value.suggested_filename == f"{stem}-gantt.png"
    page.focus("#operations-card summary")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.id") == "operations"
    starts = [float(row[3]) for row in cells(page, "#operations")]
    assert starts == [row.start for row in result.solutions[last].operations]


def test_nothing_is_cut_off_on_a_small_screen_or_on_paper(open_report, plans):
    page = open_report(plans[1])
    page.set_viewport_size({"width": 1024, "height": 768})
    page.wait_for_timeout(600)
    assert page.evaluate("gantt.parentElement.scrollWidth <= gantt.parentElement.clientWidth")
    # Printing lays the page out anew, but runs no script.
    page.evaluate("window.setTimeout = () => {}")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 1000})
    edges = "all => all.map(one => one.getBoundingClientRect().right)"
    assert max(page.locator(".main-svg, table").evaluate_all(edges)) <= 718


def test_like_names_and_dates_stay_apart(open_report):
    names = [f"Five-axis machining centre {k} in the northern hall" for k in (1, 2)]
    shop = ShopBuilder(machines=names)
    for job, machine in zip("AB", names, strict=True):
        shop.job(job, due=5).operation("1", {machine: 9})
    page = open_report(result_of(shop.build(), ["makespan"]))
    assert len(set(page.evaluate("gantt.layout.yaxis.ticktext"))) == 2
    assert len(set(trace(page, "gantt", "due")["y"])) == 2
