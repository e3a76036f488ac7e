"""The report of a variant, and the critical path, in a browser."""

from pymoo_ipps import Result, solve
from tests.problems.test_variants import VARIANTS, one_vehicle


def trace(page, name):
    script = "name => document.getElementById('gantt').data.find(one => one.name === name)"
    return page.evaluate(script, name)


def test_trips_have_rows_and_the_critical_path_can_be_marked(open_report):
    schedule = one_vehicle()
    page = open_report(Result(schedule.instance, [schedule]))
    assert page.locator("#gantt .ytick").all_text_contents() == ["A", "B", "vehicle 1"]
    assert (trace(page, "work")["base"][3:], trace(page, "critical")) == ([0, 4, 8], None)
    page.check("#critical")
    assert trace(page, "critical")["base"] == [10, 0, 4, 8]
    assert "critical path" in page.inner_text("#key")


def test_speeds_fuzzy_ends_and_prices_are_shown(open_report):
    shown = {"speeds": "speed ", "fuzzy_times": "ends (", "tariff": "price, from"}
    for detail, words in shown.items():
        page = open_report(solve(VARIANTS[detail](), evaluations=500, seed=1))
        assert words in page.inner_text("#routes") + page.inner_text("#key")
