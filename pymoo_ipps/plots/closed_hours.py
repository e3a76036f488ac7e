"""When machines are closed and workers off, as far as a picture reaches."""

from bisect import bisect_left, bisect_right
from itertools import chain, islice
from operator import itemgetter

from pymoo_ipps.shop import Instance, ScheduledOperation
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.open_time import Span
from pymoo_ipps.shop.parts import options_of

MOST_SHIFTS = 5000  # of one calendar; a short period may repeat a billion times
MANY_SHIFTS = 100


class ClosedHours:
    """The closed spans within a window.

    Attributes
    ----------
    by_calendar
        The spans of each calendar or pair of calendars in use, but for those that are too fine.
    too_fine
        The calendars with more than `MOST_SHIFTS` shifts in the window.
    are_many
        Whether a calendar has more than `MANY_SHIFTS`. Short spans then wait for the user to zoom.
    """

    def __init__(self, shop: Instance, window: Span) -> None:
        self.hours = shop._calendars_of
        self._limited = {self.hours(m.id) for m in shop.machines if not m.unlimited}
        ways: list[tuple[str | None, str | None]] = [(m.id, None) for m in shop.machines]
        if shop._worker_calendars:
            ways += [(None, worker) for worker in shop._worker_calendars]
            ways += [(option.machine, option.worker) for option in options_of(shop)]
        times = {self.hours(*way): shop._open_time(*way) for way in dict.fromkeys(ways)}
        times.pop((), None)
        self.too_fine = {
            name
            for name, time in times.items()
            if any(islice(time.open_spans(*window), MOST_SHIFTS, None))
        }
        self.by_calendar = {
            name: list(time.closed_spans(*window))
            for name, time in times.items()
            if name not in self.too_fine
        }
        self.are_many = any(len(spans) > MANY_SHIFTS for spans in self.by_calendar.values())
        self._window = window

    def of(self, machine: str | None, worker: str | None = None) -> list[Span]:
        """When a machine is closed or a worker off."""
        return self.by_calendar.get(self.hours(machine, worker), [])

    def of_shop(self) -> list[Span]:
        """When all machines are closed. Unlimited ones, such as outside services, may go on."""
        calendars = self._limited
        if not calendars or not calendars <= self.by_calendar.keys():
            return []
        opened = sorted(chain(*(self._gaps(self.by_calendar[name]) for name in calendars)))
        return self._gaps(joined(opened))

    def _gaps(self, spans: list[Span]) -> list[Span]:
        edges = [self._window[0], *chain(*spans), self._window[1]]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]

    def pauses(self, row: ScheduledOperation, begin: float, end: float) -> list[Span]:
        """The parts of that stretch in which an operation's machine is closed or its worker off."""
        spans, tolerance = self.of(row.machine, row.worker), tolerance_at(end)
        first = bisect_right(spans, begin + tolerance, key=itemgetter(1))
        last = bisect_left(spans, end - tolerance, key=itemgetter(0))
        return [(max(a, begin), min(b, end)) for a, b in spans[first:last] if begin < end]


def joined(spans: list[Span]) -> list[Span]:
    """Sorted spans, with those that meet made one and those of no length left out."""
    merged: list[Span] = []
    for begin, end in spans:
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif begin < end:
            merged.append((begin, end))
    return merged
