"""What a routing's steps may mean other than they say: a 0, a 9999, or plans that are sections."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise, product

from pymoo_ipps.formats.cells import Row
from pymoo_ipps.formats.routing.job_rows import JobRows
from pymoo_ipps.formats.routing.routing_table import RoutingTable, step_number
from pymoo_ipps.formats.routing.steps import Step, Way

_NINES = re.compile(r"(9{3,}|10{4,})(\.9*0*)?")
_FAR_LONGER = 10  # than any other way, for such a time to be in doubt


def settle_steps(
    table: RoutingTable, jobs: Collection[JobRows], is_unlimited: Callable[[str], bool]
) -> None:
    """Give each step its crew, and drop the options and steps that stand for none."""
    for job in jobs:
        for step in job.steps.values():
            if step.crew and not step.ways:
                table.fault(step.row, "machine", "the step has a worker, but no machine")
            elif step.crew:
                ways = product(step.ways, step.crew)
                step.ways = [w._replace(option=replace(w.option, worker=name)) for w, name in ways]
            times = [way.option.time for way in step.ways]
            if times and (min(times) == 0 or max(times) > _FAR_LONGER * min(times)):
                step.ways = [way for way in step.ways if _counts(table, step, way, is_unlimited)]
                step.state = step.state if step.ways else "cancelled"
        if "plan" in table.index and (sections := _sections(job)):
            ignore = table.flag("", table.index["plan"]), "all are done"
            doubt = f"{sections} look like sections of one routing"
            table.choose("plans", None, "plan", doubt, ignore)


def _counts(table: RoutingTable, step: Step, way: Way, is_unlimited: Callable[[str], bool]) -> bool:
    option, times = way.option, [one.option.time for one in step.ways]
    doubt = f"operation {step.name!r} has the time {option.time} on {option.machine!r}"
    if option.time:
        longest = max((time for time in times if time != option.time), default=option.time)
        is_odd = _NINES.fullmatch(str(option.time)) and option.time > _FAR_LONGER * longest
        return not is_odd or table.choose("nines", way.row, "time", doubt) == "time"
    if way.is_meant or (option.setup and not any(times)):
        return True
    if any(times):
        return table.choose("zero", way.row, "time", doubt) == "time"
    if is_unlimited(option.machine) or any(step.allowances.values()):
        return True
    return table.choose("zero-step", way.row, "time", doubt) == "keep"


def second_keys(table: RoutingTable, first: int, row: Row) -> list[tuple[str, str]]:
    """The flags for unread columns that may tell a row's job from that of an earlier row."""
    at = bisect_left(table.rows, first, key=lambda one: one.number)
    earlier, following = table.rows[at], table.rows[min(at + 1, len(table.rows) - 1)]
    unread = table.header.cells.keys() - {*table.index.values(), *table.across}
    return [
        (table.flag("part", column), "that column tells parts with steps of their own apart")
        for column in sorted(unread & row.cells.keys() & earlier.cells.keys())[:20]
        if row.cells[column] != earlier.cells[column] == following.cells.get(column)
    ]


def _sections(job: JobRows) -> str | None:
    """A job's plans, if their steps are numbered on from one to the next."""
    steps = [step for step in job.steps.values() if step.plan is not None]
    plans = list(dict.fromkeys(step.plan for step in steps))
    if len(plans) < 2 or all(step_number(plan) is not None or len(str(plan)) < 2 for plan in plans):
        return None
    numbers = [step_number(step.label or step.name) for step in steps]
    if None in numbers:
        first, second = (
            {way.option.machine for s in steps if s.plan == plan for way in s.ways}
            for plan in plans[:2]
        )
        are_distinct = len(steps) == len(job.steps) == len({step.name for step in steps})
        is_apart = are_distinct and first.isdisjoint(second)
    else:
        is_apart = all(a < b for a, b in pairwise(map(float, filter(None, numbers))))
    return f"{plans[0]!r} and {plans[1]!r}" if is_apart else None
