"""What a release has promised: its public surface, and the files that it stored."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from pymoo_ipps import InputError, Result, read
from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.replan import replan
from pymoo_ipps.study import Study, write_tables
from tests.compatibility.surface import exists, shown
from tests.support import assert_right

HERE = Path(__file__).parent
STORED = HERE / "version-1"
STUDIES = [STORED / "study", HERE / "version-2" / "study"]
# The exact values, by the approximate p-value that version 2 stored.
EXACT = {
    0.22067136191984682: {"p": 2 / 6, "p_holm": 1},  # 2 of the 6 splits of four runs are as extreme
    0.36787944117144245: {"p": 1},  # on one instance, every ranking is as extreme
}


def test_what_a_manual_has_shown_is_pinned_and_still_there():
    pinned = set((HERE / "surface.txt").read_text("utf-8").splitlines())
    assert {name for name in pinned if not exists(name)} == set(), "these were promised"
    assert shown() - pinned == set(), "pin these, or do not show them"


def test_a_version_1_instance_opens_whole():
    stored = json.loads((STORED / "instance.json").read_text("utf-8"))
    assert instance_to_dict(read(STORED / "instance.json")) == stored


@pytest.mark.parametrize("name", ["result.json", "replanned.json"])
def test_a_version_1_result_opens_whole_and_can_be_replanned(name):
    result = Result.load(STORED / name)
    assert result.to_dict() == json.loads((STORED / name).read_text("utf-8"))
    for solution in (*result.solutions, *replan(result, 40, evaluations=200, seed=1).solutions):
        assert_right(solution)


@pytest.mark.parametrize(("folder", "runs"), [*zip(STUDIES, (4, 6), strict=True)])
def test_a_stored_study_opens_whole(folder, runs):
    study = Study.load(folder)
    stored = _table(folder / "runs.csv")
    assert len(study.rows) == len(stored) == runs
    for row, then in zip(study.rows, stored, strict=True):
        run = row["instance"], row["algorithm"], row["seed"]
        assert row["hv"] == pytest.approx(then["hv"])
        if row["status"] != "imported":
            assert study.history(*run)[-1].F.tolist() == study.result(*run).F.tolist()


@pytest.mark.parametrize("folder", STUDIES)
def test_a_stored_study_gives_its_tables_again(folder, tmp_path):
    write_tables(Study.load(folder), tmp_path, figures=False)
    for name in ("summary.csv", "tests.csv", "scales.csv", "ranks.csv"):
        now = [
            r for r in _table(tmp_path / name) if r.get("indicator") not in ("spread", "coverage")
        ]
        for old, new in zip(_table(folder / name), now, strict=True):
            old |= EXACT.get(old.get("p"), {})
            assert {heading: new[heading] for heading in old} == pytest.approx(old, abs=1e-8)


def _table(path):
    rows = csv.DictReader(path.read_text("utf-8").splitlines())
    return [{heading: _number(cell) for heading, cell in row.items()} for row in rows]


def _number(cell):
    return float(cell) if cell[:1].isdigit() else cell


@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("instance.json", read),
        ("result.json", Result.load),
        ("study/study.json", lambda path: Study.load(path.parent)),
    ],
)
def test_a_newer_version_is_refused(name, load, tmp_path):
    path = shutil.copytree(STORED, tmp_path / "copy") / name
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | {"version": 4}))
    with pytest.raises(InputError, match=r"version.*4"):
        load(path)
