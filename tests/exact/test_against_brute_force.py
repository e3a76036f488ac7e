import random

import pytest

from pymoo_ipps import InputError, NoFeasibleScheduleError
from pymoo_ipps.kernels.runtime.threads import using_threads
from tests import brute_force
from tests.exact.cases import (
    LINEAR,
    WAITING,
    Problem,
    running_real_shop,
    running_shop,
    solved,
    tiny_real_shop,
    tiny_shop,
)

pytest.importorskip("ortools")


def assert_all_agree(shop, objectives, past=None, algorithms=("cpsat", "milp")):
    expected = brute_force.front(shop, objectives, past)
    for algorithm in algorithms:
        if expected:
            with using_threads(1):
                found = solved(Problem(shop, objectives, past), algorithm)
            assert found == (expected, "optimal"), algorithm
        else:
            # Replanning itself refuses an operation that has no machine left.
            with pytest.raises((NoFeasibleScheduleError, InputError), match=r"proven|out for good"):
                solved(Problem(shop, objectives, past), algorithm)
    return expected


@pytest.mark.parametrize("seed", range(18))
def test_one_objective(seed):
    assert_all_agree(tiny_shop(seed), [LINEAR[seed % len(LINEAR)]])


@pytest.mark.parametrize("seed", range(100, 116))
def test_fronts(seed):
    assert_all_agree(tiny_shop(seed), random.Random(seed).sample(LINEAR, 2))


@pytest.mark.parametrize("seed", range(200, 224))
def test_replanning(seed):
    shop, past = running_shop(seed)
    second = ["machine_changes", "transition_time"][seed % 2]
    first = random.Random(seed).choice([name for name in LINEAR if name != second])
    assert_all_agree(shop, [first, second], past)


@pytest.mark.parametrize("seed", range(400, 412))
def test_all_rules_but_calendars(seed):
    assert_all_agree(tiny_real_shop(seed, ["calendars"]), [LINEAR[seed % len(LINEAR)]])


@pytest.mark.parametrize("seed", range(500, 515))
def test_all_rules_and_memetic(seed):
    pair, linear = ["makespan", "energy"], LINEAR[seed % len(LINEAR)]
    objectives = [pair, pair, ["energy"], ["total_earliness"], [linear]][seed % 5]
    shop = tiny_real_shop(seed, ["fractions"])
    if expected := assert_all_agree(shop, objectives, algorithms=["cpsat"]):
        assert solved(Problem(shop, objectives), "memetic", generations=4)[0] == expected


def with_workers_shifts(seeds):
    shops = (tiny_real_shop(seed, ["fractions"]) for seed in seeds)
    return [shop for shop in shops if any(worker.calendar for worker in shop.workers)]


@pytest.mark.parametrize(
    "shop", with_workers_shifts([*range(800, 840), 1273, 1448]), ids=lambda shop: shop.name
)
@pytest.mark.parametrize("objectives", [["makespan", "energy"], ["total_tardiness"]], ids="-".join)
def test_workers_shifts_and_overtime(shop, objectives):
    assert_all_agree(shop, objectives, algorithms=["cpsat"])


@pytest.mark.parametrize("seed", range(600, 612))
def test_replanning_under_all_rules(seed):
    shop, past = running_real_shop(seed)
    second = [*WAITING, "transition_time"][seed % 3]
    assert_all_agree(shop, [second, "machine_changes"], past, ["cpsat"])


@pytest.mark.parametrize("seed", range(700, 704))
def test_start_shift_is_exact_with_waiting(seed):
    shop, past = running_real_shop(seed)
    expected = brute_force.front(shop, ["start_shift"], past, waiting=True)
    problem = Problem(shop, ["start_shift"], past, waiting=True)
    assert solved(problem, "cpsat") == (expected, "optimal")


@pytest.mark.parametrize("algorithm", ["cpsat", "milp"])
@pytest.mark.parametrize("seed", range(300, 308))
def test_start_shift_is_as_good_as_any_held_schedule_and_proven_only_if_unbeaten(seed, algorithm):
    shop, past = running_shop(seed)
    objectives = ["makespan", "start_shift"]
    held = brute_force.front(shop, objectives, past, hold=True)
    if not held:
        with pytest.raises((NoFeasibleScheduleError, InputError)):
            solved(Problem(shop, objectives, past), algorithm)
        return
    points, status = solved(Problem(shop, objectives, past), algorithm)
    unheld = brute_force.front(shop, objectives, past)
    for a, b in held + (unheld if status == "optimal" else unheld[:1]):
        assert any(
            x <= a and (y <= b or (status != "optimal" and (a, b) not in held)) for x, y in points
        )
