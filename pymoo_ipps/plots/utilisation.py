"""How much of their open time the machines are busy."""

from typing import NamedTuple

from pymoo_ipps.plots.rows import downtime_within
from pymoo_ipps.plots.timeline import first_begin
from pymoo_ipps.shop import Instance, Schedule


class Use(NamedTuple):
    """A machine's times in one schedule."""

    processing: float
    setup: float
    change: float
    open: float

    @property
    def utilisation(self) -> float:
        """The share of the open time in which it is busy."""
        return (self.processing + self.setup + self.change) / self.open if self.open else 0


def has_hours(shop: Instance) -> bool:
    """Whether its loads are better drawn as shares of the open time than as times."""
    return bool(shop._machine_calendars) or bool(shop.clock and shop.clock.start)


def open_times(schedule: Schedule) -> dict[str, float]:
    """Each limited machine's open time less downtime, from the plan's first work to its last."""
    shop, window, times = schedule.instance, (first_begin(schedule), schedule.makespan), {}
    for machine in (machine for machine in shop.machines if not machine.unlimited):
        between = shop._open_time(machine.id).between
        stops = downtime_within(machine, window) if machine.downtime or machine.available else ()
        times[machine.id] = max(0, between(*window) - sum(between(*span) for span in stops))
    return times


def machine_use(schedule: Schedule) -> dict[str, Use]:
    """By machine. Unlimited ones have no load, and are left out."""
    loads = schedule.loads
    setups, changes = dict.fromkeys(loads, 0.0), dict.fromkeys(loads, 0.0)
    for step in schedule.steps:
        if step.row.machine in loads:
            setups[step.row.machine] += step.setup
            changes[step.row.machine] += step.change
    return {
        name: Use(loads[name], setups[name], changes[name], time)
        for name, time in open_times(schedule).items()
    }
