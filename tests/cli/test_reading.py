"""The flags for reading, and the way of a warning from the table to a replanned result."""

import pytest

from pymoo_ipps import Result
from pymoo_ipps.cli.app import main
from pymoo_ipps.study import read_settings
from pymoo_ipps.study.cases import cases_of

TABLE = """job,op,machine,no of machines,Czas,qty,due,Priority,status
{0},1,Saw,2,3,10,2027-03-01 09:00,1,open
{0}2,1,Saw,2,3,10,2027-03-01 09:00,1,cancelled
"""
FLAGS = ["--per-piece", "--column", "time=Czas"]
CLOCK = ["--start", "1 Mar 2027 06:00", "--unit", "min"]
QUICK = ["--objectives", "makespan", "--algorithm", "random", "--evaluations", "20"]


def run(*args):
    with pytest.raises(SystemExit) as ended:
        main(list(args))
    assert not ended.value.code


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(TABLE.format("A"))
    (tmp_path / "b.csv").write_text(TABLE.format("B").replace("no of machines", "Zorp"))


def test_info_shows_how_each_column_was_read(capsys):
    run("info", "a.csv", *FLAGS, *CLOCK)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Czas time, times the quantity" in lines
    assert "Priority not read" in lines


def test_warnings_go_into_the_result_and_outlast_a_replanning():
    run("solve", "a.csv", *FLAGS, *CLOCK, *QUICK, "--out", "one")
    run("check", "a.csv", "one/result.json", *FLAGS, *CLOCK)
    run(
        "replan", "one/result.json", "--at", "0", "--order", "b.csv", *FLAGS, *QUICK, "--out", "two"
    )
    result = Result.load("two/result.json")
    assert ["cancelled" in text for text in result.run["warnings"]] == [True, True]
    new = result.instance.job("B")
    assert new.due == 180
    assert [(o.machine, o.time) for o in new.operations[0].options] == [
        ("Saw 1", 30),
        ("Saw 2", 30),
    ]


def test_a_warning_is_printed_once(capsys, caplog):
    run("solve", "a.csv", *FLAGS, *CLOCK, *QUICK)
    out = capsys.readouterr().out
    assert (out + caplog.text).count("cancelled") == 1
    assert "see the note above" in out


def test_a_study_reads_with_the_same_keywords(tmp_path):
    (tmp_path / "study.toml").write_text(
        'reading = {column = {time = "Czas"}, start = 2027-03-01, unit = "h"}\n'
        '[instances]\na = {instance = "a.csv", answer = "time=lot"}\n'
        'b = {instance = "b.csv", per_piece = true}\n'
    )
    settings = read_settings("study.toml")
    cases = cases_of(settings["instances"], ["makespan"], [], settings["reading"])
    assert [case.instance.jobs[0].operations[0].options[0].time for case in cases] == [3, 30]
