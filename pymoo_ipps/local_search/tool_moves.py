"""Moves that free a slot of a magazine, or a copy of a tool."""

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE
from pymoo_ipps.kernels.rules.tools import mount_in_use
from pymoo_ipps.kernels.runtime.jit import routine
from pymoo_ipps.kernels.runtime.rng import below
from pymoo_ipps.kernels.timetable import Timetable
from pymoo_ipps.local_search.plan_edits import choose_option
from pymoo_ipps.local_search.state import SearchState


@routine
def unmount(shop: FlatShop, table: Timetable, search: SearchState, op: int) -> bool:
    """Move every user off the mount of an operation; tell whether anything changed."""
    k, before = mount_in_use(shop, table, op), search.state[0].edits
    if k == NONE or shop.mounts[k].fixed:
        return False
    for other in range(len(shop.operations)):
        if table.performed[other] and mount_in_use(shop, table, other) == k:
            choose_option(shop, table, search, other, k)
    return bool(search.state[0].edits > before)


@routine
def make_room(shop: FlatShop, table: Timetable, search: SearchState, op: int) -> None:
    """If the operation's mount breaks a limit, free another mount that counts against it."""
    own = mount_in_use(shop, table, op)
    if own == NONE:
        return
    n, wanted = len(shop.operations), shop.mounts[own]
    copies = wanted.copies != NONE and table.excess[wanted.copies] > 0
    if not copies and (wanted.magazine == NONE or table.excess[wanted.magazine] <= 0):
        return
    other = below(search.rng, n)
    for _ in range(n):
        other = other + 1 if other + 1 < n else 0
        k = mount_in_use(shop, table, other)
        if table.performed[other] and k != NONE and k != own:
            rival = shop.mounts[k]
            if rival.copies == wanted.copies if copies else rival.magazine == wanted.magazine:
                unmount(shop, table, search, other)
                return
