"""The price of electricity depends on the time of use."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_ipps import InputError, Instance, compiled
from pymoo_ipps.problems import IPPSProblem


class TariffProblem(IPPSProblem):
    """Adds the objective ``"electricity_cost"``, for which operations may wait.

    A machine draws an operation's power while it processes, and its ``idle_power`` at other times
    from its first start to its last end. Schedules have the ``tariff`` as a detail.

    Parameters
    ----------
    instance
        The shop, with some power and without calendars.
    objectives
        As for `IPPSProblem`, or that name.
    prices
        From each time on, the price of a unit of power for a unit of time. The first time is 0.
    period
        After so long the prices repeat. By default the last one stays.
    **options
        The other keywords of `IPPSProblem`.

    Raises
    ------
    InputError
        For a shop with calendars or without power, or for another bad argument.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Any] = ("makespan", "electricity_cost"),
        *,
        prices: Mapping[float, float],
        period: float | None = None,
        **options: Any,
    ) -> None:
        if instance.calendars:
            raise InputError("TariffProblem cannot take a shop with calendars")
        table = np.array(sorted(prices.items()), float).reshape(-1, 2)
        if not (len(table) and np.isfinite(table).all() and table[0, 0] == 0):
            raise InputError(f"prices must give a price from time 0 on, not {prices!r:.80}")
        if period is not None and not table[-1, 0] < period < np.inf:
            raise InputError(f"period must be beyond the last time in prices, not {period!r}")
        self.tariff = {"prices": table.tolist(), "period": period}
        cost = _cost(instance, table[:, 0].copy(), table[:, 1].copy(), float(period or 0))
        wanted = [objectives] if isinstance(objectives, str) else objectives
        wanted = [cost if one == "electricity_cost" else one for one in wanted]
        super().__init__(instance, wanted, **{"waiting": True, **options})

    def details(self, s: Any) -> dict[str, Any]:
        return {"tariff": self.tariff}


def _cost(shop: Instance, times: Any, prices: Any, period: float) -> Any:
    machines = {machine.id: machine for machine in shop.machines}
    ways = [op.options for job in shop.jobs for op in job.operations]
    power = np.zeros((len(ways), max(map(len, ways))))
    for row, own in zip(power, ways, strict=True):
        row[: len(own)] = [machines[o.machine].power if o.power is None else o.power for o in own]
    idle = np.array([m.idle_power * (not m.unlimited) for m in shop.machines], float)
    if not (power.any() or idle.any()):
        raise InputError("TariffProblem needs a power or an idle_power, and this shop has none")
    paid = np.r_[0, np.cumsum(np.diff(np.r_[times, period or times[-1]]) * prices)]

    def until(time: float) -> Any:
        """What a unit of power costs from 0 on."""
        periods = time // period if period else 0.0
        k = np.searchsorted(times, time - periods * period, side="right") - 1
        return periods * paid[-1] + paid[k] + (time - periods * period - times[k]) * prices[k]

    @compiled
    def electricity_cost(s: Any) -> Any:
        total, on, off = 0.0, np.full(len(idle), np.inf), np.zeros(len(idle))
        for op in range(len(s.start)):
            if s.performed[op]:
                m = s.machine[op]
                total += (power[op, s.option[op]] - idle[m]) * (
                    until(s.end[op]) - until(s.start[op])
                )
                on[m], off[m] = min(on[m], s.start[op]), max(off[m], s.end[op])
        for m in range(len(idle)):
            total += idle[m] * (until(off[m]) - until(min(on[m], off[m])))
        return round(total, 9)

    return electricity_cost
