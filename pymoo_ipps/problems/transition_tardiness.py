"""Sahraian's pair of objectives."""

from collections.abc import Callable, Sequence

from pymoo_ipps.problems.ipps import IPPSProblem
from pymoo_ipps.shop import Instance, Schedule


class TransitionTardinessProblem(IPPSProblem):
    """Minimise ``transition_time`` and ``total_tardiness``. The shop needs due dates.

    The parameters are those of `IPPSProblem`.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        constraints: Sequence[Callable[[Schedule], float]] = (),
        decoder: str | None = None,
        theta: float = 0.5,
        start: Schedule | None = None,
    ) -> None:
        objectives = ["transition_time", "total_tardiness"]
        super().__init__(
            instance, objectives, constraints=constraints, decoder=decoder, theta=theta, start=start
        )
