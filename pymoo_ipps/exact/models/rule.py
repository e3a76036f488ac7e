"""What the exact models ask of a rule that a shop may or may not have."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.scaled_shop import ScaledShop
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop import Instance

Setup: TypeAlias = tuple[str, str | None, str | None]  # machine, tool and TAD


class Rule(ABC):
    """One rule of one shop. It states its constraints once, for both solvers."""

    longest_delay = 0  # the most steps that it puts before one operation
    needs_routes = False  # whether it matters which operation directly follows which in a job
    needs_sequences = False  # and on a machine
    size = 0  # about how many constraints it adds, beyond those of routes and sequences

    def __init__(self, scaled: ScaledShop) -> None:
        self.scaled = scaled

    @staticmethod
    def times(shop: Instance) -> Iterable[tuple[str, float]]:
        """The times that it reads, each with its place. The step of time will divide them."""
        return ()

    def extend(self, horizon: int, longest: int) -> int:
        """The horizon with the waiting that it causes; no operation is longer than ``longest``."""
        return horizon

    def transitions(self, setups: Sequence[Setup]) -> Array | int:
        """The least delay from each set-up to each, and in a last row for a part not begun."""
        return 0

    @abstractmethod
    def add_to(self, routes: RouteModel) -> None:
        """Add constraints, and fill in what `RouteModel` and `TimeModel` leave to the rules."""
