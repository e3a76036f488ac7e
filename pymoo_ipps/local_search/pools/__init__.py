"""Searches for shops in which equal workers, or equal machines, are a pool."""
