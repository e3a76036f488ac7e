"""What kind each of a problem's objectives is, which decides how it is best searched."""

from collections.abc import Sequence

import numpy as np

from pymoo_ipps.kernels.flat import FlatShop
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.objectives.objective import DependsOn, Objective
from pymoo_ipps.objectives.tardiness import DUE_DATES


class Kinds:
    """The kinds of the compiled objectives, and behind them of the constraints.

    Attributes
    ----------
    makespans, sums_of_ends
        The objectives that follow the makespan, and those that add up what each job's end costs.
    makespan_share
        How far the makespan is what counts, from 0 to 1.
    only_makespan
        Whether a shorter critical path is all that can be gained.
    by_job_ends
        Whether critical paths explain the values: job ends count, and no other time does.
    ignores_time
        Whether no objective cares when anything ends.
    minds_due_dates
        Whether each may read due dates, as any function of the user's may, and the shop has some.
    regular
        Whether each is least if nothing waits, so that a plan without times bounds it.
    """

    def __init__(self, records: Sequence[Objective], n_objectives: int, shop: FlatShop) -> None:
        self.records, self._shop = records, shop
        by_ends, by_starts = self.depend_on(DependsOn.JOB_ENDS), self.depend_on(DependsOn.STARTS)
        by_makespan = np.array([one.follows_makespan for one in records], bool)
        self.regular = np.array([one.is_regular for one in records], bool)
        reads = [one.data is DUE_DATES or not (one.kernels or one.per_option) for one in records]
        self.minds_due_dates = np.array(reads, bool) & np.isfinite(shop.jobs["due"]).any()
        self.by_job_ends = bool(by_ends.any() and not by_starts.any())
        self.makespans = np.flatnonzero(by_makespan[:n_objectives])
        sums = (by_ends & ~by_makespan)[:n_objectives]
        self.sums_of_ends = np.flatnonzero(sums & self.by_job_ends)
        # The tabu search keeps deadlines by itself.
        self.makespan_share = by_makespan.sum() / max(1, len(records) - shop.has_deadlines)
        self.only_makespan = self.makespan_share == 1 and not self.depend_on(DependsOn.PLAN).any()
        by_time = self.depend_on(DependsOn.JOB_ENDS | DependsOn.STARTS)
        self.ignores_time = not by_time[:n_objectives].any()
        self.loads = LoadKinds(records, n_objectives, shop)

    def depend_on(self, what: DependsOn) -> Array:
        """Whether each does. Where operations may wait, any start may count."""
        waits = DependsOn.STARTS in what and self._shop.may_wait
        return np.array([waits or bool(what & one.depends_on) for one in self.records], bool)


class LoadKinds:
    """The objectives that make the choice of options an assignment problem.

    Attributes
    ----------
    cap, priced
        The objective that caps the loads, and those that are sums over the chosen options. There
        are none of those unless there is such a cap and options can be chosen freely.
    held
        Whether the total and the highest load are objectives; neither, if anything else stands
        beside the makespan.
    are_evened
        Whether an objective measures how unequal the loads are.
    decide
        Whether the routes are fixed, and the assignment decides all but the makespan.
    all_three
        Whether, moreover, the makespan and both loads are objectives.
    """

    def __init__(self, records: Sequence[Objective], n_objectives: int, shop: FlatShop) -> None:
        objectives = list(enumerate(records[:n_objectives]))
        caps = [k for k, one in objectives if one.caps_loads]
        # An objective of the loads alone is a closer cap on them than the makespan is.
        self.cap = max(caps, key=lambda k: DependsOn.PLAN in records[k].depends_on, default=0)
        is_free = not (shop.has_tool_limits or shop.has_unlimited or shop.may_wait)
        priced = [k for k, one in objectives if one.sums_work or one.per_option]
        self.priced = priced if caps and shop.has_options and is_free else []
        others = [one for one in records if not one.follows_makespan]
        held = any(one.sums_work for one in others), any(one.caps_loads for one in others)
        self.held = held if len(others) == sum(held) and not shop.has_unlimited else (False, False)
        of_loads = (
            one for _, one in objectives if one.kernels and DependsOn.PLAN in one.depends_on
        )
        self.are_evened = any(not (o.sums_work or o.caps_loads or o.per_option) for o in of_loads)
        self.decide = bool(self.priced and any(self.held) and not len(shop.choices))
        has_makespan = any(one.follows_makespan for _, one in objectives)
        self.all_three = self.decide and all(self.held) and has_makespan
