"""Several small plots in one figure for a paper, with one legend."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pymoo_ipps.plots.canvas import new_figure
from pymoo_ipps.shop import InputError

_INCHES_A_LETTER, _INCHES_A_HANDLE = 0.065, 0.5


def panel(
    labels: Sequence[str], draw: Callable[[str, Axes], None], columns: int, width: float
) -> Figure:
    """Draw a plot for each label, and join their legends below them."""
    if not (isinstance(columns, int) and columns > 0 and width > 0):
        raise InputError(f"columns and width must be above 0, not {columns!r} and {width!r}")
    columns = min(columns, len(labels))
    rows = ceil(len(labels) / columns)
    figure = new_figure((width, rows * min(0.85 * width / columns, 3) + 0.3))
    entries: dict[str, Any] = {}
    for k, label in enumerate(labels):
        draw(label, ax := figure.add_subplot(rows, columns, k + 1))
        if legend := ax.get_legend():
            for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
                entries.setdefault(text.get_text(), (handle, text))
            legend.remove()
    if entries:
        needed = sum(_INCHES_A_HANDLE + _INCHES_A_LETTER * len(text) for text in entries)
        style: dict[str, Any] = {"fontsize": 8, "frameon": False, "columnspacing": 1.2}
        style |= {"ncols": ceil(len(entries) / ceil(needed / width)), "handletextpad": 0.4}
        handles = [handle for handle, _ in entries.values()]
        joint = figure.legend(handles, ["."] * len(entries), loc="outside lower center", **style)
        for text, (_, own) in zip(joint.get_texts(), entries.values(), strict=True):
            text.set(text=own.get_text(), fontfamily=own.get_fontfamily())
            text.set_parse_math(own.get_parse_math())
    return figure
