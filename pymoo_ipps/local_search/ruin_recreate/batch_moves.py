"""Take jobs or batches out of an order book, and put them back with their plans chosen anew.

They move on all machines at once. Each move tells whether it has changed anything.
"""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.runtime.jit import addressable, inline, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest, draw_operation
from pymoo_ipps.local_search.plan_edits import another_option, set_branch, set_option, switch_branch
from pymoo_ipps.local_search.ruin_recreate.order_book import (
    OrderBook,
    batch_at,
    close_move,
    family_at,
    list_jobs,
    write_turns,
)
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin
from pymoo_ipps.local_search.state import SearchState

Range = tuple[int, int]
_LONGEST_RUN = 24  # of jobs that move together whatever their families
_PICKS_REST = 0.05  # the chance that all from the first change on takes its earliest options
_PICKS_OWN = 0.5  # the chance that jobs which move take their earliest options
_FOLLOWS = 0.5  # before that, the chance that they take the machines of the job that they meet


@routine
def _draw_turn(shop: FlatShop, search: SearchState, forest: Forest, book: OrderBook) -> int:
    list_jobs(shop, search, forest, book)
    return int(book.turns[shop.operations[draw_operation(search, forest, False)[0]].job])


@routine
def _draw_block(search: SearchState, book: OrderBook, turn: int) -> Range:
    """The job alone; its batch; the first or the last part of that; or a run of any jobs."""
    kind = uniform(search.rng)
    if kind < 0.35:
        return turn, turn + 1
    if kind > 0.88:
        return turn, min(book.status[0].size, turn + 1 + int(_LONGEST_RUN ** uniform(search.rng)))
    begin, end = batch_at(book, turn)
    return turn if kind < 0.46 else begin, turn + 1 if 0.46 <= kind < 0.57 else end


@routine
def _draw_beyond(search: SearchState, book: OrderBook, block: Range, kin: bool) -> int:
    """A turn outside a block, or NONE; more likely a near one, or in a near batch of its kin."""
    rng, size, step = search.rng, book.status[0].size, 2 * below(search.rng, 2) - 1
    turn = block[1] - 1 if step > 0 else block[0]
    family = family_at(book, turn)
    if not kin:
        turn += step * int(size ** uniform(rng))
        return turn if 0 <= turn < size else NONE
    while True:
        while family_at(book, turn) == family:
            turn += step
        while 0 <= turn < size and family_at(book, turn) != family:
            turn += step
        if not 0 <= turn < size:
            return NONE
        if uniform(rng) < 0.7:
            begin, end = batch_at(book, turn)
            return turn if uniform(rng) < 0.3 else begin + below(rng, end - begin)


@routine
def _copy_plan(
    shop: FlatShop, table: Timetable, search: SearchState, book: OrderBook, j: int, model: int
) -> None:
    """Give a job the branches and options of another, if it has as many."""
    n, job, other = len(shop.operations), shop.jobs[j], shop.jobs[model]
    shift = other.first_operation - job.first_operation
    choice_shift = book.first_choice[model] - book.first_choice[j]
    if other.end_operation - job.end_operation != shift or book.families[j] != book.families[model]:
        return
    if book.first_choice[model + 1] - book.first_choice[j + 1] == choice_shift:
        for c in range(book.first_choice[j], book.first_choice[j + 1]):
            index = search.x[2 * n + c + choice_shift]
            if index != search.x[2 * n + c] and index < shop.choices[c].n_branches:
                set_branch(shop, table, search, c, index)
                book.is_rerouted[j], book.status[0].is_rerouted = True, 1
    for op in range(job.first_operation, job.end_operation):
        operation, index = shop.operations[op], search.x[n + op + shift]
        if table.performed[op] and index != search.x[n + op] and index < operation.n_options:
            set_option(shop, table, search, operation.first_option + index)


@routine
def _follow_machines(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    book: OrderBook,
    block: Range,
    model: int,
) -> None:
    """Step by step, give a block's jobs the accepted machines of another turn, where they can."""
    steps = book.first_place[model + 1] - book.first_place[model]
    for turn in range(*block):
        for k in range(min(steps, book.first_place[turn + 1] - book.first_place[turn])):
            op = forest.order[book.first_place[turn] + k]
            theirs = forest.graph.nodes[forest.order[book.first_place[model] + k]].option
            machine = shop.work[theirs].machine
            operation, best = shop.operations[op], table.slots[op].option
            for o in range(operation.first_option, operation.first_option + operation.n_options):
                is_new = shop.work[o].machine == machine != shop.work[best].machine
                best = o if is_new else best
            if best != table.slots[op].option:
                set_option(shop, table, search, best)


@inline
def _pick_options(search: SearchState, forest: Forest, moved: Range) -> None:
    """Perhaps let those places take their earliest options, or all from the first change on."""
    summary, state = forest.summary[0], search.state[0]
    if uniform(search.rng) < _PICKS_REST:
        summary.first_pick, summary.end_pick = state.first, state.length
    elif uniform(search.rng) < _PICKS_OWN:
        summary.first_pick, summary.end_pick = moved


@routine
def _exchange(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    book: OrderBook,
    own: Range,
    other: Range,
    picks: bool,
) -> bool:
    """Let two blocks change places. The other may be empty."""
    early, late = (own, other) if own[1] <= other[0] else (other, own)
    if early[1] > late[0] or (early[1] == late[0] and other[0] == other[1]):
        return False
    first = book.first_place[early[0]]
    middle = write_turns(shop, table, search, forest, book, first, late)
    last = write_turns(shop, table, search, forest, book, middle, (early[1], late[0]))
    end = write_turns(shop, table, search, forest, book, last, early)
    is_valid = close_move(shop, table, search, forest, book, end, late[1])
    if picks:
        _pick_options(search, forest, (last, end) if own == early else (first, middle))
    return is_valid


@addressable
def shift_batch(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Move a block to where two other batches meet. If it is part of a batch, that splits it."""
    book = ruin.book
    block = _draw_block(search, book, _draw_turn(shop, search, forest, book))
    turn = _draw_beyond(search, book, block, False)
    if turn == NONE:
        return False
    begin, end = batch_at(book, turn)
    if family_at(book, turn) == family_at(book, block[0]) or uniform(search.rng) < 0.1:
        begin, end = turn, turn + 1
    target = min(begin, block[0]) if turn < block[0] else max(end, block[1])
    follows = shop.has_options and uniform(search.rng) < _FOLLOWS
    if follows:
        _follow_machines(shop, table, search, forest, book, block, turn)
    return _exchange(shop, table, search, forest, book, block, (target, target), not follows)


@addressable
def merge_batch(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Move a block into another batch of its family, mostly with that batch's plan."""
    book, rng = ruin.book, search.rng
    block = _draw_block(search, book, _draw_turn(shop, search, forest, book))
    turn = _draw_beyond(search, book, block, True)
    if turn == NONE:
        return False
    (begin, end), kind, copies = batch_at(book, turn), uniform(rng), uniform(rng) < 0.85
    for own in range(block[0], block[1] if copies else 0):
        _copy_plan(shop, table, search, book, book.jobs[own], book.jobs[turn])
    target = begin if kind < 0.3 else end if kind < 0.6 else turn
    picks = not copies or uniform(rng) < _PICKS_REST
    return _exchange(shop, table, search, forest, book, block, (target, target), picks)


@addressable
def swap_batches(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Let two blocks change places, or two jobs of one family their places and options."""
    book, rng = ruin.book, search.rng
    own, kind = _draw_turn(shop, search, forest, book), uniform(rng)
    block = (own, own + 1) if kind < 0.6 else _draw_block(search, book, own)
    turn = _draw_beyond(search, book, block, kind < 0.3 and batch_at(book, own) != block)
    if turn == NONE:
        return False
    other = (turn, turn + 1) if kind < 0.6 else _draw_block(search, book, turn)
    is_kin = kind < 0.6 and family_at(book, own) == family_at(book, turn)
    if is_kin:
        for moved, left in ((own, turn), (turn, own)):
            mate = left + 1 if family_at(book, left + 1) == family_at(book, left) else left - 1
            if family_at(book, mate) == family_at(book, left):
                _copy_plan(shop, table, search, book, book.jobs[moved], book.jobs[mate])
    elif shop.has_options and uniform(rng) < _FOLLOWS:
        _follow_machines(shop, table, search, forest, book, block, other[0])
        _follow_machines(shop, table, search, forest, book, other, block[0])
        return _exchange(shop, table, search, forest, book, block, other, False)
    return _exchange(shop, table, search, forest, book, block, other, not is_kin)


@addressable
def replan_batch(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Give a job another branch or option, and the same to the others of its block."""
    book, rng, status = ruin.book, search.rng, ruin.book.status[0]
    turn = _draw_turn(shop, search, forest, book)
    j, (begin, end) = book.jobs[turn], _draw_block(search, book, turn)
    n_choices = book.first_choice[j + 1] - book.first_choice[j]
    if n_choices and (uniform(rng) < 0.4 or not shop.has_options):
        if switch_branch(shop, table, search, book.first_choice[j] + below(rng, n_choices)) == NONE:
            return False
        book.is_rerouted[j], status.is_rerouted = True, 1
    else:
        first = book.first_place[turn]
        op = forest.order[first + below(rng, book.first_place[turn + 1] - first)]
        if shop.operations[op].n_options == 1:
            return False
        set_option(shop, table, search, another_option(shop, table, search, op))
    for other in range(begin, end):
        _copy_plan(shop, table, search, book, book.jobs[other], j)
    first = book.first_place[begin]
    at = write_turns(shop, table, search, forest, book, first, (begin, end))
    is_rerouted, summary = status.is_rerouted > 0, forest.summary[0]
    is_valid = close_move(shop, table, search, forest, book, at, end)
    if is_rerouted:
        _pick_options(search, forest, (first, at))
    elif uniform(rng) < _PICKS_REST:
        summary.first_pick, summary.end_pick = at, search.state[0].length
    return is_valid


@addressable
def exchange_late(
    shop: FlatShop, table: Timetable, search: SearchState, forest: Forest, ruin: Ruin
) -> bool:
    """Move a late job to where it is in time, and a long one before it to the very end.

    That is the step of Moore and Hodgson (Moore 1968), for any shop.
    """
    book, rng, ends = ruin.book, search.rng, forest.ends.jobs
    size = list_jobs(shop, search, forest, book)
    late = below(rng, size)
    due = shop.jobs[book.jobs[late]].due
    if ends[book.jobs[late]].free <= due:
        return False
    target = late
    while target and ends[book.jobs[target - 1]].free > due:
        target -= 1
    while target and shop.jobs[book.jobs[target - 1]].due > due:
        target -= 1
    out, longest, reach = late, 0.0, min(late, target + 1 + below(rng, 8) * below(rng, 2))
    for _ in range(int(16 ** uniform(rng)) if reach else 0):
        turn, work = below(rng, reach), 0.0
        for at in range(book.first_place[turn], book.first_place[turn + 1]):
            work += shop.work[table.slots[forest.order[at]].option].time
        out, longest = (turn, work) if work > longest else (out, longest)
    if out == late:
        return False
    at = book.first_place[min(out, target)]
    for turn in range(min(out, target), size):
        if turn == target:
            at = write_turns(shop, table, search, forest, book, at, (late, late + 1))
        if turn != late and turn != out:
            at = write_turns(shop, table, search, forest, book, at, (turn, turn + 1))
    at = write_turns(shop, table, search, forest, book, at, (out, out + 1))
    _pick_options(search, forest, (0, 0))
    return close_move(shop, table, search, forest, book, at, size)
