"""The columns of the further sheets, where it takes their cells to tell them."""

import re
from collections.abc import Sequence

from pymoo_ipps.formats import dates
from pymoo_ipps.formats.cells import Cell
from pymoo_ipps.formats.routing.fields import WEEK, WEEKDAYS
from pymoo_ipps.formats.routing.hours import CLOSED
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.resource_sheets import UNLIMITED
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.formats.routing.suggesting.routing_columns import main_name_first
from pymoo_ipps.formats.routing.suggesting.screening import holds_flags


def settle_other(draft: Draft) -> None:
    """Adjust the claims to what the cells hold, and to the names that the routing has."""
    if draft.role == "orders":
        _find_link(draft)
    elif draft.role in ("machines", "workers"):
        _find_hours(draft)
        _settle_machines(draft)
    elif draft.role in ("shifts", "holidays", "downtime"):
        _find_owners(draft)


def _share(draft: Draft, column: int, noun: str) -> float:
    """Of a column's cells, those that name such a thing of the routing's."""
    cells = draft.distinct(column)
    return sum(spelled(str(cell)) in draft.survey.names[noun] for cell in cells) / (len(cells) or 1)


def _unread(draft: Draft) -> list[int]:
    return [column for column in draft.headings if column not in {*draft.read, *draft.ignored}][:50]


def _find_link(draft: Draft) -> None:
    """The column that names the routing's jobs or items best, whatever its heading."""
    named = [draft.claims[name][0] for name in main_name_first(draft)]
    best = max(named, key=lambda column: _share(draft, column, "job"), default=None)
    if best is None or not _share(draft, best, "job"):
        best = next((n for n in _unread(draft) if _share(draft, n, "job") == 1), None)
    if best is not None:
        draft.claims["link" if named else "part"] = [best]


def _find_owners(draft: Draft) -> None:
    """A column such as "Name" may say whose the hours are."""
    claims = draft.claims
    if "open" in claims and holds_flags(draft, claims["open"][0]):
        claims["active"] = claims.pop("open")
    elif "open" in claims and "from" in claims:
        draft.ignored |= {*claims.pop("open")}
    for column in (*_unread(draft), *claims.get("machine", ())[:1]):
        noun = max(("machine", "worker"), key=lambda noun: _share(draft, column, noun))
        is_name = not all(re.fullmatch(r"[\d.,]+", str(cell)) for cell in draft.distinct(column))
        if _share(draft, column, noun) and is_name and noun not in (*draft.claims, *draft.told):
            draft.take(noun, column)


def _settle_machines(draft: Draft) -> None:
    for column in (n for n in _unread(draft) if draft.meanings.get(n) == "machine"):
        draft.claims.setdefault("link", [column])  # such as the work centre
    for column in draft.claims.get("capacity", ())[:1]:
        numbers = {
            text for text in map(str, draft.distinct(column)) if not UNLIMITED.fullmatch(text)
        }
        if numbers - {"1"}:
            counts = all(n.isdecimal() and 0 < int(n[:9]) < 100 for n in numbers)
            counts = counts and "count" not in draft.claims
            readings = [("count", "it counts identical machines")] * counts
            draft.ask(column, "a machine does one operation at a time", *readings)


def _find_hours(draft: Draft) -> None:
    """A sheet of machines or workers may have the columns of a sheet of shifts too."""
    own = {
        name: found[0]
        for name, found in WEEK.claims(draft.header, draft.told).items()
        if name in ("day", "from", "to", "open", "break", "break from", "break to", *WEEKDAYS)
        if found[0] not in draft.ignored
        if _holds_shifts(name, draft.headings.get(found[0]), [*draft.distinct(found[0])])
    }
    days = [cell for day in WEEKDAYS if day in own for cell in draft.distinct(own[day])]
    is_ever_open = "monday" in own and any(dates.folded(str(cell)) not in CLOSED for cell in days)
    if {"from", "to"} <= own.keys() or "open" in own or is_ever_open:
        others = {f: found for f, found in draft.claims.items() if found[0] not in own.values()}
        draft.claims = others | {name: [column] for name, column in own.items()}
        draft.survey.heeded |= {*own}


def _holds_shifts(field: str, heading: Cell | None, cells: Sequence[Cell | None]) -> bool:
    """Whether the cells are weekdays or times of day, and not counts, names or dates."""
    texts = [str(c)[:400] for c in cells if c is not None and dates.folded(str(c)) not in CLOSED]
    if field in WEEKDAYS and not texts:  # a day on which all are closed
        return True
    if field == "day":
        return any(texts) and not any(re.search(r"\d", text) for text in texts)
    hour = r"\d\d?[:h]\d\d|\d ?[ap]m"
    if field in ("from", "to") and re.search("(?i)shift|schicht", str(heading)):
        hour += r"|\d\d?$"
    elif field not in ("from", "to", "break from", "break to"):
        hour = rf"(?:{hour}).*(?:{hour})|\d\d? ?- ?\d"
    is_dated = any(re.search(r"\d{4}|\d[./]\d+[./]\d", text) for text in texts)
    return any(texts) and not is_dated and all(re.match(rf"\d?(?:{hour})", t, re.I) for t in texts)
