"""The table of searches."""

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
from pymoo_ipps.local_search.search import Search
from pymoo_ipps.local_search.tabu.search import TabuSearch


def default_searches() -> list[Search]:
    """A new list of the searches that `Memetic` has by default."""
    return [
        ToolRepair(),
        TourAnnealing(),
        DecoderAnnealing(),
        Annealing(),
        Annealing(temperature=(0.7, 2.0)),
        LoadBalancing(),
        TabuSearch(),
        LoadPacking(),
        Repacking(),
        FlowBeamSearch(),
        RuleTuning(),
        BatchAnnealing(),
        JobAnnealing(),
        PoolAnnealing(),
        PoolTabuSearch(),
    ]
