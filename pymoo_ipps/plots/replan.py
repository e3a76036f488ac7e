"""The Gantt charts before and after replanning."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pymoo_ipps.plots import timeline
from pymoo_ipps.plots.canvas import add_legend, new_figure
from pymoo_ipps.plots.colours import ALERT, INK
from pymoo_ipps.shop import InputError, Schedule, ScheduledOperation
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.steps import tidy

FILLS = {
    "unchanged": "#e4e4e4",
    "moved in time": "#7db8e8",
    "other machine": "#ffb347",
    "other tool or TAD": "#f5e663",
    "new": "#5cc9a0",
    "dropped": "#e58bbd",
}


def plot_replan(
    before: Schedule, after: Schedule, time: float, *, ax: Sequence[Axes] | None = None
) -> tuple[Axes, Axes]:
    """Draw the old schedule above the new one, each operation coloured by what became of it.

    Both charts show the new downtime, so the upper one shows the work that it hits.

    Parameters
    ----------
    before, after
        The two schedules, each with its own instance.
    time
        The moment of replanning, T.
    ax
        A pair of axes; by default a new figure.

    Returns
    -------
    tuple of Axes
        Those of ``before`` and of ``after``.
    """
    timeline.require_known_names(before)
    timeline.require_known_names(after)
    machines = {m.id: m for each in (before, after) for m in each.instance.machines}
    rows = {name: y for y, name in enumerate(machines)}
    if ax is None:
        height = min(2 * timeline.height_for(len(rows), each=0.33) - 0.6, 18)
        width = timeline.width_for(before, after) + timeline.room_for(rows)
        ax = list(new_figure((width, height)).subplots(2, sharex=True))
    if isinstance(ax, Axes) or len(ax) != 2:
        raise InputError("ax must be a pair of axes, such as plt.subplots(2) gives")
    old, new = ({row[:2]: row for row in each.operations} for each in (before, after))
    fates = {key: _fate(old.get(key), new.get(key)) for key in old | new}
    begin, end = timeline.time_window([before, after])
    window = min(begin, time), max(end, time + (time - begin) / 50)
    marks: timeline.Legend = []
    for axes, schedule, title in zip(ax, (before, after), ("Before", "After"), strict=True):
        timeline.name_rows(axes, list(rows))
        axes.set(xlim=window, ylabel="machine")
        axes.set_title(f"{title}: makespan {tidy(schedule.makespan)}", loc="left", size="medium")
        timeline.draw_operations(
            axes,
            [(row, rows[row.machine]) for row in schedule.operations],
            [FILLS[fates[row[:2]]] for row in schedule.operations],
            [row.job for row in schedule.operations],
        )
        marks += timeline.draw_changes(axes, schedule, rows, "machine")
        marks += timeline.draw_downtime(axes, enumerate(machines.values()))
        axes.axvline(time, color=ALERT, linewidth=1.4, linestyle="--", zorder=6)
    ax[1].set_xlabel("time")
    counts = Counter(fates.values())
    legend: timeline.Legend = [
        (f"{fate} ({counts[fate]})", Patch(fc=fill, ec=INK, lw=0.4))
        for fate, fill in FILLS.items()
        if counts[fate]
    ]
    legend += dict(marks).items()
    legend.append((f"T = {tidy(time)}", Line2D([], [], color=ALERT, linestyle="--")))
    add_legend(ax[0], legend, beside=len(legend))
    return ax[0], ax[1]


def _fate(old: ScheduledOperation | None, new: ScheduledOperation | None) -> str:
    if old is None or new is None:
        return "new" if old is None else "dropped"
    if old.machine != new.machine:
        return "other machine"
    if max(abs(old.start - new.start), abs(old.end - new.end)) > tolerance_at(old.end):
        return "moved in time"
    return "unchanged" if (old.tool, old.tad) == (new.tool, new.tad) else "other tool or TAD"
