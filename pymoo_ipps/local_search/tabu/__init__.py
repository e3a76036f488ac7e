"""Tabu search on the critical path: one driver, and two neighbourhoods."""
