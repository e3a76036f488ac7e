"""The table of moves, and how often an annealing draws each."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.annealing import option_moves, order_moves
from pymoo_ipps.local_search.annealing.driver import MOVE, TRAITS, MoveMix
from pymoo_ipps.local_search.annealing.repair import repaired
from pymoo_ipps.local_search.forest import Forest, new_forest
from pymoo_ipps.local_search.ruin_recreate import moves as job_moves
from pymoo_ipps.local_search.ruin_recreate.rebuilding import Ruin, new_ruin
from pymoo_ipps.local_search.scalarisation import Scalarisation
from pymoo_ipps.local_search.solution import Solution
from pymoo_ipps.objectives.objective import DependsOn

_HOPELESS = 25  # typical moves; no repair makes up for a job's move that costs more
_wheels = WeakKeyDictionary[Scalarisation, dict[bool, Array]]()


class Move(NamedTuple):
    """A kind of move.

    Attributes
    ----------
    shares
        How often it is drawn: for any objectives, for sums of job ends, and where moves of whole
        jobs are repaired.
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
    is_of_jobs: bool = False
    is_focused: bool = True
    recreates: bool = False
    adds_work: bool = False
    is_essential: bool = False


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


MOVES = (
    Move(order_moves.overtake, (6, 20, 20), is_essential=True),
    Move(order_moves.pull, (14, 5, 4), _pull),
    Move(order_moves.shift, (14, 14, 8), _shift),
    Move(order_moves.rotate, (10, 3, 4), _reorder),
    Move(option_moves.reassign, (26, 25, 16), _reassign, is_essential=True),
    Move(option_moves.regroup, (10, 2, 3), _group),
    Move(option_moves.join, (10, 2, 3), _group),
    Move(option_moves.free_mount, (2, 2, 1), lambda aims: aims.shop.has_tool_limits),
    Move(option_moves.wait, (30, 0, 0), lambda aims: aims.shop.longest_wait > 0),
    Move(job_moves.reinsert, (6, 0, 0), _whole_sequence, is_of_jobs=True),
    Move(
        job_moves.reroute,
        (6, 8, 0),
        _reroute,
        lambda size: min(1, 50 / size) ** 2,
        is_of_jobs=True,
        adds_work=True,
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
)


def forest_of(solution: Solution) -> Forest:
    """For `Solution._memory`."""
    span = solution.scalarisation.relaxation.typical_span
    return new_forest(solution.shop, solution.table, solution.state, span)


def _ruin_of(solution: Solution) -> Ruin:
    return new_ruin(solution.shop)


def drawn_moves(solution: Solution, repairs: bool) -> dict[Move, Unit]:
    """The moves that apply, each with its unit of compilation."""
    aims, forest = solution.scalarisation, solution._memory(forest_of)
    small = solution._unit(None, forest)
    of_jobs = solution._unit(None, forest, solution._memory(_ruin_of))
    return {
        move: (of_jobs if move.is_of_jobs else small).called_by_address(move.kernel)
        for move in MOVES
        if move.shares[2 if repairs else _sums(aims)] and move.suits(aims)
    }


def _places(move: Move, aims: Scalarisation, repairs: bool) -> int:
    """How often it is on the wheel."""
    share = move.shares[2 if repairs else _sums(aims)] * move.suits(aims)
    fades = _sums(aims) and not repairs
    return math.ceil(share * (move.fades(aims.relaxation.typical_size) if fades else 1))


def repair_unit(solution: Solution) -> Unit:
    """That of the repair."""
    return solution._unit(None, solution._memory(forest_of), 0.0, 0.0, 0).called_by_address(
        repaired
    )


def _wheel(solution: Solution, repairs: bool) -> Array:
    known = _wheels.setdefault(solution.scalarisation, {})
    if repairs in known:
        return known[repairs]
    drawn = drawn_moves(solution, repairs)
    ready = {
        move: (unit.address, *(getattr(move, name) for name in TRAITS))
        for move, unit in drawn.items()
        if not (solution.may_do_without and unit.is_pending)
    }
    places = [_places(move, solution.scalarisation, repairs) for move in ready]
    wheel = np.repeat(np.array([*ready.values()], MOVE), places)
    return known.setdefault(repairs, wheel) if len(ready) == len(drawn) else wheel


def move_mix(solution: Solution, repairs: bool, has_moves: bool = True) -> MoveMix:
    """The mix that suits the shop and the goal. One without moves needs none compiled."""
    aims, ruin = solution.scalarisation, solution._memory(_ruin_of)
    forest = solution._memory(forest_of)
    forest.summary["focus"] = 0.7 if _sums(aims) else 0.3
    ruin.settings[0] = (0.6, 0.6) if repairs else (0.1, 0.3)
    own = solution.state.goal[: len(aims.units)]
    return MoveMix(
        wheel=_wheel(solution, repairs) if has_moves else np.zeros(0, MOVE),
        ruin=ruin,
        work_weight=3 / forest.span if _sums(aims) else 0.0,
        repair=repair_unit(solution).address if repairs else 0,
        hopeless=_HOPELESS * float((own["weight"] + own["slope"]) @ aims.units),
        has_slopes=aims.kinds.by_job_ends,
        prunes=bool((np.isfinite(own["lower_bound"]) | (own["is_regular"] > 0)).all()),
    )
