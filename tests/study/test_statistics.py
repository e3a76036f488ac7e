from itertools import combinations, permutations, product
from math import comb, inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pymoo_ipps.study.critical_difference import groups
from pymoo_ipps.study.statistics import friedman, holm, quartiles, rank_sum_tests, runs_needed


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=9))
def test_quartiles_are_numpys(values):
    assert quartiles(values) == pytest.approx(np.quantile(values, [0.25, 0.5, 0.75]))


def test_quartiles_next_to_infinity():
    assert quartiles([1, 2, 3, inf]) == [1.75, 2.5, inf]
    assert quartiles([inf, inf]) == [inf] * 3


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_samples_that_do_not_overlap():
    ab, ac, bc = rank_sum_tests({"a": range(5), "b": range(10, 15), "c": range(5, 10), "d": []})
    assert ab["p"] == pytest.approx(2 / 252)  # 2 of the C(10, 5) orders are as extreme
    assert ab["p_holm"] == pytest.approx(6 / 252)
    assert [(t["a12"], t["verdict"]) for t in (ab, ac, bc)] == [
        (1, "better"),
        (1, "better"),
        (0, "worse"),
    ]


def test_the_effect_size_counts_ties_half():
    (test,) = rank_sum_tests({"a": [1, 2], "b": [2, inf]})
    assert test["a12"] == 3.5 / 4


def test_too_few_runs_and_equal_runs():
    (few,) = rank_sum_tests({"a": [0, 0, 0], "b": [1, 1, 1]})
    assert few["verdict"] == "too few runs"
    (equal,) = rank_sum_tests({"a": [1] * 9, "b": [1] * 9})
    assert (equal["p"], equal["a12"], equal["verdict"]) == (1, 0.5, "not significant")
    assert [runs_needed(pairs) for pairs in (1, 6, 10)] == [4, 5, 6]


def test_friedman():
    ranks, test = friedman(np.array([[1, 2, 3]] * 5 + [[2, 1, inf]]))
    assert ranks == pytest.approx([7 / 6, 11 / 6, 3])
    # As extreme: all six rows alike, or one with two neighbours swapped; in any of six orders.
    assert test["p"] == pytest.approx(6 * (1 + 6 * 2) / 6**6)
    assert (test["verdict"], test["test"]) == ("significant", "exact Friedman test")


FEW_VALUES = st.sampled_from([0, 1, 2, 3, inf])


@given(*[st.lists(FEW_VALUES, min_size=1, max_size=6)] * 2)
def test_the_rank_sum_test_is_that_of_enumeration(a, b):
    ranks = stats.rankdata(a + b)
    sums, observed = np.array([*map(sum, combinations(ranks, len(a)))]), ranks[: len(a)].sum()
    (test,) = rank_sum_tests({"a": a, "b": b})
    assert test["p"] == pytest.approx(
        min(1, 2 * (sums <= observed).mean(), 2 * (sums >= observed).mean())
    )
    assert test["test"] == "exact Wilcoxon rank-sum test"
    if min(len(a), len(b)) > 1:
        listed = stats.mannwhitneyu(
            ranks[: len(a)], ranks[len(a) :], method=stats.PermutationMethod()
        )
        assert test["p"] == pytest.approx(listed.pvalue)


@given(
    st.integers(2, 4).flatmap(
        lambda k: st.lists(st.tuples(*[FEW_VALUES] * k), min_size=1, max_size=11 - 2 * k)
    )
)
def test_the_test_across_instances_is_that_of_enumeration(table):
    ranks = stats.rankdata(table, axis=1)
    spreads = (np.array([*product(*map(permutations, ranks))]).sum(axis=1) ** 2).sum(axis=1)
    test = friedman(np.array(table))[1]
    assert test["p"] == pytest.approx((spreads >= (ranks.sum(axis=0) ** 2).sum()).mean())
    assert test["test"] == ("exact sign test" if len(table[0]) == 2 else "exact Friedman test")


def test_many_runs_that_mostly_tie_are_sampled_and_not_approximated():
    (test,) = rank_sum_tests({"a": [33] * 200, "b": [33] * 195 + [34] * 5})
    assert test["p"] == pytest.approx(2 * comb(200, 5) / comb(400, 5), abs=0.004)
    assert (test["verdict"], test["test"][:7]) == ("not significant", "sampled")


def test_many_algorithms_that_mostly_tie_are_sampled_and_not_approximated():
    test = friedman(np.array([[0] * 11 + [1]] * 2 + [[0] * 12] * 20))[1]
    assert test["p"] == pytest.approx(1 / 12, abs=0.01)
    assert (test["verdict"], test["test"][:7]) == ("not significant", "sampled")


def test_the_critical_difference_is_demsars():
    # His example has 4 algorithms and 14 data sets, with q = 2.569.
    _, test = friedman(np.ones((14, 4)))
    assert test["critical_difference"] == pytest.approx(1.25, abs=0.005)
    assert (test["p"], test["verdict"]) == (1, "not significant")


def test_two_algorithms_get_the_sign_test():
    assert friedman(np.array([[1, 2]] * 6))[1]["p"] == pytest.approx(2 / 64)
    assert friedman(np.array([[1, 2]] * 5))[1]["verdict"] == "too few instances"


def test_groups_of_the_diagram():
    assert groups([1, 1.5, 2.4, 4], 1) == [(1, 1.5), (1.5, 2.4)]
    assert groups([1.5, 1.5, 3], 1) == [(1.5, 1.5)]
