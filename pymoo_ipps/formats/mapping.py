"""A mapping: all that has to be known of a table to read it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime, time
from os import PathLike, fspath
from reprlib import repr as brief
from typing import Any

from pymoo_ipps.formats.dates import UNIT_OF, folded, parse_date
from pymoo_ipps.formats.json_text import key_faults
from pymoo_ipps.formats.questions import Question, checked_answers
from pymoo_ipps.shop import Clock, InputError, Instance
from pymoo_ipps.shop.clock import SECONDS_IN

KEYWORDS = (
    "start",
    "unit",
    "per_piece",
    "column",
    "ignore",
    "sheet",
    "answer",
    "orders",
    "mapping",
)
_STORED: dict[str, Any] = {"start": str | date, "unit": str, "per_piece": bool, "orders": list}
_STORED |= {"answer": dict, "sheets": dict}


@dataclass(frozen=True)
class SheetMapping:
    """How one sheet is read. A column is named by its heading, or as ``#3`` by its place.

    Attributes
    ----------
    role
        What the sheet holds, such as ``"routing"``, ``"orders"`` or ``"none"``.
    header
        The number of the row with the headings.
    layout
        ``"rows"``, or how machines or jobs run ``across`` those columns.
    turned
        Whether rows and columns change places first.
    columns
        By field, its column. Of job, order and part, the first is the main name.
    units
        By column, such as ``"h"``, ``"min/pc"``, ``"h/100 pcs"``, ``"min/lot"`` or ``"pcs/h"``.
    ignore
        The columns that are not read.
    decimal, separator
        The decimal mark, and what parts the cells of a text file.
    """

    role: str
    header: int = 1
    layout: str = "rows"
    across: Sequence[str] = ()
    turned: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    decimal: str | None = None
    separator: str | None = None


@dataclass(frozen=True)
class TableMapping:
    """How a table is read. `suggest` gives one, and `read` takes it.

    Parameters
    ----------
    sheets
        By title, each sheet's role, header, layout, columns, units and marks. A CSV file is the
        sheet ``""``.
    questions
        What is still open. Each has a ``place``, a ``doubt``, and ``readings``, which pair the
        flags with what they mean. `read` refuses while there is one.
    start, unit, per_piece, column, ignore, sheet, answer, orders
        As in `read`.
    joins
        The shop that the table's jobs are to join. Its own mapping holds as far as it fits.
    """

    start: str | None = None
    unit: str | None = None
    per_piece: bool = False
    column: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    sheet: Mapping[str, str] = field(default_factory=dict)
    answer: Mapping[str, str] = field(default_factory=dict)
    orders: Sequence[str] = ()
    sheets: Mapping[str, SheetMapping] = field(default_factory=dict)
    questions: Sequence[Question] = ()
    joins: Instance | None = field(default=None, repr=False)

    def _but(
        self,
        start: str | date | None = None,
        unit: str | None = None,
        per_piece: bool = False,
        column: Any = None,
        ignore: Any = None,
        sheet: Any = None,
        answer: Any = None,
        orders: Any = None,
    ) -> "TableMapping":
        """The same with these keywords of `read`, from any spelling of them."""
        if not all(isinstance(path, str | PathLike) for path in _listed(orders)):
            raise InputError(f"orders must be a path or several, not {brief(orders)}")
        return replace(
            self,
            start=self.start if start is None else start_text(start),
            unit=self.unit if unit is None else unit_named(unit),
            per_piece=self.per_piece or bool(per_piece),
            column={**self.column, **_pairs("column", "FIELD=HEADING, such as time=Dauer", column)},
            ignore=(*self.ignore, *map(str, _listed(ignore))),
            sheet={**self.sheet, **_pairs("sheet", "TITLE=ROLE, such as Sheet2=orders", sheet)},
            answer={**self.answer, **checked_answers(_pairs("answer", "TOPIC=READING", answer))},
            orders=tuple(map(fspath, _listed(orders))) or self.orders,
            sheets={} if self.questions else self.sheets,  # they were only provisional
            questions=(),
        )

    def to_dict(self) -> dict[str, Any]:
        """As a result or a TOML file holds it."""
        own = {name: getattr(self, name) for name in _STORED}
        sheets = {title: asdict(one).items() for title, one in self.sheets.items()}
        own["sheets"] = {t: {k: _plain(v) for k, v in one if v} for t, one in sheets.items()}
        return {name: _plain(value) for name, value in own.items() if value}

    @classmethod
    def _from_dict(cls, data: Any) -> "TableMapping":
        """Make one of what `to_dict` gave, or of a user's edit of that."""
        if faults := [*_faults("the mapping", data, (), _STORED)]:
            raise InputError(*faults)
        kinds = {name: type(value or "") for name, value in asdict(SheetMapping("")).items()}
        kinds |= {"across": list, "ignore": list, "columns": dict, "units": dict, "turned": bool}
        for title, one in (sheets := data.get("sheets", {})).items():
            faults += _faults(f"sheet {title!r}", one, ["role"], kinds)
        if faults:
            raise InputError(*faults)
        made = cls(sheets={title: SheetMapping(**one) for title, one in sheets.items()})
        return made._but(**{key: value for key, value in data.items() if key != "sheets"})

    def _require_no_table_settings(self) -> None:
        """Refuse what would change the plan of a table, for a shop that is none."""
        for flag in ["--per-piece"] * self.per_piece + ["--orders"] * bool(self.orders):
            raise InputError(f"{flag} is for routing tables, and this is none; leave it out")

    def _with_clock(self, shop: Instance, notes: list[str]) -> Instance:
        """The shop with this start and unit. Its numbers stay as they are."""
        own = shop.clock or Clock()
        if self.unit and own.unit not in (None, self.unit):
            raise InputError(f"the shop's times are in {own.unit}; the unit cannot be {self.unit}")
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


def _plain(value: Any) -> Any:
    return [*value] if isinstance(value, tuple) else value


def _faults(
    where: str, data: Any, needed: Sequence[str], kinds: Mapping[str, Any]
) -> Iterator[str]:
    yield from key_faults(where, data, needed, kinds)
    for key, value in data.items() if isinstance(data, Mapping) else ():
        parts = value.values() if isinstance(value, dict) else _listed(value)
        has_texts = key == "sheets" or all(isinstance(part, str) for part in parts)
        is_mixed = isinstance(value, list | dict) and not has_texts
        if is_mixed or not isinstance(value, kinds.get(key, object)):
            yield f"{where}: {key} cannot be {brief(value)}"


def _listed(given: Any) -> list[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    return [*given] if is_many else [] if given is None else [given]


def _pairs(flag: str, form: str, given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {str(name): "" if one is None else str(one).strip() for name, one in given.items()}
    found: dict[str, str] = {}
    for text in map(str, _listed(given)):
        cut = text.partition("=") if flag == "column" else text.rpartition("=")
        name, equals, value = map(str.strip, cut)
        if not (name and equals):
            raise InputError(f"--{flag} takes {form}, not {brief(text)}")
        if found.setdefault(name, value) != value:
            raise InputError(f"--{flag} gives {name} twice: {found[name]!r} and {value!r}")
    return found
