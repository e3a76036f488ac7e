"""First schedules: Memetic's, or one that keeps the tool limits if any can."""

import copy
from collections.abc import Callable
from typing import NamedTuple

from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_ipps.algorithms.memetic import Memetic
from pymoo_ipps.algorithms.memetic.effort import generations_in
from pymoo_ipps.exact.backends.interface import Backend, Request
from pymoo_ipps.exact.models.plan_model import PlanModel
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.exact.models.tool_model import tool_excesses
from pymoo_ipps.kernels.decoders.decoding import APPEND, DECODERS
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction import dispatched
from pymoo_ipps.problems import IPPSProblem

MEMETIC_SHARE = 0.25  # of the time, at most
_MOST_WORK = 6.0  # nominal seconds
_WORK_A_PAIR = 7e-5  # of operations; small shops are solved before a longer run would end


class Start(NamedTuple):
    """A row of X, and whether it is proven that nothing keeps the tool limits."""

    x: Array
    hopeless: bool = False


def keeps_limits(problem: IPPSProblem, x: Array) -> bool:
    """Whether the row keeps the tool limits."""
    _, G = problem.encoding.measure(x[None], APPEND, 0.0, problem.criteria)
    return bool((G <= 0).all())


def short_memetic(problem: IPPSProblem, seconds: float, seed: int) -> Memetic | None:
    """Memetic, set up for a part of so many seconds, unless the shop is too small to need it.

    Its budget is in generations, so that one seed gives one start.
    """
    n, memetic = len(problem.operations), Memetic()
    work = min(0.6 * MEMETIC_SHARE * seconds, _WORK_A_PAIR * n**2, _MOST_WORK)
    if not (generations := generations_in(work, memetic.pop_size, n)):
        return None
    uncounted = copy.copy(problem)  # as the solver's own candidates are
    uncounted._meter = None
    memetic.setup(uncounted, termination=MaximumGenerationTermination(1 + generations), seed=seed)
    return memetic


def front_of(memetic: Memetic, seconds_left: Callable[[], float]) -> list[Array]:
    """Run it while there is time, and return its best rows as `append` decodes them."""
    memetic.seconds_left = seconds_left  # type: ignore[method-assign]
    memetic.next()
    while memetic.has_next() and seconds_left() > 0:
        memetic.next()
    problem, X = memetic.problem, memetic.opt.get("X")
    return list(problem.encoding.arrange(X, DECODERS.index(problem.decoder), problem.theta))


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
