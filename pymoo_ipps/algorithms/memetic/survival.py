"""Who stays in Memetic's population."""

import numpy as np

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.problems.encoding import Encoding


def distances(encoding: Encoding, X: Array) -> Array:
    """For each pair of rows, the operations that differ in option or in machine predecessor."""
    n, flat = len(encoding.operations), encoding.flat
    marks = np.full((len(X), n), -1)
    for mark, x in zip(marks, X, strict=True):
        order = x[:n][encoding.performed(x)[x[:n]]]
        options = flat.operations["first_option"][order] + x[n + order]
        options = options[np.argsort(flat.options["machine"][options], kind="stable")]
        ops = flat.options["operation"][options]
        mark[ops] = options.astype(np.int64) * n + np.roll(ops, 1)
    return np.array([(marks != mark).sum(axis=1) for mark in marks])


def best_and_apart(order: Array, distance: Array, size: int, spacing: float) -> Array:
    """The first ``size`` of ``order`` that keep their spacing; failing that, the most remote."""
    kept, nearest = [order[0]], distance[order[0]].astype(float)
    nearest[order[0]] = -1
    while len(kept) < min(size, len(order)):
        apart = order[nearest[order] > spacing]
        kept.append(apart[0] if len(apart) else order[nearest[order].argmax()])
        nearest = np.minimum(nearest, distance[kept[-1]])
        nearest[kept[-1]] = -1
    return np.array(kept)


def best_along(F: Array, violation: Array, direction: Array, front: Array) -> int:
    """The least violating row with the best Tchebycheff value, on the scale of the front."""
    span = np.ptp(front, axis=0)
    span = np.where(span > 0, span, np.maximum(np.ptp(F, axis=0), 1e-300))
    weighted = (F - front.min(axis=0)) / span * (direction + 1e-3)
    return int(np.lexsort([weighted.max(axis=1) + 0.05 * weighted.sum(axis=1), violation])[0])


def directions(n_obj: int, count: int, rng: np.random.Generator) -> Array:
    """Weight vectors: evenly spaced for two objectives, else the axes and random ones."""
    if n_obj == 2:
        first = np.linspace(0, 1, count)
        return np.column_stack([first, 1 - first])
    return np.vstack([np.eye(n_obj), rng.dirichlet(np.ones(n_obj), count)])[:count]
