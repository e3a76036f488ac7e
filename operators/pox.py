"""Crossover by job: each job comes whole from one parent."""

from showing import show_crossover

from pymoo_ipps.operators import POX

show_crossover(POX(prob=1))
