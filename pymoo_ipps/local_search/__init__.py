"""Tabu search, annealing, load balancing and tool repair, for Memetic and `LocalSearch`."""
