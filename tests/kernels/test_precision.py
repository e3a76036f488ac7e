"""Times far from 1: on a Unix clock, or with six decimals."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_ipps import ShopBuilder, check, solve
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.operators import RandomSampling
from pymoo_ipps.problems import IPPSProblem
from tests.support import assert_right, measurable, shops


def parallel_shop(times, release=0, machines=3):
    shop = ShopBuilder(machines=[f"M{m}" for m in range(machines)])
    for j, time in enumerate(times):
        shop.job(f"J{j}", release=release).operation("O", {f"M{m}": time for m in range(machines)})
    return shop.build()


def least_span(times, machines=3):
    exact = [Fraction(str(time)) for time in times]
    return min(
        max(sum(t for t, at in zip(exact, places, strict=True) if at == m) for m in range(machines))
        for places in itertools.product(range(machines), repeat=len(times))
    )


def later(shop, by):
    machines = [
        replace(m, available=m.available + by, downtime=[(a + by, b + by) for a, b in m.downtime])
        for m in shop.machines
    ]
    jobs = [
        replace(job, release=job.release + by, due=None if job.due is None else job.due + by)
        for job in shop.jobs
    ]
    return replace(shop, machines=machines, jobs=jobs)


@pytest.mark.parametrize("release", [0, 1_700_000_000, 1_700_000_000_000])
@pytest.mark.parametrize("decimals", [0, 1, 3, 6])
def test_no_bound_and_no_proof_beats_enumeration(release, decimals):
    for seed in range(8):
        rng = random.Random(seed)
        times = [rng.randint(5, 25) / 10**decimals for _ in range(6)]
        optimum = float(release + least_span(times))
        shop = parallel_shop(times, release)
        assert IPPSProblem(shop).lower_bounds[0] <= optimum
        result = solve(shop, ["makespan"], "random", evaluations=4 + 30 * seed, seed=seed)
        assert result.run["bound"] <= optimum
        assert result.run["status"] == "feasible" or result.F[0, 0] == optimum
        assert check(result.solutions[0]) == []


@pytest.mark.parametrize(("release", "unit"), [(1_700_000_000_000, 1), (1_700_000_000, 10)])
def test_a_unix_clock_still_allows_a_proof(release, unit):
    shop = parallel_shop([time / unit for time in (11, 9, 23, 11, 20, 24, 10, 16, 25, 19)], release)
    result = solve(shop, ["makespan"], evaluations=100_000, seed=1)
    assert (result.F[0, 0], result.run["status"]) == (release + 56 / unit, "optimal")


def test_a_millionth_above_the_bound_is_no_proof():
    shop = ShopBuilder(machines=["A", "B"])
    shop.job("J").operation("O", {"A": 1, "B": 1.000001})
    results = [solve(shop.build(), ["makespan"], "random", evaluations=1, seed=s) for s in range(9)]
    verdicts = {(result.F[0, 0], result.run["status"]) for result in results}
    assert verdicts == {(1, "optimal"), (1.000001, "feasible")}


@pytest.mark.parametrize(
    ("times", "release", "cause"), [([0.000123], 1e12, "15 digits"), ([1e-10], 0, "nine decimals")]
)
def test_what_floats_cannot_hold_is_not_proven(times, release, cause):
    run = solve(parallel_shop(times, release), ["makespan"], generations=2).run
    assert run["status"] == "feasible"
    assert cause in run["notes"][0]


@given(shops(["limits"]), st.sampled_from(DECODERS[:2]), st.sampled_from([1.7e9, 1.7e12]))
def test_a_later_origin_moves_a_schedule_and_changes_nothing_else(shop, decoder, origin):
    early, late = (
        IPPSProblem(s, measurable(s, OBJECTIVES), decoder=decoder)
        for s in (shop, later(shop, origin))
    )
    x = RandomSampling().do(early, 1, seed=1)[0].X
    moved = late.schedule(x)
    assert check(moved) == []
    if origin < 1e10:  # the referee's tolerance is absolute
        assert_right(moved)
    starts = [[row.start for row in one.operations] for one in (early.schedule(x), moved)]
    assert np.round(np.array(starts[1]) - origin, 2).tolist() == starts[0]
    assert (late.evaluate(x) >= late.lower_bounds).all()


@given(shops(["limits"], jobs=5, operations=6))
def test_memetic_keeps_every_rule_on_a_clock_too_fine_for_floats(shop):
    result = solve(later(shop, 1e13 + 1 / 3), ["makespan"], evaluations=3000, seed=1)
    assert check(result.solutions[0]) == []


def test_a_tiny_objective_of_ones_own_keeps_its_digits():
    result = solve(parallel_shop([3]), [lambda s: s.makespan * 1e-12], generations=1)
    assert result.F[0, 0] == 3e-12


def test_check_sees_a_second_on_a_unix_clock():
    (right,) = solve(parallel_shop([3], 1_700_000_000), ["makespan"], generations=1).solutions
    wrong = replace(right, objectives={"makespan": 1_700_000_002})
    assert check(wrong) == ["makespan is 1700000003, not 1700000002"]
