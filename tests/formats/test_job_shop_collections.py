"""Taillard's text, JSPLib's JSON, and files that hold several shops."""

import json

import pytest

import pymoo_ipps
from pymoo_ipps.cli import main
from pymoo_ipps.shop import InputError
from pymoo_ipps.study import read_settings
from tests.support import data_file

PAIRS = "2 3\n0 5 1 4 2 3\n2 1 0 7 1 2\n"
TAILLARD = """Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
 2 3 840612802 398197754 14 12
Times
 5 4 3
 1 7 2
Machines
 1 2 3
 3 1 2
"""
RULE = " " + "+" * 29
LIBRARY = "This file has instances\nof 2 kinds, from 1 book.\n" + "".join(
    f"{RULE}\n\n instance {name}\n\n{RULE}\n Some 2x3 instance (Table 1, instance 5)\n{shop}"
    for name, shop in (("ab1", PAIRS), ("ab2", PAIRS.replace("7", "8")), ("bad", "1 1\n0 x\n"))
)


def jsplib(**changes):
    rows = [(0, 0, 0, 5), (0, 1, 1, 4), (0, 2, 2, 3), (1, 2, 1, 2), (1, 0, 2, 1), (1, 1, 0, 7)]
    data = [dict(zip(("job", "operation", "machine", "duration"), r, strict=True)) for r in rows]
    data[-1] |= changes.pop("last", {})
    return json.dumps({"instance": "ab", "machines": 3, "jobs": 2, "data": data} | changes)


def content(shop):
    return shop.machines, shop.jobs


@pytest.mark.parametrize("text", [TAILLARD, TAILLARD.partition("\n")[2], jsplib()])
def test_they_hold_the_same_shop_as_job_shop_text(read, text):
    assert content(read(text)) == content(read(PAIRS))


def test_the_public_samples():
    ours, text = (
        pymoo_ipps.read(data_file(f"as-found/ft06-{n}")) for n in ("jsplib.json", "job-shop.txt")
    )
    assert content(ours) == content(text)
    shop = pymoo_ipps.read(data_file("as-found/taillard-original.txt"))
    assert (len(shop.jobs), len(shop.machines), shop.n_operations) == (20, 15, 300)
    assert [op.options[0].time for op in shop.jobs[0].operations[:4]] == [25, 75, 75, 76]
    assert all(len({op.options[0].machine for op in job.operations}) == 15 for job in shop.jobs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAILLARD.replace(" 1 7 2\n", ""), "line 3: Times has 1 rows, for 2 jobs"),
        (TAILLARD.replace("3 1 2\n", "3 1\n"), "line 8 has 2 numbers, for 3 machines"),
        (TAILLARD.replace("3 1 2\n", "3 1 4\n"), "line 8: unknown machine 4"),
        (TAILLARD.replace(" 7 ", " -7 "), "line 5: a time is negative"),
        (TAILLARD.replace("Times", "processing times :"), "open shops have other headings"),
        (jsplib(jobs=3), "jobs is 3, but data has 2"),
        (jsplib(last={"operation": 0}), "entry 6: operation 0 of job 1 is given twice"),
        (jsplib(last={"operation": 4}), "job 1 lacks operation 1"),
        (jsplib(last={"machine": 3}), "entry 6: unknown machine 3"),
        (jsplib(last={"setup": 3}), "entry 6: unknown key 'setup'"),
        (jsplib(due=[4, 5]), "unknown key 'due': its data would be lost"),
        (LIBRARY, "holds 3 shops (ab1, ab2, bad); pick one as shop.dat#ab1"),
        (TAILLARD * 2, "holds 2 shops (1, 2); pick one as shop.dat#1"),
    ],
)
def test_faults_name_their_place(refusal, text, message):
    assert message in refusal(text)


def test_one_shop_is_picked_from_a_collection(tmp_path, read):
    (library := tmp_path / "all.txt").write_text(f"{LIBRARY}{RULE} EOF {RULE}\n")
    (tai := tmp_path / "tai.txt").write_text(TAILLARD + TAILLARD.replace(" 7 ", " 8 "))
    expected = content(read(PAIRS.replace("7", "8")))
    for path, name in ((f"{library}#ab2", "ab2"), (f"{tai}#2", "tai-2")):
        shop = pymoo_ipps.read(path)
        assert (content(shop), shop.name) == (expected, name)
    with pytest.raises(InputError, match=r"all.txt: .*none is named 'ab3'; did you mean"):
        pymoo_ipps.read(f"{library}#ab3")
    with pytest.raises(InputError, match=r"line 28: a time must be a finite number"):
        pymoo_ipps.read(f"{library}#bad", "jobshop")
    (tmp_path / "study.toml").write_text('instances = ["tai.txt#2"]')
    (path,) = read_settings(tmp_path / "study.toml")["instances"]
    assert pymoo_ipps.read(path).name == "tai-2"


def test_a_file_may_have_the_sign_in_its_name(tmp_path):
    (tmp_path / "shop").write_text(TAILLARD * 2)
    (tmp_path / "shop#1").write_text(PAIRS.replace("5", "9"))
    assert pymoo_ipps.read(tmp_path / "shop#1").jobs[0].operations[0].options[0].time == 9


def test_convert_does_not_write_over_the_collection(tmp_path):
    (path := tmp_path / "all.fjs").write_text(LIBRARY)
    with pytest.raises(SystemExit) as ended:
        main(["convert", f"{path}#ab1", str(path)])
    assert ended.value.code != 0 and path.read_text() == LIBRARY


@pytest.mark.parametrize("text", [PAIRS, "job,operation,machine,time\nA,cut,Saw,3\n"])
def test_a_title_like_taillards_leaves_another_format_as_it_is(read, text):
    assert content(read(f"Number of jobs and machines\n{text}")) == content(read(text))
