"""What a run's front is, how one is chosen from it, and that it can be stored."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_ipps import (
    InputError,
    NoFeasibleScheduleError,
    Result,
    Schedule,
    ShopBuilder,
    read,
    solve,
)
from pymoo_ipps.algorithms import MOPSO
from pymoo_ipps.datasets import generate
from pymoo_ipps.formats import result_file, source
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Option


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3", "mopso", "moead", "random", "cmopso"])
@pytest.mark.parametrize("evaluations", [199, 200, 201])
def test_the_front_is_the_best_of_all_that_was_evaluated(algorithm, evaluations):
    seen = []

    class Watched(IPPSProblem):
        def _measure(self, rows):
            F, G = super()._measure(rows)
            seen.extend(F)
            return F, G

    problem = Watched(generate(jobs=6, power=6, seed=1), ["makespan", "energy", "balance"])
    options = {"parameters": {"pop_size": 10}, "evaluations": evaluations, "seed": 1}
    result = solve(problem, None, algorithm, **options)
    F = np.array(seen[:evaluations])
    assert result.F.tolist() == F[nondominated(F)].tolist()


def doubling(n):
    """Every plan is on the front, since job k saves 2**k in time for as much money."""
    shop = ShopBuilder(machines=["fast", "cheap"])
    for k in range(n):
        ways = [Option("fast", 1, cost=2**k), Option("cheap", 1 + 2**k)]
        shop.job(f"J{k}").operation("O", ways)
    return shop.build(), ["total_workload", "total_cost"]


def test_memetic_keeps_every_point_unless_told_otherwise():
    assert len(solve(*doubling(9), generations=30, seed=1).F) == 2**9
    assert len(solve(*doubling(9), generations=5, seed=1, parameters={"archive_size": 20}).F) == 20


@pytest.mark.parametrize(
    "given_as",
    [
        {"algorithm": MOPSO(seed=7)},
        {"algorithm": "mopso", "parameters": {"seed": 7}},
        {"algorithm": "nsga2", "parameters": {"seed": 7}},
        {"algorithm": MOPSO(seed=1), "seed": 7},
    ],
)
def test_an_algorithms_own_seed_counts_unless_another_is_given(given_as):
    name = "nsga2" if given_as["algorithm"] == "nsga2" else "mopso"
    result = solve("sahraian2011", generations=2, **given_as)
    assert result.run["seed"] == 7
    assert result.solutions == solve("sahraian2011", None, name, generations=2, seed=7).solutions


def result_with(F):
    shop = read("sundaram1988")
    return Result(shop, [Schedule(shop, [], dict(zip("abc", row, strict=False))) for row in F])


@given(
    st.lists(st.tuples(*[st.integers(0, 20)] * 3), min_size=2, max_size=12),
    st.tuples(*[st.sampled_from([0, 1, 3, 100])] * 3).filter(any),
)
def test_no_solution_is_better_for_the_weights_than_the_chosen_one(points, weights):
    F = np.array(points, float)
    result = result_with((F := F[nondominated(F)]).tolist())
    sums = (F - F.min(axis=0)) / np.maximum(np.ptp(F, axis=0), 1) @ weights
    assert sums[result.choose(weights)] == pytest.approx(sums.min())
    assert result.choose([2, 2, 2]) == result.choose()


def test_whatever_is_saved_opens_again(tmp_path, monkeypatch):
    result, path = solve(*doubling(6), generations=10, seed=1), tmp_path / "result.json"

    def limited(**limits):
        for module in (result_file, source):
            monkeypatch.setattr(module, "RESULT_FILE", module.RESULT_FILE._replace(**limits))

    limited(json_containers=10, json_values=10)  # as if the file were 100,000 times as large
    result.save(path)
    assert Result.load(path) == result
    result_with([[1e305]]).save(path)
    limited(bytes=path.stat().st_size)
    with pytest.raises(InputError, match="cannot write the result: too many bytes"):
        result.save(path)
    assert Result.load(path).F[0, 0] == 1e305


@pytest.mark.parametrize(
    ("time", "downtime", "cause"),
    [(6e14, [], "ends before 1e15"), (6, [(8, 1e15)], "out for good.* needs machine 'M'")],
)
def test_a_schedule_without_an_end_is_given_its_true_cause(time, downtime, cause):
    shop = ShopBuilder().machine("M", downtime=downtime)
    for job in "ab":
        shop.job(job).operation("cut", {"M": time})
    with pytest.raises(NoFeasibleScheduleError, match=cause):
        solve(shop.build(), ["makespan"], generations=2, seed=1)


@pytest.mark.parametrize("reading", [{"per_piece": True}, {"orders": "orders.csv"}])
def test_a_setting_for_tables_is_not_passed_over(reading):
    with pytest.raises(InputError, match="is for routing tables"):
        read("sundaram1988", **reading)
