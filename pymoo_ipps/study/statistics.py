"""Averages, rank-sum tests and Friedman ranks. Lower values are better throughout."""

from collections.abc import Mapping, Sequence, Sized
from itertools import combinations
from math import comb, floor, inf, log10, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymoo_ipps.shop.steps import as_written
from pymoo_ipps.study.permutation_tests import (
    ALPHA,
    Test,
    doubled_ranks,
    friedman_test,
    rank_sum_test,
)

SPREADS = {"median": "iqr", "mean": "sd"}


def rounded(value: float, size: float = 0) -> float:
    """The value without the noise of arithmetic on numbers of its size, or of the size given."""
    size = max(abs(value), abs(size))
    return as_written(round(float(value), 14 - floor(log10(size))) if 0 < size < inf else value)


def quartiles(values: Sequence[float]) -> list[float]:
    """As `numpy.quantile` gives them, but infinite and not NaN next to an infinite value."""
    low = np.quantile(values, [0.25, 0.5, 0.75], method="lower")
    high = np.quantile(values, [0.25, 0.5, 0.75], method="higher")
    largest = max((value for value in values if value < inf), default=0)
    between = np.quantile(np.minimum(values, largest), [0.25, 0.5, 0.75])
    return [float(x) for x in np.where(low == high, low, np.where(high == inf, inf, between))]


def averages(values: Sequence[float]) -> dict[str, float | None]:
    """The median and IQR, and the mean and sample standard deviation, of which one run has none."""
    if not len(values):
        return dict.fromkeys(("median", "iqr", "mean", "sd"))
    low, median, high = quartiles(values)
    mean, sd = float(np.mean(values)), None
    if len(values) > 1:
        sd = inf if mean == inf else float(rounded(float(np.std(values, ddof=1)), mean))
    iqr = inf if high == inf else float(rounded(high - low, high))
    return {"median": float(rounded(median)), "iqr": iqr, "mean": float(rounded(mean)), "sd": sd}


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction."""
    p = np.asarray(p_values, float)
    order = np.argsort(p, kind="stable")
    p[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return [float(value) for value in p]


def runs_needed(pairs: int) -> int:
    """The fewest runs with which so many rank-sum tests can reach significance."""
    return next(n for n in range(1, 100) if pairs * 2 / comb(2 * n, n) <= ALPHA)


def pairs_of(samples: Mapping[str, Sized], control: str | None) -> list[tuple[str, str]]:
    """Those to test: all pairs that have runs, or the control with each rival."""
    pairs = list(combinations((label for label, values in samples.items() if len(values)), 2))
    if control is not None:
        pairs = [(control, b if a == control else a) for a, b in pairs if control in (a, b)]
    return pairs


def rank_sum_tests(
    samples: Mapping[str, Sequence[float]], control: str | None = None
) -> list[dict[str, Any]]:
    """Two-sided Mann-Whitney tests, corrected as one family."""
    found = {}
    for a, b in pairs_of(samples, control):
        n, m = len(samples[a]), len(samples[b])
        rank_sum = doubled_ranks([*samples[a], *samples[b]])[:n].sum() / 2
        effect = 1 - float(rank_sum - n * (n + 1) / 2) / (n * m)
        found[a, b] = rank_sum_test(samples[a], samples[b]), effect, 2 / comb(n + m, n)
    return _corrected(found)


def sign_tests(
    pairs: Mapping[tuple[str, str], tuple[Sequence[float], Sequence[float]]],
) -> list[dict[str, Any]]:
    """Likewise for values that come in pairs, of which the higher is the better."""
    found = {}
    for pair, (first, second) in pairs.items():
        signs = np.sign(np.subtract(first, second))
        wins, losses = int((signs > 0).sum()), int((signs < 0).sum())
        tail = sum(comb(wins + losses, k) for k in range(min(wins, losses) + 1))
        test = Test(min(1.0, 2 * tail / 2 ** (wins + losses)), "exact sign test")
        found[pair] = test, float(signs.mean() + 1) / 2, 2 / 2 ** len(signs)
    return _corrected(found)


def _corrected(found: Mapping[tuple[str, str], tuple[Test, float, float]]) -> list[dict[str, Any]]:
    """The rows of a family of tests, each with its effect and the least p that it could give."""
    rows, p_values = [], holm([test.p for test, _, _ in found.values()])
    for ((a, b), (test, effect, least)), corrected in zip(found.items(), p_values, strict=True):
        if len(found) * least > ALPHA:
            verdict = "too few runs"
        elif corrected > ALPHA:
            verdict = "not significant"
        else:
            verdict = "better" if effect > 0.5 else "worse"
        numbers = {"p": test.p, "p_holm": corrected, "a12": round(effect, 12), "verdict": verdict}
        rows.append({"algorithm": a, "against": b, **numbers, "test": test.name})
    return rows


def friedman(table: NDArray[np.float64]) -> tuple[list[float], dict[str, Any]]:
    """Each column's mean rank over the rows, and Friedman's test with Nemenyi's difference."""
    from scipy import stats

    n, k = table.shape
    ranks, (p, name) = doubled_ranks(table) / 2, friedman_test(table)
    difference = float(stats.studentized_range.ppf(1 - ALPHA, k, inf)) * sqrt(k * (k + 1) / 12 / n)
    if difference >= k - 1 or (k == 2 and 2 / 2**n > ALPHA):  # not even a clean sweep would do
        verdict = "too few instances"
    else:
        verdict = "significant" if p <= ALPHA else "not significant"
    test = {"instances": n, "p": p, "critical_difference": difference, "verdict": verdict}
    return [float(rank) for rank in ranks.mean(axis=0)], test | {"test": name}
