"""The first population: short or balanced plans, each in the order of a dispatching rule."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.local_search.construction.dispatching import by_priority_rule, just_in_time
from pymoo_ipps.local_search.construction.queues import dispatching_work
from pymoo_ipps.local_search.construction.rules import ANY_SIZE, RULES, by_rule
from pymoo_ipps.local_search.scalarisation import Scalarisation

_FEWEST_FOR_RULES = 32  # jobs; with fewer, the first short searches leave any rule behind
_WORK = 0.5  # nominal seconds, for the rules and again for the others
_DISPATCHES_EACH = 4  # of those others


def first_solutions(
    aims: Scalarisation, count: int, rng: np.random.Generator, keeps_plans: bool = True
) -> Iterator[Array]:
    """Rows of X to begin with. The first keep the plans that are cheapest by some measure."""
    kept = keeps_plans * (
        count if aims.kinds.ignores_time else 1 + len(aims.criteria.option_values)
    )
    for k, x in enumerate(_first_plans(aims, count, rng)):
        yield by_priority_rule(aims.encoding, x, aims.kinds.makespan_share, rng, False, k >= kept)


def first_population(
    aims: Scalarisation, count: int, rng: np.random.Generator, is_trial: bool = False
) -> Iterator[Array]:
    """So many `first_solutions`; for many jobs also what the rules give, as far as time allows.

    A trial has only as much as it takes to use every kernel.
    """
    if len(aims.shop.jobs) < _FEWEST_FOR_RULES:
        return first_solutions(aims, count, rng, not is_trial)
    affordable = int(_WORK / dispatching_work(aims.shop))
    kept = 1 + len(aims.criteria.option_values)
    count = min(count, max(kept * (not is_trial), affordable // _DISPATCHES_EACH))
    rules = islice(_rule_solutions(aims), 1 if is_trial else max(2, affordable))
    return chain(rules, first_solutions(aims, count, rng, not is_trial))


def _rule_solutions(aims: Scalarisation) -> Iterator[Array]:
    """Just in time where waiting pays; by each rule, plain and by family; the likeliest first."""
    encoding, shop = aims.encoding, aims.shop
    x = cheapest_plan(shop, shop.options["time"])[0]
    if shop.longest_wait and encoding.instance.has_due_dates:
        yield from (just_in_time(encoding, x, stretch) for stretch in (2.0, 3.0, 1.5, 5.0))
    batches = (1, ANY_SIZE) if shop.has_setups else (1,)
    for how in RULES if len(aims.kinds.sums_of_ends) else RULES[::-1]:
        for batch in batches:
            yield by_rule(aims.relaxation, x, how._replace(batch=batch))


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
