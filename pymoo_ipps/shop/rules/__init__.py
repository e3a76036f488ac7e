"""A module for each rule that a shop may use, beyond its jobs' routes and options.

Each has a ``NAME``, ``is_used(shop)``, the ``faults(shop)`` of its data, and the
``violations(shop, steps)`` of a schedule.
"""

from pymoo_ipps.shop.rules import (
    assembly,
    availability,
    calendars,
    changes,
    deadlines,
    setups,
    tools,
    transport,
    unlimited,
    workers,
)

# Those that a plant has and the four papers lack. An Instance knows which of them it uses.
PLANT_RULES = (setups, calendars, unlimited, workers, assembly, deadlines)
RULES = (transport, changes, availability, tools, *PLANT_RULES)
