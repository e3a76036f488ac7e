"""The whole shop as the kernels see it. It is made once for a problem."""

import threading
from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import GENE, Network, flatten_network
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.precision import EXACT_BELOW, FINEST, MOST_TICKS, common_step, ticks_of
from pymoo_ipps.kernels.rules import changes, downtime, replanning, tools, transport
from pymoo_ipps.kernels.runtime.jit import bundle
from pymoo_ipps.kernels.timetable import (
    JOB_STATE,
    LANE_BLOCK,
    MACHINE_STATE,
    NEVER,
    SLOT,
    TOTALS,
    Timetable,
)
from pymoo_ipps.shop.limits import FOREVER, TOLERANCE

_RULES = (transport, changes, downtime, tools, replanning)
_latest = threading.local()


@bundle
class FlatShop(
    transport.TransportRule,
    changes.ChangeRule,
    downtime.DowntimeRule,
    tools.ToolRule,
    replanning.ReplanningRule,
):
    """The network, and every rule's arrays."""

    ticks: float  # a power of ten that makes every time whole, or 0
    time_step: float  # every time is a multiple of it, or it is 0
    snap: float  # the ticks, where times are so large and fine that each end must be snapped
    is_plain: bool  # no rule delays anything: a start is the later of two ends


def flatten(work: OpenWork) -> FlatShop:
    """Make the arrays of the network and of every rule."""
    fields = flatten_network(work)
    network = Network(**fields)
    rules = [rule.flatten(work, network) for rule in _RULES]
    own = [network.options["time"], network.jobs["ready"], network.machines["ready"]]
    parts = [*own, network.machines["load"], *(times for rule in rules for times in rule.times)]
    times = np.unique(np.concatenate([np.ravel(part) for part in parts]))
    times = times[times < FOREVER]
    ticks, delays = ticks_of(times), any(rule.delays for rule in rules)
    longest = times[-1] if delays else network.options["time"].max(initial=0)
    is_long = times[-1] + len(network.operations) * longest > EXACT_BELOW
    snap = ticks if ticks > 1 and is_long else 0.0
    for rule in rules:
        fields |= rule.fields
    precision: dict[str, Any] = {"ticks": ticks, "time_step": common_step(times), "snap": snap}
    return FlatShop(**fields, **precision, is_plain=not (delays or snap))


def new_timetable(
    shop: FlatShop, plan_of: Timetable | None = None, loads_of: Timetable | None = None
) -> Timetable:
    """Allocate the working memory for a shop, perhaps with the plan or the loads of others."""
    n = len(shop.operations)
    return Timetable(
        taken=np.ones(len(shop.branches), np.uint8),
        performed=plan_of.performed if plan_of else np.zeros(n, np.uint8),
        slots=plan_of.slots if plan_of else np.zeros(n, SLOT),
        sequence=np.zeros(n + 1, GENE),
        machines=loads_of.machines if loads_of else np.zeros(len(shop.machines), MACHINE_STATE),
        jobs=np.zeros(len(shop.jobs), JOB_STATE),
        mounted=np.zeros(len(shop.mounts), GENE),
        excess=np.zeros(len(shop.limits)),
        totals=np.zeros(1, TOTALS),
        spare=np.zeros((6, n + 2), GENE),
        lanes=np.full((3, n + LANE_BLOCK), NEVER, np.int64),
        lane_times=np.full((2, n + LANE_BLOCK), np.inf),
    )


def scratch_timetable(shop: FlatShop) -> Timetable:
    """The thread's timetable for one kernel call: a new one costs as much as fifty decodings."""
    if getattr(_latest, "shop", None) is not shop:
        _latest.table, _latest.shop = new_timetable(shop), shop
    return _latest.table


def imprecision(shop: FlatShop, makespan: float) -> str | None:
    """Why floats cannot tell schedules of this length apart well enough for a proof, if so."""
    times = shop.options["time"]
    if makespan * (shop.ticks or FINEST) >= MOST_TICKS:
        return (
            f"No proof is claimed: times up to {makespan:.3g} with their decimals need more than "
            "the 15 digits of a float. Count time from a nearer origin, or round the times."
        )
    if not shop.ticks and times[times > 0].min(initial=1) < TOLERANCE:
        return (
            "No proof is claimed: schedules keep nine decimals, too few for times below "
            f"{TOLERANCE:g}. Use a smaller unit of time."
        )
    return None
