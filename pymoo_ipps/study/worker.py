"""A worker process: it calls what comes on standard input, and answers on standard output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO


def _listen(requests: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:  # the pipe closes however the parent ends, by a kill too
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)  # with all that a run has started
        os._exit(0)


def main() -> None:
    """Serve until the parent has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever an algorithm reads or prints must keep out of the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        function, arguments = pickle.loads(calls.get())
        answer: tuple[Any, Exception | None]
        try:
            answer = function(*arguments), None
        except Exception as error:
            answer = None, error
        sys.stdout.flush()
        answers.write(pickle.dumps(answer))
        answers.flush()
