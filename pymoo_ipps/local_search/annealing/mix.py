"""The table of moves, and how often an annealing draws each."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.annealing import free_moves, option_moves, order_moves
from pymoo_ipps.local_search.annealing.driver import MOVE, TRAITS, MoveMix
from pymoo_ipps.local_search.annealing.picking import time_picking
from pymoo_ipps.local_search.annealing.repair import repaired
from pymoo_ipps.local_search.forest import Forest, new_forest
from pymoo_ipps.local_search.ruin_recreate import batch_moves, strings
from pymoo_ipps.local_search.ruin_recreate import moves as job_moves
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin, new_ruin
from pymoo_ipps.local_search.scalarisation import Scalarisation
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.objectives.objective import DependsOn

_HOPELESS = 25  # typical moves; no repair makes up for a job's move that costs more
_wheels = WeakKeyDictionary[Scalarisation, dict["Style", Array]]()
_COPIES = 3  # of the wheel, of which all but one adapt to a user's decoder
_NO_POOLS = np.zeros(0, GENE)


class Style(IntEnum):
    """What an annealing moves."""

    OPERATIONS = 0
    JOBS = 1  # mostly whole jobs, and each such move is repaired before it is judged
    BATCHES = 2  # of a sequence that has one job after another
    POOLS = 3  # operations, whose options the timing picks from their pools
    DECODED = 4  # anything, since a user's decoder may go by any place and gene


class Move(NamedTuple):
    """A kind of move.

    Attributes
    ----------
    shares
        How often it is drawn: among operations, for any objectives and for sums of job ends; and
        among jobs. ``of_batches``, ``in_pools`` and ``decoded`` are those of the other styles.
    suits
        A factor on those, and 0 where the move does not apply.
    fades
        Another on the second share, by the number of operations that a plan performs.
    is_of_jobs, is_focused
        Whether it moves whole jobs, and whether it prefers critical operations.
    is_essential
        Whether a run against the clock waits until it is compiled.
    recreates, adds_work
        Whether it may put back just what it took out, and whether it can begin with no operation.
    """

    kernel: Any
    shares: tuple[int, int, int]
    suits: Callable[[Scalarisation], float] = lambda aims: 1
    fades: Callable[[int], float] = lambda size: 1
    of_batches: int = 0
    in_pools: int = 0
    decoded: int = 0
    is_of_jobs: bool = False
    is_focused: bool = True
    recreates: bool = False
    adds_work: bool = False
    is_essential: bool = False

    def places(self, aims: Scalarisation, style: Style) -> int:
        """How often it is on the wheel."""
        share = (
            self.shares[_sums(aims)],
            self.shares[2],
            self.of_batches,
            self.in_pools,
            self.decoded,
        )[style]
        if _sums(aims) and style == Style.OPERATIONS:
            return math.ceil(share * self.suits(aims) * self.fades(aims.relaxation.typical_size))
        return share and math.ceil(share * self.suits(aims))


def _of_batches(kernel: Any, share: int, **traits: Any) -> Move:
    return Move(kernel, (0, 0, 0), of_batches=share, is_of_jobs=True, **traits)


def _sums(aims: Scalarisation) -> bool:
    return len(aims.kinds.sums_of_ends) > 0


def _pull(aims: Scalarisation) -> float:
    return 4 if _sums(aims) and aims.shop.has_workers else 1  # it stands in for the rebuilding


def _reorder(aims: Scalarisation) -> float:
    return aims.shop.has_sequence_flexibility


def _shift(aims: Scalarisation) -> float:
    return _reorder(aims) or not _sums(aims)


def _group(aims: Scalarisation) -> float:
    """Whether it can matter which options follow one another in a job."""
    return aims.shop.has_options and bool(aims.shop.has_changes or aims.shop.transport.any())


def _reassign(aims: Scalarisation) -> float:
    return aims.shop.has_options * (1 if _group(aims) or _sums(aims) else 1.6)


def _whole_sequence(aims: Scalarisation) -> float:
    """For a move whose work grows with the shop."""
    return min(1, (300 / len(aims.shop.operations)) ** 0.5)


def _reroute(aims: Scalarisation) -> float:
    return _whole_sequence(aims) * (len(aims.shop.choices) > aims.shop.may_wait)


def _rebuild(aims: Scalarisation) -> float:
    by_order, by_starts = map(aims.kinds.depend_on, (DependsOn.ORDER, DependsOn.STARTS))
    applies = _sums(aims) or bool(by_order.any() and not by_starts.any())
    return applies * (0.2 if aims.shop.has_workers else 1)  # it looks at the machines' gaps alone


def _merge(aims: Scalarisation) -> float:
    return bool(np.bincount(aims.encoding.families).max() > 1)


def _replan(aims: Scalarisation) -> float:
    return aims.shop.has_options or len(aims.shop.choices) > aims.shop.may_wait


def _strings(aims: Scalarisation) -> float:
    shop = aims.shop
    is_one_stage = (shop.jobs["end_operation"] - shop.jobs["first_operation"]).max() == 1
    return is_one_stage and not (shop.has_assembly or shop.has_unlimited) and not _exchange(aims)


def _exchange(aims: Scalarisation) -> float:
    """It is for counts of late jobs, which a user's function may be too."""
    sums = [aims.kinds.records[int(k)] for k in aims.kinds.sums_of_ends]
    counts = any(one.counts_jobs or not one.kernels for one in sums)
    return counts and bool(aims.kinds.minds_due_dates.any())


def _beyond_pools(aims: Scalarisation) -> float:
    """Whether any operation has a choice but that within one pool."""
    pools = aims.pools[aims.shop.options["operation"][: len(aims.pools)] != NONE]
    return len(np.unique(pools[pools != NONE])) + (pools == NONE).sum() > len(aims.shop.operations)


MOVES = (
    Move(order_moves.overtake, (6, 20, 20), is_essential=True, in_pools=20, decoded=10),
    Move(order_moves.pull, (14, 5, 4), _pull, in_pools=6, decoded=8),
    Move(order_moves.shift, (14, 14, 8), _shift, in_pools=20),
    Move(order_moves.rotate, (10, 3, 4), _reorder, of_batches=10, in_pools=4, decoded=6),
    Move(option_moves.reassign, (26, 25, 16), _reassign, is_essential=True, decoded=20),
    Move(option_moves.regroup, (10, 2, 3), _group, decoded=8),
    Move(option_moves.join, (10, 2, 3), _group, decoded=4),
    Move(
        option_moves.free_mount,
        (2, 2, 1),
        lambda aims: aims.shop.has_tool_limits,
        of_batches=1,
        decoded=2,
    ),
    Move(
        option_moves.wait,
        (30, 0, 0),
        lambda aims: aims.shop.longest_wait > 0,
        of_batches=5,
        in_pools=5,
    ),
    Move(job_moves.reinsert, (6, 0, 0), _whole_sequence, is_of_jobs=True),
    Move(
        job_moves.reroute,
        (6, 8, 0),
        _reroute,
        lambda size: min(1, 50 / size) ** 2,
        is_of_jobs=True,
        adds_work=True,
        decoded=8,
    ),
    Move(job_moves.postpone, (0, 0, 8), _whole_sequence, is_of_jobs=True, is_focused=False),
    Move(
        job_moves.rebuild,
        (10, 16, 15),
        _rebuild,
        lambda size: min(1, 120 / size),
        is_of_jobs=True,
        recreates=True,
    ),
    Move(option_moves.reassign, (0, 0, 0), _beyond_pools, in_pools=15),
    _of_batches(batch_moves.shift_batch, 30),
    _of_batches(batch_moves.swap_batches, 25),
    _of_batches(batch_moves.merge_batch, 25, suits=_merge),
    _of_batches(batch_moves.replan_batch, 15, suits=_replan),
    _of_batches(batch_moves.exchange_late, 20, suits=_exchange),
    _of_batches(strings.recreate_strings, 200, suits=_strings, recreates=True),
    Move(free_moves.slide, (0, 0, 0), decoded=25),
    Move(free_moves.shift_job, (0, 0, 0), decoded=8),
    Move(free_moves.swap_jobs, (0, 0, 0), decoded=5),
    Move(free_moves.change_gene, (0, 0, 0), lambda aims: len(aims.shop.own_genes) > 0, decoded=12),
)


def forest_of(solution: Solution) -> Forest:
    """For `Solution._memory`."""
    span = solution.scalarisation.relaxation.typical_span
    return new_forest(solution.shop, solution.table, solution.state, span)


def ruin_of(solution: Solution) -> Ruin:
    """Likewise."""
    return new_ruin(solution.shop, solution.scalarisation.encoding.families)


def move_unit(solution: Solution, move: Move) -> Unit:
    """A move's unit of compilation."""
    memories = (forest_of, ruin_of) if move.is_of_jobs else (forest_of,)
    return solution._unit(None, *map(solution._memory, memories)).called_by_address(move.kernel)


def drawn_moves(solution: Solution, style: Style) -> dict[Move, Unit]:
    """The moves that apply, each with its unit."""
    drawn = (move for move in MOVES if move.places(solution.scalarisation, style))
    return {move: move_unit(solution, move) for move in drawn}


def repair_unit(solution: Solution) -> Unit:
    """That of the repair."""
    unit = solution._unit(None, solution._memory(forest_of), 0.0, 0.0, 0)
    return unit.called_by_address(repaired)


def picking_unit(solution: Solution) -> Unit:
    """That of `time_picking`."""
    unit = solution._unit(None, solution._memory(forest_of), _NO_POOLS, 0.0)
    return unit.called_by_address(time_picking)


def _wheel(solution: Solution, style: Style) -> Array:
    known = _wheels.setdefault(solution.scalarisation, {})
    if style in known:
        return known[style]
    drawn = drawn_moves(solution, style)
    ready = {
        move: (unit.address, *(getattr(move, name) for name in TRAITS))
        for move, unit in drawn.items()
        if not (solution.may_do_without and unit.is_pending)
    }
    places = [move.places(solution.scalarisation, style) for move in ready]
    wheel = np.repeat(np.array([*ready.values()], MOVE), places)
    return known.setdefault(style, wheel) if len(ready) == len(drawn) else wheel


def move_mix(solution: Solution, style: Style, has_moves: bool = True) -> MoveMix:
    """The mix that suits the shop and the goal. One without moves needs none compiled."""
    aims, ruin = solution.scalarisation, solution._memory(ruin_of)
    forest, repairs = solution._memory(forest_of), style == Style.JOBS
    forest.summary["focus"] = 0.7 if _sums(aims) else 0.3
    ruin.settings[0] = (0.6, 0.6) if repairs else (0.1, 0.3)
    picks = style in (Style.BATCHES, Style.POOLS) and aims.shop.has_options
    wheel = _wheel(solution, style) if has_moves else np.zeros(0, MOVE)
    own = solution.state.goal[: len(aims.units)]
    return MoveMix(
        wheel=np.tile(wheel, _COPIES) if style == Style.DECODED else wheel,
        fixed=len(wheel),
        ruin=ruin,
        work_weight=3 / forest.span if _sums(aims) else 0.0,
        repair=repair_unit(solution).address if repairs else 0,
        picking=picking_unit(solution).address if picks else 0,
        pools=aims.pools if picks else _NO_POOLS,
        keeps_order=style == Style.BATCHES,
        hopeless=_HOPELESS * float((own["weight"] + own["slope"]) @ aims.units),
        has_slopes=aims.kinds.by_job_ends,
        prunes=bool((np.isfinite(own["lower_bound"]) | (own["is_regular"] > 0)).all()),
    )
