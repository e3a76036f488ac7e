"""The cores of sampling, crossover and mutation. Mutations change X in place."""

from pymoo_ipps.kernels.decoders.ordering import write_order
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import Array, inline, kernel
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan


@kernel
def draw_orders(shop: FlatShop, table: Timetable, X: Array, rng: Array) -> None:
    """Give each row an order that keeps precedence: each time, any ready operation."""
    n = len(shop.operations)
    waiting, ready = table.spare[0], table.spare[1]
    for row in range(len(X)):
        n_ready = 0
        for op in range(n):
            waiting[op] = shop.operations[op].end_before - shop.operations[op].first_before
            ready[n_ready] = op
            n_ready += waiting[op] == 0
        for k in range(n):
            drawn = below(rng, n_ready)
            X[row, k] = op = ready[drawn]
            n_ready -= 1
            ready[drawn] = ready[n_ready]
            for e in range(shop.operations[op].first_after, shop.operations[op].end_after):
                waiting[shop.neighbours[e]] -= 1
                ready[n_ready] = shop.neighbours[e]
                n_ready += waiting[shop.neighbours[e]] == 0


@kernel
def cross_by_precedence(parents: Array, children: Array, placed: Array, rng: Array) -> None:
    """PPX: each step takes the first unplaced operation of either parent, with its option."""
    n = len(placed)
    for mating in range(parents.shape[1]):
        for child in range(2):
            for op in range(n):
                placed[op] = 0
            first = second = 0
            for k in range(n):
                donor = below(rng, 2)
                at = second if donor else first
                while placed[parents[donor, mating, at]]:
                    at += 1
                op = parents[donor, mating, at]
                first, second = (first, at + 1) if donor else (at + 1, second)
                placed[op] = 1
                children[child, mating, k] = op
                children[child, mating, n + op] = parents[donor, mating, n + op]


@kernel
def change_branches(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Take another branch at a choice that the route passes."""
    offset = 2 * len(shop.operations)
    for row in range(len(X)):
        for _ in range(moves[row]):
            chosen = draw_choice(shop, table, X[row], rng)
            if chosen != NONE:
                limit = shop.choices[chosen].n_branches
                X[row, offset + chosen] = other_than(rng, X[row, offset + chosen], limit)


@inline
def draw_choice(shop: FlatShop, table: Timetable, x: Array, rng: Array) -> int:
    """Read the plan, and draw one of the choices that its routes pass; NONE if there is none."""
    read_plan(shop, table, x)
    chosen, seen = NONE, 0
    for c in range(len(shop.choices)):
        if table.taken[shop.choices[c].parent] and shop.choices[c].n_branches > 1:
            seen += 1
            chosen = c if uniform(rng) * seen < 1 else chosen
    return chosen


@kernel
def change_options(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Give a performed operation another option; or one of the problem's own genes a value."""
    n, flexible = len(shop.operations), table.spare[0]
    for row in range(len(X)):
        if moves[row] == 0:
            continue
        read_plan(shop, table, X[row])
        count = 0
        for op in range(n):
            flexible[count] = op
            count += table.performed[op] & (shop.operations[op].n_options > 1)
        for _ in range(moves[row] if count + len(shop.own_genes) else 0):
            drawn = below(rng, count + len(shop.own_genes))
            if drawn < count:
                op = flexible[drawn]
                X[row, n + op] = other_than(rng, X[row, n + op], shop.operations[op].n_options)
            else:
                value = another_value(shop, X[row], drawn - count, rng)
                X[row, shop.first_own_gene + drawn - count] = value


@inline
def another_value(shop: FlatShop, x: Array, k: int, rng: Array) -> int:
    """For the problem's own gene k: often 0 or a next one, since it may be a rank or an amount."""
    value, count, kind = x[shop.first_own_gene + k] + 0, shop.own_genes[k], uniform(rng)
    if count == 1 or (value and kind < 0.25):
        return 0
    if kind > 0.6:
        return other_than(rng, value, count)
    return int(value + 1 if value == 0 or (value + 1 < count and uniform(rng) < 0.5) else value - 1)


@kernel
def change_genes(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Give one of the problem's own genes another value."""
    for row in range(len(X)):
        for _ in range(moves[row] if len(shop.own_genes) else 0):
            k = below(rng, len(shop.own_genes))
            X[row, shop.first_own_gene + k] = another_value(shop, X[row], k, rng)


@kernel
def swap_places(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Let two performed operations exchange their places in the order."""
    places = table.spare[0]
    for row in range(len(X)):
        count = _performed_places(shop, table, X[row], places) if moves[row] else 0
        for _ in range(moves[row] if count > 1 else 0):
            first = below(rng, count)
            a, b = places[first], places[other_than(rng, first, count)]
            X[row, a], X[row, b] = X[row, b], X[row, a]


@inline
def _performed_places(shop: FlatShop, table: Timetable, x: Array, places: Array) -> int:
    read_plan(shop, table, x)
    count = 0
    for k in range(len(shop.operations)):
        places[count] = k
        count += table.performed[x[k]]
    return count


@kernel
def reinsert(shop: FlatShop, table: Timetable, X: Array, moves: Array, rng: Array) -> None:
    """Move a performed operation elsewhere between its direct predecessors and successors."""
    n, places, place = len(shop.operations), table.spare[3], table.spare[4]
    for row in range(len(X)):
        x = X[row]
        if moves[row]:
            write_order(shop, table, x, n, x)  # the window exists only once precedence is kept
        for _ in range(moves[row]):
            count = _performed_places(shop, table, x, places)
            for k in range(n):
                place[x[k]] = k
            origin = places[below(rng, count)]
            op, low, high = x[origin], 0, n - 1
            operation = shop.operations[op]
            for e in range(operation.first_before, operation.end_before):
                low = max(low, place[shop.neighbours[e]] + 1)
            for e in range(operation.first_after, operation.end_after):
                high = min(high, place[shop.neighbours[e]] - 1)
            if count and low < high:
                move_within(x, origin, low + other_than(rng, origin - low, high - low + 1))


@inline
def move_within(order: Array, origin: int, target: int) -> None:
    """Move one entry of an order, shifting those in between."""
    op = order[origin]
    for k in range(origin, target):
        order[k] = order[k + 1]
    for k in range(origin, target, -1):
        order[k] = order[k - 1]
    order[target] = op


@kernel
def cross_orders(parents: Array, children: Array, placed: Array, rng: Array) -> None:
    """A child is one parent up to a cut; the rest has the other parent's order and options."""
    n = len(placed)
    for mating in range(parents.shape[1]):
        cut = 1 + below(rng, n - 1) if n > 1 else n
        for side in range(2):
            child, donor = children[side, mating], parents[1 - side, mating]
            for k in range(n):
                placed[child[k]] = k < cut
            filled = cut
            for k in range(n):
                op = donor[k]
                if not placed[op]:
                    child[filled], child[n + op] = op, donor[n + op]
                    filled += 1
