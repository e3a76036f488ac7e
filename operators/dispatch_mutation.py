"""The order that Giffler and Thompson's rule makes of the row's priorities."""

from showing import show_mutation

from pymoo_ipps.operators import DispatchMutation

show_mutation(DispatchMutation())
