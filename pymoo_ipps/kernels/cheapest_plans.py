"""The plan whose options cost least, and the Lagrangian bound on loads that follows from it."""

import math

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.resources import option_loads
from pymoo_ipps.kernels.runtime.jit import Array, kernel

_MOST_WORK = 6_000_000  # options looked at in the search for multipliers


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
def _ascend(
    shop: FlatShop,
    owners: Array,
    times: Array,
    base: Array,
    rounds: int,
    weights: Array,
    best_weights: Array,
    cost: Array,
    x: Array,
    totals: Array,
    by_job: Array,
    loads: Array,
) -> float:
    """The best Lagrangian bound on the highest load that multiplicative updates find.

    For weights that add up to 1, no plan's highest load is below the least weighted load.
    """
    n, best = len(shop.operations), -1.0
    for step in range(rounds):
        for o in range(len(cost)):
            cost[o] = times[o] * weights[owners[o]]
        find_cheapest_plan(shop, cost, x, totals, by_job)
        value = totals[0]
        for m in range(len(weights)):
            value += weights[m] * base[m]
            loads[m] = base[m]
        if value > best:
            best = value
            for m in range(len(weights)):
                best_weights[m] = weights[m]
        totals[0] = 1.0  # from here on, whether each branch is taken
        for b in range(1, len(totals)):
            branch = shop.branches[b]
            totals[b] = totals[branch.parent] * (x[2 * n + branch.choice] == branch.index)
        for op in range(n):
            o = shop.operations[op].first_option + x[n + op]
            loads[owners[o]] += times[o] * totals[shop.operations[op].branch]
        rate, total = 0.5 * 0.002 ** (step / rounds), 0.0
        for m in range(len(weights)):
            weights[m] *= math.exp(rate * min(2.0, loads[m] / max(value, 1e-12) - 1))
            weights[m] = max(weights[m], 1e-9)
            total += weights[m]
        for m in range(len(weights)):
            weights[m] /= total
    return best


def cheapest_plan(shop: FlatShop, cost: Array) -> tuple[Array, Array]:
    """The X, without an order, whose options cost least; and that cost for each job."""
    x = np.zeros(shop.n_genes, np.int32)
    by_job = np.zeros(len(shop.jobs))
    find_cheapest_plan(shop, np.array(cost, float), x, np.zeros(len(shop.branches)), by_job)
    return x, by_job


def load_multipliers(shop: FlatShop, base: Array, of_workers: bool = False) -> tuple[float, Array]:
    """A bound on the highest of ``base`` plus load, and the multipliers that prove it."""
    m, owners, times = len(base), shop.options["machine"].copy(), option_loads(shop)
    if of_workers:
        owners = (shop.worker_of - len(shop.machines)).clip(0)
        times = shop.options["time"] * (shop.worker_of != NONE)
    rounds = int(np.clip(_MOST_WORK // max(1, len(shop.options)), 20, 600))
    x = np.zeros(shop.n_genes, np.int32)
    weights, scratch = np.zeros(m), (len(shop.options), len(shop.branches), len(shop.jobs), m)
    cost, totals, by_job, loads = map(np.zeros, scratch)
    base, even = np.array(base, float), np.full(m, 1 / m)
    arrays = even, weights, cost, x, totals, by_job, loads
    return _ascend(shop, owners, times, base, rounds, *arrays), weights
