"""From sheets to their mapping. What a given mapping says of a sheet stands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from reprlib import repr as brief

from pymoo_ipps.formats.cells import Row, Sheet
from pymoo_ipps.formats.mapping import SheetMapping, TableMapping
from pymoo_ipps.formats.questions import flag
from pymoo_ipps.formats.routing.columns import MOST_TITLE_ROWS, columns_named
from pymoo_ipps.formats.routing.fields import JOINED, NAMING, ROLES, SHEETS, TABLES, kinds_of
from pymoo_ipps.formats.routing.name_lists import parts_of
from pymoo_ipps.formats.routing.reading import spelled
from pymoo_ipps.formats.routing.suggesting.draft import Draft, Survey
from pymoo_ipps.formats.routing.suggesting.missing import ask_of_missing
from pymoo_ipps.formats.routing.suggesting.other_columns import settle_other
from pymoo_ipps.formats.routing.suggesting.review import review
from pymoo_ipps.formats.routing.suggesting.roles import MATRICES, role_of, routing_drafts
from pymoo_ipps.formats.routing.suggesting.routing_columns import find_job_codes, settle_routing
from pymoo_ipps.formats.routing.suggesting.screening import screen
from pymoo_ipps.formats.routing.table import NOUNS
from pymoo_ipps.formats.routing.unfolding import LAYOUTS, name_in, turned
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.errors import suggestion

_NOUNS = NOUNS | {name: name for name in ("machine", "worker", "family")}


def suggested(
    sheets: Sequence[Sheet], orders: Sequence[Sheet], survey: Survey
) -> TableMapping | None:
    """The mapping of these sheets, or None if a column is missing. Doubts become questions."""
    every, known = [*sheets, *orders], dict(_known(sheets, orders, survey))
    roles = {title: own.role for title, own in known.items()}
    roles |= {one.title: "orders" for one in orders} | _told_roles(every, survey)
    drafts = {
        sheet.title: _recalled(sheet, own, survey)
        for sheet in every
        if (own := known.get(sheet.title)) and own.role == roles[sheet.title] and own.columns
    }
    if not any(draft.role == "routing" for draft in drafts.values()):
        if not (found := routing_drafts(sheets, roles, survey)):
            raise InputError("no sheet is a routing table" if sheets else "the workbook is empty")
        drafts |= {draft.sheet.title: draft for draft in found}
    if not all([_settled(draft) for draft in drafts.values()]):  # noqa: C419
        return None
    roles |= {title: draft.role for title, draft in drafts.items()}
    others = sorted(every, key=lambda one: (SHEETS.claim(one.title) or ("", 99))[1])
    for sheet in (sheet for sheet in others if sheet.title not in roles):
        is_replaced = orders and SHEETS.meaning(sheet.title) == "orders"
        roles[sheet.title] = "none" if is_replaced else role_of(sheet, [*roles.values()], survey)
    mappings, is_whole = {}, True
    for sheet in sorted(every, key=lambda one: roles[one.title] not in ("machines", "workers")):
        role, title = roles[sheet.title], sheet.title
        is_matrix = role in MATRICES and bool(TABLES[role].header(sheet.rows).missing)
        if title not in drafts and role in TABLES and not is_matrix:
            is_whole &= _settled(drafts.setdefault(title, Draft(sheet, role, survey)))
        own = known.get(title, SheetMapping(role))
        if title in drafts:
            mappings[title] = replace(drafts[title].mapping(), decimal=own.decimal)
            continue
        rows = sheet.rows[:500] if role == "settings" else []
        ignored = {str(cell) for row in rows for cell in row.cells.values()} & {*survey.ignore}
        survey.heeded |= ignored
        layout, ignore = "matrix" if is_matrix else "rows", sorted({*own.ignore, *ignored})
        mappings[title] = SheetMapping(role, 1, layout, ignore=ignore, decimal=own.decimal)
    if is_whole:
        _check_flags(survey, [*drafts.values()])
    ordered = {sheet.title: mappings[sheet.title] for sheet in every}
    given = replace(survey.given, sheets=ordered, per_piece=survey.per_piece)
    return given if is_whole else None


def _settled(draft: Draft) -> bool:
    """Settle a draft and ask what is open. Return whether it has all that it needs."""
    draft.begin()
    if not draft.is_known:
        find_job_codes(draft)
        settle_other(draft)
        if ask_of_missing(draft):
            return False
        screen(draft)
        if draft.role in ("routing", *JOINED):
            settle_routing(draft)
    review(draft)
    names, has_names = draft.survey.names, draft.role in ("routing", "machines", "workers")
    for field, found in draft.claims.items() if has_names else ():
        for cell in draft.distinct(found[0]) if field in _NOUNS and field != "link" else ():
            parts = [str(cell)] if field in NAMING else [str(cell), *parts_of(str(cell))]
            names[_NOUNS[field]].update(map(spelled, parts))
    noun = {"job columns": "job", "machine columns": "machine"}.get(draft.layout, "")
    names[noun] |= {spelled(name_in(draft.headings.get(column))) for column in draft.across}
    return True


def _told_roles(sheets: Sequence[Sheet], survey: Survey) -> dict[str, str]:
    titles = {spelled(sheet.title): sheet.title for sheet in sheets}
    ignored = {name for name in survey.given.ignore if spelled(name) in titles}
    roles = {titles[spelled(name)]: "none" for name in ignored}
    survey.heeded |= ignored
    for title, name in survey.given.sheet.items():
        if spelled(title) not in titles:
            hint = suggestion(title, titles.values())
            raise InputError(f"--sheet: there is no sheet {title!r}{hint}")
        if (role := name if name in ROLES else SHEETS.meaning(name)) is None:
            raise InputError(f"--sheet: unknown role {name!r}; known are {', '.join(ROLES)}")
        roles[titles[spelled(title)]] = role
    return roles


def _header_for(sheet: Sheet, own: SheetMapping) -> Row | None:
    """The row with the headings that a mapping names. Titles above it may have come or gone."""
    rows = (turned(sheet, own.header) if own.turned else sheet).rows[:MOST_TITLE_ROWS]
    names = [*own.columns.values(), *own.across, *own.units]
    rows.sort(key=lambda row: row.number != own.header)
    return next((row for row in rows if all(columns_named(row, name) for name in names)), None)


def _known(
    sheets: Sequence[Sheet], orders: Sequence[Sheet], survey: Survey
) -> Iterator[tuple[str, SheetMapping]]:
    """Each sheet's mapping, by its title or else by its headings."""
    titles = {sheet.title for sheet in (*sheets, *orders)}
    for own in survey.known.values():
        for field in own.columns.keys() - kinds_of(own.role) if own.role in TABLES else own.columns:
            raise InputError(f"the mapping: a sheet of {own.role} has no field {field!r}")
        if not (own.role in ROLES and own.layout in LAYOUTS and own.decimal in (None, ".", ",")):
            shown = f"{own.role!r}, {own.layout!r}, {own.decimal!r}"
            raise InputError(f"the mapping: unknown role, layout or decimal mark in {shown}")
    spare = [own for title, own in survey.known.items() if title not in titles and own.columns]
    for sheet in (*sheets, *orders):
        wanted = ["orders"] if sheet in orders else ["routing"] if len(sheets) == 1 else ROLES
        given = survey.given.sheets.get(sheet.title)
        known = (survey.known.get(sheet.title), *spare)
        candidates = [own for own in known if own and own.role in wanted]
        named = (own for own in candidates if any(h[0] != "#" for h in own.columns.values()))
        fitting = (own for own in named if _header_for(sheet, own))
        is_forced = wanted == ["routing"] and survey.given.sheets
        forced = candidates[0] if is_forced and candidates else None
        if chosen := given or next(fitting, None) or forced:
            own = chosen
            spare = [other for other in spare if other is not own or sheet in orders]
            yield sheet.title, own


def _recalled(sheet: Sheet, own: SheetMapping, survey: Survey) -> Draft:
    """The draft that a mapping gives. Flags go before it."""
    header = _header_for(sheet, own)
    draft = Draft(turned(sheet, own.header) if own.turned else sheet, own.role, survey, header)
    for name in () if header else (*own.columns.values(), *own.across, *own.units):
        if not columns_named(draft.header, name):
            hint = suggestion(name, map(str, draft.headings.values()))
            cause = f"the mapping names the column {name!r}, which is not there{hint}"
            raise InputError(draft.prefix + cause)
    flags = survey.flags
    told = {f: n for f, n in draft.claims.items() if columns_named(draft.header, flags.get(f, ""))}
    named = {field: columns_named(draft.header, name)[:1] for field, name in own.columns.items()}
    left = {*draft.ignored, *(found[0] for found in told.values())}
    draft.claims = {f: n for f, n in named.items() if n[0] not in left and flags.get(f) != ""}
    draft.claims |= told
    draft.layout, draft.turned, draft.is_known = own.layout, own.turned, True
    draft.across = [columns_named(draft.header, name)[0] for name in own.across]
    draft.ignored |= {n for name in own.ignore for n in columns_named(draft.header, name)}
    draft.units = dict.fromkeys(draft.read - left, "")
    draft.units |= {columns_named(draft.header, name)[0]: unit for name, unit in own.units.items()}
    if draft.missing and own.role != "routing":
        raise InputError(f"{draft.prefix}the mapping gives no column for the {draft.missing[0]}")
    return draft


def _check_flags(survey: Survey, drafts: Sequence[Draft]) -> None:
    headings = [str(cell) for draft in drafts for cell in draft.headings.values()]
    unheeded = [(f, h) for f, h in survey.flags.items() if h and f not in survey.heeded]
    unheeded += [("", h) for h in survey.given.ignore if h not in survey.heeded]
    for field, heading in unheeded:
        flags = flag("column", f"{field}={heading}") if field else flag("ignore", heading)
        hint = suggestion(heading, set(headings) - {heading})
        hint = hint or f"; there are {brief(headings[:6])[1:-1]}"
        table = f"table that may have a {field}" if field else "table"
        raise InputError(f"{flags}: no {table} has that heading{hint}")
