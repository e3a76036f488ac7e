"""Shops for memetic_benchmark.py that are made here, and not read from a file."""

import random
from dataclasses import replace

from pymoo_ipps import Instance, ShopBuilder
from pymoo_ipps.datasets.due_suite import with_due_dates
from pymoo_ipps.shop import Option
from pymoo_ipps.shop.network import cheapest_routes

_MACHINES = [f"M{k}" for k in range(10)]
_TWO_SHIFTS = [(day * 1440 + 360, day * 1440 + 1320) for day in range(5)]


def with_tightness(shop: Instance, factor: float) -> Instance:
    """One of Kim's, as in the suite; but each job is due after that multiple of its work."""
    shop = with_due_dates(shop, f"{shop.name}-{factor:g}")
    works = (
        cheapest_routes(j, lambda op: min(o.time for o in op.options))[None] for j in shop.jobs
    )
    jobs = [
        replace(job, due=int(factor * work)) for job, work in zip(shop.jobs, works, strict=True)
    ]
    return replace(shop, jobs=jobs)


def order_book(orders: int, is_line: bool) -> Instance:
    """Orders of five steps and eight families, on ten machines with two shifts and set-ups.

    In a line, each stage has two equal machines and three of seven workers. Otherwise routes,
    families and six workers are drawn for each step. There is more work than the dates allow.
    """
    draw, shop = random.Random(1), ShopBuilder(name="line" if is_line else "job shop")
    shop.calendar("shifts", 7 * 1440, _TWO_SHIFTS)
    for machine in _MACHINES:
        shop.machine(machine, calendar="shifts")
    for j in range(orders):
        job, family = shop.job(f"J{j}", due=draw.randint(500, 60 * orders)), draw.randrange(8)
        for k in range(5):
            if is_line:
                time, stage = draw.randint(10, 70), _MACHINES[2 * k : 2 * k + 2]
                ways = [(m, time, w) for m in stage for w in range(k, k + 3)]
            else:
                family, stage = draw.randrange(8), draw.sample(_MACHINES, draw.randint(1, 2))
                ways = [(m, draw.randint(10, 90), draw.randrange(6)) for m in stage]
            setup = 45 if is_line else 10
            options = [Option(m, time, setup=setup, worker=f"W{w}") for m, time, w in ways]
            job.operation(f"o{k}", options, after=[f"o{k - 1}"] * (k > 0), family=f"F{family}")
    return shop.build()
