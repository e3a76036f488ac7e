"""Change options, branches and waits, with running totals and a log to undo them."""

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times, clear
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.tools import added_violation, measure_tools, mount, mount_in_use
from pymoo_ipps.kernels.rules.waiting import read_waits, time_of_gene
from pymoo_ipps.kernels.runtime.jit import inline, routine
from pymoo_ipps.kernels.runtime.rng import below, other_than, uniform
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.local_search.state import SearchState


@routine
def load_plan(shop: FlatShop, table: Timetable, search: SearchState) -> None:
    """Set the timetable's plan and all running totals from ``search.x``."""
    state, plan = search.state[0], search.plan
    read_plan(shop, table, search.x)
    read_waits(shop, table, search.x)
    clear(shop, plan)
    add_up_times(shop, plan, 0.0)
    for row in range(len(search.card.sums)):
        search.card.sums[row] = search.card.fixed_sums[row]
    for op in range(len(shop.operations)):
        if table.performed[op]:
            _count_work(shop, search, table.slots[op].option, 1.0)
    state.edits, state.scatter, state.violation = 0, 0.0, measure_tools(shop, table)


@inline
def _count_work(shop: FlatShop, search: SearchState, o: int, sign: float) -> None:
    plan, card, option = search.plan, search.card, shop.work[o]
    plan.machines[option.machine].load += sign * option.time
    plan.jobs[option.job].free += sign * option.time
    plan.totals[0].workload += sign * option.time
    for row in range(len(card.sums)):
        card.sums[row] += sign * card.option_values[row, o]


@inline
def _count(shop: FlatShop, table: Timetable, search: SearchState, op: int, users: int) -> None:
    _count_work(shop, search, table.slots[op].option, 1.0 * users)
    k = mount_in_use(shop, table, op) if shop.has_tool_limits else NONE
    if k != NONE:
        # A sum of roots falls as users gather on few mounts, long before a mount is freed.
        search.state[0].scatter -= np.sqrt(table.mounted[k])
        search.state[0].violation += mount(shop, table, k, users)
        search.state[0].scatter += np.sqrt(table.mounted[k])


@routine
def _put_option(shop: FlatShop, table: Timetable, search: SearchState, op: int, index: int) -> None:
    if table.performed[op]:
        _count(shop, table, search, op, -1)
    search.x[len(shop.operations) + op] = index
    table.slots[op].option = shop.operations[op].first_option + index
    if table.performed[op]:
        _count(shop, table, search, op, 1)


@routine
def _put_branch(
    shop: FlatShop, table: Timetable, search: SearchState, choice: int, index: int
) -> None:
    offset = 2 * len(shop.operations)
    search.x[offset + choice] = index
    for b in range(
        shop.choices[choice].first_branch, shop.jobs[shop.choices[choice].job].end_branch
    ):
        branch = shop.branches[b]
        taken = table.taken[branch.parent] & (search.x[offset + branch.choice] == branch.index)
        if taken != table.taken[b]:
            table.taken[b] = taken
            for k in range(branch.first_member, branch.end_member):
                table.performed[shop.members[k]] = taken
                _count(shop, table, search, shop.members[k], 1 if taken else -1)


@inline
def _note(search: SearchState, gene: int) -> None:
    state = search.state[0]
    search.log[state.edits, 0], search.log[state.edits, 1] = gene, search.x[gene]
    state.edits += 1


@inline
def set_option(shop: FlatShop, table: Timetable, search: SearchState, o: int) -> None:
    """Make ``o`` its operation's option."""
    op = shop.options[o].operation
    _note(search, len(shop.operations) + op)
    _put_option(shop, table, search, op, o - shop.operations[op].first_option)


@inline
def set_branch(shop: FlatShop, table: Timetable, search: SearchState, c: int, index: int) -> None:
    """Take that branch of a choice."""
    _note(search, 2 * len(shop.operations) + c)
    _put_branch(shop, table, search, c, index)


@inline
def set_wait(shop: FlatShop, table: Timetable, search: SearchState, op: int, gene: int) -> None:
    """Give an operation another wait gene."""
    _note(search, shop.pass_gene + 1 + op)
    search.x[shop.pass_gene + 1 + op], table.not_before[op] = gene, time_of_gene(shop, gene)


@inline
def set_own_gene(shop: FlatShop, search: SearchState, k: int, value: int) -> None:
    """Give one of the problem's own genes a value."""
    _note(search, shop.first_own_gene + k)
    search.x[shop.first_own_gene + k] = value


@routine
def undo(shop: FlatShop, table: Timetable, search: SearchState) -> None:
    """Take back every edit in the log."""
    state, n = search.state[0], len(shop.operations)
    while state.edits:
        state.edits -= 1
        gene, value = search.log[state.edits, 0], search.log[state.edits, 1]
        if gene < 2 * n:
            _put_option(shop, table, search, gene - n, value)
        elif gene < 2 * n + len(shop.choices):
            _put_branch(shop, table, search, gene - 2 * n, value)
        else:
            search.x[gene] = value
            if gene < shop.first_own_gene:
                table.not_before[gene - shop.pass_gene - 1] = time_of_gene(shop, value)


@inline
def another_option(shop: FlatShop, table: Timetable, search: SearchState, op: int) -> int:
    """A random other option, or the current one if there is no other."""
    operation = shop.operations[op]
    if operation.n_options == 1:
        return int(operation.first_option)
    current = table.slots[op].option - operation.first_option
    return int(operation.first_option + other_than(search.rng, current, operation.n_options))


@routine
def choose_option(
    shop: FlatShop, table: Timetable, search: SearchState, op: int, banned: int
) -> None:
    """Give an operation a short option that suits the tool limits and avoids a mount."""
    operation, current = shop.operations[op], table.slots[op].option
    best, least = current, np.inf
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        if banned == NONE or shop.mount_of[o] != banned:
            cost = (shop.work[o].time + 1e-9) * (1 + uniform(search.rng))
            cost += 1e12 * added_violation(shop, table, current, o)
            if cost < least:
                best, least = o, cost
    if best != current:
        set_option(shop, table, search, best)


@routine
def switch_branch(shop: FlatShop, table: Timetable, search: SearchState, c: int) -> int:
    """Take another branch at a choice; return the choice, or NONE if no route passes it."""
    choice, offset = shop.choices[c], 2 * len(shop.operations)
    if not table.taken[choice.parent] or choice.n_branches == 1:
        return NONE
    index = other_than(search.rng, search.x[offset + c], choice.n_branches)
    set_branch(shop, table, search, c, index)
    branch, style = shop.branches[choice.first_branch + index], uniform(search.rng)
    for k in range(branch.first_member, branch.end_member):
        if style < 0.4:
            choose_option(shop, table, search, shop.members[k], NONE)
        elif style < 0.7 and uniform(search.rng) < 0.5:
            set_option(shop, table, search, another_option(shop, table, search, shop.members[k]))
    return c


@routine
def give_way(
    shop: FlatShop, table: Timetable, search: SearchState, op: int, vacated: int, near: int
) -> int:
    """Move another operation off ``op``'s machine, to the vacated one if it can; return it or NONE.

    It is sought from place ``near`` in the sequence or, if that is NONE, anywhere.
    """
    machine = shop.options[table.slots[op].option].machine
    size = len(shop.operations) if near == NONE else search.state[0].length
    at, step = below(search.rng, size) if near == NONE else near, 2 * below(search.rng, 2) - 1
    for _ in range(min(size, 4 * len(shop.machines))):
        at += step
        at = 0 if at == size else size - 1 if at < 0 else at
        other = at if near == NONE else table.sequence[at]
        if shop.options[table.slots[other].option].machine == machine and other != op:
            operation = shop.operations[other]
            if table.performed[other] and operation.n_options > 1:
                chosen, matches = another_option(shop, table, search, other), 0
                for o in range(
                    operation.first_option, operation.first_option + operation.n_options
                ):
                    if shop.options[o].machine == vacated:
                        matches += 1
                        chosen = o if uniform(search.rng) * matches < 1 else chosen
                set_option(shop, table, search, chosen)
                return int(other)
    return NONE
