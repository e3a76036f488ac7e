import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from pymoo_ipps.cli import main
from tests.report.browsing import result_of
from tests.support import random_shop

RESULT = result_of(random_shop(2, without=["limits"]), ["makespan", "balance"], tries=5)


def run(*args):
    with pytest.raises(SystemExit) as stopped:
        main(["report", *map(str, args)])
    return stopped.value.code


@pytest.fixture(autouse=True)
def _saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    RESULT.save("run/result.json")
    RESULT.save("run/other.json")


@pytest.mark.parametrize(
    ("args", "written"),
    [
        (["run/result.json"], "run/report.html"),
        (["run/other.json"], "run/other-report.html"),
        (["run"], "run/report.html"),
        (["run/result.json", "--out", "new/page.html"], "new/page.html"),
        (["run/result.json", "--out", "."], "report.html"),
    ],
)
def test_the_page_is_written_and_named(args, written, tmp_path, capsys):
    assert run(*args) == 0
    assert list(tmp_path.rglob("*.html")) == [tmp_path / written]
    assert '"title":"random-2"' in (tmp_path / written).read_text("utf-8")
    assert (tmp_path / written).name in capsys.readouterr().out


def test_the_result_is_never_replaced_by_its_page(tmp_path, capsys):
    before = (tmp_path / "run/result.json").read_bytes()
    assert run("run/result.json", "--out", "run/result.json") == 2
    assert "a file being read" in capsys.readouterr().err
    assert run("run/result.json", "--out", "new.json") == 2
    assert "must end in .html" in capsys.readouterr().err
    assert (tmp_path / "run/result.json").read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data["solutions"][0]["operations"][0].update(job="Z"), "unknown job 'Z'"),
        (lambda data: data.update(replans=[{"time": "noon"}]), "needs a time"),
        (lambda data: data.update(solutions=[]), "at least one"),
    ],
)
def test_a_spoiled_result_is_refused_by_name(spoil, cause, tmp_path, capsys):
    data = RESULT.to_dict()
    spoil(data)
    (tmp_path / "bad.json").write_text(json.dumps(data))
    assert run("bad.json") == 2
    message = capsys.readouterr().err
    assert "bad.json" in message and cause in message
    assert not list(tmp_path.rglob("*.html"))


@pytest.mark.parametrize("source", ["absent.json", "."])
def test_a_source_without_a_result_is_named(source, capsys):
    assert run(source) == 2
    assert source in capsys.readouterr().err


def test_a_workbook_to_hand_out_and_the_stored_warnings(tmp_path, capsys):
    replace(RESULT, run={"warnings": ["a doubt"]}).save("run/result.json")
    assert run("run", "--out", "lists.xlsx", "--solution", 0) == 0
    assert capsys.readouterr().out == "Wrote lists.xlsx\nWarning: a doubt\n"
    summary = dict(load_workbook("lists.xlsx")["Summary"].values)
    assert summary["work ends"] == RESULT.solutions[0].makespan
    assert run("run/result.json", "--out", ".") == 0
    assert (tmp_path / "handout.xlsx").is_file() and (tmp_path / "report.html").is_file()
    assert run("run", "--out", "lists.xlsx", "--solution", 99) == run("run", "--solution", 99) == 2
