"""Lower bounds that follow from the shop alone."""

import math
from typing import Any

import numpy as np

from pymoo_ipps.kernels.flat import NONE, FlatShop
from pymoo_ipps.kernels.jit import Array, kernel
from pymoo_ipps.kernels.precision import EPSILON, common_step, round_all, ticks_of
from pymoo_ipps.kernels.timetable import COMPILED_OBJECTIVES
from pymoo_ipps.shop.limits import TOLERANCE

_PRICE_WORK = 6_000_000  # options looked at in the search for machine prices


@kernel
def find_cheapest_plan(shop: FlatShop, cost: Array, x: Array, totals: Array, by_job: Array) -> None:
    """Set the options and branches of X, and fill in the least cost of each branch and job."""
    n = len(shop.operations)
    for b in range(len(totals)):
        totals[b] = 0.0
    for j in range(len(by_job)):
        by_job[j] = 0.0
    for op in range(n):
        operation, best = shop.operations[op], 0
        for k in range(1, operation.n_options):
            if cost[operation.first_option + k] < cost[operation.first_option + best]:
                best = k
        x[n + op] = best
        totals[operation.branch] += cost[operation.first_option + best]
        if operation.branch == 0:
            by_job[operation.job] += cost[operation.first_option + best]
    for b in range(len(totals) - 1, 0, -1):
        if shop.branches[b].index == 0:
            choice, best = shop.choices[shop.branches[b].choice], 0
            for k in range(1, choice.n_branches):
                if totals[b + k] < totals[b + best]:
                    best = k
            x[2 * n + shop.branches[b].choice] = best
            totals[choice.parent] += totals[b + best]
            if choice.parent == 0:
                by_job[choice.job] += totals[b + best]


@kernel
def _price_machines(
    shop: FlatShop,
    base: Array,
    rounds: int,
    prices: Array,
    best_prices: Array,
    cost: Array,
    x: Array,
    totals: Array,
    by_job: Array,
    loads: Array,
) -> float:
    """The best Lagrangian bound on the highest load that multiplicative updates find.

    For prices that add up to 1, no plan's highest load is below the cheapest plan's priced load.
    """
    n, best = len(shop.operations), -1.0
    for step in range(rounds):
        for o in range(len(cost)):
            cost[o] = shop.options[o].time * prices[shop.options[o].machine]
        find_cheapest_plan(shop, cost, x, totals, by_job)
        value = totals[0]
        for m in range(len(prices)):
            value += prices[m] * base[m]
            loads[m] = base[m]
        if value > best:
            best = value
            for m in range(len(prices)):
                best_prices[m] = prices[m]
        totals[0] = 1.0  # from here on, whether each branch is taken
        for b in range(1, len(totals)):
            branch = shop.branches[b]
            totals[b] = totals[branch.parent] * (x[2 * n + branch.choice] == branch.index)
        for op in range(n):
            option = shop.options[shop.operations[op].first_option + x[n + op]]
            loads[option.machine] += option.time * totals[shop.operations[op].branch]
        rate, total = 0.5 * 0.002 ** (step / rounds), 0.0
        for m in range(len(prices)):
            prices[m] *= math.exp(rate * min(2.0, loads[m] / max(value, 1e-12) - 1))
            prices[m] = max(prices[m], 1e-9)
            total += prices[m]
        for m in range(len(prices)):
            prices[m] /= total
    return best


def cheapest_plan(shop: FlatShop, cost: Array) -> tuple[Array, Array]:
    """The X, without an order, whose options cost least; and that cost for each job."""
    x = np.zeros(2 * len(shop.operations) + len(shop.choices), np.int32)
    by_job = np.zeros(len(shop.jobs))
    find_cheapest_plan(shop, np.array(cost, float), x, np.zeros(len(shop.branches)), by_job)
    return x, by_job


def machine_prices(shop: FlatShop, base: Array) -> tuple[float, Array]:
    """A bound on the highest of ``base`` plus load, and the machine prices that prove it."""
    m = len(shop.machines)
    rounds = int(np.clip(_PRICE_WORK // max(1, len(shop.options)), 20, 600))
    x = np.zeros(2 * len(shop.operations) + len(shop.choices), np.int32)
    prices, scratch = np.zeros(m), (len(shop.options), len(shop.branches), len(shop.jobs), m)
    cost, totals, by_job, loads = map(np.zeros, scratch)
    base, even = np.array(base, float), np.full(m, 1 / m)
    return _price_machines(shop, base, rounds, even, prices, cost, x, totals, by_job, loads), prices


def lower_bounds(shop: FlatShop, columns: Array) -> Array:
    """For each wanted objective, a value that no schedule beats."""
    jobs = shop.jobs

    def proven(value: Any, origin: Any = 0.0, step: float = shop.time_step) -> Any:
        """``origin + value`` less its rounding error, then up to the next multiple of the step."""
        terms = len(shop.operations) + len(shop.machines)
        least = origin + value - EPSILON * (terms * value + 4 * (origin + value))
        if not step:
            return least
        ticks = ticks_of(np.array([step]))
        return np.ceil(least / step) * np.rint(step * ticks) / ticks

    work = cheapest_plan(shop, shop.options["time"])[1]
    loading = (shop.tool_change + shop.setup_change) * (jobs["last"] == NONE)
    has_work = cheapest_plan(shop, np.ones(len(shop.options)))[1] > 0
    ready = np.maximum(jobs["ready"], shop.machines["ready"].min())
    ends = np.where(has_work, proven(loading + work, ready), jobs["ready"])
    late = np.maximum(0, ends - jobs["due"])
    workload, transition = (
        shop.machines["load"].sum() + work.sum(),
        shop.fixed_transition + loading.sum(),
    )
    cost = shop.fixed_cost + cheapest_plan(shop, shop.options["cost"])[1].sum()
    bounds = {
        # Added up in the kernels' order, so that equal ends give equal sums.
        "total_tardiness": np.cumsum(jobs["weight"] * late)[-1],
        "max_tardiness": late.max(),
        "tardy_jobs": (late > TOLERANCE).sum(),
        "total_flow_time": np.cumsum(ends - jobs["release"])[-1],
        "transition_time": proven(transition),
        "production_time": proven(workload + transition),
        "total_workload": proven(workload),
        "total_cost": proven(cost, step=common_step(np.r_[shop.options["cost"], shop.fixed_cost])),
        "machine_changes": shop.dropped,
    }
    names = [COMPILED_OBJECTIVES[column] if column != NONE else "" for column in columns]
    if "max_workload" in names:
        bounds["max_workload"] = proven(machine_prices(shop, shop.machines["load"])[0])
    if "makespan" in names or "makespan_plus_deviation" in names:
        # A machine that is ready late may stay idle, so it counts only up to a proven makespan.
        first = _first_work(shop)
        base, origin = np.minimum(first, ends.max()), min(first.min(), ends.max())
        busiest = max(machine_prices(shop, base - origin)[0], _bottleneck(shop, origin))
        makespan = max(ends.max(), proven(busiest, origin))
        bounds["makespan"] = bounds["makespan_plus_deviation"] = makespan
    values = np.array([bounds.get(name, 0) for name in names], float) + 0.0
    round_all(values)
    return values


def _first_work(shop: FlatShop) -> Array:
    """The earliest that each machine can process anything."""
    open_jobs = shop.jobs[shop.jobs["end_operation"] > shop.jobs["first_operation"]]
    return np.maximum(shop.machines["ready"], open_jobs["ready"].min(initial=np.inf))


def _bottleneck(shop: FlatShop, origin: float) -> float:
    """The work that only one machine can do, with the least that must come before and after."""
    heads, tails = np.zeros(len(shop.operations)), np.zeros(len(shop.operations))
    operations, options = shop.operations, shop.options[shop.options["operation"] != NONE]
    if not len(operations):
        return 0.0
    first, needed = operations["first_option"], operations["branch"] == 0
    times = np.minimum.reduceat(options["time"], first) * needed
    _chain_lengths(shop, times, heads, tails)
    machine = np.minimum.reduceat(options["machine"], first)
    tied = needed & (machine == np.maximum.reduceat(options["machine"], first))
    heads += shop.jobs["ready"][operations["job"]] - origin
    ready = shop.machines["ready"] - origin
    return max(
        (
            max(heads[own].min(), ready[m]) + times[own].sum() + tails[own].min()
            for m in np.unique(machine[tied])
            for own in [tied & (machine == m)]
        ),
        default=0.0,
    )


@kernel
def _chain_lengths(shop: FlatShop, times: Array, heads: Array, tails: Array) -> None:
    for e in range(len(shop.edges)):
        earlier, later = shop.edges[e, 0], shop.edges[e, 1]
        heads[later] = max(heads[later], heads[earlier] + times[earlier])
    for e in range(len(shop.edges) - 1, -1, -1):
        earlier, later = shop.edges[e, 0], shop.edges[e, 1]
        tails[earlier] = max(tails[earlier], tails[later] + times[later])
