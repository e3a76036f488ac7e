"""Files with every field of versions 2 and 3, as they were first written."""

import csv
import json
from pathlib import Path

import pytest

from pymoo_ipps import Result, read
from pymoo_ipps.formats.instance_json import instance_to_dict
from pymoo_ipps.study import Study
from tests.support import assert_right

HERE = Path(__file__).parent


def stored(path):
    return json.loads((HERE / path).read_text("utf-8"))


@pytest.mark.parametrize(
    "path",
    [
        *(f"version-2/{name}" for name in ("instance.json", "instance.xlsx", "result.json")),
        *(f"version-3/{name}" for name in ("instance.json", "result.json")),
    ],
)
def test_the_shop_opens_whole(path):
    assert instance_to_dict(read(HERE / path)) == stored(Path(path).with_name("instance.json"))


def test_a_table_with_times_of_0_and_999_opens_whole_by_the_changelogs_flags():
    shop = read(HERE / "version-2/zeros.csv", answer=["zero=time", "zero-step=keep", "nines=time"])
    assert instance_to_dict(shop) == stored("version-2/zeros.json")


@pytest.mark.parametrize("path", ["version-2/result.json", "version-3/result.json"])
def test_the_result_opens_whole_and_is_still_right(path):
    result = Result.load(HERE / path)
    assert result.to_dict() == stored(path)
    for solution in result.solutions:
        assert_right(solution)


def test_quantities_beside_a_version_2_shop_move_into_it():
    before = stored("version-2/labelled-result.json")
    now = Result.load(HERE / "version-2/labelled-result.json").to_dict()
    quantities = {job: own.pop("quantity") for job, own in before["job_labels"].items()}
    assert {job["id"]: job.pop("quantity") for job in now["instance"]["jobs"]} == quantities
    assert now["instance"] == before["instance"] | {"version": 3}
    assert (now["job_labels"], now["solutions"]) == (before["job_labels"], before["solutions"])


def test_a_study_keeps_its_fixed_scale_its_budgets_and_its_own_indicator():
    study = Study.load(HERE / "version-3/study")
    with (HERE / "version-3/study/runs.csv").open(encoding="utf-8") as file:
        rows = [*csv.DictReader(file)]
    assert [row["budget"] for row in study.summary] == [60, 60, 40, 40]
    assert {study.scale(label).by for label in study.instances} == {"fixed"}
    for name in ("hv", "igd", "least"):
        assert [row[name] for row in study.rows] == pytest.approx([float(r[name]) for r in rows])
