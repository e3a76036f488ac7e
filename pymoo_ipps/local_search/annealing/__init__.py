"""Simulated annealing: its moves, and its slow chains and windows."""
