"""Tool limits. They delay nothing; their excess is a constraint."""

import numpy as np

from pymoo_ipps.kernels.network import GENE, NONE, Network, record
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline, routine
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.shop.rules.tools import tool_use

# A limited tool on one machine: the limits that it counts against, and whether it is there already.
_MOUNT = record("slots", "copies magazine fixed")


@bundle
class ToolRule(Network):
    mount_of: Array  # by option, or NONE
    mounts: Array
    limits: Array  # copies of each limited tool, then slots of each limited magazine
    has_tool_limits: bool


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    slots = {tool.id: tool.slots for tool in work.instance.tools}
    uses = tool_use(work.instance, ()) if slots else []
    limits = {(use.kind, use.id): k for k, use in enumerate(uses)}
    mounts: dict[tuple[str, str], int] = {}

    def number(machine: str, tool: str | None) -> int:
        if tool in slots and (("copies", tool) in limits or ("magazine", machine) in limits):
            return mounts.setdefault((machine, tool), len(mounts))
        return NONE

    fixed = {number(row.machine, row.tool) for row in (*work.past.fixed, *work.past.interrupted)}
    mount_of = np.array([number(o.machine, o.tool) for *_, o in work.options], GENE)
    rows = [
        (slots[t], limits.get(("copies", t), NONE), limits.get(("magazine", m), NONE), k in fixed)
        for (m, t), k in mounts.items()
    ]
    capacity = np.array([use.limit for use in uses], float)
    fields = {"mount_of": mount_of, "mounts": np.array(rows, _MOUNT), "limits": capacity}
    return RuleArrays(fields | {"has_tool_limits": bool(mounts)})


@inline
def mount(shop: ToolRule, table: Timetable, k: int, users: int) -> float:
    """Add users (1 or -1) to a mount; return by how much the broken tool limits grow."""
    if k == NONE:
        return 0.0
    table.mounted[k] += users
    if table.mounted[k] != (users > 0):
        return 0.0
    entry = shop.mounts[k]
    return _use(table, entry.copies, 1.0 * users) + _use(table, entry.magazine, entry.slots * users)


@inline
def _use(table: Timetable, limit: int, amount: float) -> float:
    if limit == NONE:
        return 0.0
    before = max(0.0, table.excess[limit])
    table.excess[limit] += amount
    return float(max(0.0, table.excess[limit]) - before)


@routine
def measure_tools(shop: ToolRule, table: Timetable) -> float:
    """Fill ``table.excess``; return the sum of its positive entries."""
    if len(shop.limits) == 0:
        return 0.0
    violation = 0.0
    for k in range(len(shop.limits)):
        table.excess[k] = -shop.limits[k]
    for k in range(len(shop.mounts)):
        table.mounted[k] = 0
        if shop.mounts[k].fixed:
            violation += mount(shop, table, k, 1)
    for op in range(len(shop.operations)):
        if table.performed[op]:
            violation += mount(shop, table, mount_in_use(shop, table, op), 1)
    return violation


@inline
def added_violation(shop: ToolRule, table: Timetable, old: int, new: int) -> float:
    """How much more the tool limits would be broken with option ``new`` in place of ``old``."""
    if not shop.has_tool_limits or shop.mount_of[old] == shop.mount_of[new]:
        return 0.0
    return _try_mounts(shop, table, shop.mount_of[old], shop.mount_of[new])


@routine
def _try_mounts(shop: ToolRule, table: Timetable, leaving: int, coming: int) -> float:
    added = mount(shop, table, leaving, -1) + mount(shop, table, coming, 1)
    mount(shop, table, coming, -1)
    mount(shop, table, leaving, 1)
    return added


@inline
def swap_mounts(shop: ToolRule, table: Timetable, old: int, new: int) -> None:
    """Count the tool of option ``new`` in place of that of ``old``."""
    if shop.has_tool_limits:
        mount(shop, table, shop.mount_of[old], -1)
        mount(shop, table, shop.mount_of[new], 1)


@inline
def mount_in_use(shop: ToolRule, table: Timetable, op: int) -> int:
    """The mount of an operation's present option."""
    return int(shop.mount_of[table.slots[op].option])
