"""Progress over a run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from pymoo_ipps.plots.canvas import add_legend, is_small, light_frame, new_axes, stop_at_zero
from pymoo_ipps.plots.lettering import lettering, plain
from pymoo_ipps.plots.styles import styles_of
from pymoo_ipps.shop import InputError


def plot_convergence(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    *,
    xlabel: str = "evaluations",
    ylabel: str = "hypervolume",
    steps: bool = False,
    colours: Mapping[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one curve for each label; of several runs, the median and the interquartile range.

    Parameters
    ----------
    curves
        ``{label: (x, y)}``. ``y`` has a value for each ``x``, or a row of them for each run. NaN
        stands for no value yet; the curve is drawn where at least half of the runs have one.
    xlabel
        The name of the horizontal axis.
    ylabel
        The name of the vertical axis.
    steps
        Hold each value until the next ``x``, instead of joining the points by straight lines.
    colours
        By label, for those that are not to have their usual one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
        The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    InputError
        If a curve is not numbers, or its ``y`` does not match its ``x``.
    """
    arrays = {label: _checked(label, *curve) for label, curve in curves.items()}
    ax = ax or new_axes()
    legend: list[tuple[str, Artist]] = []
    for label, (colour, _, dashes) in styles_of(arrays, colours).items():
        x, y = arrays[label]
        known = np.isfinite(y)
        drawn = known.any(axis=0) & (2 * known.sum(axis=0) >= len(y))
        quartiles = np.full((3, len(x)), np.nan)
        if drawn.any():
            values = np.where(known, y, np.nan)[:, drawn]
            quantile = np.quantile if known[:, drawn].all() else np.nanquantile  # which is slow
            quartiles[:, drawn] = quantile(values, [0.25, 0.5, 0.75], axis=0)
        low, median, high = quartiles
        if len(y) > 1:
            ax.fill_between(
                x, low, high, step="post" if steps else None, color=colour, alpha=0.16, linewidth=0
            )
        marker = "o" if drawn.sum() == 1 else ""
        (line,) = ax.plot(x, median, color=colour, ls=dashes, marker=marker, label=plain(label))
        line.set_linewidth(1 if is_small(ax) else line.get_linewidth())
        line.set_drawstyle("steps-post" if steps else "default")
        legend.append((label, line))
    ax.set_xlabel(plain(xlabel), **lettering(xlabel))
    ax.set_ylabel(plain(ylabel), **lettering(ylabel))
    light_frame(ax)
    stop_at_zero(ax)
    add_legend(ax, legend, beside=16 if len(legend) > 6 else 0)
    return ax


def _checked(label: str, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    try:
        steps, runs = np.asarray(x, float), np.atleast_2d(np.asarray(y, float))
    except (TypeError, ValueError):
        raise InputError(f"curve {label!r} needs numbers, and runs of equal length") from None
    if steps.ndim != 1 or runs.shape[1:] != steps.shape:
        raise InputError(
            f"curve {label!r}: y needs a value for each x, or a row of them for each run; "
            f"x has shape {steps.shape} and y {np.shape(y)}"
        )
    return steps, runs
