"""A calendar as a clock that stands still while it is closed."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from pymoo_ipps.shop.limits import FOREVER, tolerance_at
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

    def __contains__(self, time: float) -> bool:
        k = bisect_right(self.begins, time) - 1
        return k >= 0 and time < self.ends[k]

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
        return False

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


class Shifts:
    """Open spans that repeat with a period."""

    def __init__(self, period: float, spans: Iterable[Sequence[float]]) -> None:
        self.period, self.spans = period, Spans(spans)
        self.each = self.spans.before[-1]  # the open time of a period

    def passed(self, instant: float) -> float:
        """The open time from 0 to the instant."""
        periods, rest = divmod(instant, self.period)
        return periods * self.each + self.spans.passed(rest)

    def instant(self, amount: float, error: float) -> float:
        """As `Spans.instant`."""
        periods = max(0, (amount + error) // self.each)
        return periods * self.period + self.spans.instant(amount - periods * self.each, error)

    def closes(self, instant: float) -> float:
        """The end of the shift that is open at the instant, within that period."""
        if self.each >= self.period:
            return math.inf
        periods, rest = divmod(instant + tolerance_at(instant), self.period)
        k = min(bisect_right(self.spans.ends, rest), len(self.spans.ends) - 1)
        return periods * self.period + self.spans.ends[k]


ROUND_THE_CLOCK = Shifts(1, [(0, 1)])


def common_period(calendars: Sequence[Calendar]) -> Fraction:
    """The time after which all their shifts repeat."""
    periods = [Fraction(str(calendar.period)) for calendar in calendars]
    numerator = math.lcm(*(period.numerator for period in periods))
    return Fraction(numerator, math.gcd(*(period.denominator for period in periods)))


def _common_shifts(calendars: Sequence[Calendar]) -> Shifts:
    """The shifts in which all the calendars are open, but for holidays and overtime."""
    if len(calendars) < 2:
        return Shifts(calendars[0].period, calendars[0].open) if calendars else ROUND_THE_CLOCK
    period, edges = common_period(calendars), list[tuple[Fraction, int]]()
    for calendar in calendars:
        own = Fraction(str(calendar.period))
        once = [
            (Fraction(str(t)), s)
            for span in calendar.open
            for t, s in zip(span, (1, -1), strict=True)
        ]
        edges += [(k * own + t, s) for k in range(period // own) for t, s in once]
    times, steps = zip(*sorted(edges), strict=True) if edges else ((), ())
    spans = zip(pairwise(map(_as_number, times)), accumulate(steps), strict=False)
    return Shifts(_as_number(period), (span for span, n in spans if n == len(calendars)))


def _as_number(fraction: Fraction) -> float:
    return int(fraction) if fraction.denominator == 1 else float(fraction)


class Stretch(NamedTuple):
    """A time in which one pattern of shifts holds.

    ``before`` is all open time until it begins, and ``skipped`` that of its own shifts.
    """

    begin: float
    end: float
    before: float
    skipped: float
    shifts: Shifts


class ShiftTime(OpenTime):
    """The time in which all of some calendars are open: a machine's, and perhaps a worker's.

    Attributes
    ----------
    stretches
        Holidays lie between them, and overtime makes ones of its own. Calendars that would never
        be open together again are so from `FOREVER` on, like a machine that is out for good.
    """

    def __init__(self, *calendars: Calendar) -> None:
        self.stretches: list[Stretch] = []
        total: float = 0
        for begin, end, shifts in _patterns(calendars):
            skipped = shifts.passed(begin)
            length = math.inf if end == math.inf else shifts.passed(end) - skipped
            if shifts.each and length > 0:
                self.stretches.append(Stretch(begin, end, total, skipped, shifts))
                total += length
        if total < math.inf:
            self.stretches.append(Stretch(FOREVER, math.inf, total, FOREVER, ROUND_THE_CLOCK))
        self._begins = [stretch.begin for stretch in self.stretches]
        self._before = [stretch.before for stretch in self.stretches]

    def _stretch_at(self, instant: float) -> Stretch:
        return self.stretches[max(0, bisect_right(self._begins, instant) - 1)]

    def _instant(self, worked: float, error: float) -> float:
        if worked + error < 0:
            return min(0, worked)
        search = bisect_right if error > 0 else bisect_left
        at = self.stretches[max(0, search(self._before, worked + error) - 1)]
        instant = at.shifts.instant(max(0, worked - at.before) + at.skipped, error)
        return min(max(instant, at.begin), at.end)

    def worked(self, instant: float) -> float:
        at = self._stretch_at(instant)
        return at.before + max(0, at.shifts.passed(min(instant, at.end)) - at.skipped)

    def is_closed(self, begin: float, end: float) -> bool:
        return self.between(begin, end) < tolerance_at(begin) / 2

    def resumes(self, worked: float) -> float:
        return self._instant(worked, tolerance_at(worked))

    def reached(self, worked: float) -> float:
        return self._instant(worked, -tolerance_at(worked))

    def open_spans(self, begin: float, end: float) -> Iterator[Span]:
        while begin < end and (opens := max(begin, self.resumes(self.worked(begin)))) < end:
            at = self._stretch_at(opens + tolerance_at(opens))
            begin = max(min(end, at.end, at.shifts.closes(opens)), opens + tolerance_at(opens))
            yield opens, begin


def _patterns(calendars: Sequence[Calendar]) -> Iterator[tuple[float, float, Shifts]]:
    """The times between holidays and the edges of overtime, each with its shifts."""
    closed, extra = [Spans(c.closed) for c in calendars], [Spans(c.extra) for c in calendars]
    edges = {0, math.inf}.union(*(one.begins + one.ends for one in closed + extra))
    shifts = cache(lambda places: _common_shifts([calendars[k] for k in places]))
    for begin, end in pairwise(sorted(edges)):
        usual = tuple(k for k, overtime in enumerate(extra) if begin not in overtime)
        if not any(begin in closed[k] for k in usual):
            yield begin, end, shifts(usual)


ALWAYS_OPEN = OpenTime()
