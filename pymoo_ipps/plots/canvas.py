"""What all plots share: figures, legends and files.

Code that only writes a picture keeps clear of pyplot, and so of the user's backend::

    with offscreen():
        save_figure(plot_gantt(schedule).figure, "gantt.png")
"""

import math
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.transforms import Bbox, TransformedBbox

from pymoo_ipps.formats.atomic import replacing
from pymoo_ipps.plots.lettering import lettering, plain

_OFFSCREEN = ContextVar("offscreen", default=False)
# Matplotlib's default is Type 3, which publishers reject.
_TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


class _Figure(Figure):
    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As in Matplotlib, but PDF and PostScript get TrueType fonts."""
        with rc_context(_TRUETYPE):
            super().savefig(*args, **kwargs)


@contextmanager
def offscreen() -> Iterator[None]:
    """Within this block, new figures are unknown to pyplot and need no display."""
    token = _OFFSCREEN.set(True)
    try:
        yield
    finally:
        _OFFSCREEN.reset(token)


def new_figure(size: tuple[float, float]) -> Figure:
    """A figure of that size in inches, which ``plt.show()`` shows unless it is `offscreen`."""
    if _OFFSCREEN.get():
        return _Figure(figsize=size, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained", FigureClass=_Figure)


def new_axes(size: tuple[float, float] = (6.4, 4.4), projection: str | None = None) -> Axes:
    """The one axes of a `new_figure`."""
    return new_figure(size).add_subplot(projection=projection)


def save_figure(figure: FigureBase, path: str | os.PathLike[str]) -> None:
    """Write the figure atomically, in the format of the path's suffix, and let go of it."""
    whole: Any = figure.figure
    with replacing(path) as scratch, rc_context(_TRUETYPE), warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says as much.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        whole.savefig(scratch, dpi=150, format=scratch.suffix[1:])
    if whole.canvas.manager is not None:
        from matplotlib import pyplot

        pyplot.close(whole)


def is_small(ax: Axes) -> bool:
    """Whether the axes are as narrow as a paper's column, or one of a panel."""
    return bool(ax.get_window_extent().width < 3.2 * ax.figure.dpi)


def light_frame(ax: Axes, grid: Any = "both") -> None:
    """Drop the top and right lines, and put a faint grid behind the data."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    if is_small(ax):
        ax.tick_params(labelsize=7, length=2, pad=2)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(8)
            axis.get_offset_text().set_fontsize(7)
            axis.labelpad = 2
    ax.grid(axis=grid, color="#e6e6e6", linewidth=0.6)


def stop_at_zero(ax: Any) -> None:
    """Keep the margins of an axis without negative data from running below 0."""
    is_3d = ax.name == "3d"
    box = ax.xy_dataLim if is_3d else ax.dataLim
    least = {"x": box.x0, "y": box.y0} | ({"z": ax.zz_dataLim.x0} if is_3d else {})
    for letter, value in least.items():
        low, high = getattr(ax, f"get_{letter}lim")()
        if low < 0 <= value and low < high:
            getattr(ax, f"set_{letter}lim")(0, high, auto=None)
            # A marker at 0 stays whole.
            room = TransformedBbox(Bbox.unit().padded(0.025), ax.transAxes)
            for collection in ax.collections:
                collection.set_clip_box(room)


def add_legend(ax: Axes, entries: Sequence[tuple[str, Artist]], beside: int = 0) -> None:
    """Add a legend where there is room, or to the right with ``beside`` entries a column."""
    if not entries:
        return
    place: dict[str, Any] = {"loc": "best", "framealpha": 0.85, "edgecolor": "none"}
    if beside:
        place = {"loc": "upper left", "bbox_to_anchor": (1.012, 1), "frameon": False}
        place |= {"ncols": math.ceil(len(entries) / beside), "borderaxespad": 0}
    handles = [handle for _, handle in entries]
    legend = ax.legend(
        handles,
        ["."] * len(entries),
        fontsize=6 if is_small(ax) else "small",
        handlelength=1.5,
        **place,
    )
    # Named afterwards, because a legend drops labels that begin with an underscore.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=plain(label), **lettering(label))
