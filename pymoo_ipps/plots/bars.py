"""What lies in the rows of a Gantt chart: work, what precedes it, and times without work."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from pymoo_ipps.plots.closed_hours import ClosedHours
from pymoo_ipps.plots.colours import CHANGE, CLOSED, INK, SETUP
from pymoo_ipps.plots.lettering import FittedLabels, plain
from pymoo_ipps.plots.rows import Band, Rows, downtime_within
from pymoo_ipps.plots.timeline import BAR, Legend, name_rows
from pymoo_ipps.shop import Machine, Schedule, Worker
from pymoo_ipps.shop.details import records
from pymoo_ipps.shop.steps import Step

Bar: TypeAlias = tuple[float, float, float, float]  # begin, end, and a Band
Placed: TypeAlias = Sequence[tuple[Step, Band]]

STRIP = 0.09  # the height of a line along a row
TOO_FINE = "too many shifts to draw"
SHORT_ONES = "short pauses need zoom"
_LEAD = 0.6 * BAR
_HATCHED: dict[str, Any] = {"facecolor": "#0000000d", "edgecolor": "#8a8a8a", "linewidth": 0}


class _WideEnough(PolyCollection):
    """Draws only the bars that are over two points wide, which zooming brings about."""

    def draw(self, renderer: RendererBase) -> None:
        ax: Any = self.axes
        paths: Any = self.get_paths()
        first, last = sorted(ax.get_xlim())
        least = 2 * (last - first) * ax.figure.dpi / 72 / ax.bbox.width
        wide = [path.vertices for path in paths if np.ptp(path.vertices[:, 0]) > least]
        shown = PolyCollection(wide)
        shown.update_from(self)
        shown.set_figure(ax.figure)
        shown.draw(renderer)


def _corners(bars: Iterable[Bar], share: float) -> Any:
    a, b, y, height = np.array(list(bars), float).reshape(-1, 4).T
    low, high = y - share * height / 2, y + share * height / 2
    return np.column_stack([a, low, b, low, b, high, a, high]).reshape(-1, 4, 2)


def draw_bars(ax: Axes, bars: Iterable[Bar], share: float, label: str, **style: Any) -> None:
    """Fill that share of each band's height. One collection stays quick with thousands."""
    collection = PolyCollection(_corners(bars, share), label=f"_{label}", **style)
    ax.add_collection(collection, autolim=False)


def shade(
    ax: Axes, bars: Iterable[Bar], closed: ClosedHours, label: str = "closed", zorder: float = 0.4
) -> None:
    """Fill the bars with the grey of closed hours. A year's nights would only blur the chart."""
    kind = _WideEnough if closed.are_many else PolyCollection
    collection = kind(_corners(bars, 1), facecolor=CLOSED, linewidth=0, zorder=zorder)
    collection.set_label(f"_{label}")
    ax.add_collection(collection, autolim=False)


def under(band: Band) -> Band:
    """The band of a strip along the lower edge."""
    return Band(band.y + 0.43 * band.height, band.height)


def draw_operations(
    ax: Axes, placed: Placed, colours: Sequence[str], by: str, schedule: Schedule
) -> None:
    """Draw a bar for each operation, with the names that its row does not give where they fit."""
    bars = [(step.row.start, step.row.end, *band) for step, band in placed]
    # An operation of no duration is all outline.
    edge = 0.4 if len(bars) <= 1000 else 0.1
    widths = [edge * min(1, 2 * height) if end > start else 1.2 for start, end, _, height in bars]
    draw_bars(
        ax, bars, BAR, "operations", facecolors=colours, edgecolor=INK, linewidths=widths, zorder=3
    )
    boxes, shop = defaultdict(list), schedule.instance
    speeds = {(row["job"], row["operation"]): row["speed"] for row in records(schedule, "speeds")}
    for step, band in placed:
        row = step.row
        name = row.machine if by == "job" else row.job
        whole, more = plain(name), plain(row.machine if by == "worker" else row.operation)
        wordings = [f"{whole}\n{more}", f"{whole} {more}", whole, plain(name, 8)]
        if by != "worker" and (caption := shop._captions.get(row[:2])):
            wordings.insert(0, f"{whole}\n{plain(caption)}")
        if speed := speeds.get(row[:2]):
            wordings[:2] = f"{whole} {more}\n×{speed:g}", f"{whole}\n×{speed:g}"
        boxes[band.height].append((row.start, row.end, band.y, tuple(wordings)))
    for height, alike in boxes.items():
        ax.add_artist(FittedLabels(alike, BAR * height))


def draw_setups_and_changes(ax: Axes, placed: Placed, by: str) -> Legend:
    """Draw the set-up and the change time before each operation."""
    # A set-up does not occupy the job, so in a job's row it passes under the bars.
    setups = [
        (step.setup_begin, step.change_begin, *(under(band) if by == "job" else band))
        for step, band in placed
        if step.setup
    ]
    changes = [(step.change_begin, step.row.start, *band) for step, band in placed if step.change]
    legend: Legend = []
    for word, label, bars, share, colour in (
        ("set-up", "setups", setups, STRIP if by == "job" else _LEAD, SETUP),
        ("change", "changes", changes, _LEAD, CHANGE),
    ):
        draw_bars(ax, bars, share, label, facecolor=colour, linewidth=0, zorder=2)
        legend += [(word, Patch(facecolor=colour))] if bars else []
    return legend


def draw_closed_hours(ax: Axes, placed: Placed, rows: Rows, closed: ClosedHours) -> Legend:
    """Shade the closed hours, and hollow out the work that pauses in them."""
    if rows.by == "machine":
        word = "closed"
        shaded = [(*span, *band) for m, band in rows.own.items() for span in closed.of(m)]
    elif rows.by == "worker" and (
        off := [(*span, *band) for w, band in rows.own.items() for span in closed.of(None, w)]
    ):
        word, shaded = "off shift", off
    else:
        word, whole = "shop closed", Band((rows.height - 1) / 2, rows.height)
        shaded = [(*span, *whole) for span in closed.of_shop()]
    shade(ax, shaded, closed)
    pauses: list[Bar] = []
    for step, (y, height) in placed if closed.by_calendar else ():
        row = step.row
        lead = step.change_begin if rows.by == "job" else step.setup_begin
        for begin, end, share in ((lead, row.start, _LEAD), (row.start, row.end, BAR)):
            hollow = Band(y, 0.76 * share * height)
            pauses += [(*span, *hollow) for span in closed.pauses(row, begin, end)]
    shade(ax, pauses, closed, "pauses", zorder=3.5)
    legend: Legend = [(word, Patch(facecolor=CLOSED))] if shaded else []
    legend += [("paused", Patch(fc=CLOSED, ec="#777777", lw=1.6))] if pauses else []
    legend += [(SHORT_ONES, Patch(visible=False))] if closed.are_many else []
    return legend + ([(TOO_FINE, Patch(visible=False))] if closed.too_fine else [])


def draw_downtime(ax: Axes, rows: Rows) -> Legend:
    """Hatch the machines' downtime and the workers' absences, as far as the axes reach."""
    legend: Legend = []
    for kind, label, hatch in ((Machine, "downtime", "/////"), (Worker, "absence", "\\" * 5)):
        bars = [
            (*span, *band)
            for band, each in rows.stops
            if isinstance(each, kind)
            for span in downtime_within(each, ax.get_xlim())
        ]
        draw_bars(ax, bars, 0.92, label, zorder=4, hatch=hatch, **_HATCHED)
        legend += [(label, Patch(hatch=hatch, **_HATCHED))] if bars else []
    return legend


def draw_rows(ax: Axes, rows: Rows) -> None:
    """Name the rows, and rule off those that have several lanes."""
    name_rows(ax, rows.names, [band.y for band in rows.bands])
    ax.set(ylim=(rows.height - 0.4, -0.6), ylabel=rows.by)
    for y, height in rows.bands:
        for edge in (y - height / 2, y + height / 2) if height > 1 else ():
            ax.hlines(edge, *ax.get_xlim(), "#bbbbbb", linewidth=0.6, zorder=1)
