"""The Gantt chart."""

from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pymoo_ipps.plots import bars, timeline, variants
from pymoo_ipps.plots.canvas import add_legend, new_axes
from pymoo_ipps.plots.closed_hours import ClosedHours
from pymoo_ipps.plots.colours import ALERT, INK, MOST_LEGEND_COLOURS, fill_colours
from pymoo_ipps.plots.dates import draw_dates_above, draw_dates_in_rows
from pymoo_ipps.plots.rows import Rows
from pymoo_ipps.plots.time_axis import set_time_axis
from pymoo_ipps.plots.timeline import Legend
from pymoo_ipps.shop import InputError, Instance, Schedule
from pymoo_ipps.shop.critical_chain import critical_chain, critical_trips

TRANSPORT = "#1a4f9c"
ASSEMBLY = "#00695c"
_CRITICAL: dict[str, Any] = {"facecolor": "none", "edgecolor": ALERT, "linewidth": 1.8}


def plot_gantt(
    schedule: Schedule,
    *,
    by: Literal["machine", "job", "worker"] = "machine",
    critical: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw a Gantt chart, with set-ups, changes, transport, closed hours, downtime and dates.

    A variant's trips, speeds, uncertain ends and prices are shown too.

    Parameters
    ----------
    schedule
        What to draw, such as ``result.solutions[0]``.
    by
        A row for each machine or each worker, coloured by job; or a row for each job, coloured by
        machine. Workers' rows leave out the operations that need no worker.
    critical
        Whether to outline the critical path: the chain of operations that decides the makespan.
    ax
        Where to draw; by default a new figure that suits the schedule's size.

    Returns
    -------
    Axes
        The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    InputError
        For another ``by``, for workers' rows in a shop without workers, or if the schedule names
        what its shop lacks.

    Examples
    --------
    >>> from pymoo_ipps import solve
    >>> from pymoo_ipps.plots import plot_gantt
    >>> result = solve("sundaram1988", ["makespan"], generations=2, seed=1)
    >>> ax = plot_gantt(result.solutions[0])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['M1', 'M2', 'M3', 'M4', 'M5']
    """
    if by not in ("machine", "job", "worker"):
        raise InputError(f"by is 'machine', 'job' or 'worker', not {by!r}")
    timeline.require_known_names(schedule)
    shop = schedule.instance
    dates = timeline.dates_of(shop)
    window = timeline.time_window([schedule], dates)
    rows = Rows([schedule], by, window)
    if not rows.own:
        raise InputError("by='worker' needs a shop with workers")
    colours = fill_colours(each.id for each in (shop.machines if by == "job" else shop.jobs))
    height = timeline.height_for(rows.height + bool(dates))
    margins = timeline.room_for(rows.names) + timeline.room_for(colours)
    ax = ax or new_axes((timeline.width_for(schedule) + margins, height))
    set_time_axis(ax, shop, window)
    bars.draw_rows(ax, rows)

    placed = rows.placed(schedule)
    fills = [colours[step.row.machine if by == "job" else step.row.job] for step, _ in placed]
    bars.draw_operations(ax, placed, fills, by, schedule)
    legend: Legend = []
    if len(colours) <= MOST_LEGEND_COLOURS:
        legend += [(name, Patch(fc=fill, ec=INK, lw=0.4)) for name, fill in colours.items()]
    legend += bars.draw_setups_and_changes(ax, placed, by)
    if by != "worker" and not rows.vehicles:
        legend += _draw_transport(ax, shop, placed, rows)
    legend += variants.draw_trips(ax, schedule, rows, colours)
    legend += variants.draw_end_ranges(ax, schedule, placed) + variants.draw_prices(ax, schedule)
    if critical:
        chain = {step.row for step in critical_chain(schedule)}
        trips = critical_trips(schedule, [step for step, _ in placed if step.row in chain])
        marked = [(s.row.start, s.row.end, *band) for s, band in placed if s.row in chain]
        marked += [(t["start"], t["end"], *rows.vehicles[t["vehicle"]]) for t in trips]
        bars.draw_bars(ax, marked, timeline.BAR, "critical", zorder=4, **_CRITICAL)
        legend.append(("critical path", Patch(**_CRITICAL)))
    legend += bars.draw_closed_hours(ax, placed, rows, ClosedHours(shop, window))
    legend += bars.draw_downtime(ax, rows)
    if by == "job":
        legend += _draw_assembly(ax, placed, rows)
        legend += draw_dates_in_rows(ax, schedule, rows)
    else:
        legend += draw_dates_above(ax, schedule, rows, colours)
    add_legend(ax, legend, beside=max(int(ax.bbox.height / ax.figure.dpi / 0.185), 8))
    return ax


def _draw_transport(ax: Axes, shop: Instance, placed: bars.Placed, rows: Rows) -> Legend:
    trips = []
    for step, band in placed:
        for last in step.comes_from:
            if time := shop.transport_time(last.machine, step.row.machine):
                # A part travels while its next machine works on, so there it passes under the bars.
                lane = bars.under(band) if rows.by == "machine" else rows.own[last.job]
                trips.append((last.end, last.end + time, *lane))
    bars.draw_bars(ax, trips, bars.STRIP, "transport", facecolor=TRANSPORT, linewidth=0, zorder=2)
    label = "transport to here" if rows.by == "machine" else "transport"
    return [(label, Line2D([], [], color=TRANSPORT, linewidth=2))] if trips else []


def _draw_assembly(ax: Axes, placed: bars.Placed, rows: Rows) -> Legend:
    """Lead a line from each part's end along its row, and then to the begin of its assembly."""
    links = [
        [(part.end, y), (step.change_begin, y), (step.change_begin, band.y)]
        for step, band in placed
        for part in step.parts
        for y in [rows.own[part.job].y]
    ]
    if not links:
        return []
    width, dashes = 0.9 if len(rows.own) <= 40 else 0.4, (0, (3, 1.5))
    lines = LineCollection(links, colors=ASSEMBLY, linewidths=width, linestyles=[dashes])
    lines.set(label="_assembly", zorder=1.5)
    ax.add_collection(lines, autolim=False)
    x, y = zip(*(point for _, *points in links for point in points), strict=True)
    ax.scatter(x, y, 14 * width, ASSEMBLY, linewidths=0, zorder=4)
    return [("part goes into", Line2D([], [], color=ASSEMBLY, linewidth=1, linestyle=dashes))]
