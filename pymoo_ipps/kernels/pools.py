"""Pools: an operation's options that differ only in which of some equal resources they take."""

import numpy as np

from pymoo_ipps.kernels.appending import append, clear
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.resources import WORKER, resource_of
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.timetable import Timetable, read_plan

_LEAST_SHARE = 0.8  # of the options; with fewer in pools, they are not worth a search


def find_pools(shop: FlatShop, option_values: Array) -> Array:
    """By option, the number of its pool or NONE; empty if pools are rare.

    The workers who can do an operation on one machine, in the same hours, are a pool if all take as
    long. Machines are if they do so for all operations, with no set-up, change or transport times.
    """
    options, machines = shop.options, shop.options["machine"].copy()
    if not (shop.has_setups or shop.has_changes or shop.transport.any()):
        kinds: dict[bytes, int] = {}
        ends = np.cumsum(np.bincount(machines))[:-1]
        for m, own in enumerate(np.split(np.argsort(machines, kind="stable"), ends)):
            if shop.is_limited[m]:
                key = options["operation"][own].tobytes() + options["time"][own].tobytes()
                machines[own] = kinds.setdefault(key, m)
    traits = options["operation"], machines, shop.setups["time"], shop.mount_of, shop.calendar_of
    others = shop.worker_of == NONE, shop.tooling["tool"], shop.tooling["tad"], *option_values
    rows = np.column_stack([*traits, *others])
    _, first, pools, sizes = np.unique(
        rows, return_index=True, return_inverse=True, return_counts=True, axis=0
    )
    differ = np.bincount(pools, options["time"] != options["time"][first][pools], len(sizes))
    pools = np.where((sizes[pools] > 1) & (differ[pools] == 0), pools, NONE).astype(GENE)
    return pools if (pools != NONE).sum() >= _LEAST_SHARE * max(1, len(pools)) else pools[:0]


@inline
def best_of_pool(shop: FlatShop, table: Timetable, pools: Array, op: int) -> int:
    """Of the options in the pool of an operation's own, the first to begin, with least idling."""
    own, operation = table.slots[op].option + 0, shop.operations[op]
    best, least, arrival = own, 1e300, table.jobs[operation.job].free
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        free = worker_free = table.machines[shop.work[o].machine].free
        worker = resource_of(shop, o, WORKER)
        if worker != NONE:
            worker_free = table.resources[worker].free
        start = max(arrival, max(free, worker_free))
        miss = 1e6 * (start - arrival) + (start - free) + (start - worker_free)
        miss = miss if pools[o] == pools[own] else 1e301
        best, least = o if miss < least else best, min(least, miss)
    return best


@kernel
def pick_from_pools(shop: FlatShop, table: Timetable, pools: Array, x: Array) -> None:
    """In the order of ``x``, give each operation the `best_of_pool`."""
    read_plan(shop, table, x)
    read_waits(shop, table, x)
    clear(shop, table)
    for at in range(sequence_performed(shop, table, x)):
        op = table.sequence[at]
        if pools[table.slots[op].option] != NONE:
            table.slots[op].option = o = best_of_pool(shop, table, pools, op)
            x[len(shop.operations) + op] = o - shop.operations[op].first_option
        append(shop, table, op, False)
