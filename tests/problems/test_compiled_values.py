"""A compiled function's reported value is its own on the returned schedule."""

import pickle

import numba
import numpy as np
import pytest

from pymoo_ipps import InputError, Result, ShopBuilder, compiled, solve
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.replan import Cancellation, NewOrder, replan
from tests.support import assert_right

QUICK = {"evaluations": 3000, "seed": 1}
FIELD, RATES, PAIR = "end", np.array([1.0, 2.0]), [1.0, 2.0]


def two_steps(times=(5, 3, 4, 2), prefix="J"):
    shop = ShopBuilder(machines=["A", "B"])
    for j, time in enumerate(times):
        shop.job(f"{prefix}{j}").plans([{"A": time}, {"B": time}])
    return shop.build()


def second_of(s):
    return s[1]


@numba.njit("int64(float64)")
def whole_shifts(hours):
    return hours / 8


@numba.njit("float32(float64[:])")
def in_single_precision(times):
    return times.sum() / 3


@numba.njit(locals={"total": numba.int64})
def truncating(value):
    total = value / 4
    return total


@numba.njit
def rated(loads):
    return (RATES * loads).sum()


def ends(schedule):
    return sum(row.end for row in schedule.operations)


@pytest.mark.parametrize(
    ("function", "truth"),
    [
        (lambda s: getattr(s, FIELD).sum() + s.load[0], lambda s: ends(s) + 14),
        (lambda s: second_of(s).sum() + s.load[0], lambda s: ends(s) + 14),
        (lambda s: s[-1] + s.load[0], lambda s: s.makespan + 14),
        (lambda s: whole_shifts(s.makespan), lambda s: s.makespan // 8),
        (lambda s: in_single_precision(s.end), lambda s: float(np.float32(ends(s) / 3))),
        (lambda s: truncating(s.makespan), lambda s: s.makespan // 4),
    ],
)
def test_however_it_reaches_its_arrays_and_helpers(function, truth):
    result = solve(two_steps(), [function := compiled(function)], **QUICK)
    assert result.F[0, 0] == truth(result.solutions[0]) == function(result.solutions[0])


def test_a_helper_that_numba_has_compiled_sees_a_changed_table():
    bill = compiled(lambda s: rated(s.load))
    assert solve(two_steps(), [bill], **QUICK).F[0, 0] == rated(np.array([14.0, 14.0])) == 42
    RATES[0] = 10
    try:
        result = solve(two_steps(), [bill], **QUICK)
        assert result.F[0, 0] == bill(result.solutions[0]) == 168
    finally:
        RATES[0] = 1


def test_it_sees_times_as_the_schedule_has_them():
    shop = ShopBuilder(machines=["A"])
    shop.job("a", due=0.3).plans([{"A": 0.1}, {"A": 0.2}])
    late = compiled(lambda s: (s.job_end > s.due).sum() + (s.end > 0.3).sum() + (s.load[0] > 0.3))
    assert solve(shop.build(), [late], **QUICK).F[0, 0] == 0


def test_what_numba_computes_otherwise_is_refused_before_the_run():
    twice = compiled(lambda s: len(PAIR * 2) * s.makespan)
    with pytest.raises(InputError, match=r"when compiled, but .* in Python"):
        solve(two_steps(), [twice], seconds=1000)


BY_JOB, BY_OPERATION = np.array([1.0, 2, 100, 3, 50]), np.arange(10.0) ** 2


@compiled
def by_tables(s):
    n = len(s.end)
    return (BY_JOB[: len(s.job_end)] * s.job_end).sum() + (BY_OPERATION[:n] * s.end).sum()


def by_ids(schedule):
    place = {"J0": 0, "J1": 1, "J2": 2, "J3": 3, "N0": 4}
    total = sum(BY_JOB[place[job]] * end for job, end in schedule.job_ends.items())
    rows = ((2 * place[row.job] + (row.machine == "B"), row.end) for row in schedule.operations)
    return total + sum(BY_OPERATION[k] * end for k, end in rows)


def test_cancellations_shift_no_table(tmp_path):
    result = solve(two_steps(), [by_tables], **QUICK)
    begun = result.solutions[0].operations[0].job
    for at, event in [
        (0, Cancellation("J0")),
        (1, Cancellation(begun)),
        (2, NewOrder(two_steps([6], "N"))),
    ]:
        replan(result, at, event, objectives=[by_tables], **QUICK).save(tmp_path / "r.json")
        (schedule,) = (result := Result.load(tmp_path / "r.json")).solutions
        assert_right(schedule)
        assert result.F[0, 0] == by_ids(schedule) == by_tables(pickle.loads(pickle.dumps(schedule)))


def oven(time=3):
    shop = ShopBuilder(machines=["oven"])
    shop.job("lot").operation("heat", {"oven": time})
    return shop.build()


ONE_DAY = np.r_[0, np.cumsum([3.0] * 20 + [1.0] * 4)]


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
@pytest.mark.parametrize(
    ("function", "best"),
    [
        (lambda s: 3.0 if s.start[0] % 1440 >= 1320 else 9.0, 3),
        (lambda s: abs(s.job_end[0] - 250_000), 0),
        (lambda s: abs(s.start[0] - 21.25), 0),
        (lambda s: 0.0 if 5000 <= s.start[0] <= 5001 else 1.0, 0),
        (lambda s: max(0.0, 600 - s.makespan), 0),
        (lambda s: ONE_DAY[int(s.end[0])] - ONE_DAY[int(s.start[0])], 3),
    ],
)
def test_waits_reach_the_time_that_a_function_wants(function, best, algorithm):
    result = solve(oven(), [compiled(function)], algorithm, generations=10, seed=1)
    assert result.F.tolist() == [[best]]


def first_start(schedule):
    return schedule.operations[0].start


def test_a_plain_function_and_a_constraint_get_their_waits_too():
    assert solve(oven(), [lambda s: abs(first_start(s) - 777)], generations=10, seed=1).F[0, 0] == 0
    problem = IPPSProblem(oven(), constraints=[compiled(lambda s: 500 - s.start[0])])
    assert solve(problem, generations=10, seed=1).F[0, 0] == 503


def test_one_job_waits_long_while_the_others_hurry():
    function = compiled(lambda s: abs(s.job_end[1] - 3000) + 10 * (s.job_end[0] + s.job_end[2]))
    result = solve(two_steps((5, 3, 4)), [function], generations=30, seed=1)
    assert result.solutions[0].job_ends == {"J2": 8, "J0": 14, "J1": 3000}
