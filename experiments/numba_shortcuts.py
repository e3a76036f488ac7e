"""What each shortcut in kernels/runtime buys: all are on, and then each is off by itself.

Every row is a new process with an empty cache and one thread. Seconds are of the processor.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import common

WITHOUT = {
    "none": "",
    "remembered signatures": "pipelines._signature = pipelines._signature.__wrapped__",
    "one routine for all index types": "pipelines._widened = numba.types.unliteral",
    "routines optimised only when linked": "del pipelines.RoutineCompiler.__init__",
    "routines kept small": "del pipelines._LinkOnlyLibrary.add_ir_module",
    "C indexing": "jit.Rows = numba.types.Array",
    "direct loading": "del cache.CheckedCache.load_overload",
    # Direct loading skips numba's runtime, which reference counting needs.
    "that, and no reference counting": (
        "del cache.CheckedCache.load_overload, "
        "jit._ENTRY_OPTIONS['_nrt'], jit._INNER_OPTIONS['_nrt']"
    ),
    "all, as with an unknown numba": "",
}
TRIAL = """
import json, time, numba
if {unknown}:
    numba.version_info = numba.version_info._replace(short=(9, 0))
else:
    from pymoo_ipps.kernels.runtime import cache, jit, pipelines
    {off}
from pymoo_ipps import solve
from pymoo_ipps.datasets import generate
solve("sahraian2011", ["makespan"], generations=2, threads=1, seed=1)
ready, shop = time.process_time(), generate(jobs=15, machines=10, operations=15, transport=3)
for objectives in (["makespan"], ["makespan", "balance"]):
    solve(shop, objectives, generations=10, threads=1, seed=1)
print(json.dumps([ready, time.process_time() - ready]))
"""


def measured(name: str) -> list[object]:
    """The seconds until a first result, with and without a cache, and those of a fixed search."""
    code = TRIAL.format(off=WITHOUT[name], unknown=name.startswith("all"))
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        line = [sys.executable, "-c", code]
        first, later = (json.loads(subprocess.check_output(line, env=environment)) for _ in "12")
    return [name, first[0], later[0], min(first[1], later[1])]


if __name__ == "__main__":
    args = common.parser(__doc__).parse_args()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(measured, WITHOUT))
    common.report(args, "shortcuts", ["without", "first start", "later start", "search"], rows)
    print(common.machine())
