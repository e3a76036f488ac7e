"""A planner answers once."""

import pytest

from pymoo_ipps import Result, read
from pymoo_ipps.cli.app import main

HEADER = "job,op,machine,time (min),qty,Lead time\n"


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main([*map(str, words)])
    return ended.value.code or 0


def test_a_saved_mapping_serves_the_next_file_and_the_rush_order(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, row in (
        ("one", "A,1,Saw,2,5,9"),
        ("two", "B,1,Saw,3,4,9"),
        ("rush", "R,1,SAW,1,7,9"),
    ):
        (tmp_path / f"{name}.csv").write_text(HEADER + row + "\n")
    refused = run("info", "one.csv")
    assert refused == 2
    said = capsys.readouterr().err
    assert "--per-piece" in said and "--ignore 'Lead time'" in said
    answers = "--per-piece", "--ignore", "Lead time"
    assert run("info", "one.csv", *answers, "--save-mapping", "m.toml") == 0
    budget = "--generations", 1
    assert run("solve", "two.csv", "--mapping", "m.toml", *budget, "--out", "a") == 0
    assert Result.load("a/result.json").solutions[0].objectives["makespan"] == 12
    rush = "--at", 1, "--order", "rush.csv"
    assert run("replan", "a/result.json", *rush, *budget, "--out", "b") == 0
    assert Result.load("b/result.json").solutions[0].objectives["makespan"] == 19


def test_repeated_orders_add_up(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.csv").write_text("part,op,machine,min/pc\nnut,1,Saw,2\n")
    for name, pieces in (("a", 3), ("b", 4)):
        (tmp_path / f"{name}.csv").write_text(f"order,part,qty\n{name},nut,{pieces}\n")
    orders = "--orders", "a.csv", "--orders", "b.csv"
    assert run("convert", "r.csv", "shop.json", *orders) == 0
    shop = read("shop.json")
    assert [(job.id, job.item, job.quantity) for job in shop.jobs] == [
        ("a", "nut", 3),
        ("b", "nut", 4),
    ]
    assert shop.clock.unit == "min"
