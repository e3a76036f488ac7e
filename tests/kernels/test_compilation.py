import copy
import gc
import os
import pickle
import shutil
import subprocess
import sys

import numba
import numpy as np
from numba.extending import overload

from pymoo_ipps.kernels.runtime.jit import Array, awaits_first_compilation, bundle, kernel
from tests.support import ROOT


@bundle
class Sample:
    matrix: Array
    records: Array
    scale: float
    offset: int
    doubled: bool


@kernel
def total(sample):
    value = sample.offset + sample.records[1].time * sample.records[1].count
    for i in range(len(sample.matrix)):
        value += sample.scale * sample.matrix[i][0] + sample.matrix[i, 2]
        sample.matrix[i, 1] = 7
    return value * (1 + sample.doubled)


def test_a_bundle_and_its_copies_show_kernels_their_own_arrays():
    records = np.array([(0, 0), (1.5, 4)], np.dtype([("time", "f8"), ("count", "i4")], align=True))
    sample = Sample(np.arange(6, dtype=np.int32).reshape(2, 3), records, 0.5, -3, True)
    copies = [copy.deepcopy(sample), pickle.loads(pickle.dumps(sample))]
    assert [total(each) for each in copies] == [2 * (-3 + 6 + 1.5 + 7)] * 2
    assert [each.matrix[:, 1].tolist() for each in (*copies, sample)] == [[7, 7], [7, 7], [1, 4]]


@bundle
class Switch:
    is_on: bool
    constant_fields = ("is_on",)


@kernel
def reading(switch):
    if switch.is_on:
        return 1
    return 0.5


def test_a_constant_field_gives_each_value_its_own_code():
    on, off = reading(Switch(True)), reading(Switch(False))
    assert (on, off) == (1, 0.5)
    assert isinstance(on, int)  # with both branches left, it would be a float
    assert not awaits_first_compilation(reading, (numba.typeof(Switch(True)),))
    other = numba.typeof(Sample(np.zeros(1), np.zeros(1), 0.0, 0, True))
    assert awaits_first_compilation(reading, (other,))


def test_the_cache_is_used_and_follows_a_change_to_a_callee(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    kernels = (
        shutil.copytree(ROOT / "pymoo_ipps", tmp_path / "pymoo_ipps", ignore=ignored) / "kernels"
    )
    header = "from pymoo_ipps.kernels.runtime.jit import kernel, routine\n"
    (kernels / "outer.py").write_text(
        f"{header}from pymoo_ipps.kernels import inner\n"
        "@kernel\ndef answer():\n    return inner.number()\n"
    )

    def run(number):
        (kernels / "inner.py").write_text(f"{header}@routine\ndef number():\n    return {number}\n")
        line = [sys.executable, "-Bc", "from pymoo_ipps.kernels.outer import *; print(answer())"]
        done = subprocess.run(line, capture_output=True, text=True, check=True, cwd=tmp_path)
        return int(done.stdout), "compiling" in done.stderr

    assert [run(1), run(1), run(2)] == [(1, True), (1, False), (2, True)]


def in_new_process(code, **environment):
    line = [sys.executable, "-c", code]
    return subprocess.run(line, capture_output=True, text=True, env=os.environ | environment)


def test_a_damaged_cache_is_a_cache_miss(tmp_path):
    code = "from pymoo_ipps.kernels.precision import *; round_all(v := np.r_[0.1 * 3]); print(*v)"

    def run():
        done = in_new_process(code, NUMBA_CACHE_DIR=str(tmp_path))
        return done.stdout, "compiling" in done.stderr

    def zeros_in_the_code(data):
        at = data.index(b"ELF") + 64 if b"ELF" in data else len(data) // 4
        return data[:at] + bytes(200) + data[at + 200 :]

    assert run() == ("0.3\n", True)
    for suffix, damage in [("nbi", lambda data: data[:40]), ("nbc", zeros_in_the_code)]:
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert run() == ("0.3\n", True)
    assert run() == ("0.3\n", False)


def test_without_the_compiler_a_run_is_refused_by_name():
    code = "from pymoo_ipps.cli import main; main(['solve', 'sundaram1988'])"
    done = in_new_process(code, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 2
    assert done.stderr.startswith("Error: NUMBA_DISABLE_JIT")


def test_other_peoples_numba_code_is_left_alone():
    seen = []

    def theirs(x):
        raise NotImplementedError

    @overload(theirs)
    def _(x):
        seen.append(gc.isenabled())
        return lambda x: 1.0

    assert numba.njit(lambda x: theirs(x))(1.0) == 1.0 and all(seen)
