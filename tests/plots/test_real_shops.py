"""The pictures of shops with set-ups, shifts, workers, assembly, deadlines and power."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pymoo_ipps import check
from pymoo_ipps.plots import plot_gantt, plot_loads, plot_network, plot_power, plot_replan
from pymoo_ipps.plots.colours import CLOSED
from pymoo_ipps.plots.replan import FILLS
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.shop import InputError, Schedule, ScheduledOperation, ShopBuilder, Worker
from tests.plots.samples import (
    boxes,
    collection,
    dated_schedule,
    legend_of,
    shift_schedule,
    small_schedule,
    spans,
    words_drawn,
)
from tests.support import real_shops

SCHEDULE = shift_schedule()


def area_under(ax):
    times, power = ax.lines[0].get_data()
    return np.diff(times) @ power[:-1]


def one_long_operation(period, shift, end, time):
    shop = ShopBuilder().calendar("C", period, [shift]).machine("M", calendar="C", power=2)
    shop.job("J").operation("o", {"M": time})
    schedule = Schedule(shop.build(), [ScheduledOperation("J", "o", "M", 0, end)])
    assert check(schedule) == []
    return schedule


def test_the_sample_is_feasible():
    assert check(SCHEDULE) == []


def test_machines_show_set_ups_closed_hours_pauses_and_absences():
    ax = plot_gantt(SCHEDULE)
    end = ax.get_xlim()[1]
    assert spans(ax, "setups") == [(0, 1, "lathe"), (5, 11, "lathe")]
    closed = [(6, 10), (16, 20), (26, end)]
    assert spans(ax, "closed") == [(*span, m) for m in ("lathe", "bench") for span in closed]
    assert (11, 21, "lathe") in spans(ax, "operations")
    assert spans(ax, "pauses") == [(6, 10, "lathe"), (16, 20, "lathe")]
    assert spans(ax, "transport") == [(12, 14, "bench"), (21, 22, "bench")]
    assert spans(ax, "absence") == [(3, 8, "W2 away")]
    assert collection(ax, "deadline").get_offsets()[:, 0].tolist() == [28]
    assert {"set-up", "closed", "paused", "absence", "deadline"} <= set(legend_of(ax))
    assert ax.get_xlabel() == "time (h)"


def test_jobs_show_assembly_and_a_missed_deadline():
    *parts, pump = SCHEDULE.instance.jobs
    shop = replace(SCHEDULE.instance, jobs=[*parts, replace(pump, deadline=23)])
    ax = plot_gantt(replace(SCHEDULE, instance=shop), by="job")
    links = [line.tolist() for line in collection(ax, "assembly").get_segments()]
    assert links == [[[12, 0], [22, 0], [22, 2]], [[21, 1], [22, 1], [22, 2]]]
    assert spans(ax, "transport") == [(12, 14, "gear"), (21, 22, "shaft")]
    assert spans(ax, "pauses") == [(16, 20, "shaft")]
    assert [box[:2] for box in boxes(ax, "closed")][:2] == [(6, 10), (16, 20)]
    assert collection(ax, "deadline missed").get_offsets().tolist() == [[23, 2]]


def test_workers_can_be_the_rows():
    ax = plot_gantt(SCHEDULE, by="worker")
    assert spans(ax, "operations") == [(1, 3, "W1"), (11, 21, "W1"), (22, 24, "W2")]
    assert spans(ax, "setups") == [(0, 1, "W1"), (5, 11, "W1")]
    assert spans(ax, "absence") == [(3, 8, "W2")]
    with pytest.raises(InputError, match="a shop with workers"):
        plot_gantt(small_schedule(), by="worker")
    stray = replace(SCHEDULE, operations=[SCHEDULE.operations[1]._replace(worker="W9")])
    with pytest.raises(InputError, match="unknown worker 'W9'"):
        plot_gantt(stray, by="worker")


def test_the_shop_is_closed_only_while_all_its_machines_are():
    shop = ShopBuilder().calendar("early", 10, [(0, 4)]).calendar("late", 10, [(3, 7)])
    shop.machine("A", calendar="early").machine("B", calendar="late")
    shop.job("J").operation("o", {"A": 6})
    rows = [ScheduledOperation("J", "o", "A", 0, 12)]
    assert spans(plot_gantt(Schedule(shop.build(), rows), by="job"), "closed") == [(7, 10, "J")]
    assert spans(plot_gantt(Schedule(shop.machine("C").build(), rows), by="job"), "closed") == []


def test_power_is_drawn_as_worked_by_hand():
    ax = Figure().subplots()
    assert plot_power(SCHEDULE, ax=ax) is ax
    times, power = ax.lines[0].get_data()
    hourly = power[np.searchsorted(times, np.arange(22), "right") - 1]
    assert hourly.tolist() == [6, 8, 8, 6, 1, 1, 0, 0, 0, 0, 1, 3, 3, 3, 3, 3, 0, 0, 0, 0, 3, 0]
    assert legend_of(ax)[:4] == ["energy 49", "processing 44", "idle 5", "peak power 8"]
    assert area_under(plot_power(small_schedule())) == 0


@settings(max_examples=15)
@given(real_shops(without=["limits", "deadlines"]))
def test_any_shop_has_its_energy_under_the_line_and_no_bar_hidden(shop):
    shop = replace(shop, machines=[replace(m, power=m.power or 0.1) for m in shop.machines])
    problem = IPPSProblem(shop, ["energy"])
    X = problem.encoding.random_rows(1, np.random.default_rng(0))
    schedule = problem.schedule(X[0])
    assert area_under(plot_power(schedule)) == pytest.approx(problem.evaluate(X)[0, 0])
    ax = plot_gantt(schedule)
    drawn = boxes(ax, "operations")
    assert [box[:2] for box in drawn] == [(row.start, row.end) for row in schedule.operations]
    for one, other in combinations(drawn, 2):
        assert any(min(one[k + 1], other[k + 1]) - max(one[k], other[k]) < 1e-6 for k in (0, 2))
    paused = sum(end - begin for begin, end, *_ in boxes(plot_gantt(schedule, by="job"), "pauses"))
    elapsed = sum(step.row.end - step.change_begin - step.change for step in schedule.steps)
    assert elapsed - paused == pytest.approx(sum(option.time for _, option in schedule._used))


def test_the_nights_of_a_year_show_on_zooming():
    ax = plot_gantt(one_long_operation(24, (0, 16), 364 * 24 + 16, 365 * 16))
    canvas = FigureCanvasAgg(ax.figure)

    def is_paused_at(time):
        canvas.draw()
        x, y = ax.transData.transform((time, 0.2))
        return to_hex(np.asarray(canvas.buffer_rgba())[-int(y), int(x)] / 255) == CLOSED

    assert "short pauses need zoom" in legend_of(ax) and not is_paused_at(2420)
    ax.set_xlim(2400, 2448)
    assert is_paused_at(2420) and not is_paused_at(2410)


def test_a_billion_shifts_are_not_drawn_and_the_picture_says_so():
    schedule = one_long_operation(2, (0, 1), 2e9 - 1, 1e9)
    assert "too many shifts to draw" in legend_of(plot_gantt(schedule))
    ax = plot_power(schedule)
    assert area_under(ax) == pytest.approx(2e9) and "averaged over closed hours" in legend_of(ax)


def test_loads_are_shares_of_the_open_hours_and_leave_out_unlimited_machines():
    shares = [[100 * 8 / 16, 100 * 2 / 16], [100 * 3 / 16, 0]]  # open for 6 + 6 + 4 until 24
    ax = plot_loads(SCHEDULE)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["lathe", "bench"]
    assert [[bar.get_width() for bar in bars] for bars in ax.containers] == shares
    assert legend_of(ax) == ["processing", "set-up"] and {"69%", "12%"} <= words_drawn(ax)
    shop = ShopBuilder().machine("oven", unlimited=True)
    shop.job("J").operation("o", {"oven": 1})
    outside = Schedule(shop.build(), [ScheduledOperation("J", "o", "oven", 0, 1)])
    assert plot_loads(outside).get_yticklabels() == []


@pytest.mark.parametrize(
    ("hours", "ticks"),
    [
        ((0, 24), {1: "00:00", 13: "12:00\nSun 28 Mar", 3: "02:00"}),  # clocks go forward here
        ((0, 250), {25: "00:00\nMon 29 Mar"}),
        ((0, 1500), {25: "Mon 29 Mar\n2027", 193: "Mon 5 Apr"}),
        ((1, 1.02), {1 + 30 / 3600: "00:00:30"}),
    ],
)
def test_ticks_lie_on_round_wall_times_at_any_zoom(hours, ticks):
    ax = plot_gantt(dated_schedule(), ax=Figure((14, 3)).subplots())
    ax.set_xlim(hours)
    found = {round(text.get_position()[0], 6): text.get_text() for text in ax.get_xticklabels()}
    assert {x: found.get(round(x, 6)) for x in ticks} == ticks


def test_power_and_replanning_show_dates_unless_the_calendar_has_none_so_late():
    plan = dated_schedule()
    assert {"Sun 28 Mar", "date and time (2027)"} <= words_drawn(plot_power(plan))
    wanted = {"Sun 28 Mar", "replanned Sun 2027-03-28 14:30", "After: ends Sun 2027-03-28 23:00"}
    assert wanted <= words_drawn(plot_replan(plan, plan, 15.5)[0])
    assert {"time (h)", "20"} <= words_drawn(plot_power(dated_schedule("9999-12-31T12:00")))


def test_replanning_shows_another_worker_and_the_new_absence():
    *kept, last = SCHEDULE.operations
    shop = replace(SCHEDULE.instance, workers=[Worker("W2", downtime=[(15, 23)])])
    for ax in plot_replan(SCHEDULE, Schedule(shop, [*kept, last._replace(worker="W1")]), 15):
        assert to_hex(collection(ax, "operations").get_facecolors()[-1]) == FILLS["other worker"]
        assert spans(ax, "absence") == [(15, 23, "W2 away")]
        assert spans(ax, "pauses") == [(6, 10, "lathe"), (16, 20, "lathe")]


def test_a_network_names_workers_and_parts():
    ax = plot_network(SCHEDULE.instance.job("pump"), SCHEDULE)
    assert {"1. bench, W2", "pump, after gear, shaft"} <= words_drawn(ax)
