"""A discrete particle swarm for several objectives."""
