"""The entry points that check, decode and measure a population."""

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times
from pymoo_ipps.kernels.decoders.decoding import APPEND, OWN, append_unrecorded, decode
from pymoo_ipps.kernels.decoders.ordering import sort_by_time, write_order
from pymoo_ipps.kernels.delays import delay
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.precision import rounded
from pymoo_ipps.kernels.rules.replanning import holds
from pymoo_ipps.kernels.rules.tools import measure_tools
from pymoo_ipps.kernels.runtime.jit import Array, kernel
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.objectives.scorecard import (
    Scorecard,
    add_up_options,
    decoded_by_user,
    reported,
    score,
)


@kernel
def first_bad_row(X: Array, upper: Array, seen: Array) -> int:
    """The first row with a gene out of range or an operation twice in its order, or NONE."""
    for row in range(len(X)):
        x, bad = X[row], False
        for k in range(len(upper)):
            bad |= bool(np.uint32(x[k]) > np.uint32(upper[k]))
        if bad:
            return row
        for k in range(len(seen)):
            seen[np.uint32(x[k])] = row + 1
        for k in range(len(seen)):
            bad |= seen[k] != row + 1
        if bad:
            return row
    return NONE


@kernel
def evaluate(
    shop: FlatShop,
    table: Timetable,
    card: Scorecard,
    X: Array,
    decoder: int,
    theta: float,
    F: Array,
    G: Array,
    arranged: Array,
    times: Array,
) -> None:
    """Fill F with the card's columns, and G with the excess over each tool limit.

    Unless ``arranged`` is empty, as it must be for a user's decoder, it gets each X with its
    operations in time order. Likewise ``times`` gets the starts and the ends. If the card has no
    columns, the timetable is left with the last row's schedule.
    """
    needs_slots = len(table.excess) or card.needs_slots or not len(card.columns) or len(arranged)
    hurry = decoder == APPEND and shop.is_plain and not needs_slots
    for row in range(len(X)):
        length, transition = 0, 0.0
        hurry = hurry and append_unrecorded(shop, table, X[row])  # the rest is likely as shuffled
        if decoder == OWN:
            transition = decoded_by_user(shop, table, table, card, X[row], NONE)
        elif not hurry:
            length, transition = decode(shop, table, X[row], decoder, theta)
        if shop.may_wait and decoder != OWN:
            sort_by_time(table, length)
            delay(shop, table, length, X[row, shop.pass_gene], holds(shop, X[row]))
        add_up_times(shop, table, transition)
        add_up_options(table, card)
        measure_tools(shop, table)
        for k in range(len(card.columns)):
            F[row, k] = reported(card, k, score(shop, table, card, k, np.inf)[0])
        for k in range(len(table.excess)):
            G[row, k] = table.excess[k]
        for op in range(len(table.slots) if len(times) else 0):
            slot = table.slots[op]
            times[row, op] = rounded(slot.start)
            times[row, len(table.slots) + op] = rounded(slot.end)
        if len(arranged):
            sort_by_time(table, 0 if shop.may_wait else length)
            for k in range(len(shop.operations), X.shape[1]):
                arranged[row, k] = X[row, k]
            write_order(shop, table, table.sequence, length, arranged[row])
