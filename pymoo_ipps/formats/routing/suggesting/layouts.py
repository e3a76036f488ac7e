"""Tell routings that run across the columns."""

import re
from collections import Counter
from collections.abc import Sequence

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.questions import flag
from pymoo_ipps.formats.routing.columns import GUESS, columns_named, name_of
from pymoo_ipps.formats.routing.fields import NAMING, ROUTING
from pymoo_ipps.formats.routing.grid import is_blank, is_number, is_total
from pymoo_ipps.formats.routing.headings import heading_of
from pymoo_ipps.formats.routing.name_lists import stem_of
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.formats.routing.unfolding import WITH_TIME, items, name_in, timed
from pymoo_ipps.formats.routing.vocabulary import MACHINE_WORDS

_MAY_LIST = re.compile("(?i)machine|maschine|m[aá]quina|rout|op|机|设备")
_SAMPLE = 200


def find_layout(draft: Draft) -> None:
    """Give the draft its layout, if it has no row for each option."""
    rows, missing, told = draft.rows[:_SAMPLE], {*draft.missing}, draft.told
    if not rows:
        return
    side = side_of(draft)
    is_bare = {"machine", "time"} <= missing
    found = {
        "job columns": _told(draft, "job")
        or ({"job", "time"} <= missing and _job_columns(draft, rows)),
        "machine columns": _told(draft, "time"),
        "pairs": is_bare and _pairs(draft.header),
        "step columns": is_bare and _step_columns(draft.header, rows),
    }
    if not any(found.values()):
        found["machine columns"] = is_bare and _machine_columns(draft, rows)
        found["two lists" if "time" in draft.claims else "list"] = _lists(draft, rows)
    for layout, across in [pair for pair in found.items() if pair[1]][:1]:
        draft.layout, draft.across = layout, [*(across or ())]
        draft.told = {name: h for name, h in told.items() if not _told(draft, name)}
        draft.claim()
        if layout == "job columns":
            if draft.column("machine", "machine choice", "one machine") < 0:
                draft.take("one machine", side)
            draft.claims = dict(sorted(draft.claims.items(), key=lambda pair: pair[1]))
        elif side not in draft.read and draft.column(*NAMING, "plan") < 0 and told.get("job") != "":
            draft.claims["job"] = [side]


def side_of(draft: Draft) -> int:
    """The first column that holds anything."""
    return min(min(row.cells, default=0) for row in (draft.header, *draft.rows[:_SAMPLE]))


def listing_flag(draft: Draft, field: str, columns: Sequence[int]) -> str:
    """The option that names a column for each machine, or for each job."""
    names = [name_of(draft.header, column) for column in columns]
    is_plain = len(",".join(names)) < 150 and not any("," in name for name in names)
    spans = ",".join(names) if is_plain else f"#{min(columns) + 1}..#{max(columns) + 1}"
    return flag("column", f"{field}={spans}")


def _told(draft: Draft, field: str) -> list[int]:
    """The columns of such an option."""
    text = draft.survey.flags.get(field, "")
    if span := re.fullmatch(r"#(\d{1,5})\.\.#(\d{1,5})", text):
        draft.survey.heeded.add(field)
        return [n for n in draft.headings if int(span[1]) <= n + 1 <= int(span[2])]
    if "," not in text or columns_named(draft.header, text):
        return []
    found = [columns_named(draft.header, name.strip()) for name in text.split(",")]
    draft.survey.heeded |= {field} if all(found) else set()
    return [own[0] for own in found] if all(found) else []


def _numbered_claims(header: Row, field: str) -> dict[str, int]:
    """The columns such as "Machine 2" and "op2_time", by their number and in its order."""
    found = {}
    for column, cell in header.cells.items():
        if len(numbers := re.findall(r"\d+", text := str(cell)[:200])) == 1:
            rest = re.sub(r"(?i)(?:(?:op|operation|step|stage|alt|option)[ _]?)?\d+", " ", text)
            short = {"m": "machine", "t": "time", "p": "time"}.get(rest.strip(" _").lower())
            if field == (short or ROUTING.meaning(rest) or rest.strip(" _")):
                found[numbers[0]] = column
    return dict(sorted(found.items(), key=lambda pair: (len(pair[0]), pair[0])))


def _pairs(header: Row) -> list[int]:
    """Machine 1, Time 1, Machine 2, Time 2 and so on."""
    machines, times = _numbered_claims(header, "machine"), _numbered_claims(header, "time")
    machines = machines or _numbered_claims(header, "")  # Step 1, Time 1
    is_paired = machines.keys() == times.keys()
    return [column for n in machines for column in (machines[n], times[n])] if is_paired else []


def _step_columns(header: Row, rows: Sequence[Row]) -> list[int]:
    """A column for each step, with cells such as "M1(5)", "(M1, 5)" or "M1:5; M2:7"."""
    columns = [*_numbered_claims(header, "").values()]
    texts = [timed(row.cells[n]) for row in rows for n in columns if not is_blank(row.cells.get(n))]
    return columns if texts and not any(WITH_TIME.sub("", text).strip() for text in texts) else []


def _free(draft: Draft) -> dict[int, str]:
    """The names in the headings that are no field's. Among machines, "Drying time" is one more."""
    taken = {n for f, own in draft.claims.items() for n in own if f != "wait" or f in draft.told}
    cells = ((n, cell) for n, cell in draft.headings.items() if n not in {*taken, *draft.ignored})
    return {n: name_in(cell) for n, cell in cells if not is_total(cell) and name_in(cell)}


def _machine_columns(draft: Draft, rows: Sequence[Row]) -> list[int]:
    """A column for each machine, with its times."""
    names = _free(draft)
    if all(map(is_number, draft.headings.values())) and 0 in draft.headings:
        return []
    if not NAMING.keys() & draft.claims.keys():
        names.pop(side_of(draft), None)
    numeric = [n for n in names if holds_times(n, rows)]
    stems = {stem_of(names[n]) for n in numeric} - {None}
    uses = Counter(map(stem_of, names.values()))
    columns = [n for n in names if n in numeric or stem_of(names[n]) in stems]  # slips too
    alike = [n for n in columns if (stem := stem_of(names[n])) in stems and uses[stem] > 1]
    known = [n for n in columns if re.search(MACHINE_WORDS, heading_of(names[n]).stem)]
    has_gaps = any(is_blank(row.cells.get(n)) for row in rows for n in columns)
    if len({stem_of(names[n]) for n in alike}) == 1 and not known:
        columns = alike
    elif not ((has_gaps and len(columns) > 2) or len(known) > 1 or alike):
        return []
    if len(columns) < 2 or any(is_step_or_job(stem_of(names[n])) for n in columns):
        return []
    sure = sorted({*known, *alike})
    amid = [n for n in draft.read if columns[0] < n < columns[-1] and draft.ranks[n] >= GUESS]
    if amid or len(sure) < len(columns):
        every = listing_flag(draft, "time", sorted([*columns, *amid]))
        readings = [(every, "all of those are machines")]
        readings += [(listing_flag(draft, "time", sure), "only those are")] * (len(sure) > 1)
        place = f"{draft.prefix}row {draft.header.number}"
        draft.doubts.append((place, "each machine seems to have a column", readings))
    return columns


def is_step_or_job(stem: str | None) -> bool:
    """Whether headings that begin so count steps or jobs, as O1 and J2 do."""
    word = heading_of(stem).stem
    return word in ("o", "op", "operation", "step", "j", "job", "t", "time", "工序", "工件")


def holds_times(column: int, rows: Sequence[Row]) -> bool:
    """Whether at least half of what a column holds are numbers."""
    cells = [row.cells[column] for row in rows if not is_blank(row.cells.get(column))]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _job_columns(draft: Draft, rows: Sequence[Row]) -> list[int]:
    """A column for each job, with the machines down the side."""
    side = side_of(draft)
    names = {column: name for column, name in _free(draft).items() if column != side}
    down = [str(row.cells[side]) for row in rows if side in row.cells]
    if (
        "time" in draft.told
        or not down
        or {*down} & {n for n in names.values() if not n.isdecimal()}
    ):
        return []
    if len(jobs := [n for n in names if names_a_job(names[n])]) > 1:
        return [] if any(map(names_a_job, down)) or not holds_times(jobs[0], rows) else jobs
    corner = [*map(ROUTING.meaning, re.split(r"[/\\]", str(draft.headings.get(side, ""))))]
    is_said = len(corner) == 2 and corner[0] == "machine" and corner[1] in NAMING
    is_seen = side not in draft.headings and all(map(_names_a_machine, down))
    is_seen = is_seen and not any(map(_names_a_machine, names.values()))
    is_numeric = len(names) > 1 and all(holds_times(column, rows) for column in names)
    return [*names] if (is_said or is_seen) and is_numeric else []


def names_a_job(name: str) -> bool:
    """Whether it is such as "J1" or "Part A"."""
    stem = stem_of(name)
    return bool(stem) and (heading_of(stem).whole == "j" or ROUTING.meaning(stem) in NAMING)


def _names_a_machine(name: str) -> bool:
    stem = stem_of(name)
    is_numbered = heading_of(stem).whole == "m" or ROUTING.meaning(stem) == "machine"
    return is_numbered or bool(re.search(MACHINE_WORDS, heading_of(name).stem))


def _lists(draft: Draft, rows: Sequence[Row]) -> list[int]:
    """A list of machines beside one of times, or one list such as "M1:5; M2:7"."""
    fields = ("machine", "machine choice", "plan", "sequence")
    named = [n for name in fields for n in draft.claims.get(name, [])]
    named = [*named, *(n for n, cell in draft.headings.items() if _MAY_LIST.search(str(cell)))][:20]
    if "time" not in draft.claims:
        for column in named:
            texts = [timed(row.cells[column]) for row in rows if column in row.cells]
            if texts and not any(WITH_TIME.sub("", text).strip() for text in texts):
                return [column]
        return []
    times = draft.claims["time"][0]
    cells = [row.cells.get(times) for row in rows]
    if not all(isinstance(cell, str) and is_number(items(cell)[-1]) for cell in cells):
        return []
    lengths = [len(items(cell)) for cell in cells]
    # 1,5 beside "M1, M2" is a fraction.
    if all(len(items(cell)) < 2 or re.fullmatch(r"[\d.]*,\d+", str(cell)) for cell in cells):
        return []
    fitting = (n for n in named if [len(items(r.cells.get(n))) for r in rows] == lengths)
    return next(([column, times] for column in fitting if column != times), [])
