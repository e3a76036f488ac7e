"""How kernels are compiled, cached and announced.

No kernel allocates. Without numba's reference counting, arrays pass between kernels for free.
"""

import gc
import hashlib
import re
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event
from numpy.typing import NDArray

from pymoo_ipps.kernels.cache import CheckedCache
from pymoo_ipps.kernels.pipelines import ENTRY_COMPILER, IS_TESTED, ROUTINE_COMPILER
from pymoo_ipps.shop import InputError

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_ENTRY_OPTIONS = _OPTIONS | {"pipeline_class": ENTRY_COMPILER}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": ROUTINE_COMPILER}
_IMPORT = re.compile(rb"^from (pymoo_ipps\.kernels[\w.]*) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    # numba's cache overlooks changes to a callee in another file, but it does go by name.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    try:
        entry = numba.njit(cache=True, **_ENTRY_OPTIONS)(function)
    except RuntimeError:  # no folder is writable, so every process compiles for itself
        return cast(Function, numba.njit(**_ENTRY_OPTIONS)(function))
    if IS_TESTED:
        entry._cache = CheckedCache(function)
    return cast(Function, entry)


def _refuse(*_: Any) -> None:
    raise InputError("NUMBA_DISABLE_JIT is set, but the kernels run only compiled; unset it")


def routine(function: Function) -> Function:
    """Compile a function that only kernels may call."""
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Like `routine`, for a small function on a hot path."""
    return cast(Function, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def awaits_first_compilation(entry: Any) -> bool:
    """Whether a kernel is neither loaded nor in the cache, and there is a cache to put it in."""
    folder = None if entry is _refuse else entry.stats.cache_path
    if folder is None or entry.signatures:
        return False
    return not any(Path(folder).glob(f"*.{entry.py_func.__qualname__}-*.nbi"))


@cache
def _digest(module: str) -> str:
    """A fingerprint of a module's source and of the kernel modules that it imports."""
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = "".join(_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:10]


class _Announcer(event.Listener):
    """Says once why the first run pauses."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("pymoo_ipps.") and not self.announced:
            self.announced = True
            print(
                "pymoo-ipps: compiling kernels for first use; later runs reuse them.",
                file=sys.stderr,
            )

    def on_end(self, ended: event.Event) -> None:
        pass


class _Stopwatch(event.Listener):
    """Adds up the time in which any thread is in numba's compiler or reads its cache."""

    def __init__(self) -> None:
        self.seconds = self._since = 0.0
        self._depth = 0
        self._collects = False
        self._lock = threading.Lock()

    def on_start(self, started: event.Event) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
                # Collecting the compiler's garbage as it arises takes much of its time.
                self._collects = gc.isenabled()
                gc.disable()
            self._depth += 1

    def on_end(self, ended: event.Event) -> None:
        with self._lock:
            if self._depth == 1:
                self.seconds += time.perf_counter() - self._since
                if self._collects:
                    gc.enable()
            self._depth = max(0, self._depth - 1)


_stopwatch = _Stopwatch()
event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _stopwatch)


def compile_seconds() -> float:
    """The time that this process has spent compiling or loading kernels; no run is charged it."""
    return _stopwatch.seconds
