import numpy as np
import pytest
from playwright.sync_api import expect

from pymoo_ipps.formats.schedule_table import write_schedule
from pymoo_ipps.report import study_view
from pymoo_ipps.shop import Instance, Job, Machine, Operation, Option, Tool
from pymoo_ipps.study import compare
from tests.report.browsing import cells, click, download, front_point, trace, wait_for
from tests.study.helpers import csv_of, small_study

TWO_MACHINES = [Operation(m, [Option(m, 1, "T")]) for m in ("M1", "M2")]
IMPOSSIBLE = Instance(
    [Machine("M1"), Machine("M2")], [Job("J", TWO_MACHINES)], tools=[Tool("T", 1)]
)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    instances = {
        "<b>two": "sahraian2011",
        "one": {"instance": "sundaram1988", "objectives": ["makespan"]},
        "none": IMPOSSIBLE,
    }
    algorithms = {"<i>a": "nsga2", "b": "mopso"}
    out = tmp_path_factory.mktemp("study")
    return compare(
        instances, algorithms, runs=3, evaluations=400, out=out, workers=1, figures=False
    )


def pooled_front(study, algorithm):
    F = np.vstack([*study.fronts("<b>two", algorithm).values()])
    return sorted({tuple(f) for f in F if not ((f >= F).all(1) & (f > F).any(1)).any()})


def test_a_study_shows_its_tables_fronts_and_schedules(study, open_report, tmp_path):
    page = open_report(study.folder)
    assert page.locator("#notes li").all_text_contents() == study.notes
    name, *medians = cells(page, "#page-tables")[0]
    wanted = [np.median(study.values(name, label, "hv")) for label in study.algorithms]
    assert [float(text.split()[0]) for text in medians] == pytest.approx(wanted, abs=1e-4)
    assert page.locator("#front .legendtext").all_text_contents() == ["<i>a", "b", "proven front"]
    drawn = trace(page, "front", "b")
    assert list(zip(drawn["x"], drawn["y"], strict=True)) == pooled_front(study, "b")

    knee = int(page.get_attribute("body", "data-shown"))
    point = next(k for k, index in enumerate(drawn["customdata"]) if index != knee)
    click(page, *front_point(page, point, series=1))
    wait_for(page, drawn["customdata"][point])
    _, label, _, seed, _, index = page.inner_text("#selected").replace(",", "").split()
    schedule = study.result("<b>two", label, int(seed)).solutions[int(index)]
    assert tuple(schedule.objectives.values()) == (drawn["x"][point], drawn["y"][point])
    write_schedule(schedule, tmp_path / "own.csv")
    assert download(page)[1] == (tmp_path / "own.csv").read_bytes()

    page.select_option("#view", label="none")
    expect(page.locator("#explorer")).to_be_hidden()
    expect(page.locator("#view-tables")).to_contain_text("infeasible")
    page.select_option("#view", label="one")
    expect(page.locator("#selected")).to_contain_text("(best)")
    assert trace(page, "front", "b")["x"] == sorted(study.values("one", "b", "value"))


def test_an_imported_front_is_shown_and_has_no_schedule_to_select(open_report, tmp_path):
    theirs = csv_of(tmp_path / "t.csv", [[(34, 30)], [(35, 31), (70, 2)]])
    study = small_study(tmp_path / "o", "sundaram1988", fronts={"T": theirs}, control="T")
    page = open_report(study.folder)
    assert cells(page, "#page-tables")[1] == ["+/−/=", "0/0/1", "0/0/1", ""]
    drawn, before = trace(page, "front", "T (imported)"), page.inner_text("#selected")
    assert (drawn["x"], drawn["y"]) == ([34, 70], [30, 2])
    click(page, *front_point(page, 1, series=2))
    assert page.inner_text("#selected") == before


def test_a_large_study_is_thinned_and_says_so(study, monkeypatch):
    monkeypatch.setattr(study_view, "MOST_OPERATIONS", 0)
    monkeypatch.setattr(study_view, "FEWEST_POINTS", 2)
    view = study_view.study_data(study)["views"][1]
    assert "thinned from 6 points to 4" in view["facts"][-1]
    values = study.values("one", "b", "value")
    shown = [s["values"][0] for s in view["explorer"]["solutions"] if s["series"] == "b"]
    assert shown == [min(values), max(values)]
