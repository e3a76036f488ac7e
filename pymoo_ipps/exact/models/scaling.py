"""The table of rules, and the choice of steps and horizon, which depends on them all."""

import math
from collections.abc import Collection, Iterator

from pymoo_ipps.exact.models.assembly_model import Assembly
from pymoo_ipps.exact.models.calendar_model import Calendars
from pymoo_ipps.exact.models.change_model import ChangeTimes
from pymoo_ipps.exact.models.deadline_model import Deadlines
from pymoo_ipps.exact.models.downtime_model import Downtime
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import (
    Reads,
    ScaledShop,
    Units,
    idles,
    may_wait,
    planned_rows,
)
from pymoo_ipps.exact.models.setup_model import Setups
from pymoo_ipps.exact.models.steps import FINEST, Unit
from pymoo_ipps.exact.models.tool_model import ToolLimits
from pymoo_ipps.exact.models.transport_model import Transport
from pymoo_ipps.exact.models.unlimited_model import UnlimitedMachines
from pymoo_ipps.exact.models.worker_model import Workers
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.limits import FOREVER

# Each may read what those before it have filled in.
RULES: tuple[type[Rule], ...] = (
    ToolLimits,
    Transport,
    ChangeTimes,
    Setups,
    Downtime,
    Calendars,
    UnlimitedMachines,
    Workers,
    Assembly,
    Deadlines,
)

_MOST_STEPS = 2**50  # solvers and decoders give floats, which must tell two steps apart


def rules_of(shop: Instance) -> list[type[Rule]]:
    """The rules that a model of the shop needs."""
    return [rule for rule in RULES if rule.name in (None, *shop._plant_rules)]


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
    powers = [*_powers(problem)] if "powers" in reads else []
    units = Units(_unit_of_time(problem, reads), Unit(weights), Unit(costs), Unit(powers))
    time, weight, cost, power = units
    scaled = ScaledShop(problem, reads, units)
    cost.coarsen(sum(cost.count(value) for _, value in costs), _MOST_STEPS)
    horizon = max(1, horizon_of(scaled))
    factor = max(len(scaled.operations), 2 * len(scaled.machines) ** 2)
    for unit, rates in ((weight, weights), (power, powers)):
        # Where rates times steps of time is too much, each gives up half of the digits.
        total = sum(value for _, value in rates)
        unit.coarsen(unit.count(total), max(2**25, _MOST_STEPS // horizon))
        factor = max(factor, unit.count(total))
    longest = min(longest, _MOST_STEPS // factor)
    time.coarsen(max(horizon, (scaled.origin + horizon) * longest // _MOST_STEPS), longest)
    return ScaledShop(problem, reads, units) if time.is_rounded else scaled


def horizon_of(scaled: ScaledShop) -> int:
    """An instant by which, for every schedule, one that is no worse has ended."""
    rules, at = [rule(scaled) for rule in rules_of(scaled.shop)], scaled.at
    delay, blocks = sum(rule.longest_delay for rule in rules), []
    for op in scaled.operations:
        block = max(op.times) + delay
        blocks.append(block + sum(rule.longest_pause(op, block) for rule in rules))
    windows = sorted((down, up) for rule in rules for down, up in rule.windows())
    waits = [job.ready for job in scaled.jobs] + [one.ready for one in scaled.resources]
    waits += [at(row.start) for row in planned_rows(scaled.past, scaled.reads)]
    if "early ends" in scaled.reads:
        waits += [job.due for job in scaled.jobs if job.due is not None]
    if idles(scaled.shop, scaled.reads):
        # Idle time can be least beside any window, and in any phase of the calendars. Behind the
        # last window, a whole cycle in which nothing happens can be cut out at no cost.
        waits += [at(time) for window in windows for time in window if time < FOREVER]
        cycle = 1 if scaled.time.is_rounded else math.lcm(*(rule.period for rule in rules))
        blocks = [block + cycle - 1 for block in blocks]
    horizon, longest = max(waits) + sum(blocks), max(blocks, default=0)
    for down, up in windows:
        # A window costs its own length, and a gap before it that is too short to use.
        if at(down) < horizon and at(up) > 0:
            horizon += longest + (at(up) - max(0, at(down)) if up < FOREVER else 0)
    return horizon


def _unit_of_time(problem: IPPSProblem, reads: Collection[Reads]) -> Unit:
    """With waiting, the step also divides that of X, whose schedules a proof must cover."""
    times = [*_times(problem, reads)]
    unit, wait = Unit(times), problem.encoding.flat.wait_step
    if not may_wait(problem, reads):
        return unit
    # X counts in decimals, and these share no usable step with thirds.
    is_decimal = FINEST % unit.size.denominator == 0 and wait * FINEST >= 1
    return Unit([*times, ("the step of waiting", wait if is_decimal else 1)])


def _powers(problem: IPPSProblem) -> Iterator[tuple[str, float]]:
    for machine in problem.instance.machines:
        yield f"the power of machine {machine.id!r}", machine.power
        yield f"the idle power of machine {machine.id!r}", machine.idle_power
    for job, op in problem.operations:
        place = f"a power of job {job.id!r}, operation {op.id!r}"
        yield from ((place, option.power) for option in op.options if option.power is not None)


def _times(problem: IPPSProblem, reads: Collection[Reads]) -> Iterator[tuple[str, float]]:
    shop, past = problem.instance, problem.encoding.past
    for rule in rules_of(shop):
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
