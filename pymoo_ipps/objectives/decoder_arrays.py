"""What a `compiled` decoder sees, and how it has the shop's rules applied."""

import ctypes
import math
from typing import Any, NamedTuple

from numba.extending import overload

from pymoo_ipps.kernels.runtime.jit import Array, call_address
from pymoo_ipps.kernels.runtime.user_functions import for_users_code

# Behind the sizes among a handover's integers: see `unpacked`.
LENGTH, FAULT, LINK, HEADER = 5, 6, 7, 10
_PLACING = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 3, *[ctypes.c_double] * 3)


class DecoderArrays(NamedTuple):
    """A plan that is to be timed. Only ``start`` and ``outputs`` can be written.

    Attributes
    ----------
    sequence
        The performed operations, in an order that keeps precedence.
    job, machine, worker, option, time, performed
        By operation. One that is skipped has machine and option -1; one without a worker, -1 there.
    release, due, weight
        By job.
    load
        By machine.
    genes
        The problem's own.
    start, outputs
        By operation; and rows of further numbers by operation, at first 0.
    link
        For `append`.
    """

    sequence: Array
    job: Array
    machine: Array
    worker: Array
    option: Array
    time: Array
    performed: Array
    release: Array
    due: Array
    weight: Array
    load: Array
    genes: Array
    start: Array
    outputs: Array
    link: Array


def unpacked(reals: Array, integers: Array, flags: Array, written: Array) -> DecoderArrays:
    """The arrays in a handover's memory, in Python and compiled."""
    n, jobs, machines, genes, rows = integers[0], integers[1], integers[2], integers[3], integers[4]
    dates = n + machines
    return DecoderArrays(
        sequence=integers[HEADER : HEADER + integers[LENGTH]],
        job=integers[HEADER + n : HEADER + 2 * n],
        machine=integers[HEADER + 2 * n : HEADER + 3 * n],
        worker=integers[HEADER + 3 * n : HEADER + 4 * n],
        option=integers[HEADER + 4 * n : HEADER + 5 * n],
        genes=integers[HEADER + 5 * n : HEADER + 5 * n + genes],
        link=integers[LINK:HEADER],
        time=reals[:n],
        load=reals[n:dates],
        release=reals[dates : dates + jobs],
        due=reals[dates + jobs : dates + 2 * jobs],
        weight=reals[dates + 2 * jobs :],
        performed=flags,
        start=written[rows],
        outputs=written[:rows],
    )


def _place(link: Array, op: int, arrival: float, not_before: float, time: float) -> float:
    return float(_PLACING(int(link[0]))(int(link[1]), int(link[2]), op, arrival, not_before, time))


@overload(_place, jit_options={"forceinline": True})
def _compiled_place(link: Any, op: Any, arrival: Any, not_before: Any, time: Any) -> Any:
    def place(link: Any, op: Any, arrival: Any, not_before: Any, time: Any) -> Any:
        return call_address(link[0], (link[1], link[2], op + 0, arrival, not_before, time))

    return place


@for_users_code
def append(
    s: DecoderArrays, op: int, arrival: float = 0.0, not_before: float = 0.0, time: float = -1.0
) -> float:
    """In a decoder: start an operation as early as all the shop's rules allow.

    It goes behind all that has been appended to its job, its machine and its worker.

    Parameters
    ----------
    s
        The decoder's arrays. ``s.start[op]`` is set.
    op
        A performed operation.
    arrival
        The earliest time at which its part is there, and so its change time may begin.
    not_before
        The earliest time for its start.
    time
        A processing time in place of its option's, for a timing that `restart` then discards.

    Returns
    -------
    float
        Its end.

    Raises
    ------
    IndexError
        For an operation that is not performed. A run reports it as `InputError`, with your line.
    ValueError
        Likewise, for a time that is not finite.
    """
    if op < 0 or not s.performed[op]:
        raise IndexError("append takes a performed operation")
    if not math.isfinite(arrival + not_before + time):
        raise ValueError("append takes finite times")
    length = s.time[op] if time < 0 else float(time)
    return _place(s.link, op, float(arrival), float(not_before), length)


@for_users_code
def restart(s: DecoderArrays) -> None:
    """In a decoder: forget all that has been appended.

    Parameters
    ----------
    s
        The decoder's arrays.
    """
    _place(s.link, -1, 0.0, 0.0, 0.0)
