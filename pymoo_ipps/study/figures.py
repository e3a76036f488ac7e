"""The figures of one instance of a study."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import ceil, inf
from typing import Any

import moocore
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pymoo_ipps.pareto import nondominated
from pymoo_ipps.plots import plot_convergence, plot_front
from pymoo_ipps.plots.canvas import add_legend, is_small, light_frame, new_axes, stop_at_zero
from pymoo_ipps.plots.colours import INK
from pymoo_ipps.plots.front import objective_label
from pymoo_ipps.plots.lettering import lettering, plain
from pymoo_ipps.plots.styles import Style
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.indicators import Front, Scale, name_of
from pymoo_ipps.study.labels import look_up
from pymoo_ipps.study.measurements import Measurements, shortfall

_TITLE_LETTERS = 72
# Beyond four objectives a hypervolume is dear, so a curve has fewer steps and samples.
_MOST_STEPS, _STEPS_OF_MANY, _SAMPLES = 1000, 25, 2**13


@dataclass
class Drawing:
    """One figure, with the keywords of `Study.plot`."""

    instance: Measurements
    styles: Mapping[str, Style]
    ax: Axes | None
    indicator: str | None
    title: str | None
    legend: bool

    def draw(self, figure: str) -> Axes:
        """Draw the figure of that name."""
        instance = self.instance
        if instance.scale is None:
            raise InputError(f"no run on {instance.label} found a feasible schedule to draw")
        boxed = [*instance.indicators, *["coverage"] * bool(instance.objectives[1:])]
        figures: dict[str, Any] = {
            "fronts": self._fronts,
            "attainment": self._attainment,
            **{f"box-{name}": partial(self._boxes, name) for name in boxed},
            **{f"convergence-{c}": partial(self._curves, c) for c in ("seconds", "evaluations")},
        }
        draw = look_up("figure", figure, figures)
        if self.indicator is not None and not figure.startswith("convergence"):
            raise InputError(f"only a convergence figure takes an indicator, not {figure}")
        ax, what = draw(instance.scale)
        stop_at_zero(ax)
        if not self.legend and (legend := ax.get_legend()):
            legend.remove()
        self._set_title(ax, what, figure.startswith("convergence"))
        return ax  # type: ignore[no-any-return]

    def _found(self) -> list[Front]:
        return [F for by_seed in self.instance.fronts.values() for F in by_seed.values()]

    def _each(self, field: str) -> dict[str, str]:
        return {label: getattr(self.styles[label], field) for label in self.instance.rows}

    def _fronts(self, scale: Scale) -> tuple[Axes, str]:
        """Each algorithm's run of median hypervolume, over the reference front."""
        typical = {}
        for label, rows in self.instance.rows.items():
            fronts = self.instance.fronts[label]
            # Runs beyond the reference point tie in hypervolume.
            ranked = sorted((rows[seed]["hv"], -rows[seed]["igd_plus"], seed) for seed in fronts)
            typical[label] = fronts[ranked[len(ranked) // 2][2]] if ranked else None
        looks: Any = {"colours": self._each("colour"), "markers": self._each("marker")}
        ax = plot_front(
            typical, self.instance.objectives, reference=scale.front, ax=self.ax, **looks
        )
        return ax, f"median runs; reference: {scale.origin}"

    def _attainment(self, scale: Scale) -> tuple[Axes, str]:
        """What half of the runs attain, in a band from the best run to the worst."""
        ax, names = self.ax or new_axes(), [*map(objective_label, self.instance.objectives)]
        extent = Scale.of(self._found(), scale.kind, scale.front) or scale
        edge = (extent.ideal + 0.96 * (extent.point - extent.ideal))[:2]
        legend: list[tuple[str, Artist]] = []
        for label, by_seed in self.instance.fronts.items():
            fronts, (colour, _, dashes) = [F[:, :2] for F in by_seed.values()], self.styles[label]
            if not any(map(len, fronts)):
                continue
            if len(names) == 1:  # with one objective, attainment is the distribution of the value
                values = sorted(F.min() for F in fronts if len(F))
                x, y = np.r_[values[0], values, edge], np.r_[: len(values) + 1, len(values)]
                y = y / len(fronts)
            else:
                levels = 1, ceil(len(fronts) / 2), len(fronts)
                best, (x, y), worst = (_staircase(attained(fronts, k), edge) for k in levels)
                outline = np.hstack([best, worst[:, ::-1] if worst.size else edge[:, None]])
                ax.fill(*outline, color=colour, alpha=0.1, linewidth=0)
            line: Any = {"color": colour, "ls": dashes, "linewidth": 1 if is_small(ax) else 1.6}
            legend.append((label, ax.step(x, y, where="post", **line)[0]))
        if len(names) > 1:
            size: Any = {"s": 8, "linewidths": 0.6} if is_small(ax) else {"linewidths": 0.9}
            marks = ax.scatter(*scale.front.T[:2], marker="+", color=INK, zorder=3, **size)
            legend.append(("reference" + f" ({scale.origin})" * (not is_small(ax)), marks))
        for axis, name in zip((ax.xaxis, ax.yaxis), [*names, "share of runs"], strict=False):
            axis.set_label_text(plain(name), **lettering(name))
        light_frame(ax)
        add_legend(ax, legend, beside=0 if is_small(ax) else 16)
        what = "attainment" if len(names) == 1 else "median attainment, best to worst"
        return ax, what + " (first two objectives)" * (len(names) > 2)

    def _boxes(self, column: str, scale: Scale) -> tuple[Axes, str]:
        """A box and the runs' dots for each algorithm; or for each pair, either way round."""
        instance = self.instance
        if column == "coverage":
            boxes = [
                (f"C({x}, {y})", x, values)
                for (a, b), (c, reverse) in instance.coverages.items()
                for x, y, values in ((a, b, c), (b, a, reverse))
            ]
        else:
            boxes = [(label, label, instance.values(label, column)) for label in instance.rows]
        ax = self.ax or new_axes((6.4, 1.5 + 0.5 * len(boxes)))
        ax.use_sticky_edges = False
        for y, (_, label, found) in enumerate(boxes):
            colour, dot = self.styles[label].colour, 4 if is_small(ax) else 12
            if values := [value for value in found if value < inf]:
                low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
                ax.hlines(y, min(values), max(values), colour, linewidth=1, zorder=1)
                ax.barh(y, high - low, 0.56, low, facecolor="white", edgecolor=colour, zorder=2)
                ax.vlines(median, y - 0.28, y + 0.28, INK, linewidth=1.6, zorder=4)
                spread = np.linspace(-0.18, 0.18, len(values) + 2)[1:-1]
                ax.scatter(values, y + spread, dot, colour, alpha=0.55, linewidths=0, zorder=3)
        labels = [plain(name, 32) for name, _, _ in boxes]
        ax.set_yticks(range(len(labels)), labels, **lettering(*labels))
        ax.set_ylim(max(len(labels), 1) - 0.5, -0.5)
        name = self._axis_name(column)
        ax.set_xlabel(plain(name), **lettering(name))
        light_frame(ax, "x")
        return ax, "each finished run"

    def _curves(self, clock: str, scale: Scale) -> tuple[Axes, str]:
        """An indicator against seconds or evaluations."""
        instance, column = self.instance, self.indicator or self.instance.indicators[0]
        look_up("indicator", column, dict.fromkeys(instance.indicators))
        ends = {label: instance.values(label, clock) for label in instance.rows}
        last = {label: max(*values, 1e-3) for label, values in ends.items() if values}
        logarithmic = bool(last) and max(last.values()) > 20 * min(last.values())
        steps, curves = _STEPS_OF_MANY if instance.objectives[4:] else _MOST_STEPS, {}
        for label in (label for label in instance.rows if label not in instance.imported):
            runs = [instance.history(label, seed) for seed in instance.fronts[label]]
            if not any(runs):
                curves[label] = np.zeros(0), np.zeros((1, 0))
                continue
            times = [[getattr(one, clock) for one in run] for run in runs]
            x = _moments(times, last[label], logarithmic, steps)
            y = np.empty((len(runs), len(x)))
            for row, run, changes in zip(y, runs, times, strict=True):
                fronts = [np.zeros(0), *(one.F for one in run)]
                held, places = np.unique(np.searchsorted(changes, x, "right"), return_inverse=True)
                values = [self._value(column, scale, fronts[k]) for k in held]
                row[:] = np.array(values, float)[places]
            curves[label] = x, y
        name, colours = self._axis_name(column), {k: self.styles[k].colour for k in curves}
        ax = plot_convergence(
            curves, xlabel=clock, ylabel=name, steps=True, colours=colours, ax=self.ax
        )
        if logarithmic:
            ax.set_xscale("log")
        elif is_small(ax):
            ax.locator_params("x", nbins=4)
        return ax, "median and IQR"

    def _value(self, column: str, scale: Scale, F: Front) -> float | None:
        if column == "hv":
            return scale.hypervolume(F, _SAMPLES)
        if column == "value" or not len(F):
            return float(F.min(initial=inf))
        own = self.instance.own
        if column in own.values:
            return own.computed(column, scale, F)
        return scale.indicator(column, F)

    def _axis_name(self, column: str) -> str:
        names = self.instance.objectives
        return objective_label(names[0]) if column == "value" else name_of(column, len(names))

    def _set_title(self, ax: Axes, what: str, has_curves: bool) -> None:
        """It also says which algorithms are imported, or have fewer good runs than seeds."""
        imported = "imported, so no curve" if has_curves else "imported, unchecked"
        short = {
            row["algorithm"]: "; ".join(
                filter(None, [row["imported"] and imported, shortfall([row])])
            )
            for row in self.instance.summary
        }
        lines = [f"{plain(label, 32)}: {runs}" for label, runs in short.items() if runs]
        name = plain(self.instance.label, 36)
        if not is_small(ax):
            name += ":" + ("\n" if len(name) + len(what) > _TITLE_LETTERS else " ") + what
        title = "\n".join([name, *lines]) if self.title is None else plain(self.title, 200)
        font = lettering(self.title or self.instance.label, *short)
        ax.set_title(title, loc="left", size=8 if is_small(ax) else 10, **font)


def attained(fronts: list[Front], runs: int) -> Front:
    """The corners of the region of two objectives that at least so many of the fronts attain."""
    found = [F[nondominated(F)] for F in fronts if len(F)]
    if runs > len(found):
        return np.zeros((0, 2))
    sets = np.repeat(np.arange(len(found)), [len(F) for F in found])
    level = 100 * (runs - 0.5) / len(found)
    corners = np.asarray(moocore.eaf(np.vstack(found), sets, percentiles=[level]))[:, :2]
    return corners[np.argsort(corners[:, 0])]


def _staircase(corners: Front, edge: Front) -> Front:
    """A row of x and a row of y, from the top edge to the right edge."""
    if not len(corners):
        return np.zeros((2, 0))
    x, y = np.repeat(corners.T, 2, axis=1)
    return np.array([np.r_[x, edge[0]], np.r_[edge[1], y]])


def _moments(times: list[list[float]], last: float, logarithmic: bool, steps: int) -> Front:
    """When any run changes its front; of very many changes, a grid as fine as the picture."""
    starts = [run[0] for run in times if run]
    first = max(np.quantile(starts, 0.8, method="higher"), 1e-4)  # most runs have a front
    x = np.unique(np.clip(np.concatenate([*times, [last]]), first, None))
    grid = np.geomspace if logarithmic else np.linspace
    return x if len(x) <= steps else np.asarray(grid(first, x[-1], steps))
