"""What the exact models ask of a rule that a shop may or may not have."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeAlias

from pymoo_ipps.exact.models.route_model import RouteModel
from pymoo_ipps.exact.models.scaled_shop import OpenOperation, ScaledShop
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.shop import Instance

Setup: TypeAlias = tuple[str, str | None, str | None]  # machine, tool and TAD


class Rule(ABC):
    """One rule of one shop. It states its constraints once, for both solvers."""

    name: ClassVar[str | None] = None  # as `shop.rules` has it, for one of `PLANT_RULES`
    period = 1  # the steps after which it repeats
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

    def windows(self) -> Iterable[Sequence[float]]:
        """The real (begin, end) stretches in which it stops some work, and which do not repeat."""
        return ()

    def longest_pause(self, op: OpenOperation, block: int) -> int:
        """The most steps that it adds to so many of the operation's, but for its windows."""
        return 0

    def transitions(self, setups: Sequence[Setup]) -> Array | int:
        """The least delay from each set-up to each, and in a last row for a part not begun."""
        return 0

    @abstractmethod
    def add_to(self, routes: RouteModel) -> None:
        """Add constraints, and fill in what `RouteModel` and `TimeModel` leave to the rules."""
