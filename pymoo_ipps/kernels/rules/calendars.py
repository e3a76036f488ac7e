"""Calendars, as `shop.open_time` has them. No step takes longer for a later time or a longer list.

A lookup goes straight to a bucket, in which there is seldom more than one span.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import GENE, NONE, Network, record
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.shop.open_time import ALWAYS_OPEN, Shifts, ShiftTime

# A list of spans is a calendar's stretches, or a pattern of shifts; each is a period's open time,
# and pace the period over that.
# A calendar without holidays and overtime names its only shifts, and any other NONE.
_LIST = record("period each pace", "shifts")
_SPAN = record("begin end before skipped", "shifts")
_INDEX = record("scale last_bucket", "first")
_BUCKETS_A_SPAN = 32
_MOST_BUCKETS = 2**16  # unless there are more spans


@bundle
class CalendarRule(Network):
    calendar_of: Array  # by option: the hours that all its resources share, or NONE
    machine_calendar: Array  # likewise, a machine's own
    span_lists: Array  # the calendars, then the patterns of shifts
    spans: Array
    span_indices: Array  # for each list: one by begin, and one by before
    span_buckets: Array  # the last span that lies in an earlier bucket
    has_calendars: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    shop, numbers = work.instance, dict[Any, int]()

    @cache
    def number(machine: str, worker: str | None = None) -> int:
        time = shop._open_time(machine, worker)
        return NONE if time is ALWAYS_OPEN else numbers.setdefault(time, len(numbers))

    fields: dict[str, Any] = {
        "machine_calendar": np.array([number(machine.id) for machine in shop.machines], GENE),
        "calendar_of": np.array([number(o.machine, o.worker) for *_, o in work.options], GENE),
        "has_calendars": bool(numbers),
    }
    lists, spans = _lists(list(numbers))
    indices, buckets, first = list[tuple[float, ...]](), list[int](), 0
    for own in spans:
        for key in ("begin", "before"):
            scale, lasts = _buckets(own[key])
            indices.append((scale, len(lasts) - 2, len(buckets)))
            buckets += (first + lasts).tolist()
        first += len(own)
    fields |= {
        "span_lists": np.array(lists, _LIST),
        "spans": np.concatenate([np.zeros(0, _SPAN), *spans]),
        "span_indices": np.array(indices, _INDEX),
        "span_buckets": np.array(buckets, GENE),
    }
    times = [fields["span_lists"]["period"], fields["spans"]["begin"], fields["spans"]["end"]]
    return RuleArrays(fields, times)


def _lists(calendars: list[ShiftTime]) -> tuple[list[tuple[float, ...]], list[Array]]:
    """The record and the spans of each list."""
    patterns = dict.fromkeys(stretch.shifts for one in calendars for stretch in one.stretches)
    number = {shifts: k for k, shifts in enumerate(patterns, len(calendars))}
    lists, spans = list[tuple[float, ...]](), list[Any]()
    for one in calendars:
        last = one.stretches[-1]
        only = number[last.shifts] if last.begin == 0 else NONE
        lists.append((*_rates(last.shifts), only))
        spans.append([(*stretch[:-1], number[stretch.shifts]) for stretch in one.stretches])
    for shifts in patterns:
        lists.append((*_rates(shifts), NONE))
        own = zip(shifts.spans.begins, shifts.spans.ends, shifts.spans.before)
        spans.append([(*span, 0, NONE) for span in own])
    return lists, [np.array(own, _SPAN) for own in spans]


def _rates(shifts: Shifts) -> tuple[float, float, float]:
    return shifts.period, shifts.each, shifts.period / shifts.each


def _buckets(keys: Array) -> tuple[float, Array]:
    count = max(len(keys), min(_BUCKETS_A_SPAN * len(keys), _MOST_BUCKETS))
    scale = count / (keys[-1] or 1.0)
    own = np.minimum(keys * scale, count - 1).astype(int)
    return scale, np.maximum(np.searchsorted(own, np.arange(count + 1)) - 1, 0)


@inline
def _span_at(shop: CalendarRule, listed: int, by_amount: bool, value: float) -> int:
    """The last span whose begin, or whose ``before``, is at most the value; else the first."""
    index = shop.span_indices[2 * listed + by_amount]
    bucket = index.first + int(max(0.0, min(value * index.scale, index.last_bucket)))
    low, high = shop.span_buckets[bucket], shop.span_buckets[bucket + 1]
    while low < high:
        middle = (low + high + 1) >> 1
        key = shop.spans[middle].before if by_amount else shop.spans[middle].begin
        low, high = (middle, high) if key <= value else (low, middle - 1)
    return int(low)


@inline
def _on_shift(shop: CalendarRule, listed: int, instant: float) -> float:
    """The open time of a pattern of shifts, from 0 to the instant."""
    shifts = shop.span_lists[listed]
    periods = np.floor(instant / shifts.period)
    rest = instant - periods * shifts.period
    span = shop.spans[_span_at(shop, listed, False, rest)]
    return float(periods * shifts.each + (span.before + max(0.0, min(rest, span.end) - span.begin)))


@inline
def _instant(shop: CalendarRule, listed: int, amount: float, error: float) -> float:
    """When a pattern has been open so long: behind a gap if the error is positive, else before."""
    shifts = shop.span_lists[listed]
    periods = max(0.0, np.floor((amount + error) / shifts.each))
    rest = amount - periods * shifts.each
    span = shop.spans[_span_at(shop, listed, True, rest + error)]
    return float(periods * shifts.period + min(span.begin + max(0.0, rest - span.before), span.end))


@inline
def _worked(shop: CalendarRule, c: int, instant: float) -> float:
    if instant <= 0:
        return instant
    shifts, before, skipped = shop.span_lists[c].shifts, 0.0, 0.0
    if shifts == NONE:
        at = shop.spans[_span_at(shop, c, False, instant)]
        shifts, before, skipped, instant = at.shifts, at.before, at.skipped, min(instant, at.end)
    return before + max(0.0, _on_shift(shop, shifts, instant) - skipped)


@inline
def _when(shop: CalendarRule, c: int, amount: float, side: float) -> float:
    calendar = shop.span_lists[c]
    error = side * tolerance(2 * (calendar.period + abs(amount) * calendar.pace))
    if amount + error < 0:
        return min(0.0, amount)
    shifts, begin, end = calendar.shifts, 0.0, np.inf
    if shifts == NONE:
        at = shop.spans[_span_at(shop, c, True, amount + error)]
        shifts, begin, end = at.shifts, at.begin, at.end
        amount = max(0.0, amount - at.before) + at.skipped
    return min(max(_instant(shop, shifts, amount, error), begin), end)


@inline
def worked(shop: CalendarRule, c: int, instant: float) -> float:
    """The open time of calendar ``c``, which may be NONE, from 0 to the instant."""
    if not shop.has_calendars:
        return instant
    return instant if c == NONE or instant == math.inf else _worked(shop, c, instant)


@inline
def resumes(shop: CalendarRule, c: int, amount: float) -> float:
    """The last instant with so much open time behind it: where further work would begin."""
    if not shop.has_calendars:
        return amount
    return amount if c == NONE or amount == math.inf else _when(shop, c, amount, 1.0)


@inline
def reached(shop: CalendarRule, c: int, amount: float) -> float:
    """The first instant with so much open time behind it: where work would end."""
    if not shop.has_calendars:
        return amount
    return amount if c == NONE else _when(shop, c, amount, -1.0)


@inline
def begin_before(shop: CalendarRule, c: int, instant: float, span: float) -> float:
    """The last instant from which so much open time fits before another."""
    return instant - span if c == NONE or span == 0 else _begin_before(shop, c, instant, span)


@routine
def _begin_before(shop: CalendarRule, c: int, instant: float, span: float) -> float:
    return min(instant, resumes(shop, c, worked(shop, c, instant) - span))
