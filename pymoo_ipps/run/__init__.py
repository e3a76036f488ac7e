"""`solve`, and the budget, clock and seed of one run."""
