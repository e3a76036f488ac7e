"""Constructed solutions: short or balanced plans, put in order by a dispatching rule."""

import numpy as np

from pymoo_ipps.kernels.bounds import cheapest_plan, machine_prices
from pymoo_ipps.kernels.decoders import HYBRID, INSERTION
from pymoo_ipps.kernels.jit import Array
from pymoo_ipps.kernels.timetable import MAKESPAN, MAKESPAN_PLUS_DEVIATION, TOTAL_COST
from pymoo_ipps.problems.encoding import Encoding
from pymoo_ipps.search.landscape import Landscape

_LARGEST_FOR_HYBRID = 3e7  # operations times jobs, which is what that decoder's time grows with


def first_plans(landscape: Landscape, count: int, rng: np.random.Generator) -> Array:
    """Rows of X without an order: the shortest routes, then ones that spare busy machines."""
    flat = landscape.flat
    times, machines = flat.options["time"], flat.options["machine"]
    prices = machine_prices(flat, flat.machines["load"])[1] * len(flat.machines)
    costs = [times]
    if TOTAL_COST in landscape.columns:
        costs.append(flat.options["cost"] + 1e-6 * times)
    while len(costs) < count:
        noise = 1 + rng.uniform(0.05, 0.3) * rng.random(len(times))
        costs.append((times + 1e-9) * noise * (prices[machines] + rng.uniform(0.1, 2)))
    return np.array([cheapest_plan(flat, cost)[0] for cost in costs[:count]])


def dispatched(
    encoding: Encoding, landscape: Landscape, x: Array, rng: np.random.Generator
) -> Array:
    """The plan of ``x`` in a new order: the most work left first, or the least slack."""
    flat, n = encoding.flat, len(encoding.operations)
    x = x.copy()
    x[:n] = order = flat.topological
    times = flat.options["time"][flat.operations["first_option"] + x[n : 2 * n]]
    times = (times * encoding.performed(x))[order]
    jobs, done = flat.operations["job"][order], np.cumsum(times)
    last = flat.jobs["end_operation"][jobs] - 1
    left, whole = done[last] - done + times, np.bincount(jobs, times)[jobs]
    noise = rng.lognormal(0, rng.uniform(0, 0.15), len(flat.jobs))[jobs]
    by_makespan = np.isin(landscape.columns, [MAKESPAN, MAKESPAN_PLUS_DEVIATION]).sum()
    by_makespan /= max(1, len(landscape.columns))
    if rng.random() < by_makespan**0.3:
        priority = -(whole if flat.has_changes and rng.random() < 0.5 else left) * noise
    else:
        origin = flat.jobs["ready"].min()  # or on a Unix clock the noise would drown the dates
        due = flat.jobs["due"][jobs] - origin
        finish = flat.jobs["ready"][jobs] - origin + whole
        due = np.where(np.isfinite(due), due, 2 * finish) * noise
        priority = due + rng.random() * whole - rng.random() * left
    x[:n] = order[np.argsort(priority, kind="stable")]
    use_hybrid = n * len(flat.jobs) < _LARGEST_FOR_HYBRID and rng.random() < 0.7
    theta = rng.choice([0.0, 0.2])
    return np.asarray(encoding.arrange(x[None], HYBRID if use_hybrid else INSERTION, theta)[0])
