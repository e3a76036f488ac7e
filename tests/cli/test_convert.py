import json

import pytest

from pymoo_ipps import read
from pymoo_ipps.cli import main
from tests.support import ROOT

TABLE = "job,op,machine,time\na,x,M,2\n"


@pytest.fixture
def convert(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.txt").write_text(TABLE)

    def convert(*args):
        with pytest.raises(SystemExit) as exit:
            main(["convert", *map(str, args)])
        return exit.value.code, "".join(capsys.readouterr())

    return convert


def test_a_shipped_shop_goes_through_a_workbook(convert):
    assert convert("sahraian2011", "a.xlsx")[0] == convert("a.xlsx", "new/b.json")[0] == 0
    assert read("new/b.json").jobs == read("sahraian2011").jobs


def test_a_loss_is_refused_and_nothing_written(convert, tmp_path):
    status, output = convert(ROOT / "problems" / "routing.csv", "a.fjs")
    assert status == 2 and "fjs would lose due (job 'bracket')" in output
    assert not (tmp_path / "a.fjs").exists()


def test_formats_can_be_named(convert, tmp_path):
    assert convert("table.txt", "a.txt", "--format", "csv", "--to", "fjs", "--renumber")[0] == 0
    assert (tmp_path / "a.txt").read_text() == "1 1 1\n1  1 1 2\n"
    assert "bad JSON" in convert("table.txt", "a.json", "--format", "json")[1]
    assert "cannot write the format '.pdf'" in convert("table.txt", "a.pdf")[1]


def test_the_input_is_never_overwritten(convert, tmp_path):
    assert convert("table.txt", "./table.txt", "--to", "json")[0] == 2
    assert (tmp_path / "table.txt").read_text() == TABLE


def test_a_schedule_is_exported_by_its_index(convert, tmp_path):
    convert("table.txt", "shop.json")
    row = {"job": "a", "operation": "x", "machine": "M"}
    solutions = [{"operations": [row | {"start": s, "end": s + 2}]} for s in (0, 5)]
    shop = json.loads((tmp_path / "shop.json").read_text())
    (tmp_path / "r.json").write_text(json.dumps({"instance": shop, "solutions": solutions}))
    assert convert("r.json", "s.csv", "--solution", 1)[0] == 0
    assert (tmp_path / "s.csv").read_text().splitlines()[1] == "a,x,M,,,5,7,0,0"
    for index in (2, -1):
        status, output = convert("r.json", "s.csv", "--solution", index)
        assert status == 2 and f"no solution {index}; the result has 0 to 1" in output
    assert convert("r.json", "s.fjs", "--solution", 0)[0] == 2
