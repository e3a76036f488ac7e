"""What a run does while kernels are missing from the cache."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from pymoo_ipps import solve
from pymoo_ipps.algorithms.registry import ALGORITHMS
from pymoo_ipps.local_search.tabu.driver import search_tabu
from tests.support import ROOT

SOLVE = """
import json, sys
from pymoo_ipps import solve
from pymoo_ipps.study import compare
if sys.argv[1] == "study":
    study = compare(["sundaram1988"], ["memetic"], runs=1, seconds=0.1, workers=1, threads=2)
    result = study.result("sundaram1988", "memetic", 1)
else:
    result = solve("sundaram1988", seed=1, threads=2, **json.loads(sys.argv[1]))
print(json.dumps([result.F.tolist(), result.run["evaluations"], result.run.get("notes", [])]))
"""


def in_new_process(cache, *line):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.run(
        [sys.executable, *line], capture_output=True, text=True, check=True, env=environment
    )


@pytest.fixture(scope="module")
def lacking_two(tmp_path_factory):
    """A cache with all else, and the result that a full one gives."""
    result, cache = solve("sundaram1988", generations=3, seed=1), tmp_path_factory.mktemp("cache")
    code = textwrap.dedent("""
        import numba, sys
        for folder in sys.argv[1:]:
            exec(compile("def f(): pass", folder + "/__init__.py", "exec"))
            print(numba.njit(cache=True)(f).stats.cache_path)
    """)
    if Path(search_tabu.stats.cache_path).name != "__pycache__":
        pytest.skip("the kernels are not cached beside the package")
    homes = sorted({file.parent for file in (ROOT / "pymoo_ipps").rglob("*.nbi")})
    places = in_new_process(cache, "-c", code, *(str(home.parent) for home in homes)).stdout
    for home, place in zip(homes, places.splitlines(), strict=True):
        left_out = shutil.ignore_patterns("*search_tabu*", "*balance_loads*", "*.pyc")
        shutil.copytree(home, place, ignore=left_out, dirs_exist_ok=True)
    return cache, result


def run(cache, argument):
    done = in_new_process(cache, "-c", SOLVE, argument)
    return *json.loads(done.stdout), done.stderr


def test_a_counted_budget_waits_and_gives_the_same_result(lacking_two, tmp_path):
    cache, result = lacking_two
    cache = shutil.copytree(cache, tmp_path / "cache")
    F, evaluations, notes, said = run(cache, '{"generations": 3}')
    assert (F, evaluations, notes) == (result.F.tolist(), result.run["evaluations"], [])
    assert "2 of the searches' 2 kernels are done" in said
    assert run(cache, '{"seconds": 0.1}')[2:] == ([], "")


def test_a_study_waits_even_against_the_clock(lacking_two, tmp_path):
    cache = shutil.copytree(lacking_two[0], tmp_path / "cache")
    assert run(cache, "study")[2] == []
    assert run(cache, '{"generations": 2}')[3] == ""


def test_a_timed_run_begins_early_and_says_so_and_short_runs_add_up(tmp_path):
    *_, notes, said = run(tmp_path, '{"seconds": 0.1}')
    assert "still being compiled" in notes[0] and "compiling" in said
    counts = [len([*tmp_path.rglob("*.nbc")])]
    while run(tmp_path, '{"seconds": 0.1}')[3]:
        counts.append(len([*tmp_path.rglob("*.nbc")]))
        assert counts[-1] > counts[-2]


def test_after_the_command_compile_no_run_compiles(tmp_path):
    in_new_process(tmp_path, "-m", "pymoo_ipps", "compile")
    code = f"""
from contextlib import suppress
from pymoo_ipps import InputError, NoFeasibleScheduleError, solve
from tests.local_search.test_order_books import line, repeated, with_crew
from tests.support import flow_shop, random_shop, real_shop
shops = ["sahraian2011", {str(ROOT / "problems/valve-works.xlsx")!r}, random_shop(1), real_shop(1)]
flow = flow_shop([[1, 2 + k] for k in range(40)])
shops += [flow, with_crew(flow, 2), line()[0], repeated(random_shop(1), 12)]
for shop in shops:
    for name in {sorted(set(ALGORITHMS) - {"milp"})}:
        budget = {{"seconds" if name == "cpsat" else "generations": 2}}
        for objectives in (None, ["total_earliness"], ["total_workload"]):
            with suppress(InputError, NoFeasibleScheduleError):
                solve(shop, objectives, name, **budget)
"""
    assert "compiling" not in in_new_process(tmp_path, "-c", code).stderr
