"""The heuristic of Nawaz, Enscore and Ham (1983): each job goes to its best place so far.

It takes any shop and goal. Operations get the options that end first, and the jobs before a place
are timed once for all the places behind it.
"""

from bisect import bisect_right

import numpy as np

from pymoo_ipps.kernels.appending import add_up_times, append, clear
from pymoo_ipps.kernels.decoders.ordering import write_order
from pymoo_ipps.kernels.earliest_options import take_earliest_option
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.rules.assembly import handed_down
from pymoo_ipps.kernels.rules.tools import measure_tools
from pymoo_ipps.kernels.rules.waiting import read_waits
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, kernel, routine
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.kernels.timetable import RESOURCE_STATE, Timetable, read_plan
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.construction.rules import due_dates, work_of_jobs
from pymoo_ipps.local_search.costs import cost_of
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.local_search.state import SearchState
from pymoo_ipps.objectives.scorecard import add_up_options


@bundle
class Blocks:
    """Runs of jobs that are inserted as one, and working memory."""

    jobs: Array  # block by block
    first_job: Array  # by block, and one more
    block_of: Array  # by job
    order: Array  # of the blocks so far
    settled: Array  # the resources behind the blocks that are out of reach
    passed: Array  # and behind those before the place in hand
    reach: int  # how many blocks a new one may go before
    prefers_last: bool  # of equal places


def insert_jobs(solution: Solution, budget: Allowance, by_family: bool) -> None:
    """Order the jobs of the solution's routes, or their families.

    They come by falling work or, where due dates count, by those. If the budget does
    not pay for all places, each tries only the last ones.
    """
    shop, kinds, work = solution.shop, solution.kinds, work_of_jobs(solution.shop, solution.x)
    keys = due_dates(shop, work) if kinds.minds_due_dates.any() or shop.has_deadlines else -work
    families = solution.scalarisation.encoding.families if by_family else np.arange(len(work))
    means = (np.bincount(families, keys) / np.bincount(families))[families]
    ranks = np.argsort(np.lexsort([-work, keys, families, means]))
    jobs = np.argsort(handed_down(shop, ranks, np.full(len(work), 1e-4)), kind="stable")
    begins = np.r_[True, np.diff(families[jobs]) != 0]
    n, options = begins.sum(), len(shop.options) / max(1, len(shop.operations))
    timing = 1e-9 * shop.timing_work * len(shop.operations) / n * (1 + options * shop.has_options)

    def is_too_far(reach: int) -> bool:
        trials, timings = (n - reach / 2) * (reach + 1), reach**2 * (n / 2 - reach / 3)
        return bool(
            trials > budget.evaluations
            or timings * timing + trials * 2e-9 * len(work) > budget.work
        )

    reach = bisect_right(range(1, n), False, key=is_too_far)
    solution._run(insert_blocks, _new_blocks(shop, jobs, begins, reach, not kinds.only_makespan))


def insertion_unit(solution: Solution) -> Unit:
    """What `insert_jobs` needs compiled."""
    one = np.ones(1, bool)
    return solution._unit(insert_blocks, _new_blocks(solution.shop, np.arange(1), one, 0, True))


def _new_blocks(shop: FlatShop, jobs: Array, begins: Array, reach: int, last: bool) -> Blocks:
    return Blocks(
        jobs=jobs.astype(GENE),
        first_job=np.flatnonzero(np.r_[begins, True]).astype(GENE),
        block_of=(np.cumsum(begins) - 1)[np.argsort(jobs)].astype(GENE),
        order=np.zeros(begins.sum(), GENE),
        settled=np.zeros(len(shop.resources), RESOURCE_STATE),
        passed=np.zeros(len(shop.resources), RESOURCE_STATE),
        reach=int(reach),
        prefers_last=bool(last),
    )


@routine
def _append_block(
    shop: FlatShop, table: Timetable, search: SearchState, blocks: Blocks, block: int
) -> float:
    """Time its jobs anew behind the timetable's resources, and return their transition time."""
    transition = 0.0
    for k in range(blocks.first_job[block], blocks.first_job[block + 1]):
        job, own = shop.jobs[blocks.jobs[k]], table.jobs[blocks.jobs[k]]
        own.free, own.last = job.ready, job.last
        for step in range(job.first_operation, job.end_operation):
            op = shop.topological[step]
            if table.performed[op]:
                if shop.operations[op].n_options > 1:
                    take_earliest_option(shop, table, search.x, op, 0.0)
                lead, travel = append(shop, table, op, False)
                transition += lead + travel
    return transition


@inline
def _copy(origin: Array, target: Array) -> None:
    for r in range(len(origin)):
        target[r] = origin[r]


@inline
def _first_allowed(shop: FlatShop, blocks: Blocks, block: int, first: int) -> int:
    """The first place from there on that lies behind all parts of a block's jobs."""
    for k in range(
        blocks.first_job[block], blocks.first_job[block + 1] if shop.has_assembly else 0
    ):
        for p in range(shop.first_part[blocks.jobs[k]], shop.first_part[blocks.jobs[k] + 1]):
            for place in range(first, block):
                first = (
                    place + 1 if blocks.order[place] == blocks.block_of[shop.parts[p]] else first
                )
    return first


@kernel
def insert_blocks(shop: FlatShop, table: Timetable, search: SearchState, blocks: Blocks) -> None:
    """Leave the order in ``search.x``. Each place that is tried is an evaluation."""
    order, n_settled, settled_transition = blocks.order, 0, 0.0
    read_plan(shop, table, search.x)
    read_waits(shop, table, search.x)
    measure_tools(shop, table)
    clear(shop, table)
    _copy(table.resources, blocks.settled)
    for block in range(len(order)):
        _copy(blocks.settled, table.resources)
        if block - n_settled > (0 if search.stop[0] else blocks.reach):
            settled_transition += _append_block(shop, table, search, blocks, order[n_settled])
            _copy(table.resources, blocks.settled)
            n_settled += 1
        best, least, before = block, np.inf, settled_transition
        allowed = _first_allowed(shop, blocks, block, n_settled)
        for place in range(n_settled, block + 1 if blocks.reach else NONE):
            if search.stop[0]:
                break
            _copy(table.resources, blocks.passed)
            if place >= allowed:
                transition = before + _append_block(shop, table, search, blocks, block)
                for later in range(place, block):
                    transition += _append_block(shop, table, search, blocks, order[later])
                add_up_times(shop, table, transition)
                add_up_options(table, search.card)
                cost = cost_of(shop, table, search, True) - 1e-9 * blocks.prefers_last * place
                best, least = (place, cost) if cost < least - 1e-10 else (best, least)
                search.state[0].evaluations += 1
            _copy(blocks.passed, table.resources)
            if place < block:
                before += _append_block(shop, table, search, blocks, order[place])
        for place in range(block, best, -1):
            order[place] = order[place - 1]
        order[best] = block
    clear(shop, table)
    length = 0
    for place in range(len(order)):
        _append_block(shop, table, search, blocks, order[place])
        for k in range(blocks.first_job[order[place]], blocks.first_job[order[place] + 1]):
            job = shop.jobs[blocks.jobs[k]]
            for step in range(job.first_operation, job.end_operation):
                table.sequence[length] = shop.topological[step]
                length += table.performed[shop.topological[step]]
    write_order(shop, table, table.sequence, length, search.x)
