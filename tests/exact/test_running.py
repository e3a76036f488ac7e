"""The exact solvers as pymoo algorithms: refusals, limits, Ctrl-C, checkpoints and starts."""

import os
import pickle
import subprocess
import sys
import threading
from dataclasses import replace

import pytest
import scipy.optimize
from pymoo.optimize import minimize

from pymoo_ipps import InputError, NoFeasibleScheduleError, ShopBuilder, read, solve
from pymoo_ipps.datasets import generate
from pymoo_ipps.exact import CPSAT, MILP
from pymoo_ipps.exact.backends import highs
from pymoo_ipps.lazy import MissingExtraError
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import Option
from pymoo_ipps.shop.limits import FOREVER
from tests import brute_force
from tests.support import assert_right

pytest.importorskip("ortools")
by_name = pytest.mark.parametrize("name", ["cpsat", "milp"])
by_class = pytest.mark.parametrize("solver", [CPSAT, MILP])
PAIR = ["makespan", "total_cost"]
SMALL = generate(jobs=2, machines=3, operations=3, process_flexibility=0, max_cost=9, seed=13)
HARD = generate(jobs=12, machines=5, operations=6, process_flexibility=0, max_time=99, transport=9)


def one_operation_each(*times):
    shop = ShopBuilder(machines=["M"])
    for number, time in enumerate(times):
        shop.job(f"J{number}").operation("cut", {"M": time})
    return shop.build()


def overloaded():
    shop = ShopBuilder(machines=["A", "B"]).tool("drill", copies=1)
    job = shop.job("J").operation("1", [Option("A", 1, "drill")])
    job.operation("2", [Option("B", 1, "drill")])
    return shop.build()


def noise(schedule):
    return 0


@by_name
@pytest.mark.parametrize(
    ("shop", "objectives", "message"),
    [
        (SMALL, ["makespan", "balance"], "'balance': it is not linear"),
        (SMALL, [noise], "'noise': it is a function of your own"),
        (SMALL, [*PAIR, "max_workload"], "one or two objectives"),
        (one_operation_each(2**0.5), ["makespan"], "job 'J0', operation 'cut' is 1.414"),
        (one_operation_each(1, 1e-9), ["makespan"], "job 'J1', operation 'cut' is 1e-09"),
        (generate(jobs=400, machines=1, job_change=1), ["makespan"], "too large"),
    ],
)
def test_refusals(name, shop, objectives, message):
    with pytest.raises(InputError, match=message):
        solve(shop, objectives, name)


def test_cpsat_names_its_extra_and_milp_needs_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    with pytest.raises(MissingExtraError, match="'exact'"):
        solve(SMALL, PAIR, "cpsat")
    assert solve(SMALL, ["makespan"], "milp").run["status"] == "optimal"


@by_name
def test_infeasibility_is_proven_and_its_cause_named(name):
    with pytest.raises(NoFeasibleScheduleError, match=r"proven.*'drill' needs 2 copies"):
        solve(overloaded(), ["makespan"], name)
    shop = one_operation_each(3, 3)
    shop = replace(shop, machines=[replace(shop.machines[0], downtime=[(5, FOREVER)])])
    with pytest.raises(NoFeasibleScheduleError, match=r"proven.*'M' is out for good"):
        solve(shop, ["makespan"], name)


@by_class
def test_the_least_infeasible_schedule_on_request(solver):
    res = minimize(IPPSProblem(overloaded()), solver(return_least_infeasible=True))
    assert (res.G.tolist(), res.algorithm.proven) == ([1], False)


@by_class
def test_a_front_survives_pickling_after_every_generation(solver):
    algorithm, steps = solver(seed=1).setup(IPPSProblem(SMALL, PAIR)), 0
    while algorithm.has_next():
        algorithm.next()
        algorithm, steps = pickle.loads(pickle.dumps(algorithm)), steps + 1
    expected = brute_force.front(SMALL, PAIR)
    assert steps > 1
    assert algorithm.proven
    assert list(map(tuple, algorithm.result().F)) == expected


@by_class
def test_the_ends_come_first_and_a_part_of_a_front_is_not_proven(solver):
    res = minimize(IPPSProblem(SMALL, PAIR), solver(), ("n_gen", 2), seed=1, save_history=True)
    expected = brute_force.front(SMALL, PAIR)
    assert {expected[0], expected[-1]} <= set(map(tuple, res.F))
    assert not res.algorithm.proven


@by_class
def test_the_bound_is_the_optimum_once_proven(solver):
    res = minimize(IPPSProblem(SMALL), solver(), seed=1)
    assert [(res.algorithm.bound,)] == [tuple(res.F)] == brute_force.front(SMALL, ["makespan"])


def test_a_decoder_that_spoils_the_optimum_costs_the_proof():
    shop = ShopBuilder(machines=["M"])
    shop.job("long", due=99).operation("1", {"M": 10})
    shop.job("urgent", release=1, due=2).operation("1", {"M": 1})
    problem = IPPSProblem(shop.build(), ["total_tardiness"], decoder="hybrid", theta=0)
    res = minimize(problem, CPSAT())
    assert (res.F[0], res.algorithm.bound, res.algorithm.proven) == (9, 0, False)
    assert "once they are decoded" in res.algorithm.notes[0]


@by_name
@pytest.mark.parametrize("budget", [{"seconds": 0.3}, {"evaluations": 10**6}])
def test_a_limit_leaves_a_schedule_and_a_bound(name, budget):
    result = solve(HARD, ["total_flow_time"], name, parameters={"time_limit": 0.3}, **budget)
    assert result.run["status"] == "feasible"
    assert 0 < result.run["bound"] < result.F[0, 0]
    assert_right(result.solutions[0])


@by_class
def test_an_interruption_ends_a_solve_that_would_run_for_hours(solver):
    algorithm = solver(time_limit=10**5).setup(IPPSProblem(HARD, ["total_flow_time"]))
    threading.Timer(1, setattr, (algorithm, "interrupted", True)).start()
    res = algorithm.run()
    assert not algorithm.proven
    assert_right(algorithm.problem.schedule(res.X))


@by_class
def test_the_result_is_never_worse_than_the_start(solver):
    shop = read("sundaram1988")
    start = solve(shop, ["makespan"], "cpsat").solutions[0]
    assert minimize(IPPSProblem(shop, start=start), solver(time_limit=0.01)).F[0] == 33


def test_highs_in_a_child_process(monkeypatch):
    children, popen = [], subprocess.Popen
    monkeypatch.setattr(highs, "_MOST_FACTORS_HERE", 0)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(popen(*a, **k)) or children[-1]
    )
    result = solve(SMALL, ["total_flow_time"], "milp")
    assert list(map(tuple, result.F)) == brute_force.front(SMALL, ["total_flow_time"])
    assert result.run["status"] == "optimal"
    assert {child.returncode for child in children} == {0}


_PARENT = """
import random, threading
from pymoo_ipps.exact.backends import highs
from pymoo_ipps.exact.backends.linear_backend import LinearBackend

# Halving seven sums at once: a small model that takes HiGHS hours.
model, rng = LinearBackend(lambda: 1e4), random.Random(0)
flags = [model.flag("x") for _ in range(60)]
for _ in range(7):
    sizes = [rng.randrange(100) for _ in flags]
    model.require(model.sum(a * x for a, x in zip(sizes, flags)) == sum(sizes) // 2)
model.add_goal(flags[0])


def watch(work, stop):
    threading.Timer(1.5, print, ["solving"], {"flush": True}).start()
    return work()


highs.run(model._programme(), 600, 0, watch)
"""


@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_highs_ends_with_its_parent_and_leaves_no_file(end, tmp_path):
    pipe, environment = subprocess.PIPE, os.environ | {"TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", _PARENT]
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=environment) as parent:
        assert parent.stdout.readline().strip() == b"solving"
        getattr(parent, end)()
        # The child shares this pipe, which therefore closes only once both have ended.
        assert parent.communicate(timeout=60)[1] == b""
    assert not list(tmp_path.iterdir())


def test_a_model_that_highs_rejects_is_not_taken_for_infeasible(monkeypatch):
    rejected = scipy.optimize.OptimizeResult(status=2, message="(HiGHS Status 2: Model error)")
    monkeypatch.setattr(scipy.optimize, "milp", lambda *a, **k: rejected)
    res = minimize(IPPSProblem(SMALL, ["total_flow_time"]), MILP())
    assert (res.algorithm.proven, res.algorithm.bound) == (False, None)
    assert "Model error" in res.algorithm.notes[0]
    with pytest.raises(NoFeasibleScheduleError, match="No schedule was found"):
        solve(overloaded(), ["makespan"], "milp")
