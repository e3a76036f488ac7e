"""A resumed study keeps every run that today's code and data would give, and no other."""

import itertools
import os
import shutil
import subprocess
import sys
from types import ModuleType

import pytest

from pymoo_ipps import InputError
from pymoo_ipps.study import Study
from tests.study.helpers import outcomes, small_study, stored
from tests.support import ROOT

HEAD = """
import collections, functools, itertools, os, random, time
from pathlib import Path
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo_ipps.operators import default_operators

def cost(schedule):
    return sum(schedule.job_ends.values()) * rate()

class Turn(Mutation):
    def _do(self, problem, X, algorithm=None, **kwargs):
        X = X.copy()
        if algorithm.n_iter >= FROM:
            n = len(problem.operations)
            X[:, :n] = np.roll(X[:, :n], int(rate()), axis=1)
        return X

def search(problem):
    return NSGA2(8, **default_operators() | {"mutation": Turn()})

FROM = 0
"""

# Ways to define `rate`, which gives the number written as VALUE.
SOURCES = {
    "global": "X = VALUE\ndef rate(): return X",
    "table": "T = {'a': [VALUE]}\ndef rate(): return T['a'][0]",
    "closure": "rate = (lambda t: lambda: t[0])([VALUE])",
    "default": "def rate(t={'a': VALUE}): return t['a']",
    "class attribute": "class C: x = [VALUE]\ndef rate(): return C.x[0]",
    "instance in a list": "class C: pass\nL = [C()]\nL[0].x = VALUE\ndef rate(): return L[0].x",
    "slots": "class C: __slots__ = 'x'\nc = C()\nc.x = VALUE\ndef rate(): return c.x",
    "module": "m = type(os)('m')\nm.x = VALUE\ndef rate(): return m.x",
    "partial": "rate = functools.partial(max, 0, VALUE)",
    "bound method": "rate = np.array([VALUE]).sum",
    "callable": "class C:\n def __call__(self): return self.x\nrate = C()\nrate.x = VALUE",
    "beside a counter": "S = {'n': 0, 'x': VALUE}\ndef rate():\n S['n'] += 1\n return S['x']",
    "file": "Path('x.txt').write_text('VALUE')\ndef rate(): return int(Path('x.txt').read_text())",
    "computed file": "Path('x1.txt').write_text('VALUE')\nk = 1\n"
    "def rate(): return int(Path(f'x{k}.txt').read_text())",
    "environment": "os.environ['RATE'] = 'VALUE'\ndef rate(): return int(os.environ['RATE'])",
}
HARMLESS = {
    "counter": "n = 0\ndef rate():\n global n\n n += 1\n return 2",
    "class counter": "class C: n = 0\ndef rate():\n C.n += 1\n return 2",
    "array counter": "N = np.zeros(1)\ndef rate():\n N[0] += 1\n return 2",
    "cache": "C = {}\ndef rate(): return C.setdefault('x', 2)",
    "lru_cache": "@functools.cache\ndef rate(): return 2",
    "log file": "def rate():\n with open('log', 'a') as f: f.write('.')\n return 2",
    "global generators": "from random import randrange\ndef rate(): return 1 + randrange(3)",
    "own generator": "rng = np.random.default_rng()\ndef rate(): return rng.integers(1, 9)",
    "unseeded generator": "def rate(): return np.random.default_rng().integers(1, 9)",
    "no seed": "def rate(): return 1 + os.urandom(1)[0]",
}
ROLES = {
    "objective": lambda m: {"objectives": ["makespan", m.cost], "algorithms": {"a": NSGA2}},
    "operator": lambda m: {"algorithms": {"a": m.search}},
}
NSGA2 = {"algorithm": "nsga2", "pop_size": 8}
CLOCK = {"evaluations": None, "seconds": 0.02}


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Makes a module of some lines, as running a script anew would."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RATE", "")

    def load(source, value=2):
        module = ModuleType("__main__")
        exec(HEAD + source.replace("VALUE", str(value)), vars(module))
        return module

    return load


@pytest.mark.parametrize(("source", "role"), [*itertools.product(SOURCES, ROLES)])
def test_changed_data_is_refused_and_unchanged_data_is_not(script, tmp_path, source, role):
    def resume(value):
        return small_study("out", runs=1, **ROLES[role](script(SOURCES[source], value)))

    notes, before = resume(2).notes, stored(tmp_path / "out")
    with pytest.raises(InputError, match="other settings"):
        resume(3)
    assert resume(2).notes == notes
    assert stored(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("source", "budget", "words"),
    [
        ("table", {"evaluations": 120}, "T has changed"),
        ("environment", {"evaluations": 120}, "variable RATE has changed"),
        ("table", CLOCK, "T has changed"),
        ("file", CLOCK, "the file x.txt has changed"),
    ],
)
def test_a_change_that_only_shows_late_is_refused(script, source, budget, words):
    late = SOURCES[source] + "\nFROM = 7"
    small_study("out", algorithms={"a": script(late, 2).search}, **budget)
    with pytest.raises(InputError, match=words):
        small_study("out", algorithms={"a": script(late, 3).search}, **budget)


def test_a_tiny_change_of_a_tiny_objective_is_refused(script):
    small_study("out", **ROLES["objective"](script(SOURCES["global"], 1e-15)))
    with pytest.raises(InputError, match="X has changed"):
        small_study("out", **ROLES["objective"](script(SOURCES["global"], 1.000000001e-15)))


@pytest.mark.parametrize(("role", "budget"), [("objective", {}), ("operator", CLOCK)])
@pytest.mark.parametrize("source", HARMLESS)
def test_state_and_chance_are_no_change_for_a_script_that_starts_anew(
    script, tmp_path, source, role, budget
):
    small_study("out", runs=1, **ROLES[role](script(HARMLESS[source])), **budget)
    before = stored(tmp_path / "out")
    small_study("out", runs=1, **ROLES[role](script(HARMLESS[source])), **budget)
    assert stored(tmp_path / "out") == before


def test_a_value_that_may_or_may_not_matter_is_refused(script):
    source = "STARTED = time.time()\ndef rate(): return 2 + (time.time() < STARTED)"
    small_study("out", algorithms={"a": script(source).search})
    with pytest.raises(InputError, match="STARTED has changed"):
        small_study("out", algorithms={"a": script(source).search})


@pytest.mark.parametrize(
    "kind", ["np.random.default_rng", "np.random.RandomState", "random.Random"]
)
def test_the_seed_sets_a_generator_of_ones_own(script, kind):
    module = script(f"rng = {kind}(5)\ndef drawn(schedule): return rng.random()")
    study = small_study(objectives=[module.drawn], algorithms=["random"], runs=3, evaluations=1)
    assert len({row["value"] for row in study.rows}) == 3
    assert module.rng.random() == eval(f"{kind}(5)", vars(module)).random()


def test_one_seed_gives_one_run_here_and_in_workers(script):
    module = script(
        "from random import randrange\nrng = np.random.default_rng(5)\n"
        "def rate(): return rng.integers(3) + randrange(3) + np.random.randint(3)\n"
        "def drawn(problem):\n"
        " return NSGA2(np.random.randint(5, 20), **default_operators() | {'mutation': Turn()})"
    )
    study = small_study("out", algorithms={"a": module.drawn}, runs=3)
    for workers in (1, 2):
        again = small_study(algorithms={"a": module.drawn}, runs=3, workers=workers)
        assert outcomes(again) == outcomes(study)


def test_a_script_resumes_in_another_process_until_its_module_is_edited(tmp_path):
    (tmp_path / "main.py").write_text(
        HEAD + "def rate():\n import prices\n return prices.rate()\n"
        "from tests.study.helpers import small_study\n"
        "print(small_study('out', algorithms={'a': search}, runs=1).notes)\n"
    )

    def run(offset):
        (tmp_path / "prices.py").write_text(f"def rate():\n return 1 + {offset}")
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(ROOT)}, "text": True}
        done = subprocess.run([sys.executable, "-B", "main.py"], capture_output=True, **options)
        return done.stdout + done.stderr

    assert "Error" not in run(0)
    before = stored(tmp_path / "out")
    assert "Error" not in run(0)
    assert "code has changed" in run(1)
    assert stored(tmp_path / "out") == before


def test_runs_of_the_first_release_are_never_mixed_in(tmp_path):
    out = shutil.copytree(ROOT / "tests/compatibility/version-1/study", tmp_path / "old")
    with pytest.raises(InputError, match=r"pymoo-ipps was 1\.0\.0"):
        small_study(out, "sundaram1988", ["mopso", "nsga2"], evaluations=200, runs=3)
    assert len(Study.load(out).rows) == 4
