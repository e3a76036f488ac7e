"""Each particle's own trade-off between the objectives, by which it judges schedules."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.pareto import Scored

_AT_EACH_END = 0.2  # the weights reach this far past a single objective, and are cut off there
_SUM_WEIGHT = 0.3  # of the weighted sum, beside the Chebyshev distance
_LEAST_SPAN = 0.01  # of an objective's best value, while the archive has no extent in it


def spread_weights(size: int, n_obj: int, rng: np.random.Generator) -> Array:
    """A row of weights for each particle. Many leave an objective out, to stretch the front."""
    if n_obj == 2:
        even = np.linspace(-_AT_EACH_END, 1 + _AT_EACH_END, size) if size > 1 else np.full(1, 0.5)
        first = even.clip(0, 1)
        return np.column_stack([first, 1 - first])
    weights = rng.dirichlet(np.full(n_obj, 0.5), size)
    return np.where(weights < 0.5 / n_obj, 0, weights)


def shortfall(F: Array, weights: Array, front: Array) -> Array:
    """The augmented Chebyshev distance from the front's ideal point, on the front's own scale."""
    ideal = front.min(axis=0)
    span = np.maximum(np.ptp(front, axis=0), _LEAST_SPAN * np.abs(ideal))
    weighted = (F - ideal) / np.where(span > 0, span, 1) * weights
    return np.asarray(weighted.max(axis=-1) + _SUM_WEIGHT * weighted.sum(axis=-1))


def dealt(pool: Scored, weights: Array, front: Array) -> Array:
    """A different row of the pool for each row of weights, with the least shortfall in all."""
    from scipy.optimize import linear_sum_assignment  # late: it is slow to import

    costs = np.nan_to_num(shortfall(pool.F, weights[:, None], front)).clip(-1e6, 1e6)
    _, ranks = np.unique(pool.violation, return_inverse=True)
    return np.asarray(linear_sum_assignment(costs + ranks * (1 + np.ptp(costs)))[1])
