"""Tell which sheet of a workbook is the routing table, and what each of the others holds."""

import re
from collections.abc import Sequence

from pymoo_ipps.formats.cells import Sheet
from pymoo_ipps.formats.questions import flag
from pymoo_ipps.formats.routing import fields
from pymoo_ipps.formats.routing.columns import GUESS
from pymoo_ipps.formats.routing.fields import NAMING, SHEETS, TABLES
from pymoo_ipps.formats.routing.grid import is_number, is_zero
from pymoo_ipps.formats.routing.headings import heading_of, key_of
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.suggesting.draft import Draft, Survey
from pymoo_ipps.formats.routing.suggesting.layouts import find_layout
from pymoo_ipps.formats.routing.suggesting.paired_sheets import paired_drafts, pairs_among
from pymoo_ipps.formats.routing.unfolding import name_in
from pymoo_ipps.formats.routing.vocabulary import TITLE_WORDS

MATRICES = ("changeovers", *fields.FROM_TO)
_OTHER_MEASURES = "distance|capacit|hours|leave|absen|vacat|urlaub|skill"  # than the role's own
_ADDS = {
    "power": r"power|leistung|\bkw\b|功率",
    "cost": "cost|kosten|成本",
    "setup": "set ?up|rust",
}
_ABOUT = {"orders": ["job"], "changeovers": ["family", "job"], "": ["job", "machine"]}
_ABOUT |= {"transport": ["machine"], "machines": ["machine"], "workers": ["worker"]}


def routing_drafts(sheets: Sequence[Sheet], roles: dict[str, str], survey: Survey) -> list[Draft]:
    """The routing table, and then the sheets that add numbers to its rows."""
    own_roles = ("routing", *fields.JOINED)
    sheets = [one for one in sheets if roles.get(one.title, "routing") in own_roles]
    drafts = [Draft(one, "routing", survey) for one in sheets]
    for draft in drafts:
        find_layout(draft)
    adding = {one: role for one in drafts if (role := roles.get(one.sheet.title) or _adds(one))}

    def rank(draft: Draft) -> tuple[object, ...]:
        sure = {name for name in draft.claims if draft.rank(name) < GUESS}
        is_plain = {"operation", "machine", "time"} <= sure and not draft.missing
        return (
            roles.get(draft.sheet.title) != "routing",
            len(draft.missing),
            draft in adding,
            "time" not in draft.missing and bool(draft.missing),
            not is_plain,
            draft.column("operation", "sequence") < 0,
            draft.sheet.is_hidden,
            key_of(draft.sheet.title) != "routing",
        )

    if not drafts:
        return []
    best, *others = sorted(drafts, key=rank)
    keys = {*NAMING, "operation", "sequence"}.intersection(best.claims)
    timed = [one for one in others if "time" in one.claims and keys and keys <= one.claims.keys()]
    if best.missing == ("time",) and len(timed) == 1:
        adding[timed[0]], best.is_timed_elsewhere = "time", True
    elif (best.missing or best.across) and (pairs := pairs_among(sheets, roles)):
        if len(pairs) > 1:
            flags = (f"{_as(a, 'routing')} {_as(b, 'time')}" for a, b in pairs)
            readings = [(one, "those are the pair") for one in flags]
            survey.questions.ask("the sheets", "several may hold the machines and times", *readings)
        return paired_drafts(*pairs[0], survey)
    elif not best.missing and (twins := [one.sheet for one in others if rank(one) == rank(best)]):
        readings = [(_as(s, "routing"), "that is the one to read") for s in (best.sheet, *twins)]
        place = f"sheets {best.sheet.title!r} and {twins[0].title!r}"
        survey.questions.ask(place, "they both hold a routing table", *readings)
    machines = {spelled(str(c)) for n in best.claims.get("machine", ()) for c in best.distinct(n)}
    machines |= {spelled(name_in(best.headings.get(column))) for column in best.across}
    found = [best]
    for draft in (one for one in others if one in adding):
        across = {spelled(name_in(draft.headings.get(column))) for column in draft.across}
        is_keyed = not draft.claims.keys().isdisjoint(NAMING) and adding[draft] in draft.claims
        if is_keyed or (across and across <= machines) or draft.sheet.title in roles:
            draft.role = adding[draft]
            found.append(draft)
    return found


def _adds(draft: Draft) -> str | None:
    title = " ".join(heading_of(draft.sheet.title).words)
    return next((role for role, words in _ADDS.items() if re.search(words, title)), None)


def _as(sheet: Sheet, role: str) -> str:
    return flag("sheet", f"{sheet.title}={role}")


def role_of(sheet: Sheet, taken: Sequence[str], survey: Survey) -> str:
    """What a further sheet holds. An unclear one that may bear on the plan is asked about."""
    title, named = " ".join(heading_of(sheet.title).words), SHEETS.meaning(sheet.title)
    role = named or next((r for r, words in TITLE_WORDS.items() if re.search(words, title)), None)
    claims = fields.JOBS.header(sheet.rows, survey.told).claims.keys()
    has_facts = claims & {"quantity", "due", "release"} and claims & NAMING.keys()
    if not fields.ROUTING.header(sheet.rows, survey.told).missing and not named:
        return "none"  # an earlier routing, or a schedule
    role = "orders" if has_facts and not role else role
    if role in ("shifts", "calendars"):
        has_period = "period" in fields.CALENDARS.header(sheet.rows, survey.told).claims
        role = "calendars" if has_period else "shifts"
    if role is None or not _bears_on_the_plan(sheet, role, bool(named), survey):
        return "none"
    if role == "orders" and claims <= {"part", "job"} and not re.search(TITLE_WORDS[role], title):
        return "none"  # such as "Parts", which only describes them
    is_whole = role in TABLES and not TABLES[role].header(sheet.rows, survey.told).missing
    is_whole |= role in MATRICES
    is_likely = is_whole and not re.search(_OTHER_MEASURES, title)
    is_likely &= role != "orders" or "order" in claims or bool(re.search(TITLE_WORDS[role], title))
    is_second = role in taken and role not in ("holidays", "downtime", "shifts")
    if (named or is_likely) and not (is_second or sheet.is_hidden):
        return role
    doubt = "it is hidden" if sheet.is_hidden else "it may bear on the plan"
    may_hold = (is_whole or role == "settings") and (role == "orders" or not is_second)
    readings = [(_as(sheet, role), f"it holds {role}")] * may_hold
    unwanted = "the plan need take no account of it"
    survey.questions.ask_of_sheet(sheet.title, doubt, unwanted, *readings)
    return "none"


def _bears_on_the_plan(sheet: Sheet, role: str, is_named: bool, survey: Survey) -> bool:
    cells = {cell for row in sheet.rows[:2000] for cell in row.cells.values()}
    if role == "settings":
        return key_of(sheet.title).startswith("setting") or any(map(fields.SETTINGS.meaning, cells))
    if role == "workers" and not survey.names["worker"]:
        return is_named and not fields.WORKERS.header(sheet.rows, survey.told).missing
    if is_named:
        return True
    if role in MATRICES and all(map(is_zero, filter(is_number, cells))):
        return False
    names = {spelled(str(cell)[:200]) for cell in cells}
    if role in _ABOUT:
        return any(names & survey.names[noun] for noun in _ABOUT[role])
    return any(char.isdecimal() for name in names for char in name)
