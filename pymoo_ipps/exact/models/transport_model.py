"""Rule 5: transport between a job's consecutive operations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.rule import Rule, Setup
from pymoo_ipps.exact.models.scaled_shop import OpenJob, OpenOperation, ScaledShop
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.tables import entries


class Transport(Rule):
    """It fills in `RouteModel.travel`."""

    def __init__(self, scaled: ScaledShop) -> None:
        super().__init__(scaled)
        self.longest_delay = scaled.time.count(max(entries(scaled.shop.transport), default=0))
        self.needs_routes = self.longest_delay > 0

    @staticmethod
    def times(shop: Instance) -> Iterator[tuple[str, float]]:
        return (("a transport time", time) for time in entries(shop.transport))

    def _between(self, origin: str, target: str) -> int:
        return self.scaled.time.count(self.scaled.shop.transport_time(origin, target))

    def transitions(self, setups: Sequence[Setup]) -> Array:
        names, places = np.unique([machine for machine, _, _ in setups], return_inverse=True)
        table = np.array([[self._between(a, b) for b in names.tolist()] for a in names.tolist()])
        return np.vstack([table[places][:, places], np.zeros(len(setups))])

    def add_to(self, routes: RouteModel) -> None:
        for job in self.scaled.jobs if self.longest_delay else ():
            for op in job.operations:
                self._add_travel(routes, job, op)
                if None in routes.arcs[op]:
                    self._add_first_trip(routes, job, op)

    def _add_travel(self, routes: RouteModel, job: OpenJob, op: OpenOperation) -> None:
        model, on = routes.model, routes.plan.on
        routes.travel[op] = travel = model.number("travel", 0, self.longest_delay)
        past = {job.last.machine: routes.plan.always} if job.last else {}
        causes = defaultdict(list)  # by origin: the flags that together say so
        least = []
        for previous, arc in routes.arcs[op].items():
            origins = past if previous is None else on[previous]
            for origin, there in origins.items():
                causes[origin].append([arc, there] if len(origins) > 1 else [arc])
            least.append(
                min((self._between(a, b) for a in origins for b in on[op]), default=0) * arc
            )
        model.require(travel >= model.sum(least))
        for origin, ways in causes.items():
            came = model.flag("from")
            for flags in ways:
                model.require_any(came, *(~flag for flag in flags))
            time = model.sum(self._between(origin, m) * there for m, there in on[op].items())
            model.require(travel >= time, came)

    def _add_first_trip(self, routes: RouteModel, job: OpenJob, op: OpenOperation) -> None:
        """If it is the job's first open operation, the part comes from where the past left it."""
        scaled, begin = self.scaled, routes.times.of[op].begin
        for machine, there in routes.plan.on[op].items():
            travel = self._between(job.last.machine, machine) if job.last else 0
            stranded = scaled.at(scaled.past.first_begin(scaled.shop, job.job.id, machine))
            if (earliest := max(job.ready + travel, stranded)) > job.ready:
                routes.model.require(begin >= earliest, routes.arcs[op][None], there)
