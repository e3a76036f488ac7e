import numpy as np
import pytest

from pymoo_ipps import ShopBuilder, read
from pymoo_ipps.datasets import fetch
from pymoo_ipps.datasets.due_suite import with_due_dates
from pymoo_ipps.problems import MakespanBalanceProblem, TransitionTardinessProblem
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
