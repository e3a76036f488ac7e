"""Small studies, and algorithms that misbehave on cue."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_ipps.operators import default_operators
from pymoo_ipps.study import compare

SMALL = {"nsga2": {"pop_size": 10}, "mopso": {"pop_size": 10}}
TABLES = ("summary.csv", "tests.csv", "ranks.csv", "scales.csv", "summary.md", "summary.tex")


def small_study(out=None, instances="sahraian2011", algorithms=SMALL, **settings):
    usual = {"runs": 2, "evaluations": 40, "workers": 1, "figures": False}
    return compare(instances, algorithms, out=out, **usual | settings)


def csv_of(path, runs, header="makespan,balance"):
    """Write fronts, given by run, as another program would."""
    rows = [(run, *point) for run, front in enumerate(runs, 1) for point in front]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([f"run,{header}", *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def outcomes(study):
    """All of runs.csv that does not depend on the clock."""
    return [{k: v for k, v in row.items() if k != "seconds"} for row in study.rows]


def tables(folder):
    """The tables without their run times, which are summary.csv's last four columns."""
    texts = {name: (folder / name).read_text("utf-8") for name in TABLES}
    texts["summary.csv"] = re.sub(r"(?m)(,[^,\n]*){4}$", "", texts["summary.csv"])
    return {name: re.sub(r"(?s)Run time.*Normalisation", "", text) for name, text in texts.items()}


def stored(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/seed-*")}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Moody(NSGA2):
    """NSGA-II that, in the run with seed 2, does what a file tells it to, and then removes it."""

    def __init__(self, cue):
        super().__init__(10, **default_operators())
        self.cue = str(cue)

    def _advance(self, infills=None, **kwargs):
        cue = Path(self.cue)
        if self.seed == 2 and cue.exists():
            mood = cue.read_text()
            cue.unlink()
            if mood == "raise":
                raise ZeroDivisionError("bad luck")
            if mood == "die":
                os._exit(7)
            if mood == "ctrl-c":
                signal.raise_signal(signal.SIGINT)
            if mood in ("hang", "spawn"):
                pid = subprocess.Popen(["sleep", "60"]).pid if mood == "spawn" else os.getpid()
                cue.with_name("pid").write_text(str(pid))
                time.sleep(600)
        return super()._advance(infills, **kwargs)
