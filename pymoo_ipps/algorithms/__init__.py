"""pymoo algorithms for `IPPSProblem`."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports

if TYPE_CHECKING:
    from pymoo_ipps.algorithms.constructive import ATC, EDD, FIFO, MWKR, NEH, SPT
    from pymoo_ipps.algorithms.guo2009.ga import GuoGA
    from pymoo_ipps.algorithms.guo2009.pso import GuoPSO
    from pymoo_ipps.algorithms.guo2009.sa import GuoSA
    from pymoo_ipps.algorithms.kim_ha2017.improved_ga import ImprovedGA
    from pymoo_ipps.algorithms.memetic import Memetic
    from pymoo_ipps.algorithms.mopso.algorithm import MOPSO
    from pymoo_ipps.algorithms.sahraian2011.mpso import SahraianPSO
    from pymoo_ipps.algorithms.shao2009.modified_ga import HierarchicalGA, ModifiedGA
    from pymoo_ipps.algorithms.shao2009.process_planning import ProcessPlanningGA

__getattr__ = lazy_exports(__name__)

__all__ = [
    "ATC",
    "EDD",
    "FIFO",
    "MOPSO",
    "MWKR",
    "NEH",
    "SPT",
    "GuoGA",
    "GuoPSO",
    "GuoSA",
    "HierarchicalGA",
    "ImprovedGA",
    "Memetic",
    "ModifiedGA",
    "ProcessPlanningGA",
    "SahraianPSO",
]
