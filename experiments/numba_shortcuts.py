"""What each shortcut in kernels/runtime buys, on the decoders, tabu search and annealing.

Two processes with empty caches run at once, so that both meet the same noise: one has all the
shortcuts, and one lacks one. The table has the second's processor time over the first's.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from tempfile import TemporaryDirectory

import common
import numpy as np

WITHOUT = {
    "no step of the compiler twice": (
        "pipelines._RememberingTypes = lambda context: context; "
        "del pipelines._EntryLibrary._optimize_final_module"
    ),
    "routines optimised only when linked": "del pipelines.RoutineCompiler._library",
    "C indexing": "jit.Rows = numba.types.Array",
    "direct loading": "del cache.CheckedCache.load_overload",
    # Direct loading skips numba's runtime, which reference counting needs.
    "that, and no reference counting": (
        "del cache.CheckedCache.load_overload, "
        "jit._ENTRY_OPTIONS['_nrt'], jit._INNER_OPTIONS['_nrt']"
    ),
}
TRIAL = """
import json, time, numba, numpy as np
from pymoo_ipps.kernels.runtime import cache, jit, pipelines
{off}
from pymoo_ipps.datasets import generate
from pymoo_ipps.local_search import Allowance, Solution
from pymoo_ipps.local_search.annealing.cooling import anneal
from pymoo_ipps.local_search.scalarisation import scalarisation_of
from pymoo_ipps.local_search.tabu.search import shorten
from pymoo_ipps.problems import IPPSProblem
problem = IPPSProblem(generate(jobs=15, machines=10, operations=15, transport=3))
x, one = problem.encoding.encode([]), np.ones(1)
rng, goal = np.random.default_rng(1), scalarisation_of(problem).goal_beyond(one, one)
def search(size):
    for _ in range(size):
        problem.measure(np.tile(x, (1000, 1)))
    solution = Solution(problem, x, rng, goal)
    shorten(solution, Allowance(size / 100), 0.5, False, 8)
    anneal(solution, Allowance(size / 100), 0.5, 0.1)
search(1)
ready = time.process_time()
search(40)
print(json.dumps([ready, time.process_time() - ready]))
"""


def ratios(name: str) -> list[object]:
    """Until a first result, without and with a cache; and for a fixed search."""
    codes = [TRIAL.format(off=""), TRIAL.format(off=WITHOUT[name])]

    def seconds(code: str, cache: str) -> list[float]:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "NUMBA_NUM_THREADS": "1"}
        return json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))

    with TemporaryDirectory() as ours, TemporaryDirectory() as other, ThreadPoolExecutor(2) as pool:
        first, *later = (np.array([*pool.map(seconds, codes, [ours, other])]) for _ in range(3))
    later = np.min(later, axis=0)
    return [name, first[1, 0] / first[0, 0], *(later[1] / later[0])]


if __name__ == "__main__":
    parser, header = common.parser(__doc__), ["without", "first start", "later start", "search"]
    parser.add_argument("--only", nargs="+", choices=WITHOUT, help="the rows to measure")
    args = parser.parse_args()
    common.report(args, "shortcuts", header, map(ratios, args.only or WITHOUT))
    print(common.machine())
