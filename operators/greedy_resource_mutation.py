"""A quicker or less loaded option for one operation."""

from showing import show_mutation

from pymoo_ipps.operators import GreedyResourceMutation

show_mutation(GreedyResourceMutation())
