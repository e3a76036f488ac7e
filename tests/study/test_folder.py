"""A study's folder holds one study, and resuming loses nothing of it."""

from dataclasses import replace
from pathlib import Path

import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_ipps import InputError, ShopBuilder, compiled, read
from pymoo_ipps.algorithms import GuoGA
from pymoo_ipps.formats import write_instance
from pymoo_ipps.operators import default_operators
from pymoo_ipps.report import write_report
from pymoo_ipps.shop.errors import without_folders
from pymoo_ipps.study import Study
from tests.study.helpers import csv_of, outcomes, small_study, stored


def texts(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and "runs" not in path.parts)
    return {path.name: path.read_text("utf-8") for path in files if path.name[0] != "."}


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({"instances": "sundaram1988"}, "the instance sahraian2011 is left out"),
        ({"algorithms": ["random"]}, "the algorithm nsga2 is left out"),
        ({"seed": 2}, "seed 1 is left out"),
    ],
)
def test_another_study_is_refused(tmp_path, other, words):
    small_study(tmp_path)
    before = texts(tmp_path), stored(tmp_path)
    with pytest.raises(InputError, match=words):
        small_study(tmp_path, **other)
    assert (texts(tmp_path), stored(tmp_path)) == before


def test_a_running_study_keeps_its_folder_to_itself(tmp_path):
    def meanwhile(done, total):
        with pytest.raises(InputError, match="another command"):
            small_study(tmp_path, restart=True)

    assert len(small_study(tmp_path, callback=meanwhile).rows) == 4


@pytest.mark.parametrize("change", [{"runs": 3}, {"restart": True, "instances": "sundaram1988"}])
def test_tables_and_report_go_before_the_runs_change(tmp_path, change):
    write_report(small_study(tmp_path), tmp_path / "report.html")
    mine = next(tmp_path.glob("runs/*")) / "remarks.txt"
    mine.write_text("mine")

    def ctrl_c(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        small_study(tmp_path, callback=ctrl_c, **change)
    assert texts(tmp_path).keys() == {"study.json"} and mine.read_text() == "mine"


def test_what_a_study_wrote_is_no_input_for_the_same_folder(tmp_path):
    result = small_study(tmp_path).rows[0]["result"]
    for name, restart in (("instances/1/reference.csv", False), (result, True)):
        with pytest.raises(InputError, match="being read"):
            small_study(tmp_path, reference=tmp_path / name, restart=restart)


def test_resuming_keeps_fronts_and_reference(tmp_path):
    out, theirs = tmp_path / "out", csv_of(tmp_path / "t.csv", [[[36, 12.5]], [[38, 11]]])
    given = {"fronts": {"T": theirs}, "reference": [[30, 30], [60, 1]]}
    first = outcomes(small_study(out, "sundaram1988", **given))
    theirs.unlink()
    assert outcomes(small_study(out, "sundaram1988")) == first
    larger = small_study(out, ["sundaram1988", "sahraian2011"])
    assert outcomes(larger)[: len(first)] == first
    assert small_study(out, "sundaram1988", restart=True).imported == ()


def test_imported_runs_are_not_kept_for_another_shop(tmp_path):
    out, theirs = tmp_path / "out", csv_of(tmp_path / "t.csv", [[[36, 12.5]]])
    small_study(out, {"a": "sundaram1988"}, [], fronts={"T": theirs})
    with pytest.raises(InputError, match="the shop has changed"):
        small_study(out, {"a": replace(read("sundaram1988"), transport=1)}, [])


def test_no_absolute_path_is_shown(tmp_path):
    shops = [tmp_path / "my shops" / name / "shop.json" for name in ("a", "b")]
    for path in shops:
        write_instance(read("sundaram1988"), path)

    def failing(problem):
        return Path(tmp_path, "my tables", "absent.csv").read_text()

    out = tmp_path / "out"
    study = small_study(out, shops, {"nsga2": {"pop_size": 10}, "mine": failing})
    write_report(Study.load(out), out / "report.html")
    assert study.instances == ("a/shop.json", "b/shop.json")
    assert "'absent.csv'" in study.rows[-1]["message"]
    assert not [name for name, text in texts(out).items() if tmp_path.name in text]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("/home/a b/my.py, line 3: 'cost': no", "my.py, line 3: 'cost': no"),
        ("cannot open /data/x/t.csv now", "cannot open t.csv now"),
        (r"No such file: 'C:\\Users\\A B\\t.csv'", "No such file: 't.csv'"),
        ("4/6 failed, +/−/=, a / b, https://a.org/b/c", None),
    ],
)
def test_a_path_is_cut_to_its_last_name(text, shown):
    assert without_folders(text) == (shown or text)


@compiled
def off_target(s):
    return abs(s.job_end[0] - 40) + s.job_end[1]


def test_an_algorithm_has_one_problem_however_it_is_given():
    shop = ShopBuilder(machines=["A", "B"])
    for name in "ab":
        shop.job(name).plans([{"A": 3, "B": 4}, {"B": 2}])
    made = NSGA2(**default_operators())
    for forms in (["nsga2", made, lambda _: made], ["ga", GuoGA, GuoGA(), lambda _: GuoGA()]):
        algorithms = {str(k): form for k, form in enumerate(forms)}
        options = {"objectives": [off_target], "runs": 1, "evaluations": 300}
        study = small_study(None, {"shop": shop.build()}, algorithms, **options)
        first, *others = (study.result("shop", label, 1) for label in algorithms)
        assert first.run["waiting"]
        for other in others:
            assert (other.solutions, other.run["decoder"]) == (
                first.solutions,
                first.run["decoder"],
            )
