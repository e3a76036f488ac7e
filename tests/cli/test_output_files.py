"""An output folder holds one run, and nothing of the user's is lost to it."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from pymoo_ipps import Result
from pymoo_ipps.cli import main, output_files
from pymoo_ipps.output.folder import claimed
from tests.study.helpers import wait_for

FRONT = "solve sundaram1988 --objectives makespan,load_deviation --generations 6 --seed 1 --out"
SINGLE = "solve sahraian2011 --objectives makespan --evaluations 300 --seed 1 --out"
STUDY = "compare sundaram1988 --algorithms nsga2 --runs 2 --generations 2 --workers 1 --no-figures"
REPLAN = "replan plan/result.json --at 5 --evaluations 200"
TABLE = "job,qty,operation,machine,min/pc,remark\nA,10,cut,Saw,2,mine\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        said = "".join(capsys.readouterr())
        assert ended.value.code == status, said
        return said

    return command


def files(folder="."):
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def put(name, text=TABLE):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    ("mine", "line", "cause"),
    [
        ("schedule.csv", "solve schedule.csv --out .", "being read"),
        ("shop/routing.csv", "solve shop --out shop", "part of the shop"),
        ("shop/routing.csv", "convert shop shop/routing.csv", "being read"),
        ("shop/routing.csv", "convert shop shop/other.csv", "part of the shop"),
        ("next/changes.csv", f"{REPLAN} --solution 0 --order next/changes.csv --out next", "read"),
        ("", f"{REPLAN} --out plan", "being read"),
        ("", "solve plan/result.json --out plan", "being read"),
        ("out/gantt.png", f"{SINGLE} out", "not from an earlier run"),
        ("out/result.json", f"{SINGLE} out", "not from an earlier run"),
        ("plan/schedules/solution-99.csv", f"{SINGLE} plan", "not from an earlier run"),
        ("out/summary.md", f"{STUDY} --out out --restart", "not from an earlier run"),
        ("page.html", "report plan --out page.html", "not a report"),
        ("shop.xlsx", "report plan --out shop.xlsx", "not a hand-out"),
        ("shop.csv", "convert plan/result.json shop.csv --solution 0", "not a schedule"),
        ("shop.csv", "convert sundaram1988 shop.csv", "not a shop"),
        ("shop.csv", "generate --out shop.csv", "not a shop"),
        ("", "convert sundaram1988 plan/result.json", "not a shop"),
        ("", "convert sundaram1988 plan/changes.csv", "belongs to the plan"),
        ("", f"{STUDY} --out plan --restart", "holds a plan"),
    ],
)
def test_no_file_of_the_users_is_replaced(run, mine, line, cause):
    if "plan" in line:
        run(f"{FRONT} plan")
    if mine:
        put(mine)
    before = files()
    assert cause in run(line, 2)
    assert files() == before


def test_an_input_is_known_under_another_name(run):
    run(f"{FRONT} plan")
    os.link("plan/result.json", "linked.json")
    assert "being read" in run("solve linked.json --out plan", 2)


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.csv", "a.fjs"])
def test_what_convert_wrote_can_be_written_again(run, name):
    for seed in (1, 2):
        plain = "--process-flexibility 0 --sequence-flexibility 0 --jobs 12"
        run(f"generate {plain} --seed {seed} --out shop.json")
        run(f"convert shop.json {name} --renumber")


def test_a_new_plan_takes_the_place_of_all_of_the_old_one_and_of_nothing_else(run):
    run(f"{FRONT} plan")
    run(f"{REPLAN} --breakdown M1 --repair 9 --out next")
    mine = ["next/notes.txt", "next/power.png", "next/schedules/solution-old.csv"]
    for name in (*mine, "next/.0123456789ab.part.html"):
        put(name)
    run(f"{SINGLE} next")
    run(f"{SINGLE} fresh")
    assert {f"next/{name}" for name in files("next").keys() - files("fresh").keys()} == {*mine}


def test_a_folder_that_was_copied_without_its_list_is_known(run):
    run(f"{FRONT} plan")
    for path in Path("plan").glob(".*"):
        path.unlink()
    run(f"{SINGLE} plan")
    assert len([*Path("plan/schedules").iterdir()]) == 1


def test_what_was_made_under_a_name_of_the_users_neither_goes_nor_stays_stale(run):
    run(f"{FRONT} plan")
    run("report plan --solution 0 --out plan/monday.xlsx")
    assert "monday.xlsx: this was made from the plan" in run(f"{SINGLE} plan", 2)
    Path("plan/monday.xlsx").rename("monday.xlsx")
    run(f"{SINGLE} plan")


def test_the_pages_of_another_run_stay_out(run):
    run(f"{FRONT} plan")
    run(f"{SINGLE} other")
    run(f"{STUDY} --out study")
    before = files()
    for line in ("report other --out plan", "report study --tables plan", f"{SINGLE} study"):
        run(line, 2)
    assert files() == before


def test_a_folder_in_use_is_refused_by_every_command(run):
    run(f"{FRONT} plan")
    lines = [f"{SINGLE} busy", f"{REPLAN} --out busy", f"{STUDY} --out busy"]
    lines += ["report plan --out busy", "convert sundaram1988 busy/shop.json"]
    with claimed(Path("busy")):
        for line in lines:
            assert "another command is writing" in run(line, 2)
    assert not Path("busy").exists()


def test_a_file_that_will_not_go_costs_neither_plan(run, monkeypatch):
    run(f"{FRONT} plan")
    old, unlink = files("plan"), Path.unlink

    def held_open(path, **options):
        if path.name == "handout.xlsx":
            raise PermissionError(13, "in use")
        unlink(path, **options)

    monkeypatch.setattr(Path, "unlink", held_open)
    assert "new-plan-1/result.json" in run(f"{SINGLE} plan", 2)
    assert Result.load("plan/new-plan-1/result.json").instance.name == "sahraian2011"
    kept = {name: content for name, content in files("plan").items() if "new-plan" not in name}
    assert "result.json" in kept and kept.items() <= old.items()


def test_wherever_writing_breaks_off_the_folder_holds_one_plan(run, monkeypatch):
    run(f"{FRONT} plan")
    old, replace, moments = files("plan"), Path.replace, []

    def watched(path, target):
        moments.append(files("plan"))
        replace(path, target)
        moments.append(files("plan"))

    monkeypatch.setattr(Path, "replace", watched)
    run(f"{SINGLE} plan")
    assert len(moments) > 14
    for now in moments:
        shown = {name for name in now if not Path(name).name.startswith(".")}
        assert "result.json" in shown and len({now[name] == old.get(name) for name in shown}) == 1
        assert shown - {"result.json"} <= {*json.loads(now[".pymoo-ipps.json"])["files"]}


def test_a_closed_terminal_loses_nothing(tmp_path):
    window, terminal = pty.openpty()
    line = "solve sundaram1988 --algorithm nsga2 --seconds 1 --out plan"
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    process = subprocess.Popen(
        [sys.executable, "-m", "pymoo_ipps", *line.split()], cwd=tmp_path, **streams
    )
    os.close(terminal)
    said = b""
    while b"nsga2" not in said:  # in the bar, which shows once the folder is taken
        said += os.read(window, 1000)
    os.close(window)
    process.send_signal(signal.SIGHUP)
    wait_for(lambda: process.poll() is not None)
    assert process.returncode == 0 and (tmp_path / "plan/report.html").exists()


def test_two_processes_write_what_one_does(run, monkeypatch):
    run(f"{FRONT} one")
    monkeypatch.setattr(output_files, "_OPERATIONS_FOR_TWO", 0)
    run(f"{FRONT} two")
    one, two = files("one"), files("two")
    timed = {"result.json", "report.html", "handout.xlsx", ".result.json.handed-out"}
    assert one.keys() == two.keys() and all(one[name] == two[name] for name in one.keys() - timed)
    schedules = [name for name in two if name.startswith("schedules/")]
    assert len(schedules) == len(Result.load("two/result.json").solutions)


def test_a_failure_of_the_second_process_is_told_and_costs_no_result(run, monkeypatch):
    monkeypatch.setattr(output_files, "_OPERATIONS_FOR_TWO", 0)
    put("plan/schedules")
    assert "solution-0.csv: cannot write" in run(f"{FRONT} plan", 2)
    assert Result.load("plan/result.json").solutions


def test_a_hand_out_that_fails_is_not_followed_and_costs_no_page(run, monkeypatch):
    run(f"{FRONT} plan")
    before, knee = files(), Result.load("plan/result.json").choose()
    run("report plan --solution 99 --out plan", 2)
    run("report plan --solution 99 --out elsewhere.xlsx", 2)
    replace = Path.replace

    def held_open(path, target):
        if target.name == "handout.xlsx":
            raise PermissionError(13, "in use")
        replace(path, target)

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", held_open)
        run(f"report plan --solution {int(knee == 0)} --out plan", 2)
    assert files() == before
    assert f"solution {knee}, the knee" in run(f"{REPLAN} --out next")


def test_replanning_follows_what_was_handed_out(run):
    def followed():
        run(f"{REPLAN} --out next")
        return Result.load("next/result.json").replans[0]["solution"]

    run(f"{FRONT} plan")
    knee = Result.load("plan/result.json").choose()
    assert followed() == knee
    other = int(knee == 0)
    run(f"report plan --solution {other} --out lists.xlsx")
    assert followed() == other
    run(f"convert plan/result.json table.csv --solution {knee}")
    assert f"({other} as lists.xlsx, {knee} as table.csv)" in run(f"{REPLAN} --out next", 2)
    run(f"report plan --solution {knee} --out lists.xlsx")
    assert followed() == knee
    Path("plan/.result.json.handed-out").unlink()
    assert "say by --solution" in run(f"{REPLAN} --out next", 2)
