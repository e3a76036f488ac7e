"""What the past of a running shop adds: no start before now, nor, if X says so, before the plan."""

from typing import Any

import numpy as np

from pymoo_ipps.kernels.network import NONE, Network
from pymoo_ipps.kernels.open_work import OpenWork, RuleArrays
from pymoo_ipps.kernels.runtime.jit import Array, bundle, inline
from pymoo_ipps.kernels.timetable import Timetable


@bundle
class ReplanningRule(Network):
    first_begin: Array  # by option, if it is the first thing that its job does
    planned_start: Array  # by operation, or NONE
    fixed_transition: float
    is_resumed: bool
    hold_gene: int  # where in X it says that nothing starts before its planned time, or NONE


def flatten(work: OpenWork, network: Network) -> RuleArrays:
    past, shop = work.past, work.instance
    begins = [past.first_begin(shop, work.jobs[j].id, o.machine) for _, j, o in work.options]
    rows = (past.planned_rows.get((job.id, op.id)) for job, op in work.operations)
    starts = [row.start if row else NONE for row in rows]
    hold_gene = 2 * len(starts) + len(network.choices) - 1 - bool(work.n_passes)
    fields = {
        "first_begin": np.array(begins, float),
        "planned_start": np.array(starts, float),
        "fixed_transition": float(
            sum(s.transport + s.setup + s.change for s in work.history.steps)
        ),
        "is_resumed": any(begins),
        "hold_gene": hold_gene if work.may_hold else NONE,
    }
    return RuleArrays(fields, [begins, np.maximum(starts, 0)], work.may_hold)


@inline
def holds(shop: ReplanningRule, x: Array) -> bool:
    """Whether X keeps operations from starting before their planned time."""
    return shop.hold_gene != NONE and x[shop.hold_gene] == 1


@inline
def resumed(shop: ReplanningRule, o: int, job_last: int, begin: float) -> float:
    """The begin of option ``o``, which is later if the job's last step lies in the past."""
    if shop.is_resumed and (job_last == NONE or shop.options[job_last].operation == NONE):
        return float(max(begin, shop.first_begin[o]))
    return begin


@inline
def earliest_allowed(shop: Any, table: Timetable, op: int, hold: bool) -> float:
    """The time before which X lets an operation not start: by its wait, or by the earlier plan."""
    wait = table.not_before[op] if shop.may_wait else 0.0
    return float(max(wait, shop.planned_start[op]) if hold else wait)
