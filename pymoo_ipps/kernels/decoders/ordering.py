"""Read any order of the operations as one that keeps precedence."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import Array, kernel, routine
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@routine
def _inherit_keys(shop: FlatShop, key: Array, counts: Array) -> bool:
    """Raise each key to those of its predecessors; tell whether one that counts had to rise."""
    risen = 0
    for e in range(len(shop.edges)):
        earlier, later = shop.edges[e, 0], shop.edges[e, 1]
        risen |= (key[earlier] >= key[later]) & counts[later]
        key[later] = max(key[earlier], key[later])
    return risen != 0


@routine
def _sort_by_key(shop: FlatShop, key: Array, first: Array, out: Array) -> None:
    """A counting sort of all operations, with ties in precedence order."""
    n = len(shop.operations)
    for k in range(n + 2):
        first[k] = 0
    for op in range(n):
        first[key[op] + 1] += 1
    total = 0
    for k in range(n + 2):
        total += first[k]
        first[k] = total
    for k in range(n):
        op = shop.parts_first[k]
        out[first[np.uint32(key[op])]] = op
        first[key[op]] += 1


@routine
def sequence_performed(shop: FlatShop, table: Timetable, x: Array) -> int:
    """Fill ``table.sequence`` with the performed operations, and return their number.

    They come as in X, but one that is too early waits for its last predecessor. Where a skipped
    operation stands does not matter.
    """
    n = len(shop.operations)
    key, order, length = table.spare[0], table.spare[1], 0
    for k in range(n):
        op = x[k]
        key[op], table.sequence[length] = (k + 1) * table.performed[op], op
        length += table.performed[op]
    if _inherit_keys(shop, key, table.performed):
        _sort_by_key(shop, key, table.spare[2], order)
        length = 0
        for k in range(n):
            table.sequence[length] = order[k]
            length += table.performed[order[k]]
    return length


@routine
def keeps_precedence(shop: FlatShop, table: Timetable, length: int) -> bool:
    """Whether so many places of the sequence, which are the performed operations, do."""
    key = table.spare[0]
    for op in range(len(shop.operations)):
        key[op] = 0
    for k in range(length):
        key[table.sequence[k]] = k + 1
    return not _inherit_keys(shop, key, table.performed)


@routine
def write_order(shop: FlatShop, table: Timetable, sequence: Array, length: int, x: Array) -> None:
    """Make X's order from a sequence. Operations that it lacks follow their predecessors."""
    key = table.spare[0]
    for op in range(len(shop.operations)):
        key[op] = 0
    for k in range(length):
        key[sequence[k]] = k + 1
    _inherit_keys(shop, key, table.performed)
    _sort_by_key(shop, key, table.spare[2], x)


@routine
def sort_by_time(table: Timetable, length: int) -> None:
    """Sort ``table.sequence`` by start and end: a merge sort, so that ties keep their order."""
    sequence, merged, width = table.sequence, table.spare[0], 1
    while width < length:
        for low in range(0, length, 2 * width):
            middle, high = min(low + width, length), min(low + 2 * width, length)
            left, right = low, middle
            for k in range(low, high):
                from_right = left == middle
                if left < middle and right < high:
                    a, b = table.slots[sequence[left]], table.slots[sequence[right]]
                    from_right = b.start < a.start or (b.start == a.start and b.end < a.end)
                merged[k] = sequence[right if from_right else left]
                right += from_right
                left += not from_right
        for k in range(length):
            sequence[k] = merged[k]
        width *= 2


@kernel
def deal_by_job(shop: FlatShop, table: Timetable, X: Array) -> None:
    """Read each order as a string of jobs: a job's k-th turn goes to its k-th operation.

    Each job's operations keep the relative order of X as far as precedence allows. Skipped
    operations keep their places.
    """
    n = len(shop.operations)
    own, turn = table.spare[3], table.jobs
    for row in range(len(X)):
        x = X[row]
        read_plan(shop, table, x)
        length = sequence_performed(shop, table, x)
        for j in range(len(shop.jobs)):
            turn[j].last = shop.jobs[j].first_operation
        for k in range(length):
            job = turn[shop.operations[table.sequence[k]].job]
            own[job.last] = table.sequence[k]
            job.last += 1
        for j in range(len(shop.jobs)):
            turn[j].last = shop.jobs[j].first_operation
        for k in range(n):
            if table.performed[x[k]]:
                job = turn[shop.operations[x[k]].job]
                x[k] = own[job.last]
                job.last += 1
