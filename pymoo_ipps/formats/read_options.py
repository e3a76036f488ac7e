"""What a user may say about a file, where the file itself does not."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from os import PathLike, fspath
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.dates import UNIT_OF, folded, parse_date
from pymoo_ipps.shop import Clock, InputError, Instance
from pymoo_ipps.shop.clock import SECONDS_IN

KEYWORDS = ("start", "unit", "per_piece", "column", "orders")


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`, checked. In ``column``, an empty heading means no column."""

    start: str | None = None
    unit: str | None = None
    per_piece: bool = False
    column: Mapping[str, str] = field(default_factory=dict)
    orders: str | None = None

    @classmethod
    def checked(
        cls,
        start: str | date | None = None,
        unit: str | None = None,
        per_piece: bool = False,
        column: Mapping[str, str] | Iterable[str] | None = None,
        orders: str | PathLike[str] | None = None,
    ) -> "ReadOptions":
        """The options, from any spelling of them."""
        if not isinstance(orders, str | PathLike | None):
            raise InputError(f"orders must be a path, not {brief(orders)}")
        return cls(
            None if start is None else start_text(start),
            None if unit is None else unit_named(unit),
            bool(per_piece),
            _columns(column or {}),
            None if orders is None else fspath(orders),
        )

    def require_no_table_settings(self) -> None:
        """Refuse what would change the plan of a table, for a shop that is none."""
        for flag in ["--per-piece"] * self.per_piece + ["--orders"] * bool(self.orders):
            raise InputError(f"{flag} is for routing tables, and this is none; leave it out")

    def with_clock(self, shop: Instance, notes: list[str]) -> Instance:
        """The shop with this start and unit. Its numbers stay as they are."""
        own = shop.clock or Clock()
        if self.unit and own.unit not in (None, self.unit):
            raise InputError(
                f"the shop's times are in {own.unit}, so the unit cannot be {self.unit}"
            )
        if self.start and own.start and start_text(own.start) != self.start:
            notes.append(f"time 0 is moved from {own.start} to {self.start}, and all dates with it")
        clock = Clock(self.start or own.start, self.unit or own.unit)
        return shop if clock == own else replace(shop, clock=clock)


def start_text(start: object) -> str:
    """A plan's start as the clock holds it."""
    when = start
    if isinstance(start, str):
        try:
            when = datetime.fromisoformat(start)
        except ValueError:
            when = parse_date(start)
    if not isinstance(when, date):
        raise InputError(f"start must be a date such as '2027-01-11 06:00', not {brief(start)}")
    moment = when if isinstance(when, datetime) else datetime.combine(when, time())
    if moment.tzinfo:
        raise InputError(f"start is local wall time; leave the time zone out of {str(start)!r}")
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def unit_named(word: object) -> str:
    """The clock's unit that a word such as "hours" names."""
    if (unit := UNIT_OF.get(folded(str(word)).rstrip("."), "")) not in SECONDS_IN:
        raise InputError(f"unit must be one of {', '.join(SECONDS_IN)}, not {brief(word)}")
    return unit


def _columns(given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{name}={'' if heading is None else heading}" for name, heading in given.items()]
    found: dict[str, str] = {}
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        name, equals, heading = map(str.strip, str(text).partition("="))
        if not (name and equals):
            raise InputError(f"--column takes FIELD=HEADING, such as time=Dauer, not {brief(text)}")
        if found.setdefault(name, heading) != heading:
            raise InputError(f"--column gives {name} twice: {found[name]!r} and {heading!r}")
    return found
