"""A first schedule, which keeps the tool limits if any can."""

from typing import NamedTuple

from pymoo_ipps.exact.backend import Backend, Request
from pymoo_ipps.exact.plan_model import PlanModel
from pymoo_ipps.exact.task import Task
from pymoo_ipps.kernels.decoders import APPEND, HYBRID
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import ScheduledOperation
from pymoo_ipps.shop.feasibility import tool_use


class Start(NamedTuple):
    """A row of X, and whether it is proven that nothing keeps the tool limits."""

    x: Array
    hopeless: bool = False


def dispatched(problem: IPPSProblem, rows: list[ScheduledOperation]) -> Array:
    """The non-delay schedule of the rows' options, or of the quickest ones where there are none."""
    x = problem.encoding.encode(rows)
    return problem.encoding.arrange(x[None], HYBRID, 0.0)[0]


def keeps_limits(problem: IPPSProblem, x: Array) -> bool:
    """Whether the row keeps the tool limits."""
    _, G = problem.encoding.measure(x[None], APPEND, 0.0, problem.columns)
    return bool((G <= 0).all())


def least_excess(problem: IPPSProblem, task: Task, model: Backend, seed: int) -> Start | None:
    """The plan that exceeds the tool limits least. That takes no times, so the model is small."""
    plan, excesses = PlanModel(task, model), []
    for excess, most in plan.tool_excesses():
        excesses.append(model.number("excess", 0, most))
        model.require(excesses[-1] >= excess)
    value, bound = model.minimise(Request(model.sum(excesses), [], model.seconds_left(), seed))
    if value is None:
        return None
    rows = [op.row(plan.option(op, value)) for op in task.operations if value(plan.done[op])]
    return Start(dispatched(problem, rows), hopeless=bound > 0 and not model.doubt)


def why_hopeless(problem: IPPSProblem, x: Array) -> str:
    """Name the limit that the closest schedule exceeds most."""
    rows = [*problem.encoding.decode(x, APPEND, 0.0), *problem.encoding.past.interrupted]
    tightest = max(tool_use(problem.instance, rows), key=lambda use: use.needed - use.limit)
    return (
        "It is proven that no schedule meets the tool limits. "
        f"The tightest limit, in the closest schedule: {tightest}."
    )
