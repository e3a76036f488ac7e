"""What a results section needs beyond hypervolume: scales, indicators, tuning, panels."""

import json
from statistics import fmean

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.callback import Callback

from pymoo_ipps import InputError, read, solve
from pymoo_ipps.operators import default_operators
from pymoo_ipps.operators.names import with_operators
from pymoo_ipps.pareto import nondominated
from pymoo_ipps.study import Study, write_tables
from pymoo_ipps.study.indicators import Scale, coverage, name_of, spread
from tests.study.helpers import SMALL, small_study

SHOPS = ["sahraian2011", "sundaram1988"]
fronts = st.lists(st.tuples(*[st.integers(0, 5)] * 3), min_size=1, max_size=8).map(
    lambda rows: (F := np.array(rows, float))[nondominated(F)]
)


@given(fronts, fronts)
def test_the_c_metric_is_the_share_of_covered_points(A, B):
    assert coverage(A, B) == pytest.approx(fmean(any((a <= b).all() for a in A) for b in B))


def test_spread_by_hand():
    ends = np.array([[0, 1.0], [1, 0]])

    def on_line(*x):
        return np.c_[x, 1 - np.array(x)]

    assert spread(on_line(0, 0.5, 1), ends) == 0
    assert spread(on_line(0, 0.25, 1), ends) == pytest.approx(0.5)
    assert spread(on_line(0.2, 0.6, 1), ends) == pytest.approx(0.2)


def test_the_estimate_for_nine_objectives_is_close_and_labelled():
    F = np.random.default_rng(1).dirichlet(np.ones(9), 15)
    scale = Scale.of([F], "union", F)
    exact = moocore.hypervolume((F - F.min(axis=0)) / np.ptp(F, axis=0), ref=[1.1] * 9)
    assert scale.hypervolume(F) == pytest.approx(exact, rel=0.01)
    assert "estimate" in name_of("hv", 9) and "estimate" not in name_of("hv", 8)


def test_a_fixed_scale_gives_a_run_the_same_values(tmp_path):
    first = small_study(tmp_path / "a", SHOPS, runs=3)
    assert all(row["hv"] > 0 for row in first.rows)
    small_study(tmp_path / "b", SHOPS, {"mopso": SMALL["mopso"]}, runs=1, scale=tmp_path / "a")
    second = Study.load(tmp_path / "b")
    for shop in SHOPS:
        for column in ("hv", "igd"):
            assert second.values(shop, "mopso", column) == first.values(shop, "mopso", column)[:1]


def test_an_own_indicator_reaches_everything_and_is_stored(tmp_path):
    study = small_study(tmp_path, indicators={"size": lambda F, reference: -len(F)})
    assert [row["size"] for row in study.rows] == [-row["points"] for row in study.rows]
    assert "size" in {test["indicator"] for test in study.tests}
    assert "size" in (tmp_path / "summary.tex").read_text()
    assert study.plot("convergence-evaluations", SHOPS[0], indicator="size").get_ylabel() == "size"
    assert Study.load(tmp_path).rows == study.rows


def test_budgets_may_depend_on_the_shop(tmp_path):
    small_study(tmp_path, SHOPS, evaluations=lambda shop: 10 * len(shop.jobs))
    for row in Study.load(tmp_path).rows:
        assert row["evaluations"] == 10 * len(read(row["instance"]).jobs)
    assert json.loads((tmp_path / "study.json").read_text())["version"] == 2


def test_a_selection_keeps_values_and_colours(tmp_path):
    study = small_study(None, SHOPS, SMALL | {"random": "random"})
    part = study.select(["random", "mopso"], SHOPS[1:])
    assert part.values(SHOPS[1], "mopso", "hv") == study.values(SHOPS[1], "mopso", "hv")
    assert {test["algorithm"] for test in part.tests} <= {"random", "mopso"}
    write_tables(part, tmp_path, figures=False)
    assert "nsga2" not in (tmp_path / "summary.tex").read_text()
    with pytest.raises(InputError, match="nsga9"):
        study.select(["nsga9"])


def test_parameters_that_differ_are_columns_with_main_effects():
    design = {
        f"{size} {w}": {"algorithm": "mopso", "pop_size": size, "w": w, "c1": 1}
        for size in (5, 10)
        for w in (0, 0.5)
    }
    study = small_study(algorithms=design)
    assert study.parameters == ("pop_size", "w")
    for effect in study.effects():
        runs = [row["hv"] for row in study.rows if row[effect["parameter"]] == effect["level"]]
        assert (effect["runs"], effect["mean"]) == (4, pytest.approx(fmean(runs)))
    assert study.plot_effects().lines


def test_a_panel_has_its_width_and_one_legend():
    figure = small_study(None, SHOPS).plot_panel(columns=2, titles={SHOPS[0]: "(a)"})
    assert figure.get_figwidth() == 7.2
    assert [ax.get_title("left") for ax in figure.axes] == ["(a)", SHOPS[1]]
    assert len(figure.legends) == 1 and not any(ax.get_legend() for ax in figure.axes)


class Sizes(Callback):
    def notify(self, algorithm):
        self.data.setdefault("size", []).append(np.int64(len(algorithm.pop)))


def test_a_run_keeps_the_users_record(tmp_path):
    small_study(tmp_path, algorithms={"mine": NSGA2(10, callback=Sizes(), **default_operators())})
    assert Study.load(tmp_path).result(SHOPS[0], "mine", 2).run["record"] == {"size": [10] * 4}


def test_operators_by_name():
    made = with_operators({"crossover": "ppx(prob=0.5)", "mutation": "PlanMutation+ShiftMutation"})
    assert (made["crossover"].name, made["crossover"].prob.value) == ("PPX", 0.5)
    assert [one.name for one in made["mutation"].mutations] == ["PlanMutation", "ShiftMutation"]
    study = small_study(parameters={"crossover": "PPX"})
    assert {row["status"] for row in study.rows} == {"feasible"}


@pytest.mark.parametrize("text", ["PXX", "PlanMutation", "os:system('ls')", "PPX(", "PPX(a=1)"])
def test_a_bad_operator_is_named(text):
    with pytest.raises(InputError, match="crossover="):
        with_operators({"crossover": text})


@pytest.mark.parametrize("seed", range(5))
def test_moead_never_ends_below_its_first_population(seed):
    first, last = (solve(SHOPS[0], None, "moead", generations=n, seed=seed).F for n in (1, 4))
    assert coverage(last, first) == 1
