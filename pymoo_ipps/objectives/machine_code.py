"""A user's function as machine code, and the arrays in which a kernel hands a schedule to it."""

import ctypes
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import carray, types

from pymoo_ipps.kernels.runtime.jit import Array
from pymoo_ipps.kernels.runtime.stopwatch import as_compilation
from pymoo_ipps.kernels.runtime.user_functions import Snapshot, read_only
from pymoo_ipps.objectives.objective import DependsOn
from pymoo_ipps.objectives.schedule_arrays import ScheduleArrays

FAILED = 3  # the place of that flag among the integers, behind the three sizes
_DECIDES = {
    DependsOn.STARTS: {"start", "end", "genes", "outputs"},
    DependsOn.JOB_ENDS: {"job_end", "makespan"},
    DependsOn.PLAN: {"load", "machine", "option", "performed"},
}
_VARYING = frozenset[str]().union(*_DECIDES.values())
_BY_OPERATION = {"start", "end", "machine", "option", "performed"}
_UNCHECKED = {"flat", "as_strided", "carray"}
_codes: dict[Any, "MachineCode"] = {}


class UncheckedIndexError(Exception):
    """Says why an index out of range would go unnoticed."""


@dataclass
class MachineCode:
    """A function, compiled for its tables as they were then.

    Attributes
    ----------
    arrays
        Those that differ between schedules and that it can reach. Only they are kept up to date.
    entry
        The C function, unless there was an ``error``.
    rows_confirmed
        The operations in the schedules on which Python has given the same value.
    """

    arrays: frozenset[str]
    entry: Any = None
    error: Exception | None = None
    rows_confirmed: int = 0

    @property
    def depends_on(self) -> DependsOn:
        """What decides its value."""
        found = DependsOn(sum(on.value for on, names in _DECIDES.items() if names & self.arrays))
        return found or DependsOn.STARTS | DependsOn.JOB_ENDS

    @property
    def by_operation(self) -> bool:
        """Whether it needs arrays with an entry for each operation."""
        return not self.arrays or bool(self.arrays & _BY_OPERATION)

    def value(self, arrays: ScheduleArrays) -> float:
        """Call it from Python; NaN if it fails."""
        if self.error:
            return math.nan
        function, parts = self.entry.ctypes, packed(arrays)
        pointers = (ctypes.cast(a.ctypes.data, kind) for a, kind in zip(parts, function.argtypes))
        return value if math.isfinite(value := function(*pointers)) else math.nan


def machine_code(function: Any, snapshot: Snapshot | None = None) -> MachineCode:
    """The function's code for its tables as they are now."""
    snapshot = snapshot or Snapshot(function)
    if snapshot.key not in _codes:
        with as_compilation():
            _codes[snapshot.key] = _compiled(snapshot)
    return _codes[snapshot.key]


def unchecked_indices(snapshot: Snapshot) -> UncheckedIndexError | None:
    """Why the function must not be compiled, if so."""
    if unchecked := snapshot.names & _UNCHECKED:
        cause = f"numba checks no index of {min(unchecked)}; index the array itself"
        return UncheckedIndexError(cause)
    if numba.config.BOUNDSCHECK == 0:
        cause = "NUMBA_BOUNDSCHECK=0 would leave @compiled functions unchecked; unset it"
        return UncheckedIndexError(cause)
    return None


def _compiled(snapshot: Snapshot) -> MachineCode:
    """First with None for the arrays that it does not name: no other way to them compiles."""
    error: Exception | None = unchecked_indices(snapshot)
    if error:
        return MachineCode(_VARYING, error=error)
    for arrays in dict.fromkeys([_VARYING & snapshot.names or _VARYING, _VARYING]):
        try:
            return MachineCode(arrays, _entry(snapshot.compile(), _reader(arrays)))
        except Exception as failure:
            error = failure
    return MachineCode(_VARYING, error=error)


def packed(arrays: ScheduleArrays) -> tuple[Array, Array, Array]:
    """The reals, integers and flags in which a kernel hands the arrays over."""
    a, sizes = arrays, [len(arrays.start), len(arrays.job_end), len(arrays.load), 0]
    dates, own = (a.release, a.due, a.weight), ([len(a.genes), len(a.outputs)], a.genes)
    reals = np.concatenate([a.start, a.end, a.job_end, a.load, [a.makespan], *dates, *a.outputs])
    integers = np.concatenate([sizes, a.machine, a.option, a.job, *own]).astype(np.int64)
    return reals, integers, a.performed.copy()


def unpacked(reals: Array, integers: Array, flags: Array) -> ScheduleArrays:
    """The way back from `packed`, in Python and compiled."""
    n, jobs = integers[0], integers[1]
    loads, dates = 2 * n + jobs, 2 * n + jobs + integers[2] + 1
    return ScheduleArrays(
        start=reals[:n],
        end=reals[n : 2 * n],
        job=integers[4 + 2 * n : 4 + 3 * n],
        machine=integers[4 : 4 + n],
        option=integers[4 + n : 4 + 2 * n],
        performed=flags,
        job_end=reals[2 * n : loads],
        release=reals[dates : dates + jobs],
        due=reals[dates + jobs : dates + 2 * jobs],
        weight=reals[dates + 2 * jobs : dates + 3 * jobs],
        load=reals[loads : dates - 1],
        makespan=reals[dates - 1],
        genes=integers[6 + 3 * n :],
        outputs=reals[dates + 3 * jobs :].reshape(integers[5 + 3 * n], n),
    )


@cache
def _reader(arrays: frozenset[str]) -> Any:
    """A compiled function from the addresses of the packed arrays to those that it may read."""
    unpack, keep, drop = _unpacker(), _inlined(lambda one: one), _inlined(lambda one: None)
    start, end, machine, option, performed, job_end, load, genes, outputs, makespan = (
        keep if name in arrays else drop for name in ScheduleArrays._fields if name in _VARYING
    )

    def read(reals: Any, integers: Any, flags: Any) -> Any:
        s = unpack(reals, integers, flags)
        by_operation = start(s.start), end(s.end), s.job, machine(s.machine), option(s.option)
        by_job = job_end(s.job_end), s.release, s.due, s.weight
        rest = load(s.load), genes(s.genes), outputs(s.outputs), makespan(s.makespan)
        return ScheduleArrays(*(by_operation + (performed(s.performed),) + by_job + rest))  # noqa: RUF005

    return _inlined(read)


@cache
def _unpacker() -> Any:
    reals_of, integers_of, flags_of = map(read_only, (types.float64, types.int64, types.boolean))
    unpack = _inlined(unpacked)

    def read(reals: Any, integers: Any, flags: Any) -> Any:
        n, n_reals = integers[0], 2 * integers[0] + 4 * integers[1] + integers[2] + 1
        n_reals, n_integers = n_reals + n * integers[5 + 3 * n], 6 + 3 * n + integers[4 + 3 * n]
        numbers = reals_of(carray(reals, n_reals)), integers_of(carray(integers, n_integers))
        return unpack(*numbers, flags_of(carray(flags, n)))

    return _inlined(read)


def _inlined(function: Any) -> Any:
    return numba.njit(forceinline=True)(function)


def _entry(own: Any, read: Any) -> Any:
    def entry(reals: Any, integers: Any, flags: Any) -> float:
        try:
            value = float(own(read(reals, integers, flags)))
        except Exception:  # no error can pass through the kernels, so Python looks at the flag
            value = math.nan
        integers[FAILED] = not math.isfinite(value)
        return value

    pointers = map(types.CPointer, (types.float64, types.int64, types.boolean))
    return numba.cfunc(types.float64(*pointers))(entry)
