import csv
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from pymoo_ipps import read
from pymoo_ipps.formats.result_file import read_schedules
from pymoo_ipps.study import Study
from tests.support import ROOT, all_values, assert_right, data_file, shops


@pytest.fixture
def quick(tmp_path, monkeypatch):
    def run(script, table):
        monkeypatch.syspath_prepend(ROOT / "experiments")
        monkeypatch.setattr(sys, "argv", [script, "--quick", "--out", str(tmp_path)])
        runpy.run_path(str(ROOT / "experiments" / script), run_name="__main__")
        with (tmp_path / table).open() as file:
            return list(csv.DictReader(file))

    return run


def test_algorithm_study(quick):
    rows = quick("algorithm_study.py", "algorithms.csv")
    assert {row["instance"] for row in rows} >= {"Sahraian TT", "Sahraian MB"}
    assert len({row["algorithm"] for row in rows}) == 5
    distance = {
        r["algorithm"]: float(r["igd_plus"]) for r in rows if r["instance"] == "Sahraian TT"
    }
    assert distance["NSGA-II"] < distance["Random"]


def test_operator_benchmark(quick):
    rows = quick("operator_benchmark.py", "rivals.csv")
    volumes = {row["algorithm"]: float(row["hv"]) for row in rows}
    assert len(volumes) == 6 and volumes["nsga2"] > volumes["NSGA2()"]


def test_mopso_benchmark(quick):
    rows = quick("mopso_benchmark.py", "ablation.csv")
    assert len({row["hv"] for row in rows}) == 4


def test_suite_fronts(quick):
    data_file("kim")
    rows = quick("suite_fronts.py", "fronts.csv")
    assert {row["new"] for row in rows} == {"0"}


def test_study_scaling(quick):
    pytest.importorskip("resource")
    (row,) = quick("study_scaling.py", "speed-up.csv")
    assert row["equal tables"] == "True"


def test_a_commands_memory_is_its_own():
    pytest.importorskip("resource")
    common = runpy.run_path(str(ROOT / "experiments" / "common.py"))
    ballast = np.ones(300 * 2**20, np.uint8)
    _, megabytes = common["measured_command"]("--help")
    assert 5 < megabytes < ballast.nbytes / 2**20


def test_variants(quick):
    data_file("no-wait")
    assert float(quick("variants.py", "no-wait.csv")[0]["values"]) >= 971


def test_speed(quick):
    rows = quick("speed.py", "evaluations-a-second.csv")
    assert [row["decoder"] for row in rows] == ["append", "insertion", "hybrid"]


def test_memetic_benchmark(quick, tmp_path):
    (row,) = quick("memetic_benchmark.py", "hypervolume.csv")
    ideal, nadir = (np.array(row[end].strip("[]").split(), float) for end in ("ideal", "nadir"))
    for name, study in [("memetic", "short"), ("nsga2", "long")]:
        stored = Study.load(tmp_path / f"hv-sahraian2011-transition_time-{study}")
        (F,) = stored.fronts("shop", name).values()
        x, y = ((F[F[:, 0].argsort()] - ideal) / (nadir - ideal)).T
        staircase = np.diff([*x, 1.1]) @ (1.1 - y)
        assert float(row[name]) == pytest.approx(staircase, abs=1e-3)


def test_real_shops(quick):
    rows = quick("real_shops.py", "large-shop.csv")
    assert [row["operations"] for row in rows] == ["100"]


def test_replanning(quick):
    rows = quick("replanning.py", "warm-against-cold.csv")
    assert [row["event"] for row in rows] == ["new order", "breakdown"] * 2


@settings(max_examples=10)
@given(
    shops(
        ["transport", "changes", "job_change", "downtime", "limits", "fractions", "zeros"],
        jobs=2,
        operations=5,
        options=2,
    )
)
def test_the_peers_model_has_the_optimum_of_enumeration(shop):
    pytest.importorskip("pyjobshop")
    shop = replace(shop, machines=[replace(machine, available=0) for machine in shop.machines])
    outcome = runpy.run_path(str(ROOT / "experiments" / "peers.py"))["run_peer"](
        shop, ["makespan"], 10
    )
    assert (outcome.name, outcome.F[0, 0]) == ("PyJobShop", min(all_values(shop, ["makespan"]))[0])


@pytest.mark.parametrize(
    "record", sorted((ROOT / "experiments" / "records").glob("*.json")), ids=lambda path: path.stem
)
def test_the_records_are_feasible_and_true(record):
    folder, name = record.stem.split("-")
    (file,) = data_file(folder).glob(f"{name}.*")
    assert_right(*read_schedules(record, read(file)))
