"""What replan has changed, as a table and a picture."""

from collections import Counter
from pathlib import Path
from typing import Any

from pymoo_ipps.cli.terminal import say, show_table
from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.replan import Change, changes
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.clock import date_at, instant_text, origin_of
from pymoo_ipps.shop.rules import workers

FILES = TABLE, PICTURE = "changes.csv", "replan.png"
_MOST_SHOWN, _STARTS = 15, slice(5, 7)


class ChangeTable:
    """The operations that differ between the schedule that was followed and the new one."""

    def __init__(self, before: Schedule, after: Schedule, time: float) -> None:
        self._before, self._after, self._time = before, after, time
        self._clock, found = after.instance.clock, changes(before, after)
        self._header = list(Change._fields)
        self._rows: list[tuple[Any, ...]] = list(found)
        kinds = ", ".join(f"{n} {kind}" for kind, n in Counter(row.kind for row in found).items())
        self._summary = f"Changes: {kinds or 'none'}."
        if workers.is_used(before.instance) or workers.is_used(after.instance):
            old, new = ({row[:2]: row.worker for row in one.operations} for one in (before, after))
            self._header += ["old_worker", "new_worker"]
            self._rows = [(*change, old.get(change[:2]), new.get(change[:2])) for change in found]
            # A change of machine may bring one of worker, which its kind does not tell.
            others = sum(old[key] != new[key] for key in old.keys() & new.keys())
            self._summary += f" Operations with another worker: {others}."

    def write(self, path: Path) -> None:
        """Write all the rows; with a clock, their starts as dates too."""
        header, rows, clock = self._header, self._rows, self._clock
        if origin_of(clock):
            header = [*header, "old_start_date", "new_start_date"]
            rows = [
                (*r, *(t if t is None else date_at(clock, t) for t in r[_STARTS])) for r in rows
            ]
        write_table(path, header, rows)

    def draw(self, path: Path) -> None:
        """Draw both schedules."""
        from pymoo_ipps.plots import plot_replan
        from pymoo_ipps.plots.canvas import offscreen, save_figure

        with offscreen():
            save_figure(plot_replan(self._before, self._after, self._time)[0].figure, path)

    def show(self) -> None:
        """Print the first rows, and the counts."""
        shown = [list(row) for row in self._rows[:_MOST_SHOWN]]
        for row in shown if origin_of(self._clock) else ():
            row[_STARTS] = (t if t is None else instant_text(self._clock, t) for t in row[_STARTS])
        if shown:
            show_table(self._header, shown)
        say(f"{self._summary} All are in {TABLE} and {PICTURE}.")
