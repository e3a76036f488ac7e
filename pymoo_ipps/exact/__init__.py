"""Exact solvers, as pymoo algorithms: proven optima, proven fronts and bounds."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports

if TYPE_CHECKING:
    from pymoo_ipps.exact.cpsat import CPSAT
    from pymoo_ipps.exact.milp import MILP

__getattr__ = lazy_exports(__name__)

__all__ = ["CPSAT", "MILP"]
