"""Run searches on all cores, and stop them on time."""

from collections.abc import Callable, Sequence
from concurrent.futures import wait
from typing import TypeVar

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.threads import pool

Outcome = TypeVar("Outcome")
_GLANCE = 0.02  # seconds between looks at the clock and at Ctrl-C


def run_all(
    tasks: Sequence[Callable[[], Outcome]], stop: Array, seconds_left: Callable[[], float]
) -> list[Outcome]:
    """The tasks' outcomes, in the tasks' order. When time is up, ``stop`` is set."""
    running = [pool().submit(task) for task in tasks]
    try:
        while (left := seconds_left()) > 0:
            if not wait(running, min(left, _GLANCE)).not_done:
                break
    finally:
        stop[0] = 1
        wait(running)
    return [future.result() for future in running]
