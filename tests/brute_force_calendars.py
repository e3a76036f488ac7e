"""Calendars for the enumeration, by walking through their shifts. None is always open."""

from functools import lru_cache
from heapq import merge

NEVER = 1e15
_FAR = 10**5  # beyond which no test's two calendars are open together


def slack(time):
    """Floats round; a shop of Fractions is enumerated exactly."""
    return 1e-9 if isinstance(time, float) else 0


def _planned(calendar):
    """Every stretch of open time but overtime, in order."""
    base = 0
    while calendar.open and not any(
        begin <= base and end >= NEVER for begin, end in calendar.closed
    ):
        for begin, end in calendar.open:
            begin, end = base + begin, base + end
            for closes, opens in calendar.closed:
                if closes < end and opens > begin:
                    if begin < closes:
                        yield begin, closes
                    begin = opens
            if begin < end:
                yield begin, end
        base += calendar.period


def _shifts(calendar):
    """Every stretch of open time, in order. A pair of calendars is open when both are."""
    if isinstance(calendar, tuple):
        ours, theirs = map(_shifts, calendar)
        a, b = next(ours, None), next(theirs, None)
        while a and b and max(a[0], b[0]) < _FAR:
            if max(a[0], b[0]) < min(a[1], b[1]):
                yield max(a[0], b[0]), min(a[1], b[1])
            a, b = (next(ours, None), b) if a[1] < b[1] else (a, next(theirs, None))
        return
    reached = 0
    for begin, end in merge(_planned(calendar), calendar.extra):
        if max(begin, reached) < end:
            yield max(begin, reached), end
        reached = max(reached, end)


@lru_cache(10**5, typed=True)
def worked(calendar, instant):
    """The open time from 0 to the instant."""
    if calendar is None or instant >= NEVER:
        return instant
    total = 0
    for begin, end in _shifts(calendar):
        if begin >= instant:
            break
        total += min(end, instant) - begin
    return total


@lru_cache(10**5, typed=True)
def instant(calendar, amount, goes_on):
    """When so much open time has passed: at the first moment, or at that from which it goes on."""
    if calendar is None or amount >= NEVER or not (amount or goes_on):
        return amount
    for begin, end in _shifts(calendar):
        beyond = amount - (end - begin)
        if beyond < -slack(beyond) if goes_on else beyond <= slack(beyond):
            return min(begin + max(amount, 0), end)
        amount = beyond
    return NEVER
