"""Rows built by rules, random rows, and the circular queue, which deals options out in turn."""

import numpy as np
from showing import PROBLEM, show

from pymoo_ipps.operators import CircularQueueSampling, HeuristicSampling, RandomSampling

random_state = np.random.default_rng(1)
for sampling in (HeuristicSampling(), RandomSampling(), CircularQueueSampling()):
    print(sampling.name)
    for individual in sampling.do(PROBLEM, 4, random_state=random_state):
        show("sample", individual.X)
