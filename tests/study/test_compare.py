import csv
import gc
import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_ipps import InputError, Instance, read, solve
from pymoo_ipps.operators import default_operators
from pymoo_ipps.shop import Job, Machine, Operation, Option, Tool
from pymoo_ipps.study import Study, compare
from tests.study.helpers import SMALL, Moody, outcomes, small_study, stored, tables
from tests.support import assert_right


def one_tool_for(*machines):
    """A shop with a single copy of a tool; with two machines it has no feasible schedule."""
    steps = [Operation(f"O{name}", [Option(name, 3, "T")]) for name in machines]
    return Instance([Machine("A"), Machine("B")], [Job("J", steps)], tools=[Tool("T", 1)])


def test_a_run_is_what_solve_gives(tmp_path):
    study = small_study(tmp_path, seed=5)
    alone = solve("sahraian2011", None, "nsga2", evaluations=40, seed=6, parameters=SMALL["nsga2"])
    result = study.result("sahraian2011", "nsga2", 6)
    assert result.F.tolist() == alone.F.tolist()
    assert study.fronts("sahraian2011", "nsga2")[6].tolist() == alone.F.tolist()
    assert_right(result.solutions[0])
    history = study.history("sahraian2011", "nsga2", 6)
    assert history[0].evaluations == 10
    assert history[-1].F.tolist() == alone.F.tolist()
    with (tmp_path / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(r["algorithm"], r["seed"], r["evaluations"]) for r in rows] == [
        (name, seed, "40") for name in SMALL for seed in "56"
    ]
    assert [float(row["hv"]) for row in rows] == [row["hv"] for row in study.rows]
    assert Study.load(tmp_path).rows == study.rows
    assert study.scale("sahraian2011").kind == "proven"
    assert any("Too few runs" in note for note in study.notes)


def test_the_default_algorithms():
    study = compare("sundaram1988", runs=1, evaluations=200, workers=1)
    assert study.algorithms == ("mopso", "nsga2", "nsga3", "memetic")
    assert {row["status"] for row in study.rows} == {"feasible"}
    assert study.scale("sundaram1988").kind == "union"
    folder = study.folder
    assert Study.load(folder).rows == study.rows
    del study
    gc.collect()
    assert not folder.exists()


def test_every_way_to_give_an_algorithm_is_the_same_algorithm():
    class Mine(NSGA2):
        def __init__(self, size):
            super().__init__(size, **default_operators())

    algorithms = {
        "name": {"algorithm": "nsga2", "pop_size": 10},
        "object": NSGA2(10, **default_operators()),
        "class": {"algorithm": Mine, "size": 10},
        "function": lambda problem: NSGA2(5 * problem.n_obj, **default_operators()),
    }
    study = small_study(algorithms=algorithms)
    assert len({tuple(study.values("sahraian2011", a, "hv")) for a in algorithms}) == 1


def test_one_objective_has_gaps():
    study = small_study(instances="sundaram1988", objectives=["makespan"], runs=3)
    values = study.values("sundaram1988", "nsga2", "value")
    row = study.summary[0]
    assert (row["best"], row["bound"]) == (min(values), 33)
    assert row["mean"] == pytest.approx(np.mean(values))
    assert row["best_gap"] == pytest.approx((min(values) - 33) / min(values))
    assert {test["indicator"] for test in study.tests} == {"value"}


def test_a_time_budget():
    study = small_study(evaluations=None, seconds=0.05, runs=1, threads=2)
    run = study.result("sahraian2011", "mopso", 1).run
    assert (run["budget"], run["threads"]) == ({"seconds": 0.05}, 2)


def test_a_given_reference_front(tmp_path):
    (tmp_path / "named.csv").write_text("solution,total_tardiness,transition_time\n0,9,50\n1,0,70")
    (tmp_path / "bare.txt").write_text("50  9\n70 0\n")
    for front in ([[50, 9], [70, 0]], tmp_path / "named.csv", tmp_path / "bare.txt"):
        scale = small_study(reference=front, runs=1).scale("sahraian2011")
        assert (scale.kind, scale.front.tolist()) == ("given", [[50, 9], [70, 0]])
    beaten = small_study(reference={"sahraian2011": [[500, 900]]}, runs=1)
    assert any("beyond the given reference front" in note for note in beaten.notes)


def test_infeasible_failed_and_one_point_runs_are_shown(tmp_path):
    shops = {"none": one_tool_for("A", "B"), "one": one_tool_for("A")}
    study = small_study(tmp_path, shops, ["nsga2", "moead"], runs=1)
    none, failed, one, _ = study.rows
    assert (none["status"], none["hv"], none["igd"], none["points"]) == ("infeasible", 0, inf, 0)
    assert (failed["status"], failed["hv"]) == ("failed", None)
    assert (one["hv"], one["igd"], one["spacing"]) == (1.21, 0, None)
    assert study.summary[0]["igd_iqr"] == inf
    notes = " ".join(study.notes)
    for words in ("no feasible schedule", "cannot keep tool limits", "no range", "one point"):
        assert words in notes
    assert not any("nan" in content.lower() for content in tables(tmp_path).values())
    assert "| none | infeasible | failed |" in (tmp_path / "summary.md").read_text("utf-8")
    with pytest.raises(InputError, match="tool limits"):
        study.result("none", "nsga2", 1)


def test_a_long_run_without_a_feasible_schedule_is_no_ctrl_c():
    study = small_study(instances=one_tool_for("A", "B"), algorithms=SMALL, evaluations=100)
    assert {row["status"] for row in study.rows} == {"infeasible"}


def test_only_what_is_new_is_run(tmp_path):
    small_study(tmp_path / "grown", algorithms={"nsga2": SMALL["nsga2"]})
    before, reports = stored(tmp_path / "grown"), []
    small_study(tmp_path / "grown", runs=3, callback=lambda *report: reports.append(report))
    assert before.items() < stored(tmp_path / "grown").items()
    assert reports == [(done, 6) for done in range(2, 7)]
    small_study(tmp_path / "whole", runs=3)
    assert tables(tmp_path / "grown") == tables(tmp_path / "whole")


def test_damaged_and_missing_files_are_made_again(tmp_path):
    whole = outcomes(small_study(tmp_path))
    sizes = {path: len(path.read_bytes().splitlines()) for path in stored(tmp_path)}
    one, other = tmp_path.glob("runs/*")
    (one / "seed-1.jsonl").write_text('{"form')
    (one / "seed-2.json").unlink()
    (other / "seed-1.json").write_text("")
    (other / "seed-2.jsonl").write_bytes((other / "seed-2.jsonl").read_bytes().splitlines(True)[0])
    assert "2 of 4 runs" in Study.load(tmp_path).notes[0]
    assert outcomes(small_study(tmp_path)) == whole
    assert {path: len(path.read_bytes().splitlines()) for path in stored(tmp_path)} == sizes


@pytest.mark.parametrize("mood", ["raise", "ctrl-c"])
def test_a_broken_run_is_never_kept_as_finished(tmp_path, mood):
    algorithms = {"moody": Moody(tmp_path / "cue")}
    whole = small_study(algorithms=algorithms, runs=3)
    (tmp_path / "cue").write_text(mood)
    if mood == "raise":
        study = small_study(tmp_path, algorithms=algorithms, runs=3)
        assert [row["status"] for row in study.rows] == ["feasible", "failed", "feasible"]
        assert "ZeroDivisionError: bad luck" in study.notes[0]
    else:
        with pytest.raises(KeyboardInterrupt):
            small_study(tmp_path, algorithms=algorithms, runs=3)
        assert [row["seed"] for row in Study.load(tmp_path).rows] == [1]
    assert outcomes(small_study(tmp_path, algorithms=algorithms, runs=3)) == outcomes(whole)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"evaluations": 50}, "evaluations was 40 and is now 50"),
        ({"evaluations": 50, "algorithms": ["random"]}, "evaluations was 40"),
        ({"objectives": ["makespan", "balance"]}, "objectives was"),
        ({"algorithms": {"nsga2": {"pop_size": 12}}}, "nsga2: pop_size was 10 and is now 12"),
        ({"algorithms": {"nsga2": {"pop_size": 10, "decoder": "hybrid"}}}, "decoder was"),
        ({"instances": replace(read("sahraian2011"), setup_change=9)}, "the shop has changed"),
    ],
)
def test_changed_settings_are_refused(tmp_path, change, words):
    small_study(tmp_path, runs=1)
    before = stored(tmp_path), tables(tmp_path)
    with pytest.raises(InputError, match=words):
        small_study(tmp_path, runs=1, **change)
    assert (stored(tmp_path), tables(tmp_path)) == before
    study = small_study(tmp_path, runs=1, restart=True, **change)
    assert len(stored(tmp_path)) == 2 * len(study.rows)


def test_changed_code_is_refused(tmp_path):
    def objective(body):
        space = {"__name__": "__main__"}
        exec(f"def helper(s): return {body}\ndef mine(s): return helper(s)", space)
        return ["makespan", space["mine"]]

    small_study(tmp_path, runs=1, objectives=objective("s.makespan % 7"))
    before = stored(tmp_path)
    small_study(tmp_path, runs=1, objectives=objective("s.makespan % 7"))
    assert stored(tmp_path) == before
    with pytest.raises(InputError, match="code has changed"):
        small_study(tmp_path, runs=1, objectives=objective("s.makespan % 8"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"algorithms": ["nsga"]}, "did you mean"),
        ({"algorithms": ["nsga2", "nsga2"]}, "given twice"),
        ({"algorithms": []}, "at least one algorithm"),
        ({"algorithms": {"x": 3}}, "must be a name"),
        ({"algorithms": {"nsga2": {"popsize": 9}, "b": "mopso"}}, "did you mean 'pop_size'"),
        ({"instances": ["sundaram1988"] * 2}, "given twice"),
        ({"instances": [3]}, "a name, a path, an Instance or a problem"),
        ({"instances": {"x": {"instanse": "sundaram1988"}}}, "unknown key"),
        ({"instances": "sundaram1988", "objectives": ["tardy_jobs"]}, "sundaram1988: tardy_jobs"),
        ({"runs": 0}, "runs"),
        ({"workers": 0}, "workers"),
        ({"seconds": 1}, "one budget"),
        ({"scheduler": "x"}, "not both"),
        ({"reference": [[1, 2, 3]]}, "rows of 2 finite numbers"),
        ({"reference": {"other": [[1, 2]]}}, "not there"),
        ({"control": "mopos"}, "control: .*did you mean 'mopso'"),
        ({"control": "random", "algorithms": ["random"]}, "needs another algorithm"),
        ({"average": "mode"}, "average must be 'median' or 'mean'"),
        ({"scale": "union"}, "scale must be .*'runs'"),
        ({"math": True, "algorithms": {r"$\foo$": "random"}}, "no valid maths: Unknown symbol"),
        ({"algorithms": ["theirs.csv"]}, "give it as fronts"),
        ({"fronts": "theirs.csv"}, "fronts must be like"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, arguments, words):
    with pytest.raises(InputError, match=words):
        small_study(tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 3}, "newer"),
        ({"seeds": ["../x"]}, "damaged"),
        ({"seeds": []}, "damaged"),
        ({"cells": 1}, "damaged"),
        ({"budget": {}}, "damaged"),
        ({"budget": {"evaluations": 41}}, "damaged"),
    ],
)
def test_a_foreign_study_file_is_refused(tmp_path, change, words):
    settings = small_study(tmp_path, runs=1).settings
    (tmp_path / "study.json").write_text(json.dumps(settings | change))
    with pytest.raises(InputError, match=words):
        Study.load(tmp_path)
