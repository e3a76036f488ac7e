"""The columns of a routing table: which ones name the job, order the steps, and give units."""

from collections import defaultdict

from pymoo_ipps.formats.routing.columns import GUESS, SYNONYM, TOLD, WEAK_GUESS
from pymoo_ipps.formats.routing.fields import LENGTHS, NAMING
from pymoo_ipps.formats.routing.grid import is_number
from pymoo_ipps.formats.routing.headings import heading_of, unit_in
from pymoo_ipps.formats.routing.routing_table import are_step_numbers, step_number
from pymoo_ipps.formats.routing.suggesting.draft import Draft
from pymoo_ipps.formats.routing.suggesting.times import settle_times
from pymoo_ipps.formats.routing.unfolding import JOB_STEP
from pymoo_ipps.shop import InputError

_MAY_COUNT = ("order", "orden", "ordre", "orderindex", "orderidx")
_NUMBERED = ("step", "vorgang", "arbeitsgang", "avo", "ag", "vor", "stage", "phase", "fase", "工序")


def find_job_codes(draft: Draft) -> None:
    """Where no column names the job, the operation's code may, as A_O2 does."""
    if draft.missing[:1] == ("job",) and "job" not in draft.told:
        for column in draft.claims.get("operation", ())[:1]:
            found = [JOB_STEP.fullmatch(str(cell)) for cell in draft.distinct(column)]
            if all(found) and len(found) > len({one[1] for one in found if one}) > 1:
                draft.claims["job step"] = [column]


def settle_routing(draft: Draft) -> None:
    """Adjust the claims to what the cells hold."""
    claims = draft.claims
    if "one machine" in claims and draft.rank("one machine") == TOLD:
        claims.pop("machine", None)
    if draft.column(*NAMING, "job step") < 0 and "plan" in claims and draft.told.get("job") != "":
        claims["part"] = claims.pop("plan")
    draft.drop_totals([draft.column("machine")])
    _settle_sequence(draft)
    _settle_description(draft)
    if "time" in claims:
        settle_times(draft)
    _settle_unit_columns(draft)
    is_empty = "after" in claims and not draft.distinct(claims["after"][0])
    if is_empty and ("sequence" in claims or draft.headings.get(claims["after"][0]) != "after"):
        del claims["after"]
    _settle_naming(draft)


def main_name_first(draft: Draft) -> list[str]:
    """Order the columns that name a job. A sure name goes before a guess."""

    def doubt(name: str) -> tuple[bool, bool, bool]:
        rank = draft.rank(name)
        is_lot = name == "job" and (SYNONYM <= rank < GUESS or rank >= WEAK_GUESS)
        return rank != TOLD or name == "part", rank >= GUESS, is_lot

    names = sorted((name for name in NAMING if name in draft.claims), key=doubt)
    draft.claims = {name: draft.claims[name] for name in (*names, *draft.claims)}
    return names


def _settle_naming(draft: Draft) -> None:
    """A second name that changes within a job makes several, if each has the steps anew."""
    names = main_name_first(draft) if draft.layout != "job columns" else []
    main, steps = draft.column(*names), draft.column("sequence", "operation")
    for name in (name for name in names[1:] if draft.rank(name) != TOLD):
        column, job, own = draft.column(name), None, None
        in_job, in_step = defaultdict(set), defaultdict(set)
        for row in draft.rows:
            is_new = row.cells.get(main, job) != job
            job, own = row.cells.get(main, job), row.cells.get(column, None if is_new else own)
            if own:
                in_job[job].add(own)
                in_step[job, row.cells.get(steps, 0 if draft.across else row.number)].add(own)
        several = [job for job, values in in_job.items() if len(values) > 1]
        is_lot = heading_of(draft.headings.get(column)).whole in ("lot", "batch", "los", "lote")
        may_be_size = "quantity" not in draft.claims and all(map(is_number, draft.distinct(column)))
        if is_lot and may_be_size:
            draft.ask(
                column, "it may name lots", ("quantity", "it is their size"), (name, "it does")
            )
        elif several and all(len(values) == 1 for values in in_step.values()):
            doubt = f"it differs within {several[0]!s:.60}"
            draft.ask(column, doubt, (name, "each is a job of its own"))


def _settle_sequence(draft: Draft) -> None:
    claims = draft.claims
    may_guess = "sequence" not in claims and draft.told.get("sequence") != ""
    if may_guess and "order" in claims and _counts_steps(draft, claims["order"][0]):
        claims["sequence"] = claims.pop("order")
    column = draft.column("sequence")
    if "sequence" in claims and not are_step_numbers(draft.distinct(column)):
        if "operation" in claims and draft.rank("sequence") == TOLD:
            cause = "cannot be the sequence: it is not all numbers"
            raise InputError(f"{draft.place(None, column)} {cause}")
        if claims.setdefault("operation", claims.pop("sequence")) != [column]:
            draft.ask(column, "it is not all numbers, and so cannot order the steps")
    others = [n for n, field in draft.meanings.items() if field == "operation"]
    numbered = [n for n in others if _says_number(draft, n) and are_step_numbers(draft.distinct(n))]
    if numbered and may_guess and "sequence" not in claims and "job step" not in claims:
        claims["sequence"] = numbered[:1]
    if len(claims.get("operation", ())) > 1:  # as with Step beside Task
        claims["operation"] = [n for n in claims["operation"] if n not in numbered[:1]]
    # As with "Op id" beside "Operation": the one not taken may tell two steps apart.
    for column in (n for n in others if n not in draft.read and draft.ranks[n] < GUESS):
        is_id = heading_of(draft.headings.get(column)).ending in ("id", "no")
        if is_id and column not in claims.get("operation", ()):
            claims.setdefault("operation number", [column])


def _says_number(draft: Draft, column: int) -> bool:
    heading = heading_of(draft.headings.get(column))
    return heading.ending == "no" or (heading.stem in _NUMBERED and not heading.ending)


def _settle_description(draft: Draft) -> None:
    """The operation's second name goes before "Description", which may be the part's."""
    if "description" in draft.told:
        return
    found = draft.claims.pop("description", [])
    read = {column for columns in draft.claims.values() for column in columns}
    names = [n for n, field in draft.meanings.items() if field == "operation" and n not in read]
    names = [n for n in names if not are_step_numbers(draft.distinct(n))]
    for column in found:
        jobs = draft.by_job(column)
        is_the_jobs = len(jobs) < len(draft.rows) and all(len({*j} - {(None,)}) < 2 for j in jobs)
        is_said = heading_of(draft.headings.get(column)).whole == "operationdescription"
        names += [column] * (is_said or not is_the_jobs)
    if names:
        draft.claims["description"] = names[:1]


def _counts_steps(draft: Draft, column: int) -> bool:
    """Whether a column "order" counts 1, 2, 3 or 10, 20, 30 within each job or part."""
    is_plain_word = heading_of(draft.headings.get(column)).whole in _MAY_COUNT
    if not (draft.claims.keys() & {"job", "part"} and is_plain_word) or draft.ranks[column] == TOLD:
        return False
    if not all(map(is_number, draft.distinct(column))):
        return False
    jobs = [{*rows} for rows in draft.by_job(column, draft.column("operation", default=column))]
    if any(number is None for own in jobs for number, _ in own):
        return False
    firsts = {min(step_number(number) or 0 for number, _ in own) for own in jobs}
    is_one_step_each = all(len({number for number, _ in own}) == len(own) for own in jobs)
    return is_one_step_each and firsts <= {0, 1, 10} and max(map(len, jobs), default=0) > 1


def _settle_unit_columns(draft: Draft) -> None:
    """A column of units holds for the time on its left; the only one, for the set-up too."""
    named = [n for n, field in draft.meanings.items() if field in ("unit", "setup unit")]
    units = [n for n in named if draft.ranks[n] == TOLD or any(map(unit_in, draft.distinct(n)))]
    general = [column for column in units if draft.meanings[column] == "unit"]
    draft.claims.pop("unit", None)
    draft.claims.pop("setup unit", None)
    draft.ignored |= {*named}
    for name in [n for n in LENGTHS if n in draft.claims or (n == "time" and draft.across)]:
        own = draft.claims[name][0] if name in draft.claims else draft.across[-1]
        found = [n for n in units if n not in general] if name == "setup" else []
        found += [n for n in general if n == own + 1] or general[:1] * (len(general) == 1)
        if found and not draft.measure(own).unit:
            draft.claims[f"{name} unit"] = found[:1]
