"""What a breakdown leaves behind, and what downtime in closed hours does not bar."""

import pytest

from pymoo_ipps import InputError, Result, Schedule, ShopBuilder, solve
from pymoo_ipps.replan import Absence, Breakdown, Maintenance, NewOrder, replan
from pymoo_ipps.report import write_handout
from pymoo_ipps.shop import Option, ScheduledOperation
from tests.support import assert_right

QUICK = {"generations": 3, "seed": 1}
TABLE = {"flange": {"shaft": 30}, "shaft": {"flange": 50}}


def lathe(urgent, lots):
    """Each lot takes 100, after a set-up of 20 and any changeover."""
    shop = ShopBuilder().machine("lathe", changeover=TABLE)
    for job in lots:
        family, way = (
            {"F": "flange", "S": "shaft"}[job[0]],
            Option("lathe", 100, worker="W", setup=20),
        )
        shop.job(job, due=0, weight=1 + 9 * (job == urgent)).operation("turn", [way], family=family)
    rows = [
        ScheduledOperation(job, "turn", "lathe", t, t + 100, worker="W") for job, t in lots.items()
    ]
    return Result(made := shop.build(), [Schedule(made, rows, {"total_tardiness": 0})])


@pytest.mark.parametrize("algorithm", ["memetic", "cpsat"])
@pytest.mark.parametrize("stop", [Breakdown, Absence])
@pytest.mark.parametrize(
    ("lots", "at", "setups"),
    [
        ({"F0": 20, "F1": 120, "S": 270, "F2": 440}, 300, {"S": 0, "F2": 70}),
        ({"S0": 20, "F1": 190, "S": 340, "F2": 510}, 400, {"S": 0, "F2": 70}),
        ({"S": 20, "F2": 190}, 50, {"S": 0, "F2": 70}),
        ({"S": 20, "F2": 190}, 20, {"S": 0, "F2": 70}),
        ({"F1": 20, "S": 170, "F2": 340}, 150, {"S": 50, "F2": 70}),  # half-way through the set-up
    ],
)
def test_a_machine_stays_set_up_for_the_lot_that_was_cut_short(lots, at, setups, stop, algorithm):
    event = stop("lathe" if stop is Breakdown else "W", 1000 - at)
    for urgent, setup in setups.items():
        before = lathe(urgent, lots)
        once = replan(before, at, event, algorithm=algorithm, **QUICK)
        for result in (once, replan(once, at + 10, **QUICK)):
            assert_right(after := result.solutions[0])
            assert after.routes[urgent][-1].start == 1000 + setup
            done = [step for step in before.solutions[0].steps if step.row.end <= at]
            assert [(s.row, s.setup) for s in after.steps[: len(done)]] == [
                (s.row, s.setup) for s in done
            ]


def test_a_new_family_brings_its_changeovers():
    order = ShopBuilder().machine("lathe", changeover={"shaft": {"pin": 7, "flange": 1}})
    order.job("P").operation("turn", {"lathe": 5}, family="pin")
    result = replan(
        lathe("S", {"S": 20}), 200, NewOrder(order.build()), objectives=["makespan"], **QUICK
    )
    assert result.F[0, 0] == 212 and result.instance.machines[0].changeover["shaft"]["flange"] == 50


def grinder(service=(), away=(), late_shift=False):
    """Ten hours of work in shifts from 6 to 14."""
    shop = ShopBuilder().calendar("early", 24, [(6, 14)]).worker("Pat", downtime=away)
    shop.machine("grinder", calendar="early", downtime=service).machine("robot")
    ways = [Option("grinder", 10, worker="Pat"), Option("robot", 19, worker="Pat")]
    shop.job("roll").operation("grind", ways[: 1 + late_shift])
    return shop.build()


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "cpsat"])
@pytest.mark.parametrize(
    ("shop", "end"),
    [
        (grinder([(18, 20)]), 32),
        (grinder([(14, 30)]), 32),
        (grinder([(13.5, 20)]), 56),
        (grinder([(18, 20), (31, 33)]), 59),
        (grinder(away=[(14, 30), (38, 54)]), 32),
        (grinder(away=[(14, 15)], late_shift=True), 32),  # the robot, which never closes, at 34
    ],
)
def test_downtime_in_closed_hours_bars_nothing(shop, end, algorithm):
    result = solve(shop, ["makespan"], algorithm, **QUICK)
    assert result.F[0, 0] == end
    assert_right(result.solutions[0])


@pytest.mark.parametrize(
    ("at", "event"),
    [(18, Breakdown("grinder", 12)), (14, Absence("Pat", 2)), (8, Maintenance("grinder", 15, 30))],
)
def test_a_stop_in_closed_hours_loses_no_work(at, event):
    result = replan(solve(grinder(), ["makespan"], **QUICK), at, event, **QUICK)
    assert result.F[0, 0] == 32 and result.replans[0]["interrupted"] == []
    assert_right(result.solutions[0])


@pytest.mark.parametrize("at", [2 / 3, 3.3 - 0.1])
def test_a_result_can_be_replanned_at_the_same_time(at):
    twice = replan(replan(solve(grinder(), ["makespan"], **QUICK), at, **QUICK), at, **QUICK)
    assert twice.replans[0]["time"] == twice.replans[1]["time"]


def test_from_python_too_replanning_follows_what_was_handed_out(tmp_path):
    plan = solve("sundaram1988", ["makespan", "load_deviation"], generations=12, seed=1)
    assert replan(plan, 5, evaluations=50).replans[0]["solution"] == plan.choose() != 1
    write_handout(plan, tmp_path / "a.xlsx", solution=1)
    plan.save(tmp_path / "plan.json")
    for earlier in (plan, tmp_path / "plan.json"):
        assert replan(earlier, 5, evaluations=50).replans[0]["solution"] == 1
    write_handout(Result.load(tmp_path / "plan.json"), tmp_path / "b.xlsx", solution=2)
    with pytest.raises(InputError, match="several solutions were handed out"):
        replan(plan, 5)


def test_an_objective_without_data_is_refused_unless_the_plan_had_it():
    with pytest.raises(InputError, match="energy needs"):
        replan(lathe("S", {"S": 20}), 5, objectives=["energy"])
