"""The searches for many orders of few kinds, for flow shops and for pools."""

import math
import random
from dataclasses import replace
from itertools import groupby, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import ShopBuilder, compiled, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.datasets import generate
from pymoo_ipps.local_search import (
    Allowance,
    BatchAnnealing,
    FlowBeamSearch,
    PoolAnnealing,
    PoolTabuSearch,
    RuleTuning,
)
from pymoo_ipps.local_search.annealing.batches import anneal_batches
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.annealing.mix import Style
from pymoo_ipps.local_search.construction.job_orders import fewest_late, is_order_book, job_by_job
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.objectives.registry import OBJECTIVES
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.replan import Breakdown, replan
from pymoo_ipps.shop import Option
from tests.local_search.test_searches import solution_for
from tests.support import all_values, any_shops, assert_right, flow_ends, flow_shop, measurable

objectives = st.sets(st.sampled_from(list(OBJECTIVES)), min_size=1, max_size=3).map(sorted)


def repeated(shop, times=3):
    """Each job so often, as the orders of one family."""

    def copy(job, k):
        operations = [replace(op, family=op.family or job.id) for op in job.operations]
        parts = [f"{part}.{k}" for part in job.after]
        return replace(job, id=f"{job.id}.{k}", operations=operations, after=parts)

    return replace(shop, jobs=[copy(j, k) for k in range(times) for j in shop.jobs], job_change=0)


def with_crew(shop, size):
    """Any of so many workers for each option."""

    def crewed(op):
        alone = dict.fromkeys(replace(option, worker=None) for option in op.options)
        ways = {(o.machine, o.tool, o.tad, o.time): o for o in alone}.values()
        return replace(op, options=[replace(o, worker=f"C{w}") for o in ways for w in range(size)])

    jobs = [replace(job, operations=[*map(crewed, job.operations)]) for job in shop.jobs]
    return replace(shop, jobs=jobs, workers=())


def assert_finds_are_true(problem, solution, evaluations):
    X, believed = solution._finds()
    F, G = problem.measure(X)
    assert believed == pytest.approx(F, abs=1e-6)
    assert (G <= 0).all() and solution.evaluations <= evaluations


@settings(max_examples=250)
@given(any_shops(jobs=3, operations=6) | any_shops(jobs=5, operations=1), objectives, st.booleans())
def test_moves_of_batches_keep_true_values_and_whole_jobs(shop, names, has_crew):
    shop = repeated(with_crew(shop, 2) if has_crew else shop)
    problem, x, solution = solution_for(shop, measurable(shop, names))
    solution.x[:] = job_by_job(solution.shop, x)
    anneal_batches(solution, Allowance(math.inf, 1500), 0.5, 0.01)
    assert_finds_are_true(problem, solution, 1500)
    order = solution.last[: len(problem.operations)]
    jobs = solution.shop.operations["job"][order[problem.encoding.performed(solution.last)[order]]]
    assert len([*groupby(jobs)]) == len(set(jobs))


@settings(max_examples=100)
@given(any_shops(jobs=4, operations=5), objectives)
def test_picking_from_pools_keeps_true_values(shop, names):
    shop = with_crew(shop, 3)
    problem, _, solution = solution_for(shop, measurable(shop, names))
    anneal(solution, Allowance(math.inf, 1000), 0.5, 0.01, Style.POOLS)
    assert_finds_are_true(problem, solution, 1000)


@settings(max_examples=60)
@given(any_shops(jobs=4, operations=5), st.sampled_from([PoolAnnealing(), PoolTabuSearch()]))
def test_the_searches_of_crews_keep_their_allowance(shop, search):
    problem, _, solution = solution_for(with_crew(shop, 2), ["makespan"])
    search.improve(solution, Allowance(1.0, 300))
    assert_finds_are_true(problem, solution, 300)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_one_crew_reaches_the_optimum_of_brute_force(seed):
    draw, shop = random.Random(seed), ShopBuilder(machines=["M0", "M1", "M2"])
    for j in range(3):
        shop.job(f"J{j}").plans([{f"M{m}": draw.randint(0, 9)} for m in draw.sample(range(3), 2)])
    crewed = with_crew(shop.build(), 2)
    problem, _, solution = solution_for(crewed, ["makespan"])
    PoolAnnealing(temperature=0.5).improve(solution, Allowance(math.inf, 5000))
    assert problem.evaluate(solution.x) == min(all_values(crewed, ["makespan"]))


def test_only_equal_resources_are_a_pool():
    def pools(equal, **rules):
        shop = ShopBuilder(machines=[*equal, "Z"], **rules)
        shop.job("J").plans([dict.fromkeys(equal, t) | {"Z": z} for t, z in [(2, 2), (3, 4)]])
        found = scalarisation_of(IPPSProblem(shop.build())).pools
        return [len([*run]) for _, run in groupby(found)]

    assert (pools("ABCDE"), pools("ABCDE", transport=1)) == ([5, 1, 5, 1], [])
    assert pools("AB") == []  # too few of the options to be worth a search


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([("makespan", max), ("total_flow_time", sum)]))
def test_a_beam_as_wide_as_all_orders_finds_the_best(seed, aim):
    times = np.random.default_rng(seed).integers(0, 99, (6, 4))
    problem, _, solution = solution_for(flow_shop(times), [aim[0]])
    FlowBeamSearch().improve(solution, Allowance(math.inf, 721 * 6))
    assert problem.evaluate(solution.x) == min(
        aim[1](flow_ends(one)) for one in permutations(times)
    )
    assert solution.evaluations <= 721 * 6


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 20), st.integers(1, 60)), min_size=2, max_size=6))
def test_on_one_machine_the_fewest_are_late(orders):
    shop = ShopBuilder(machines=["M"])
    for j, (time, due) in enumerate(orders):
        shop.job(f"J{j}", due=due).operation("O", {"M": time})
    problem, x, solution = solution_for(shop.build(), ["tardy_jobs"])
    lates = ((one[:, 0].cumsum() > one[:, 1]).sum() for one in map(np.array, permutations(orders)))
    assert problem.evaluate(fewest_late(solution.shop, x)) == min(lates)


def line(orders=60, families=4, **dates):
    """Three stages with set-ups of 30. The times of a family's orders are equal."""
    draw, shop = random.Random(1), ShopBuilder(machines=["M0", "M1", "M2"])
    times = [[draw.randint(5, 20) for _ in range(3)] for _ in range(families)]
    for j in range(orders):
        job = shop.job(f"J{j}", **{name: draw.randint(*span) for name, span in dates.items()})
        for k, time in enumerate(times[j % families]):
            ways = [Option(f"M{k}", time, setup=30)]
            job.operation(f"O{k}", ways, after=[f"O{k - 1}"] * (k > 0), family=f"F{j % families}")
    return shop.build(), np.array(times)


def test_a_line_gets_the_best_order_of_its_families():
    shop, times = line()

    def makespan(families):
        free = [0] * 4
        for row in families:
            free[1:] = [end + 30 for end in free[1:]]
            for _ in range(15):
                for m in (1, 2, 3):
                    free[m] = max(free[m], free[m - 1]) + row[m - 1]
        return free[3]

    result = solve(shop, ["makespan"], evaluations=100_000, seed=1)
    assert result.F[0, 0] <= min(map(makespan, permutations(times)))
    assert_right(result.solutions[0])


def test_a_function_of_the_users_gets_the_search_of_batches():
    shop, _ = line(due=(100, 900))
    squares = compiled(lambda s: (np.maximum(s.job_end - s.due, 0) ** 2).sum())

    def best(searches):
        return solve(shop, [squares], Memetic(searches=searches), evaluations=60_000, seed=1).F[
            0, 0
        ]

    assert best([BatchAnnealing()]) < 0.9 * best([])


def test_an_order_book_is_replanned():
    plan = solve(line(due=(100, 900))[0], evaluations=20_000, seed=1)
    after = replan(plan, 200, Breakdown("M1", 50), solution=0, evaluations=20_000, seed=1)
    for schedule in after.solutions:
        assert_right(schedule)


def test_orders_that_can_all_end_on_their_dates_do():
    shop = ShopBuilder(machines=["M0", "M1", "M2"])
    for j in random.Random(1).sample(range(40), 40):
        job = shop.job(f"J{j}", due=30 + 10 * j, deadline=30 + 10 * j)
        job.plans([{f"M{(j + k) % 3}": 3 + (j + k) % 4} for k in range(3)])
    assert solve(shop.build(), ["total_earliness"], generations=1, seed=1).F[0, 0] == 0


def test_tuning_beats_every_rule_on_many_orders():
    shop = generate(jobs=200, machines=6, operations=3, setup=10, due_tightness=1, seed=1)
    rules = [solve(shop, ["total_tardiness"], name).F[0, 0] for name in ("edd", "spt", "atc")]
    tuned = solve(
        shop, ["total_tardiness"], Memetic(searches=[RuleTuning()]), generations=8, seed=1
    )
    assert tuned.F[0, 0] < min(rules)
    assert_right(tuned.solutions[0])


def test_an_order_book_is_known_by_its_structure():
    job_shop = generate(jobs=30, machines=8, operations=8, options=1, process_flexibility=0, seed=1)
    flow = flow_shop(np.ones((30, 4)))
    shops = flow, replace(flow, jobs=flow.jobs[:10]), job_shop, repeated(job_shop)
    assert [is_order_book(IPPSProblem(one).encoding) for one in shops] == [True, False, False, True]
