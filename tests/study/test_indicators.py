from itertools import product
from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

from pymoo_ipps.study.figures import attained
from pymoo_ipps.study.indicators import Scale


def array(*points):
    return np.array(points, float)


def fronts(width):
    points = st.lists(st.tuples(*[st.integers(0, 6)] * width), min_size=1, max_size=5)
    return st.lists(points.map(lambda rows: array(*rows)), min_size=1, max_size=5)


def test_a_case_worked_on_paper():
    # Normalised, the reference is (0, 1), (0.5, 0.5), (1, 0), and the front
    # (0, 1), (0.8, 0.9), (1, 0.4).
    reference, F = array((10, 200), (15, 100), (20, 0)), array((10, 200), (18, 180), (20, 80))
    scale = Scale.of([F], "given", reference)
    assert (scale.ideal.tolist(), scale.nadir.tolist()) == ([10, 0], [20, 200])
    assert scale.point == pytest.approx([21, 220])
    assert scale.measure(F) == pytest.approx(
        {
            "hv": 0.8 * 0.1 + 0.2 * 0.2 + 0.1 * 0.7,
            "igd": (0 + 0.5 + 0.4) / 3,
            "igd_plus": (0 + 0.5 + 0.4) / 3,
            "gd": (0 + 0.5 + 0.4) / 3,
            "epsilon": 0.4,
            "spacing": sqrt(((0.9 - 23 / 30) ** 2 + 2 * (0.7 - 23 / 30) ** 2) / 3),
            "spread": (0.4 + sqrt(0.65) - sqrt(0.29)) / (0.4 + sqrt(0.65) + sqrt(0.29)),
        }
    )


def test_one_point_tells_the_distances_apart_and_has_no_spacing():
    scale = Scale.of([], "proven", array((0, 1), (1, 0)))
    assert scale.measure(array((0.3, 0.6))) == pytest.approx(
        {
            "hv": 0.8 * 0.5,
            "igd": (0.5 + sqrt(0.85)) / 2,
            "igd_plus": (0.3 + 0.6) / 2,
            "gd": 0.5,
            "epsilon": 0.6,
            "spacing": None,
            "spread": 1,
        }
    )


def test_an_objective_with_no_range_is_only_shifted():
    good, bad = array((5, 3)), array((9, 3))
    scale = Scale.of([good, bad, np.zeros((0, 2))], "union", None)
    assert scale.front.tolist() == [[5, 3]]
    assert scale.measure(good)["hv"] == pytest.approx(1.21)
    assert scale.measure(bad)["hv"] == pytest.approx(0.11)
    assert scale.measure(bad)["igd"] == 1


def test_one_objective_and_no_points():
    scale = Scale.of([array((40,)), array((44,)), array((50,))], "union", None)
    measured = scale.measure(array((44,)))
    assert (measured["hv"], measured["igd"]) == pytest.approx((0.7, 0.4))
    assert Scale.of([np.zeros((0, 2))], "union", None) is None


@given(st.integers(2, 4).flatmap(fronts))
def test_pymoo_agrees(runs):
    scale = Scale.of(runs, "union", None)
    span = np.maximum(scale.nadir - scale.ideal, 1)
    F, wanted = (runs[0] - scale.ideal) / span, (scale.front - scale.ideal) / span
    measured = scale.measure(runs[0])
    assert measured["hv"] == pytest.approx(HV(ref_point=np.full(len(span), 1.1))(F))
    for name, indicator in {"igd": IGD, "igd_plus": IGDPlus, "gd": GD}.items():
        assert measured[name] == pytest.approx(indicator(wanted)(F), abs=1e-9)


@given(fronts(2), st.integers(1, 6))
def test_attainment_equals_counting(runs, level):
    runs = [*runs, np.zeros((0, 2))]
    corners = attained(runs, level)
    for point in product(range(7), repeat=2):
        count = sum((point >= F).all(axis=1).any() for F in runs)
        assert (corners <= point).all(axis=1).any() == (count >= level)
