"""A first schedule that keeps the tool limits, if any can."""

from typing import NamedTuple

from pymoo_ipps.exact.backends.interface import Backend, Request
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.exact.models.tool_model import tool_excesses
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction import dispatched
from pymoo_ipps.problems import IPPSProblem


class Start(NamedTuple):
    """A row of X, and whether it is proven that nothing keeps the tool limits."""

    x: Array
    hopeless: bool = False


def keeps_limits(problem: IPPSProblem, x: Array) -> bool:
    """Whether the row keeps the tool limits."""
    _, G = problem.encoding.measure(x[None], APPEND, 0.0, problem.criteria)
    return bool((G <= 0).all())


def least_excess(
    problem: IPPSProblem, scaled: ScaledShop, model: Backend, seed: int
) -> Start | None:
    """The plan that exceeds the tool limits least. That takes no times, so the model is small."""
    plan, excesses = PlanModel(scaled, model), []
    for excess, most in tool_excesses(plan):
        excesses.append(model.number("excess", 0, most))
        model.require(excesses[-1] >= excess)
    value, bound = model.minimise(Request(model.sum(excesses), [], model.seconds_left(), seed))
    if value is None:
        return None
    rows = [op.row(plan.option(op, value)) for op in scaled.operations if value(plan.done[op])]
    return Start(
        dispatched(problem.encoding, problem.encoding.encode(rows)),
        hopeless=bound > 0 and not model.doubt,
    )
