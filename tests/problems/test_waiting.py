"""Objectives that can fall when an operation starts later than it could."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, Schedule, ShopBuilder, check, compiled, read, solve
from pymoo_ipps.kernels.delays import N_PASSES
from pymoo_ipps.operators import RandomSampling, WaitMutation
from pymoo_ipps.problems import IPPSProblem, MakespanEnergyProblem
from tests.support import assert_right, real_shops, with_power


def press_line():
    """The press need never idle, if the bracket waits for the frame to be almost cut."""
    shop = ShopBuilder(machines=["saw"]).machine("press", power=3, idle_power=2)
    shop.job("bracket", due=30).operation("press", {"press": 2})
    shop.job("frame", due=20).plans([{"saw": 12}, {"press": 4}])
    return shop.build()


@pytest.mark.parametrize("algorithm", ["memetic", "mopso", "nsga2", "mopso-cd"])
def test_a_machine_is_switched_on_late(algorithm):
    result = solve(MakespanEnergyProblem(press_line()), None, algorithm, generations=5, seed=1)
    assert result.F.tolist() == [[16, 18]]
    assert_right(result.solutions[0])


def test_jobs_end_just_in_time():
    result = solve(press_line(), ["total_earliness", "total_tardiness"], generations=5, seed=1)
    assert [one.job_ends for one in result.solutions] == [{"bracket": 30, "frame": 20}]


@compiled
def compiled_distance(s):
    return abs(s.start[0] - 7) + abs(s.job_end[1] - 23)


def plain_distance(schedule):
    return abs(schedule.routes["bracket"][0].start - 7) + abs(schedule.job_ends["frame"] - 23)


@pytest.mark.parametrize("own", [compiled_distance, plain_distance])
def test_a_function_of_your_own_gets_the_waits_that_it_rewards(own):
    result = solve(press_line(), [own], generations=40, seed=2)
    assert result.F.tolist() == [[0]]
    assert check(Schedule(result.instance, result.solutions[0].operations)) == []


def test_x_grows_only_where_operations_may_wait():
    shop, n = press_line(), 3
    assert IPPSProblem(shop, ["makespan", "total_tardiness"]).n_var == 2 * n
    assert MakespanEnergyProblem(shop).n_var == 3 * n + 1
    never = solve(MakespanEnergyProblem(shop, waiting=False), generations=5, seed=1)
    assert never.F.tolist() == [[16, 38], [18, 18]]


def test_an_energy_problem_needs_power():
    with pytest.raises(InputError, match="nothing in this shop draws any power"):
        MakespanEnergyProblem(read("sahraian2011"))


@settings(max_examples=40)
@given(real_shops(["limits", "deadlines"]), st.sampled_from(["append", "insertion", "hybrid"]))
def test_any_waits_keep_the_rules_and_can_be_encoded(shop, decoder):
    aims, rng = ["makespan", "energy", "total_earliness"], np.random.default_rng(0)
    problem, plain = (
        IPPSProblem(with_power(shop), aims, decoder=one) for one in (decoder, "append")
    )
    X = RandomSampling()._do(problem, N_PASSES, random_state=rng)
    X = WaitMutation(prob_var=0.4)._do(problem, X, random_state=rng)
    X[:, problem.encoding.flat.pass_gene] = range(N_PASSES)
    for x, values in zip(X, problem.evaluate(X), strict=True):
        assert_right(schedule := problem.schedule(x))
        assert plain.evaluate(plain.encode(schedule)) == pytest.approx(values)


def test_the_energy_problem_needs_a_machine_that_draws_power():
    builder = ShopBuilder().machine("drying room", unlimited=True, idle_power=3)
    builder.job("door").operation("dry", {"drying room": 8})
    with pytest.raises(InputError, match="draws any power"):
        MakespanEnergyProblem(builder.build())
