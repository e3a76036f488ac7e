"""The main-effects plot of a design of experiments."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from pymoo_ipps.plots.canvas import light_frame, new_axes
from pymoo_ipps.plots.colours import INK
from pymoo_ipps.plots.lettering import lettering, plain


def plot_effects(rows: Sequence[Mapping[str, Any]], name: str, ax: Axes | None) -> Axes:
    """Draw the rows of `Study.effects`: a line for each parameter, all on one vertical scale."""
    groups = {key: [*group] for key, group in groupby(rows, lambda row: row["parameter"])}
    ax = ax or new_axes((min(max(3.4, 1 + 0.45 * (len(rows) + len(groups))), 14), 2.8))
    places, middles = list[int](), []
    for group in groups.values():
        first = places[-1] + 2 if places else 0
        places += (x := [*range(first, first + len(group))])
        middles.append((x[0] + x[-1]) / 2)
        ax.plot(x, [row["mean"] for row in group], "o-", color=INK, markersize=4, linewidth=1)
        if first:
            ax.axvline(first - 1, color="#bbbbbb", linewidth=0.6)
    levels = [f"{x:.6g}" if isinstance(x := row["level"], float) else str(x) for row in rows]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if max(map(len, levels)) > 6 else {}
    ax.set_xticks(places, [plain(one, 24) for one in levels], **lettering(*levels), **slant)
    top = ax.secondary_xaxis("top")
    top.set_xticks(middles, [plain(one, 24) for one in groups], size=8, **lettering(*groups))
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)
    ax.set_xlim(-0.7, places[-1] + 0.7)
    ax.tick_params(labelsize=8)
    ax.set_ylabel(plain(f"{name}, mean"), size=8, **lettering(name))
    light_frame(ax, "y")
    return ax
