"""A tool stays on its machine, within the tool's copies and the machine's magazine."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pymoo_ipps.shop.errors import number_faults
from pymoo_ipps.shop.parts import ShopData
from pymoo_ipps.shop.steps import ScheduledOperation, Step

NAME = "tool limits"


def is_used(shop: ShopData) -> bool:
    return bool(shop.tools and _limits(shop))


def faults(shop: ShopData) -> Iterator[str]:
    for tool in shop.tools:
        yield from number_faults(f"tool {tool.id!r}: slots", tool.slots, whole=True)
    for use in _limits(shop):
        noun = "tool" if use.kind == "copies" else "machine"
        yield from number_faults(f"{noun} {use.id!r}: {use.kind}", use.limit, whole=True)


def violations(shop: ShopData, steps: Sequence[Step]) -> Iterator[str]:
    uses = tool_use(shop, [step.row for step in steps])
    return (str(use) for use in uses if use.needed > use.limit)


class ToolUse(NamedTuple):
    """How much of one tool limit a schedule needs."""

    kind: str  # "copies" of a tool, or the "magazine" of a machine
    id: str
    needed: int
    limit: int

    def __str__(self) -> str:
        if self.kind == "copies":
            return f"tool {self.id!r} needs {self.needed} copies but has copies = {self.limit}"
        return f"machine {self.id!r} needs {self.needed} slots but has magazine = {self.limit}"


def tool_use(shop: ShopData, rows: Sequence[ScheduledOperation]) -> list[ToolUse]:
    """The use of every tool limit."""
    slots = {tool.id: tool.slots for tool in shop.tools}
    mounted = {(row.machine, row.tool) for row in rows if row.tool is not None}
    copies = Counter(tool for _, tool in mounted)
    filled: Counter[str] = Counter()
    for machine, tool in mounted:
        filled[machine] += slots.get(tool, 0)
    needed = {"copies": copies, "magazine": filled}
    return [use._replace(needed=needed[use.kind][use.id]) for use in _limits(shop)]


def _limits(shop: ShopData) -> list[ToolUse]:
    copies = [ToolUse("copies", t.id, 0, t.copies) for t in shop.tools if t.copies is not None]
    slots = ((machine, machine.magazine) for machine in shop.machines)
    return copies + [ToolUse("magazine", m.id, 0, limit) for m, limit in slots if limit is not None]
