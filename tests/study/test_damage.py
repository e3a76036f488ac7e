import re
import shutil

import pytest

from pymoo_ipps import InputError
from pymoo_ipps.study import Study
from tests.study.helpers import outcomes, small_study, stored
from tests.support import ROOT


def flipped(content, which):
    place = [*re.finditer(rb"[0-8]", content)][which].start()
    return content[:place] + bytes([content[place] + 1]) + content[place + 1 :]


DAMAGE = {
    "zeroed": lambda content: bytes(len(content)),
    "zeroed end": lambda content: content[:-20] + bytes(20),
    "cut": lambda content: content[: len(content) // 2],
    "empty": lambda content: b"",
    "middle digit": lambda content: flipped(content, 30),
    "last digit": lambda content: flipped(content, -1),
}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return small_study(tmp_path_factory.mktemp("whole"))


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["json", "jsonl"])
def test_a_damaged_run_is_noted_and_made_again(whole, tmp_path, suffix, damage):
    out = shutil.copytree(whole.folder, tmp_path / "out")
    path = (out / whole.rows[0]["result"]).with_suffix(f".{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    study, before = Study.load(out), stored(out)
    assert any("1 run of nsga2" in note and "damaged" in note for note in study.notes)
    with pytest.raises(InputError, match=r"damaged|no run with seed 1"):
        study.result("sahraian2011", "nsga2", 1)
    study = small_study(out)
    assert (outcomes(study), study.notes) == (outcomes(whole), whole.notes)
    assert len(before.items() - stored(out).items()) == 2


def test_one_runs_files_do_not_pass_for_anothers(whole, tmp_path):
    out = shutil.copytree(whole.folder, tmp_path / "out")
    for path in out.glob("runs/*/seed-1.*"):
        shutil.copy(path, path.with_stem("seed-2"))
    assert outcomes(small_study(out)) == outcomes(whole)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_index_is_refused_and_costs_no_run(whole, tmp_path, damage):
    out = shutil.copytree(whole.folder, tmp_path / "out")
    index, before = out / "study.json", stored(out)
    index.write_bytes(DAMAGE[damage](index.read_bytes()))
    with pytest.raises(InputError, match=r"study\.json: .*damaged"):
        Study.load(out)
    assert outcomes(small_study(out)) == outcomes(whole)
    assert stored(out) == before


def test_somebody_elses_study_json_is_left_alone(tmp_path):
    (tmp_path / "study.json").write_text("[1]")
    with pytest.raises(InputError, match="no study of pymoo-ipps"):
        small_study(tmp_path, restart=True)
    assert (tmp_path / "study.json").read_text() == "[1]"


@pytest.mark.parametrize("damage", ["zeroed", "zeroed end", "cut"])
@pytest.mark.parametrize("suffix", ["json", "jsonl"])
def test_damage_to_a_study_without_checksums_is_noted(tmp_path, suffix, damage):
    out = shutil.copytree(ROOT / "tests/compatibility/version-1/study", tmp_path / "out")
    assert not any("damaged" in note for note in Study.load(out).notes)
    path = next(out.glob(f"runs/*/seed-1.{suffix}"))
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert any("damaged" in note for note in Study.load(out).notes)
