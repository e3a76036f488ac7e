"""Make the manual's output and pictures anew: of all pages and notebooks, or of those named."""

import argparse
import base64
import io
import shutil
from pathlib import Path

import nbformat
from PIL import Image
from playwright.sync_api import sync_playwright

from docs.tools.notebooks import NOTEBOOKS, jupyter_kernel, run_notebook
from docs.tools.pages import PAGES, ROOT, run_page, scratch_folder

_PLOTS = "front gantt gantt-jobs loads network power shifts-job shifts-machine shifts-worker"
# For each page: the pictures in img/, and the files of its code that they are made from.
PICTURES = {
    "README.md": {"front": "front.png", "gantt": "gantt.png"},
    "introduction.md": {
        f"intro-{name}": f"{name}.png" for name in ("networks", "shortest", "best", "front")
    },
    "planning.md": {
        "week-gantt": "week/gantt.png",
        "week-loads": "week/loads.png",
        "week-replan": "tuesday/replan.png",
    },
    "plots.md": {f"plot-{name}": f"{name}.png" for name in _PLOTS.split()}
    | {"report": "report.html"},
    "variants.md": {"vehicles": "vehicles.png"},
    "replanning.md": {"replan": "next/replan.png"},
}
_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


def with_palette(png: bytes) -> bytes:
    """The picture in 256 colours, at about a third of the size."""
    picture = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(smaller := io.BytesIO(), "png", optimize=True)
    return smaller.getvalue()


def screenshot(report: Path) -> bytes:
    """The first screen of a browser report."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{one}" for one in _QUIET]
        )
        page = browser.new_page(viewport={"width": 1280, "height": 760}, offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("[data-shown]", timeout=120_000)
        return page.screenshot()


def refresh_page(page: Path) -> None:
    """Rewrite a page's shown output and its pictures."""
    with scratch_folder() as scratch:
        page.write_text(run_page(page), "utf-8")
        for name, made in PICTURES.get(page.name, {}).items():
            source = scratch / made
            png = screenshot(source) if source.suffix == ".html" else source.read_bytes()
            (ROOT / f"docs/img/{name}.png").write_bytes(with_palette(png))


def refresh_notebooks(paths: list[Path]) -> None:
    """Rewrite the notebooks' output."""
    with jupyter_kernel() as kernel:
        for path in paths:
            notebook = run_notebook(path, kernel)
            for output in (one for cell in notebook.cells for one in cell.get("outputs", ())):
                if png := output.get("data", {}).get("image/png"):
                    smaller = with_palette(base64.b64decode(png))
                    output.data["image/png"] = base64.b64encode(smaller).decode()
            nbformat.write(notebook, path)


def main() -> None:
    """Refresh the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[*PAGES, *NOTEBOOKS])
    files = [file.resolve() for file in parser.parse_args().files]
    for page in (file for file in files if file.suffix == ".md"):
        refresh_page(page)
    if notebooks := [file for file in files if file.suffix == ".ipynb"]:
        refresh_notebooks(notebooks)


if __name__ == "__main__":
    main()
