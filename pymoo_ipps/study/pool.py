"""Worker processes on this machine.

The pools of `multiprocessing` would run the user's script again in each worker, outlive a killed
parent, and lose all runs in hand when one worker dies.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from pymoo_ipps.study.worker import main; main()"
)


class WorkerDiedError(RuntimeError):
    """A worker ended in the middle of a call."""


class _Worker:
    """One process, started when it is needed, and again after it has died."""

    def __init__(self, threads: int) -> None:
        self._environment = os.environ | dict.fromkeys(_THREAD_LIMITS, str(threads))
        self._process: Any = None
        self._lock = threading.Lock()
        self._closed = False

    def call(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        with self._lock:
            if self._closed:
                raise WorkerDiedError("the study has ended")
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-c", _START, json.dumps([*map(str, sys.path)])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=self._environment,
                start_new_session=True,  # Ctrl-C is for the parent alone
            )
            process: Any = self._process
        try:
            pickle.dump(pickle.dumps((function, arguments)), process.stdin)
            process.stdin.flush()
            value, error = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.release()
            message = f"the worker process died with exit status {process.returncode}"
            raise WorkerDiedError(message) from None
        if error is not None:
            raise error
        return value

    def kill(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                _kill_tree(self._process)

    def release(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            _kill_tree(process)  # a worker that died may have left children
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()


def _kill_tree(process: Any) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


class WorkerPool:
    """A pool of workers, each held to so many threads. Use it in a ``with`` block."""

    def __init__(self, count: int, threads: int) -> None:
        self._workers = [_Worker(threads) for _ in range(count)]
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="pymoo-ipps-study")

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown()
        for worker in self._workers:
            worker.release()

    def on_each(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Call the function in every worker, and wait for all."""
        list(self.each(function, [arguments] * len(self._workers)))

    def each(
        self, function: Callable[..., Any], calls: Sequence[Sequence[Any]]
    ) -> Iterator[tuple[int, Any]]:
        """Yield each call's position and value as it ends; a `WorkerDiedError` is such a value."""
        ended: SimpleQueue[Any] = SimpleQueue()
        waiting = iter(enumerate(calls))

        def start(worker: _Worker) -> None:
            if (item := next(waiting, None)) is not None:
                future = self._threads.submit(worker.call, function, item[1])
                future.add_done_callback(lambda done: ended.put((item[0], worker, done)))

        for worker in self._workers:
            start(worker)
        for _ in calls:
            position, worker, future = _next_from(ended)
            start(worker)
            error = future.exception()
            yield position, error if isinstance(error, WorkerDiedError) else future.result()


def _next_from(queue: SimpleQueue[Any]) -> Any:
    while True:
        with suppress(Empty):  # on Windows, Ctrl-C cannot break into an untimed wait
            return queue.get(timeout=0.1)
