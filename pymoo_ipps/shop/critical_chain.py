"""The critical path of a finished schedule, from its rows alone: it may come from a file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pymoo_ipps.shop.details import records
from pymoo_ipps.shop.schedule import Schedule
from pymoo_ipps.shop.steps import ScheduledOperation, Step

_MOST_TRIPS = 200  # in a row, so that memory stays in proportion


def critical_chain(
    schedule: Schedule, job: str | None = None, causes: Sequence[int | None] = ()
) -> list[Step]:
    """The steps that lead to the last end, or to a job's, each held up by the one before.

    Where a part waits for a vehicle, the chain follows the vehicle back to the part that it waited
    for itself. ``causes`` are those of `causes_of`, if they are at hand.
    """
    steps, causes = schedule.steps, causes or causes_of(schedule)
    own = [k for k, step in enumerate(steps) if job in (None, step.row.job)]
    chain = [max(own, key=lambda k: (steps[k].row.end, k if job else 0))] if own else []
    while chain and (cause := causes[chain[-1]]) is not None:
        chain.append(cause)
    return [steps[k] for k in reversed(chain)]


def causes_of(schedule: Schedule) -> list[int | None]:
    """For each step, the place of the one that held it up longest."""
    steps, shop = schedule.steps, schedule.instance
    place = {step.row: k for k, step in enumerate(steps)}
    carried, causes = _carried(schedule), []
    for k, step in enumerate(steps):
        rivals = step.before_on_machine, step.before_by_worker
        holds: list[Any] = step.arrivals(shop.transport_time)
        holds += [(row.end + step.setup, row) for row in rivals if row]
        holds += [carried[step.row][:2]] if step.row in carried else []
        _, cause = max(holds, key=lambda one: one[0], default=(0, None))
        causes.append(None if cause is None or place[cause] >= k else place[cause])
    return causes


def critical_trips(schedule: Schedule, chain: Sequence[Step]) -> list[Mapping[str, Any]]:
    """The trips for which the steps of a chain have waited."""
    carried = _carried(schedule)
    held = (one for s in chain if (one := carried.get(s.row)) and one.end >= s.change_begin)
    return [trip for one in held for trip in one.trips]


class _Delivery(NamedTuple):
    """When a part is brought; the row whose end has set its vehicle going, and the trips since."""

    end: float
    cause: ScheduledOperation | None
    trips: Sequence[Mapping[str, Any]]


def _carried(schedule: Schedule) -> dict[ScheduledOperation, _Delivery]:
    if not (trips := records(schedule, "trips")):
        return {}
    legs = {}
    for job, rows in schedule.routes.items():
        pairs = pairwise([None, *rows])
        legs[job] = iter([(a, b) for a, b in pairs if b and (not a or a.machine != b.machine)])
    found, latest = {}, defaultdict[int, _Delivery](lambda: _Delivery(0, None, ()))
    for trip in sorted(trips, key=lambda trip: (trip["start"], trip["end"])):
        last, row = next(legs.get(trip["job"], iter(())), (None, None))
        _, cause, since = latest[trip["vehicle"]]
        cause, since = (last, ()) if last and last.end >= trip["start"] else (cause, since)
        latest[trip["vehicle"]] = _Delivery(trip["end"], cause, [*since[-_MOST_TRIPS:], trip])
        if row:
            found[row] = latest[trip["vehicle"]]
    return found
