"""Rule 7, as far as it is about downtime."""

from collections.abc import Iterator

from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.rule import Rule
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.shop import Instance
from pymoo_ipps.shop.limits import FOREVER


class Downtime(Rule):
    """It fills in `TimeModel.blocked`."""

    def __init__(self, scaled: ScaledShop) -> None:
        super().__init__(scaled)
        machines = scaled.shop.machines
        self._windows = sorted((down, up, m.id) for m in machines for down, up in m.downtime)
        self.size = sum(len(scaled.machines[machine].operations) for _, _, machine in self._windows)

    @staticmethod
    def times(shop: Instance) -> Iterator[tuple[str, float]]:
        for machine in shop.machines:
            times = (time for window in machine.downtime for time in window if time < FOREVER)
            yield from ((f"a downtime of machine {machine.id!r}", time) for time in times)

    def extend(self, horizon: int, longest: int) -> int:
        at = self.scaled.at
        for down, up, _ in self._windows:
            # A window costs its own length, and a gap before it that is too short to use.
            if at(down) < horizon and at(up) > 0:
                horizon += longest + (at(up) - max(0, at(down)) if up < FOREVER else 0)
        return horizon

    def add_to(self, routes: RouteModel) -> None:
        scaled, horizon = self.scaled, routes.times.horizon
        for begin, end, machine in self._windows:
            down, up = (min(max(-1, scaled.at(time)), horizon + 1) for time in (begin, end))
            blocked = routes.times.blocked[machine]
            if blocked and down < blocked[-1][1]:
                blocked[-1] = blocked[-1][0], max(up, blocked[-1][1])
            elif up > max(down, scaled.machines[machine].ready) and down < horizon:
                blocked.append((down, up))


def why_impossible(shop: Instance) -> str:
    """The only cause of a model without a solution, given that some plan keeps the tool limits."""
    lost = [repr(m.id) for m in shop.machines if any(end >= FOREVER for _, end in m.downtime)]
    return (
        "It is proven that no schedule gets all its work done before machine "
        f"{' or '.join(lost)} is out for good."
    )
