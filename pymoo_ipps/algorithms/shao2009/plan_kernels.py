"""Process plans apart from any schedule: their routes, their times, and the tools they may use."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.placing import time_lost
from pymoo_ipps.kernels.rules.tools import measure_tools, mount
from pymoo_ipps.kernels.runtime.jit import Array, kernel
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@kernel
def read_sequence(shop: FlatShop, table: Timetable, x: Array) -> int:
    """Fill ``table.sequence`` with the performed operations, and return their number."""
    read_plan(shop, table, x)
    return sequence_performed(shop, table, x)


@kernel
def time_plans(
    shop: FlatShop, table: Timetable, X: Array, allowed: Array, salt: Array, T: Array, keys: Array
) -> None:
    """For each row and job, add the production time to T, and the salt of its options to keys.

    The job is alone in the shop. An option that is not allowed takes for ever.
    """
    for row in range(len(X)):
        length = read_sequence(shop, table, X[row])
        for j in range(len(shop.jobs)):
            table.jobs[j].last = shop.jobs[j].last
        for k in range(length):
            o = table.slots[table.sequence[k]].option
            j = shop.options[o].job
            time = shop.options[o].time + time_lost(shop, table.jobs[j].last, o)
            T[row, j] += time if allowed[o] else np.inf
            keys[row, j] ^= salt[o]
            table.jobs[j].last = o


@kernel
def keep_to(shop: FlatShop, allowed: Array, X: Array, rng: Array) -> None:
    """Replace each option that is not allowed by a random one that is, where there is one."""
    n = len(shop.operations)
    for row in range(len(X)):
        for op in range(n):
            first, seen = shop.operations[op].first_option, 0
            for k in range(0 if allowed[first + X[row, n + op]] else shop.operations[op].n_options):
                seen += allowed[first + k]
                if allowed[first + k] and uniform(rng) * seen < 1:
                    X[row, n + op] = k


@kernel
def mount_more(shop: FlatShop, table: Timetable, x: Array, mounts: Array) -> bool:
    """Mount what X needs, then each of the mounts that fits; tell whether X keeps the limits."""
    read_plan(shop, table, x)
    fits = measure_tools(shop, table) == 0
    for k in range(len(mounts)):
        if mount(shop, table, mounts[k], 1) > 0:
            mount(shop, table, mounts[k], -1)
    return fits
