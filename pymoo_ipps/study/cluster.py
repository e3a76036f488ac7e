"""Runs on a Dask cluster."""

import sys
import threading
from collections.abc import Callable, Generator, Sequence
from itertools import islice
from typing import Any

from pymoo_ipps.lazy import require_extra
from pymoo_ipps.shop import InputError
from pymoo_ipps.study.pool import WorkerDiedError

# Outcomes wait on the workers until they are fetched, so only so many runs are handed out at once.
_RUNS_AHEAD, _RUNS_A_THREAD = 64, 4
_SECONDS_TO_CONNECT = 15
_TURN = threading.Lock()


def on_cluster(
    scheduler: Any, function: Callable[..., Any], calls: Sequence[Sequence[Any]]
) -> Generator[tuple[int, Any], None, None]:
    """As `WorkerPool.each`. Dask repeats what a lost worker held."""
    distributed = require_extra("distributed", "dask", "A study on a scheduler")
    borrowed = isinstance(scheduler, distributed.Client)
    if not borrowed and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address or a Dask client, not {scheduler!r:.80}")
    try:
        options = {"set_as_default": False, "timeout": _SECONDS_TO_CONNECT}
        client = scheduler if borrowed else distributed.Client(scheduler, **options)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
    waiting = iter(enumerate(calls))
    positions: dict[Any, int] = {}
    ended = distributed.as_completed(loop=client.loop)

    def hand_out() -> None:
        room = _RUNS_AHEAD + _RUNS_A_THREAD * sum(client.nthreads().values()) - len(positions)
        for position, arguments in islice(waiting, max(room, 0)):
            future = client.submit(_call_alone, function, *arguments, pure=False)
            positions[future] = position
            ended.add(future)

    try:
        if not client.nthreads():
            print("pymoo-ipps: waiting for the scheduler to have a worker.", file=sys.stderr)
        hand_out()
        for future in ended:
            try:
                outcome = future.result()
            except Exception as error:
                if client.status != "running" or future.cancelled():
                    raise _lost(scheduler) from None
                outcome = WorkerDiedError(f"{type(error).__name__}: {error}")
            yield positions.pop(future), outcome
            future.release()
            hand_out()
    except OSError:
        raise _lost(scheduler) from None
    finally:
        for future in positions:
            future.release()
        if not borrowed:
            client.close()


def _lost(scheduler: Any) -> InputError:
    return InputError(
        f"lost the Dask scheduler at {scheduler!r}; the same command resumes the study"
    )


def _call_alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """Runs in one process would share its GIL, so a worker's threads take turns."""
    with _TURN:
        return function(*arguments)
