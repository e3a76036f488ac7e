"""Greedy options for all operations of one job."""

from showing import show_mutation

from pymoo_ipps.operators import ReroutingMutation

show_mutation(ReroutingMutation())
