"""What the search kernels believe of a solution is what a fresh evaluation says."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import ShopBuilder
from pymoo_ipps.datasets import generate
from pymoo_ipps.local_search import Allowance, LoadBalancing, Repacking, Solution
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.assignment.load_packing import new_packing
from pymoo_ipps.local_search.assignment.searches import pack
from pymoo_ipps.local_search.construction.first_solutions import first_solutions
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.local_search.tabu.search import shorten
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.operators import CircularQueueSampling
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Option
from tests.support import any_shops, measurable, shops


def solution_for(shop, objectives, stop=0):
    problem, rng = IPPSProblem(shop, objectives, decoder="append"), np.random.default_rng(0)
    x = CircularQueueSampling()._do(problem, 1, random_state=rng)[0]
    aims, k = scalarisation_of(problem), len(objectives)
    goal = aims.goal_beyond(problem.measure(x)[0][0], np.ones(k))
    return problem, x, Solution(problem, x, rng, goal, np.array([stop]))


def rank(problem, x):
    F, G = problem.measure(x)
    return np.maximum(G, 0).sum(), round(F[0, 0], 6)


@settings(max_examples=150)
@given(
    any_shops(jobs=4, operations=7),
    st.sets(st.sampled_from(list(OBJECTIVES)), min_size=1, max_size=4),
)
def test_incremental_values_are_true(shop, objectives):
    problem, _, solution = solution_for(shop, measurable(shop, sorted(objectives)))
    anneal(solution, Allowance(math.inf, 1500), 0.5, 0.02)
    X, believed = solution._finds()
    F, G = problem.measure(X)
    assert believed == pytest.approx(F, abs=1e-6)
    assert (G <= 0).all()
    assert solution.evaluations <= 1500


@settings(max_examples=150)
@given(
    any_shops(jobs=5, operations=7),
    st.sampled_from(["total_tardiness", "total_flow_time", "tardy_jobs"]),
    st.sampled_from([[], ["transition_time"], ["makespan", "total_cost"]]),
    st.sampled_from([Style.OPERATIONS, Style.JOBS]),
)
def test_moves_of_whole_jobs_keep_true_values(shop, summed, others, style):
    problem, x, solution = solution_for(shop, measurable(shop, [summed, *others]))
    anneal(solution, Allowance(math.inf, 2000), 2.0, 0.1, style)
    X, believed = solution._finds()
    F, G = problem.measure(X)
    assert believed == pytest.approx(F, abs=1e-6)
    assert (G <= 0).all() and solution.evaluations <= 2000
    assert rank(problem, solution.x)[0] <= rank(problem, x)[0]


def test_a_job_longer_than_the_beam_is_rebuilt_in_order():
    shop = generate(jobs=3, machines=4, operations=80, transport=3, due_tightness=1, seed=1)
    problem, x, solution = solution_for(shop, ["total_flow_time", "transition_time"])
    anneal(solution, Allowance(math.inf, 3000), 1.0, 0.1)
    X, believed = solution._finds()
    assert believed == pytest.approx(problem.measure(X)[0])
    assert (believed.min(axis=0) < problem.measure(x)[0][0]).all()


@settings(max_examples=60)
@given(shops(["limits", "choices"], jobs=3, operations=3), st.floats(0, 1))
def test_packing_finds_the_least_work_under_a_cap(shop, tightness):
    problem, _, solution = solution_for(shop, ["max_workload", "total_workload"])
    n, choices = len(problem.operations), problem.encoding.upper
    X = np.tile(solution.x, (np.prod(choices[n:] + 1), 1))
    X[:, n:] = list(product(*map(range, choices[n:] + 1)))
    F = problem.measure(X)[0]
    cap = np.quantile(F[:, 0], tightness / 2, method="lower")
    least, flat = F[F[:, 0] <= cap, 1].min(), solution.shop
    packing, to_beat = new_packing(flat, flat.options["time"], 1e-6), math.inf
    for unit in (1, 3, 10, 30, 100):
        if pack(solution, Allowance(0.001), packing, cap, to_beat, unit) < math.inf:
            highest, to_beat = problem.measure(solution.x)[0][0]
            assert highest <= cap
    assert to_beat == pytest.approx(least)


@settings(max_examples=60)
@given(shops(["limits"], jobs=5, operations=7))
def test_tabu_search_can_hold_the_loads(shop):
    problem, x, solution = solution_for(shop, ["makespan", "total_workload", "max_workload"])
    shorten(solution, Allowance(0.001), 0.5, True, tenure=4, holds_loads=True)
    assert (problem.measure(solution.x)[0] <= problem.measure(x)[0] + 1e-9).all()


@settings(max_examples=25)
@given(shops(["limits", "choices"], jobs=4, operations=4))
def test_repacking_raises_no_load_and_keeps_its_allowance(shop):
    problem, x, solution = solution_for(shop, ["makespan", "total_workload", "max_workload"])
    Repacking().improve(solution, Allowance(1.0, 500))
    assert (problem.measure(solution.x)[0] <= problem.measure(x)[0] + 1e-6)[0, 1:].all()
    assert solution.evaluations <= 500


def test_repacking_exchanges_what_no_single_move_can():
    shop = ShopBuilder(machines=["M1", "M2"])
    shop.job("early").operation("O", {"M1": 2, "M2": 2})
    shop.job("late", release=2).operation("O", {"M1": 2, "M2": 2})
    shop.job("late on M1", release=2).operation("O", {"M1": 2})
    shop.job("early on M2").operation("O", {"M2": 2})
    *_, solution = solution_for(shop.build(), ["makespan", "total_workload", "max_workload"])
    solution.x[4:] = 1, 0, 0, 0  # both late jobs on M1
    assert shorten(solution, Allowance(0.001), 0.5, True, tenure=4, holds_loads=True) == 6
    for _ in range(5):
        Repacking().improve(solution, Allowance(0.001))
    assert solution._front.tolist() == [[4, 8, 4]]


@settings(max_examples=150)
@given(any_shops(["deadlines"], jobs=5, operations=7))
def test_tabu_search_keeps_a_true_graph_and_never_loses(shop):
    problem, x, solution = solution_for(shop, ["makespan"])
    believed = shorten(solution, Allowance(0.001), 0.5, keeps_options=False, tenure=4)
    (was_broken, was), (broken, now) = rank(problem, x), rank(problem, solution.x)
    assert believed == pytest.approx(now)
    assert now <= was and broken <= was_broken


def test_tabu_search_gives_up_makespan_for_a_deadline():
    shop = ShopBuilder(machines=["M1", "M2"])
    shop.job("long").plans([{"M1": 2}, {"M2": 9}])
    shop.job("urgent", deadline=3).plans([{"M1": 3}])
    problem, _, solution = solution_for(shop.build(), ["makespan"])
    solution.x[:3] = 0, 1, 2
    assert rank(problem, solution.x) == (2, 11)
    shorten(solution, Allowance(0.001), 0.5, keeps_options=False, tenure=4)
    assert rank(problem, solution.x) == (0, 14)


def test_first_solutions_share_the_work_among_workers():
    shop = ShopBuilder(machines=[f"M{k}" for k in range(6)])
    for k in range(6):
        ways = [Option(f"M{k}", 10 + (w > 0), worker=f"W{w}") for w in range(6)]
        shop.job(f"J{k}").operation("O", ways)
    problem = IPPSProblem(shop.build())
    X = np.array([*first_solutions(scalarisation_of(problem), 3, np.random.default_rng(0))])
    assert problem.evaluate(X).ravel().tolist() == [60, 11, 11]


@given(
    any_shops(["deadlines"], jobs=4, operations=7),
    st.sampled_from(["balance", "load_deviation", "total_cost"]),
)
def test_the_search_on_loads_never_loses(shop, objective):
    problem, x, solution = solution_for(shop, [objective])
    LoadBalancing()._balance(solution, Allowance(math.inf, 2000), 0.3, 0.01, 1.0, 0.0)
    assert rank(problem, solution.x) <= rank(problem, x)


@settings(max_examples=6)
@given(any_shops())
def test_the_stop_flag_ends_an_endless_search(shop):
    _, _, solution = solution_for(shop, ["makespan"], stop=1)
    anneal(solution, Allowance(1e6), 1.0, 0.1)
    LoadBalancing()._balance(solution, Allowance(1e6), 1.0, 0.1, 1.0, 0.0)
    shorten(solution, Allowance(1e6), 0.5, keeps_options=False, tenure=4)
    assert solution.evaluations < 100
