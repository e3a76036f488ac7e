"""A sequence that has one job after another, and its batches: runs of jobs of one family."""

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE, record
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.forest import Forest
from pymoo_ipps.local_search.state import SearchState, precedence_limit, put

# version is that of the forest when the book was listed.
_STATUS = np.dtype([("size", "i8"), ("version", "i4"), ("is_rerouted", "i4")])
# An operation in its machine's lane, or that lane's ring, which has the longest lead. price is that
# of delaying it by a unit.
_NODE = record("end lead price", "before after job family is_out")
# What the goal charges for a unit of each.
_RATES = record("makespan flow tardiness transition")


@bundle
class OrderBook:
    """The accepted order of the jobs. A job's *turn* is its number in that order."""

    families: Array  # by job
    first_choice: Array  # by job, and one more
    jobs: Array  # by turn
    turns: Array  # by job
    first_place: Array  # by turn, and one more
    is_rerouted: Array  # by job: whether the move in hand has changed its branches
    status: Array  # one record
    lanes: Array  # for `strings`
    rates: Array  # likewise; one record


def new_order_book(shop: FlatShop, families: Array) -> OrderBook:
    """Allocate the working memory."""
    n, routes = len(shop.jobs), len(shop.choices) - (shop.hold_gene != NONE) - shop.may_wait
    return OrderBook(
        families=families,
        first_choice=np.searchsorted(shop.choices["job"][:routes], np.arange(n + 1)),
        jobs=np.zeros(n, np.int64),
        turns=np.zeros(n, np.int64),
        first_place=np.zeros(n + 1, np.int64),
        is_rerouted=np.zeros(n, np.uint8),
        status=np.zeros(1, _STATUS),
        lanes=np.zeros(len(shop.operations) + len(shop.machines), _NODE),
        rates=np.zeros(1, _RATES),
    )


@routine
def list_jobs(shop: FlatShop, search: SearchState, forest: Forest, book: OrderBook) -> int:
    """Bring the book up to date with the accepted sequence, and return the number of turns."""
    status, summary = book.status[0], forest.summary[0]
    if status.version != summary.version:
        size, last = 0, NONE
        for at in range(summary.length):
            job = shop.operations[forest.order[at]].job
            if job != last:
                book.jobs[size], book.turns[job], book.first_place[size] = job, size, at
                size, last = size + 1, job
        book.first_place[size], status.size, status.version = summary.length, size, summary.version
        search.state[0].work += 2 * summary.length
    return int(status.size)


@inline
def family_at(book: OrderBook, turn: int) -> int:
    """That of the job with that turn; NONE beyond either end."""
    return int(book.families[book.jobs[turn]]) if 0 <= turn < book.status[0].size else NONE


@routine
def batch_at(book: OrderBook, turn: int) -> tuple[int, int]:
    """The range of turns of a job's batch."""
    begin, end, family = turn, turn + 1, family_at(book, turn)
    while family_at(book, begin - 1) == family:
        begin -= 1
    while family_at(book, end) == family:
        end += 1
    return begin, end


@routine
def write_turns(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    book: OrderBook,
    at: int,
    turns: tuple[int, int],
) -> int:
    """Put a range of turns into the sequence from a place on; return the place behind them."""
    for turn in range(*turns):
        job = book.jobs[turn]
        if book.is_rerouted[job]:
            book.is_rerouted[job] = False
            for k in range(shop.jobs[job].first_operation, shop.jobs[job].end_operation):
                if table.performed[shop.topological[k]]:
                    put(table, search, at, shop.topological[k])
                    at += 1
            continue
        for place in range(book.first_place[turn], book.first_place[turn + 1]):
            put(table, search, at, forest.order[place])
            at += 1
    search.state[0].work += 3 * (book.first_place[turns[1]] - book.first_place[turns[0]])
    return at


@routine
def close_move(
    shop: FlatShop,
    table: Timetable,
    search: SearchState,
    forest: Forest,
    book: OrderBook,
    at: int,
    turn: int,
) -> bool:
    """Let the turns from there on follow; tell whether every assembly still follows its parts."""
    state, status = search.state[0], book.status[0]
    if status.is_rerouted:
        state.length = write_turns(shop, table, search, forest, book, at, (turn, status.size))
        status.is_rerouted = 0
    if shop.has_assembly:
        for place in range(state.first, at):
            if precedence_limit(shop, table, search, table.sequence[place], False) > place:
                return False
    return True
