"""The table of rules, and the choice of steps and horizon, which depends on them all."""

from collections.abc import Collection, Iterator

from pymoo_ipps.exact.models.change_model import ChangeTimes
from pymoo_ipps.exact.models.downtime_model import Downtime
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import Reads, ScaledShop, planned_rows
from pymoo_ipps.exact.models.steps import Unit
from pymoo_ipps.exact.models.tool_model import ToolLimits
from pymoo_ipps.exact.models.transport_model import Transport
from pymoo_ipps.problems import IPPSProblem

RULES: tuple[type[Rule], ...] = (ToolLimits, Transport, ChangeTimes, Downtime)

_MOST_STEPS = 2**50  # solvers and decoders give floats, which must tell two steps apart


def in_steps(problem: IPPSProblem, reads: Collection[Reads], longest: int) -> ScaledShop:
    """The problem in exact steps, or in rounded ones if there would be too many."""
    weights = [
        (f"the weight of job {job.id!r}", job.weight)
        for job in problem.encoding.jobs
        if job.due is not None and "weights" in reads
    ]
    costs = [
        (f"a cost of job {job.id!r}, operation {op.id!r}", option.cost)
        for job, op in (problem.operations if "costs" in reads else ())
        for option in op.options
    ]
    time, weight, cost = units = Unit(_times(problem, reads)), Unit(weights), Unit(costs)
    scaled = ScaledShop(problem, reads, *units)
    cost.coarsen(sum(cost.count(value) for _, value in costs), _MOST_STEPS)
    total, horizon = sum(value for _, value in weights), max(1, horizon_of(scaled))
    # Where weights times lateness is too much, each gives up half of the digits.
    weight.coarsen(weight.count(total), max(2**25, _MOST_STEPS // horizon))
    factor = max(weight.count(total), len(scaled.operations), 2 * len(scaled.machines) ** 2)
    longest = min(longest, _MOST_STEPS // factor)
    time.coarsen(max(horizon, (scaled.origin + horizon) * longest // _MOST_STEPS), longest)
    return ScaledShop(problem, reads, *units) if time.is_rounded else scaled


def horizon_of(scaled: ScaledShop) -> int:
    """An instant by which every schedule without needless waiting has ended."""
    rules = [rule(scaled) for rule in RULES]
    delay = sum(rule.longest_delay for rule in rules)
    blocks = [max(op.times) + delay for op in scaled.operations]
    waits = [job.ready for job in scaled.jobs] + [m.ready for m in scaled.machines.values()]
    waits += [scaled.at(row.start) for row in planned_rows(scaled.past, scaled.reads)]
    horizon = max(waits) + sum(blocks)
    for rule in rules:
        horizon = rule.extend(horizon, max(blocks, default=0))
    return horizon


def _times(problem: IPPSProblem, reads: Collection[Reads]) -> Iterator[tuple[str, float]]:
    shop, past = problem.instance, problem.encoding.past
    for rule in RULES:
        yield from rule.times(shop)
    yield "the time of replanning", past.time
    for row in (*past.fixed, *past.interrupted, *planned_rows(past, reads)):
        place = f"an earlier time of job {row.job!r}, operation {row.operation!r}"
        yield from ((place, row.start), (place, row.end))
    for machine in shop.machines:
        yield f"the available time of machine {machine.id!r}", machine.available
    for job in problem.encoding.jobs:
        yield f"the release of job {job.id!r}", job.release
        if job.due is not None and "due dates" in reads:
            yield f"the due date of job {job.id!r}", job.due
        for op in job.operations:
            place = f"a time of job {job.id!r}, operation {op.id!r}"
            yield from ((place, option.time) for option in op.options)
