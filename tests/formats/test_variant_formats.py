"""Files of vehicles, factories, fuzzy times and flow shops."""

import pytest
from typer.testing import CliRunner

from pymoo_ipps import InputError, Result, check, read
from pymoo_ipps.cli.app import app
from pymoo_ipps.formats import read_fuzzy
from tests.support import DATA

VEHICLES = "2 2\n2 1 1 8 2 1 3 2 4\n1 1 2 5\n0 6 8\n12 0 6.5\n10 6 0\n"
FUZZY = "2 2 1\n2 1 1 1 2 5 2 1 3 4 5 2 2 2 2\n1 1 2 4 5 6\n"
FACTORIES = "1 2 2\n1 1 2\n1 1 1 5\n2 2 1 3 2 4\n\n2 1 1\n1 1 2 9\n"
FLOW = "3 2\n54 83 15\n79 3 11\n"


def read_text(tmp_path, text, format=None):
    (tmp_path / "shop.txt").write_text(text)
    return read(tmp_path / "shop.txt", format)


def options(shop):
    return [[(o.machine, o.time) for o in op.options] for job in shop.jobs for op in job.operations]


def test_the_first_place_of_a_vehicle_file_is_the_station(tmp_path):
    shop = read_text(tmp_path, VEHICLES)
    assert options(shop) == [[("M1", 8)], [("M1", 3), ("M2", 4)], [("M2", 5)]]
    pairs = ("station", "M2"), ("M1", "station"), ("M1", "M2")
    assert [shop.transport_time(*pair) for pair in pairs] == [8, 12, 6.5]
    assert [machine.unlimited for machine in shop.machines] == [False, False, True]


def test_the_command_plans_with_vehicles_or_says_that_it_has_none(tmp_path):
    (file := tmp_path / "shop.dat").write_text(VEHICLES)
    line = ["solve", str(file), "--objectives", "makespan", "--generations", "2"]
    assert "--vehicles N" in CliRunner().invoke(app, line).output
    done = CliRunner().invoke(app, [*line, "--vehicles", "1", "--out", str(tmp_path / "out")])
    (schedule,) = Result.load(tmp_path / "out" / "result.json").solutions
    assert (done.exit_code, schedule.makespan, check(schedule)) == (0, 31, [])


def test_fuzzy_times_are_three_shops_or_one_that_ranks_alike(tmp_path):
    shop = read_text(tmp_path, FUZZY)
    assert options(shop) == [[("M1", 2.5)], [("M1", 4), ("M2", 2)], [("M2", 5)]]
    assert "fuzzy" in shop.warnings[0]
    assert [options(one)[0][0][1] for one in read_fuzzy(tmp_path / "shop.txt")] == [1, 2, 5]


def test_factories_are_a_choice(tmp_path):
    shop = read_text(tmp_path, FACTORIES)
    assert options(shop) == [[("F1 M1", 5)], [("F1 M1", 3), ("F1 M2", 4)], [("F2 M2", 9)]]
    assert [[*map(list, choice)] for choice in shop.jobs[0].choices] == [
        [["F1 O1", "F1 O2"], ["F2 O1"]]
    ]


def test_a_flow_shop_has_a_row_for_each_machine_and_is_named_if_square(tmp_path):
    assert options(read_text(tmp_path, FLOW))[:3] == [[("M1", 54)], [("M2", 79)], [("M1", 83)]]
    square = "3 3\n54 83 15\n79 3 11\n7 8 9\n"
    with pytest.raises(InputError, match=r"open shop.*--format flow"):
        read_text(tmp_path, square)
    assert options(read_text(tmp_path, square, "flow"))[2] == [("M3", 7)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VEHICLES.removesuffix("10 6 0\n"), r"travel times .* take 3 \(truncated"),
        (VEHICLES.replace("12 0", "12 1"), "line 5: the travel time from a place to itself"),
        (VEHICLES.replace("6.5", "far"), "line 5: a travel time"),
        (FUZZY.replace("4 5 6", "4 7 6"), "line 3: the fuzzy time 4 7 6"),
        (FACTORIES.replace("2 1 1\n", "2 2 1\n"), "line 6: job 1 is due, not 2"),
        (FACTORIES.removesuffix(" 9\n"), "truncated"),
        (FLOW.replace("83", "-83"), "line 2: a time is negative"),
        ("3 4\n7 7 1.5\n9 9 9 9 9 9 9\n8\n5 5\n", "format is not recognised"),
        (
            "2 2\n1 1 1 8\n1 1 2 5\n4 4 4 4 4 4 4\n4 4 4 4 4 4 4\n4 4 4 4 4 4 4\n",
            "format is not recognised",
        ),
    ],
)
def test_a_fault_is_told_in_the_terms_of_its_format(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text)


@pytest.mark.skipif(not DATA.is_dir(), reason="PYMOO_IPPS_DATA names no folder of public files")
def test_the_public_files_open():
    assert all(read(path).machines[-1].id == "station" for path in DATA.glob("vehicles/*.dat"))
    sizes = {"10J2F": 100, "remanu01": 23, "FMk01": 55, "ta001-flow": 100}
    assert {name: read(DATA / "as-found" / f"{name}.txt").n_operations for name in sizes} == sizes


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n1 1 1 1\nout\n0 1\n1 2\n3 6\n",  # a word alone is no job without operations
        "job,operation,machine,time,batch capacity\nA,saw,S,1,²\nB,turn,L,2,3\n",
    ],
)
def test_what_only_resembles_a_count_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"shop\.txt"):
        read_text(tmp_path, text)
