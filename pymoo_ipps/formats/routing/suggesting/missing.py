"""The questions about a header that lacks a column: what it has, and the likeliest match."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher, get_close_matches

from pymoo_ipps.formats.cells import NOT_COMPUTED, Row
from pymoo_ipps.formats.questions import Question, flag
from pymoo_ipps.formats.routing.columns import Columns, columns_named
from pymoo_ipps.formats.routing.grid import is_number
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.formats.routing.suggesting.layouts import listing_flag
from pymoo_ipps.formats.routing.suggesting.screening import has_digits
from pymoo_ipps.formats.routing.vocabulary import DESCRIPTIVE
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

_MOST_SHOWN = 25


def ask_of_missing(draft: Draft) -> bool:
    """Ask about each required column that is missing, and return whether there is one."""
    header, missing, rows = draft.header, draft.missing, draft.rows[:50]
    if unread := [n for n, cell in header.cells.items() if cell is NOT_COMPUTED]:
        raise InputError(*(f"{draft.place(header.number, n)}: {NOT_COMPUTED}" for n in unread))
    if not missing:
        return False
    free = [n for n in header.cells if n not in {*draft.read, *draft.ignored}][:100]
    free = [column for column in free if not rows or any(column in row.cells for row in rows)]
    scores = {(f, n): _fit(draft.columns, f, header, n, rows) for f in missing for n in free}
    numeric, matches = [column for column in free if _holds_numbers(column, rows)], dict[str, int]()
    for pair in (pair for pair in scores if pair[1] in numeric[: 100 * (len(numeric) > 1)]):
        scores[pair] *= scores[pair] >= 2  # of several columns of numbers, only a heading tells
    for field, column in sorted(scores, key=lambda pair: -scores[pair]):
        if scores[field, column] > 0 and field not in matches and column not in matches.values():
            matches[field] = column
    texts = [repr(str(cell)[:60]) for cell in header.cells.values()]
    has = f"; it has {', '.join(texts[:_MOST_SHOWN]) or 'none'}" + ", …" * bool(texts[_MOST_SHOWN:])
    place = f"{draft.prefix}row {header.number}"
    for field in missing:
        doubt, readings = f"the header has no column {field!r}{has}", []
        if field in matches:
            readings.append((draft.flag(field, matches[field]), "it is that one"))
        if (heading := draft.told.get(field)) and not columns_named(header, heading):
            hint = suggestion(heading, map(str, header.cells.values()))
            doubt = f"the header has no column {heading!r}, given as {field}{has}{hint}"
        elif draft.role != "routing":
            ignore = flag("ignore", draft.sheet.title)
            readings.append((ignore, "the plan need take no account of the sheet"))
        elif field == "time" and len(numeric) > 1:
            for noun, name in (("machine", "time"), ("job", "job")):
                if noun in missing:
                    readings.append(
                        (listing_flag(draft, name, numeric), f"each {noun} has a column")
                    )
        elif field != "time":
            if field == "machine" and "operation" in draft.claims and not readings:
                own = draft.flag(field, draft.claims["operation"][0])
                readings.append((own, "each operation has a machine of its name"))
            readings.append((flag("column", f"{field}="), f"all rows are for one {field}"))
        question = Question(place, doubt + "; add one" * (not readings), readings)
        draft.survey.questions.open[place, field] = question
        has = ""
    return True


def _holds_numbers(column: int, rows: Sequence[Row]) -> bool:
    cells = [row.cells[column] for row in rows if column in row.cells]
    return 2 * sum(map(is_number, cells)) > len(cells)


def likeness(columns: Columns, field: str, heading: object, in_part: bool = True) -> float:
    """From 0 to 1, how much a heading is like one of a field's names."""
    stem = heading_of(str(heading)).stem[:40]
    names = columns.names(field)
    close = [SequenceMatcher(None, one, stem).ratio() for one in get_close_matches(stem, names, 1)]
    return max(0.8 * in_part * any(len(name) > 3 and name in stem for name in names), *close, 0)


def _fit(columns: Columns, field: str, header: Row, column: int, rows: Sequence[Row]) -> float:
    """How well a column would do, by its heading and its cells; 0 if it cannot."""
    heading, is_numeric = header.cells[column], _holds_numbers(column, rows)
    alike = likeness(columns, field, heading)
    score = 1 + (2 * alike if alike > 0.7 else 0)
    cells = [row.cells.get(column) for row in rows]
    if DESCRIPTIVE.intersection(heading_of(heading).words) - {"name"}:
        return 0
    if columns.kinds[field] != "id":
        is_possible = is_numeric or (alike > 0.7 and (has_digits(cells) or not cells))
        return is_possible * (score + bool(heading_of(heading).unit) + min(column, 20) / 100)
    is_time = heading_of(heading).unit or re.search("(?i)time|zeit|tiempo|temps|时", str(heading))
    if is_numeric and (is_time or any(set(".,") & set(str(c)) for c in cells)):
        return 0
    is_late = column > min(header.cells) + 1
    is_unlikely = columns.meaning(heading) or (is_late and (is_numeric or len(set(cells)) == 1))
    if field == "job" and alike <= 0.7 and is_unlikely:
        return 0
    # A job's rows stand together, and machines come back.
    runs = sum(a != b for a, b in zip([None, *cells], cells, strict=False))
    is_grouped = runs == len(set(cells))
    return score + 0.3 * (not is_numeric) + 0.2 * (is_grouped == (field == "job")) - column / 1000
