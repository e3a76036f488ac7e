"""Rule 7, as far as it is about downtime. Workers have theirs like machines."""

from collections.abc import Iterator, Sequence

from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import OpenMachine, Resource, ScaledShop
from pymoo_ipps.exact.models.time_model import TimeModel
from pymoo_ipps.shop import Instance, Machine, Worker
from pymoo_ipps.shop.limits import FOREVER


class Downtime(Rule):
    """It fills in `TimeModel.blocked`."""

    def __init__(self, scaled: ScaledShop) -> None:
        super().__init__(scaled)
        self.size = sum(len(one.downtime) * len(one.operations) for one in scaled.resources)

    @staticmethod
    def times(shop: Instance) -> Iterator[tuple[str, float]]:
        for name, owner in _owners(shop):
            times = (time for window in owner.downtime for time in window if time < FOREVER)
            yield from ((f"a downtime of {name}", time) for time in times)

    def windows(self) -> Iterator[Sequence[float]]:
        return (window for one in self.scaled.resources for window in one.downtime)

    def add_to(self, routes: RouteModel) -> None:
        scaled, horizon = self.scaled, routes.times.horizon
        for resource, blocked in routes.times.blocked.items():
            ways = {
                (w.machine, w.worker) for op in resource.operations for w in op.operation.options
            }
            clocks = {way: scaled.shop._open_time(*way) for way in ways if _needs(resource, *way)}
            for window in sorted(map(tuple, resource.downtime)):
                down, up = (min(max(-1, scaled.at(time)), horizon + 1) for time in window)
                if up <= resource.ready or down >= horizon:
                    continue
                if closed := {way for way, clock in clocks.items() if clock.is_closed(*window)}:
                    _bar_some(routes.times, resource, closed, down, up)
                elif blocked and down < blocked[-1][1]:
                    blocked[-1] = blocked[-1][0], max(up, blocked[-1][1])
                else:
                    blocked.append((down, up))


def _needs(resource: Resource, machine: str, worker: str | None) -> bool:
    return resource.id == (machine if isinstance(resource, OpenMachine) else worker)


def _bar_some(
    times: TimeModel, resource: Resource, closed: set[tuple[str, str | None]], down: int, up: int
) -> None:
    """Keep from a window all options but those that pause then, by their machine and worker."""
    model = times.model
    for op in resource.operations:
        ways = zip(op.operation.options, times.plan.picks[op], strict=True)
        own = ((way, pick) for way, pick in ways if _needs(resource, way.machine, way.worker))
        if barred := [pick for w, pick in own if not (w.time and (w.machine, w.worker) in closed)]:
            ahead = model.flag("before_window")
            for pick in barred:
                model.require(times.held[op].end <= down, pick, ahead)
                model.require(times.held[op].begin >= up, pick, ~ahead)


def _owners(shop: Instance) -> Iterator[tuple[str, Machine | Worker]]:
    yield from ((f"machine {machine.id!r}", machine) for machine in shop.machines)
    yield from ((f"worker {worker.id!r}", worker) for worker in shop.workers)


def why_impossible(shop: Instance) -> str:
    """The only cause of a model without a solution, but for tool limits and deadlines."""
    stops = [(name, owner.downtime) for name, owner in _owners(shop)]
    stops += [(f"calendar {calendar.id!r}", calendar.closed) for calendar in shop.calendars]
    lost = [name for name, windows in stops if any(end >= FOREVER for _, end in windows)]
    return (
        "It is proven that no schedule gets all its work done before "
        f"{' or '.join(lost)} is out for good."
    )
