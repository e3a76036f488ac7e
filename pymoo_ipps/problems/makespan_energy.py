"""The commonest pair of objectives in green scheduling."""

from collections.abc import Callable, Sequence

from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.shop import Instance, Schedule


class MakespanEnergyProblem(IPPSProblem):
    """Minimise ``makespan`` and ``energy``. It is an `IPPSProblem`.

    Parameters
    ----------
    instance
        The shop, with a ``power`` or an ``idle_power`` somewhere.
    constraints
        Functions of a `Schedule`, each at most 0 where its constraint holds.
    decoder
        ``"append"``, ``"insertion"`` or ``"hybrid"``; chosen by default as in `IPPSProblem`.
    theta
        For the hybrid decoder: from 0 (non-delay schedules) to 1 (active ones).
    start
        A schedule for samplings and algorithms to start from.
    waiting
        Whether operations may start later than they could, so that a machine is on for less time.
        By default they may if a machine has idle power.

    Raises
    ------
    InputError
        If nothing in the shop uses power, or for another bad argument.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        constraints: Sequence[Callable[[Schedule], float]] = (),
        decoder: str | None = None,
        theta: float = 0.5,
        start: Schedule | None = None,
        waiting: bool | None = None,
    ) -> None:
        super().__init__(
            instance,
            ["makespan", "energy"],
            constraints=constraints,
            decoder=decoder,
            theta=theta,
            start=start,
            waiting=waiting,
        )
