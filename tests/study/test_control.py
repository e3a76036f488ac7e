"""One method against its rivals, on imported values whose tests scipy can repeat."""

import csv
import json
import re
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

from pymoo_ipps.cli import main
from pymoo_ipps.report.study_view import study_data
from pymoo_ipps.study import Study, compare
from pymoo_ipps.study.statistics import averages, rank_sum_tests
from pymoo_ipps.study.tables import tables_of
from tests.study.helpers import csv_of, small_study

SHIFTS = {"p": (9, 0, -9, 0), "q": (9, 0, 9, -9), "r": (0, 0, 9, 0)}
LABELS = ("a", "mine", "b", "c")
VALUES = {
    (shop, label): np.random.default_rng([k, n]).normal(80 + shift, 2, 8).round(2).tolist()
    for n, (shop, shifts) in enumerate(SHIFTS.items())
    for k, (label, shift) in enumerate(zip(LABELS, shifts, strict=True))
}


def signs_by_scipy(control, rivals):
    """Holm's procedure as he states it: reject in order until one p exceeds its level."""
    tests = {name: mannwhitneyu(control, values) for name, values in rivals.items()}
    signs = dict.fromkeys(rivals, "=")
    for done, name in enumerate(sorted(tests, key=lambda name: tests[name].pvalue)):
        if not tests[name].pvalue <= 0.05 / (len(tests) - done):
            break
        signs[name] = "+" if tests[name].statistic < len(control) * len(rivals[name]) / 2 else "−"
    return signs


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("control")
    for (shop, label), values in VALUES.items():
        csv_of(folder / label / f"{shop}.csv", [[[value]] for value in values], "makespan")
    return compare(
        dict.fromkeys(SHIFTS, "sundaram1988"),
        [],
        objectives=["makespan"],
        fronts={label: folder / label for label in LABELS},
        control="mine",
        out=folder / "out",
        figures=False,
    )


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 99)), min_size=2, max_size=5))
def test_verdicts_are_scipys_with_holms_correction_over_the_rivals(draws):
    samples = {
        str(k): shift + np.random.default_rng(seed).integers(9, size=7)
        for k, (shift, seed) in enumerate(draws)
    }
    tests = rank_sum_tests(samples, "1")
    wanted = signs_by_scipy(samples.pop("1"), samples)
    signs = {"better": "+", "worse": "−", "not significant": "="}
    assert {test["against"]: signs[test["verdict"]] for test in tests} == wanted
    assert {test["algorithm"] for test in tests} == {"1"}


@given(st.lists(st.integers(-99, 99), min_size=2, max_size=9))
def test_mean_and_standard_deviation(values):
    found = averages(values)
    wanted = statistics.mean(values), statistics.stdev(values)
    assert (found["mean"], found["sd"]) == pytest.approx(wanted)


def test_one_run_has_no_deviation_and_an_infeasible_one_makes_it_infinite():
    assert averages([3]) == {"median": 3, "iqr": 0, "mean": 3, "sd": None}
    assert averages([1, 2, np.inf]) == {"median": 2, "iqr": np.inf, "mean": np.inf, "sd": np.inf}


def test_every_output_has_the_same_signs_and_counts(study):
    rivals = [label for label in LABELS if label != "mine"]
    wanted = [
        [*signs_by_scipy(VALUES[shop, "mine"], {a: VALUES[shop, a] for a in rivals}).values()]
        for shop in SHIFTS
    ]
    assert wanted == [["+", "−", "="], ["+", "+", "−"], ["=", "+", "="]]
    counts = ["2/0/1", "2/1/0", "0/1/2"]
    page = study_data(study)["tables"][0]
    texts = [(study.folder / f"summary.{kind}").read_text("utf-8") for kind in ("md", "tex")]
    texts.append("\n".join([page["note"], *(" ".join(row) for row in page["rows"])]))
    for text in texts:
        rows = [re.search(rf"(?m)^(\| )?{shop} .*", text)[0].replace("^-", "−") for shop in SHIFTS]
        assert [re.findall("[+−=]", row) for row in rows] == wanted
        assert re.findall(r"\d/\d/\d", text) == counts
        for words in ("+: mine is significantly better", "Wilcoxon rank-sum", "Holm's correction"):
            assert words in text
    with (study.folder / "counts.csv").open() as file:
        assert ["/".join(row[3:]) for row in csv.reader(file)][1:] == counts


def test_a_stored_study_is_reported_again_with_another_control_and_means(study, tmp_path):
    index = (study.folder / "study.json").read_bytes()
    options = ["--control", "b", "--average", "mean", "--out", str(tmp_path / "r.html")]
    with pytest.raises(SystemExit) as ended, pytest.MonkeyPatch.context() as patch:
        patch.setattr("pymoo_ipps.study.output._draw_all", lambda *_: None)
        main(["report", str(study.folder), *options, "--tables", str(tmp_path)])
    values = VALUES["p", "a"]
    cell = f"{statistics.mean(values):.6g} ± {statistics.stdev(values):.6g} +"
    assert ended.value.code == 0
    assert f"| p | {cell} |" in (tmp_path / "summary.md").read_text("utf-8")
    assert json.dumps(cell) in (tmp_path / "r.html").read_text("utf-8")
    assert (study.folder / "study.json").read_bytes() == index
    assert len(Study.load(study.folder).tests) == 3 * 3
    assert len(Study.load(study.folder, control="").tests) == 3 * 6


def test_the_best_and_the_ranks_follow_the_average(tmp_path):
    runs = {"a": [40, 40, 100], "b": [50, 50, 50]}
    fronts = {a: csv_of(tmp_path / a, [[[v]] for v in runs[a]], "makespan") for a in runs}
    for average, best in (("median", "a"), ("mean", "b")):
        study = compare("sundaram1988", [], objectives="makespan", fronts=fronts, average=average)
        assert [entry.best for entry in tables_of(study)[0].rows[0][1:]] == [
            a == best for a in runs
        ]
        assert min(study.ranks, key=lambda row: row["rank"])["algorithm"] == best


def test_run_times_and_a_legend_that_admits_too_few_runs():
    study = small_study(control="mopso", runs=3)
    tables = {table.key: table for table in tables_of(study)}
    assert "1 of 1 tests had too few runs" in tables["igd"].caption
    for row, entry in zip(study.summary, tables["seconds"].rows[0][1:], strict=True):
        seconds = study.values("sahraian2011", row["algorithm"], "seconds")
        assert row["seconds_mean"] == pytest.approx(statistics.mean(seconds))
        assert float(entry.text.split()[0]) == pytest.approx(statistics.median(seconds), abs=6e-4)
