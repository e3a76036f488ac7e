"""The Gantt charts before and after replanning."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pymoo_ipps.plots import bars, timeline
from pymoo_ipps.plots.canvas import add_legend, new_figure
from pymoo_ipps.plots.closed_hours import ClosedHours
from pymoo_ipps.plots.colours import ALERT, INK
from pymoo_ipps.plots.rows import Rows
from pymoo_ipps.plots.time_axis import set_time_axis
from pymoo_ipps.shop import Clock, InputError, Instance, Schedule, ScheduledOperation
from pymoo_ipps.shop.clock import date_at, instant_text
from pymoo_ipps.shop.differences import difference
from pymoo_ipps.shop.steps import tidy

FILLS = {
    "unchanged": "#e4e4e4",
    "moved in time": "#7db8e8",
    "other machine": "#ffb347",
    "other worker": "#b294d6",
    "other tooling": "#f5e663",
    "new": "#5cc9a0",
    "dropped": "#e58bbd",
}
_BESIDE_CLOSED = "#bdbdbd"  # the lighter grey would pass for closed hours


def plot_replan(
    before: Schedule, after: Schedule, time: float, *, ax: Sequence[Axes] | None = None
) -> tuple[Axes, Axes]:
    """Draw the old schedule above the new one, each operation coloured by what became of it.

    Both charts show the new downtime and absences, so the upper one shows the work they hit.

    Parameters
    ----------
    before
        The schedule that the shop has followed.
    after
        The one that replaces it, such as a solution of `replan`.
    time
        The time of replanning as a number, such as ``result.replans[-1]["time"]``.
    ax
        A pair of axes; by default a new figure.

    Returns
    -------
    tuple of Axes
        Those of ``before`` and of ``after``.

    Raises
    ------
    InputError
        If ``ax`` is no pair, or a schedule names what its shop lacks.
    """
    timeline.require_known_names(before)
    timeline.require_known_names(after)
    begin, end = timeline.time_window([before, after])
    window = min(begin, time), max(end, time + (time - begin) / 50)
    rows, closed = Rows([before, after], "machine", window), ClosedHours(after.instance, window)
    if ax is None:
        height = min(2 * timeline.height_for(rows.height, each=0.33) - 0.6, 18)
        width = timeline.width_for(before, after) + timeline.room_for(rows.names)
        ax = list(new_figure((width, height)).subplots(2, sharex=True))
    if isinstance(ax, Axes) or len(ax) != 2:
        raise InputError("ax must be a pair of axes, such as plt.subplots(2) gives")
    old, new = ({row[:2]: row for row in each.operations} for each in (before, after))
    fates = {key: _fate(after.instance, old.get(key), new.get(key)) for key in old | new}
    marks: timeline.Legend = []
    colours = FILLS | ({"unchanged": _BESIDE_CLOSED} if closed.by_calendar else {})
    for axes, schedule, title in zip(ax, (before, after), ("Before", "After"), strict=True):
        set_time_axis(axes, schedule.instance, window, titled=axes is ax[1])
        bars.draw_rows(axes, rows)
        axes.set_title(f"{title}: {_ending(schedule)}", loc="left", size="medium")
        placed = rows.placed(schedule)
        fills = [colours[fates[step.row[:2]]] for step, _ in placed]
        bars.draw_operations(axes, placed, fills, "machine", schedule)
        marks += bars.draw_setups_and_changes(axes, placed, "machine")
        marks += bars.draw_closed_hours(axes, placed, rows, closed)
        marks += bars.draw_downtime(axes, rows)
        axes.axvline(time, color=ALERT, linewidth=1.4, linestyle="--", zorder=6)
    counts = Counter(fates.values())
    legend: timeline.Legend = [
        (f"{fate} ({counts[fate]})", Patch(fc=fill, ec=INK, lw=0.4))
        for fate, fill in colours.items()
        if counts[fate]
    ]
    legend += dict(marks).items()
    moment = moment_text(after.instance.clock, time)
    legend.append((moment, Line2D([], [], color=ALERT, linestyle="--")))
    add_legend(ax[0], legend, beside=len(legend))
    return ax[0], ax[1]


def moment_text(clock: Clock | None, time: float) -> str:
    """The moment of replanning, as a chart names it."""
    return f"{'replanned' if date_at(clock, time) else 'T ='} {instant_text(clock, time)}"


def _ending(schedule: Schedule) -> str:
    clock, end = schedule.instance.clock, schedule.makespan
    if date_at(clock, end) is None:
        return f"makespan {tidy(end)}"
    return f"ends {instant_text(clock, end, is_end=True)}"


def _fate(shop: Instance, old: ScheduledOperation | None, new: ScheduledOperation | None) -> str:
    if old is None or new is None:
        return "new" if old is None else "dropped"
    if (kind := difference(shop, old, new)) is None:
        return "unchanged"
    return "moved in time" if kind in ("earlier", "later") else f"other {kind}"
