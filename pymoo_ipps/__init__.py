"""Integrated process planning and scheduling (IPPS) for pymoo."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports
from pymoo_ipps.objectives.checking import check
from pymoo_ipps.shop import InputError, Instance, NoFeasibleScheduleError, Schedule, ShopBuilder
from pymoo_ipps.version import __version__

if TYPE_CHECKING:
    from pymoo_ipps.datasets import read, suggest
    from pymoo_ipps.kernels.runtime.threads import set_threads
    from pymoo_ipps.objectives.user import compiled
    from pymoo_ipps.result import Result
    from pymoo_ipps.run.solve import solve

__getattr__ = lazy_exports(__name__)

__all__ = [
    "InputError",
    "Instance",
    "NoFeasibleScheduleError",
    "Result",
    "Schedule",
    "ShopBuilder",
    "__version__",
    "check",
    "compiled",
    "read",
    "set_threads",
    "solve",
    "suggest",
]
