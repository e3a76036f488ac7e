"""Calendars, from weekly shifts, shifts on a date, and holidays."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

from pymoo_ipps.formats import dates
from pymoo_ipps.formats.cells import DateCell, Row
from pymoo_ipps.formats.dates import DAY
from pymoo_ipps.formats.routing.fields import WEEKDAYS
from pymoo_ipps.formats.routing.hours import days_in, hours_in
from pymoo_ipps.formats.routing.name_lists import parts_of
from pymoo_ipps.formats.routing.reading import Reading
from pymoo_ipps.formats.routing.resource_sheets import with_absences
from pymoo_ipps.formats.routing.states import state_of
from pymoo_ipps.formats.routing.table import Table
from pymoo_ipps.formats.routing.windows import Window, united, windows
from pymoo_ipps.shop import Calendar, InputError, Worker
from pymoo_ipps.shop.errors import suggestion

_WEEK = 7 * DAY
Owner = tuple[str, str]  # "calendar", "machine" or "worker", and its name
_ALL: Owner = ("", "shifts")  # all machines that are not unlimited


class Shift(NamedTuple):
    """One day's hours in seconds, none if it is off; and the row, which is for so many days."""

    day: int
    hours: Sequence[Window]
    breaks: Sequence[Window]
    n_days: int
    place: str


@dataclass
class _Hours:
    """What the sheets say of one owner. All but the week is in the shop's unit."""

    place: str = ""
    week: list[Shift] = field(default_factory=list)
    dated: list[tuple[float, Shift]] = field(default_factory=list)  # with the day's beginning
    closed: list[Window] = field(default_factory=list)
    is_whole: bool = False  # whether the common shifts are none of its concern

    @property
    def is_open(self) -> bool:
        return any(shift.hours for shift in self.week)


class Shifts:
    """The hours of a shop's sheets, by whom they are for."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._of: dict[Owner, _Hours] = defaultdict(_Hours)
        self._carried = ""  # the place of an empty cell that was taken for the one above

    @property
    def names(self) -> list[str]:
        """The calendars that machines and workers may name."""
        return [name for (of, name), own in self._of.items() if of == "calendar" and own.is_open]

    def read_week(self, table: Table, noun: str | None = None) -> None:
        """Take a row for each shift. An empty day means the days above."""
        if self._reading.unit not in dates.SECONDS:
            raise InputError(f"{table.prefix}shifts need the unit of time; give --unit s|min|h|d")
        days: Sequence[int] = ()
        if not table.has("day", "monday"):
            place = f"{table.prefix}row {table.header.number}"
            doubt = "no column names the days of the shifts"
            days = range(7 if self._reading.choose("weekdays", place, doubt) == "all" else 5)
        for owners, row in self._rows_by_owner(table, noun):
            name, cell = "day", table.cell(row, "day")
            is_dated = isinstance(cell, DateCell) or re.search(r"\d{4}|\d[./]\d+[./]\d", str(cell))
            place, week = f"{table.prefix}row {row.number}", []
            try:
                days = () if is_dated else days if cell is None else days_in(str(cell))
                name = "from" if "from" in table.index else "open"
                is_on = noun is not None or state_of(table, row) == "open"
                hours = [*hours_in(table, row, "open", "from", "to")] * is_on
                if hours and not (days or is_dated):
                    raise InputError("hours need weekdays, such as Mon-Fri, or a date")
                name = "break from" if "break from" in table.index else "break"
                breaks = [*hours_in(table, row, "break", "break from", "break to")] * is_on
                if hours or breaks or cell is not None:
                    week = [Shift(day, hours, breaks, len(days), place) for day in days]
                for day, name in enumerate(WEEKDAYS):
                    if own := [*hours_in(table, row, name)] * is_on:
                        week.append(Shift(day, own, breaks, 1, place))
                name = "day"
                shift = Shift(0, hours, breaks, 0, place)
                dated = [*self._dated(table, row, shift)] if is_dated else []
            except InputError as error:
                table.fault(row.number, name, error)
                continue
            for owner in owners if week or dated or noun is None else ():
                own_hours = self._of[owner]
                own_hours.week += week
                own_hours.dated += dated
                own_hours.closed += windows(table, row, "closed") if noun is None else ()
                own_hours.is_whole |= noun is not None
        has_shift = any(own.is_open or own.dated or own.closed for own in self._of.values())
        if noun is None and not has_shift and not self._reading.questions.open:
            cause = "there is no shift, such as Mon-Fri 06:00 22:00"
            self._reading.faults.add(f"{table.prefix}{cause}")

    def _dated(self, table: Table, row: Row, shift: Shift) -> Iterator[tuple[float, Shift]]:
        column = table.index["day"]
        day = table.date_in(row.cells[column], row.number, column)
        if day and (begin := table.on_the_clock(day, row.number, column, "begin")) is not None:
            yield begin, shift._replace(day=day.weekday())

    def read_holidays(self, table: Table) -> None:
        """Take a row for each holiday, or for several days from one to another."""
        for owners, row in self._rows_by_owner(table, carries_on=False):
            closed = [*windows(table, row, "closed")] if state_of(table, row) == "open" else []
            for owner in owners:
                self._of[owner].closed += closed

    def _rows_by_owner(
        self, table: Table, noun: str | None = None, carries_on: bool = True
    ) -> Iterator[tuple[Sequence[Owner], Row]]:
        nouns = [noun] if noun else [*filter(table.has, ("calendar", "machine", "worker"))]
        owners: Sequence[Owner] = [_ALL]
        for row in table.rows:
            kind, name = next(((n, one) for n in nouns if (one := table.value(row, n))), ("", ""))
            if not name and carries_on and (noun or self._reading.answers.get("blank") != "all"):
                if owners != [_ALL] and not noun:
                    self._carried = self._carried or table.place(row.number, table.index[nouns[0]])
            elif name.lower() in ("", "all", "*", "alle", "todas", "toutes", "全部"):
                owners = [_ALL]
            else:
                names = parts_of(name) if kind != "calendar" and re.search("[;,]", name) else [name]
                owners = [(kind, self._reading.spelling(one, kind)) for one in names]
                for own in (self._of[owner] for owner in owners if not noun):
                    own.place = own.place or table.place(row.number, table.index[kind])
            yield owners, row

    def applied(self, shop: dict[str, Any]) -> dict[str, Any]:
        """A shop's fields, with these calendars, and the machines and workers that keep them."""
        if not self._of:
            return shop
        calendars = {c.id: self._calendar(c.id, ("calendar", c.id), c) for c in shop["calendars"]}
        calendars |= {name: self._calendar(name, ("calendar", name)) for name in self.names}
        known = {"machine": [one.id for one in shop["machines"]], "calendar": calendars}
        for (kind, name), own in self._of.items():
            if kind in known and name not in known[kind]:
                hint = suggestion(name, known[kind])
                self._reading.faults.add(f"{own.place}: unknown {kind} {name!r}{hint}")
        common = self._of[_ALL]
        used = {one.calendar for one in (*shop["machines"], *shop["workers"])}
        usual = self.names[0] if len(self.names) == 1 and not any(used) else None
        if common.is_open or (not usual and (common.closed or common.dated)):
            usual = "shifts" if common.is_open else "holidays"
            calendars[usual] = self._calendar(usual, _ALL)

        def keeping(one: Any, kind: str, name: str | None) -> Any:
            own = self._of.get((kind, one.id))
            if own and (own.week or own.dated or (own.closed and kind == "machine")):
                base, name = calendars.get(name or ""), one.id + "'" * (one.id in calendars)
                is_common = base is calendars.get("shifts")
                calendars[name] = self._calendar(name, (kind, one.id), base, is_common)
            return replace(one, calendar=name)

        machines = [
            keeping(m, "machine", m.calendar or (None if m.unlimited else usual))
            for m in shop["machines"]
        ]
        away = {name: own.closed for (kind, name), own in self._of.items() if kind == "worker"}
        workers: list[Worker] = with_absences(shop["workers"], away)
        workers = [keeping(one, "worker", one.calendar) for one in workers]
        if self._carried and any(one.calendar is None and not one.unlimited for one in machines):
            doubt = "the cell is empty, and some machines have no shifts"
            self._reading.choose("blank", self._carried, doubt)
        return shop | {"machines": machines, "workers": workers, "calendars": [*calendars.values()]}

    def _calendar(
        self, name: str, owner: Owner, base: Calendar | None = None, is_common: bool = False
    ) -> Calendar:
        """The owner's. Without shifts of its own it has those of ``base``, or is always open."""
        own, common = self._of.get(owner, _Hours()), self._of[_ALL]
        shared = common if owner != _ALL and owner[0] != "worker" else _Hours()
        week = self._by_day(own.week)
        if base and is_common and own.week and not own.is_whole:
            week = self._beside(self._by_day(common.week), week, own)
        spans = self._spans(week, [*own.week, *shared.week])
        period = self._in_unit(_WEEK)
        if spans or (own.week and base and is_common):
            base = Calendar(name, period, self._from_the_start(spans))
        made = base or Calendar(name, period, [(0, period)])
        closed = [*made.closed, *shared.closed, *own.closed * (owner[0] != "worker")]
        extra = [*made.extra]
        for begin, shift in (*shared.dated, *own.dated):
            usual = week.get(shift.day) or self._by_day(shared.week).get(shift.day, [])
            if self._replaces([shift], usual):
                closed.append((begin, begin + self._in_unit(DAY)))
            hours = self._spans({0: [shift._replace(day=0)]}, [])
            extra += [(begin + self._in_unit(a), begin + self._in_unit(b)) for a, b in hours]
        shut, opened = (united((max(a, 0), b) for a, b in one) for one in (closed, extra))
        return replace(made, id=name, closed=shut, extra=opened)

    def _by_day(self, week: Sequence[Shift]) -> dict[int, list[Shift]]:
        """Each day's shifts. A row for fewer days may stand in place of one for more."""
        days = {}
        for day in sorted({shift.day for shift in week if shift.hours or not shift.breaks}):
            own = [s for s in week if s.day == day and (s.hours or not s.breaks)]
            fewest = min(shift.n_days for shift in own)
            special = [shift for shift in own if shift.n_days == fewest]
            usual = [shift for shift in own if shift.n_days > fewest]
            days[day] = special if self._replaces(special, usual) else own
        return days

    def _replaces(self, special: Sequence[Shift], usual: Sequence[Shift]) -> bool:
        """Whether a day is off, or is to be shorter than the others."""
        new, old = (united(span for s in one for span in s.hours) for one in (special, usual))
        overlapped = [span for span in old if _without([span], new) != [span]]
        if new and _without(overlapped, new):
            doubt = f"its hours overlap those of {usual[0].place}"
            return self._reading.choose("overlap", special[0].place, doubt) == "replace"
        return not new

    def _beside(
        self, common: dict[int, list[Shift]], week: dict[int, list[Shift]], own: _Hours
    ) -> dict[int, list[Shift]]:
        """A machine's own shifts, with those of all machines as far as they hold for it."""
        shared = [day for day in week if day in common and any(shift.hours for shift in week[day])]
        theirs, its = (self._spans({day: one[day] for day in shared}, []) for one in (common, week))
        answer = "those-days"
        if shared and _without(theirs, its) != theirs and week.keys() >= common.keys():
            answer = "instead"
        elif shared:
            doubt = "it has shifts beside those of all machines"
            answer = self._reading.choose("own-shifts", own.place, doubt)
        if answer == "too":
            return common | {day: [*common.get(day, []), *week[day]] for day in week}
        return week if answer == "instead" else common | week

    def _spans(self, week: dict[int, list[Shift]], rows: Sequence[Shift]) -> list[Window]:
        """In seconds from Monday 0:00, without the breaks. One at 2:00 is in the next night."""
        spans = []
        for day, shifts in week.items():
            common = [b for s in rows if s.day == day and not s.hours for b in s.breaks]
            for shift in shifts:
                breaks = [*shift.breaks, *common]
                breaks += [(a + DAY, b + DAY) for a, b in breaks]
                spans += [(day * DAY + a, day * DAY + b) for a, b in _without(shift.hours, breaks)]
        return united(spans)

    def _in_unit(self, seconds: float) -> float:
        return dates.converted(seconds, "s", self._reading.unit or "s")

    def _from_the_start(self, spans: Sequence[Window]) -> list[Window]:
        """Within a week that begins at the plan's start, or else on Monday at 0:00."""
        when = datetime.fromisoformat(self._reading.start or "2001-01-01")
        if not self._reading.start:
            self._reading.notes.append("time 0 is Monday 0:00; --start gives the plan's real start")
        offset = when.weekday() * DAY + when.hour * 3600 + when.minute * 60 + when.second
        moved = [((begin - offset) % _WEEK, end - begin) for begin, end in spans]
        cut = [(begin, min(begin + length, _WEEK)) for begin, length in moved]
        wrapped = united(cut + [(0, min(begin + length - _WEEK, _WEEK)) for begin, length in moved])
        return [(self._in_unit(begin), self._in_unit(end)) for begin, end in wrapped]


def _without(spans: Sequence[Window], gaps: Sequence[Window]) -> list[Window]:
    kept = united(spans)
    for first, last in united(gaps):
        kept = [w for a, b in kept for w in ((a, min(b, first)), (max(a, last), b)) if w[0] < w[1]]
    return kept
