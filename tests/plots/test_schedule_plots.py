from dataclasses import replace

import pytest
from hypothesis import given, settings
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pymoo_ipps import check
from pymoo_ipps.plots import plot_gantt, plot_loads, plot_replan
from pymoo_ipps.plots.colours import ALERT
from pymoo_ipps.plots.replan import FILLS
from pymoo_ipps.replan import changes
from pymoo_ipps.shop import InputError, Job, Operation, Option, Schedule, ScheduledOperation
from tests.plots.samples import collection, dispatch, legend_of, small_schedule, spans, words_drawn
from tests.support import assert_right, random_shop, shops


def test_the_sample_is_a_right_schedule():
    assert_right(replace(small_schedule(), objectives={"makespan": 11}))


def test_gantt_by_machine_shows_every_kind_of_time():
    ax = plot_gantt(small_schedule())
    end = ax.get_xlim()[1]
    assert 11 <= end < 12  # neither the endless downtime nor the far due date stretches it
    assert spans(ax, "operations") == [(1, 5, "M1"), (6, 8, "M1"), (8, 11, "M2")]
    assert spans(ax, "changes") == [(0, 1, "M1"), (5, 6, "M1"), (7, 8, "M2")]
    assert spans(ax, "transport") == [(5, 7, "M2")]
    assert spans(ax, "downtime") == [(9, end, "M1"), (0, 2, "M2")]
    assert collection(ax, "due").get_offsets()[:, 0].tolist() == [8]
    assert collection(ax, "due later").get_offsets()[:, 0].tolist() == [end]
    assert legend_of(ax)[:2] == ["A", "B"] and "due date missed" in legend_of(ax)


def test_due_marks_of_one_date_stay_apart_with_the_missed_one_in_front():
    jobs = [Job(name, [Operation("cut", [Option("M1", 2)])], due=5) for name in "CBA"]
    rows = [ScheduledOperation(job.id, "cut", "M1", 2 * k, 2 * k + 2) for k, job in enumerate(jobs)]
    marks = collection(
        plot_gantt(Schedule(replace(small_schedule().instance, jobs=jobs), rows)), "due"
    )
    times, heights = marks.get_offsets().T.tolist()
    assert times == [5, 5, 5] and heights[0] < heights[1] < heights[2]
    assert [to_hex(edge) == ALERT for edge in marks.get_edgecolors()] == [False, False, True]


def test_gantt_by_job_shows_lateness_releases_and_downtime():
    ax = plot_gantt(small_schedule(), by="job")
    assert spans(ax, "operations") == [(1, 5, "A"), (6, 8, "B"), (8, 11, "A")]
    assert spans(ax, "transport") == [(5, 7, "A")]
    assert spans(ax, "late") == [(8, 11, "A")]
    assert [row for *_, row in spans(ax, "downtime")] == ["M1 down", "M2 down"]
    assert collection(ax, "release").get_offsets()[:, 0].tolist() == [3]


def test_labels_appear_where_they_fit_and_on_zooming():
    schedule = dispatch(random_shop(1, jobs=100, operations=30, without=["limits", "choices"]))
    assert len(schedule.operations) > 2500
    ax = plot_gantt(schedule)
    assert max(ax.figure.get_size_inches()) <= 16 and len(ax.get_children()) < 40
    row = max(schedule.operations, key=lambda row: row.end - row.start)
    assert row.operation not in words_drawn(ax)
    ax.set_xlim(row.start, row.end)
    assert {row.job, row.operation} <= words_drawn(ax)


def test_a_shop_that_starts_late_is_not_squeezed_to_the_right():
    schedule = small_schedule()
    rows = [row._replace(start=row.start + 1e6, end=row.end + 1e6) for row in schedule.operations]
    assert plot_gantt(replace(schedule, operations=rows)).get_xlim()[0] == 1e6


@settings(max_examples=12)
@given(shops(without=["limits"]))
def test_every_operation_of_any_shop_lies_inside_the_chart(shop):
    schedule = dispatch(shop)
    assert check(schedule) == []
    for by in ("machine", "job"):
        ax = plot_gantt(schedule, by=by)
        wanted = [(row.start, row.end, getattr(row, by)) for row in schedule.operations]
        assert spans(ax, "operations") == wanted
        assert ax.get_xlim()[0] <= wanted[0][0] and schedule.makespan < ax.get_xlim()[1]


def test_loads_count_idle_machines():
    ax = plot_loads(small_schedule())
    assert [[bar.get_width() for bar in bars] for bars in ax.containers] == [[6, 3, 0], [2, 1, 0]]
    assert legend_of(ax) == ["processing", "change", "mean load 3", "makespan 11"]


def test_replan_tells_what_became_of_each_operation():
    before = small_schedule()
    shop = before.instance
    jobs = [shop.jobs[0], Job("C", [Operation("saw", [Option("M3", 2)])])]
    rows = [("A", "cut", "M1", 1, 5), ("C", "saw", "M3", 7, 9), ("A", "drill", "M2", 10, 13)]
    after = Schedule(replace(shop, jobs=jobs), [ScheduledOperation(*row) for row in rows])
    fate = {fill: name for name, fill in FILLS.items()}

    def fates(ax):
        return [fate[to_hex(fill)] for fill in collection(ax, "operations").get_facecolors()]

    top, bottom = plot_replan(before, after, 5.5)
    assert fates(top) == ["unchanged", "dropped", "moved in time"]
    assert fates(bottom) == ["unchanged", "new", "moved in time"]
    assert top.get_xlim() == bottom.get_xlim() and "T = 5.5" in legend_of(top)
    for ax in (top, bottom):
        assert [line.get_xdata()[0] for line in ax.lines] == [5.5]
        assert spans(ax, "downtime")[0][::2] == (9, "M1")
    first, second, _ = before.operations
    retooled = first._replace(tool="T", start=first.start + 1, end=first.end + 1)
    moved = replace(before, operations=[retooled, second._replace(machine="M3")])
    assert fates(plot_replan(before, moved, 0)[0]) == ["other tooling", "other machine", "dropped"]
    assert {one.kind for one in changes(before, moved)} == {"tooling", "machine", "dropped"}


def test_given_axes_are_used():
    schedule, axes = small_schedule(), Figure().subplots(4)
    assert plot_gantt(schedule, ax=axes[0]) is axes[0]
    assert plot_loads(schedule, ax=axes[1]) is axes[1]
    assert plot_replan(schedule, schedule, 3, ax=axes[2:]) == tuple(axes[2:])
    assert all(ax.has_data() for ax in axes)


def test_bad_arguments_are_named():
    schedule = small_schedule()
    with pytest.raises(InputError, match="not 'tool'"):
        plot_gantt(schedule, by="tool")
    with pytest.raises(InputError, match="pair of axes"):
        plot_replan(schedule, schedule, 1, ax=Figure().subplots())
    stray = replace(schedule, operations=[schedule.operations[0]._replace(machine="M9")])
    for plot in (plot_gantt, plot_loads, lambda s: plot_replan(schedule, s, 1)):
        with pytest.raises(InputError, match="unknown machine 'M9'"):
            plot(stray)
