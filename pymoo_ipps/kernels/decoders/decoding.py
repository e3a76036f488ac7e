"""The three ways from X to times."""

import numpy as np

from pymoo_ipps.kernels.appending import append_places, clear
from pymoo_ipps.kernels.decoders.hybrid import hybrid
from pymoo_ipps.kernels.decoders.insertion import insert_places
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, inline
from pymoo_ipps.kernels.timetable import Timetable, read_branches, read_plan
from pymoo_ipps.shop.errors import InputError

DECODERS = ("append", "insertion", "hybrid")
APPEND, INSERTION, HYBRID, OWN = range(len(DECODERS) + 1)  # the last is a user's function


@inline
def decode(
    shop: FlatShop, table: Timetable, x: Array, decoder: int, theta: float
) -> tuple[int, float]:
    """Schedule X. Return the length of ``table.sequence`` and the transition time."""
    read_plan(shop, table, x)
    clear(shop, table)
    read_waits(shop, table, x)
    hold = holds(shop, x)
    if decoder == HYBRID:
        return hybrid(shop, table, x, theta, hold)
    length = sequence_performed(shop, table, x)
    if decoder == APPEND:
        return length, append_places(shop, table, 0, length, hold)
    return length, insert_places(shop, table, 0, length, hold)


@inline
def append_unrecorded(shop: FlatShop, table: Timetable, x: Array) -> bool:
    """Append in a plain shop, keeping only the jobs' ends and the loads: twice as quick.

    It does nothing, and returns False, unless the order keeps precedence as it stands.
    """
    n, place, options, length = len(shop.operations), table.spare[0], table.spare[1], 0
    picks = x[n:]
    read_branches(shop, table, x)
    for k in range(n):
        op = np.uint32(x[k])  # unsigned, so that numba does not allow for negative indices
        place[op], options[length] = k, shop.brief[op].first_option + picks[op]
        length += table.taken[shop.brief[op].branch]
    for e in range(len(shop.edges)):
        if place[shop.edges[e, 0]] > place[shop.edges[e, 1]]:
            return False
    clear(shop, table)
    for k in range(length):
        work = shop.work[options[k]]
        job, machine = table.jobs[work.job], table.machines[work.machine]
        job.free = machine.free = max(job.free, machine.free) + work.time
        machine.load += work.time
    return True


def decoder_number(decoder: object) -> int:
    """That of a name or of a function."""
    return DECODERS.index(decoder) if isinstance(decoder, str) else OWN


def checked_decoder(name: object) -> str:
    """The name, if there is such a decoder."""
    if name not in DECODERS:
        raise InputError(f"unknown decoder {name!r}; use one of {', '.join(DECODERS)}")
    return str(name)
