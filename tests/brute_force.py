"""Every schedule of a tiny shop, by enumeration. It reads the shop's data and shares no logic."""

from collections import namedtuple
from collections.abc import Mapping
from fractions import Fraction
from itertools import product

Row = namedtuple("Row", "job operation machine start end tool tad")
NEVER = 1e15


def routes(job):
    """Each set of operations that the job's choices allow."""
    names = {op.id for op in job.operations}
    found = set()
    for taken in product(*(range(len(choice)) for choice in job.choices)):
        dropped = (
            branch
            for choice, pick in zip(job.choices, taken, strict=True)
            for number, branch in enumerate(choice)
            if number != pick
        )
        found.add(frozenset(names.difference(*dropped)))
    return found


def _earlier(job):
    after = {op.id: op.after for op in job.operations}

    def above(name):
        return set(after[name]).union(*map(above, after[name]))

    return {name: above(name) for name in after}


def _lookup(table, a, b):
    if a == b:
        return 0
    return table.get(a, {}).get(b, 0) if isinstance(table, Mapping) else table


def _slack(time):
    """Floats round; a shop of Fractions is enumerated exactly."""
    return 1e-9 if isinstance(time, float) else 0


def _last(rows, field, value):
    return next((row for row in reversed(rows) if getattr(row, field) == value), None)


def _transition(shop, rows, job, way):
    """Transport and change time before the next operation."""
    own, last = _last(rows, "job", job), _last(rows, "machine", way.machine)
    travel = _lookup(shop.transport, own.machine, way.machine) if own else 0
    if own is not None and own is last:
        change = shop.tool_change * (own.tool != way.tool)
        return travel, change + shop.setup_change * (own.tad != way.tad)
    extra = _lookup(shop.job_change, last.job, job) if last else 0
    return travel, shop.tool_change + shop.setup_change + extra


def _placed(shop, past, rows, job, name, way, not_before):
    machine = next(m for m in shop.machines if m.id == way.machine)
    own, last = _last(rows, "job", job.id), _last(rows, "machine", way.machine)
    travel, change = _transition(shop, rows, job.id, way)
    begin = max(job.release, machine.available, not_before - change, last.end if last else 0)
    begin = max(begin, own.end + travel if own else 0, past.time if past else 0)
    cut = _last(past.interrupted, "job", job.id) if past else None
    if cut and (own is None or own.start < cut.end):
        begin = max(begin, cut.end + _lookup(shop.transport, cut.machine, way.machine))
    for down, up in sorted(machine.downtime):
        if begin + change + way.time > down + _slack(begin) and begin < up:
            begin = up
    start = begin + change
    return Row(job.id, name, way.machine, start, start + way.time, way.tool, way.tad)


def _tools_fit(shop, rows):
    mounted = {(row.machine, row.tool) for row in rows}
    return all(
        tool.copies is None or sum(t == tool.id for _, t in mounted) <= tool.copies
        for tool in shop.tools
    ) and all(
        m.magazine is None
        or sum(t.slots for t in shop.tools if (m.id, t.id) in mounted) <= m.magazine
        for m in shop.machines
    )


def schedules(shop, past=None, hold=False):
    """Every schedule without needless waiting; with `hold`, none starts before its planned time."""
    fixed, cut = (list(past.fixed), list(past.interrupted)) if past else ([], [])
    planned = {row[:2]: row.start for row in past.planned} if hold else {}
    earlier = {job.id: _earlier(job) for job in shop.jobs}
    now = past.time if past else 0
    lost = {m.id for m in shop.machines for down, up in m.downtime if down <= now and up >= NEVER}
    ways = {
        (job.id, op.id): [way for way in op.options if way.machine not in lost]
        for job in shop.jobs
        for op in job.operations
    }

    def remainders(job):
        done = {row.operation for row in fixed if row.job == job.id}
        begun = done | {row.operation for row in cut if row.job == job.id}
        passed = set().union(*(earlier[job.id][name] for name in begun)) - done
        return [route - done for route in routes(job) if begun <= route and not route & passed]

    def extend(rows, left):
        if not _tools_fit(shop, rows + cut):
            return
        if not any(left):
            yield rows
        for j, job in enumerate(shop.jobs):
            for name in (name for name in left[j] if not earlier[job.id][name] & left[j]):
                rest = (*left[:j], left[j] - {name}, *left[j + 1 :])
                for way in ways[job.id, name]:
                    row = _placed(shop, past, rows, job, name, way, planned.get((job.id, name), 0))
                    # In time order only: any other order gives a schedule that is listed anyway.
                    in_order = len(rows) == len(fixed) or row.start >= rows[-1].start - _slack(
                        row.start
                    )
                    if in_order and row.start < NEVER:
                        yield from extend([*rows, row], rest)

    for left in product(*map(remainders, shop.jobs)):
        yield from extend(fixed, left)


def values(shop, rows, past=None):
    """All linear objectives of a schedule."""
    ends = {row.job: row.end for row in rows}
    late = {job: max(0, ends[job.id] - job.due) for job in shop.jobs if job.due is not None}
    loads = [sum(r.end - r.start for r in rows if r.machine == m.id) for m in shop.machines]
    deviation = sum(abs(len(loads) * load - sum(loads)) for load in loads) / len(loads)
    transition = sum(sum(_transition(shop, rows[:k], row.job, row)) for k, row in enumerate(rows))
    costs = {
        (job.id, op.id, way.machine, way.tool, way.tad, round(way.time, 6)): way.cost
        for job in shop.jobs
        for op in job.operations
        for way in op.options
    }
    now = {row[:2]: row for row in rows}
    before = past.planned if past else ()
    return {
        "makespan": max(ends.values()),
        "total_tardiness": sum(job.weight * time for job, time in late.items()),
        "transition_time": transition,
        "load_deviation": deviation,
        "makespan_plus_deviation": max(ends.values()) + deviation,
        "production_time": sum(loads) + transition,
        "total_workload": sum(loads),
        "max_workload": max(loads),
        "max_tardiness": max(late.values(), default=0),
        "tardy_jobs": sum(time > Fraction(1, 10**6) for time in late.values()),
        "total_flow_time": sum(ends[job.id] - job.release for job in shop.jobs),
        "total_cost": sum(costs[*r[:3], r.tool, r.tad, round(r.end - r.start, 6)] for r in rows),
        "start_shift": sum(abs(now[r[:2]].start - r.start) for r in before if r[:2] in now),
        "machine_changes": sum(r[:2] not in now or now[r[:2]].machine != r.machine for r in before),
    }


def front(shop, objectives, past=None, hold=False, decimals=6):
    """The sorted non-dominated points, rounded; none if the shop is infeasible."""
    measured = (values(shop, rows, past) for rows in schedules(shop, past, hold))
    best = []
    for point in sorted(
        {tuple(round(own[name], decimals) for name in objectives) for own in measured}
    ):
        if not any(all(a <= b for a, b in zip(known, point, strict=True)) for known in best):
            best.append(point)
    return best
