import json

import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.optimize import minimize

from pymoo_ipps import NoFeasibleScheduleError, ShopBuilder, compiled, read, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.datasets import generate
from pymoo_ipps.local_search.annealing.windows import Windows
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem
from tests.support import all_values, assert_right, data_file, random_shop, shops, with_power


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_it_finds_the_optimum_of_tiny_shops(objective):
    for seed in range(4):
        shop = with_power(random_shop(seed, jobs=2, operations=4, options=2))
        best = min((value for (value,) in all_values(shop, [objective])), default=None)
        if best is None:
            with pytest.raises(NoFeasibleScheduleError):
                solve(shop, [objective], evaluations=5000, seed=seed)
            continue
        result = solve(shop, [objective], generations=4, seed=seed)
        assert_right(result.solutions[0])
        assert result.run["bound"] - 1e-6 <= result.F[0, 0] == pytest.approx(best)


@settings(max_examples=15)
@given(shops(["limits"], jobs=2, operations=4, options=2))
def test_it_finds_the_whole_front_of_tiny_shops(shop):
    objectives = ["makespan", "total_cost"]
    truth = np.array(list(all_values(shop, objectives)), float).round(6)
    assert (
        pytest.approx(truth[nondominated(truth)])
        == solve(shop, objectives, generations=6, seed=1).F
    )


def test_it_finds_a_proven_front():
    result = solve("sundaram1988", ["makespan", "load_deviation"], generations=12, seed=1)
    assert result.F.tolist() == [[33, 20.4], [36, 19.6], [37, 18]]


@pytest.mark.parametrize("name", ["kim/problem12.ipps", "kim/problem22.ipps", "fjsp/mk04.fjs"])
def test_it_stops_at_the_bound_and_says_optimal(name):
    known = json.loads(data_file("known.json").read_text())[name]["makespan"]["best"]
    result = solve(data_file(name), ["makespan"], generations=60, seed=1)
    assert (result.F[0, 0], result.run["status"], result.run["gap"]) == (known, "optimal", 0)
    assert result.run["generations"] < 60
    assert_right(result.solutions[0])


def test_it_reports_the_gap_where_the_bound_is_out_of_reach():
    run = solve("sundaram1988", ["makespan"], generations=4, seed=1).run
    assert (run["status"], run["bound"]) == ("feasible", 31)
    assert run["gap"] == pytest.approx(2 / 33)


@pytest.mark.parametrize("objectives", [["makespan"], ["makespan", "balance", "total_tardiness"]])
@pytest.mark.parametrize("budget", [1, 9, 500, 40_000])
def test_one_seed_and_budget_give_one_result_at_any_thread_count(objectives, budget):
    shop = random_shop(5, jobs=6, operations=8, without=["limits"])
    one, three = (solve(shop, objectives, evaluations=budget, seed=3, threads=n) for n in (1, 3))
    assert one.solutions == three.solutions
    assert one.run["evaluations"] == three.run["evaluations"] == budget


@pytest.mark.parametrize("jobs", [10, 150])
def test_it_meets_tight_tool_limits(jobs):
    shop = generate(jobs=jobs, machines=12, options=5, tools=20, tool_tightness=1, seed=2)
    assert_right(solve(shop, ["makespan"], generations=8, seed=1).solutions[0])


def test_a_job_with_forty_choices_is_solved_to_optimality():
    shop = ShopBuilder(machines=["M1", "M2"])
    job = shop.job("J")
    for k in range(40):
        job.operation(f"a{k}", {"M1": 2 + k % 2}).operation(f"b{k}", {"M2": 3 - k % 2})
        job.choice([f"a{k}"], [f"b{k}"])
    assert solve(shop.build(), ["makespan"], generations=5).F.tolist() == [[80]]


@pytest.mark.parametrize("built_in", [[], ["makespan"]])
def test_it_minimises_a_users_function(built_in):
    def work_on_m1(schedule):
        return schedule.loads["M1"]

    problem = IPPSProblem(read("sundaram1988"), [*built_in, work_on_m1])
    res = minimize(problem, Memetic(), ("n_gen", 15), seed=1)
    assert np.atleast_2d(res.F)[:, -1].min() == 7  # only job 2's first operation needs M1


@pytest.mark.parametrize(("name", "optimum"), [("la16", 1169), ("la19", 948)])
def test_it_reaches_proven_optima_of_the_weighted_tardiness(name, optimum):
    result = solve(data_file(f"tardiness/{name}.json"), ["total_tardiness"], generations=16, seed=1)
    assert result.F[0, 0] == optimum
    assert_right(result.solutions[0])


@settings(max_examples=10)
@given(shops(["limits"], jobs=2, operations=4, options=2).filter(lambda shop: shop.has_transport))
@pytest.mark.parametrize(
    "objectives",
    [["transition_time", "total_tardiness"], ["makespan", "total_workload", "max_workload"]],
)
def test_it_finds_the_fronts_of_the_common_classes(objectives, shop):
    truth = np.array(list(all_values(shop, objectives)), float).round(6)
    result = solve(shop, objectives, generations=7, seed=1)
    assert pytest.approx(truth[nondominated(truth)]) == result.F


def test_a_large_shop_is_searched_in_windows(monkeypatch):
    sizes, settle = [], Windows.settle
    monkeypatch.setattr(
        Windows,
        "settle",
        lambda self, part, x: (sizes.append(part.relaxation.typical_size), settle(self, part, x)),
    )
    # On one machine, the shortest job first is the optimum; the file has the longest first.
    shop, times = ShopBuilder(machines=["M"]), range(1000, 0, -1)
    for time in times:
        shop.job(f"J{time}").operation("O", {"M": time})
    result = solve(shop.build(), ["total_flow_time"], generations=16, seed=1)
    assert result.F[0, 0] == np.cumsum(times[::-1]).sum()
    assert len(sizes) >= 4
    assert max(sizes) < 600


@pytest.mark.parametrize(
    ("without", "tie"), [(["limits"], "total_tardiness"), (["limits", "dates"], "makespan")]
)
@pytest.mark.parametrize("objective", ["total_workload", "transition_time"])
def test_ties_go_to_the_schedule_that_ends_early(objective, without, tie):
    for seed in range(4):
        shop = random_shop(seed, jobs=2, operations=4, options=2, without=without)
        (found,) = solve(shop, [objective], generations=6, seed=1).solutions
        best = min(np.round(list(all_values(shop, [objective, tie])), 6).tolist())
        assert [OBJECTIVES[name](found) for name in (objective, tie)] == pytest.approx(best)


def test_a_users_function_is_never_asked_about_an_end_before_the_release():
    @compiled
    def roots(s):
        return np.sqrt(s.job_end - s.release).sum()

    shop = ShopBuilder(machines=["M"])
    for name, time in (("a", 400), ("b", 0), ("c", 1), ("d", 500)):
        shop.job(name, release=10).operation("O", {"M": time})
    result = solve(shop.build(), [roots], generations=6, seed=1)
    assert result.F[0, 0] == pytest.approx(1 + 401**0.5 + 901**0.5)


def test_the_makespans_bound_takes_the_worst_part_of_a_machines_work():
    shop = ShopBuilder(machines=["M", "A", "B"])
    shop.job("quick").operation("O", {"M": 1})
    for name in "AB":
        job = shop.job(name).operation("head", {name: 10})
        job.operation("body", {"M": 5}, after=["head"]).operation("tail", {name: 7}, after=["body"])
    assert IPPSProblem(shop.build()).lower_bounds.tolist() == [10 + 5 + 5 + 7]


def test_the_loads_are_traded_under_a_limit_on_the_makespan():
    @compiled
    def too_long(s):
        return s.makespan - 1000

    builder = ShopBuilder(machines=["M1", "M2"])
    for time in (2, 3, 5, 7):
        builder.job(f"J{time}").operation("O", {"M1": time, "M2": time + 1})
    shop, objectives = builder.build(), ["total_workload", "max_workload"]
    result = solve(IPPSProblem(shop, objectives, constraints=[too_long]), generations=6, seed=1)
    truth = np.array(list(all_values(shop, objectives)), float)
    assert pytest.approx(truth[nondominated(truth)]) == result.F
