"""How an operation differs between two schedules, for the list of changes and for its chart."""

from pymoo_ipps.shop.attempts import attempts_at
from pymoo_ipps.shop.instance import Instance
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.schedule import time_of
from pymoo_ipps.shop.steps import ScheduledOperation


def difference(shop: Instance, was: ScheduledOperation, now: ScheduledOperation) -> str | None:
    """The weightiest difference, as a `Change` names its ``kind``; None if there is none."""
    if was.machine != now.machine:
        return "machine"
    if was.worker != now.worker:
        return "worker"
    tolerance = tolerance_at(max(was.end, now.end))
    other_time = abs(time_of(shop, was) - time_of(shop, now)) > tolerance
    if (was.tool, was.tad) != (now.tool, now.tad) or (other_time and not _is_rest(shop, now)):
        return "tooling"
    if abs(was.start - now.start) > tolerance:
        return "earlier" if now.start < was.start else "later"
    return None


def _is_rest(shop: Instance, row: ScheduledOperation) -> bool:
    """Whether it is what is left of a lot that was cut short, and so takes less time."""
    return row.job in shop._jobs_by_id and bool(attempts_at(shop.job(row.job), row.operation))
