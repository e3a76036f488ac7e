import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.hyperparameters import HyperparameterProblem
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pymoo_ipps import InputError, read, solve
from pymoo_ipps.algorithms import MOPSO
from pymoo_ipps.algorithms.mopso.directions import shortfall, spread_weights
from pymoo_ipps.operators import POX, PPX, PlanMutation
from pymoo_ipps.operators.duplicates import fingerprints
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.problems import IPPSProblem, TransitionTardinessProblem
from tests.support import assert_right, random_shop, shops

PROBLEM = TransitionTardinessProblem(read("sahraian2011"))


class Still(Mutation):
    def _do(self, problem, X, **kwargs):
        return X


class TakeLast(Crossover):
    """One child, which is the last of so many parents."""

    def __init__(self, n_parents=2):
        super().__init__(n_parents, 1, prob=1.0)

    def _do(self, problem, X, **kwargs):
        return X[-1:]


def evaluated(swarm, problem=PROBLEM, generations=10):
    seen = []
    minimize(problem, swarm, ("n_gen", generations), seed=1, callback=lambda a: seen.append(a.pop))
    return np.array([pop.get("X") for pop in seen]), np.vstack([pop.get("F") for pop in seen])


def test_it_comes_close_to_the_proven_front():
    volume = HV(ref_point=np.array([62, 20]))
    found = solve(PROBLEM, None, "mopso", evaluations=8000, seed=1).F
    assert found[0, 0] == 52
    assert volume(found) > 0.9 * volume(PROBLEM.pareto_front())


@pytest.mark.parametrize("crossover", [PPX(), TakeLast(), TakeLast(3)])
def test_it_takes_any_operators(crossover):
    swarm = MOPSO(10, crossover=crossover, mutation=PlanMutation())
    result = solve(PROBLEM, None, swarm, generations=4, seed=1)
    assert result.run["evaluations"] == 40
    assert_right(result.solutions[0])


def test_nothing_but_its_operators_moves_it():
    X, _ = evaluated(MOPSO(10, crossover=POX(0), mutation=Still(), scouts=0))
    assert {*map(bytes, X.reshape(100, -1))} == {*map(bytes, X[0])}


def test_scouts_bring_so_many_samples():
    X, _ = evaluated(MOPSO(10, crossover=POX(0), mutation=Still(), scouts=30))
    assert len({*map(bytes, X.reshape(100, -1))}) == 30


def test_the_speed_limit_and_the_pulls():
    def is_still(**settings):
        X, _ = evaluated(
            MOPSO(10, crossover=TakeLast(), mutation=Still(), scouts=0, **settings), PROBLEM, 3
        )
        return np.array_equal(X[0], X[-1])

    assert is_still(c2=0, v_max=0)
    assert not is_still(c2=0, v_max=0.5)
    assert not is_still(c2=0, v_max=0, prob_shift=1)
    assert not is_still(c1=0, v_max=0)


def test_few_evaluations_go_to_schedules_that_it_knows():
    problem = IPPSProblem(random_shop(1, jobs=6, without=["limits"]), ["makespan", "balance"])
    X, _ = evaluated(MOPSO(50, scouts=0), problem, 20)
    assert len({*fingerprints(problem, X.reshape(1000, -1))}) > 900


def test_the_archive_is_the_best_of_all_that_was_evaluated():
    _, F = evaluated(MOPSO(20))
    kept = minimize(PROBLEM, MOPSO(20), ("n_gen", 10), seed=1).F
    assert kept.tolist() == F[nondominated(F)].tolist()


@given(shops(), st.integers(1, 3), st.sampled_from([0.4, 1]), st.integers(1, 6))
def test_any_shop_gives_right_schedules(shop, n_obj, v_max, size):
    objectives = ["makespan", "total_flow_time", "balance"][:n_obj]
    swarm = MOPSO(size, v_max=v_max, w=0.5, stagnation=1, archive_size=2, scouts=8)
    problem = IPPSProblem(shop, objectives)
    done = minimize(problem, swarm, ("n_gen", 4), seed=1).algorithm
    assert done.evaluator.n_eval == 4 * size
    assert np.array_equal(problem.measure(done.opt.get("X"))[0], done.opt.get("F"))


@pytest.mark.parametrize("n_obj", [1, 2, 3, 9])
def test_no_direction_depends_on_units(n_obj):
    rng = np.random.default_rng(1)
    weights, F = spread_weights(30, n_obj, rng), 1 + rng.random((30, n_obj))
    units = 10.0 ** np.arange(n_obj)
    assert weights.any(axis=1).all()
    assert shortfall(F * units, weights, F * units) == pytest.approx(shortfall(F, weights, F))


def test_bad_parameters_are_named():
    with pytest.raises(InputError, match="crossover must be a pymoo Crossover"):
        MOPSO(crossover=PlanMutation())
    with pytest.raises(TypeError, match="no parameter 'popsize'"):
        MOPSO(popsize=3)


def test_pymoos_tuning_finds_its_parameters_and_its_operators():
    found = HyperparameterProblem(MOPSO(), lambda algorithm: {"F": 0}).vars.keys()
    assert found >= {"pop_size", "w", "c1", "c2", "v_max", "prob_mutation", "crossover.prob"}
