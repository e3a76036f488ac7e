"""The operators that make any of pymoo's genetic algorithms work on a shop."""

from typing import Any

from pymoo_ipps.operators.crossover import POX
from pymoo_ipps.operators.duplicates import ScheduleDuplicateElimination
from pymoo_ipps.operators.greedy_mutation import (
    CriticalPathMutation,
    DispatchMutation,
    GreedyPlanMutation,
    GreedyResourceMutation,
    ReroutingMutation,
)
from pymoo_ipps.operators.heuristic_sampling import HeuristicSampling
from pymoo_ipps.operators.mutation import (
    CombinedMutation,
    FeasibleInsertion,
    GeneMutation,
    ResourceMutation,
    WaitMutation,
)


def default_operators(*, eliminate_duplicates: bool = True) -> dict[str, Any]:
    """Make the operators with which any of pymoo's genetic algorithms works on an `IPPSProblem`.

    Parameters
    ----------
    eliminate_duplicates
        Whether to include the keyword of that name. pymoo's MOEAD does not take it.

    Returns
    -------
    dict
        Keywords for the algorithm: ``sampling`` (`HeuristicSampling`), ``crossover`` (`POX`),
        ``mutation`` (a `CombinedMutation`) and ``eliminate_duplicates``
        (`ScheduleDuplicateElimination`). Each call makes new ones, and any may be replaced.

    Examples
    --------
    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> from pymoo.optimize import minimize
    >>> from pymoo_ipps import check, read
    >>> from pymoo_ipps.operators import default_operators
    >>> from pymoo_ipps.problems import MakespanBalanceProblem
    >>> problem = MakespanBalanceProblem(read("sundaram1988"))
    >>> res = minimize(problem, NSGA2(pop_size=20, **default_operators()), ("n_gen", 5), seed=1)
    >>> schedule = problem.schedule(res.X[0])
    >>> list(schedule.objectives), check(schedule)
    (['makespan', 'balance'], [])
    """
    operators = {
        "sampling": HeuristicSampling(),
        "crossover": POX(0.3),
        "mutation": CombinedMutation(
            CriticalPathMutation(0.6),
            GreedyPlanMutation(0.2),
            FeasibleInsertion(0.35),
            ReroutingMutation(0.25),
            ResourceMutation(0.1),
            GreedyResourceMutation(0.35),
            DispatchMutation(0.65),
            WaitMutation(0.4),
            GeneMutation(0.5),
        ),
    }
    if eliminate_duplicates:
        operators["eliminate_duplicates"] = ScheduleDuplicateElimination()
    return operators
