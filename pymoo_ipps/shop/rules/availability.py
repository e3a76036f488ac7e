"""Nothing begins before its machine is available, or overlaps downtime in its open hours."""

from collections.abc import Iterator, Sequence

from pymoo_ipps.shop.errors import number_faults, window_faults
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.parts import Machine, ShopData, Worker
from pymoo_ipps.shop.steps import Step

NAME = "downtime"


def is_used(shop: ShopData) -> bool:
    return any(machine.downtime or machine.available for machine in shop.machines)


def faults(shop: ShopData) -> Iterator[str]:
    for machine in shop.machines:
        yield from absence_faults("machine", machine)


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    machines = {machine.id: machine for machine in shop.machines}
    for step in steps:
        yield from absence_violations("machine", machines[step.row.machine], step)


def absence_faults(noun: str, owner: Machine | Worker) -> Iterator[str]:
    """The faults in when a machine or a worker is there."""
    yield from number_faults(f"{noun} {owner.id!r}: available", owner.available)
    yield from window_faults(f"{noun} {owner.id!r}: downtime", owner.downtime)


def absence_violations(noun: str, owner: Machine | Worker, step: Step) -> Iterator[str]:
    """How a step falls into a time in which its machine or its worker is not there."""
    yield from step.begins_before(owner.available, f"{noun} {owner.id!r} is available", True)
    tolerance = tolerance_at(step.row.end)
    for down, up in owner.downtime:
        is_within = step.row.end > down + tolerance and step.setup_begin < up - tolerance
        if is_within and not (step.row.end > step.row.start and step.open_time.is_closed(down, up)):
            window = f"from {step._when(down)} to {step._when(up)}"
            yield f"{step} overlaps the downtime of {owner.id!r} {window}"
