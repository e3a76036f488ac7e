import shutil
import sys
from dataclasses import astuple

import pytest

from pymoo_ipps import read
from pymoo_ipps.cli import main
from pymoo_ipps.formats import write_instance
from pymoo_ipps.study import Study, compare, read_settings
from tests.study.helpers import csv_of, outcomes
from tests.support import ROOT

QUICK = ["--runs", "1", "--evaluations", "100", "--workers", "1", "--no-figures"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["compare", *arguments])
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_the_command_equals_the_call(run):
    status, text = run("sahraian2011", "--algorithms", "mopso,random", *QUICK, "--out", "o")
    called = compare("sahraian2011", ["mopso", "random"], runs=1, evaluations=100, workers=1)
    assert status == 0
    assert outcomes(Study.load("o")) == outcomes(called)
    for words in ("Hypervolume", "proven", "reference point", "Too few runs"):
        assert words in text


def test_files_of_one_name_and_their_reference_fronts(run, tmp_path):
    for folder in "ab":
        write_instance(read("sundaram1988"), tmp_path / folder / "shop.json")
    (tmp_path / "front.csv").write_text("33,9\n")
    shops = ["a/shop.json", "b/shop.json", "--reference", "b/shop.json=front.csv"]
    assert run(*shops, "--algorithms", "random", *QUICK, "--out", "o")[0] == 0
    study = Study.load("o")
    assert [study.scale(label).kind for label in shops[:2]] == ["union", "given"]


def test_the_sample_file_with_overrides(run, tmp_path):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    assert run("problems/study.toml", "--algorithms", "MOPSO,nsga3", *QUICK, "--out", "o")[0] == 0
    study = Study.load("o")
    assert (study.instances, study.algorithms) == (("workshop", "sahraian"), ("MOPSO", "nsga3"))
    assert study.result("workshop", "MOPSO", 1).run["parameters"]["pop_size"] == 25


def test_a_file_with_the_users_own_code(run, tmp_path):
    (folder := tmp_path / "paper").mkdir()
    (folder / "own_algorithms.py").write_text(
        "from pymoo_ipps.algorithms import MOPSO\n"
        "def swarm(problem, size): return MOPSO(size)\n"
        "def broken(problem): raise ValueError('[red]no')\n"
        "def last(schedule): return schedule.makespan\n"
    )
    (folder / "s.toml").write_text(
        'instances = ["sundaram1988"]\nobjectives = ["balance", "own_algorithms:last"]\n'
        'out = "o"\nseconds = 60\n[algorithms]\nbad = "own_algorithms:broken"\n'
        'good = {algorithm = "own_algorithms:swarm", size = 20}\n'
    )
    status, text = run("paper/s.toml", *QUICK)
    assert status == 1
    assert "ValueError: [red]no" in text
    assert "Of all runs, 1/2 failed" in text
    result = Study.load(folder / "o").result("sundaram1988", "good", 1)
    assert (result.objectives, result.run["generations"]) == (("balance", "last"), 5)
    assert read_settings("paper/s.toml")["seconds"] == 60


def test_a_control_and_fronts_from_the_file_and_from_options(run, tmp_path):
    csv_of(tmp_path / "paper/theirs/all.csv", [[(40, 9)], [(41, 8)]])
    csv_of(tmp_path / "more.csv", [[(50, 9)]])
    (tmp_path / "paper/s.toml").write_text(
        'instances = "sundaram1988"\nalgorithms = "random"\ncontrol = "Theirs"\nmath = true\n'
        'average = "mean"\nscale = "runs"\n[fronts]\nTheirs = "theirs/*.csv"\n'
    )
    options = ["--fronts", "More=more.csv", "--control", "More", "--no-math", "--out", "o"]
    status, text = run("paper/s.toml", *QUICK, *options)
    study = Study.load("o")
    assert (status, study.imported) == (0, ("Theirs", "More"))
    assert astuple(study.analysis) == ("More", "mean", "runs", False, {})
    for words in ("+: More is significantly better", "+/−/=", "Theirs (imported)", "Run time"):
        assert words in text
    status, text = run("sundaram1988", "--fronts", "more.csv")
    assert (status, "--fronts takes LABEL=PATH" in text) == (2, True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("instances = [", "bad TOML"),
        ("runs = 3", "'instances' is missing"),
        ('instances = "sundaram1988"\nrun = 3', "did you mean 'runs'"),
        ('instances = "sundaram1988"\nout = 3', "out cannot be 3"),
        ('instances = "sundaram1988"\nalgorithms = ["nowhere:f"]', "cannot import 'nowhere:f'"),
    ],
)
def test_a_bad_file(run, tmp_path, content, words):
    (tmp_path / "s.toml").write_text(content)
    status, text = run("s.toml")
    assert status == 2
    assert "s.toml: " in text
    assert words in text


def test_ctrl_c_says_how_to_go_on(run, monkeypatch):
    def pressed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("pymoo_ipps.study.comparing.run_cell", pressed)
    status, text = run("sundaram1988", "--algorithms", "random", *QUICK, "--out", "o")
    assert status == 130
    assert "the same command resumes" in text
