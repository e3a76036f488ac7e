"""The whole check of a schedule: its rules, and the values that it reports."""

import math
from collections.abc import Iterator

from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.shop.details import detail_faults
from pymoo_ipps.shop.feasibility import broken_rules
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import tidy


def check(schedule: Schedule) -> list[str]:
    """Check a schedule against every rule of its shop, independently of the solvers.

    So are the details of the shipped variants, such as trips. If it keeps the rules, the
    values that it reports for built-in objectives are computed again.
    Those of your own functions, and those that compare with an earlier plan, are not.

    Parameters
    ----------
    schedule
        Any schedule: from a result, from a file, or written by hand.

    Returns
    -------
    list of str
        A sentence for each broken rule or wrong value. It is empty if the schedule is right.

    Examples
    --------
    >>> from pymoo_ipps import Schedule, ShopBuilder, check
    >>> from pymoo_ipps.shop import ScheduledOperation
    >>> builder = ShopBuilder(machines=["lathe"])
    >>> _ = builder.job("pin", release=2).operation("turn", {"lathe": 5})
    >>> shop = builder.build()
    >>> check(Schedule(shop, [ScheduledOperation("pin", "turn", "lathe", 2, 7)]))
    []
    >>> check(Schedule(shop, [ScheduledOperation("pin", "turn", "lathe", 0, 5)]))
    ["job 'pin', operation 'turn' begins at 0, before its job is released at 2"]
    """
    return broken_rules(schedule) or list(detail_faults(schedule)) or list(_value_faults(schedule))


def _value_faults(schedule: Schedule) -> Iterator[str]:
    # On a Unix clock a billionth of the makespan is a second, so only the time worked counts.
    end = schedule.makespan
    share = 1 - schedule.operations[0].start / end if end else 1
    noise = tolerance_at(end * len(schedule.instance.machines))
    for name, told in schedule.objectives.items():
        true = OBJECTIVES[name](schedule) if name in OBJECTIVES else told
        if not math.isclose(told, true, rel_tol=max(1e-14, 1e-9 * share), abs_tol=noise):
            yield f"{name} is {tidy(true)}, not {told}"
