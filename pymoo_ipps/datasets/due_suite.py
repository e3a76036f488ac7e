"""The suite ``kim01-due`` to ``kim24-due``: Kim's problems with transport, due dates and weights.

Published results rest on this rule, so it never changes.
"""

from dataclasses import replace

from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.network import cheapest_routes

SUITE = {f"kim{number:02}-due": f"kim{number:02}" for number in range(1, 25)}
_MACHINES_IN_A_ROW, _TIME_TO_NEIGHBOUR = 5, 2
_DUE_PERCENT = 120
_WEIGHTS = (4, 2, 2, 2, 1)


def with_due_dates(shop: Instance, name: str) -> Instance:
    """The shop with its machines on a grid, and each job due after 1.2 times its least work."""
    places = {machine.id: divmod(k, _MACHINES_IN_A_ROW) for k, machine in enumerate(shop.machines)}
    transport = {
        origin: {
            target: _TIME_TO_NEIGHBOUR * (abs(row - to_row) + abs(column - to_column))
            for target, (to_row, to_column) in places.items()
            if target != origin
        }
        for origin, (row, column) in places.items()
    }
    jobs = []
    for k, job in enumerate(shop.jobs):
        work = cheapest_routes(job, lambda op: min(option.time for option in op.options))[None]
        due = int(work * _DUE_PERCENT // 100)
        jobs.append(replace(job, due=due, weight=_WEIGHTS[k % len(_WEIGHTS)]))
    source = f"{shop.source}; transport, due dates and weights by the rule of pymoo-ipps"
    return replace(shop, jobs=jobs, transport=transport, name=name, source=source)
