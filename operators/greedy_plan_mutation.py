"""Another branch, whose operations take the old ones' places and get greedy options."""

from showing import show_mutation

from pymoo_ipps.operators import GreedyPlanMutation

show_mutation(GreedyPlanMutation())
