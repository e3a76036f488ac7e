"""A critical operation overtakes on its machine, or takes another option."""

from showing import show_mutation

from pymoo_ipps.operators import CriticalPathMutation

show_mutation(CriticalPathMutation())
