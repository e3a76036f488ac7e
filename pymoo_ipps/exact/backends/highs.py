"""One run of HiGHS, through SciPy.

HiGHS cannot be interrupted there, and on large models it overruns its time limit. So all but
small, short runs go to a child process that can be ended: this file, run as a script.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A model whose last variable is minimised.
Programme: TypeAlias = dict[str, NDArray[Any]]
# The best solution, if any; a bound; and "finished", "stopped" or what went wrong.
Outcome: TypeAlias = tuple[list[float] | None, float, str]
Watch: TypeAlias = Callable[[Callable[[], Any], Callable[[], None]], Any]

_MOST_SECONDS_HERE = 2.0
_MOST_FACTORS_HERE = 20_000
_SECONDS_TO_ANSWER = 0.15


def run(programme: Programme, seconds: float, seed: int, watch: Watch) -> Outcome:
    """Solve for that long, or until ``watch``, which is `Backend.watch`, calls it off."""
    end = time.time() + seconds
    if seconds <= _MOST_SECONDS_HERE and len(programme["factors"]) <= _MOST_FACTORS_HERE:
        return _solve(programme, end, seed)
    question = pickle.dumps((programme, end - _SECONDS_TO_ANSWER - 0.02 * seconds, seed))
    command, pipe, stopped = [sys.executable, "-P", __file__], subprocess.PIPE, threading.Event()
    # Its own session keeps the terminal's Ctrl-C from it.
    child = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, start_new_session=True)

    def ask() -> bytes:
        assert child.stdin and child.stdout
        with suppress(OSError):  # it has ended
            unsent = memoryview(question)
            while unsent:
                unsent = unsent[child.stdin.write(unsent) :]
        return child.stdout.read()

    def stop() -> None:
        stopped.set()
        child.kill()

    with child:
        answer = watch(ask, stop)
    if stopped.is_set():
        return None, 0, "stopped"
    if child.returncode or not answer:
        return None, 0, f"its process ended with status {child.returncode}"
    outcome: Outcome = pickle.loads(answer)
    return outcome


def _solve(programme: Programme, end: float, seed: int, presolve: bool = True) -> Outcome:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    low, high, limits = programme["low"], programme["high"], programme["limits"]
    if (low > high).any():
        return None, math.inf, "finished"
    parts = (programme["factors"], programme["columns"], programme["firsts"])
    matrix = csr_array(parts, shape=(len(limits), len(low)))
    rows = LinearConstraint(matrix, np.where(programme["equations"], limits, -np.inf), limits)
    costs = np.zeros(len(low))
    costs[-1] = 1
    options = {"time_limit": max(1e-3, end - time.time()), "mip_rel_gap": 0, "random_seed": seed}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes the seed on
        result = milp(
            costs,
            integrality=programme["whole"],
            bounds=Bounds(low, high),
            constraints=rows,
            options=options | {"presolve": presolve},
        )
    # SciPy gives a model that HiGHS rejects the same status as one without a solution.
    if result.status == 2 and result.message.startswith("The problem is infeasible"):
        return None, math.inf, "finished"
    if result.status > 1:
        return _solve(programme, end, seed, False) if presolve else (None, 0, result.message)
    bound = result.get("mip_dual_bound")
    bound = bound if bound is not None and math.isfinite(bound) else 0
    x = None if result.x is None else result.x.tolist()
    return x, bound, "stopped" if result.status else "finished"


def _end_with_parent() -> None:
    """Runs beside HiGHS, which lets other threads run from SciPy 1.15 on."""
    os.read(0, 1)  # the pipe closes however the parent ends, by a kill too
    os._exit(1)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what HiGHS prints must keep out of the pipe
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):  # the parent has gone
        question = pickle.load(sys.stdin.buffer)
        # On Windows, loading a library hangs while another thread reads a piped standard input.
        import_module("scipy.optimize")
        threading.Thread(target=_end_with_parent, daemon=True).start()
        pickle.dump(_solve(*question), answers)
        answers.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
