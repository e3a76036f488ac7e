"""Every schedule of a tiny shop, by enumeration. It reads the shop's data and shares no logic."""

import math
from collections import namedtuple
from collections.abc import Mapping
from fractions import Fraction
from itertools import product

from tests.brute_force_calendars import NEVER, instant, slack, worked

Row = namedtuple("Row", "job operation machine start end tool tad worker")
# A row with its operation and option, the sum of the transports to it, and its set-up and change.
Placed = namedtuple("Placed", [*Row._fields, "op", "way", "travel", "lead"])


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


def _last(rows, field, value):
    return next((row for row in reversed(rows) if getattr(row, field) == value), None)


def _named(group, name):
    return next((one for one in group if one.id == name), None)


def _calendar(shop, machine, worker=None):
    holders = filter(None, (_named(shop.machines, machine), _named(shop.workers, worker)))
    own = tuple(_named(shop.calendars, one.calendar) for one in holders if one.calendar)
    return own if len(own) > 1 else own[0] if own else None


def _sources(rows, job):
    """The rows from which something is carried to the job's next operation."""
    own = _last(rows, "job", job.id)
    return [own] if own else [_last(rows, "job", part) for part in job.after]


def _transition(shop, rows, job, op, way):
    """Transport, set-up and change time before the next operation."""
    own, last = _last(rows, "job", job.id), _last(rows, "machine", way.machine)
    travel = sum(_lookup(shop.transport, row.machine, way.machine) for row in _sources(rows, job))
    machine, family = _named(shop.machines, way.machine), last and last.op.family
    if machine.unlimited:
        return travel, 0, 0
    setup = way.setup + _lookup(machine.changeover, family, op.family)
    if family is not None and family == op.family:
        setup = 0
    if own is not None and own is last:
        change = shop.tool_change * (own.tool != way.tool)
        return travel, setup, change + shop.setup_change * (own.tad != way.tad)
    extra = _lookup(shop.job_change, last.job, job.id) if last else 0
    return travel, setup, shop.tool_change + shop.setup_change + extra


def _placed(shop, past, rows, job, op, way, not_before):
    """The operation behind the rows, as early as it can start."""
    machine, calendar = _named(shop.machines, way.machine), _calendar(shop, way.machine, way.worker)
    travel, setup, change = _transition(shop, rows, job, op, way)
    sources, own = _sources(rows, job), _last(rows, "job", job.id)
    cut = _last(past.interrupted, "job", job.id) if past else None
    if cut and (own is None or own.start < cut.end):
        sources.append(cut)
    trips = (row.end + _lookup(shop.transport, row.machine, way.machine) for row in sources)
    there = max([job.release, *trips])
    holders = [one for one in (machine, _named(shop.workers, way.worker)) if one]
    busy = [row.end for row in rows if row.machine == machine.id and not machine.unlimited]
    busy += [row.end for row in rows if way.worker and row.worker == way.worker]
    free = max([past.time if past else 0, *busy, *(one.available for one in holders)])

    def earliest():
        start = max(there, free, not_before)
        leads = (there, change), (free, setup + change), (start, 0)
        passed = max(worked(calendar, time) + lead for time, lead in leads)
        start = max(start, instant(calendar, passed, way.time > 0))
        return start, instant(calendar, passed + way.time, False) if way.time else start

    start, end = earliest()
    for down, up in sorted(window for one in holders for window in one.downtime):
        pauses = way.time and calendar and worked(calendar, up) - worked(calendar, down) < 1e-9
        if end > down + slack(end) and free < up and not pauses:
            free = up
            start, end = earliest()
    row = job.id, op.id, way.machine, start, end, way.tool, way.tad, way.worker
    return Placed(*row, op, way, travel, setup + change)


def _explained(shop, rows):
    """Plain rows as `Placed`."""
    placed = []
    for row in rows:
        job, calendar = _named(shop.jobs, row.job), _calendar(shop, row.machine, row.worker)
        op, means = _named(job.operations, row.operation), (row.tool, row.tad, row.worker)
        time = worked(calendar, row.end) - worked(calendar, row.start)
        ways = [w for w in op.options if (w.machine, w.tool, w.tad, w.worker) == (row[2], *means)]
        way = min(ways, key=lambda way: abs(way.time - time))
        travel, setup, change = _transition(shop, placed, job, op, way)
        placed.append(Placed(*row[:5], *means, op, way, travel, setup + change))
    return placed


def _is_in_time(job, row):
    return row.end < NEVER and (job.deadline is None or row.end <= job.deadline + slack(row.end))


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


def _schedules(shop, past, hold):
    fixed, cut = (_explained(shop, past.fixed), list(past.interrupted)) if past else ([], [])
    planned = {row[:2]: row.start for row in past.planned} if hold else {}
    earlier = {job.id: _earlier(job) for job in shop.jobs}
    now = past.time if past else 0
    lost = [
        {one.id for one in group for down, up in one.downtime if down <= now and up >= NEVER}
        for group in (shop.machines, shop.workers)
    ]
    built_in = {part for row in fixed + cut for part in _named(shop.jobs, row.job).after}

    def remainders(job):
        done = {row.operation for row in fixed if row.job == job.id}
        begun = done | {row.operation for row in cut if row.job == job.id}
        passed = set().union(*(earlier[job.id][name] for name in begun)) - done
        own = sorted(routes(job), key=sorted)  # a set's order differs from process to process
        left = [route - done for route in own if begun <= route and not route & passed]
        return [frozenset()] if job.id in built_in else left

    def next_steps(left):
        for job in (job for job in shop.jobs if not any(left[part] for part in job.after)):
            for op in job.operations:
                if op.id in left[job.id] and not earlier[job.id][op.id] & left[job.id]:
                    ways = (w for w in op.options if w.machine not in lost[0])
                    yield from ((job, op, way) for way in ways if way.worker not in lost[1])

    def extend(rows, left):
        if not _tools_fit(shop, rows + cut):
            return
        if not any(left.values()):
            yield rows
        for job, op, way in next_steps(left):
            row = _placed(shop, past, rows, job, op, way, planned.get((job.id, op.id), 0))
            # In time order only: any other order gives a schedule that is listed anyway.
            in_order = len(rows) == len(fixed) or row.start >= rows[-1].start - slack(row.start)
            if in_order and _is_in_time(job, row):
                yield from extend([*rows, row], left | {job.id: left[job.id] - {op.id}})

    if all(_is_in_time(_named(shop.jobs, row.job), row) for row in fixed):
        for left in product(*map(remainders, shop.jobs)):
            yield from extend(fixed, dict(zip(earlier, left, strict=True)))


def schedules(shop, past=None, hold=False):
    """Every schedule without needless waiting; with `hold`, none starts before its planned time."""
    return ([Row(*row[:8]) for row in rows] for rows in _schedules(shop, past, hold))


def _energy(shop, rows, tight=()):
    """On the machines that are `tight`, as if nothing lay between the operations."""
    total = 0
    for machine in shop.machines:
        own, calendar = [r for r in rows if r.machine == machine.id], _calendar(shop, machine.id)
        total += sum(
            r.way.time * (machine.power if r.way.power is None else r.way.power) for r in own
        )
        if own and not machine.unlimited:
            first, hours = own[0], _calendar(shop, machine.id, own[0].worker)
            begin = instant(hours, worked(hours, first.start) - first.lead, True)
            on = worked(calendar, own[-1].end) - worked(calendar, min(begin, first.start))
            idle = on - sum(row.way.time for row in own)
            total += machine.idle_power * (
                sum(r.lead for r in own) if machine.id in tight else idle
            )
    return total


def _earliness(shop, rows, ignored=()):
    ends = {row.job: row.end for row in rows}
    jobs = (job for job in shop.jobs if job.due is not None and job.id not in ignored)
    return sum(job.weight * max(0, job.due - ends[job.id]) for job in jobs)


def _shift(rows, past):
    planned = {row[:2]: row.start for row in past.planned} if past else {}
    return sum(abs(row.start - planned[row[:2]]) for row in rows if row[:2] in planned)


def _values(shop, rows, past):
    ends = {row.job: row.end for row in rows}
    late = [(job, max(0, ends[job.id] - job.due)) for job in shop.jobs if job.due is not None]
    limited = [machine.id for machine in shop.machines if not machine.unlimited]
    loads = [sum(row.way.time for row in rows if row.machine == name) for name in limited]
    deviation = sum(abs(len(loads) * load - sum(loads)) for load in loads) / max(1, len(loads))
    transition = sum(row.travel + row.lead for row in rows)
    now = {row[:2]: row.machine for row in rows}
    return {
        "makespan": max(ends.values()),
        "total_tardiness": sum(job.weight * time for job, time in late),
        "total_earliness": _earliness(shop, rows),
        "transition_time": transition,
        "load_deviation": deviation,
        "makespan_plus_deviation": max(ends.values()) + deviation,
        "production_time": sum(row.way.time for row in rows) + transition,
        "total_workload": sum(loads),
        "max_workload": max(loads, default=0),
        "max_tardiness": max((time for _, time in late), default=0),
        "tardy_jobs": sum(time > Fraction(1, 10**6) for _, time in late),
        "total_flow_time": sum(ends[job.id] - job.release for job in shop.jobs),
        "total_cost": sum(row.way.cost for row in rows),
        "energy": _energy(shop, rows),
        "start_shift": _shift(rows, past),
        "machine_changes": sum(now.get(r[:2]) != r.machine for r in (past.planned if past else ())),
    }


def values(shop, rows, past=None):
    """All linear objectives of a schedule."""
    return _values(shop, _explained(shop, rows), past)


def _worth_waiting(shop, rows, past, objectives):
    """By place, the latest start to try for each operation that can gain by waiting.

    These are the first on a machine, the last of a job, and those with a planned start. With
    their starts given, no objective gains if another operation is later than it must be.
    """
    windows = [w for one in (*shop.machines, *shop.workers) for w in one.downtime]
    windows += [
        window for calendar in shop.calendars for window in (*calendar.closed, *calendar.extra)
    ]
    dates = [time for window in windows for time in window if time < NEVER]
    dates += [job.due or 0 for job in shop.jobs] + [r.start for r in (past.planned if past else ())]
    cycle = math.lcm(*(int(calendar.period) for calendar in shop.calendars))
    far = max(dates) + 2 * cycle + max(row.end for row in rows)
    latest, planned = {}, {row[:2]: row.start for row in past.planned} if past else {}
    for k in range(len(past.fixed) if past else 0, len(rows)):
        row = rows[k]
        machine, due = _named(shop.machines, row.machine), _named(shop.jobs, row.job).due
        switches_on = not (machine.unlimited or _last(rows[:k], "machine", row.machine))
        wishes = {
            "energy": far if switches_on and machine.idle_power else 0,
            "total_earliness": due if due and due > 0 and row is _last(rows, "job", row.job) else 0,
            "start_shift": planned.get(row[:2], 0),
        }
        if wish := max(wishes.get(name, 0) for name in objectives):
            latest[k] = wish
    return latest


def _with_waiting(shop, past, objectives, rows, is_beaten):
    """The rows' plan and order at all whole starts, but for those that cannot join the front."""
    latest = _worth_waiting(shop, rows, past, objectives)

    def delayed(rows, first, start):
        new = rows[:first]
        for k, row in enumerate(rows[first:], first):
            job = _named(shop.jobs, row.job)
            new.append(_placed(shop, past, new, job, row.op, row.way, start if k == first else 0))
            if not _is_in_time(job, new[-1]):
                return None
        return new

    def hope(rows, k):
        """Values that no further waiting from the kth row on can beat."""
        tight = {row.machine for row in rows[k:]} - {row.machine for row in rows[:k]}
        return _values(shop, rows, past) | {
            "energy": _energy(shop, rows, tight),
            "total_earliness": _earliness(shop, rows, {row.job for row in rows[k:]}),
            "start_shift": _shift(rows[:k], past),
        }

    def extend(rows, places):
        if not places:
            yield rows
            return
        k = places[0]
        while rows and not is_beaten(hope(rows, k)):
            yield from extend(rows, places[1:])
            rows = rows[k].start < latest[k] and delayed(rows, k, rows[k].start + 1)

    return extend(rows, sorted(latest))


def front(shop, objectives, past=None, hold=False, decimals=6, waiting=False):
    """The sorted non-dominated points, rounded; none if the shop is infeasible.

    If an objective rewards waiting, the shop's times must be whole, and so are all starts tried.
    `start_shift` counts as such only with `waiting`.
    """
    best = []

    def point(own):
        return tuple(round(own[name], decimals) for name in objectives)

    def covers(one, other):
        return all(a <= b for a, b in zip(one, other, strict=True))

    def is_beaten(own):
        return any(covers(known, point(own)) for known in best)

    def take(rows):
        if not is_beaten(own := _values(shop, rows, past)):
            best[:] = [point(own), *(known for known in best if not covers(point(own), known))]

    for rows in _schedules(shop, past, hold):
        take(rows)
    idles = any(machine.idle_power for machine in shop.machines)
    if waiting or "total_earliness" in objectives or ("energy" in objectives and idles):
        for rows in _schedules(shop, past, hold):
            for waited in _with_waiting(shop, past, objectives, rows, is_beaten):
                take(waited)
    return sorted(best)
