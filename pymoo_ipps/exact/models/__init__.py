"""A shop as variables and constraints, stated once for both solvers as far as they agree."""
