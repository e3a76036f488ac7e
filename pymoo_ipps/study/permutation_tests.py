"""The p-values of rank tests, from the rearrangements of the ranks that were observed.

Makespans tie often, and studies have few runs, so the usual normal and chi-square approximations
find significance that is not there. To list every rearrangement, as SciPy's exact permutation test
does, would take seconds for each of a study's hundreds of tests. They are counted by their rank
sums instead, and sampled only where even that is too much.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import lru_cache
from itertools import permutations
from math import factorial, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator, default_rng
from numpy.typing import NDArray

ALPHA = 0.05
_MOST_ADDITIONS, _MOST_RANK_SUMS = 3e8, 3e6  # each a fraction of a second
_BATCH, _LEAST_BATCHES, _MOST_BATCHES = 2_000, 10, 250

Ranks = NDArray[np.int64]  # doubled, so that the mean ranks of ties are whole


class Test(NamedTuple):
    """A two-sided p-value, and the name of the test that gave it."""

    p: float
    name: str


def rank_sum_test(first: Sequence[float], second: Sequence[float]) -> Test:
    """Wilcoxon, Mann and Whitney's test: twice the smaller tail, as SciPy has it."""
    few, many = sorted((first, second), key=len)
    ranks, n = doubled_ranks([*few, *many]), len(few)
    observed = int(ranks[:n].sum())
    if len(ranks) * n * (2 * len(ranks) * n) <= _MOST_ADDITIONS:
        counts = _subsets_by_sum(tuple(sorted(ranks.tolist())), n)
        tail = min(counts[: observed + 1].sum(), counts[observed:].sum()) / counts.sum()
        return Test(min(1.0, 2 * float(tail)), "exact Wilcoxon rank-sum test")

    def tails(batch: int) -> list[int]:
        sums = np.unpackbits(_random_subsets(len(ranks), n, batch)[0], 1, len(ranks)) @ ranks
        return [(sums <= observed).sum(), (sums >= observed).sum()]

    return Test(_sampled(tails), "sampled permutation Wilcoxon rank-sum test")


@lru_cache(maxsize=8 * _MOST_BATCHES)
def _random_subsets(total: int, size: int, batch: int) -> tuple[NDArray[np.uint8], Generator]:
    """A batch as rows of bits, and the generator after it. Tests share them: drawing is slow."""
    rng = deepcopy(_random_subsets(total, size, batch - 1)[1]) if batch > 1 else default_rng(0)
    drawn = rng.permuted(np.tile(np.arange(total), (_BATCH, 1)), axis=1)
    np.put_along_axis(members := np.zeros(drawn.shape, bool), drawn[:, :size], True, 1)
    return np.packbits(members, 1), rng


@lru_cache(maxsize=32)
def _subsets_by_sum(ranks: tuple[int, ...], size: int) -> NDArray[np.float64]:
    counts = np.zeros((size + 1, sum(ranks[-size:]) + 1))
    counts[0, 0] = 1
    for rank in ranks:
        counts[1:, rank:] += counts[:-1, : counts.shape[1] - rank].copy()
    return counts[size].copy()


def friedman_test(table: NDArray[np.float64]) -> Test:
    """Friedman's test between the columns. For two it is the sign test."""
    ranks, k = doubled_ranks(table), table.shape[1]
    ranks = ranks[np.ptp(ranks, axis=1) > 0]  # a row of ties tells nothing
    observed = (ranks.sum(axis=0) ** 2).sum()
    # The columns are interchangeable, so their rank sums are kept sorted.
    sums, work = np.zeros((1, k), np.int64), 0
    shares: NDArray[Any] = np.ones(1)
    for row in ranks.tolist():
        if (work := work + (len(sums) + 10) * factorial(k)) > _MOST_RANK_SUMS:
            break
        orders = np.array([*set(permutations(row))])
        longer = np.sort((sums[:, None] + orders).reshape(-1, k))
        keys = np.ravel_multi_index(tuple(longer.T[:-1]), longer.max(axis=0)[:-1] + 1)
        _, firsts, same = np.unique(keys, return_index=True, return_inverse=True)
        sums = longer[firsts]
        shares = np.bincount(same, np.repeat(shares / len(orders), len(orders)))
    else:
        p = shares[(sums**2).sum(axis=1) >= observed].sum() / shares.sum()
        return Test(float(p), "exact sign test" if k == 2 else "exact Friedman test")

    rng = default_rng(0)

    def tails(batch: int) -> list[int]:
        sums = sum(rng.permuted(np.tile(row, (_BATCH, 1)), axis=1) for row in ranks)
        return [(np.square(sums).sum(axis=1) >= observed).sum()]

    return Test(_sampled(tails), f"sampled permutation {'sign' if k == 2 else 'Friedman'} test")


def doubled_ranks(values: Sequence[float] | NDArray[np.float64]) -> Ranks:
    """Twice each value's rank within its row, from 1."""
    from scipy.stats import rankdata

    return np.rint(2 * rankdata(values, axis=-1)).astype(np.int64)


def _sampled(tails: Callable[[int], list[int]]) -> float:
    """The p-value from batches of random rearrangements; from more, while the verdict is close.

    The observed one counts too, so that p is never 0. The seed is fixed: one study, one table.
    """
    hits, p = np.ones(1), 1.0
    for batch in range(1, _MOST_BATCHES + 1):
        hits, drawn = hits + tails(batch), 1 + batch * _BATCH
        p = min(1.0, float(len(hits) * hits.min() / drawn))
        if batch >= _LEAST_BATCHES and abs(p - ALPHA) > 4 * sqrt(2 * ALPHA / drawn):
            break
    return p
