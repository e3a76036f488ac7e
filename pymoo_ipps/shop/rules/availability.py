"""Nothing begins before its machine is available, or overlaps its downtime."""

from collections.abc import Iterator, Sequence
from reprlib import repr as brief

from pymoo_ipps.shop.errors import number_faults
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.parts import ShopData
from pymoo_ipps.shop.steps import Step

NAME = "downtime"


def is_used(shop: ShopData) -> bool:
    return any(machine.downtime or machine.available for machine in shop.machines)


def faults(shop: ShopData) -> Iterator[str]:
    for machine in shop.machines:
        yield from number_faults(f"machine {machine.id!r}: available", machine.available)
        for number, window in enumerate(machine.downtime, 1):
            where = f"machine {machine.id!r}: downtime {number}"
            if len(window) != 2:
                yield f"{where} must be [begin, end], not {brief(list(window))}"
            elif wrong := [fault for time in window for fault in number_faults(where, time)]:
                yield from wrong
            elif window[0] > window[1]:
                yield f"{where} ends at {window[1]}, before it begins at {window[0]}"


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    machines = {machine.id: machine for machine in shop.machines}
    for step in steps:
        row, machine, tolerance = step.row, machines[step.row.machine], tolerance_at(step.row.end)
        yield from step.begins_before(machine.available, f"machine {machine.id!r} is available")
        for down, up in machine.downtime:
            if row.end > down + tolerance and row.start - step.change < up - tolerance:
                yield f"{step} overlaps the downtime of {machine.id!r} from {down} to {up}"
