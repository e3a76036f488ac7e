import json

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD

from pymoo_ipps import read
from pymoo_ipps.datasets.known import Known
from pymoo_ipps.problems import IPPSProblem
from pymoo_ipps.report.study_view import study_data
from pymoo_ipps.study import Study, compare
from pymoo_ipps.study.store import Store
from pymoo_ipps.study.tables import tables_of
from tests.study.helpers import SMALL, csv_of, small_study

NSGA2 = {"nsga2": SMALL["nsga2"]}
POOR = {"random": {"pop_size": 1}}


def of_points(folder, reference, *runs):
    fronts = {"T": csv_of(folder / "t.csv", runs)}
    return compare({"s": "sundaram1988"}, [], fronts=fronts, reference=reference, scale="reference")


def test_values_on_a_proven_front_are_pymoos_whoever_else_takes_part():
    alone, joined = (
        small_study(None, algorithms=a, evaluations=500, scale="reference")
        for a in (NSGA2, NSGA2 | POOR)
    )
    proven = (np.array([[52, 10], [53, 2], [58, 1], [60, 0]]) - [52, 0]) / [8, 10]
    for row, other in zip(alone.rows, joined.rows, strict=False):
        F = (alone.fronts("sahraian2011", "nsga2")[row["seed"]] - [52, 0]) / [8, 10]
        assert row["igd"] == other["igd"] == pytest.approx(IGD(proven)(F))
        assert row["hv"] == other["hv"] == pytest.approx(HV(ref_point=np.full(2, 1.1))(F))
    scales = [entry.text for entry in tables_of(joined)[-1].rows[0]]
    assert scales[2:] == ["proven (4 points)", "reference", "52, 0", "60, 10", "60.8, 11"]


@pytest.mark.parametrize("named", [True, False])
def test_a_stored_study_keeps_its_scale_when_opened_and_extended(tmp_path, named):
    first = small_study(tmp_path, algorithms=NSGA2, scale="runs")
    if not named:  # as a study.json from before there was a choice
        settings = json.loads((tmp_path / "study.json").read_text())
        del settings["analysis"]
        Store(tmp_path).begin(settings, restart=False)
    points = np.vstack([*first.fronts("sahraian2011", "nsga2").values(), [[60, 10]]])
    assert Study.load(tmp_path).scale("sahraian2011").nadir.tolist() == points.max(0).tolist()
    assert Study.load(tmp_path).rows == first.rows
    assert Study.load(tmp_path, scale="reference").scale("sahraian2011").nadir.tolist() == [60, 10]
    assert small_study(tmp_path).scale("sahraian2011").by == "runs"
    small_study(tmp_path, scale="reference")
    assert small_study(tmp_path).scale("sahraian2011").by == "reference"
    assert small_study(tmp_path, restart=True).scale("sahraian2011").by == "runs"


def test_a_front_of_one_point_is_scaled_by_its_own_size(tmp_path):
    study = of_points(tmp_path, [[40, 0], [90, 7]], [(44, 0.5)], [(400, 90)])
    scale = study.scale("s")
    assert (scale.ideal.tolist(), scale.nadir.tolist()) == ([40, 0], [80, 1])
    assert study.rows[0]["hv"] == pytest.approx(1 * 0.6)
    assert any("makespan has no range" in n and "from 40 to 80" in n for n in study.notes)


def test_a_run_that_beats_a_given_front_leaves_the_scale_alone(tmp_path):
    study = of_points(tmp_path, [[50, 20], [60, 10]], [(45, 5)])
    assert (study.rows[0]["hv"], study.rows[0]["igd_plus"]) == (pytest.approx(1.6**2), 0)
    assert any("1 run of T found points beyond the given" in note for note in study.notes)


def test_runs_beyond_the_reference_point_are_pointed_out(tmp_path):
    study = of_points(tmp_path, [[40, 6], [41, 5]], [(50, 9)], [(60, 9)])
    assert study.values("s", "T", "hv") == [0, 0]
    assert any("every run ended wholly beyond the reference point" in n for n in study.notes)
    table = tables_of(study)[0]
    assert "tie at 0" in table.caption and not table.rows[0][1].best


def test_a_best_known_front_is_never_called_proven(tmp_path, monkeypatch):
    known = Known([(35, 15), (45, 5)], proven=False)
    monkeypatch.setattr("pymoo_ipps.problems.ipps.known_front", lambda *_: known)
    study = small_study(tmp_path, "sundaram1988", NSGA2, runs=1, scale="reference")
    scale = study.scale("sundaram1988")
    assert (scale.kind, scale.by, scale.nadir.tolist()) == ("best known", "reference", [45, 15])
    texts = [(tmp_path / name).read_text("utf-8") for name in ("summary.md", "scales.csv")]
    for text in (*texts, json.dumps(study_data(study))):
        assert text.count("proven") == text.count("not proven") > 0


def test_the_optimum_of_a_shipped_shop_is_its_best_known_value():
    study = small_study(None, "sundaram1988", NSGA2, objectives=["makespan"], runs=1)
    assert (study.summary[0]["best_known"], study.summary[0]["bound"]) == (33, 33)


def test_a_subclass_gives_its_own_front():
    class Mine(IPPSProblem):
        def _calc_pareto_front(self):
            return np.array([[50, 30], [70, 5]])

    problem = Mine(read("sahraian2011"), ["transition_time", "total_tardiness"])
    scale = small_study(None, problem, NSGA2, runs=1).scale("sahraian2011")
    assert (scale.kind, scale.ideal.tolist(), scale.nadir.tolist()) == ("given", [50, 5], [70, 30])


@pytest.mark.parametrize(
    "text",
    [
        "# from a paper\n50.000, 9.500  # first\n\n70.000, 0.000\n",
        "transition_time;total_tardiness\n50.000;9.500\n70.000;0.000\n",
        "  5e1\t9.5\n7e1\t0",
    ],
)
def test_ways_to_write_a_reference_front(tmp_path, text):
    (tmp_path / "front.txt").write_text(text)
    study = small_study(algorithms=POOR, reference=tmp_path / "front.txt", runs=1, evaluations=1)
    assert study.scale("sahraian2011").front.tolist() == [[50, 9.5], [70, 0]]
