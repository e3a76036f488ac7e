"""No part waits between its operations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_ipps import InputError, Instance, compiled
from pymoo_ipps.problems import IPPSProblem

_FITS = 6  # that a job's gene can choose among
_NOISE = 1e-9


class NoWaitProblem(IPPSProblem):
    """Each operation begins as soon as its part arrives, so a job is placed as a whole.

    Jobs are placed in the order in which they first appear in X. A gene for each job says how many
    of the places where it fits it passes over; with 0 it takes the earliest.

    Parameters
    ----------
    instance
        The shop. It may have transport, releases, downtime and workers.
    objectives
        As for `IPPSProblem`.
    **options
        ``constraints`` and ``start``, as for `IPPSProblem`.

    Raises
    ------
    InputError
        For a shop with set-ups, change times, calendars or assembly.
    """

    def __init__(
        self, instance: Instance, objectives: Sequence[Any] = ("makespan",), **options: Any
    ) -> None:
        ways = [o for job in instance.jobs for op in job.operations for o in op.options]
        rules = {
            "set-ups": any(o.setup for o in ways) or any(m.changeover for m in instance.machines),
            "change times": instance.has_change_times,
            "calendars": bool(instance.calendars),
            "assembly": any(job.after for job in instance.jobs),
        }
        if used := [name for name, is_used in rules.items() if is_used]:
            raise InputError(f"NoWaitProblem cannot take a shop with {' or '.join(used)}")
        genes = [_FITS] * len(instance.jobs)
        super().__init__(instance, objectives, decoder=_placing(instance), genes=genes, **options)

    def details(self, s: Any) -> dict[str, Any]:
        return {"no_wait": True}


def _placing(shop: Instance) -> Any:
    names, resources = [m.id for m in shop.machines], list[Any]([*shop.machines, *shop.all_workers])
    travel = np.array([[shop.transport_time(a, b) for b in names] for a in names], float)
    is_limited = np.array([not getattr(one, "unlimited", False) for one in resources])
    # Each resource has a linked list of its busy spans, which ends in the first of all.
    spans, links, heads = [(np.inf, np.inf)], [0], []
    for one in resources:
        heads.append(len(spans))
        spans += [(-np.inf, one.available), *sorted((a, b) for a, b in one.downtime)]
        links += [*range(heads[-1] + 1, len(spans)), 0]
    (begins, ends), room = np.array(spans, float).T.copy(), 2 * shop.n_operations
    longest = 2 * max(len(job.operations) for job in shop.jobs)

    @compiled
    def without_waiting(s: Any) -> None:
        begin, end = np.empty(len(links) + room), np.empty(len(links) + room)
        link, size = np.empty(len(links) + room, np.int64), len(links)
        for k in range(size):
            begin[k], end[k], link[k] = begins[k], ends[k], links[k]
        first, next_op = np.full(len(s.release), -1), np.empty(len(s.job), np.int64)
        for op in s.sequence[::-1]:
            next_op[op], first[s.job[op]] = first[s.job[op]], op
        offset, time = np.empty(longest), np.empty(longest)
        resource, behind = np.empty(longest, np.int64), np.empty(longest, np.int64)
        for leader in s.sequence:
            job, op, at, needs = s.job[leader], leader, 0.0, 0
            if first[job] != leader:
                continue
            t = s.release[job]
            while op >= 0:  # when, from its own start, the job needs each resource
                for lane in range(1 + (s.worker[op] >= 0)):
                    r = len(travel) + s.worker[op] if lane else s.machine[op]
                    offset[needs], time[needs], resource[needs] = at, s.time[op], r
                    behind[needs], t, needs = heads[r], max(t, end[heads[r]] - at), needs + 1
                s.start[op], last, op = at, op, next_op[op]
                at += s.time[last] + (travel[s.machine[last], s.machine[op]] if op >= 0 else 0.0)
            for passed in range(s.genes[job] + 1):
                k = fitting = 0
                while fitting < needs:
                    while begin[link[behind[k]]] < t + offset[k] + time[k] - _NOISE:
                        behind[k] = link[behind[k]]
                        if end[behind[k]] - offset[k] > t:
                            t, fitting = end[behind[k]] - offset[k], 0
                    k, fitting = k + 1 if k + 1 < needs else 0, fitting + 1
                tightest, least = 0, np.inf
                for k in range(needs if passed < s.genes[job] else 0):
                    spare = begin[link[behind[k]]] - offset[k] - time[k]
                    tightest, least = (k, spare) if spare < least else (tightest, least)
                if least == np.inf or end[link[behind[tightest]]] >= 1e15:
                    break
                t = end[link[behind[tightest]]] - offset[tightest]
            for k in range(needs - 1, -1, -1):
                if is_limited[resource[k]]:
                    begin[size], end[size] = t + offset[k], t + offset[k] + time[k]
                    link[size], link[behind[k]], size = link[behind[k]], size, size + 1
            op = leader
            while op >= 0:
                s.start[op], op = s.start[op] + t, next_op[op]

    return without_waiting
