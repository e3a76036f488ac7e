from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from pymoo.algorithms.hyperparameters import HyperparameterProblem, create
from pymoo.core.variable import Real
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pymoo_ipps import InputError, ShopBuilder, read, solve
from pymoo_ipps.algorithms import Memetic, SahraianPSO
from pymoo_ipps.algorithms.sahraian2011 import particles
from pymoo_ipps.operators import LocalSearch
from pymoo_ipps.problems import IPPSProblem, TransitionTardinessProblem
from tests.support import random_shop, shops

PROBLEM = TransitionTardinessProblem(read("sahraian2011"))


def test_it_beats_the_paper_and_random_search():
    swarm, blind = (
        solve("sahraian2011", None, name, generations=80, seed=1) for name in ("mpso", "random")
    )
    volume = HV(ref_point=np.array([62, 20]))
    assert swarm.F[0, 0] == 52
    assert volume(swarm.F) > 1.5 * volume(blind.F)


def test_limits_and_the_archive_bound_hold():
    problem = IPPSProblem(
        random_shop(1, jobs=6, without=["limits"]), ["makespan", "balance", "total_cost"]
    )
    res = minimize(
        problem, SahraianPSO(30, v_max=0.1, x_max=0.5, archive_size=5), ("n_gen", 20), seed=1
    )
    assert len(res.F) == 5
    assert np.abs(res.algorithm.velocity).max() <= 0.1
    assert np.abs(res.algorithm.position).max() <= 0.5


def test_plans_learn_from_the_bests_without_any_mutation():
    swarm = SahraianPSO(60, prob_mutation=0, prob_shift=0, stagnation=None)
    problem = IPPSProblem(PROBLEM.instance, ["transition_time"])
    first, last = (minimize(problem, swarm, ("n_gen", n), seed=1) for n in (1, 15))
    assert last.F[0] == 52 < first.F[0]
    assert last.pop.get("F").mean() < first.pop.get("F").mean() - 5


def test_the_escape_shakes_a_swarm_that_stands_still():
    still = {"w": 0, "c1": 0, "c2": 0, "prob_mutation": 0, "prob_shift": 0}

    def moves(stagnation):
        swarm = SahraianPSO(5, stagnation=stagnation, **still)
        history = minimize(PROBLEM, swarm, ("n_gen", 14), seed=1, save_history=True).history
        return [not np.array_equal(a.position, b.position) for a, b in pairwise(history)]

    assert not any(moves(None))
    assert moves(10).index(True) == 11


def test_verbose_output_shows_the_distance_to_the_proven_front(capsys):
    seen = []
    minimize(
        PROBLEM,
        SahraianPSO(10),
        ("n_gen", 3),
        verbose=True,
        callback=lambda a: seen.append(a.n_gen),
    )
    assert seen == [1, 2, 3]
    assert "igd" in capsys.readouterr().out


def test_bad_parameters_are_named():
    with pytest.raises(InputError, match="pop_size"):
        SahraianPSO(0)
    with pytest.raises(TypeError, match="no parameter 'popsize'"):
        SahraianPSO(popsize=3)


def test_the_shift_draws_two_performed_operations():
    performed = np.tile([False, True, False, True, True, False], (300, 1))
    pairs = zip(*particles.two_performed(performed, np.random.default_rng(0)), strict=True)
    assert set(pairs) == {(1, 3), (1, 4), (3, 1), (3, 4), (4, 1), (4, 3)}


@given(shops())
def test_a_particle_stands_for_the_schedule_that_was_evaluated(shop):
    problem = IPPSProblem(shop, ["makespan", "total_flow_time"], decoder="append")
    swarm = minimize(problem, SahraianPSO(8, stagnation=None), ("n_gen", 5), seed=1).algorithm
    X = particles.rows_of(problem.encoding, swarm.position, swarm.genes)
    assert np.array_equal(problem.measure(X)[0], swarm.pop.get("F"))


def test_local_search_is_an_option_that_keeps_the_budget():
    plain, searched = (
        solve(
            "sahraian2011",
            ["total_flow_time"],
            SahraianPSO(10, local_search=one),
            generations=5,
            seed=1,
        )
        for one in (0, LocalSearch(0.5, 500))
    )
    assert searched.F[0, 0] < plain.F[0, 0]
    assert plain.run["evaluations"] == 50 < 5000 < searched.run["evaluations"]
    limited = solve(PROBLEM, None, SahraianPSO(local_search=0.1), evaluations=20_000, seed=1)
    assert limited.run["evaluations"] == 20_000


def test_pymoos_tuning_finds_and_sets_the_parameters():
    def performance(algorithm):
        return {"F": minimize(PROBLEM, algorithm, ("n_gen", 2), seed=1).algorithm.evaluator.n_eval}

    swarm = SahraianPSO(w=Real(0.5, bounds=(0.2, 0.6)), stagnation=None)
    tuning = HyperparameterProblem(swarm, performance)
    numbers = "pop_size w c1 c2 v_max x_max prob_mutation prob_shift archive_size"
    assert tuning.vars.keys() == set(numbers.split())
    assert tuning.vars["w"].bounds == (0.2, 0.6)
    drawn = {name: one.sample(seed=1) for name, one in tuning.vars.items()}
    assert tuning.evaluate(np.array([drawn])) == 2 * drawn["pop_size"]
    tuned = create(swarm, drawn)
    assert (tuned.w, swarm.w, type(tuned.pop_size)) == (drawn["w"], 0.5, int)
    assert HyperparameterProblem(Memetic(), performance).vars.keys() == {"pop_size", "archive_size"}


def test_with_nothing_to_mutate_the_escape_shifts_every_particle():
    shop = ShopBuilder(machines=["M"])
    for job in "ABCDEF":
        shop.job(job).operation("1", {"M": 1})
    swarm = SahraianPSO(20, stagnation=1, prob_mutation=1, prob_shift=0, w=0, c1=0, c2=0)
    same = np.tile([*range(6), *[0] * 6], (20, 1))
    swarm.sampling = same
    res = minimize(IPPSProblem(shop.build()), swarm, ("n_gen", 4), seed=1)
    assert ((res.pop.get("X") != same).sum(axis=1) == 2).all()
