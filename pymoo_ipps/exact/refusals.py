"""What the exact solvers cannot model. They say so by name, before any work is done."""

from collections.abc import Iterator

from pymoo_ipps.exact.models.objective_model import FORMULATIONS, NOT_LINEAR
from pymoo_ipps.exact.models.scaled_shop import ScaledShop, gains_by_waiting
from pymoo_ipps.exact.models.scaling import in_steps
from pymoo_ipps.exact.models.shop_model import ShopModel
from pymoo_ipps.objectives.registry import name_of
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import InputError
from pymoo_ipps.shop.rules import calendars

_MOST_OPERATIONS = 20_000


def modelled_shop(problem: IPPSProblem, solver: str, model_type: type[ShopModel]) -> ScaledShop:
    """The problem in whole steps; InputError for all that the solver would have to ignore."""
    faults = [
        f"{solver} cannot model the objective {name!r}: "
        + NOT_LINEAR.get(name, "it is a function of your own; use a heuristic such as memetic")
        for name in problem.objectives
        if name not in FORMULATIONS
    ]
    own = [f"the constraint {name_of(one)!r}" for one in problem.criteria.constraints]
    own += [f"the evaluation of {type(problem).__name__}"] * problem._is_overridden()
    if callable(problem.decoder):
        own.append(f"the decoder {name_of(problem.decoder)!r} of {type(problem).__name__}")
    faults += [f"{solver} cannot model {one}; use a heuristic such as memetic" for one in own]
    if not model_type.has_whole_times:
        faults += [f"{solver} cannot model {one}; use cpsat" for one in _in_whole_times(problem)]
    if problem.n_obj > 2:
        faults.append(f"{solver} takes one or two objectives, not {', '.join(problem.objectives)}")
    too_large = f"the shop is too large for {solver}: %s; use a heuristic such as memetic"
    if (count := len(problem.encoding.operations)) > _MOST_OPERATIONS:
        faults.append(too_large % f"{count:,} operations, and the limit is {_MOST_OPERATIONS:,}")
    if faults:
        raise InputError(*faults)
    reads = {part for name in problem.objectives for part in FORMULATIONS[name].reads}
    scaled = in_steps(problem, reads, model_type.longest_horizon)
    if (size := model_type.size(scaled)) > model_type.largest_size:
        limit = model_type.largest_size
        raise InputError(too_large % f"a model of size {size:,}, and the limit is {limit:,}")
    return scaled


def _in_whole_times(problem: IPPSProblem) -> Iterator[str]:
    """All that a model can state only if its times are whole numbers."""
    if calendars.NAME in problem.instance._plant_rules:
        yield calendars.NAME
    for name in (name for name in problem.objectives if name in FORMULATIONS):
        if gains_by_waiting(problem.instance, FORMULATIONS[name].reads):
            yield f"the objective {name!r}, which can fall when an operation waits"
