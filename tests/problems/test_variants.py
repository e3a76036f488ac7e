"""The shipped variants against plain Python, and what their results keep."""

import ast
import copy
import json
import pickle
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, Result, Schedule, ShopBuilder, check, problems, solve
from pymoo_ipps.algorithms import Memetic
from pymoo_ipps.datasets import generate
from pymoo_ipps.lazy import load
from pymoo_ipps.local_search import Solution, TourAnnealing
from pymoo_ipps.local_search.fleet.annealing import anneal_tours
from pymoo_ipps.local_search.fleet.search import _tours_of
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.plots import plot_gantt
from pymoo_ipps.problems import (
    FactoryProblem,
    FuzzyProblem,
    IPPSProblem,
    NoWaitProblem,
    ScenarioProblem,
    SpeedProblem,
    TariffProblem,
    VehicleProblem,
)
from pymoo_ipps.replan import replan
from pymoo_ipps.shop import Machine, in_factories
from pymoo_ipps.shop.critical_chain import critical_chain, critical_trips
from tests.support import any_shops, random_shop

SHOP = generate(jobs=3, operations=3, machines=3, process_flexibility=0.5, power=4, seed=3)


def with_station(shop):
    names = [*(machine.id for machine in shop.machines), "station"]
    travel = {
        a: {b: (3 * i + k) % 5 for k, b in enumerate(names) if a != b} for i, a in enumerate(names)
    }
    machines = [*shop.machines, Machine("station", unlimited=True)]
    return replace(shop, machines=machines, transport=travel)


def scaled(shop, factor):
    def changed(op):
        return replace(op, options=[replace(o, time=factor(o.time)) for o in op.options])

    return replace(
        shop, jobs=[replace(j, operations=[*map(changed, j.operations)]) for j in shop.jobs]
    )


TRIPLE = scaled(SHOP, lambda t: t // 2), SHOP, scaled(SHOP, lambda t: t + t % 7)
VARIANTS = {
    "trips": lambda: VehicleProblem(with_station(SHOP), vehicles=2),
    "no_wait": lambda: NoWaitProblem(SHOP),
    "factories": lambda: FactoryProblem(SHOP, factories=2),
    "speeds": lambda: SpeedProblem(SHOP),
    "tariff": lambda: TariffProblem(SHOP, prices={0: 3, 20: 1, 30: 2}, period=50),
    "scenario_times": lambda: ScenarioProblem(SHOP, scenarios=TRIPLE[::2]),
    "fuzzy_times": lambda: FuzzyProblem(TRIPLE),
}


def rows(problem, count=4):
    return problem.encoding.random_rows(count, np.random.default_rng(0))


def rule_faults(schedule):
    return [
        f for f in check(schedule) if not any(w in f for w in ("copies", "magazine", "deadline"))
    ]


@pytest.mark.parametrize(
    "path", sorted(Path(problems.__file__).parent.glob("variants/[a-z]*.py")), ids=str
)
def test_a_variant_uses_only_public_names(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pymoo_ipps"):
            assert {one.name for one in node.names} <= set(load(f"{node.module}:__all__"))
        if isinstance(node, ast.Attribute):
            assert node.attr != "encoding"
            assert node.attr.endswith("__") or not node.attr.startswith("_")


@pytest.mark.parametrize("detail", VARIANTS)
def test_a_result_keeps_its_details_and_is_checked_drawn_and_not_replanned(detail, tmp_path):
    problem = pickle.loads(pickle.dumps(VARIANTS[detail]()))
    result = solve(problem, evaluations=2000, seed=1)
    result.save(tmp_path / "r.json")
    again = Result.load(tmp_path / "r.json")
    assert again.solutions == result.solutions
    assert again.to_dict() == result.to_dict() == json.loads((tmp_path / "r.json").read_text())
    assert all(one.details[detail] and not check(one) for one in again.solutions)
    assert (problem.evaluate(again.X) <= again.F).all()
    legend = plot_gantt(again.solutions[0], critical=True).get_legend()
    assert "critical path" in [text.get_text() for text in legend.get_texts()]
    with pytest.raises(InputError, match=type(problem).__name__):
        replan(again, 3)


@settings(max_examples=6)
@given(any_shops(jobs=3), st.integers(1, 3))
def test_vehicles_keep_all_rules(shop, vehicles):
    problem = VehicleProblem(with_station(shop), vehicles=vehicles)
    assert [rule_faults(problem.schedule(x)) for x in rows(problem)] == [[]] * 4


def one_vehicle():
    shop = ShopBuilder(transport=2)
    for name in "A", "B":
        shop.machine(name)
    shop.machine("station", unlimited=True)
    shop.job("J").plans([{"A": 5}, {"B": 1}])
    shop.job("K").plans([{"B": 3}])
    problem = VehicleProblem(shop.build(), vehicles=1)
    return problem.schedule([0, 2, 1] + [0] * (problem.n_var - 3))


def test_one_vehicle_drives_back_empty():
    schedule = one_vehicle()
    assert [tuple(trip.values()) for trip in schedule.details["trips"]] == [
        (1, "J", "station", "A", 0, 2),
        (1, "K", "station", "B", 4, 6),
        (1, "J", "A", "B", 8, 10),
    ]
    stored = Result(schedule.instance, [schedule]).to_dict()
    assert (stored["fleet"], schedule.makespan) == ({"vehicles": 1, "station": "station"}, 11)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d["trips"].pop(), "has no trip"),
        (lambda d: d["trips"][1].update(start=3, end=5), "before its vehicle is there at 4"),
        (lambda d: d["trips"][1].update(end=5), "must take 2"),
        (lambda d: d["trips"][1].update(start=5, end=7), "before its vehicle brings the part"),
        (lambda d: d["trips"][2].update(start=6, end=8, vehicle=2), "before the part is ready"),
        (lambda d: d["trips"][1].update(vehicle=2), "2 vehicles are used"),
        (lambda d: d["trips"][1].update(to="A"), "not the next on its route"),
        (lambda d: d["trips"][1].update(start="soon"), "trips must be a list of objects"),
        (lambda d: d.update(fleet=None), "fleet must have"),
        (lambda d: d.update(no_wait=True), "waits from 9 to 10"),
        (lambda d: d.update(factories=[{"job": "J", "factory": "F1"}]), "not in its job's factory"),
    ],
)
def test_check_finds_wrong_details_and_the_chart_bears_them(change, cause):
    schedule = one_vehicle()
    change(details := copy.deepcopy(schedule.details))
    wrong = Schedule(schedule.instance, schedule.operations, details=details)
    assert cause in " ".join(check(wrong))
    assert plot_gantt(wrong, critical=True).get_yticklabels()


@settings(max_examples=5)
@given(any_shops(["changes", "job_change", "setups", "calendars", "assembly"], jobs=4))
def test_nothing_waits_under_the_rules_that_no_wait_takes(shop):
    problem = NoWaitProblem(shop)
    assert [rule_faults(problem.schedule(x)) for x in rows(problem, 20)] == [[]] * 20


@pytest.mark.parametrize("seed", range(2))
def test_no_wait_reaches_the_best_of_all_starts(seed):
    rng, shop = np.random.default_rng(seed), ShopBuilder(machines=["0", "1", "2"])
    routes, times = [rng.permutation(3) for _ in range(4)], rng.integers(1, 5, (4, 3))
    for j, (route, own) in enumerate(zip(routes, times, strict=True)):
        shop.job(f"J{j}").plans([{str(m): int(t)} for m, t in zip(route, own, strict=True)])
    slots = [
        sum(1 << (3 * at + int(m)) for at, m in enumerate(np.repeat(route, own)))
        for route, own in zip(routes, times, strict=True)
    ]
    best = min(
        max(starts + times.sum(axis=1))
        for starts in product(range(18), repeat=4)
        if not any(
            slots[a] << 3 * starts[a] & slots[b] << 3 * starts[b]
            for a, b in permutations(range(4), 2)
        )
    )
    assert solve(NoWaitProblem(shop.build()), evaluations=20_000, seed=1).F[0, 0] == best


def test_in_as_many_factories_as_jobs_each_job_is_alone():
    shop = random_shop(2, without=["limits", "downtime", "dates"])
    alone = [
        solve(replace(shop, jobs=[job], job_change=0), ["makespan"], "cpsat") for job in shop.jobs
    ]
    result = solve(FactoryProblem(shop, factories=3), evaluations=100_000, seed=1)
    assert result.F[0, 0] == max(one.F[0, 0] for one in alone)
    slow = scaled(shop, lambda time: 100 + time)
    made = solve(FactoryProblem([slow, shop]), evaluations=20_000, seed=1).solutions[0]
    assert {one["factory"] for one in made.details["factories"]} == {"F2"}


def test_speeds_trade_time_for_energy():
    shop = ShopBuilder()
    shop.machine("A", power=3)
    shop.job("J").operation("cut", {"A": 12})
    result = solve(SpeedProblem(shop.build(), speeds=[1, 2, 3]), generations=3, seed=1)
    assert result.F.tolist() == [[4, 108], [6, 72], [12, 36]]
    assert [one.details["speeds"][0]["speed"] for one in result.solutions] == [3, 2, 1]


def test_the_bill_is_that_of_every_unit_of_time_and_work_waits_for_cheap_hours():
    problem, machines = VARIANTS["tariff"](), {machine.id: machine for machine in SHOP.machines}
    for schedule in map(problem.schedule, rows(problem)):
        bill = 0
        for name, machine in machines.items():
            own = [row for row in schedule.operations if row.machine == name]
            for t in range(own[0].start, own[-1].end) if own else ():
                power = (
                    machine.power if any(r.start <= t < r.end for r in own) else machine.idle_power
                )
                bill += power * (3 if t % 50 < 20 else 1 if t % 50 < 30 else 2)
        assert schedule.objectives["electricity_cost"] == pytest.approx(bill)
    shop = ShopBuilder()
    shop.machine("A", power=2)
    shop.job("J").operation("cut", {"A": 3})
    night = TariffProblem(shop.build(), ["electricity_cost"], prices={0: 5, 700: 1, 703: 9})
    assert solve(night, evaluations=20_000, seed=1).solutions[0].operations[0].start == 700


def test_each_scenario_is_the_shop_with_its_times():
    shop = generate(jobs=3, operations=3, setup=3, shifts=2, workers=2, due_tightness=0.5, seed=1)
    three = scaled(shop, lambda t: t / 2), shop, scaled(shop, lambda t: 2 * t + t % 3)
    names = ["mean_makespan", "worst_makespan", "mean_tardiness", "makespan"]
    problem = ScenarioProblem(shop, names, scenarios=[np.full(shop.n_operations, 0.5), *three[1:]])
    X, crisp = rows(problem), ["makespan", "total_tardiness", "total_workload"]
    ends, late, work = np.array(
        [IPPSProblem(s, crisp, decoder="append").evaluate(X) for s in three]
    ).T
    assert problem.evaluate(X) == pytest.approx(
        np.c_[ends.mean(1), ends.max(1), late.mean(1), ends[:, 1]]
    )
    fuzzy = FuzzyProblem(three, ["fuzzy_makespan", "fuzzy_workload"])
    assert fuzzy.evaluate(X) == pytest.approx(np.c_[ends @ [1, 2, 1], work @ [1, 2, 1]] / 4)
    schedule = fuzzy.schedule(X[0])
    assert check(schedule) == []
    schedule.details["fuzzy_times"][0]["end"][2] -= 1
    assert "in scenario 3" in check(schedule)[0]


def test_equal_fuzzy_makespans_are_ranked_by_the_middle_and_then_the_spread():
    def shop(k):
        builder = ShopBuilder(machines=["A", "B", "C"])
        times = {"A": (2, 5, 8), "B": (4, 5, 6), "C": (3, 4, 9)}
        builder.job("J").operation("cut", {name: own[k] for name, own in times.items()})
        return builder.build()

    F = FuzzyProblem([*map(shop, range(3))]).evaluate([[0, 0], [0, 1], [0, 2]])[:, 0]
    assert (F.argsort().tolist(), F.round(6).tolist()) == ([2, 1, 0], [5, 5, 5])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: VehicleProblem(SHOP), "need a station"),
        (lambda: VehicleProblem(with_station(SHOP), vehicles=0), "at least 1"),
        (lambda: NoWaitProblem(generate(setup=2, shifts=2)), "set-ups or calendars"),
        (lambda: FactoryProblem(SHOP), "how many factories"),
        (lambda: in_factories([SHOP, replace(SHOP, tool_change=1)]), "differ in tool_change"),
        (lambda: SpeedProblem(SHOP, speeds=[0]), "above 0"),
        (lambda: TariffProblem(SHOP, prices={5: 1}), "from time 0"),
        (lambda: TariffProblem(generate(), prices={0: 1}), "needs a power"),
        (lambda: ScenarioProblem(SHOP, scenarios=[[1, 2]]), "factors"),
        (lambda: ScenarioProblem(SHOP, scenarios=[generate()]), "the shop's operations"),
        (lambda: FuzzyProblem(TRIPLE[::-1]), "must not fall"),
    ],
)
def test_what_a_variant_cannot_take_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(("seed", "vehicles"), [(1, 1), (2, 2), (3, 3)])
def test_the_tours_own_timing_finds_the_best_of_all_rows(seed, vehicles):
    rules = {"process_flexibility": 0, "sequence_flexibility": 0}
    shop = with_station(generate(jobs=2, operations=2, machines=3, seed=seed, **rules))
    problem = VehicleProblem(shop, vehicles=vehicles)
    genes = [*product(*(range(int(most) + 1) for most in problem.xu[4:]))]
    orders = [
        one
        for one in permutations(range(4))
        if one.index(0) < one.index(1) and one.index(2) < one.index(3)
    ]
    best = problem.evaluate([order + rest for order in orders for rest in genes]).min()
    assert (
        best
        == solve(problem, None, Memetic(searches=[TourAnnealing()]), evaluations=20_000, seed=1).F
    )


def test_the_tours_heads_and_tails_stay_true_to_the_decoder():
    problem = VehicleProblem(with_station(generate(jobs=9, operations=6, machines=5, seed=1)))
    aims, rng = scalarisation_of(problem), np.random.default_rng(0)
    solution = Solution(problem, rows(problem)[0], rng, aims.goal_beyond(np.zeros(1), np.ones(1)))
    tours, x = _tours_of(solution)
    X, settings = np.array([x, x]), np.array([3, 0.5, 0.2, 30_000, 1e12])
    anneal_tours(solution.shop, tours, X, settings, solution.state.rng, solution.stop)
    best, last, first = problem.evaluate([*X, x])[:, 0]
    assert best <= last == tours.status["makespan"][0] < 0.8 * first
    times, n = problem.times(X[1]), len(problem.operations)
    assert (tours.nodes["end"][:n] == times.end)[times.performed].all()
    assert tours.nodes["tail"][:n][times.performed].max() == last


def test_a_critical_path_goes_through_the_vehicle_that_held_it_up():
    schedule = one_vehicle()
    chain = critical_chain(schedule)
    assert [step.row[:2] for step in chain] == [("J", "P1.2")]
    assert [trip["end"] for trip in critical_trips(schedule, chain)] == [2, 6, 10]


def test_another_programs_keys_are_kept_and_make_no_variant(tmp_path):
    stored = solve(SHOP, ["makespan"], generations=1, seed=1).to_dict()
    stored["solutions"][0] |= {"comment": ["mine"], "X": "unknown"}
    (tmp_path / "r.json").write_text(json.dumps(stored))
    result = Result.load(tmp_path / "r.json")
    assert result.to_dict() == stored
    assert check(replan(result, 3, generations=1).solutions[0]) == []
