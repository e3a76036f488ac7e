"""A fleet of vehicles carries the parts."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from pymoo_ipps import InputError, Instance, compiled
from pymoo_ipps.problems import IPPSProblem, append

VEHICLE, DEPARTURE, TURN = range(3)  # the rows of outputs, for the trip to each operation


class VehicleProblem(IPPSProblem):
    """Equal vehicles carry one part each, from a station to its first machine and onwards.

    A vehicle first drives empty from where it last unloaded. Trips take the shop's ``transport``
    times, and are made in the order of X. A gene for each operation picks its vehicle, or with
    0 the one that is there first. Schedules have their ``trips`` and the ``fleet`` as details.

    Parameters
    ----------
    instance
        The shop.
    objectives
        As for `IPPSProblem`.
    vehicles
        The size of the fleet.
    station
        The machine at which vehicles and parts begin: an unlimited one without operations.
    **options
        ``constraints`` and ``start``, as for `IPPSProblem`.

    Raises
    ------
    InputError
        If the shop has no such station, or for another bad argument.
    """

    vehicles: int
    station: str

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Any] = ("makespan",),
        vehicles: int = 2,
        station: str = "station",
        **options: Any,
    ) -> None:
        if isinstance(vehicles, bool) or not isinstance(vehicles, Integral) or vehicles < 1:
            raise InputError(f"vehicles must be a whole number, at least 1, not {vehicles!r}")
        names = [machine.id for machine in instance.machines]
        used = {o.machine for job in instance.jobs for op in job.operations for o in op.options}
        if station not in names or station in used:
            raise InputError(
                f"vehicles need a station: an unlimited machine {station!r} without operations, "
                "whose travel times are in the shop's transport"
            )
        self.vehicles, self.station = int(vehicles), station
        travel = np.array([[instance.transport_time(a, b) for b in names] for a in names], float)
        fleet = min(self.vehicles, instance.n_operations)
        decoder = _carrying(travel, names.index(station), fleet)
        genes = [fleet + 1] * instance.n_operations
        super().__init__(instance, objectives, decoder=decoder, genes=genes, outputs=3, **options)

    def details(self, s: Any) -> dict[str, Any]:
        shop, trips, places = self.instance, [], dict[str, str]()
        for op in np.argsort(s.outputs[TURN]):
            if vehicle := int(s.outputs[VEHICLE, op]):
                job, target = shop.jobs[s.job[op]].id, shop.machines[s.machine[op]].id
                origin, places[job] = places.get(job, self.station), target
                start = s.outputs[DEPARTURE, op]
                trip = {"vehicle": vehicle, "job": job, "from": origin, "to": target}
                end = start + shop.transport_time(origin, target)
                trips.append(trip | {"start": start, "end": end})
        return {"fleet": {"vehicles": self.vehicles, "station": self.station}, "trips": trips}


def _carrying(travel: Any, station: int, fleet: int) -> Any:
    @compiled
    def with_vehicles(s: Any) -> None:
        part_at, ready = np.full(len(s.release), station), s.release.copy()
        vehicle_at, free = np.full(fleet, station), np.zeros(fleet)
        for turn, op in enumerate(s.sequence):
            job, target, arrival = s.job[op], s.machine[op], 0.0
            origin = part_at[job]
            if origin != target:
                v, least = s.genes[op] - 1, np.inf
                for other in range(fleet if v < 0 else 0):
                    empty = travel[vehicle_at[other], origin]
                    loss = max(ready[job], free[other] + empty) + empty / 1000
                    v, least = (other, loss) if loss < least else (v, least)
                departure = max(ready[job], free[v] + travel[vehicle_at[v], origin])
                arrival = free[v] = departure + travel[origin, target]
                part_at[job] = vehicle_at[v] = target
                s.outputs[VEHICLE, op], s.outputs[DEPARTURE, op] = v + 1, departure
                s.outputs[TURN, op] = turn
            ready[job] = append(s, op, arrival)

    return with_vehicles
