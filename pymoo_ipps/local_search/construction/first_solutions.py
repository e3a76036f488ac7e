"""The first population: short or balanced plans, each in the order of a dispatching rule."""

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import by_priority_rule
from pymoo_ipps.local_search.scalarisation import Scalarisation


def first_solutions(
    aims: Scalarisation, count: int, rng: np.random.Generator, keeps_plans: bool = True
) -> Array:
    """Rows of X to begin with. The first keep the plans that are cheapest by some measure."""
    kept = keeps_plans * (
        count if aims.kinds.ignores_time else 1 + len(aims.criteria.option_values)
    )
    plans, share = enumerate(_first_plans(aims, count, rng)), aims.kinds.makespan_share
    return np.array(
        [by_priority_rule(aims.encoding, x, share, rng, False, k >= kept) for k, x in plans]
    )


def _first_plans(aims: Scalarisation, count: int, rng: np.random.Generator) -> Array:
    """Rows of X without an order: the shortest routes, then ones that spare busy machines."""
    flat = aims.shop
    times, machines = flat.options["time"], flat.options["machine"]
    weights = aims.relaxation.load_multipliers[1] * len(flat.machines)
    costs = [times, *(values + 1e-6 * times for values in aims.criteria.option_values)]
    while len(costs) < count:
        noise = 1 + rng.uniform(0.05, 0.3) * rng.random(len(times))
        costs.append((times + 1e-9) * noise * (weights[machines] + rng.uniform(0.1, 2)))
    return np.array([cheapest_plan(flat, cost)[0] for cost in costs[:count]])
