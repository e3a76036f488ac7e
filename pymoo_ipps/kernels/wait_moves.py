"""Changes to the wait genes of X, in place."""

from pymoo_ipps.kernels.appending import append, clear, place_last
from pymoo_ipps.kernels.decoders.ordering import sequence_performed
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.rules.waiting import another_wait, read_waits
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan

OTHER_PASS = 0.3  # the share of moves that change the timing pass instead


@routine
def _time_with_needed_waits(shop: FlatShop, table: Timetable, x: Array) -> int:
    read_plan(shop, table, x)
    read_waits(shop, table, x)
    clear(shop, table)
    length = sequence_performed(shop, table, x)
    for at in range(length):
        op = table.sequence[at]
        wait, table.not_before[op] = table.not_before[op], 0.0
        place_last(shop, table, op, False)
        if wait > table.slots[op].start + 0.01 * shop.wait_step:
            table.not_before[op] = wait
        else:
            x[shop.pass_gene + 1 + op] = 0
        append(shop, table, op, False)
    return length


@kernel
def drop_needless_waits(shop: FlatShop, table: Timetable, x: Array) -> None:
    """Clear the wait genes that delay nothing, so that they stand in no later change's way."""
    _time_with_needed_waits(shop, table, x)


@kernel
def change_waits(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Take another timing pass; or let an operation wait longer, less, or not at all."""
    n_passes = shop.choices[len(shop.choices) - 1].n_branches
    for row in range(len(X)):
        x = X[row]
        for _ in range(moves[row]):
            if uniform(rng) < OTHER_PASS:
                x[shop.pass_gene] = other_than(rng, x[shop.pass_gene], n_passes)
                continue
            length, latest = _time_with_needed_waits(shop, table, x), 0.0
            for j in range(len(shop.jobs)):
                latest = max(latest, table.jobs[j].free)
            if length:
                op = drawn_to_wait(shop, table.sequence, length, x, rng)
                gene = shop.pass_gene + 1 + op
                x[gene] = another_wait(shop, x[gene], table.slots[op].start, latest, rng)


@inline
def drawn_to_wait(shop: FlatShop, sequence: Array, length: int, x: Array, rng: Array) -> int:
    """A random operation: half the time one that waits already, if any does."""
    first = below(rng, length)
    for k in range(length if uniform(rng) < 0.5 else 0):
        op = sequence[(first + k) % length]
        if x[shop.pass_gene + 1 + op]:
            return int(op)
    return int(sequence[first])
