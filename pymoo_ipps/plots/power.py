"""The power that the shop draws over time."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from pymoo_ipps.plots import timeline
from pymoo_ipps.plots.bars import shade
from pymoo_ipps.plots.canvas import add_legend, light_frame, new_axes
from pymoo_ipps.plots.closed_hours import ClosedHours
from pymoo_ipps.plots.colours import CLOSED, INK
from pymoo_ipps.plots.time_axis import set_time_axis
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.power import draws
from pymoo_ipps.shop.steps import tidy

PROCESSING, IDLE = "#4878a8", "#d55e00"
AVERAGED = "averaged over closed hours"


class Profile(NamedTuple):
    """The power of processing and of idling, from each of the times until the next."""

    times: NDArray[np.float64]
    processing: NDArray[np.float64]
    idle: NDArray[np.float64]


def plot_power(schedule: Schedule, *, ax: Axes | None = None) -> Axes:
    """Draw the power of all machines over time. The area under the line is the ``energy``.

    Parameters
    ----------
    schedule
        What to draw.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
        The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    InputError
        If the schedule names a job, machine or worker that its shop lacks.
    """
    timeline.require_known_names(schedule)
    shop = schedule.instance
    window = timeline.time_window([schedule], timeline.dates_of(shop))
    closed = ClosedHours(shop, window)
    times, processing, idle = power_profile(schedule, closed)
    total = processing + idle
    peak = total.max(initial=0)
    top = 1.08 * peak or 1
    ax = ax or new_axes((timeline.width_for(schedule), 3.4))
    legend: timeline.Legend = []
    (line,) = ax.step(times, total, where="post", color=INK, lw=0.7 if len(times) < 1000 else 0.1)
    legend.append((f"energy {_rounded(sum(np.diff(times) * total[:-1]))}", line))
    for name, low, high, colour in (
        ("processing", idle, total, PROCESSING),
        ("idle", 0, idle, IDLE),
    ):
        if (part := high - low).any():
            area = ax.fill_between(times, low, high, step="post", fc=colour, lw=0, zorder=1)
            legend.append((f"{name} {_rounded(sum(np.diff(times) * part[:-1]))}", area))
    limit = ax.axhline(peak, color=INK, linestyle=":", linewidth=1)
    legend.append((f"peak power {_rounded(peak)}", limit))
    shaded = [(*span, top / 2, top) for span in closed.of_shop()]
    shade(ax, shaded, closed)
    legend += [("shop closed", Patch(facecolor=CLOSED))] if shaded else []
    legend += [(AVERAGED, Patch(visible=False))] if closed.too_fine else []
    set_time_axis(ax, shop, window)
    ax.set(ylim=(0, top), ylabel="power")
    light_frame(ax)
    add_legend(ax, legend, beside=len(legend))
    return ax


def power_profile(schedule: Schedule, closed: ClosedHours) -> Profile:
    """Add up the draws. Where a calendar is too fine, each is spread evenly over its span."""
    groups = defaultdict(list)
    for machine, begin, end, time, power, is_idle, worker in draws(schedule):
        if power and begin < end:
            calendar = closed.hours(machine, worker)
            level = power * time / (end - begin) if calendar in closed.too_fine else power
            groups[calendar, is_idle].append((begin, end, level))
    tables = {key: np.array(rows, float) for key, rows in groups.items()}
    edges = {name: np.ravel(closed.by_calendar.get(name, [])) for name, _ in groups}
    times = np.unique(np.concatenate([[], *(t[:, :2].flat for t in tables.values())]))
    if not len(times):
        return Profile(*np.zeros((3, 1)))
    shifts = np.concatenate([*edges.values()])
    times = np.union1d(times, shifts[(times[0] < shifts) & (shifts < times[-1])])
    levels = np.zeros((2, len(times)))
    for (calendar, is_idle), table in tables.items():
        places = np.searchsorted(times, table[:, :2]).ravel()
        signs = np.tile([1, -1], len(table))
        sums, running = (
            np.bincount(places, jumps, len(times)).cumsum()
            for jumps in (signs * table[:, 2].repeat(2), signs)
        )
        is_open = np.searchsorted(edges[calendar], times, "right") % 2 == 0
        levels[int(is_idle)] += np.where(is_open & (running > 0), sums, 0)  # free of residues
    # The line rises from 0.
    return Profile(np.r_[times[0], times], *np.pad(levels, ((0, 0), (1, 0))))


def _rounded(value: float) -> float:
    return tidy(round(value, 2) if value >= 1 else float(f"{value:.3g}"))
