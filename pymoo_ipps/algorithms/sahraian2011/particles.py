"""Between particles and rows of X, and the paper's mutation."""

import numpy as np

from pymoo_ipps.kernels.decoders.ordering import deal_by_job
from pymoo_ipps.kernels.flat import scratch_timetable
from pymoo_ipps.kernels.network import GENE
from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.operators.greedy_mutation import (
    GreedyPlanMutation,
    GreedyResourceMutation,
    ReroutingMutation,
)
from pymoo_ipps.operators.mutation import GeneMutation, WaitMutation
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.problems.encoding import Encoding

_MUTATIONS = (
    GreedyPlanMutation,
    GreedyResourceMutation,
    ReroutingMutation,
    WaitMutation,
    GeneMutation,
)


def rows_of(encoding: Encoding, position: Array, genes: Array) -> Array:
    """The rows of X, with the positions' ranks read as a string of jobs."""
    X = np.hstack([np.argsort(position, kind="stable").astype(GENE), genes])
    deal_by_job(encoding.flat, scratch_timetable(encoding.flat), X)
    return X


def two_performed(performed: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Two different performed operations for each row; the same twice if it has only one."""
    counts, ranks = performed.sum(axis=1), performed.cumsum(axis=1)
    first = rng.integers(np.maximum(counts, 1))
    second = (first + 1 + rng.integers(np.maximum(counts - 1, 1))) % np.maximum(counts, 1)
    return (ranks > first[:, None]).argmax(axis=1), (ranks > second[:, None]).argmax(axis=1)


def mutation_odds(encoding: Encoding) -> Array:
    """Of another plan, another option, a new route, a wait and a gene; 0 where there is none."""
    flat = encoding.flat
    has_options = (flat.operations["n_options"] > 1).any()
    by_options, may_wait = [0.3 * has_options] * 2, flat.longest_wait > 0
    plans, genes = (0.4 * bool(len(one)) for one in (flat.choices, flat.own_genes))
    return np.array([plans, *by_options, 0.4 * may_wait, genes])


def mutated(problem: IPPSProblem, X: Array, rng: np.random.Generator) -> Array:
    """Each row with another plan for a job; or with other options or waits, if there are any."""
    X, odds = X.copy(), mutation_odds(problem.encoding)
    kinds = rng.choice(len(odds), len(X), p=odds / odds.sum())
    for k, mutation in enumerate(_MUTATIONS):
        if (rows := kinds == k).any():
            X[rows] = mutation()._do(problem, X[rows], random_state=rng)
    return X


def rearranged(position: Array, was_performed: Array, X: Array, performed: Array) -> Array:
    """The positions of the formerly performed operations, dealt out in the order of X."""
    n = position.shape[1]
    order, last = X[:, :n], np.maximum(was_performed.sum(axis=1, keepdims=True) - 1, 0)
    values = np.sort(np.where(was_performed, position, position.max(axis=1, keepdims=True)))
    counts = np.take_along_axis(performed, order, axis=1)
    share = (counts.cumsum(axis=1) - 1).clip(0) / (counts.sum(axis=1, keepdims=True) - 1).clip(1)
    below = (share * last).astype(int)
    low, high = (np.take_along_axis(values, np.minimum(k, last), 1) for k in (below, below + 1))
    dealt = low + (share * last - below) * (high - low)
    # Equal positions, as at the limits, would forget the order.
    dealt = (1 - 1e-6) * dealt + 1e-7 * (share - 0.5) * np.abs(values).max(axis=1, keepdims=True)
    moved = np.empty_like(position)
    np.put_along_axis(moved, order, dealt, axis=1)
    return np.where(performed, moved, position)


def plan_keys(encoding: Encoding, X: Array) -> Array:
    """A number for each row that is equal where the same options are performed."""
    n = len(encoding.operations)
    factors = np.random.default_rng(0).integers(2**64, size=n, dtype=np.uint64)
    return np.asarray(((X[:, n : 2 * n] + 1) * encoding.performed(X)).astype(np.uint64) @ factors)
