"""What a notebook shows of a shop, a schedule, a result, a replanning's changes and a study."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import singledispatch
from typing import Any

from pymoo_ipps.plots.front import objective_label
from pymoo_ipps.replan.changes import Changes
from pymoo_ipps.report.card import MOST_ROWS, card
from pymoo_ipps.report.remarks import event_rows, replanned_at
from pymoo_ipps.report.study_view import as_in_a_paper
from pymoo_ipps.report.tables import counted, shop_facts, table, worded
from pymoo_ipps.result import Result
from pymoo_ipps.shop import Instance, Schedule
from pymoo_ipps.shop.clock import instant_shown, instant_text, origin_of, with_unit
from pymoo_ipps.shop.limits import TOLERANCE
from pymoo_ipps.shop.network import routes_shown
from pymoo_ipps.shop.rules import RULES
from pymoo_ipps.study import Study
from pymoo_ipps.study.tables import method_of, tables_of

_MOST_INSTANCES = 30


@singledispatch
def html_of(thing: object) -> str:
    """The ``_repr_html_`` of anything that is `Displayed`."""
    raise NotImplementedError(type(thing).__name__)


@html_of.register
def _shop(shop: Instance) -> str:
    clock, facts = shop.clock, shop_facts(shop)
    facts += [f"time 0 is {instant_text(clock, 0)}"] if origin_of(clock) else []
    facts += [f"times in {clock.unit}"] if clock and clock.unit else []
    if rules := [rule.NAME for rule in RULES if rule.is_used(shop)]:
        facts.append(f"uses {', '.join(rules)}")
    rows = [
        {
            "job": job.id,
            "operations": len(job.operations),
            "routes": routes_shown(job),
            "release": instant_shown(clock, job.release or None),
            "due": instant_shown(clock, job.due, is_end=True),
            "deadline": instant_shown(clock, job.deadline, is_end=True),
            "after job": job.after or None,
        }
        for job in shop.jobs[:MOST_ROWS]
    ]
    jobs = _table("Jobs", rows, len(shop.jobs), "jobs")
    return card(_titled("Shop", shop), facts, [jobs], shop.warnings)


@html_of.register
def _schedule(schedule: Schedule) -> str:
    shop, clock = schedule.instance, schedule.instance.clock
    facts = [counted(len(schedule.operations), "operation")]
    facts += [f"{objective_label(k, clock)} {worded(v)}" for k, v in schedule.objectives.items()]
    if origin_of(clock):
        facts.append(f"work ends {instant_text(clock, schedule.makespan, is_end=True)}")
    rows = [
        {
            "job": row.job,
            "operation": row.operation,
            "machine": row.machine,
            "worker": row.worker,
            "tool": row.tool,
            "TAD": row.tad,
            "start": instant_shown(clock, row.start),
            "end": instant_shown(clock, row.end, is_end=True),
        }
        for row in schedule.operations[:MOST_ROWS]
    ]
    tables = [_table("Operations", rows, len(schedule.operations), "operations")]
    # One that was written by hand may name jobs that the shop has not.
    if shop.has_due_dates and {r.job for r in schedule.operations} <= {j.id for j in shop.jobs}:
        late = {job: time for job, time in schedule.tardiness.items() if time > TOLERANCE}
        facts.append(f"{len(late)} of {counted(len(shop.jobs), 'job')} late")
        tables.append(_late_jobs(schedule, late))
    return card(_titled("Schedule", shop), facts, tables, shop.warnings)


def _late_jobs(schedule: Schedule, late: Mapping[str, float]) -> dict[str, Any]:
    shop, ends = schedule.instance, schedule.job_ends
    rows = [
        {
            "job": job,
            "ends": instant_shown(shop.clock, ends[job], is_end=True),
            "due": instant_shown(shop.clock, shop.job(job).due, is_end=True),
            with_unit(shop.clock, "late by"): late[job],
        }
        for job in sorted(late, key=lambda job: -late[job])[:MOST_ROWS]
    ]
    return _table("Late jobs, the latest first", rows, len(late), "late jobs")


@html_of.register
def _result(result: Result) -> str:
    shop, clock, size = result.instance, result.instance.clock, len(result.solutions)
    facts, knee = [counted(size, "solution"), *_run_facts(result.run)], result.choose()
    if (moment := replanned_at(result)) is not None:
        facts.append(f"replanned at {instant_text(clock, moment)}")
    spread = (round(k * (size - 1) / (MOST_ROWS - 2)) for k in range(MOST_ROWS - 1))
    shown = range(size) if size <= MOST_ROWS else sorted({*spread, knee})
    header = ["solution", *(objective_label(name, clock) for name in result.objectives)]
    header += ["work ends"] if origin_of(clock) else []
    rows: list[list[object]] = []
    for k in shown:
        one = result.solutions[k]
        end = [instant_text(clock, one.makespan, is_end=True)] if origin_of(clock) else []
        name = f"{k} (knee)" if k == knee and size > 1 else str(k)
        rows.append([name, *(one.objectives[key] for key in result.objectives), *end])
    note = f"{len(rows)} of {size:,} solutions, from end to end." if len(rows) < size else ""
    events = [
        dict(zip(("time", "event", "details"), row, strict=True)) for row in event_rows(result)
    ]
    tables = [
        table("Front" if size > 1 else "Solution", header, rows, note),
        _table("Events", events[-MOST_ROWS:], len(events), "events", "last"),
    ]
    warnings = [*dict.fromkeys([*result._sentences("warnings"), *shop.warnings])]
    return card(_titled("Result", shop), facts, tables, warnings, result._sentences("notes"))


def _run_facts(run: Mapping[str, Any]) -> Iterable[str]:
    """A file from elsewhere may lack any of these, or have anything there."""
    forms = {"status": "{}", "bound": "lower bound {}", "algorithm": "{}", "seed": "seed {}"}
    forms |= {"evaluations": "{} evaluations", "seconds": "{} s"}
    return (form.format(worded(run[k])) for k, form in forms.items() if run.get(k) is not None)


@html_of.register
def _changes(changes: Changes) -> str:
    rows = [
        {
            "job": one.job,
            "operation": one.operation,
            "change": one.kind,
            "old machine": one.old_machine,
            "new machine": one.new_machine,
            "old start": instant_shown(changes.clock, one.old_start),
            "new start": instant_shown(changes.clock, one.new_start),
        }
        for one in changes[:MOST_ROWS]
    ]
    facts = [f"{kind} {n:,}" for kind, n in Counter(one.kind for one in changes).most_common()]
    tables = [_table("Operations", rows, len(changes), "changes")]
    return card(counted(len(changes), "change"), facts, tables)


@html_of.register
def _study(study: Study) -> str:
    sizes = {"instance": study.instances, "algorithm": study.algorithms}
    facts = [*(counted(len(labels), noun) for noun, labels in sizes.items()), method_of(study)]
    tables = []
    for one in (one for one in tables_of(study) if one.key in ("hv", "igd", "value")):
        if (size := len(one.rows) - one.totals) > _MOST_INSTANCES:
            one = one._replace(
                rows=one.rows[:_MOST_INSTANCES] + one.rows[size:],
                caption=f"The first {_MOST_INSTANCES} of {size:,} instances. {one.caption}",
            )
        tables.append(as_in_a_paper(one))
    return card("Study", facts, tables, notes=study.notes)


def _titled(kind: str, shop: Instance) -> str:
    return f"{kind}: {shop.name}" if shop.name else kind


def _table(
    title: str, rows: Sequence[Mapping[str, object]], total: int, noun: str, which: str = "first"
) -> dict[str, Any]:
    """A table without its empty columns, which says so if it has only some of the rows."""
    keys = [key for key in (rows[0] if rows else ()) if any(r[key] is not None for r in rows)]
    note = f"The {which} {len(rows)} of {total:,} {noun}." if len(rows) < total else ""
    return table(title, keys, ([row[key] for key in keys] for row in rows), note)
