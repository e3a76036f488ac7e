"""Options and routes by a greedy rule, for sampling and mutation. X changes in place.

The rule looks at times, loads, transport and changes. It never times a row or scores one.
"""

import numpy as np

from pymoo_ipps.kernels.appending import clear
from pymoo_ipps.kernels.decoders.ordering import sequence_performed, write_order
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE, record
from pymoo_ipps.kernels.placing import transition_between
from pymoo_ipps.kernels.rules.tools import added_violation, measure_tools, swap_mounts
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.kernels.variation import draw_choice, move_within

# What an option is charged for its time, its price, the load above the mean that it adds to, its
# transition times and the tool limits that it breaks; and the most that chance adds.
WEIGHTS = record("time price load transition violation noise")
_LOOKAHEAD = 24  # operations of a job that compete for its next place
_LOOKS_FOR_BUSY = 3
_MUST_CHANGE = 0.3


@bundle
class GreedyRule:
    """The rule's weights for each row of X, and each option's price."""

    weights: Array
    prices: Array
    rng: Array


@routine
def read_loads(shop: FlatShop, table: Timetable, x: Array) -> float:
    """Fill in the plan, the loads and the tools in use. Return the mean load."""
    read_plan(shop, table, x)
    clear(shop, table)
    measure_tools(shop, table)
    total = 0.0
    for op in range(len(shop.operations)):
        _add_load(shop, table, op, table.performed[op])
    for m in range(len(table.machines)):
        total += table.machines[m].load
    return total / len(table.machines)


@inline
def _add_load(shop: FlatShop, table: Timetable, op: int, share: float) -> None:
    option = shop.work[table.slots[op].option]
    table.machines[option.machine].load += share * option.time


@inline
def _load_at(shop: FlatShop, table: Timetable, op: int) -> float:
    return float(table.machines[shop.work[table.slots[op].option].machine].load)


@routine
def _best_option(
    shop: FlatShop,
    table: Timetable,
    rule: GreedyRule,
    row: int,
    op: int,
    before: int,
    after: int,
    mean_load: float,
    barred: int,
) -> int:
    """The option that is charged least between two of its job's, with the operation unloaded."""
    weights, operation = rule.weights[row], shop.operations[op]
    best, least = table.slots[op].option, np.inf
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        time = shop.work[o].time
        excess = table.machines[shop.work[o].machine].load + time / 2 - mean_load
        excess *= shop.is_limited[shop.work[o].machine]
        charge = (weights.time + weights.load * excess) * time + weights.price * rule.prices[o]
        charge += weights.violation * added_violation(shop, table, table.slots[op].option, o)
        charge += weights.noise * uniform(rule.rng)
        if weights.transition > 0:
            moving = transition_between(shop, before, o)
            charge += weights.transition * (moving + transition_between(shop, o, after))
        if charge < least and o != barred:
            best, least = o, charge
    return int(best)


@routine
def _assign(shop: FlatShop, table: Timetable, x: Array, op: int, o: int) -> None:
    """Give an unloaded operation an option."""
    swap_mounts(shop, table, table.slots[op].option, o)
    table.slots[op].option, x[len(shop.operations) + op] = o, o - shop.operations[op].first_option
    _add_load(shop, table, op, 1.0)


@routine
def _neighbour(shop: FlatShop, table: Timetable, x: Array, place: int, step: int) -> int:
    """The option that a job performs before (-1) or after (1) its operation at a place."""
    job = shop.operations[x[place]].job
    for k in range(place + step, len(shop.operations) if step > 0 else -1, step):
        if table.performed[x[k]] and shop.operations[x[k]].job == job:
            return int(table.slots[x[k]].option)
    return NONE if step > 0 else int(shop.jobs[job].last)


@kernel
def reassign(shop: FlatShop, table: Timetable, X: Array, moves: Array, rule: GreedyRule) -> None:
    """Give an operation, more likely one on a busy machine, the option that the rule prefers."""
    flexible = table.spare[0]
    for row in range(len(X)):
        x, count = X[row], 0
        mean_load = read_loads(shop, table, x)
        for k in range(len(shop.operations)):
            flexible[count] = k
            count += table.performed[x[k]] & (shop.operations[x[k]].n_options > 1)
        for _ in range(moves[row] if count else 0):
            place = flexible[below(rule.rng, count)]
            for _ in range(below(rule.rng, _LOOKS_FOR_BUSY)):
                rival = flexible[below(rule.rng, count)]
                if _load_at(shop, table, x[rival]) > _load_at(shop, table, x[place]):
                    place = rival
            must_change = uniform(rule.rng) < _MUST_CHANGE
            _reassign_at(shop, table, rule, row, x, place, mean_load, must_change)


@kernel
def reassign_given(
    shop: FlatShop, table: Timetable, X: Array, ops: Array, rule: GreedyRule
) -> None:
    """Give each row's operation, unless it is NONE, another option: the one that is preferred."""
    for row in range(len(X)):
        for place in range(len(shop.operations)):
            if X[row, place] == ops[row]:
                mean_load = read_loads(shop, table, X[row])
                _reassign_at(shop, table, rule, row, X[row], place, mean_load, True)


@routine
def _reassign_at(
    shop: FlatShop,
    table: Timetable,
    rule: GreedyRule,
    row: int,
    x: Array,
    place: int,
    mean_load: float,
    must_change: bool,
) -> None:
    """Give the operation at a place the option that the rule prefers, after `read_loads`."""
    op = x[place]
    before, after = _neighbour(shop, table, x, place, -1), _neighbour(shop, table, x, place, 1)
    barred = table.slots[op].option if must_change else NONE
    _add_load(shop, table, op, -1.0)
    best = _best_option(shop, table, rule, row, op, before, after, mean_load, barred)
    _assign(shop, table, x, op, best)


@kernel
def switch_branches(
    shop: FlatShop, table: Timetable, X: Array, moves: Array, rule: GreedyRule
) -> None:
    """Take another branch. Its operations get the old ones' places, and options by the rule."""
    n, was_performed = len(shop.operations), table.spare[3]
    for row in range(len(X)):
        x = X[row]
        for _ in range(moves[row]):
            choice = draw_choice(shop, table, x, rule.rng)
            if choice == NONE:
                break
            write_order(shop, table, table.sequence, sequence_performed(shop, table, x), x)
            for op in range(n):
                was_performed[op] = table.performed[op]
            gene = 2 * n + choice
            x[gene] = other_than(rule.rng, x[gene], shop.choices[choice].n_branches)
            mean_load = read_loads(shop, table, x)
            _inherit_places(shop, table, x, was_performed)
            for op in range(n):
                _add_load(shop, table, op, -1.0 * (table.performed[op] > was_performed[op]))
            for place in range(n):
                op = x[place]
                if table.performed[op] > was_performed[op]:
                    before = _neighbour(shop, table, x, place, -1)
                    best = _best_option(shop, table, rule, row, op, before, NONE, mean_load, NONE)
                    _assign(shop, table, x, op, best)


@inline
def _inherit_places(shop: FlatShop, table: Timetable, x: Array, was_performed: Array) -> None:
    """Spread the newly performed operations over the places of those that no longer are."""
    n, new, n_new, n_old = len(shop.operations), table.spare[4], 0, 0
    for k in range(n):
        new[n_new] = op = x[k]
        n_new += table.performed[op] > was_performed[op]
        n_old += table.performed[op] < was_performed[op]
    length = placed = passed = 0
    for k in range(n):
        op = x[k]
        if was_performed[op] and table.performed[op]:
            table.sequence[length], length = op, length + 1
        elif was_performed[op]:
            passed += 1
            while placed * n_old < passed * n_new:
                table.sequence[length], length, placed = new[placed], length + 1, placed + 1
    write_order(shop, table, table.sequence, length, x)


@kernel
def reroute(shop: FlatShop, table: Timetable, X: Array, jobs: Array, rule: GreedyRule) -> None:
    """Plan each of a row's ``jobs`` (or NONE) anew on its branches. Jobs keep their turns."""
    n, by_job = len(shop.operations), table.spare[3]
    for row in range(len(X)):
        x = X[row]
        mean_load = read_loads(shop, table, x)
        length = sequence_performed(shop, table, x)
        write_order(shop, table, table.sequence, length, x)
        _rewind_jobs(shop, table)
        for k in range(n):
            job = table.jobs[shop.operations[x[k]].job]
            by_job[job.last], job.last = x[k], job.last + 1
        for k in range(jobs.shape[1]):
            if jobs[row, k] != NONE:
                added = _route(shop, table, rule, row, x, jobs[row, k], mean_load)
                mean_load += added / len(table.machines)
        _rewind_jobs(shop, table)
        for k in range(length):
            job = table.jobs[shop.operations[table.sequence[k]].job]
            while not table.performed[by_job[job.last]]:
                job.last += 1
            table.sequence[k], job.last = by_job[job.last], job.last + 1
        write_order(shop, table, table.sequence, length, x)


@inline
def _rewind_jobs(shop: FlatShop, table: Timetable) -> None:
    for j in range(len(shop.jobs)):
        table.jobs[j].last = shop.jobs[j].first_operation


@inline
def _route(
    shop: FlatShop, table: Timetable, rule: GreedyRule, row: int, x: Array, j: int, mean_load: float
) -> float:
    """Where transition counts, go to the nearest ready operation. Return the work that it adds."""
    job, weights, by_job, waiting = shop.jobs[j], rule.weights[row], table.spare[3], table.spare[4]
    last, added = job.last, 0.0
    for op in range(job.first_operation, job.end_operation):
        first, end = shop.operations[op].first_before, shop.operations[op].end_before
        is_own = first < end and shop.operations[shop.neighbours[first]].job == j  # not a part's
        waiting[op] = (end - first) * is_own
        _add_load(shop, table, op, -1.0 * table.performed[op])
    for place in range(job.first_operation, job.end_operation):
        # The order keeps precedence, so the operation at this place is always ready.
        reach = _LOOKAHEAD if weights.transition > 0 else 1
        nearest, option, least = place, NONE, np.inf
        for k in range(place, min(place + reach, job.end_operation)):
            op = by_job[k]
            if waiting[op] == 0 and not table.performed[op]:
                nearest = k
                break
            if waiting[op] == 0:
                o = _best_option(shop, table, rule, row, op, last, NONE, mean_load, NONE)
                away = transition_between(shop, last, o) + 0.3 * weights.noise * uniform(rule.rng)
                if away < least or option == NONE:
                    nearest, option, least = k, o, away
        move_within(by_job, nearest, place)
        op = by_job[place]
        for e in range(shop.operations[op].first_after, shop.operations[op].end_after):
            waiting[shop.neighbours[e]] -= 1
        if table.performed[op]:
            added += shop.work[option].time - shop.work[table.slots[op].option].time
            _assign(shop, table, x, op, option)
            last = option
    return added
