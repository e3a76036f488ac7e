"""A first schedule that keeps the tool limits and the deadlines, if any can."""

import math
from typing import NamedTuple

from pymoo_ipps.exact.backends.interface import Backend, Request
from pymoo_ipps.exact.models.deadline_model import total_overrun, why_late
from pymoo_ipps.exact.models.downtime_model import why_impossible
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.exact.models.shop_model import ShopModel
from pymoo_ipps.exact.models.tool_model import tool_excesses, why_hopeless
from pymoo_ipps.exact.rows_of_x import closest
from pymoo_ipps.kernels.decoders.decoding import APPEND
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import dispatched
from pymoo_ipps.problems import IPPSProblem

_SHARE_TO_MEET = 0.5  # of the time, for a solve in which the deadlines hold
_SHARE_TO_EXPLAIN = 0.2  # for the closest schedule, once it is proven that none meets them


class Start(NamedTuple):
    """A row of X and, if the solver has shown that no schedule is feasible, why."""

    x: Array
    hopeless: str = ""


def least_excess(
    problem: IPPSProblem, scaled: ScaledShop, model: Backend, x: Array, seed: int
) -> Start:
    """The plan that exceeds the tool limits least. That takes no times, so the model is small."""
    plan, excesses = PlanModel(scaled, model), []
    for excess, most in tool_excesses(plan):
        excesses.append(model.number("excess", 0, most))
        model.require(excesses[-1] >= excess)
    value, bound = model.minimise(Request(model.sum(excesses), [], model.seconds_left(), seed))
    if value is None:
        return Start(x)
    rows = [op.row(plan.option(op, value)) for op in scaled.operations if value(plan.done[op])]
    x = dispatched(problem.encoding, problem.encoding.encode(rows))
    if bound <= 0 or model.doubt:
        return Start(x)
    return Start(x, why_hopeless(scaled, problem.encoding.decode(x, APPEND, 0.0)))


def least_overrun(problem: IPPSProblem, model: ShopModel, x: Array, seed: int) -> Start:
    """The schedule that misses the deadlines least, given one that keeps the tool limits."""
    backend, encoding, overrun = model.model, problem.encoding, total_overrun(model.times)
    seconds = _SHARE_TO_MEET * backend.seconds_left()
    request = Request(overrun, model.deadline_caps, seconds, seed, is_about_sequence=True)
    value, bound = backend.minimise(request)
    is_proven = bound == math.inf
    if value is None:
        seconds = backend.seconds_left() * (_SHARE_TO_EXPLAIN if is_proven else 1)
        hint = model.hint(encoding.decode(x, APPEND, 0.0))
        value, bound = backend.minimise(request._replace(caps=[], seconds=seconds, hint=hint))
        is_proven |= bound > 0
    if value is not None:
        x = closest(problem, [encoding.encode(model.times.rows(value), hold=False), x])
    if not is_proven or backend.doubt or model.scaled.rounding:
        return Start(x)
    if bound == math.inf:
        return Start(x, why_impossible(problem.instance))
    return Start(x, why_late(problem.instance, encoding.decode(x, APPEND, 0.0)))
