"""The rules of thumb, against the same rules in plain Python."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, ShopBuilder, solve
from pymoo_ipps.algorithms import ATC, EDD
from pymoo_ipps.local_search.construction import queues
from pymoo_ipps.shop import Option
from tests.support import any_shops, assert_right, data_file, flow_ends, flow_shop

RULES = ["edd", "spt", "atc", "fifo", "mwkr", "neh"]


def job_shop(seed):
    """Jobs of (release, due, weight, steps), with times so fine that nothing ties."""
    draw = random.Random(seed)

    def time(most):
        return round(draw.uniform(1, most), 5)

    def steps():
        return [(f"M{m}", time(20)) for m in draw.sample(range(4), draw.randint(1, 4))]

    return [(time(30), time(150), time(4), steps()) for _ in range(9)]


def non_delay(jobs, rule):
    mean = np.mean([time for *_, steps in jobs for _, time in steps])
    left, ends, free = [list(job[3]) for job in jobs], [job[0] for job in jobs], {}

    def key(j):
        (machine, time), work = left[j][0], sum(time for _, time in left[j])
        begin, (_, due, weight, _) = max(ends[j], free.get(machine, 0)), jobs[j]
        index = weight / time * math.exp(-max(0, due - work - begin) / (2 * mean))
        return begin, {"edd": due, "spt": time, "fifo": ends[j], "mwkr": -work, "atc": -index}[rule]

    while any(left):
        j = min((j for j in range(len(jobs)) if left[j]), key=key)
        begin, (machine, time) = key(j)[0], left[j].pop(0)
        ends[j] = free[machine] = begin + time
    return ends


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(RULES[:-1]))
def test_a_rule_gives_the_non_delay_schedule_of_the_textbook(seed, rule):
    jobs, shop = job_shop(seed), ShopBuilder(machines=[f"M{m}" for m in range(4)])
    for j, (release, due, weight, steps) in enumerate(jobs):
        shop.job(f"J{j}", release=release, due=due, weight=weight).plans([{m: t} for m, t in steps])
    (schedule,) = solve(shop.build(), ["total_tardiness"], rule).solutions
    ends = [schedule.job_ends[f"J{j}"] for j in range(len(jobs))]
    assert ends == pytest.approx(non_delay(jobs, rule))


def plain_neh(times, judge):
    order = []
    for job in np.argsort(-times.sum(axis=1), kind="stable"):
        places = ([*order[:k], job, *order[k:]] for k in range(len(order) + 1))
        order = min(places, key=lambda one: judge(flow_ends(times[one])))
    return judge(flow_ends(times[order]))


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([("makespan", max), ("total_flow_time", sum)]))
def test_neh_inserts_each_job_at_its_best_place(seed, aim):
    times = np.random.default_rng(seed).uniform(1, 99, (9, 4)).round(4)
    if aim[1] is max:  # where equal makespans are common, and the first place counts
        times = times.round()
    assert solve(flow_shop(times), [aim[0]], "neh").F[0, 0] == pytest.approx(
        plain_neh(times, aim[1])
    )


def test_neh_has_its_published_makespan_on_taillards_first_shop():
    times = np.loadtxt(data_file("as-found/ta001-flow.txt"), skiprows=1).T
    assert solve(flow_shop(times), ["makespan"], "neh").F[0, 0] == 1286


def two_families():
    shop = ShopBuilder(machines=["M"])
    for k in range(6):
        shop.job(f"J{k}", due=k).operation("O", [Option("M", 1 + k, setup=10)], family="AB"[k % 2])
    return shop.build()


@pytest.mark.parametrize("rule", RULES)
def test_by_family_each_is_set_up_once(rule):
    result = solve(two_families(), ["transition_time"], rule, parameters={"by_family": True})
    assert result.F[0, 0] == 20


def test_atc_minds_set_ups_as_far_as_its_scale_says():
    def set_ups(algorithm):
        return solve(two_families(), ["transition_time"], algorithm).F[0, 0]

    assert [set_ups(one) for one in (EDD(), ATC(setup_scale=1e6), ATC(setup_scale=0.1))] == [
        60,
        60,
        20,
    ]


@settings(max_examples=100)
@given(any_shops(["limits", "deadlines"], jobs=5), st.sampled_from(RULES), st.booleans())
def test_rules_keep_every_rule_of_the_shop(shop, rule, by_family):
    (schedule,) = solve(shop, ["makespan"], rule, parameters={"by_family": by_family}).solutions
    assert_right(schedule)


@settings(max_examples=30)
@given(any_shops(["limits", "deadlines"], jobs=6))
def test_with_few_jobs_in_play_all_are_done_all_the_same(shop):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(queues, "jobs_in_play", lambda shop: 2)
        assert_right(solve(shop, ["makespan"], "spt").solutions[0])


def test_neh_goes_by_the_makespan_where_no_objective_is_compiled():
    times = np.random.default_rng(1).integers(1, 99, (8, 3))
    result = solve(flow_shop(times), [lambda schedule: schedule.makespan], "neh")
    assert result.F[0, 0] == plain_neh(times, max)


@pytest.mark.parametrize("given", [{"by_family": "no"}, {"slack_scale": 0}, {"setup_scale": None}])
def test_bad_parameters_are_refused_by_name(given):
    with pytest.raises(InputError, match=next(iter(given))):
        ATC(**given)
