"""pymoo operators for `IPPSProblem`, with compiled cores."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports
from pymoo_ipps.operators.crossover import POX, PPX
from pymoo_ipps.operators.defaults import default_operators
from pymoo_ipps.operators.duplicates import HashedDuplicateElimination, ScheduleDuplicateElimination
from pymoo_ipps.operators.greedy_mutation import (
    CriticalPathMutation,
    DispatchMutation,
    GreedyPlanMutation,
    GreedyResourceMutation,
    ReroutingMutation,
)
from pymoo_ipps.operators.heuristic_sampling import HeuristicSampling
from pymoo_ipps.operators.local_search import LocalSearch
from pymoo_ipps.operators.mutation import (
    CombinedMutation,
    FeasibleInsertion,
    GeneMutation,
    PlanMutation,
    ResourceMutation,
    ShiftMutation,
    WaitMutation,
)
from pymoo_ipps.operators.one_point_crossover import OnePointOrderCrossover, ParticleCrossover
from pymoo_ipps.operators.sampling import CircularQueueSampling, RandomSampling
from pymoo_ipps.operators.selection import InferiorSelection, SuperiorSelection

if TYPE_CHECKING:
    from pymoo_ipps.algorithms.shao2009.plan_operators import PlanPointCrossover, PlanPointMutation
    from pymoo_ipps.algorithms.shao2009.string_operators import (
        JobPlanMutation,
        JobStringCrossover,
        JobStringSampling,
        JobSwapMutation,
    )

# Shao's operators live with his method.
__getattr__ = lazy_exports(__name__)

__all__ = [
    "POX",
    "PPX",
    "CircularQueueSampling",
    "CombinedMutation",
    "CriticalPathMutation",
    "DispatchMutation",
    "FeasibleInsertion",
    "GeneMutation",
    "GreedyPlanMutation",
    "GreedyResourceMutation",
    "HashedDuplicateElimination",
    "HeuristicSampling",
    "InferiorSelection",
    "JobPlanMutation",
    "JobStringCrossover",
    "JobStringSampling",
    "JobSwapMutation",
    "LocalSearch",
    "OnePointOrderCrossover",
    "ParticleCrossover",
    "PlanMutation",
    "PlanPointCrossover",
    "PlanPointMutation",
    "RandomSampling",
    "ReroutingMutation",
    "ResourceMutation",
    "ScheduleDuplicateElimination",
    "ShiftMutation",
    "SuperiorSelection",
    "WaitMutation",
    "default_operators",
]
