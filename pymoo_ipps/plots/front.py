"""Pareto fronts, in any number of objectives."""

from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from pymoo_ipps.objectives.registry import BUILT_IN
from pymoo_ipps.plots.canvas import add_legend, is_small, light_frame, new_axes, stop_at_zero
from pymoo_ipps.plots.colours import INK
from pymoo_ipps.plots.lettering import lettering, plain
from pymoo_ipps.plots.styles import styles_of
from pymoo_ipps.plots.timeline import height_for, name_rows
from pymoo_ipps.shop import Clock, InputError
from pymoo_ipps.shop.clock import IN_TIME, with_unit

_SENTENCE, _ALL_MARKED = "one-point", 8
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "size": "large", "linespacing": 1.5}


class _Series(NamedTuple):
    label: str
    F: np.ndarray
    colour: str
    marker: str
    is_reference: bool = False


def plot_front(
    fronts: ArrayLike | Mapping[str, ArrayLike | None],
    objectives: Sequence[str] | None = None,
    *,
    reference: ArrayLike | None = None,
    markers: Mapping[str, str] | None = None,
    colours: Mapping[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one front or several.

    One objective gives a row of dots for each front, two a scatter plot, three a 3-D plot, and
    more give parallel coordinates. So do three on an ``ax`` that is not 3-D. A lone point in a
    figure of its own gets a sentence instead, until another front is drawn on the same axes.

    Parameters
    ----------
    fronts
        Objective values with a row for each solution, such as ``res.F``, or ``{label: F}``.
    objectives
        The names of the columns; by default f1, f2 and so on.
    reference
        A front to compare with, such as ``problem.pareto_front()``.
    markers
        Matplotlib's markers by label, for the fronts that are not to have their usual one.
    colours
        Likewise. By default a label has the same colour in every picture.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
        The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    InputError
        If there is no solution, a value is not finite, or the numbers of objectives differ.

    Examples
    --------
    >>> from pymoo_ipps.plots import plot_front
    >>> fronts = {"ours": [[30, 9], [34, 4]], "theirs": [[31, 10], [36, 5]]}
    >>> ax = plot_front(fronts, ["makespan", "total_tardiness"])
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('makespan', 'total tardiness')
    """
    given = dict(fronts) if isinstance(fronts, Mapping) else {"": fronts}
    objectives = [objectives] if isinstance(objectives, str) else objectives
    count = None if objectives is None else len(objectives)
    series = [
        _Series(str(label), _rows(label, given[label], count), colour, marker)
        for label, (colour, marker, _) in styles_of(given, colours, markers).items()
    ]
    if reference is not None:
        series.append(_Series("reference", _rows("reference", reference, count), INK, "+", True))
    widths = {each.F.shape[1] for each in series if each.F.size}
    if not widths:
        raise InputError("there is no solution to draw")
    if len(widths) > 1:
        raise InputError(f"the fronts differ in their number of objectives: {sorted(widths)}")
    count = widths.pop()
    series = [each._replace(F=each.F.reshape(-1, count)) for each in series]
    names = [f"f{k + 1}" for k in range(count)] if objectives is None else objectives
    names = [objective_label(name) for name in names]

    is_lone = ax is None and len(series) == 1 and len(np.unique(series[0].F, axis=0)) == 1
    ax = _draw(ax, series, names)
    for text in [text for text in ax.figure.texts if text.get_gid() == _SENTENCE]:
        text.remove()
    ax.set_visible(not is_lone)
    if is_lone:
        values = [f"{plain(n)}: {v:.10g}" for n, v in zip(names, series[0].F[0], strict=True)]
        lines = "\n".join([*wrap(one_point_sentence(count), 52), "", *values])
        ax.figure.text(0.5, 0.5, lines, gid=_SENTENCE, **_CENTRED, **lettering(*names))
    return ax


def one_point_sentence(n_objectives: int) -> str:
    """What stands in place of a front that has nothing to choose from."""
    if n_objectives == 1:
        return "With one objective, the front is one point: the best solution found."
    return "The front is one point: of the solutions found, one is best in every objective."


def _draw(ax: Axes | None, series: list[_Series], names: Sequence[str]) -> Axes:
    count = len(names)
    if count == 1:
        return _draw_rows(ax or new_axes((6.4, height_for(len(series)))), series, names[0])
    if count == 2 or (count == 3 and (ax is None or ax.name == "3d")):
        ax = ax or (new_axes() if count == 2 else new_axes((6.4, 5.4), "3d"))
        handles = _draw_points(ax, series, names)
    else:
        ax = ax or new_axes((min(max(1.3 * count + 1.5, 6.4), 18), 4.4))
        handles = _draw_parallel(ax, series, names)
    legend = [(s.label, handle) for s, handle in zip(series, handles, strict=True) if s.label]
    add_legend(ax, legend, beside=16 if count > 2 or len(legend) > 6 else 0)
    return ax


def objective_label(name: str, clock: Clock | None = None) -> str:
    """A built-in objective's name in words, with the clock's unit if it has that; others as is."""
    words = name.replace("_", " ") if name in BUILT_IN else name
    return with_unit(clock, words) if name in IN_TIME else words


def _rows(label: str, values: Any, count: int | None) -> np.ndarray:
    place = f"front {label!r}" if label else "the front"
    try:
        F = np.asarray([] if values is None else values, float)
    except (TypeError, ValueError):
        raise InputError(f"{place} must be an array of objective values, such as res.F") from None
    if F.ndim < 2:  # pymoo gives a lone solution flat
        F = F.reshape(-1, 1) if count == 1 else F.reshape(1, -1)
    if F.size and (F.ndim > 2 or count not in (None, F.shape[1])):
        columns = "a column for each objective" if count is None else f"{count} columns"
        raise InputError(f"{place} has shape {F.shape}; it needs a row a solution and {columns}")
    if not np.isfinite(F).all():
        raise InputError(f"{place} has a value that is not finite")
    return F


def _scatter(
    ax: Axes, each: _Series, *columns: Any, rank: int = 0, share: float = 0, span: Any = None
) -> Artist:
    """Hollow markers of falling size, so that a point which several fronts share shows all."""
    size, line = (8 + 2.5 * min(rank, 6), 0.6) if is_small(ax) else (24 + 8 * min(rank, 6), 1.0)
    style: dict[str, Any] = {"color": each.colour}
    if MarkerStyle(each.marker).is_filled():
        style = {"facecolors": "none", "edgecolors": each.colour}
    sizes = np.full(len(each.F), size)
    if ax.name == "3d":
        style["depthshade"] = False
    elif span is not None and len(each.F) > _ALL_MARKED:
        sizes[~_apart(each.F, span, 0.1 if is_small(ax) else 0.04, share)] = size / 16
    label, layer = plain(each.label), 2.5 if each.is_reference else 3
    style |= {"s": sizes, "marker": each.marker, "lw": line, "zorder": layer}
    marks = ax.scatter(*columns, **style)
    marks.set_label(label)
    return Line2D([], [], color=each.colour, marker=each.marker, ms=5, mfc="none", lw=0.7)


def _apart(F: np.ndarray, span: np.ndarray, step: float, share: float) -> np.ndarray:
    """The points of a dense front that get a marker: its ends, and one in each stretch between.

    ``share`` shifts the stretches, so that fronts which run together take turns.
    """
    order = np.lexsort(F.T[::-1])
    gaps = np.linalg.norm(np.diff(F[order], axis=0) / np.where(span, span, 1), axis=1)
    marked = np.ones(len(F), bool)
    marked[order[1:-1]] = np.diff(np.floor(np.r_[0, gaps.cumsum()] / step + share))[:-1] > 0
    return marked


def _draw_rows(ax: Axes, series: list[_Series], name: str) -> Axes:
    for y, each in enumerate(series):
        _scatter(ax, each, each.F[:, 0], np.full(len(each.F), y))
        if len(each.F):
            best = each.F.min()
            ax.annotate(
                f"{best:.8g}", (best, y), (0, 6), textcoords="offset points", ha="center", size=8
            )
    name_rows(ax, [each.label for each in series])
    ax.set_xlabel(plain(name), **lettering(name))
    ax.ticklabel_format(axis="x", useOffset=False)
    stop_at_zero(ax)
    return ax


def _draw_points(ax: Any, series: list[_Series], names: Sequence[str]) -> list[Artist]:
    handles, everything = [], np.vstack([each.F for each in series])
    span = np.ptp(everything, axis=0)
    for index, each in enumerate(series):
        handles.append(
            _scatter(
                ax,
                each,
                *each.F.T,
                rank=len(series) - 1 - index,
                share=index / len(series),
                span=span,
            )
        )
        if len(names) == 2:
            x, y = each.F[np.lexsort(each.F.T[::-1])].T
            ax.step(
                x,
                np.minimum.accumulate(y),
                where="post",
                c=each.colour,
                lw=0.7,
                alpha=0.3 if each.is_reference else 0.8,
            )
    for letter, name, column in zip("xyz", names, everything.T, strict=False):
        axis = getattr(ax, f"{letter}axis")
        axis.set_label_text(plain(name), **lettering(name))
        if axis.get_scale() == "linear":
            whole = bool((column == column.round()).all())
            ticks = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
            axis.set_major_locator(ticks)
            ax.ticklabel_format(axis=letter, useOffset=False)
    stop_at_zero(ax)
    if len(names) == 2:
        light_frame(ax)
    else:
        ax.view_init(elev=24, azim=45)
        ax.set_box_aspect(None, zoom=0.88)
    return handles


def _draw_parallel(ax: Axes, series: list[_Series], names: Sequence[str]) -> list[Artist]:
    everything = np.vstack([each.F for each in series])
    low, high, x = everything.min(axis=0), everything.max(axis=0), np.arange(len(names))
    alpha = float(np.clip(5 / np.sqrt(len(everything)), 0.15, 0.9))
    handles: list[Artist] = []
    for each in series:
        scaled = np.divide(each.F - low, high - low, np.full(each.F.shape, 0.5), where=high > low)
        style: dict[str, Any] = {"color": each.colour, "ls": "--" if each.is_reference else "-"}
        lines = [np.column_stack([x, row]) for row in scaled]
        ax.add_collection(LineCollection(lines, alpha=alpha, linewidth=1, **style))
        handles.append(Line2D([], [], **style))
    ax.vlines(x, 0, 1, INK, linewidth=0.8)
    for column in range(len(names)):
        ax.text(column, -0.02, f"{low[column]:.6g}", ha="center", va="top", size="small")
        ax.text(column, 1.02, f"{high[column]:.6g}", ha="center", va="bottom", size="small")
    slant: dict[str, Any] = {"rotation": 20, "ha": "right"} if max(map(len, names)) > 16 else {}
    ax.set_xticks(x, [plain(name, 32) for name in names], **lettering(*names), **slant)
    ax.set(xlim=(-0.25, len(names) - 0.75), ylim=(-0.08, 1.08), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return handles
