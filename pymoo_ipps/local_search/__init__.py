"""The local searches of Memetic, and what it takes to write one."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports

if TYPE_CHECKING:
    from pymoo_ipps.local_search.allowance import Allowance
    from pymoo_ipps.local_search.annealing.batches import BatchAnnealing
    from pymoo_ipps.local_search.annealing.decoded import DecoderAnnealing
    from pymoo_ipps.local_search.annealing.searches import Annealing, JobAnnealing
    from pymoo_ipps.local_search.assignment.searches import (
        LoadBalancing,
        LoadPacking,
        Repacking,
        ToolRepair,
    )
    from pymoo_ipps.local_search.construction.flow_search import FlowBeamSearch
    from pymoo_ipps.local_search.construction.rule_tuning import RuleTuning
    from pymoo_ipps.local_search.fleet.search import TourAnnealing
    from pymoo_ipps.local_search.pools.searches import PoolAnnealing, PoolTabuSearch
    from pymoo_ipps.local_search.registry import default_searches
    from pymoo_ipps.local_search.search import Search
    from pymoo_ipps.local_search.solution import Solution
    from pymoo_ipps.local_search.tabu.search import TabuSearch

__getattr__ = lazy_exports(__name__)

__all__ = [
    "Allowance",
    "Annealing",
    "BatchAnnealing",
    "DecoderAnnealing",
    "FlowBeamSearch",
    "JobAnnealing",
    "LoadBalancing",
    "LoadPacking",
    "PoolAnnealing",
    "PoolTabuSearch",
    "Repacking",
    "RuleTuning",
    "Search",
    "Solution",
    "TabuSearch",
    "ToolRepair",
    "TourAnnealing",
    "default_searches",
]
