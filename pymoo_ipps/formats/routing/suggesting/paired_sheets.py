"""One sheet with each job's order of machines, and one with its times."""

import re
from collections.abc import Sequence

from pymoo_ipps.formats.cells import Row, Sheet
from pymoo_ipps.formats.routing.columns import MOST_TITLE_ROWS
from pymoo_ipps.formats.routing.grid import is_blank, is_number
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.name_lists import are_alike
from pymoo_ipps.formats.routing.routing_table import step_number
from pymoo_ipps.formats.routing.suggesting.draft import Draft, Survey
from pymoo_ipps.formats.routing.suggesting.layouts import names_a_job, side_of
from pymoo_ipps.formats.routing.unfolding import turned
from pymoo_ipps.shop import InputError

_NEEDS_HEADINGS = "needs a row of headings, and below it a job and its steps in each row"
_TITLES = {
    "routing": "machine|sequence|order|rout|maschine|folge|maquina|secuencia|gamme|机器|设备|顺序",
    "time": "time|duration|zeit|dauer|tiempo|duracion|temps|duree|时间|工时",
}


def pairs_among(sheets: Sequence[Sheet], roles: dict[str, str]) -> list[tuple[Sheet, Sheet]]:
    """Those that may be a sheet of machines and one of times, with a row for the same jobs."""

    def titled(role: str) -> list[Sheet]:
        found = [s for s in sheets if re.search(_TITLES[role], "".join(heading_of(s.title).words))]
        found = [one for one in sheets if roles.get(one.title) == role] or found
        # A matrix from job to job holds something else.
        return [s for s in found if s.rows[1:] and not _is_square(s) and len(s.rows[-1].cells) > 1]

    times = titled("time")
    orders = [one for one in titled("routing") if one not in times]
    return [(a, b) for a in orders for b in times if _labels(a.rows) & _labels(b.rows)]


def paired_drafts(machines: Sheet, times: Sheet, survey: Survey) -> list[Draft]:
    """The times are by step; or by machine, where their headings are the machines' names."""
    machines, is_turned = _with_jobs_down(machines)
    times, are_times_turned = _with_jobs_down(times)
    timed = _draft(times, "time", survey, _header_of_times(times), are_times_turned)
    jobs = _labels(timed.rows)
    firsts = (n for n, row in enumerate(machines.rows) if str(row.cells[min(row.cells)]) in jobs)
    if not (first := next(firsts, 0)):
        raise InputError(f"sheet {machines.title!r} {_NEEDS_HEADINGS}")
    order = _draft(machines, "routing", survey, machines.rows[first - 1], is_turned)
    steps, columns = (
        [heading_of(str(one.headings[n])).whole for n in one.across] for one in (order, timed)
    )
    names = {str(cell) for n in order.across for cell in order.distinct(n) if not is_blank(cell)}
    headings = [str(timed.headings[column]) for column in timed.across]
    are_machines = all(re.match("(?i)m|机", name) for name in headings)
    numbers = {re.sub(r"^\D+", "", name) for name in headings}
    fit = names <= {*headings} or (are_machines and names <= numbers)
    is_same = sorted(steps) == sorted(columns)
    way = "by-machine" if fit and not is_same else "by-step"
    if fit and (are_machines if is_same else all(map(is_number, headings))):
        place = f"sheet {times.title!r}, row {timed.header.number}"
        doubt = "the headings may count steps, or name machines"
        way = survey.questions.choose("times", place, doubt)
    if way == "by-step" and len(steps) != len(columns):
        cause = f"has {len(steps)} steps, but sheet {times.title!r} has {len(columns)} times"
        raise InputError(f"sheet {machines.title!r} {cause}")
    for one in (order, timed):  # steps go by their numbers, or else pair by their headings
        labels = {column: str(one.headings[column]) for column in one.across}
        if are_alike(labels.values()) and None not in map(step_number, labels.values()):
            one.across = [n for _, n in sorted((step_number(labels[n]) or 0, n) for n in labels)]
        elif is_same and one is timed:
            one.across = [one.across[columns.index(step)] for step in steps]
    order.layout = "machine order"
    timed.layout = "step times" if way == "by-step" else "machine columns"
    return [order, timed]


def _draft(sheet: Sheet, role: str, survey: Survey, header: Row, is_turned: bool) -> Draft:
    draft = Draft(sheet, role, survey, header)
    side, facts = side_of(draft), ("release", "due", "weight", "quantity")
    kept = {name: own for name, own in draft.claims.items() if name in facts and role == "routing"}
    draft.claims, draft.turned = {"job": [side], **kept}, is_turned
    draft.across = [n for n in header.cells if n > side and n not in {*draft.read, *draft.ignored}]
    return draft


def _with_jobs_down(sheet: Sheet) -> tuple[Sheet, bool]:
    """The sheet, turned if its headings are such as J1, J2."""
    for header in sheet.rows[:MOST_TITLE_ROWS]:
        if sum(names_a_job(str(cell)) for cell in header.cells.values()) > 1:
            return turned(sheet, header.number), True
    return sheet, False


def _labels(rows: Sequence[Row]) -> set[str]:
    """The first cells of the rows."""
    return {str(row.cells[min(row.cells)]) for row in rows if len(row.cells) > 1}


def _is_square(sheet: Sheet) -> bool:
    names = {str(cell) for cell in sheet.rows[0].cells.values() if not is_number(cell)}
    return len(names & _labels(sheet.rows[1:])) > 1


def _header_of_times(sheet: Sheet) -> Row:
    """The row above the first with times. Its own numbers, if it has any, count the columns."""
    width = max(len(row.cells) for row in sheet.rows)
    for position, row in enumerate(sheet.rows):
        cells = list(row.cells.values())
        if 2 * len(cells) > max(width, 2) and all(is_number(c) or is_blank(c) for c in cells[1:]):
            if position and 2 * len(sheet.rows[position - 1].cells) >= width:
                return sheet.rows[position - 1]
            numbers = [str(cell) for cell in cells if is_number(cell)]
            if numbers in ([str(n + k) for n in range(len(numbers))] for k in (0, 1)):
                return row
            break
    raise InputError(f"sheet {sheet.title!r} {_NEEDS_HEADINGS}")
