"""A calendar as a clock that stands still while it is closed."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.parts import Calendar

Span = tuple[float, float]


class Spans:
    """Sorted spans of time, and how much of them has passed. Those that touch are joined.

    Attributes
    ----------
    begins, ends, before
        Of each span. ``before`` is the length of the earlier ones, and then that of all.
    """

    def __init__(self, spans: Iterable[Sequence[float]]) -> None:
        self.begins, self.ends = list[float](), list[float]()
        for begin, end in spans:
            if self.ends and begin <= self.ends[-1]:
                self.ends[-1] = end
            elif begin < end:
                self.begins.append(begin)
                self.ends.append(end)
        lengths = (end - begin for begin, end in zip(self.begins, self.ends, strict=True))
        self.before = list(accumulate(lengths, initial=0))

    def passed(self, time: float) -> float:
        """How much of the spans lies before the time."""
        k = bisect_right(self.begins, time) - 1
        return 0 if k < 0 else self.before[k] + min(time, self.ends[k]) - self.begins[k]

    def instant(self, amount: float, error: float) -> float:
        """When so much has passed. Near a gap: its end if the error is positive, else its begin."""
        search = bisect_right if error > 0 else bisect_left
        k = min(max(search(self.before, amount + error) - 1, 0), len(self.begins) - 1)
        return min(self.begins[k] + max(0, amount - self.before[k]), self.ends[k])


class OpenTime:
    """Between instants and the open time that has passed by them. This one never closes."""

    def worked(self, instant: float) -> float:
        """The open time from 0 to the instant."""
        return instant

    def resumes(self, worked: float) -> float:
        """The last instant with so much open time behind it: where further work would begin."""
        return worked

    def reached(self, worked: float) -> float:
        """The first instant with so much open time behind it: where work would end."""
        return worked

    def between(self, begin: float, end: float) -> float:
        """The open time between two instants."""
        return self.worked(end) - self.worked(begin)

    def is_closed(self, begin: float, end: float) -> bool:
        """Whether no time between two instants is open, so that downtime then bars no work."""
        return self is not ALWAYS_OPEN and self.between(begin, end) < tolerance_at(begin) / 2

    def begin_before(self, start: float, lead: float) -> float:
        """The last instant from which so much open time fits before ``start``."""
        return min(start, self.resumes(self.worked(start) - lead)) if lead else start

    def open_spans(self, begin: float, end: float) -> Iterator[Span]:
        """The parts of a stretch of time that are open."""
        return iter([(begin, end)] if begin < end else [])

    def closed_spans(self, begin: float, end: float) -> Iterator[Span]:
        """The parts of a stretch of time that are closed."""
        for opens, closes in (*self.open_spans(begin, end), (end, end)):
            if begin < opens:
                yield begin, opens
            begin = closes


class ShiftTime(OpenTime):
    """The open time of a calendar.

    Attributes
    ----------
    shifts
        The open spans of one period.
    workdays
        What the holidays leave, on the clock of the shifts alone.
    """

    def __init__(self, calendar: Calendar) -> None:
        self.period, self.shifts = calendar.period, Spans(calendar.open)
        edges = [0, *(self._on_shift(time) for span in calendar.closed for time in span), math.inf]
        self.workdays = Spans(zip(edges[::2], edges[1::2], strict=True))

    def _on_shift(self, instant: float) -> float:
        periods, rest = divmod(instant, self.period)
        return periods * self.shifts.before[-1] + self.shifts.passed(rest)

    def _instant(self, worked: float, error: float) -> float:
        if worked + error < 0:
            return min(0, worked)
        amount, each = self.workdays.instant(worked, error), self.shifts.before[-1]
        periods = max(0, (amount + error) // each)
        return periods * self.period + self.shifts.instant(amount - periods * each, error)

    def worked(self, instant: float) -> float:
        return self.workdays.passed(self._on_shift(instant))

    def resumes(self, worked: float) -> float:
        return self._instant(worked, tolerance_at(worked))

    def reached(self, worked: float) -> float:
        return self._instant(worked, -tolerance_at(worked))

    def open_spans(self, begin: float, end: float) -> Iterator[Span]:
        worked, each = self.worked(begin), self.shifts.before[-1]
        while (opens := max(begin, self.resumes(worked))) < end:
            error = tolerance_at(opens)
            k = bisect_right(self.workdays.before, worked + error)
            until = self.workdays.before[k]
            if each < self.period:
                on_shift = self._on_shift(opens)
                periods, rest = divmod(on_shift + error, each)
                closes = periods * each + self.shifts.before[bisect_right(self.shifts.before, rest)]
                until = min(until, worked + closes - on_shift)
            yield opens, end if until == math.inf else min(end, self.reached(until))
            if (worked := until) == math.inf:
                return


ALWAYS_OPEN = OpenTime()
