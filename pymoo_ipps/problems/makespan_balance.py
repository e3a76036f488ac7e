"""Guo's and Shao's pair of objectives."""

from collections.abc import Callable, Sequence

from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.shop import InputError, Instance, Schedule


class MakespanBalanceProblem(IPPSProblem):
    """Minimise ``makespan`` and the unevenness of the machines' loads.

    ``balance`` names the measure: Guo's ``"balance"`` or Shao's ``"load_deviation"``. The other
    parameters are those of `IPPSProblem`.
    """

    def __init__(
        self,
        instance: Instance,
        balance: str = "balance",
        *,
        constraints: Sequence[Callable[[Schedule], float]] = (),
        decoder: str | None = None,
        theta: float = 0.5,
        start: Schedule | None = None,
    ) -> None:
        if balance not in ("balance", "load_deviation"):
            raise InputError(f"balance must be 'balance' or 'load_deviation', not {balance!r}")
        super().__init__(
            instance,
            ["makespan", balance],
            constraints=constraints,
            decoder=decoder,
            theta=theta,
            start=start,
        )
