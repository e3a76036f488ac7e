import os
import subprocess
import sys

import pytest

from pymoo_ipps import ShopBuilder, solve
from pymoo_ipps.cli import main
from pymoo_ipps.shop import Option


@pytest.mark.parametrize(
    ("error", "status"), [(EOFError(), 3), (MemoryError(), 3), (KeyboardInterrupt(), 130)]
)
def test_no_unexpected_error_looks_like_ctrl_c_or_a_verdict(error, status, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr("pymoo_ipps.datasets.read", fail)
    with pytest.raises(SystemExit) as ended:
        main(["solve", "sundaram1988"])
    said = capsys.readouterr().err
    assert ended.value.code == status
    assert (f"Unexpected error, {type(error).__name__}" in said) == (status == 3)
    assert "Traceback" not in said


def test_ctrl_c_before_any_feasible_schedule_is_no_verdict():
    shop = ShopBuilder(machines=["M"]).tool("drill", copies=0)
    shop.job("J").operation("O", [Option("M", 1, "drill")])

    def press(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(shop.build(), algorithm="random", callback=press)


def test_a_closed_pipe_loses_no_file(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    line = ["solve", "sundaram1988", "--generations", "1", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-m", "pymoo_ipps", *line], stdout=writing)
    os.close(writing)
    assert done.returncode == 0
    assert (tmp_path / "report.html").exists()
