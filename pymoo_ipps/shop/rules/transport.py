"""Transport delays the job between two of its operations, and occupies no machine."""

from collections.abc import Iterator, Sequence

from pymoo_ipps.shop.parts import ShopData
from pymoo_ipps.shop.steps import Step
from pymoo_ipps.shop.tables import entries, table_faults

NAME = "transport"


def is_used(shop: ShopData) -> bool:
    return any(entries(shop.transport))


def faults(shop: ShopData) -> Iterator[str]:
    machines = dict.fromkeys(machine.id for machine in shop.machines)
    return table_faults("transport", shop.transport, "machine", machines)


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        if last := step.before_in_job:
            yield from step.begins_before(last.end + step.transport, "the part is there")
