"""One of a problem's own genes, which come last in X, takes another value."""

import numpy as np

from pymoo_ipps.datasets import generate
from pymoo_ipps.operators import GeneMutation, RandomSampling
from pymoo_ipps.problems import IPPSProblem

problem = IPPSProblem(generate(jobs=2, operations=3), genes=[4] * 6)
rng = np.random.default_rng(1)
parents = RandomSampling().do(problem, 2, random_state=rng)
print("parents ", *problem.own_genes(parents.get("X")))
children = GeneMutation().do(problem, parents, random_state=rng)
print("children", *problem.own_genes(children.get("X")))
