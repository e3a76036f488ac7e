"""The rows of a Gantt chart, and each operation's place in them."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from pymoo_ipps.plots.closed_hours import joined
from pymoo_ipps.shop import Instance, Machine, Schedule, Worker
from pymoo_ipps.shop.details import records, station_of
from pymoo_ipps.shop.limits import tolerance_at
from pymoo_ipps.shop.open_time import Span
from pymoo_ipps.shop.rules.unlimited import unlimited_machines
from pymoo_ipps.shop.rules.workers import all_workers
from pymoo_ipps.shop.steps import Step


class Band(NamedTuple):
    """The middle and the height of a row or a lane. A plain row is 1 high, and the first at 0."""

    y: float
    height: float = 1


class Rows:
    """A row for each machine, job or worker, and then for the others who are not always there.

    Of several schedules, the last says when a machine is down or a worker away.

    Attributes
    ----------
    names, bands
        Of all rows, from the top down.
    own
        The rows of the kind ``by``, by id.
    vehicles
        Theirs, by number. A station has no row.
    stops
        The machines and workers whose downtime is shown, each with its row.
    height
        Of all rows together.
    """

    def __init__(self, schedules: Sequence[Schedule], by: str, window: Span) -> None:
        shops = [schedule.instance for schedule in schedules]
        self.by, self.height = by, 0.0
        self.names, self.bands = list[str](), list[Band]()
        self._lanes: dict[str, int] = defaultdict(lambda: 1)
        for schedule in schedules if by == "machine" else ():
            for name, lane in zip(schedule._columns.machine, lanes_of(schedule), strict=True):
                self._lanes[name] = max(self._lanes[name], lane + 1)
        kinds: dict[str, dict[str, Machine | Worker]] = {
            "machine": {m.id: m for shop in shops for m in shop.machines},
            "worker": {w.id: w for w in workers_by_name(*shops)},
        }
        ids = kinds.get(by, dict.fromkeys(job.id for shop in shops for job in shop.jobs))
        station = {station_of(schedules[-1])} - {*schedules[-1]._columns.machine}
        shown = (name for name in ids if by != "machine" or name not in station)
        self.own = {name: self._add(name, self._lanes[name]) for name in shown}
        self.stops = [(self.own[n], each) for n, each in kinds.pop(by, {}).items() if n in self.own]
        fleet = sorted({trip["vehicle"] for one in schedules for trip in records(one, "trips")})
        self.vehicles = {number: self._add(f"vehicle {number}") for number in fleet}
        for kind, resources in kinds.items():
            word = "down" if kind == "machine" else "away"
            self.stops += [
                (self._add(f"{name} {word}"), each)
                for name, each in resources.items()
                if downtime_within(each, window)
            ]

    def _add(self, name: str, lanes: int = 1) -> Band:
        height = min(lanes, 2 * math.sqrt(lanes))  # many lanes get thinner, to leave others room
        self.names.append(name)
        self.bands.append(Band(self.height + (height - 1) / 2, height))
        self.height += height
        return self.bands[-1]

    def placed(self, schedule: Schedule) -> list[tuple[Step, Band]]:
        """Each step with its lane. Where rows are workers, those without one have none."""
        placed = []
        for step, lane in zip(schedule.steps, lanes_of(schedule), strict=True):
            if (name := getattr(step.row, self.by)) is not None:
                band = self.own[name]
                if (lanes := self._lanes[name]) > 1:
                    each = band.height / lanes
                    band = Band(band.y + (lane - (lanes - 1) / 2) * each, each)
                placed.append((step, band))
        return placed


def workers_by_name(*shops: Instance) -> list[Worker]:
    """W2 comes before W10. A shop lists only some of its workers, so it gives them no order."""
    workers = (worker for shop in shops for worker in all_workers(shop))
    return sorted(workers, key=lambda w: re.sub(r"\d+", lambda digits: digits[0].zfill(20), w.id))


def lanes_of(schedule: Schedule) -> list[int]:
    """For each operation the first lane that is free on its machine: 0, unless it is unlimited."""
    rows, lanes = schedule._columns, [0] * len(schedule._columns.job)
    busy = {name: list[tuple[float, int]]() for name in unlimited_machines(schedule.instance)}
    free = {name: list[int]() for name in busy}
    for k, name in enumerate(rows.machine):
        if name in busy:
            while busy[name] and busy[name][0][0] <= rows.start[k] + tolerance_at(rows.start[k]):
                heappush(free[name], heappop(busy[name])[1])
            lanes[k] = heappop(free[name]) if free[name] else len(busy[name])
            heappush(busy[name], (rows.end[k], lanes[k]))
    return lanes


def downtime_within(resource: Machine | Worker, window: Span) -> list[Span]:
    """When the machine or the worker is down or not yet available, cut to the window."""
    spans = [(0, resource.available), *resource.downtime]
    return joined(sorted((max(a, window[0]), min(b, window[1])) for a, b in spans))
