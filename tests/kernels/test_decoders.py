import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import Schedule, ShopBuilder, check, read
from pymoo_ipps.kernels.decoders.decoding import DECODERS
from pymoo_ipps.kernels.runtime.threads import using_threads
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.operators import CircularQueueSampling, RandomSampling, WaitMutation
from pymoo_ipps.problems import IPPSProblem, TransitionTardinessProblem
from pymoo_ipps.shop.rules.tools import tool_use
from tests.support import (
    DATA,
    all_values,
    any_shops,
    assert_right,
    data_file,
    measurable,
    random_shop,
    real_shop,
    real_shops,
    shops,
)

REGULAR = [name for name in OBJECTIVES if name not in ("energy", "total_earliness")]


def sample(problem, count, seed=0):
    rng = np.random.default_rng(seed)
    kinds = (RandomSampling(), CircularQueueSampling())
    X = np.vstack([kind._do(problem, count, random_state=rng) for kind in kinds])
    return WaitMutation(prob_var=0.3)._do(problem, X, random_state=rng)


@pytest.mark.parametrize("decoder", DECODERS)
@settings(max_examples=120)
@given(
    shop=any_shops(["limits", "deadlines"], jobs=4, operations=6),
    theta=st.sampled_from([0, 0.5, 1]),
    waits=st.booleans(),
)
def test_any_x_keeps_every_rule_with_true_values(decoder, shop, theta, waits):
    objectives = measurable(shop, OBJECTIVES if waits else REGULAR)
    problem = IPPSProblem(shop, objectives, decoder=decoder, theta=theta)
    X = sample(problem, 2)
    for x in X:
        assert_right(problem.schedule(x))
    assert (problem.evaluate(X) >= problem.lower_bounds - 1e-6).all()


@given(shops())
def test_constraints_are_the_excess_over_each_tool_limit(shop):
    problem = IPPSProblem(shop)
    X = sample(problem, 2)
    for x, g in zip(X, problem.evaluate(X)[1], strict=True):
        schedule = problem.schedule(x)
        assert list(g) == [use.needed - use.limit for use in tool_use(shop, schedule.operations)]
        assert (check(schedule) == []) == (g <= 0).all()


@given(real_shops(["limits"]))
def test_one_constraint_sums_the_time_beyond_the_deadlines(shop):
    problem = IPPSProblem(shop)
    X = sample(problem, 2)
    for x, g in zip(X, problem.measure(X)[1], strict=True):
        ends = (schedule := problem.schedule(x)).job_ends
        misses = [max(0, ends[j.id] - j.deadline) for j in shop.jobs if j.deadline is not None]
        assert np.maximum(g, 0).sum() == pytest.approx(sum(misses), abs=1e-6)
        assert (check(schedule) == []) == (g <= 0).all()


@pytest.mark.parametrize(
    "folder", ["kim", "large", "fjsp", "machining", "papers", "setups", "workers", "assembly"]
)
def test_all_public_shops_pass_the_referee(folder):
    for path in sorted(data_file(folder).iterdir()):
        shop = read(DATA / folder / path.name)
        for decoder in DECODERS:
            problem = IPPSProblem(shop, measurable(shop, OBJECTIVES), decoder=decoder)
            assert_right(problem.schedule(sample(problem, 1)[1]))


@given(any_shops(["limits", "deadlines"]), st.sampled_from([1, 2]))
def test_append_repeats_an_arranged_or_encoded_schedule(shop, decoder):
    own = IPPSProblem(shop, measurable(shop, REGULAR), decoder=DECODERS[decoder])
    plain = IPPSProblem(shop, measurable(shop, REGULAR), decoder="append")
    X = sample(own, 2)
    assert plain.evaluate(own.encoding.arrange(X, decoder, 0.5)) == pytest.approx(own.evaluate(X))
    assert plain.evaluate(plain.encode(own.schedule(X[0]))) == pytest.approx(own.evaluate(X[0]))


def test_the_decoders_differ_as_defined():
    shop = ShopBuilder(machines=["M1", "M2"])
    shop.job("A").plans([{"M1": 4}, {"M2": 2}])
    shop.job("B").plans([{"M2": 3}])
    shop.job("C").plans([{"M2": 7}])

    def starts(order, decoder, theta=0.5):
        problem = IPPSProblem(shop.build(), decoder=decoder, theta=theta)
        routes = problem.schedule([*order, 0, 0, 0, 0]).routes
        return [rows[-1].start for rows in routes.values()]

    assert starts([0, 1, 2, 3], "append") == [4, 6, 9]
    assert starts([0, 1, 2, 3], "insertion") == [4, 0, 6]
    assert starts([0, 1, 2, 3], "hybrid", 0) == [10, 0, 3]  # M2 never waits
    assert starts([0, 1, 2, 3], "hybrid", 0.3) == [10, 0, 3]  # 4 > 0.3 * 6 + 0.7 * 3
    assert starts([0, 1, 2, 3], "hybrid", 0.5) == [4, 0, 6]


@pytest.mark.parametrize("make", [random_shop, real_shop])
@pytest.mark.parametrize("seed", range(10))
def test_some_x_reaches_the_true_optimum(make, seed):
    without = ["changes", "job_change"] * (seed % 2)
    shop = make(seed, jobs=2, operations=3, machines=2, options=2, without=without)
    problem = IPPSProblem(shop, measurable(shop, REGULAR))
    n = shop.n_operations
    genes = list(itertools.product(*(range(top + 1) for top in problem.encoding.upper[n:])))
    X = np.array([[*order, *rest] for order in itertools.permutations(range(n)) for rest in genes])
    F, G = problem.measure(X)
    truth = np.array(list(all_values(shop, problem.objectives))).reshape(-1, problem.n_obj)
    best = F[(G <= 0).all(axis=1)].min(axis=0, initial=np.inf)
    assert best == pytest.approx(truth.min(axis=0, initial=np.inf))
    assert (problem.lower_bounds <= best + 1e-6).all()


@pytest.mark.parametrize(
    ("plans", "jobs", "transition_time"),
    [
        ("3132332311", "285113599403131724259354716261418290015785146", 62),
        ("1312223112", "41445629152078106631132134955849355270519781", 57),
        ("3321123112", "582020443554915775566103919318311142186294751", 61),
    ],
)
def test_sahraians_table_iv(plans, jobs, transition_time):
    """Each digit is a plan of jobs 1 to 10, or a job's next turn, with 0 for job 10."""
    problem = TransitionTardinessProblem(read("sahraian2011"))
    ids = [(job.id, operation.id) for job, operation in problem.encoding.operations]
    turns = {
        str((j + 1) % 10): [
            k for k, (job, op) in enumerate(ids) if job == f"J{j + 1}" and op[1] == plan
        ]
        for j, plan in enumerate(plans)
    }
    order = [turns[job].pop(0) for job in jobs if turns[job]]
    order += sorted(set(range(len(ids))) - set(order))
    schedule = problem.schedule([*order, *[0] * len(ids), *(int(plan) - 1 for plan in plans)])
    assert schedule.objectives["transition_time"] == transition_time
    assert_right(schedule)


def test_threads_do_not_change_values():
    problem = IPPSProblem(shop := read("sahraian2011"), measurable(shop, OBJECTIVES))
    X = sample(problem, 1000)
    with using_threads(1):
        alone = problem.evaluate(X)
    with using_threads(3):
        assert np.array_equal(problem.evaluate(X), alone)


def test_a_schedule_sorts_its_operations():
    problem = IPPSProblem(read("sundaram1988"))
    rows = problem.schedule(sample(problem, 1)[0]).operations
    starts = [row.start for row in Schedule(problem.instance, rows[::-1]).operations]
    assert starts == sorted(starts)
