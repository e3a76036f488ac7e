"""The whole shop as the kernels see it. It is made once for a problem."""

import threading
from typing import Any

import numpy as np

from pymoo_ipps.kernels import resources
from pymoo_ipps.kernels.network import GENE, Network, flatten_network
from pymoo_ipps.kernels.open_work import OpenWork
from pymoo_ipps.kernels.precision import EXACT_BELOW, FINEST, MOST_TICKS, common_step, ticks_of
from pymoo_ipps.kernels.rules import (
    assembly,
    calendars,
    changes,
    deadlines,
    replanning,
    setups,
    tools,
    transport,
    waiting,
)
from pymoo_ipps.kernels.runtime.jit import Array, bundle
from pymoo_ipps.kernels.timetable import (
    JOB_STATE,
    LANE_BLOCK,
    LEAD,
    NEVER,
    RESOURCE_STATE,
    SLOT,
    TOTALS,
    Timetable,
)
from pymoo_ipps.shop.limits import FOREVER, TOLERANCE

_RULES = (resources, transport, changes, tools, replanning, setups, calendars, assembly, deadlines)
# Without any of these, an operation holds its job and one machine for one unbroken span.
_BEYOND_DISJUNCTIVE = (
    *("has_workers", "has_unlimited", "has_setups"),
    *("has_calendars", "has_assembly", "may_wait"),
)
_latest = threading.local()


@bundle
class FlatShop(
    resources.Resources,
    transport.TransportRule,
    changes.ChangeRule,
    tools.ToolRule,
    replanning.ReplanningRule,
    setups.SetupRule,
    calendars.CalendarRule,
    assembly.AssemblyRule,
    deadlines.DeadlineRule,
    waiting.WaitingRule,
):
    """The network, its resources, and every rule's arrays."""

    ticks: float  # a power of ten that makes every time whole, or 0
    time_step: float  # every time is a multiple of it, or it is 0
    snap: float  # the ticks, where times are so large and fine that each end must be snapped
    is_plain: bool  # no rule delays anything: a start is the later of two ends
    is_unbroken: bool  # no pause, downtime or snapping moves a time
    is_disjunctive: bool  # the job shop's classical disjunctive graph describes its schedules
    timing_work: float  # the nominal nanoseconds that timing one operation takes

    @property
    def constant_fields(self) -> tuple[str, ...]:
        """Kernels come in three kinds: for disjunctive shops, those with workers, and others."""
        if self.is_disjunctive:
            return "is_disjunctive", *_BEYOND_DISJUNCTIVE
        return "is_disjunctive", "is_plain", "has_workers"


def flatten(work: OpenWork) -> FlatShop:
    """Make the arrays of the network and of every rule."""
    fields = flatten_network(work)
    network = Network(**fields)
    rules = [rule.flatten(work, network) for rule in _RULES]
    own = [network.options["time"], network.jobs["ready"], network.machines["load"]]
    parts = [*own, *(times for rule in rules for times in rule.times)]
    times = np.unique(np.concatenate([np.ravel(part) for part in parts]))
    times = times[times < FOREVER]
    for rule in rules:
        fields |= rule.fields
    fields |= waiting.flatten(work, network, times, _longest_length(fields))
    is_disjunctive = not any(fields[name] for name in _BEYOND_DISJUNCTIVE)
    ticks, delays = ticks_of(times), any(rule.delays for rule in rules) or not is_disjunctive
    longest = times[-1] if delays else network.options["time"].max(initial=0)
    is_long = times[-1] + len(network.operations) * longest > EXACT_BELOW
    snap = ticks if ticks > 1 and is_long else 0.0
    is_plain, pauses = not (delays or snap), fields["has_calendars"]
    return FlatShop(
        **fields,
        ticks=ticks,
        time_step=common_step(times),
        snap=snap,
        is_plain=is_plain,
        is_unbroken=not (pauses or fields["has_downtime"] or snap),
        is_disjunctive=is_disjunctive,
        timing_work=7.0 if is_plain else 13.0 if is_disjunctive else 60.0 if pauses else 20.0,
    )


def _longest_length(fields: dict[str, Any]) -> float:
    """About the most time that all operations could take, one after another."""
    leads = ("transport", "job_change", "tool_change", "setup_change", "changeover")
    each = sum(np.max(fields[name]) for name in leads) + fields["setups"]["time"].max(initial=0)
    each += fields["options"]["time"].max(initial=0)
    period, open_time = fields["span_lists"]["period"], fields["span_lists"]["each"]
    return float(len(fields["operations"]) * (period * (1 + each / open_time)).max(initial=each))


def upper_genes(shop: FlatShop) -> Array:
    """The highest value of each gene of X."""
    n = len(shop.operations)
    counts = [np.full(n, n), shop.operations["n_options"], shop.choices["n_branches"]]
    waits = np.full(n * shop.may_wait, shop.longest_wait + 1)
    return np.concatenate([*counts, waits, shop.own_genes]).astype(GENE) - 1


def operations_of_own_genes(shop: FlatShop) -> Array:
    """The operation that each of a problem's own genes is taken to belong to, for crossovers.

    They are in blocks by operation or by job, if their number allows; else spread over all.
    """
    n, size, firsts = len(shop.operations), len(shop.own_genes), shop.jobs["first_operation"]
    if size % max(1, n) and size % len(firsts):
        return np.arange(size) * n // size
    return np.resize(firsts if size % max(1, n) else np.arange(n), size)


def jobs_of_genes(shop: FlatShop) -> Array:
    """The job that each gene behind the order belongs to."""
    by_operation = shop.operations["job"]
    waits, own = [by_operation] * shop.may_wait, by_operation[operations_of_own_genes(shop)]
    return np.concatenate([by_operation, shop.choices["job"], *waits, own])


def new_timetable(
    shop: FlatShop, plan_of: Timetable | None = None, loads_of: Timetable | None = None
) -> Timetable:
    """Allocate the working memory for a shop, perhaps with the plan or the loads of others."""
    n = len(shop.operations)
    states = loads_of.resources if loads_of else np.zeros(len(shop.resources), RESOURCE_STATE)
    return Timetable(
        taken=np.ones(len(shop.branches), np.uint8),
        performed=plan_of.performed if plan_of else np.zeros(n, np.uint8),
        slots=plan_of.slots if plan_of else np.zeros(n, SLOT),
        sequence=np.zeros(n + 1, GENE),
        resources=states,
        machines=states[: len(shop.machines)],
        jobs=np.zeros(len(shop.jobs), JOB_STATE),
        leads=np.zeros(0 if shop.is_disjunctive else n, LEAD),
        not_before=np.zeros(n * shop.may_wait),
        until=np.zeros(len(shop.jobs) + len(shop.resources)),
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
