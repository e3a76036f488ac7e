import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT


def test_the_speed_experiment_runs(tmp_path):
    if not (shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no Chromium on PATH")
    script = ROOT / "experiments" / "report_speed.py"
    subprocess.run([sys.executable, script, "--quick", "--out", tmp_path], check=True)
    figures = json.loads((tmp_path / "figures.json").read_text())
    assert (figures["solutions"], figures["operations"]) == (5, 300)
