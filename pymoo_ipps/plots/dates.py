"""The jobs' releases, due dates and deadlines in a Gantt chart."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pymoo_ipps.plots.bars import STRIP, draw_bars
from pymoo_ipps.plots.colours import ALERT, INK, MOST_LEGEND_COLOURS
from pymoo_ipps.plots.lettering import FittedLabels, plain
from pymoo_ipps.plots.rows import Rows
from pymoo_ipps.plots.timeline import Legend
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.limits import TOLERANCE
from pymoo_ipps.shop.rules.deadlines import missed_deadlines


def _key(marker: str, edge: str = INK, fill: str = "white") -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, mec=edge, mfc=fill)


def draw_dates_above(ax: Axes, schedule: Schedule, rows: Rows, colours: dict[str, str]) -> Legend:
    """Mark the due dates and deadlines in a strip above the rows, with the names that fit."""
    (begin, end), jobs = ax.get_xlim(), schedule.instance.jobs
    dues = sorted((job.due, job.id) for job in jobs if job.due is not None)
    deadlines = sorted((job.deadline, job.id) for job in jobs if job.deadline is not None)
    if not dues and not deadlines:
        return []
    unit = max(1, rows.height / 30)
    ax.set_ylim(top=-0.5 - 1.1 * unit)
    late = {job for job, amount in schedule.tardiness.items() if amount > TOLERANCE}
    shown = [(max(due, begin), job) for due, job in dues if due <= end]
    beyond = [(end, job) for due, job in dues if due > end]
    style: dict[str, Any] = {"clip_on": False, "zorder": 5}
    for marks, marker, label in ((shown, "v", "_due"), (beyond, ">", "_due later")):
        marks = sorted(marks, key=lambda mark: mark[1] in late)  # so that none hides a missed one
        ax.scatter(
            [time for time, _ in marks],
            [-0.5 - (0.25 + 0.25 * lift) * unit for lift in _lifts(marks)],
            marker=marker,
            c=[colours[job] for _, job in marks],
            edgecolors=[ALERT if job in late else INK for _, job in marks],
            linewidths=[1.3 if job in late else 0.5 for _, job in marks],
            label=label,
            **style,
        )
    hard = [(max(time, begin), job) for time, job in deadlines if time <= end]
    if len(shown) + len(hard) <= MOST_LEGEND_COLOURS:
        tints = [ALERT if job in late else "#888888" for _, job in shown]
        times, bottom = [time for time, _ in shown], ax.get_ylim()[0]
        ax.vlines(times, -0.5, bottom, tints, ":", linewidth=0.7, zorder=1)
        ax.vlines([time for time, _ in hard], -0.5, bottom, INK, linewidth=0.7, zorder=1)
    named = sorted({*shown, *hard}) if hard else shown
    ax.add_artist(FittedLabels(_name_boxes(named, begin, end, -0.5 - 0.75 * unit), unit))
    legend: Legend = [("due date", _key("v"))] if len(shown) > len(late) else []
    legend += [("due date missed", _key("v", ALERT))] if late else []
    legend += [("due later", _key(">"))] if beyond else []
    return legend + _draw_deadlines(ax, schedule, dict.fromkeys(colours, -0.5), 26, colours)


def _lifts(marks: list[tuple[float, str]]) -> Iterator[float]:
    """From 0 to 1, so that the marks of one date form a pile with the last at its foot."""
    counts = Counter(time for time, _ in marks)
    left = counts.copy()
    for time, _ in marks:
        left[time] -= 1
        yield left[time] / max(counts[time] - 1, 2)


def _name_boxes(
    marks: list[tuple[float, str]], begin: float, end: float, y: float
) -> list[tuple[float, float, float, list[str]]]:
    length = end - begin
    groups: list[tuple[float, list[str]]] = []
    for time, job in marks:
        if not groups or time - groups[-1][0] > length / 200:
            groups.append((time, []))
        groups[-1][1].append(plain(job))
    boxes = []
    for index, (time, jobs) in enumerate(groups):
        neighbours = groups[max(index - 1, 0) : index + 2]
        gaps = [abs(time - other) for other, _ in neighbours if other != time]
        room = min([max(2 * min(time - begin, end - time), length / 16), *gaps])
        wordings = [", ".join(jobs)]
        if len(jobs) > 1:
            wordings += [f"{len(jobs)} jobs", f"({len(jobs)})"]
        boxes.append((time - room / 2, time + room / 2, y, wordings))
    return boxes


def draw_dates_in_rows(ax: Axes, schedule: Schedule, rows: Rows) -> Legend:
    """Mark each job's dates, and how late it is, in its row."""
    (begin, end), jobs, ends = ax.get_xlim(), schedule.instance.jobs, schedule.job_ends
    middles = {job: band.y for job, band in rows.own.items()}
    dues = [(job.due, middles[job.id]) for job in jobs if job.due is not None]
    kinds: dict[str, tuple[Any, list[tuple[float, float]]]] = {
        "release": ("o", [(j.release, middles[j.id] - 0.38) for j in jobs if j.release > begin]),
        "due date": ("v", [(max(due, begin), y - 0.38) for due, y in dues if due <= end]),
        "due later": (">", [(end, y) for due, y in dues if due > end]),
    }
    legend: Legend = []
    size = 28 if len(jobs) <= 40 else 9
    for label, (marker, points) in kinds.items():
        if points:
            x, y = zip(*points, strict=True)
            style: dict[str, Any] = {"ec": INK, "linewidths": 0.8, "clip_on": False, "zorder": 6}
            ax.scatter(x, y, size, "white", marker=marker, label=f"_{label}", **style)
            legend.append((label, _key(marker)))
    late = [
        (ends[job] - amount, ends[job], middles[job] - 0.43, 1)
        for job, amount in schedule.tardiness.items()
        if amount > TOLERANCE
    ]
    draw_bars(ax, late, STRIP, "late", facecolor=ALERT, linewidth=0, zorder=4)
    legend += [("late", Line2D([], [], color=ALERT, linewidth=2))] if late else []
    return legend + _draw_deadlines(ax, schedule, middles, size, {})


def _draw_deadlines(
    ax: Axes, schedule: Schedule, heights: dict[str, float], size: int, fills: dict[str, str]
) -> Legend:
    (begin, end), shop = ax.get_xlim(), schedule.instance
    missed = {miss.job for miss in missed_deadlines(shop, schedule.operations)}
    hard = [(job.deadline, job.id) for job in shop.jobs if job.deadline is not None]
    kinds: dict[str, tuple[Any, str, list[tuple[float, str]]]] = {
        "deadline": ("D", INK, [(t, job) for t, job in hard if t <= end and job not in missed]),
        "deadline missed": ("D", ALERT, [(t, job) for t, job in hard if job in missed]),
        "deadline later": (">", INK, [(end, job) for t, job in hard if t > end]),
    }
    legend: Legend = []
    for label, (marker, colour, marks) in kinds.items():
        if marks:
            x = [max(time, begin) for time, _ in marks]
            y = [heights[job] + 0.3 * (marker == ">") for _, job in marks]  # clear of a due date
            inner = [fills.get(job, colour) for _, job in marks]
            style: dict[str, Any] = {
                "ec": colour,
                "linewidths": size / 20,
                "clip_on": False,
                "zorder": 6,
            }
            ax.scatter(x, y, size, inner, marker=marker, label=f"_{label}", **style)
            legend.append((label, _key(marker, colour, colour)))
    return legend
