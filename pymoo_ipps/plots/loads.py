"""The machines' loads."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pymoo_ipps.plots import timeline
from pymoo_ipps.plots.canvas import add_legend, new_axes
from pymoo_ipps.plots.colours import CHANGE, INK
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.steps import tidy

LOAD = "#6fa8dc"


def plot_loads(schedule: Schedule, *, ax: Axes | None = None) -> Axes:
    """Draw each machine's load and change time, against the mean load and the makespan.

    Parameters
    ----------
    schedule
        What to draw.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    timeline.require_known_names(schedule)
    loads = schedule.loads
    changes = dict.fromkeys(loads, 0.0)
    for step in schedule.steps:
        changes[step.row.machine] += step.change
    ax = ax or new_axes((7 + timeline.room_for(loads), timeline.height_for(len(loads), each=0.24)))
    rows, lengths = range(len(loads)), list(loads.values())
    ax.barh(rows, lengths, timeline.BAR, color=LOAD)
    legend: timeline.Legend = [("processing", Patch(facecolor=LOAD))]
    if any(changes.values()):
        ax.barh(rows, list(changes.values()), timeline.BAR, left=lengths, color=CHANGE)
        legend.append(("change", Patch(facecolor=CHANGE)))
    lines = [("mean load", sum(lengths) / len(lengths), "--")]
    # Where the shop starts late, its makespan would dwarf the bars.
    if timeline.time_window([schedule])[0] == 0:
        lines.append(("makespan", schedule.makespan, ":"))
    for name, value, dashes in lines:
        line = ax.axvline(value, color=INK, linestyle=dashes, linewidth=1)
        legend.append((f"{name} {tidy(round(value, 2))}", line))
    longest = max(*(loads[name] + changes[name] for name in loads), lines[-1][1])
    timeline.name_rows(ax, list(loads))
    ax.set(xlim=(0, 1.03 * longest or 1), xlabel="time", ylabel="machine")
    add_legend(ax, legend, beside=len(legend))
    return ax
