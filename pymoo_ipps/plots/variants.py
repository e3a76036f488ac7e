"""What a variant adds to a Gantt chart: trips, uncertain ends and prices."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pymoo_ipps.plots import bars
from pymoo_ipps.plots.colours import CHANGE, INK
from pymoo_ipps.plots.lettering import FittedLabels, plain
from pymoo_ipps.plots.rows import Rows
from pymoo_ipps.plots.timeline import BAR, Legend
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.details import UNCERTAIN, prices, records, station_of

PRICE = "#e6a100"
_MOST_PRICES = 6  # in the legend


def drives(schedule: Schedule) -> Iterator[Mapping[str, Any]]:
    """The trips among the shop's jobs and machines, each with its ``empty`` drive's length."""
    shop, places = schedule.instance, dict[int, str]()
    for trip in sorted(records(schedule, "trips"), key=lambda trip: (trip["start"], trip["end"])):
        at = places.get(trip["vehicle"], station_of(schedule) or trip["from"])
        if trip["job"] in shop._jobs_by_id and {at, trip["from"]} <= shop._machines_by_id.keys():
            yield {**trip, "empty": shop.transport_time(at, trip["from"])}
        places[trip["vehicle"]] = trip["to"]


def end_ranges(schedule: Schedule) -> dict[tuple[str, str], tuple[float, float]]:
    """By job and operation, its earliest and its latest end, if times are uncertain."""
    rows = (row for name in UNCERTAIN for row in records(schedule, name))
    return {(row["job"], row["operation"]): (min(row["end"]), max(row["end"])) for row in rows}


def price_shades(schedule: Schedule, window: tuple[float, float]) -> list[list[float]]:
    """The begin, end, price and opacity of each of the tariff's spans."""
    spans = prices(schedule, *window)
    low, high = (pick((price for *_, price in spans), default=0) for pick in (min, max))
    return [[*span, 0.04 + 0.3 * (span[2] - low) / (high - low or 1)] for span in spans]


def draw_trips(ax: Axes, schedule: Schedule, rows: Rows, colours: Mapping[str, str]) -> Legend:
    """A bar for each trip in its vehicle's row, behind the latest empty drive that is in time."""
    if not (trips := list(drives(schedule))):
        return []
    loaded = [(t["start"], t["end"], *rows.vehicles[t["vehicle"]]) for t in trips]
    empty = [(bar[0] - t["empty"], bar[0], *bar[2:]) for t, bar in zip(trips, loaded, strict=True)]
    fills = [colours.get(t["to" if rows.by == "job" else "job"], CHANGE) for t in trips]
    bars.draw_bars(
        ax, loaded, BAR, "trips", facecolors=fills, edgecolor=INK, linewidth=0.4, zorder=3
    )
    bars.draw_bars(ax, empty, bars.STRIP, "empty", facecolor=CHANGE, linewidth=0, zorder=2)
    words = ((f"{plain(t['job'])}\n→ {plain(t['to'])}", plain(t["job"])) for t in trips)
    ax.add_artist(
        FittedLabels([(*bar[:3], own) for bar, own in zip(loaded, words, strict=True)], BAR)
    )
    return [("empty drive", Line2D([], [], color=CHANGE, linewidth=2))]


def draw_end_ranges(ax: Axes, schedule: Schedule, placed: bars.Placed) -> Legend:
    """A line along each bar's top, from its earliest to its latest end."""
    ranges = end_ranges(schedule)
    for k, (step, (y, height)) in enumerate(one for one in placed if one[0].row[:2] in ranges):
        at = [y - (0.42 + 0.035 * (k % 3)) * height] * 2
        ax.plot(ranges[step.row[:2]], at, "|-", color=INK, lw=0.6, ms=3, mew=0.6, zorder=4)
    return [("range of the end", Line2D([], [], color=INK, lw=0.6, marker="|"))] if ranges else []


def draw_prices(ax: Axes, schedule: Schedule) -> Legend:
    """Shade each span of the tariff, the dearer the darker."""
    shades = price_shades(schedule, ax.get_xlim())
    for begin, end, _, alpha in shades:
        ax.axvspan(begin, end, facecolor=PRICE, alpha=alpha, linewidth=0, zorder=0.3)
    levels = sorted({(price, alpha) for *_, price, alpha in shades})
    levels = levels if len(levels) <= _MOST_PRICES else [levels[0], levels[-1]]
    return [(f"price {price:g}", Patch(facecolor=PRICE, alpha=alpha)) for price, alpha in levels]
