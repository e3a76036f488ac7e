"""One annealing of a solution, and what an allowance pays for."""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.local_search.allowance import Allowance
from pymoo_ipps.local_search.annealing import driver
from pymoo_ipps.local_search.annealing.mix import (
    Style,
    drawn_moves,
    forest_of,
    move_mix,
    picking_unit,
    repair_unit,
)
from pymoo_ipps.local_search.scalarisation import Scalarisation
from pymoo_ipps.local_search.solution import Solution

_COUNTED_WORK = 0.42e9, 0.7e9  # what it counts in a nominal second; and for sums of job ends
_LEAST_WORK_A_MOVE = 100


def anneal(
    solution: Solution,
    allowance: Allowance,
    hot: float,
    cold: float,
    style: Style = Style.OPERATIONS,
) -> None:
    """Anneal the schedule. It takes at least an evaluation."""
    work = allowance.work * _COUNTED_WORK[len(solution.kinds.sums_of_ends) > 0]
    moves = max(0, int(min(work / _LEAST_WORK_A_MOVE, allowance.evaluations - 1, 1e15)))
    mix = move_mix(solution, _possible(solution, style), has_moves=moves > 0)
    cooling = driver.Cooling(float(hot), float(cold), moves, float(work))
    solution._run(driver.anneal, solution._memory(forest_of), mix, cooling)
    solution.last, solution.x[:] = solution.x.copy(), solution.state.best


def _possible(solution: Solution, style: Style) -> Style:
    return Style.DECODED if solution.scalarisation.criteria.work.decoder else style


def offer(solution: Solution) -> None:
    """Time the solution as it stands, and let it enter the front. That is an evaluation."""
    anneal(solution, Allowance(0), 1, 1)


def annealing_units(
    solution: Solution, is_least: bool, style: Style = Style.OPERATIONS
) -> list[Unit]:
    """What `anneal` needs compiled. The least for single operations has only essential moves."""
    mix, style = move_mix(solution, Style.OPERATIONS, has_moves=False), _possible(solution, style)
    cooling = driver.Cooling(1.0, 1.0, 0, 0.0)
    units = [solution._unit(driver.anneal, solution._memory(forest_of), mix, cooling)]
    for move, unit in drawn_moves(solution, style).items():
        units += [unit] * bool(style or move.is_essential or not is_least)
    units += [picking_unit(solution)] * (
        style in (Style.BATCHES, Style.POOLS) and solution.shop.has_options
    )
    return units + [repair_unit(solution)] * (style == Style.JOBS)


def move_work(aims: Scalarisation) -> float:
    """The nominal seconds of a move, which on average times about half of the schedule."""
    return 1e-9 * (400 + 0.55 * aims.shop.timing_work * _size(aims) * (1 + 3 * aims.shop.may_wait))


def moves_each(aims: Scalarisation, allowance: Allowance) -> float:
    """About how many moves an allowance pays for, for each operation."""
    return allowance.steps(move_work(aims)) / _size(aims)


def bearable_heat(aims: Scalarisation, allowance: Allowance) -> float:
    """A share of the full heat: heat undoes the start, and only a long search makes up for that."""
    return float(min(1.0, 0.02 * moves_each(aims, allowance) ** 0.5))


def job_order_decides(shop: FlatShop) -> bool:
    """Whether all routes are fixed, so that the order of whole jobs decides a sum of ends.

    With workers, moves of whole jobs find too few gaps.
    """
    return not (len(shop.choices) or shop.has_sequence_flexibility or shop.has_workers)


def _size(aims: Scalarisation) -> int:
    sums = len(aims.kinds.sums_of_ends)
    return aims.relaxation.typical_size if sums else max(1, len(aims.shop.operations))
