"""All that knows numba's internals, threads and random streams."""
