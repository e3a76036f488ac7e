"""Demšar's diagram of mean ranks."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

from matplotlib.axes import Axes

from pymoo_ipps.plots.canvas import new_axes
from pymoo_ipps.plots.colours import INK
from pymoo_ipps.plots.lettering import lettering, plain
from pymoo_ipps.plots.styles import label_colours


def groups(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The ends of the longest stretches of ranks that lie within the critical difference."""
    reach = {low: max(r for r in ranks if r - low <= difference) for low in sorted(ranks)}
    widest = {high: low for low, high in reversed(reach.items())}
    stretches = sorted((low, high) for high, low in widest.items())
    return [(low, high) for low, high in stretches if sum(low <= r <= high for r in ranks) > 1]


def plot_ranks(
    rows: Sequence[Mapping[str, Any]],
    name: str,
    algorithms: Sequence[str],
    imported: Sequence[str],
    shortfall: str,
    ax: Axes | None,
) -> Axes:
    """Draw one indicator's rows of `Study.ranks`. A bar joins what the test cannot tell apart."""
    rows, test, count = sorted(rows, key=lambda row: row["rank"]), rows[0], len(rows)
    difference, colours = test["critical_difference"], label_colours(algorithms)
    # Nemenyi's test only follows a significant result, and only for more than one pair.
    reach = difference * (count > 2) if test["verdict"] == "significant" else count
    bars = groups([row["rank"] for row in rows], reach)
    half, top, pad = ceil(count / 2), 0.8 + 0.4 * len(bars), 0.06 * (count - 1)
    ax = ax or new_axes((6.4, 1.3 + 0.26 * (top + half)))
    for position, row in enumerate(rows):
        left, label = position < half, row["algorithm"]
        x, y = (1 - pad, top + position) if left else (count + pad, top + count - 1 - position)
        ax.plot([row["rank"], row["rank"], x], [0, y, y], color=colours[label], clip_on=False)
        text = f"{plain(label, 24)} ({row['rank']:.2f}{', imported' * (label in imported)})"
        place: dict[str, Any] = {"ha": "right" if left else "left", "va": "center", "size": 9}
        offset = (-3 if left else 3, 0)
        ax.annotate(text, (x, y), offset, textcoords="offset points", **place, **lettering(label))
    for level, (low, high) in enumerate(bars):
        ends = [low - pad / 4, high + pad / 4]
        ax.plot(ends, [0.45 + 0.4 * level] * 2, color=INK, linewidth=3, solid_capstyle="butt")
    ax.set(xlim=(1 - pad, count + pad), ylim=(top + half - 0.5, 0), yticks=[])
    ax.set_xticks(range(1, count + 1))
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.spines["top"].set_bounds(1, count)
    shops = "1 instance" if test["instances"] == 1 else f"{test['instances']} instances"
    ax.set_title(
        f"{plain(name)}: mean rank on {shops}\n"
        f"{test['test']}: p = {test['p']:.2g}, {test['verdict']}"
        + f"\ncritical difference {difference:.2f}" * (count > 2)
        + f"\nof all runs, {shortfall}" * bool(shortfall),
        size=10,
    )
    return ax
