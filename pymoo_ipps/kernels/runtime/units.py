"""Units of compilation, and the second process that compiles them ahead.

numba compiles one function at a time in a process. The second leaves each unit in the cache as soon
as it is done, and ends with the first. If it fails, the first compiles what it needs by itself.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numba

from pymoo_ipps.kernels.runtime.jit import awaits_first_compilation
from pymoo_ipps.kernels.runtime.stopwatch import as_compilation, say_compiling
from pymoo_ipps.kernels.runtime.threads import thread_count
from pymoo_ipps.lazy import load

_REPORTS = 4  # lines of progress


class Unit(NamedTuple):
    """A kernel for certain types of arguments, which numba compiles and caches as one."""

    kernel: Any
    signature: Any

    @classmethod
    def of(cls, kernel: Any, *arguments: Any) -> "Unit":
        """The unit that a call with such arguments needs. The first is the shop."""
        return cls(kernel, tuple(map(numba.typeof, arguments)))

    def called_by_address(self, kernel: Any) -> "Unit":
        """An `addressable` kernel with the same arguments."""
        return Unit(kernel, numba.float64(*self.signature))

    @property
    def address(self) -> int:
        """What `call_address` takes. The unit is compiled first, if need be."""
        return _address(self)

    @property
    def is_pending(self) -> bool:
        """Whether the second process still has it to do."""
        return self in _compiler(os.getpid()).pending


@cache
def _address(unit: Unit) -> int:
    compiled = unit.kernel.get_compile_result(unit.signature)
    return int(numba.types.CompileResultWAP(compiled).__wrapper_address__())


class _Compiler:
    """The queue of units. The second process takes from its front, and the first from its back."""

    def __init__(self) -> None:
        self.waiting, self.pending = list[Unit](), set[Unit]()
        self.changed = threading.Condition()
        self._is_running, self._n_done = False, 0

    def add(self, units: Sequence[Unit]) -> None:
        with self.changed:
            self.waiting += [unit for unit in units if unit not in self.pending]
            self.pending.update(units)
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._feed, daemon=True).start()

    def take(self, wanted: Sequence[Unit]) -> Unit | None:
        """The last of these that is not begun; None once all are done."""
        with self.changed:
            while not self.pending.isdisjoint(wanted):
                if unit := next((one for one in self.waiting[::-1] if one in wanted), None):
                    self.waiting.remove(unit)
                    return unit
                self.changed.wait(0.1)
        return None

    def finish(self, unit: Unit) -> None:
        with self.changed:
            self.pending.discard(unit)
            done, total = self._n_done + 1, self._n_done + 1 + len(self.pending)
            self._n_done = done if self.pending else 0
            self.changed.notify_all()
        if _REPORTS * done // total > _REPORTS * (done - 1) // total:
            print(f"pymoo-ipps: {done} of the searches' {total} kernels are done.", file=sys.stderr)

    def _next(self) -> Unit | None:
        with self.changed:
            self._is_running = bool(self.waiting)
            return self.waiting.pop(0) if self.waiting else None

    def _feed(self) -> None:
        same_package = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        start: Any = partial(subprocess.Popen, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        with suppress(Exception), start(command, env=same_package) as other:
            while unit := self._next():
                function = unit.kernel.py_func
                pickle.dump((function.__module__, function.__name__, unit.signature), other.stdin)
                other.stdin.flush()
                if not other.stdout.readline():
                    break
                self.finish(unit)
            else:
                other.kill()
                return
        with self.changed:
            self.waiting, self.pending, self._is_running = [], set(), False


@cache
def _compiler(process: int) -> _Compiler:
    return _Compiler()


def compile_ahead(units: Iterable[Unit]) -> bool:
    """Have a second process compile those that the cache lacks; tell whether there can be one."""
    if thread_count() < 2 or not sys.executable or getattr(sys, "frozen", False):
        return False
    lacking = [
        unit
        for unit in dict.fromkeys(units)
        if awaits_first_compilation(unit.kernel, getattr(unit.signature, "args", unit.signature))
    ]
    if lacking:
        say_compiling()
        _compiler(os.getpid()).add(lacking)
    return True


def wait_for(units: Sequence[Unit]) -> None:
    """Load the units. Of those that are pending, compile here what the other has not begun."""
    compiler = _compiler(os.getpid())
    with as_compilation():
        while unit := compiler.take(units):
            try:
                unit.kernel.compile(unit.signature)
            finally:
                compiler.finish(unit)
        for unit in units:
            unit.kernel.compile(unit.signature)


def _serve() -> None:
    """Compile what comes in, and answer each with a line."""
    orders = queue.SimpleQueue[Any]()

    def listen() -> None:
        with suppress(Exception):  # the pipe closes however the parent ends
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    gc.disable()  # the compiler would set off hundreds of collections
    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            module, name, signature = orders.get()
            load(f"{module}:{name}").compile(signature)
            print(flush=True)
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
