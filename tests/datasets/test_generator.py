import hashlib
import inspect

import numpy as np
import pytest

from pymoo_ipps import InputError, read, solve
from pymoo_ipps.cli import main
from pymoo_ipps.cli.generate import generate as command
from pymoo_ipps.datasets import generate, random_dates
from pymoo_ipps.datasets.dispatching import dispatch
from pymoo_ipps.formats import instance_json
from pymoo_ipps.operators import RandomSampling
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Schedule
from pymoo_ipps.shop.network import ancestors, cheapest_routes, choice_tree, count_routes
from tests import brute_force
from tests.support import assert_right

EVERYTHING = {
    "tools": 8,
    "tads": 3,
    "max_cost": 5,
    "transport": 4,
    "tool_change": 1,
    "setup_change": 2.5,
    "job_change": 1,
    "release": 15,
    "downtime": 2,
    "due_tightness": 0.5,
    "tool_tightness": 1,
}
REAL = {
    "setup": 6,
    "families": 3,
    "changeover": 4,
    "shifts": 2,
    "holidays": 40,
    "unlimited": 1,
    "workers": 3,
    "assembly": 0.5,
    "deadlines": 0.5,
    "power": 9,
}


def digest(shop):
    return hashlib.sha256(instance_json.write(shop)).hexdigest()[:16]


def test_a_seed_gives_the_same_shop_for_ever():
    shop = generate(seed=7, **EVERYTHING)
    assert digest(shop) == "3210647cad87b6e9"
    assert generate(seed=8, **EVERYTHING).jobs != shop.jobs


def test_a_seed_gives_the_same_shop_with_every_rule():
    shop = generate(seed=7, **EVERYTHING, **REAL)
    assert len(shop._plant_rules) == 6
    assert digest(shop) == "7ddea329721aa41c"


def test_further_rules_leave_networks_machines_and_times_alone():
    def outline(shop):
        steps = [op for job in shop.jobs for op in job.operations]
        ways = [{(way.machine, way.time) for way in op.options} for op in steps]
        return [job.choices for job in shop.jobs], [op.after for op in steps], ways

    assert outline(generate(seed=3)) == outline(generate(seed=3, **EVERYTHING, **REAL))


def test_size_and_ranges():
    shop = generate(jobs=20, machines=7, operations=11, options=4, max_time=9, **EVERYTHING)
    assert (len(shop.jobs), len(shop.machines), shop.n_operations) == (20, 7, 220)
    steps = [op for job in shop.jobs for op in job.operations]
    ways = [way for op in steps for way in op.options]
    assert {len(op.options) for op in steps} == {1, 2, 3, 4}
    assert {way.time for way in ways} == set(range(1, 10))
    assert {way.cost for way in ways} == set(range(1, 6))
    assert (len({way.tool for way in ways}), len({way.tad for way in ways})) == (8, 3)
    assert {time for row in shop.transport.values() for time in row.values()} == {1, 2, 3, 4}
    assert 0 < max(job.release for job in shop.jobs) <= 15
    assert all(len(machine.downtime) == 2 for machine in shop.machines)


@pytest.mark.parametrize("nesting", [1, 2, 3])
def test_process_flexibility(nesting):
    assert {count_routes(job) for job in generate(process_flexibility=0).jobs} == {1}
    jobs = generate(jobs=30, operations=20, process_flexibility=1, nesting=nesting).jobs
    trees = map(choice_tree, jobs)
    assert max(len(tree.enclosing(name)) for tree in trees for name in tree.owner) == nesting


def test_sequence_flexibility_runs_from_chains_to_any_order():
    for job in generate(operations=12, sequence_flexibility=0, process_flexibility=0.5).jobs:
        for route in brute_force.routes(job):
            ranks = sorted(len(route.intersection(ancestors(job, [name]))) for name in route)
            assert ranks == list(range(len(route)))
    assert not any(op.after for j in generate(sequence_flexibility=1).jobs for op in j.operations)


def test_due_dates_close_in_on_each_jobs_earliest_end():
    loose, middle, tight = (generate(release=9, due_tightness=t).jobs for t in (0, 0.5, 1))
    for a, b, c in zip(loose, middle, tight, strict=True):
        least = cheapest_routes(c, lambda op: min(way.time for way in op.options))[None]
        assert a.due > b.due > c.due == c.release + least


@pytest.mark.parametrize("seed", range(5))
def test_tight_tool_limits_break_random_solutions_but_can_be_met(seed):
    def share_broken(tightness):
        problem = IPPSProblem(generate(seed=seed, tools=8, tool_tightness=tightness))
        X = RandomSampling().do(problem, 100, random_state=np.random.default_rng(1)).get("X")
        return (problem.measure(X)[1] > 0).any(axis=1).mean()

    assert share_broken(0) == 0
    assert share_broken(1) > 0.95
    pytest.importorskip("ortools")
    shop = generate(seed=seed, jobs=4, tools=8, tool_tightness=1)
    assert_right(solve(shop, ["total_workload"], "cpsat", threads=1).solutions[0])


@pytest.mark.parametrize("seed", range(12))
def test_the_tightest_deadlines_can_be_met(seed, monkeypatch):
    hidden = []
    monkeypatch.setattr(
        random_dates, "dispatch", lambda *given: hidden.append(dispatch(*given)) or hidden[0]
    )
    varied = {"shifts": 1 + seed % 3, "max_time": [5, 20, 300, 9][seed % 4], "deadlines": 1}
    shop = generate(seed=seed, deadline_tightness=1, **EVERYTHING | REAL | varied)
    assert_right(schedule := Schedule(shop, hidden[0].operations))
    assert all(0 <= job.deadline - schedule.job_ends[job.id] < 1 for job in shop.jobs)


def test_ranges_of_the_rules_of_real_shops():
    shop = generate(jobs=20, downtime=2, **REAL)
    *own, outside = shop.machines
    ways = [way for job in shop.jobs for op in job.operations for way in op.options]
    assert {(way.setup, way.worker) for way in ways if way.machine == outside.id} == {(0, None)}
    assert {way.setup for way in ways} == set(range(7))
    assert all(len({way.worker for way in ways if way.machine == m.id}) == 2 for m in own)
    assert all(m.calendar and m.changeover and 1 <= m.idle_power <= m.power <= 9 for m in own)
    assert [len(worker.downtime) for worker in shop.workers] == [2, 2, 2]
    (week,) = shop.calendars
    assert (week.period, week.open[0], week.open[-1]) == (168, (6, 22), (102, 118))
    assert len(week.closed) == 40
    assert sum(job.deadline is not None for job in shop.jobs) == 10
    parts = [part for job in shop.jobs for part in job.after]
    assert 4 < len(parts) == len(set(parts))


def test_one_long_job_has_few_edges():
    (job,) = generate(jobs=1, operations=3000, sequence_flexibility=0.99).jobs
    assert sum(len(op.after) for op in job.operations) <= 8 * 3000


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"jobs": 0}, "jobs must be a whole number from 1"),
        ({"machines": 2.5}, "machines must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
        ({"process_flexibility": float("nan")}, "process_flexibility must be a number from 0 to 1"),
        ({"tool_tightness": 1}, "tool_tightness needs tools"),
        ({"changeover": 1}, "changeover needs families"),
        ({"holidays": 1}, "holidays needs shifts"),
        ({"unlimited": 5}, "unlimited must be less than the number of machines"),
        ({"deadline_tightness": None}, "deadline_tightness must be a number from 0 to 1"),
        ({"changeover": 1, "families": 5000}, "changeover tables would have"),
        ({"jobs": 10**5, "operations": 10**5}, "the limit is 100,000"),
        ({"options": 10**6}, "options; the limit is"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        generate(**settings)


def test_the_command_has_the_functions_settings_and_writes_its_shop(tmp_path):
    defaults = {name: p.default for name, p in inspect.signature(command).parameters.items()}
    del defaults["out"]
    assert defaults == generate.__kwdefaults__
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (EVERYTHING | REAL).items()]
    with pytest.raises(SystemExit, match="0"):
        main(["generate", "--seed=4", *flags, "--out", str(tmp_path / "shop.json")])
    assert read(tmp_path / "shop.json") == generate(seed=4, **EVERYTHING, **REAL)
