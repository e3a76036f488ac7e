"""Ask about every unread column that could change the plan."""

import re
from itertools import groupby

from pymoo_ipps.formats.cells import Cell, letters
from pymoo_ipps.formats.routing.columns import GUESS, TIMES, WEAK_GUESS
from pymoo_ipps.formats.routing.fields import JOINED, NAMING
from pymoo_ipps.formats.routing.grid import is_number, is_zero
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.option_rows import LABOUR
from pymoo_ipps.formats.routing.routing_table import are_step_numbers, step_number
from pymoo_ipps.formats.routing.states import weight_of
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.formats.routing.suggesting.missing import likeness
from pymoo_ipps.formats.routing.suggesting.screening import has_digits
from pymoo_ipps.formats.routing.vocabulary import DESCRIPTIVE

_MOST_COLUMNS = 200
_NO_CONCERN = (*NAMING, "description", "unit")
_IS = {
    "wait": "a lot must wait so long after the step",
    "fixed time": "it adds to the lot's time on the machine",
    "load": "the time is for a load of so many pieces",
    "count": "it counts identical machines",
    "plan": "a job takes one of them",
    "done": "a row that has it is done",
    "done quantity": "it counts the pieces that are made",
    "release": "a job cannot begin before it",
    "weight": "a larger number counts more",
}
# Words in the heading of a column with numbers, and the fields that it might then be.
_CONCERNS = {
    "actual(end|finish)|(completed|finished|done)(on|at|date)|^(completed|finished)$": ("done",),
    "done|complete|progress|produced|remaining": ("done quantity",),
    "transport|move|travel|transfer|transit|运输|传送": ("move",),
    r"lead|wait|(pre|post)op|cool|dry|cur(e|ing)|lag\b|delay|liege|warte|espera|attente|等待": (
        "wait",
    ),
    "capacit|kapazit|(batch|lot|load)size|cavit": ("load", "count"),
    "effici|eficien|oee|speed|效率": ("efficiency",),
    "scrap|yield|reject|overlap|split|sendahead|maxwait": (),
    "shift|hoursper|per(day|week)|schicht|turno|良率": (),
    "^(planned|plan|scheduled)?(start|begin)|notbefore|earliest": ("release",),
    "^(planned|plan|scheduled|required|requested|target)?(end|finish|completion)"
    "|^required(date|by)": ("due",),
}
_HARMLESS = {"cost", "price", "rate", "value", "actual", "total", "life", "wage", "margin"}
_HARMLESS |= {"revenue"}


def review(draft: Draft) -> None:
    """Go through the columns that are neither read nor ignored."""
    _ask_about_ties(draft)
    tied = {column for found in draft.claims.values() for column in found if _is_tie(draft, found)}
    unread = draft.headings.keys() - draft.read - draft.ignored - tied
    for column in sorted(unread)[:_MOST_COLUMNS]:
        if not draft.distinct(column):
            continue
        field, cells = draft.meanings.get(column), draft.distinct(column)
        texts = [*map(str, cells)] if draft.role == "routing" else []
        if any(map(LABOUR.fullmatch, texts)) and any(re.match("(?i)mach|equip", t) for t in texts):
            kind = "resource kind", draft.columns.on_request["resource kind"]
            draft.ask(column, "some rows are of machines, and some of labour", kind)
        elif field in draft.columns.on_request:
            _ask_on_request(draft, column, str(field))
        elif field in draft.claims:
            _ask_of_rival(draft, column, str(field))
        elif field and draft.is_known and field != "description":
            draft.ask(column, "the mapping does not have it", (field, f"it is the {field}"))
        elif not DESCRIPTIVE.intersection(heading_of(draft.headings[column]).words):
            _ask_by_heading(draft, column)
            if draft.role == "routing" and not draft.across:
                _ask_by_cells(draft, column)


def _is_tie(draft: Draft, found: list[int]) -> bool:
    is_vital = draft.meanings.get(found[0]) in {"machine", "time"} & {*draft.columns.required}
    return len(found) > 1 and (is_vital or draft.ranks.get(found[0], 0) < GUESS)


def _ask_about_ties(draft: Draft) -> None:
    for name, found in draft.claims.items():
        if _is_tie(draft, found):
            both = " and ".join(f"{letters(n)} ({draft.headings.get(n)!r})" for n in found[:2])
            readings = [(draft.flag(name, column), "that one is meant") for column in found[:5]]
            place = f"{draft.prefix}columns {both}"
            draft.survey.questions.ask(place, f"both mean {name!r}", *readings)


def _ask_on_request(draft: Draft, column: int, field: str) -> None:
    cells, readings = draft.distinct(column), [(field, draft.columns.on_request[field])]
    if field == "priority":
        jobs = [{*own} - {(None,)} for own in draft.by_job(column)]
        if "weight" in draft.claims or len({frozenset(own) for own in jobs}) < 2:
            return
        readings *= None not in map(weight_of, cells)
        readings += [("weight", _IS["weight"])] * all(map(is_number, cells))
        readings *= all(len(own) < 2 for own in jobs)
    elif field == "efficiency":
        if all(re.fullmatch(r"(1|100)([.,]0+)? ?%?", str(cell)) for cell in cells):
            return
    elif all(map(is_zero, cells)):
        return
    readings *= field == "priority" or all(has_digits([cell]) for cell in cells)
    draft.ask(column, "it can change the plan", *readings)


def _ask_of_rival(draft: Draft, column: int, field: str) -> None:
    """Another column is read as its field. It may repeat that one, or describe it."""
    own, rank = draft.claims[field][0], draft.ranks[column]
    filled = [row for row in draft.rows if column in row.cells]
    if draft.kinds[field] == "id" and not field.startswith("after"):
        keys = [draft.claims[name][0] for name in (*NAMING, "plan") if name in draft.claims]
        keys, seen = [own, *keys * (field in ("operation", "sequence"))], dict[object, object]()
        rows = (row.cells for row in filled if own in row.cells)
        is_harmless = all(
            seen.setdefault((*map(c.get, keys),), c[column]) == c[column] for c in rows
        )
        is_harmless |= rank >= WEAK_GUESS or field == "description" or draft.role != "routing"
    else:
        is_harmless = all(row.cells[column] == row.cells.get(own) for row in filled)
        is_harmless |= field in ("due", "release", "cost") and rank >= GUESS > draft.rank(field)
    if not is_harmless:
        readings = [(draft.flag(field, n), f"that is the {field}") for n in (own, column)]
        if field == "quantity" and "load" in draft.kinds:
            readings.append((draft.flag("load", column), _IS["load"]))
        doubt = f"it may be the {field}, as column {letters(own)} may"
        draft.survey.questions.ask(draft.place(None, column), doubt, *readings)


def _ask_by_heading(draft: Draft, column: int) -> None:
    if draft.role not in ("routing", "orders", "machines", "workers", "shifts", *JOINED):
        return
    heading, cells = heading_of(draft.headings[column]), draft.distinct(column)
    words, absent = "".join(heading.words), draft.kinds.keys() - draft.claims.keys()
    has_numbers = has_digits(cells) and not all(map(is_zero, cells))
    is_plain = _HARMLESS.isdisjoint(heading.words) or re.match("actual(end|finish)", words)
    if re.search("status|shift|schicht", words) and is_plain and draft.role != "shifts":
        readings = [("status", "it says which rows are to be planned")] * ("status" in absent)
        if "status" in words or draft.role != "routing":
            draft.ask(column, "it can change the plan", *readings * ("status" in words))
    elif re.search("version|revision|alternat|variant", words) and "plan" in absent:
        steps = draft.column("operation", "sequence", default=column)
        if any(map(_are_routes, draft.by_job(column, steps))):
            draft.ask(column, "it may tell a job's routes apart", ("plan", _IS["plan"]))
    if not is_plain or (has_numbers and draft.role != "shifts" and _ask_of_concern(draft, column)):
        return
    fitting = [f for f in absent & draft.columns.kinds.keys() if f not in _NO_CONCERN]
    fitting = [f for f in fitting if (has_numbers if draft.kinds[f] != "id" else not heading.unit)]
    in_part = {f: draft.kinds[f] in TIMES or f == "quantity" for f in fitting}
    scores = ((likeness(draft.columns, f, draft.headings[column], in_part[f]), f) for f in fitting)
    alike, field = max(scores, default=(0, ""))
    if alike >= 0.8 + 0.06 * (draft.kinds.get(field) == "id"):
        draft.ask(column, f"it is like {field!r}", (field, "it is that"))
    elif has_numbers and heading.unit and draft.role == "routing":
        readings = [(name, _IS[name]) for name in ("fixed time", "wait") if name in absent]
        draft.ask(column, "it holds times", *readings)


def _are_routes(rows: list[tuple[Cell | None, ...]]) -> bool:
    """Whether a job's rows, as (version, step), stand together in several versions."""
    versions, steps = zip(*rows, strict=True)
    return 1 < len([*groupby(versions)]) == len({*versions}) and len({*steps}) > 1


def _ask_of_concern(draft: Draft, column: int) -> bool:
    """Return whether a word of the heading is one of the concerns."""
    words, cells = "".join(heading_of(draft.headings[column]).words), draft.distinct(column)
    is_counted = all(str(cell).isdecimal() and int(str(cell)[:9]) for cell in cells)
    possible = draft.kinds.keys() - draft.claims.keys()
    possible -= set() if is_counted else {"load", "count", "done quantity"}
    for pattern, fields in _CONCERNS.items():
        if re.search(pattern, words) and not {"release", "due"} & {*fields} & {*draft.claims}:
            if not (re.search("capacit|size", words) and {*map(str, cells)} == {"1"}):
                readings = [(f, _IS.get(f, f"it is the {f}")) for f in fields if f in possible]
                draft.ask(column, "it can change the plan", *readings)
            return True
    return False


def _ask_by_cells(draft: Draft, column: int) -> None:
    """Whatever its heading, a column may number each job's steps."""
    claims = draft.claims
    if "sequence" in claims or "after" in claims or not are_step_numbers(draft.distinct(column)):
        return
    if "operation" in claims and are_step_numbers(draft.distinct(claims["operation"][0])):
        return
    jobs = draft.by_job(column, draft.column("operation", default=column))
    counts = [[step_number(cell) or 0 for cell, _ in dict.fromkeys(rows)] for rows in jobs]
    ways = (0, 1), (1, 1), (10, 10)  # the first number, and the gap
    if not all(
        sorted(own) in [[*range(k, k + len(own) * d, d)] for k, d in ways] for own in counts
    ):
        return
    repeats = any(1 < len(own) < len(rows) for own, rows in zip(counts, jobs, strict=True))
    if repeats and "operation" not in claims:
        reading = "operation", "rows of one number are alternatives"
        draft.ask(column, "it seems to number the steps", reading)
    elif any(own != sorted(own) for own in counts):
        draft.ask(column, "it seems to number the steps", ("sequence", "they follow by it"))
