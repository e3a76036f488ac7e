"""Duplicates: equal rows, or rows that differ only where it does not change the schedule."""

from pymoo.core.population import Population
from showing import PROBLEM, show

from pymoo_ipps.operators import (
    HashedDuplicateElimination,
    RandomSampling,
    ScheduleDuplicateElimination,
)

first, second = RandomSampling().do(PROBLEM, 2, seed=1).get("X")
X = [first, second, first, PROBLEM.encode(PROBLEM.schedule(first))]
for x in X:
    show("given", x)
for elimination in (HashedDuplicateElimination(), ScheduleDuplicateElimination(PROBLEM)):
    print(type(elimination).__name__)
    for individual in elimination.do(Population.new(X=X)):
        show("kept", individual.X)
