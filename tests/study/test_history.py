import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from pymoo_ipps.run.runner import Progress
from pymoo_ipps.study import figures
from pymoo_ipps.study.history import Recorder, snapshots
from tests.study.helpers import small_study

POINTS = st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=4).map(sorted)


@given(st.lists(POINTS, max_size=8), POINTS.filter(len))
def test_a_history_gives_back_every_front(earlier, last):
    recorder, fronts = Recorder(), [np.reshape(F, (-1, 2)) / 3 for F in (*earlier, last)]
    for step, F in enumerate(fronts):
        recorder.add(Progress(0, step, step, 0.0, F))
    kept = [*snapshots(recorder.lines(fronts[-1]))]
    for step, F in enumerate(fronts):
        held = [[], *(one.F.tolist() for one in kept if one.evaluations <= step)][-1]
        assert held == F.tolist()


def test_a_change_costs_only_its_points():
    recorder, F = Recorder(), np.c_[np.arange(100.0), -np.arange(100.0)]
    for step in range(50):
        F = F - (np.arange(100) == step // 2)[:, None] * (step % 2) / 4
        recorder.add(Progress(0, step, step, 0.0, F))
    assert [len(line["add"]) for line in recorder.lines(F)] == [100] + [1] * 25


@pytest.mark.parametrize("algorithm", ["nsga2", "mopso", "moead", "memetic"])
@pytest.mark.parametrize(("clock", "amount"), [("evaluations", 800), ("seconds", 0.1)])
def test_the_curve_is_the_runs_front_after_every_generation(monkeypatch, algorithm, clock, amount):
    seen, add = [], Recorder.add
    monkeypatch.setattr(Recorder, "add", lambda self, now: (seen.append(now), add(self, now)))
    budget = {"evaluations": None, clock: amount}
    study = small_study(None, "sundaram1988", {algorithm: {"pop_size": 8}}, runs=1, **budget)
    (line,) = study.plot(f"convergence-{clock}", "sundaram1988", ax=Figure().gca()).lines
    (x, y), hypervolume = line.get_data(), study.scale("sundaram1988").hypervolume
    assert line.get_drawstyle() == "steps-post"
    for moment, F in {round(getattr(now, clock), 4): now.F for now in seen}.items():
        assert y[x <= moment][-1] == pytest.approx(hypervolume(F), abs=1e-6)


def test_a_curve_of_very_many_changes_is_drawn_on_a_grid(monkeypatch):
    study = small_study(None, "sundaram1988", {"nsga2": {"pop_size": 8}}, runs=1, evaluations=400)
    monkeypatch.setattr(figures, "_MOST_STEPS", 3)
    (line,) = study.plot("convergence-evaluations", "sundaram1988", ax=Figure().gca()).lines
    assert line.get_xdata().tolist() == [8, 204, 400]
    assert line.get_ydata()[-1] == pytest.approx(study.rows[0]["hv"])
