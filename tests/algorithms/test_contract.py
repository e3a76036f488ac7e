"""What every heuristic in the table of names promises."""

import pickle
from itertools import count

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize

from pymoo_ipps import read, solve
from pymoo_ipps.algorithms.presets import view_for
from pymoo_ipps.algorithms.registry import ALGORITHMS, make_algorithm, maker_of
from pymoo_ipps.datasets import generate
from pymoo_ipps.kernels.runtime import threads
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.run.seeding import seeded
from pymoo_ipps.shop import InputError, NoFeasibleScheduleError
from tests.support import assert_right, random_shop, real_shop

HEURISTICS = [name for name, entry in ALGORITHMS.items() if not entry.target.startswith("exact.")]
RULES = [name for name, entry in ALGORITHMS.items() if "constructive" in entry.target]
SMALL = {"sa": {"moves": 20}, "memetic": {}} | {name: {} for name in RULES}
PYMOO_CANNOT_PICKLE = {
    "moead": "pymoo's MOEAD holds a generator",
    "sms-emoa": "pymoo's SMSEMOA holds a local function",
    "cmopso": "pymoo's archive loses its settings in a pickle",
}
TOOLED = generate(jobs=3, operations=6, options=5, tools=5, tool_tightness=0.15, seed=2)

pytestmark = pytest.mark.parametrize("name", HEURISTICS)


def objectives(name):
    single = getattr(maker_of(name), "single_objective", False)
    return ["makespan_plus_deviation"] if single else ["makespan", "total_workload"]


def parameters(name):
    return SMALL.get(name, {"pop_size": 20})


def shop_for(name):
    """One with tool limits, for all that take them."""
    return random_shop(1, jobs=4, without=["limits"]) if name == "moead" else TOOLED


def run(name, shop, seed=1, **settings):
    return solve(shop, objectives(name), name, seed=seed, parameters=parameters(name), **settings)


def set_up(name, generations=6):
    problem = IPPSProblem(shop_for(name), objectives(name), decoder=ALGORITHMS[name].decoder)
    algorithm = make_algorithm(name, problem, parameters(name))
    view = view_for(algorithm, problem)
    return algorithm.setup(view, termination=("n_gen", generations), seed=4)


def outcome(algorithm):
    return algorithm.opt.get("X").tolist(), algorithm.evaluator.n_eval


def test_keeps_every_rule(name):
    for seed in range(3):
        result = run(name, random_shop(seed, without=["limits"]), generations=3)
        for schedule in result.solutions:
            assert_right(schedule)


def test_keeps_all_fourteen_rules_and_can_wait(name):
    aims = ["makespan", "energy", "total_earliness"]
    for k, seed in enumerate([1, 2, 3]):  # shops whose limits and deadlines can be met
        without = ["limits", "deadlines"] if name == "moead" else ["deadlines"] * (name in RULES)
        shop = real_shop(seed, without=without)
        wanted = [aims[k], aims[k - 1]][: len(objectives(name))]
        result = solve(shop, wanted, name, seed=1, parameters=parameters(name), evaluations=150)
        for schedule in result.solutions:
            assert_right(schedule)


def test_keeps_tool_limits_or_refuses_them(name):
    if name == "moead":
        with pytest.raises(InputError, match="tool limits"):
            run(name, TOOLED, generations=2)
        return
    solved = 0
    for shop in [TOOLED, *map(random_shop, range(5))]:
        try:
            result = run(name, shop, evaluations=300)
        except NoFeasibleScheduleError:  # random limits may be impossible
            continue
        solved += 1
        for schedule in result.solutions:
            assert_right(schedule)
    assert solved >= 5


def test_solves_the_smallest_shop(name):
    shop = generate(jobs=1, machines=1, operations=1, options=1)
    (schedule,) = run(name, shop, generations=3).solutions
    assert schedule.makespan == shop.jobs[0].operations[0].options[0].time


def test_one_seed_gives_one_result_at_any_thread_count(name, monkeypatch):
    monkeypatch.setattr(threads, "_GENES_WORTH_A_THREAD", 1)
    first, second = (run(name, shop_for(name), evaluations=400, threads=n) for n in (1, 2))
    assert first.solutions == second.solutions
    assert first.run["evaluations"] == second.run["evaluations"]


def test_the_seed_matters_to_all_but_the_rules(name):
    shop = generate(jobs=6, seed=3)
    first, second = (run(name, shop, seed, evaluations=60) for seed in (1, 2))
    assert (first.solutions == second.solutions) == (name in RULES)


def test_resumes_from_a_pickle(name):
    if name in PYMOO_CANNOT_PICKLE:
        pytest.skip(PYMOO_CANNOT_PICKLE[name])
    whole, broken = set_up(name), set_up(name)
    with seeded(1):
        whole.run()
    with seeded(1):
        while broken.has_next():
            broken = pickle.loads(pickle.dumps(broken))
            broken.next()
    assert outcome(broken) == outcome(whole)


def test_ask_and_tell_give_the_same_run(name):
    whole, asked = set_up(name), set_up(name)
    with seeded(1):  # pymoo's own draw some numbers without their seed
        whole.run()
    with seeded(1):
        while asked.has_next():
            infills = asked.ask()
            if infills is not None:
                asked.evaluator.eval(asked.problem, infills)
            asked.tell(infills=infills)
    assert outcome(asked) == outcome(whole)


def test_minimize_reports_the_problems_own_values(name):
    problem = IPPSProblem(read("sundaram1988"), objectives(name))
    algorithm = make_algorithm(name, problem, parameters(name))
    view = view_for(algorithm, problem)
    res = minimize(view, algorithm, ("n_gen", 3), seed=1, evaluator=Evaluator(), save_history=True)
    assert np.array_equal(view.evaluate(res.X), res.F)
    assert_right(view.schedule(np.atleast_2d(res.X)[0]))
    assert 1 <= len(res.history) <= 3
    assert len(res.pop) > 0


@pytest.mark.parametrize("evaluations", [1, 2, 7, 53, 310])
def test_keeps_an_evaluation_budget(name, evaluations):
    result = run(name, random_shop(2, without=["limits"]), evaluations=evaluations)
    assert 1 <= result.run["evaluations"] <= evaluations


def test_keeps_a_generation_budget(name):
    assert 1 <= run(name, generate(jobs=6, seed=3), generations=4).run["generations"] <= 4


def test_keeps_a_time_budget(name, monkeypatch):
    # A clock that ticks whenever it is read: the test does not depend on the machine's speed.
    ticks = count()
    monkeypatch.setattr("pymoo_ipps.run.runner.Clock.__call__", lambda _: next(ticks) / 20)
    result = run(name, random_shop(2, jobs=6, without=["limits"]), seconds=1)
    assert result.run["seconds"] <= 1.3
