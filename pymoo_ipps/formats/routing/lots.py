"""The times of a whole lot, or of what is left of it."""

import math
from collections.abc import Callable
from dataclasses import replace

from pymoo_ipps.formats.dates import rounded
from pymoo_ipps.formats.routing.routing_table import RoutingTable
from pymoo_ipps.formats.routing.steps import Step
from pymoo_ipps.shop import Option


def _left(step: Step, quantity: float) -> float:
    """The pieces that the step has still to make."""
    facts = step.facts.values
    made = facts.get("done quantity", quantity * facts.get("progress", 0))
    return float(max(0, facts.get("open quantity", quantity - made)))


def is_made(step: Step, quantity: float | None) -> bool:
    """Whether all of its pieces are."""
    own = next((way.quantity for way in step.ways if way.quantity is not None), quantity)
    return bool(step.facts.values) and _left(step, own or 1) == 0


def options_of(
    table: RoutingTable,
    step: Step,
    quantity: float | None,
    is_ordered: bool,
    good: float,
    is_unlimited: Callable[[str], bool],
) -> list[Option]:
    """The step's options, for a lot of which the share ``good`` is left in the end."""
    options = []
    for option, _, pieces, own, fixed, in_loads, _ in step.ways:
        given = (quantity, own) if is_ordered else (own, quantity)
        lot = next((number for number in given if number is not None), 1)
        left = _left(step, lot) if step.facts.values else lot
        time, cost = option.time, option.cost
        if pieces:
            left = left if good == 1 else math.ceil(rounded(left / good))
            if is_unlimited(option.machine):
                table.remark("time", f"not multiplied on {option.machine!r}, which is unlimited")
            elif in_loads:
                time = rounded(time * math.ceil(rounded(left / pieces)))
            else:
                time = rounded(time * left / pieces)
            if table.measures[table.index.get("cost", -1)].pieces:
                cost = rounded(cost * left)
        elif left != lot and not is_unlimited(option.machine):
            time = rounded(time * left / (lot or 1))
        if (time, cost, fixed) != (option.time, option.cost, 0):
            option = replace(option, time=rounded(time + fixed), cost=cost)
        options.append(option)
    return options
