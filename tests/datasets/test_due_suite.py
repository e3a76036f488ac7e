from dataclasses import replace

import numpy as np
import pytest

from pymoo_ipps import ShopBuilder, read, solve
from pymoo_ipps.datasets import fetch
from pymoo_ipps.datasets.due_suite import SUITE, with_due_dates
from pymoo_ipps.problems import MakespanBalanceProblem, TransitionTardinessProblem
from pymoo_ipps.study import compare
from tests.support import data_file


@pytest.fixture
def fetched(tmp_path, monkeypatch):
    monkeypatch.setenv("PYMOO_IPPS_CACHE", str(tmp_path))
    fetch("kim", data_file("kim"))


def test_the_rule():
    shop = ShopBuilder(machines=[f"M{k}" for k in range(1, 16)])
    for k in range(6):
        shop.job(f"J{k}").operation("a", {"M1": 10 + k, "M2": 30}).operation("b", {"M3": 4})
    dated = with_due_dates(shop.build(), "dated")
    assert [job.due for job in dated.jobs] == [16, 18, 19, 20, 21, 22]
    assert [job.weight for job in dated.jobs] == [4, 2, 2, 2, 1, 4]
    assert [dated.transport["M1"][to] for to in ("M2", "M5", "M6", "M15")] == [2, 8, 2, 12]


def test_only_a_proven_front_is_called_so():
    class Own(TransitionTardinessProblem):
        def _calc_pareto_front(self):
            return np.array([[1.0, 2.0]])

    shop = read("sahraian2011")
    assert TransitionTardinessProblem(shop).front_is_proven
    assert not Own(shop).front_is_proven
    assert not MakespanBalanceProblem(shop).front_is_proven


def test_every_shop_has_a_best_known_front_in_both_classes(fetched):
    for name in SUITE:
        shop = read(name)
        for problem in (TransitionTardinessProblem(shop), MakespanBalanceProblem(shop)):
            front = problem.pareto_front()
            assert not problem.front_is_proven
            assert (np.diff(front, axis=0) * [1, -1] > 0).all()
            assert (front >= problem.lower_bounds).all()


def test_a_short_run_comes_to_the_front_and_not_beyond(fetched):
    problem = TransitionTardinessProblem(read("kim01-due"))
    F, front = solve(problem, evaluations=100_000, seed=7).F, problem.pareto_front()
    assert (front[:, None] <= F).all(axis=2).any(axis=0).all()
    assert F[0, 0] == front[0, 0]


def test_a_changed_shop_has_no_front(fetched):
    shop = replace(read("kim01-due"), tool_change=1)
    assert TransitionTardinessProblem(shop).pareto_front() is None


def test_a_study_says_that_the_front_is_not_proven(fetched, tmp_path):
    settings = {"runs": 1, "evaluations": 100, "workers": 1, "figures": False}
    compare("kim02-due", ["mopso"], out=tmp_path / "study", **settings)
    assert "best known, not proven" in (tmp_path / "study/summary.md").read_text("utf-8")
