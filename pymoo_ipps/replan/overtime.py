"""Hours in which a machine or a worker is there although the calendar says otherwise."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from pymoo_ipps.formats.routing.windows import united
from pymoo_ipps.replan.events import Fixed, WindowEvent, require_known
from pymoo_ipps.replan.times import before
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.clock import instant_text
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.steps import tidy


@dataclass(frozen=True)
class Overtime(WindowEvent):
    """A machine is open for some extra hours. What is running there then ends sooner.

    Parameters
    ----------
    machine
        The id of the machine. A worker who has shifts needs overtime too, so it may be a worker's.
    begin, end
        As for `Maintenance`.

    Raises
    ------
    InputError
        If it does not end after it begins. The machine and any date are checked by `replan`.
    """

    _kind = "overtime"

    def apply(self, shop: Instance, time: float, fixed: Fixed) -> Instance:
        (begin, end), place = self._window(shop.clock, time), f"overtime on {self.machine!r}"
        known = {one.id: one.calendar for one in all_workers(shop)}
        known |= {one.id: one.calendar for one in shop.machines}
        require_known("overtime", "machine", self.machine, known)
        if known[self.machine] is None:
            raise InputError(f"{place}: it has no shifts, and so is always open")
        if begin < time:
            begins = instant_text(shop.clock, begin)
            raise InputError(f"{place} begins at {begins}, {before(shop.clock, time)}")
        kind = "machines" if self.machine in shop._machines_by_id else "workers"
        return opened(shop, kind, self.machine, begin, end)


def opened(shop: Instance, kind: str, name: str | None, begin: float, end: float) -> Instance:
    """The shop with overtime for one of its "machines" or "workers" alone, if that has shifts."""
    own = next((one for one in getattr(shop, kind) if one.id == name), None)
    if own is None or own.calendar is None:
        return shop
    calendars = {calendar.id: calendar for calendar in shop.calendars}
    calendar = calendars[own.calendar]
    in_use = [m.calendar for m in shop.machines] + [w.calendar for w in shop.workers]
    if in_use.count(own.calendar) > 1:
        names = (f"{calendar.id}, {name}{f' {k}' * (k > 1)}" for k in count(1))
        calendar = replace(calendar, id=next(one for one in names if one not in calendars))
    extra = united([*((a, b) for a, b in calendar.extra), (tidy(begin), tidy(end))])
    calendars[calendar.id] = replace(calendar, extra=extra)
    group: dict[str, Any] = {
        kind: [replace(o, calendar=calendar.id) if o is own else o for o in getattr(shop, kind)]
    }
    return replace(shop, calendars=[*calendars.values()], **group)
