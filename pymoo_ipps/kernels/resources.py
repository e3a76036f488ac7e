"""Machines and workers as one kind of thing: a resource does one operation at a time.

Resources are numbered machines first. An option has a lane for each that it needs, and works while
the calendars of all of them are open. Nothing of it may lie across their downtime. An unlimited
machine has a calendar and downtime like any other, but no sequence and no load.
"""

import numpy as np

from pymoo_ipps.kernels.network import GENE, MACHINE_READY, NONE, Network
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.precision import tolerance
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline
from pymoo_ipps.kernels.timetable import Timetable

MACHINE, WORKER = 0, 1  # the lanes


@bundle
class Resources(Network):
    """What the kernels know of machines and workers."""

    resources: Array  # like ``machines``, with the workers behind them
    worker_of: Array  # by option: a resource, or NONE
    is_limited: Array  # by machine: 1.0 or 0.0
    unlimited: Array  # the numbers of the others
    downtime: Array  # (begin, end), by resource and begin
    first_downtime: Array  # by resource, and one more
    has_workers: bool
    has_unlimited: bool
    has_downtime: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    """The fields of `Resources`."""
    machines, workers = work.instance.machines, work.workers
    ends = {row.worker: row.end for row in work.history.operations}
    staff = [(max(one.available, ends.get(one.id, 0)), 0, NONE) for one in workers]
    resources = np.concatenate([network.machines, np.array(staff, MACHINE_READY)])
    number = {worker.id: r for r, worker in enumerate(workers, len(machines))}
    worker_of = [number.get(option.worker or "", NONE) for *_, option in work.options]
    is_limited = np.array([not machine.unlimited for machine in machines], float)
    since = np.maximum(resources["ready"], work.past.time)
    stops = [one.downtime for one in machines] + [one.downtime for one in workers]
    ahead = [sorted((a, b) for a, b in own if b > ready) for own, ready in zip(stops, since)]
    windows = np.array([span for own in ahead for span in own], float).reshape(-1, 2)
    fields = {
        "resources": resources,
        "worker_of": np.array(worker_of, GENE),
        "is_limited": is_limited,
        "unlimited": np.flatnonzero(is_limited == 0).astype(GENE),
        "downtime": windows,
        "first_downtime": np.cumsum([0, *map(len, ahead)], dtype=GENE),
        "has_workers": bool(workers),
        "has_unlimited": not is_limited.all(),
        "has_downtime": len(windows) > 0,
    }
    return RuleArrays(fields, [resources["ready"], windows], len(windows) > 0)


def option_loads(shop: Resources) -> Array:
    """What each option adds to a load."""
    return np.asarray(shop.options["time"] * shop.is_limited[shop.options["machine"]])


def option_counts(shop: Resources) -> Array:
    """By resource, how many options need it."""
    users = np.r_[shop.options["machine"], shop.worker_of[shop.worker_of != NONE]]
    return np.bincount(users, minlength=len(shop.resources))


@inline
def resource_of(shop: Resources, o: int, lane: int) -> int:
    """The resource in whose sequence option ``o`` takes a place, or NONE."""
    if lane == WORKER:
        return int(shop.worker_of[o]) if shop.has_workers else NONE
    machine = np.int64(np.uint32(shop.work[o].machine))  # so the compiler knows that it is one
    if shop.has_unlimited:
        return int(machine) if shop.is_limited[machine] else NONE
    return int(machine)


@inline
def free_for(shop: Resources, table: Timetable, o: int) -> float:
    """When the timetable has all the resources of option ``o`` free."""
    free, worker = table.resources[shop.work[o].machine].free, resource_of(shop, o, WORKER)
    return float(free if worker == NONE else max(free, table.resources[worker].free))


@inline
def are_rivals(shop: Resources, a: int, b: int) -> bool:
    """Whether two options need the same resource."""
    shared = False
    for lane in range(1 + shop.has_workers):
        own = resource_of(shop, a, lane)
        shared |= own != NONE and own == resource_of(shop, b, lane)
    return shared


@inline
def first_opening(shop: Resources, resource: int, begin: float, span: float) -> float:
    """The first time from ``begin`` at which an unbroken span avoids all downtime."""
    for w in range(shop.first_downtime[resource], shop.first_downtime[resource + 1]):
        if begin + span <= shop.downtime[w, 0] + tolerance(begin + span):
            break
        begin = max(begin, shop.downtime[w, 1])
    return begin


@inline
def window_after(shop: Resources, resource: int, w: int, begin: float) -> tuple[int, float, float]:
    """From ``w`` on, the first downtime that is not over at ``begin``, and its two times."""
    while w < shop.first_downtime[resource + 1]:
        if shop.downtime[w, 1] > begin + tolerance(begin):
            return w, shop.downtime[w, 0], shop.downtime[w, 1]
        w += 1
    return w, np.inf, np.inf
