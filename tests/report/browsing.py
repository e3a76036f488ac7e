"""Results to report on, and what a user does on the page."""

from dataclasses import replace
from pathlib import Path

from pymoo_ipps import Result
from pymoo_ipps.objectives.registry import OBJECTIVES
from tests.plots.samples import dispatch


def result_of(shop, objectives, tries=1, **more):
    """The non-dominated ones of so many dispatched schedules."""
    found = {}
    for schedule in (dispatch(shop, seed) for seed in range(tries)):
        values = {name: OBJECTIVES[name](schedule) for name in objectives}
        found[tuple(values.values())] = replace(schedule, objectives=values)
    best = [
        values
        for values in sorted(found)
        if not any(o != values and all(map(float.__le__, map(float, o), values)) for o in found)
    ]
    return Result(shop, [found[values] for values in best], **more)


def wait_for(page, solution=None):
    page.wait_for_selector("[data-shown]" if solution is None else f'[data-shown="{solution}"]')


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def front_point(page, index, series=0):
    return centre(page.locator("#front .trace").nth(series).locator(".point").nth(index))


def click(page, x, y):
    """Plotly takes a click only on what the pointer already hovers over."""
    page.mouse.move(x, y)
    page.wait_for_selector(".hovertext")
    page.mouse.click(x, y)


def trace(page, chart, name):
    return page.evaluate(f"name => {chart}.data.find(trace => trace.name === name)", name)


def cells(page, where):
    return page.locator(f"{where} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def download(page):
    with page.expect_download() as started:
        page.click("#download")
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()
