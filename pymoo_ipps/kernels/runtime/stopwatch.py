"""Time and announce compilation, by listening to numba's documented events."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba.core import event

_ours: set[Any] = set()


@cache
def say_compiling() -> None:
    """Say once why the first run pauses."""
    print("pymoo-ipps: compiling kernels for first use; later runs reuse them.", file=sys.stderr)


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func in _ours:
            say_compiling()

    def on_end(self, ended: event.Event) -> None:
        pass


class _Stopwatch(event.Listener):
    """Adds up the time in which any thread is in numba's compiler or reads its cache."""

    def __init__(self) -> None:
        self.seconds = self._since = 0.0
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, started: event.Event | None = None) -> None:
        with self._lock:
            self._since = self._since if self._depth else time.perf_counter()
            self._depth += 1

    def on_end(self, ended: event.Event | None = None) -> None:
        with self._lock:
            self.seconds += time.perf_counter() - self._since if self._depth == 1 else 0
            self._depth = max(0, self._depth - 1)


_stopwatch = _Stopwatch()
event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _stopwatch)


def announce(function: Any) -> None:
    """Tell the user if this kernel is the first to be compiled."""
    _ours.add(function)


def compile_seconds() -> float:
    """The time that this process has spent compiling or loading kernels; no run is charged it."""
    return _stopwatch.seconds


@contextmanager
def as_compilation() -> Iterator[None]:
    """Count a block's time as compilation."""
    _stopwatch.on_start()
    try:
        yield
    finally:
        _stopwatch.on_end()
