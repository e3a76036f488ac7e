"""The flight of a swarm: real positions for the order, and copying for options and branches."""

import numpy as np

from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array, kernel
from pymoo_ipps.kernels.runtime.rng import uniform
from pymoo_ipps.pareto import Scored


@kernel
def fly(
    position: Array,
    velocity: Array,
    own_best: Array,
    leader: Array,
    inertia: float,
    c1: float,
    c2: float,
    v_max: float,
    x_max: float,
    rng: Array,
) -> None:
    """One step of the standard velocity and position equations, within their limits."""
    for i in range(position.shape[0]):
        for k in range(position.shape[1]):
            here = position[i, k]
            speed = inertia * velocity[i, k] + c1 * uniform(rng) * (own_best[i, k] - here)
            speed += c2 * uniform(rng) * (leader[i, k] - here)
            velocity[i, k] = speed = min(v_max, max(-v_max, speed))
            position[i, k] = min(x_max, max(-x_max, here + speed))


@kernel
def imitate(
    genes: Array, own_best: Array, leader: Array, inertia: float, c1: float, c2: float, rng: Array
) -> None:
    """Keep each gene, or copy it from the own best or the leader, with odds inertia : c1 : c2."""
    for i in range(genes.shape[0]):
        for k in range(genes.shape[1]):
            drawn = uniform(rng) * (inertia + c1 + c2)
            if drawn < c1 + c2:
                genes[i, k] = own_best[i, k] if drawn < c1 else leader[i, k]


def positions_for(X: Array, draws: Array) -> Array:
    """Positions, made of the draws, whose ranks are the orders of X."""
    return np.take_along_axis(np.sort(draws), np.argsort(X[:, : draws.shape[1]]), axis=1)


def shift(position: Array, velocity: Array, rows: Array, a: Array, b: Array) -> None:
    """In each of the rows, let operations a and b exchange their positions and velocities."""
    for values in (position, velocity):
        values[rows, a], values[rows, b] = values[rows, b], values[rows, a]


def parts_of(particles: Scored, n: int) -> tuple[Array, Array]:
    """The positions, and the options and branches, of particles that are stored side by side."""
    return particles.X[:, :n].copy(), particles.X[:, n:].astype(GENE)
