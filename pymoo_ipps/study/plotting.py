"""The methods of `Study` that draw. Matplotlib is loaded only once one is called."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pymoo_ipps.shop import InputError
from pymoo_ipps.study.labels import look_up
from pymoo_ipps.study.measurements import shortfall

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class StudyPlots:
    """Each is called on a `Study`, which imports this module and so cannot be named as its type."""

    def plot(
        self: Any,
        figure: str,
        instance: str,
        *,
        ax: "Axes | None" = None,
        indicator: str | None = None,
        algorithms: Sequence[str] | None = None,
        title: str | None = None,
        markers: Mapping[str, str] | None = None,
        colours: Mapping[str, str] | None = None,
        legend: bool = True,
    ) -> "Axes":
        """Draw one of an instance's figures.

        Parameters
        ----------
        figure
            ``"fronts"``, ``"attainment"``, ``"convergence-seconds"``,
            ``"convergence-evaluations"``, or ``"box-"`` and ``coverage`` or one of its
            `indicators`, such as ``"box-hv"``.
        instance
            The label of one of the study's ``instances``.
        ax
            Where to draw; by default a new figure. Markers and lettering suit its size.
        indicator
            What a convergence figure shows; by default the first of the `indicators`.
        algorithms
            The labels to show; by default all.
        title
            By default the instance, what is shown, and any runs that went wrong.
        markers
            Matplotlib's markers by label, for the algorithms that are not to have their usual one.
        colours
            Likewise.
        legend
            Whether to draw one.

        Returns
        -------
        Axes
            The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

        Raises
        ------
        InputError
            For an unknown figure or label, or if no run found a feasible schedule.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.plots.styles import styles_of
        from pymoo_ipps.study.figures import Drawing

        styles = styles_of((self._whole or self).algorithms, colours, markers)
        shown = self if algorithms is None else self.select(algorithms)
        with math_labels(self.analysis.math):
            return Drawing(shown._on(instance), styles, ax, indicator, title, legend).draw(figure)

    def plot_panel(
        self: Any,
        figure: str = "fronts",
        instances: Sequence[str] | None = None,
        *,
        columns: int = 3,
        width: float = 7.2,
        titles: Mapping[str, str] | None = None,
        **options: Any,
    ) -> "Figure":
        """Draw one figure for several instances side by side, with one legend.

        Parameters
        ----------
        figure
            As in `plot`.
        instances
            Their labels; by default all.
        columns
            How many go in a row.
        width
            In inches: 7.2 spans a two-column page, and 3.4 fits one column.
        titles
            By instance; by default its label, and any runs that went wrong.
        **options
            ``indicator``, ``algorithms``, ``markers`` and ``colours``, as in `plot`.

        Returns
        -------
        Figure
            The Matplotlib figure. ``savefig(path)`` writes the picture.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.plots.panel import panel

        def draw(label: str, ax: "Axes") -> None:
            self.plot(figure, label, ax=ax, title=(titles or {}).get(label), **options)

        with math_labels(self.analysis.math):
            return panel(self.select(instances=instances).instances, draw, columns, width)

    def plot_effects(
        self: Any, indicator: str | None = None, *, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the main `effects` of the parameters in which the algorithms differ.

        Parameters
        ----------
        indicator
            As in `effects`.
        ax
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

        Raises
        ------
        InputError
            If the algorithms differ in no parameter, or no run has that indicator.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.study.effects_plot import plot_effects

        if not (rows := self.effects(indicator)):
            raise InputError("main effects need runs of algorithms that differ in a parameter")
        column = indicator or self.indicators(self.instances[0])[0]
        name = self._name(column)
        if column == "value" and len(self.instances) > 1:
            name = "% above the best"
        with math_labels(self.analysis.math):
            return plot_effects(rows, name, ax)

    def plot_ranks(self: Any, indicator: str = "hv", *, ax: "Axes | None" = None) -> "Axes":
        """Draw the algorithms' mean ranks over all instances, as a critical-difference diagram.

        Parameters
        ----------
        indicator
            What to rank by: one of `indicators`. For studies of one objective, ``"value"``.
        ax
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The Matplotlib axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

        Raises
        ------
        InputError
            If fewer than two algorithms have finished runs, or none has that indicator.
        """
        from pymoo_ipps.plots import math_labels
        from pymoo_ipps.study.critical_difference import plot_ranks

        if not self.ranks:
            raise InputError("ranks need two algorithms with finished runs")
        look_up("ranks by", indicator, {row["indicator"]: row for row in self.ranks})
        rows = [row for row in self.ranks if row["indicator"] == indicator]
        ranked = [row for row in self.summary if indicator in self.indicators(row["instance"])]
        with math_labels(self.analysis.math):
            name, whole = self._name(indicator), self._whole or self
            return plot_ranks(rows, name, whole.algorithms, self.imported, shortfall(ranked), ax)
