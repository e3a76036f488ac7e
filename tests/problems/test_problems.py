import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize

from pymoo_ipps import InputError, read
from pymoo_ipps.operators import RandomSampling
from pymoo_ipps.problems import (
    IPPSProblem,
    MakespanBalanceProblem,
    RandomKeyProblem,
    TransitionTardinessProblem,
)
from tests.support import assert_right, random_shop, shops

SUNDARAM = read("sundaram1988")


def sample(problem, count=3):
    return RandomSampling()._do(problem, count, random_state=np.random.default_rng(0))


def with_gene(x, gene, value, dtype=int):
    changed = x.astype(dtype)
    changed[gene] = value
    return changed


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda x: x[:-1], r"shape \(39,\), but this problem has 40"),
        (lambda x: x[None, None], "shape"),
        (lambda x: [list(x), [1]], "shape"),
        (lambda x: None, "X is None"),
        (lambda x: x.astype(str), "must hold numbers"),
        (lambda x: with_gene(x, 0, -1), "out of range 0 to 19"),
        (lambda x: with_gene(x, 20, 2), "job 'J1', operation 'O1'.*out of range 0 to 1"),
        (lambda x: with_gene(x, 20, 2**32), "not a whole number in range"),
        (lambda x: with_gene(x, 0, x[1]), "permutation"),
        (lambda x: with_gene(x, 3, 0.5, float), "not a whole number"),
        (lambda x: with_gene(x, 3, np.nan, float), "nan"),
    ],
)
def test_a_bad_x_is_named(damage, cause):
    problem = IPPSProblem(SUNDARAM)
    for use in (problem.evaluate, problem.schedule):
        with pytest.raises(InputError, match=cause):
            use(damage(sample(problem)[0]))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TransitionTardinessProblem(SUNDARAM), "transition_time needs transport"),
        (lambda: IPPSProblem(SUNDARAM, ["total_tardiness"]), "total_tardiness needs due dates"),
        (lambda: IPPSProblem(SUNDARAM, ["makespan", "total_cost"]), "total_cost needs costs"),
        (lambda: IPPSProblem(SUNDARAM, ["energy"]), "energy needs a power"),
        (lambda: IPPSProblem(SUNDARAM, ["makspan"]), "did you mean 'makespan'"),
        (lambda: IPPSProblem(SUNDARAM, ["balance", "balance"]), "twice"),
        (lambda: IPPSProblem(SUNDARAM, []), "at least one"),
        (lambda: IPPSProblem(SUNDARAM, ["start_shift"]), "only replan"),
        (lambda: IPPSProblem(SUNDARAM, decoder="active"), "unknown decoder"),
        (lambda: IPPSProblem(SUNDARAM, theta=2), "theta"),
        (lambda: IPPSProblem("sundaram1988"), "needs an Instance"),
        (lambda: MakespanBalanceProblem(SUNDARAM, "spread"), "load_deviation"),
        (lambda: minimize(IPPSProblem(SUNDARAM), NSGA2(), ("n_gen", 1)), "default_operators"),
    ],
)
def test_a_bad_problem_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_users_function_is_an_objective():
    def makespan(schedule):
        return -max(row.end for row in schedule.operations)

    problem = IPPSProblem(SUNDARAM, ["makespan", makespan, lambda s: len(s.operations)])
    F = problem.evaluate(sample(problem))
    assert problem.objectives == ("makespan", "makespan_", "lambda")
    assert np.array_equal(F[:, 1], -F[:, 0]) and (F[:, 2] == 20).all()
    with pytest.raises(InputError, match="finite number, not None"):
        IPPSProblem(SUNDARAM, [lambda s: None]).evaluate(sample(problem))


def test_the_proven_front_goes_by_content_not_by_name():
    shop = read("sahraian2011")
    front = TransitionTardinessProblem(replace(shop, name="mine")).pareto_front()
    assert front.tolist() == [[52, 10], [53, 2], [58, 1], [60, 0]]
    assert IPPSProblem(shop, ["total_tardiness", "transition_time"]).pareto_front()[0].tolist() == [
        0,
        60,
    ]
    assert TransitionTardinessProblem(replace(shop, transport=1)).pareto_front() is None
    assert MakespanBalanceProblem(SUNDARAM).pareto_front() is None
    assert IPPSProblem(SUNDARAM).pareto_front().tolist() == [[33]]


def test_copies_share_the_arrays_and_pickles_work():
    problem = MakespanBalanceProblem(SUNDARAM)
    X = sample(problem)
    assert copy.deepcopy(problem).encoding is problem.encoding
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).evaluate(X), problem.evaluate(X))
    assert np.array_equal(problem.evaluate(X.astype(float).tolist()), problem.evaluate(X))


@given(shops())
def test_keys_can_stand_for_any_schedule(shop):
    problem = IPPSProblem(shop, ["makespan", "total_flow_time"])
    view, X = RandomKeyProblem(problem), sample(problem)
    assert np.array_equal(view.to_integers(view.to_keys(X)), X)


@pytest.mark.parametrize(("algorithm", "n_obj"), [(MOPSO_CD, 2), (CMOPSO, 2), (DE, 1)])
def test_continuous_algorithms_run_on_random_keys(algorithm, n_obj):
    shop = random_shop(4, jobs=4, without=["limits"])
    view = RandomKeyProblem(IPPSProblem(shop, ["makespan", "balance"][:n_obj]))
    res = minimize(view, algorithm(pop_size=20), ("n_gen", 5), seed=1)
    schedule = view.schedule(np.atleast_2d(res.X)[0])
    assert_right(schedule)
    assert list(schedule.objectives.values()) == pytest.approx(np.atleast_2d(res.F)[0])
    with pytest.raises(InputError, match="out of range 0 to 1"):
        view.evaluate(np.full(view.n_var, 1.5))
