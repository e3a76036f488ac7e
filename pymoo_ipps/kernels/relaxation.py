"""What follows from the shop alone: the parts of lower bounds, and the typical size of a move."""

from functools import cached_property
from typing import Any

import numpy as np

from pymoo_ipps.kernels.cheapest_plans import cheapest_plan, load_multipliers
from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.network import NONE, performed
from pymoo_ipps.kernels.precision import EPSILON, common_step, ticks_of
from pymoo_ipps.kernels.resources import option_loads
from pymoo_ipps.kernels.rules.assembly import parts_of
from pymoo_ipps.kernels.rules.calendars import reached, worked
from pymoo_ipps.kernels.rules.changes import least_changes, typical_change
from pymoo_ipps.kernels.rules.setups import typical_setup
from pymoo_ipps.kernels.rules.transport import typical_transport
from pymoo_ipps.kernels.runtime.jit import Array, kernel

_MOST_HEADS = 50  # tried on one machine


class Relaxation:
    """The shop as if no job ever waited for another. Objectives make their bounds from it."""

    def __init__(self, shop: FlatShop) -> None:
        self.shop, self.jobs, self.time_step = shop, shop.jobs, shop.time_step

    def proven(self, value: Any, origin: Any = 0.0, step: float | None = None) -> Any:
        """``origin + value`` less its rounding error, then up to the next multiple of the step."""
        terms = len(self.shop.operations) + len(self.shop.machines)
        least = origin + value - EPSILON * ((terms + 4) * abs(value) + 4 * origin)
        if not (step := self.time_step if step is None else step):
            return least
        ticks = ticks_of(np.array([step]))
        return np.ceil(least / step) * np.rint(step * ticks) / ticks

    @staticmethod
    def total(by_job: Array) -> float:
        """The sum in the kernels' order, so that equal ends give equal values."""
        return float(np.cumsum(by_job)[-1])

    def least_sum(self, by_option: Array, fixed: float) -> float:
        """A bound on ``fixed`` plus a sum over the chosen options."""
        least = cheapest_plan(self.shop, by_option)[1]
        step = common_step(abs(np.r_[by_option, fixed]))
        return float(self.proven(least.sum(), fixed, step))

    @cached_property
    def _work(self) -> Array:
        return cheapest_plan(self.shop, self.shop.options["time"])[1]

    @cached_property
    def _changes(self) -> Array:
        # A job that keeps to unlimited machines is never loaded.
        return least_changes(self.shop) * (len(self.shop.unlimited) == 0)

    @property
    def processing(self) -> float:
        return float(self.shop.machines["load"].sum() + self._work.sum())

    @property
    def fixed_loads(self) -> Array:
        return np.asarray(self.shop.machines["load"] * self.shop.is_limited)

    @property
    def workload(self) -> float:
        least = cheapest_plan(self.shop, option_loads(self.shop))[1]
        return float(self.fixed_loads.sum() + least.sum())

    @property
    def transition(self) -> float:
        return float(self.shop.fixed_transition + self._changes.sum())

    @cached_property
    def job_ends(self) -> Array:
        """Each job's end if it and its parts had the shop to themselves."""
        has_work = cheapest_plan(self.shop, np.ones(len(self.shop.options)))[1] > 0
        ready = np.maximum(self.jobs["ready"], self.shop.machines["ready"].min())
        needed = self._changes + self._work
        ends = np.where(has_work, self.proven(needed, ready), self.jobs["ready"])
        for j in self.shop.job_order if self.shop.has_assembly else ():
            if has_work[j] and len(parts := parts_of(self.shop, j)):
                ends[j] = self.proven(needed[j], max(ready[j], ends[parts].max()))
        return ends

    @property
    def tardiness(self) -> Array:
        return np.asarray(np.maximum(0, self.job_ends - self.jobs["due"]))

    @cached_property
    def load_multipliers(self) -> tuple[float, Array]:
        """A bound on the highest load, and the machines' weights that prove it."""
        return load_multipliers(self.shop, self.fixed_loads)

    @cached_property
    def makespan(self) -> float:
        """The longest job, or the busiest machine or worker."""
        shop, longest = self.shop, self.job_ends.max()
        open_jobs = self.jobs[self.jobs["end_operation"] > self.jobs["first_operation"]]
        first = np.maximum(shop.machines["ready"], open_jobs["ready"].min(initial=np.inf))
        # A machine that is ready late may stay idle, so it counts only up to a proven makespan.
        base = np.minimum(first, longest)
        origin = base.min()
        busiest = max(load_multipliers(shop, base - origin)[0], _bottleneck(shop, origin))
        if shop.has_workers:
            ready = np.clip(shop.resources["ready"][len(base) :], origin, longest)
            busiest = max(busiest, load_multipliers(shop, ready - origin, of_workers=True)[0])
        if shop.has_calendars and len(open_jobs):
            load = self.proven(load_multipliers(shop, np.zeros(len(base)))[0])
            longest = max(longest, _soonest_end(shop, first, float(load)) if load > 0 else 0)
        return float(max(longest, self.proven(busiest, origin)))

    @cached_property
    def typical_size(self) -> int:
        """About how many operations a plan performs."""
        times = self.shop.options["time"]
        return max(1, int(performed(self.shop, cheapest_plan(self.shop, times)[0]).sum()))

    @cached_property
    def typical_time(self) -> float:
        """The mean of the operations' shortest times."""
        times = self.shop.options["time"][self.shop.options["operation"] != NONE]
        return float(np.minimum.reduceat(times, self.shop.operations["first_option"]).mean())

    @cached_property
    def typical_transition(self) -> float:
        return typical_change(self.shop) + typical_transport(self.shop) + typical_setup(self.shop)

    @property
    def typical_span(self) -> float:
        """What one move typically delays a job by."""
        return self.typical_time + 0.5 * self.typical_transition or 1.0


def _bottleneck(shop: FlatShop, origin: float) -> float:
    """Jackson's bound: the worst set of operations that need one machine, with head and tail."""
    heads, tails = np.zeros(len(shop.operations)), np.zeros(len(shop.operations))
    operations, options = shop.operations, shop.options[shop.options["operation"] != NONE]
    if not len(operations):
        return 0.0
    first, needed = operations["first_option"], operations["branch"] == 0
    times = np.minimum.reduceat(options["time"], first) * needed
    heads += shop.jobs["ready"][operations["job"]] - origin
    _chain_lengths(shop, times, heads, tails)
    machine = np.minimum.reduceat(options["machine"], first)
    tied = needed & (machine == np.maximum.reduceat(options["machine"], first))
    tied &= shop.is_limited[machine] > 0
    ready = shop.machines["ready"] - origin
    bounds = [0.0]
    for m in np.unique(machine[tied]):
        own = np.flatnonzero(tied & (machine == m))
        own, begins = own[np.argsort(-tails[own])], np.maximum(heads, ready[m])
        starts = np.unique(begins[own])
        for begin in starts[:: 1 + len(starts) // _MOST_HEADS]:
            later = own[begins[own] >= begin]
            bounds.append(begin + (np.cumsum(times[later]) + tails[later]).max())
    return max(bounds)


@kernel
def _soonest_end(shop: FlatShop, first: Array, load: float) -> float:
    """When the first machine could be done with that load, given when each can begin."""
    soonest = np.inf
    for m in range(len(first)):
        if shop.is_limited[m]:
            c = shop.machine_calendar[m]
            soonest = min(soonest, reached(shop, c, worked(shop, c, first[m]) + load))
    return soonest


@kernel
def _chain_lengths(shop: FlatShop, times: Array, heads: Array, tails: Array) -> None:
    for e in range(len(shop.edges)):
        earlier, later = shop.edges[e, 0], shop.edges[e, 1]
        heads[later] = max(heads[later], heads[earlier] + times[earlier])
    for e in range(len(shop.edges) - 1, -1, -1):
        earlier, later = shop.edges[e, 0], shop.edges[e, 1]
        tails[earlier] = max(tails[earlier], tails[later] + times[later])
