"""Repair for tool limits: a search over which tools are on which machines.

Moving single operations frees no slot while a tool has many users. Here the loading always keeps
the limits, and the search works on the operations that it leaves with no option. Their weights grow
for as long as they are left so.
"""

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import find_cheapest_plan
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import GENE, NONE
from pymoo_ipps.kernels.rules.tools import measure_tools, mount
from pymoo_ipps.kernels.runtime.jit import Array, bundle, kernel, routine
from pymoo_ipps.kernels.runtime.rng import below, uniform
from pymoo_ipps.kernels.runtime.units import Unit
from pymoo_ipps.kernels.timetable import Timetable, read_plan
from pymoo_ipps.problems.encoding import Encoding

_STEPS_BETWEEN_ROUTES = 8
_KEPT_FOR = 3  # steps in which a tool that came or went stays so


@bundle
class ToolLoading:
    """Working memory. Whether a mount is on is in Timetable.mounted."""

    rng: Array
    stop: Array
    by_use: Array  # the mounts that X has, the most used first; they are loaded while they fit
    users: Array  # the operations that can use each mount, mount by mount
    first_user: Array
    ways: Array  # by operation: its mounts that are on, and one more if it can do without
    weights: Array
    changed: Array  # by mount: the step at which it last came or went
    cost: Array  # the rest is scratch for the cheapest routes
    plan: Array
    totals: Array
    by_job: Array


def repair_tools(
    encoding: Encoding, table: Timetable, x: Array, steps: int, rng: Array, stop: Array
) -> int:
    """Change x so that it keeps the tool limits, or comes near; return the steps taken."""
    return _repair(encoding.flat, table, _new_loading(encoding, x, rng, stop), x, steps)


def repair_unit(encoding: Encoding, table: Timetable, x: Array) -> Unit:
    """What `repair_tools` needs compiled."""
    loading = _new_loading(encoding, x, np.zeros(1, np.uint64), np.zeros(1, np.int64))
    return Unit.of(_repair, encoding.flat, table, loading, x, 0)


def _new_loading(encoding: Encoding, x: Array, rng: Array, stop: Array) -> ToolLoading:
    shop, n = encoding.flat, len(encoding.operations)
    owners = shop.options["operation"][shop.options["operation"] != NONE]
    mounts, users = np.divmod(np.unique(shop.mount_of[: len(owners)].astype(int) * n + owners), n)
    in_use = shop.mount_of[(shop.operations["first_option"] + x[n : 2 * n])[encoding.performed(x)]]
    uses = np.bincount(in_use + 1, minlength=1)[1:]
    return ToolLoading(
        by_use=np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)].copy(),
        users=users.astype(GENE),
        first_user=np.searchsorted(mounts, np.arange(len(shop.mounts) + 1)).astype(GENE),
        ways=np.bincount(users[mounts == NONE], minlength=n).astype(GENE),
        weights=np.ones(n),
        changed=np.full(len(shop.mounts), -_KEPT_FOR, GENE),
        cost=np.zeros(len(shop.options)),
        plan=np.zeros(len(x), GENE),
        totals=np.zeros(len(shop.branches)),
        by_job=np.zeros(len(shop.jobs)),
        rng=rng,
        stop=stop,
    )


def seconds_a_step(shop: FlatShop) -> float:
    """The nominal time of one step of the repair."""
    return 1e-9 * (1000 + 2 * len(shop.operations) + len(shop.options) + 2 * len(shop.mounts))


@kernel
def _repair(shop: FlatShop, table: Timetable, loading: ToolLoading, x: Array, steps: int) -> int:
    n, by_use, taken = len(shop.operations), loading.by_use, 0
    for op in range(n):
        table.performed[op] = 0
    measure_tools(shop, table)
    for k in range(len(shop.mounts)):
        if shop.mounts[k].fixed:
            _count_ways(loading, k, 1)
    for i in range(len(by_use)):
        if not table.mounted[by_use[i]] and _switch(shop, table, loading, by_use[i], 1) > 0:
            _switch(shop, table, loading, by_use[i], -1)
    read_plan(shop, table, x)
    for step in range(steps):
        if step % _STEPS_BETWEEN_ROUTES == _STEPS_BETWEEN_ROUTES - 1 and len(shop.choices):
            _reroute(shop, table, loading, x)
        stranded, count = NONE, 0
        for op in range(n):
            if table.performed[op] and loading.ways[op] == 0:
                loading.weights[op] += 1
                count += 1
                stranded = op if below(loading.rng, count) == 0 else stranded
        if stranded == NONE or loading.stop[0]:
            break
        taken += 1
        _load_for(shop, table, loading, stranded, step)
    for op in range(n):
        operation, least = shop.operations[op], np.inf
        own = shop.mount_of[operation.first_option + x[n + op]]
        for k in range(0 if own == NONE or table.mounted[own] else operation.n_options):
            o = operation.first_option + k
            time = shop.work[o].time * (1 + uniform(loading.rng))
            if (shop.mount_of[o] == NONE or table.mounted[shop.mount_of[o]]) and time < least:
                x[n + op], least = k, time
    return taken


@routine
def _count_ways(loading: ToolLoading, k: int, change: int) -> None:
    for i in range(loading.first_user[k], loading.first_user[k + 1]):
        loading.ways[loading.users[i]] += change


@routine
def _switch(shop: FlatShop, table: Timetable, loading: ToolLoading, k: int, change: int) -> float:
    _count_ways(loading, k, change)
    return mount(shop, table, k, change)


@routine
def _worth(table: Timetable, loading: ToolLoading, k: int) -> float:
    """The weight of the performed operations that have no way but this mount."""
    total = 0.0
    for i in range(loading.first_user[k], loading.first_user[k + 1]):
        op = loading.users[i]
        total += loading.weights[op] * (
            table.performed[op] & (loading.ways[op] == table.mounted[k])
        )
    return total


@routine
def _load_for(shop: FlatShop, table: Timetable, loading: ToolLoading, op: int, step: int) -> None:
    """Put on a mount for a stranded operation, and take off what is least missed."""
    operation, chosen, best = shop.operations[op], NONE, -1.0
    for o in range(operation.first_option, operation.first_option + operation.n_options):
        k = shop.mount_of[o]
        worth = _worth(table, loading, k) * (0.5 + uniform(loading.rng))
        worth *= 1e-6 if step - loading.changed[k] < _KEPT_FOR else 1.0
        if worth > best:
            chosen, best = k, worth
    _switch(shop, table, loading, chosen, 1)
    loading.changed[chosen] = step
    for limit in (shop.mounts[chosen].copies, shop.mounts[chosen].magazine):
        while limit != NONE and table.excess[limit] > 0 and table.mounted[chosen]:
            victim, least = chosen, np.inf
            for k in range(len(shop.mounts)):
                rival = shop.mounts[k]
                competes = rival.copies == limit or (rival.magazine == limit and rival.slots > 0)
                if competes and table.mounted[k] and k != chosen and not rival.fixed:
                    loss = _worth(table, loading, k) + uniform(loading.rng)
                    loss *= 1e6 if step - loading.changed[k] < _KEPT_FOR else 1.0
                    if loss < least:
                        victim, least = k, loss
            _switch(shop, table, loading, victim, -1)
            loading.changed[victim] = step


@routine
def _reroute(shop: FlatShop, table: Timetable, loading: ToolLoading, x: Array) -> None:
    """Take the branches with the least stranded weight; among equals, the present ones."""
    for op in range(len(shop.operations)):
        operation = shop.operations[op]
        cost = loading.weights[op] * (loading.ways[op] == 0) + 1e-6 * (1 - table.performed[op])
        for o in range(operation.first_option, operation.first_option + operation.n_options):
            loading.cost[o] = cost
    find_cheapest_plan(shop, loading.cost, loading.plan, loading.totals, loading.by_job)
    routes = len(shop.choices) - (shop.hold_gene != NONE) - shop.may_wait
    for gene in range(2 * len(shop.operations), 2 * len(shop.operations) + routes):
        x[gene] = loading.plan[gene]
    read_plan(shop, table, x)
