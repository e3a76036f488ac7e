"""The operators of `default_operators()`, each against what its documentation says."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.parameters import flatten, get_params
from pymoo.core.population import Population
from pymoo.optimize import minimize

from pymoo_ipps import ShopBuilder, compiled, read, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.operators import (
    POX,
    CombinedMutation,
    CriticalPathMutation,
    DispatchMutation,
    GreedyPlanMutation,
    GreedyResourceMutation,
    HeuristicSampling,
    LocalSearch,
    RandomSampling,
    ReroutingMutation,
    ScheduleDuplicateElimination,
    default_operators,
)
from pymoo_ipps.operators.duplicates import fingerprints
from pymoo_ipps.problems import IPPSProblem
from tests.support import any_shops, measurable, shops

SHOP = generate(jobs=8, machines=5, operations=9, transport=6, due_tightness=0.5, seed=2)
DECODERS = st.sampled_from(["append", "insertion", "hybrid"])


def rows(problem, count=30, sampling=None):
    return (sampling or RandomSampling()).do(problem, count, seed=1).get("X")


def mutants(mutation, problem, X):
    return mutation.do(problem, Population.new(X=X), seed=2).get("X")


def steps(problem, x):
    return frozenset(problem.schedule(x).operations)


@given(any_shops(), DECODERS, st.sampled_from(["makespan", "transition_time", "energy", "balance"]))
def test_every_operator_gives_valid_rows_and_repeats_by_seed(shop, decoder, objective):
    problem = IPPSProblem(shop, measurable(shop, [objective, "total_tardiness"]), decoder=decoder)
    X = problem.encoding.checked(rows(problem, 4, HeuristicSampling()))
    assert np.array_equal(X, rows(problem, 4, HeuristicSampling()))
    X[::2, : shop.n_operations] = X[::2, : shop.n_operations][:, ::-1]  # against precedence
    for part in default_operators()["mutation"].mutations:
        first, again = (
            type(part)()._do(problem, X, random_state=np.random.default_rng(0)) for _ in "ab"
        )
        assert np.array_equal(problem.encoding.checked(first), again)


@pytest.mark.parametrize(
    "objective", ["makespan", "total_tardiness", "transition_time", "total_workload", "balance"]
)
def test_built_rows_beat_random_ones(objective):
    problem = IPPSProblem(SHOP, [objective])
    built, blind = (problem.evaluate(rows(problem, 40, s)) for s in (HeuristicSampling(), None))
    assert built.min() < blind.min()
    assert np.median(built) < np.percentile(blind, 25)


def test_without_short_routes_the_branches_are_random():
    problem = IPPSProblem(read("sahraian2011"))
    built, blind = (rows(problem, 20, s) for s in (HeuristicSampling(0, short_routes=False), None))
    assert np.array_equal(problem.split(built)[2], problem.split(blind)[2])


@given(shops())
def test_pox_takes_each_job_whole_from_one_parent(shop):
    problem = IPPSProblem(shop)
    pair = Population.new(X=rows(problem, 2))
    jobs = np.array([shop.jobs.index(job) for job, _ in problem.operations])
    choices = np.repeat(range(len(shop.jobs)), [len(job.choices) for job in shop.jobs])

    def share(x, job):
        order, options, branches = problem.split(x)
        return [*order[jobs[order] == job], *options[jobs == job], *branches[choices == job]]

    children = POX(1).do(problem, [pair], seed=3).get("X")
    for job in range(len(shop.jobs)):
        assert sorted(share(x, job) for x in children) == sorted(share(p.X, job) for p in pair)


def test_pox_keeps_the_places_of_the_jobs_that_stay():
    shop = ShopBuilder(machines=["M"])
    for job in "AB":
        shop.job(job).operation("1", {"M": 1}).operation("2", {"M": 1})
    pair = Population.new(X=np.array([[0, 2, 1, 3] + [0] * 4, [3, 2, 1, 0] + [0] * 4]))
    problem = IPPSProblem(shop.build())
    firsts = {tuple(POX(1).do(problem, [pair], seed=k)[0].X[:4]) for k in range(30)}
    assert firsts == {(1, 2, 0, 3), (0, 3, 1, 2), (3, 2, 1, 0)}


def test_a_new_branch_takes_the_places_of_the_old_one():
    shop = ShopBuilder(machines=["M"])
    shop.job("A").operation("1", {"M": 1}).operation("2", {"M": 1}, after="1")
    shop.job("B").plans([{"M": 2}], [{"M": 3}])
    problem = IPPSProblem(shop.build(), decoder="append")
    (x,) = mutants(GreedyPlanMutation(), problem, np.array([[3, 0, 2, 1, 0, 0, 0, 0, 0]]))
    assert [(row.job, row.end) for row in problem.schedule(x).operations] == [
        ("A", 1),
        ("B", 4),
        ("A", 5),
    ]


def test_greedy_options_leave_the_busy_machine():
    shop = ShopBuilder(machines=["busy", "idle"])
    for job in "ABCDEF":
        shop.job(job).operation("1", {"busy": 5, "idle": 5})
    problem = IPPSProblem(shop.build(), ["balance"])
    X = mutants(GreedyResourceMutation(), problem, np.tile([*range(6), *[0] * 6], (40, 1)))
    assert (X[:, 6:].sum(axis=1) == 1).mean() > 0.8


def test_rerouting_changes_one_job_and_shortens_its_way():
    problem = IPPSProblem(SHOP, ["transition_time"], decoder="append")
    X = rows(problem)
    Y = mutants(ReroutingMutation(), problem, X)
    jobs = np.array([SHOP.jobs.index(job) for job, _ in problem.operations])
    for x, y in zip(X, Y, strict=True):
        assert len(set(jobs[problem.split(x != y)[1]])) <= 1
        turns = [
            jobs[z[: len(jobs)][problem.encoding.performed(z)[z[: len(jobs)]]]] for z in (x, y)
        ]
        assert np.array_equal(*turns)
    assert (problem.evaluate(Y) < problem.evaluate(X)).mean() > 0.7


def test_only_critical_operations_move():
    shop = ShopBuilder(machines=["long", "short"])
    for job, machine, time in (
        ("A", "long", 9),
        ("B", "long", 8),
        ("C", "short", 1),
        ("D", "short", 2),
    ):
        shop.job(job).operation("1", {machine: time})
    problem = IPPSProblem(shop.build())
    X = mutants(CriticalPathMutation(), problem, np.tile([0, 1, 2, 3, 0, 0, 0, 0], (20, 1)))
    assert {tuple(problem.schedule(x).job_ends[job] for job in "ABCD") for x in X} == {
        (9, 17, 1, 3),
        (17, 8, 1, 3),
    }


def test_dispatching_gives_the_non_delay_schedule():
    appending, by_rule = (IPPSProblem(SHOP, decoder=d, theta=0) for d in ("append", "hybrid"))
    X = rows(appending)
    Y = mutants(DispatchMutation(theta=0), appending, X)
    assert np.array_equal(appending.evaluate(Y), by_rule.evaluate(X))


@given(shops(jobs=2, operations=3, options=2), DECODERS)
def test_rows_with_one_fingerprint_have_one_schedule(shop, decoder):
    problem, seen = IPPSProblem(shop, decoder=decoder), {}
    X = rows(problem, 40)
    X[::2, : shop.n_operations] = X[::2, : shop.n_operations][:, ::-1]
    for key, x in zip(fingerprints(problem, X), X, strict=True):
        assert seen.setdefault(key, steps(problem, x)) == steps(problem, x)


def test_one_row_is_kept_of_each_schedule():
    shop = ShopBuilder(machines=["M1", "M2"])
    shop.job("A").operation("1", {"M1": 1}).operation("2", {"M2": 2}, after="1")
    shop.job("B").plans([{"M2": 3}], [{"M1": 4, "M2": 5}])
    problem = IPPSProblem(shop.build(), decoder="append")
    genes = product(permutations(range(4)), product([0], [0], [0], range(2), range(2)))
    X = np.array([order + rest for order, rest in genes])
    kept = ScheduleDuplicateElimination(problem).do(Population.new(X=X))
    assert len(kept) == len({steps(problem, x) for x in X}) == 6
    assert len(ScheduleDuplicateElimination().do(Population.new(X=X))) == len(X)


def test_within_an_algorithm_the_elimination_learns_the_problem():
    problem = IPPSProblem(read("sundaram1988"), ["makespan", "balance"], decoder="append")
    res = minimize(problem, NSGA2(30, **default_operators()), ("n_gen", 25), seed=1)
    assert len({steps(problem, x) for x in res.pop.get("X")}) == 30


def test_no_operator_evaluates_in_secret():
    calls = []

    def counted(schedule):
        calls.append(1)
        return schedule.makespan

    problem = IPPSProblem(SHOP, [counted, "transition_time"])
    res = minimize(problem, NSGA2(20, **default_operators()), ("n_gen", 5), seed=1)
    assert len(calls) == res.algorithm.evaluator.n_eval == 100


def test_local_search_counts_its_trials_of_a_compiled_function():
    @compiled
    def ends(s):
        return s.job_end.sum()

    problem, search = IPPSProblem(SHOP, [ends]), LocalSearch(prob=0)
    mutants(search, problem, rows(problem))
    trials = search.n_eval
    mutants(search, problem, rows(problem))
    assert search.n_eval == trials > 30


@pytest.mark.parametrize("algorithm", ["nsga2", "mopso"])
def test_they_beat_pymoos_own_operators_on_random_keys(algorithm):
    objectives = ["makespan", "total_workload"]
    ours, bare = (
        solve(SHOP, objectives, one, evaluations=1000, seed=1) for one in (algorithm, NSGA2())
    )
    assert (ours.F.min(axis=0) < bare.F.min(axis=0)).all()


def test_pymoos_tuning_finds_each_rate_within_its_bounds():
    found = flatten(get_params(NSGA2(**default_operators())))
    rates = [one for name, one in found.items() if "Greedy" in name or "crossover" in name]
    assert len(rates) == 3
    assert all(one.lb <= one.value <= one.ub for one in rates)


def test_a_run_whose_time_is_up_ends_within_the_mutations():
    class Late(Mutation):
        def _do(self, problem, X, **kwargs):
            problem._meter.seconds_left = lambda: 0.0
            return X

    class Unreached(Mutation):
        def _do(self, problem, X, **kwargs):
            raise AssertionError

    mutation = CombinedMutation(Late(), ReroutingMutation(), Unreached())
    algorithm = NSGA2(10, **default_operators() | {"mutation": mutation})
    assert solve(SHOP, ["makespan"], algorithm, seconds=60, seed=1).run["evaluations"] == 10
