"""Rule 10: calendars.

An operation's times are readings of a clock that runs only while its machine and its worker are
open. A reading becomes an instant by a count of whole periods, a flag for each shift of one period,
and a flag for each holiday and overtime. So a year of shifts is no larger than a week. Beyond the
horizon there are none.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from pymoo_ipps.exact.backends.interface import Backend, Term
from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import OpenOperation, ScaledShop
from pymoo_ipps.exact.models.time_model import TimeModel, Times
from pymoo_ipps.shop import Calendar, Instance
from pymoo_ipps.shop.limits import FOREVER
from pymoo_ipps.shop.open_time import Shifts, ShiftTime, Spans
from pymoo_ipps.shop.rules import calendars

Hours: TypeAlias = tuple[str, ...]  # the ids of the calendars that must all be open


class Calendars(Rule):
    """It fills in `TimeModel.pause`, `TimeModel.starts` and `TimeModel.worked`."""

    name = calendars.NAME

    def __init__(self, scaled: ScaledShop) -> None:
        super().__init__(scaled)
        self._calendars = {one.id: _in_steps(one, scaled) for one in _used(scaled.shop)}
        self.period = math.lcm(*(int(one.period) for one in self._calendars.values()))
        needed = [hours for op in scaled.operations for hours in self._options(op)]
        self._times = {hours: ShiftTime(*self._of(hours)) for hours in dict.fromkeys(needed)}
        lasts = {hours: time.stretches[-1].shifts for hours, time in self._times.items()}
        self._pauses = {hours: _pauses(shifts) for hours, shifts in lasts.items()}
        edges = (len(lasts[one].spans.ends) + len(self._times[one].stretches) for one in needed)
        self.size = sum(4 * (3 + 2 * count) for count in edges)

    @staticmethod
    def times(shop: Instance) -> Iterator[tuple[str, float]]:
        for one in _used(shop):
            edges = (
                t for span in (*one.open, *one.closed, *one.extra) for t in span if t < FOREVER
            )
            yield from ((f"a time of calendar {one.id!r}", time) for time in (one.period, *edges))

    def _of(self, hours: Hours) -> list[Calendar]:
        return [self._calendars[name] for name in hours]

    def _options(self, op: OpenOperation) -> dict[Hours, list[int]]:
        """The indices of its options that have a calendar, by their hours."""
        groups = defaultdict(list)
        for k, way in enumerate(op.operation.options):
            if hours := self.scaled.shop._calendars_of(way.machine, way.worker):
                groups[hours].append(k)
        return groups

    def windows(self) -> Iterator[Sequence[float]]:
        for one in _used(self.scaled.shop):
            yield from (*one.closed, *one.extra)
        for time in self._times.values():
            if time.stretches[-1].begin >= FOREVER and len(time.stretches) > 1:  # overtime alone
                yield 0, float(min(time.stretches[-2].end * self.scaled.time.size, FOREVER))

    def longest_pause(self, op: OpenOperation, block: int) -> int:
        return max((self._pauses[hours](block) for hours in self._options(op)), default=0)

    def add_to(self, routes: RouteModel) -> None:
        model, times, shop = routes.model, routes.times, self.scaled.shop
        clock = cache(lambda hours: _Clock(self._of(hours), times))
        for op in (op for op in self.scaled.operations if op.may_pause):
            own, held, picks = times.of[op], times.held[op], routes.plan.picks[op]
            times.pause[op] = model.number("pause", 0, times.horizon)
            times.starts[op] = start = own.begin
            if not isinstance(times.change[op], int):
                times.starts[op] = start = model.number("start", 0, times.horizon)
                model.require(start >= own.begin + times.change[op])
                model.require(own.end >= start + routes.plan.work(op))
            elsewhere, readings = [], {}
            for hours, options in self._options(op).items():
                flag = model.flag("calendar")
                model.require(flag == model.sum(picks[k] for k in options))
                readings[hours] = _add_operation(times, op, clock(hours), flag)
                elsewhere.append(~flag)
            model.require(times.pause[op] == 0, *elsewhere)
            model.require(held.length == own.length + times.setup[op], *elsewhere)
            for machine, on in routes.plan.on[op].items():
                if hours := shop._calendars_of(machine):
                    ways = (way for way in op.operation.options if way.machine == machine)
                    is_own = all(shop._calendars_of(machine, w.worker) == hours for w in ways)
                    worked = readings[hours] if is_own else clock(hours).readings(held, on)
                    times.worked[op, machine] = worked


class _Clock:
    """The open time of some calendars since the origin, up to the horizon."""

    def __init__(self, own: Sequence[Calendar], times: TimeModel) -> None:
        self._model, self._origin = times.model, times.scaled.origin
        limit = self._origin + times.horizon + 1

        def cut(spans: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
            return [(min(begin, limit), min(end, limit)) for begin, end in spans]

        time = ShiftTime(*(replace(c, closed=cut(c.closed), extra=cut(c.extra)) for c in own))
        self._zero = int(time.worked(self._origin))
        self.most = int(time.worked(limit - 1)) - self._zero
        period = max(int(one.shifts.period) for one in time.stretches)
        self._range = -self._origin - period, times.horizon + 1 + period
        # Each stretch's first reading, what its shifts have counted beyond that, and those shifts.
        self._stretches = [(-1, 0, time.stretches[0].shifts)]
        for one in time.stretches:
            skipped = limit if one.begin >= FOREVER else one.skipped
            entry = int(one.before) - self._zero, int(skipped - one.before), one.shifts
            if entry[0] <= -1:
                self._stretches = [entry]
            elif entry[0] <= self.most and entry[1:] != self._stretches[-1][1:]:
                self._stretches.append(entry)

    def resumes(self, reading: Term, when: Term) -> Term:
        """The last instant at which the clock shows the reading, which is at least -1."""
        model, instants = self._model, dict[Shifts, Term]()
        shown = model.number("reading", -1, self.most)
        model.require(shown == reading, when)
        model.require(shown == 0, ~when)
        beyond = _beyond(model, shown, [first for first, _, _ in self._stretches[1:]])
        for shifts in dict.fromkeys(shifts for *_, shifts in self._stretches):
            own = [(k, ahead) for k, (_, ahead, one) in enumerate(self._stretches) if one is shifts]
            jumps = model.sum((b - a) * beyond[k - 1] for (_, a), (k, b) in pairwise(own))
            low, high = (self._zero + extreme(ahead for _, ahead in own) for extreme in (min, max))
            on_shift = shown + jumps + (self._zero + own[0][1])
            instants[shifts] = self._instant(shifts, on_shift, low - 1, high + self.most)
        if len(instants) == 1:
            return next(iter(instants.values()))
        instant = model.number("instant", *self._range)
        for k, (*_, shifts) in enumerate(self._stretches):
            within = [*beyond[:k][-1:], *(~flag for flag in beyond[k : k + 1])]
            model.require(instant == instants[shifts], *within)
        return instant

    def _instant(self, shifts: Shifts, on_shift: Term, low: int, high: int) -> Term:
        """The last instant by which the shifts have been open so long, from low to high."""
        model, each, period = self._model, int(shifts.each), int(shifts.period)
        if each == period:
            return on_shift - self._origin
        first, spans = low // each, list(zip(shifts.spans.begins, shifts.spans.ends, strict=True))
        on_shift, low, high = (one - first * each for one in (on_shift, low, high))
        if high - low < each:
            two_periods = Spans([*spans, *((begin + period, end + period) for begin, end in spans)])
            breaks = _gaps(model, two_periods, on_shift, low, high)
        else:
            periods = model.number("periods", 0, high // each)
            rest = model.number("rest", 0, each - 1)
            model.require(on_shift == each * periods + rest)
            breaks = _gaps(model, shifts.spans, rest, 0, each - 1) + (period - each) * periods
        return on_shift + breaks + (first * period - self._origin)

    def readings(self, instants: Times, when: Term) -> Times:
        """What the clock shows at the begin and at the end of an interval."""
        model = self._model
        shown = Times(*(model.number("worked", 0, self.most) for _ in Times._fields))
        model.require(shown.end == shown.begin + shown.length)
        model.require(shown.end == 0, ~when)
        for instant, reading in ((instants.begin, shown.begin), (instants.end, shown.end)):
            model.require(self.resumes(reading - 1, when) + 1 <= instant, when)
            model.require(self.resumes(reading, when) >= instant, when)
        return shown


def _beyond(model: Backend, amount: Term, edges: Sequence[int]) -> list[Term]:
    """For each of some rising edges, a flag that the amount has reached it."""
    flags = [model.flag("beyond") for _ in edges]
    for flag, edge in zip(flags, edges, strict=True):
        model.require(amount >= edge, flag)
        model.require(amount <= edge - 1, ~flag)
    for earlier, later in pairwise(flags):
        model.require_any(earlier, ~later)
    return flags


def _gaps(model: Backend, spans: Spans, amount: Term, low: int, high: int) -> Term:
    """The gaps before the spans, as far as an amount from low to high has passed and goes on."""
    edges = zip(spans.before, spans.begins, [0, *spans.ends], strict=False)
    gaps = {int(before): int(begin - last_end) for before, begin, last_end in edges}
    open_ones = {edge: gap for edge, gap in gaps.items() if gap and low < edge <= high}
    flags = zip(open_ones.values(), _beyond(model, amount, list(open_ones)), strict=True)
    return sum(gap for edge, gap in gaps.items() if edge <= low) + model.sum(
        g * f for g, f in flags
    )


def _add_operation(times: TimeModel, op: OpenOperation, clock: _Clock, there: Term) -> Times:
    """Tie its instants to the clock if the flag is set, and return its readings."""
    model, own, start = times.model, times.of[op], times.starts[op]
    change, setup, work = times.change[op], times.setup[op], times.plan.work(op)
    worked = Times(*(model.number("worked", 0, clock.most) for _ in Times._fields))
    model.require(worked.end == worked.begin + worked.length)
    model.require(worked.length == setup + change + work, there)
    model.require(worked.end == 0, ~there)
    starts = clock.resumes(worked.begin + setup + change, there)
    ends = clock.resumes(worked.end - 1, there) + 1
    lasting = [there]
    if times.is_instant(op):  # it may then lie anywhere in closed time
        ways = zip(op.times, times.plan.picks[op], strict=True)
        lasting.append(lasts := model.flag("lasts"))
        model.require(lasts == model.sum(pick for time, pick in ways if time))
        model.require(own.end == start, there, ~lasts)
        model.require(start <= starts, there)
        model.require(own.end >= ends, there)
    model.require(start == starts, *lasting)
    model.require(own.end == ends, *lasting)
    leads = (own.begin, change, worked.begin + setup), (times.held[op].begin, setup, worked.begin)
    for begin, lead, reading in leads:
        if not isinstance(lead, int):
            begins = clock.resumes(reading, there)
            model.require(begin == begins, *lasting)
            if times.is_instant(op):
                model.require(begin <= begins, there)
    return worked


def _pauses(pattern: Shifts) -> Callable[[int], int]:
    """The most closed time before and within so much work, but for holidays."""
    shifts = pattern.spans
    begins, ends, before = (np.array(a, float) for a in (shifts.begins, shifts.ends, shifts.before))

    @cache
    def longest(work: int) -> int:
        # The worst moment to begin is the end of some shift.
        periods, rest = np.divmod(before[1:] + (work - 1), before[-1])
        last = np.searchsorted(before, rest, "right") - 1
        done = periods * pattern.period + begins[last] + rest - before[last] + 1
        return max(0, math.ceil((done - ends).max()) - work)

    return longest


def _used(shop: Instance) -> list[Calendar]:
    names = {machine.calendar for machine in shop.machines} | {one.calendar for one in shop.workers}
    return [calendar for calendar in shop.calendars if calendar.id in names]


def _in_steps(calendar: Calendar, scaled: ScaledShop) -> Calendar:
    """The calendar in steps from 0. Rounding closes no shift."""
    count = scaled.time.count
    shifts = [(count(a), max(count(b), count(a) + 1)) for a, b in calendar.open if a < b]
    once = ([(count(a), count(b)) for a, b in spans] for spans in (calendar.closed, calendar.extra))
    period = max([1, count(calendar.period), *(end for _, end in shifts)])
    return Calendar(calendar.id, period, shifts, *once)
