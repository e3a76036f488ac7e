"""Objectives and constraints of the user's own."""

import linecache
import math
import re
import traceback
from collections.abc import Callable
from functools import update_wrapper, wraps
from numbers import Real
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle
import numpy as np

from pymoo_ipps.kernels.runtime.user_functions import Snapshot, is_compiled
from pymoo_ipps.objectives.decoder_arrays import DecoderArrays
from pymoo_ipps.objectives.machine_code import MachineCode, UncheckedIndexError, machine_code
from pymoo_ipps.objectives.schedule_arrays import ScheduleArrays, arrays_of
from pymoo_ipps.shop.errors import InputError
from pymoo_ipps.shop.schedule import Schedule

_ROWS_TO_CONFIRM = 100_000  # for each function; Python takes about a second for them


def compiled(function: Callable[[Any], Any]) -> Callable[[Any], float]:
    """Have numba compile an objective, a constraint or a decoder, so that the searches can call it.

    The function gets a schedule as read-only arrays, whose indices follow the Instance. It may use
    NumPy, other functions of yours, and numbers, arrays and lists from outside; when one of those
    changes, it is compiled again. It can still be called with a `Schedule`.

    - By operation: ``start``, ``end``, ``job``, ``machine``, ``option`` and ``performed``. A
      skipped one starts and ends at 0, with machine and option -1.
    - By job: ``job_end``, ``release``, ``due`` (infinite if there is none) and ``weight``.
    - By machine: ``load``. And one number: ``makespan``.
    - With a decoder of your own: its ``genes`` and ``outputs``. `IPPSProblem` says what that gets.

    Replanning shifts no index. A job that is cancelled before it begins keeps its place, with 0
    in all four arrays by job.

    Parameters
    ----------
    function
        A function of those arrays that returns one finite number: a value to minimise or, as a
        constraint, one that is at most 0 where it holds.

    Returns
    -------
    callable
        The function, to give as an objective or a constraint.

    Raises
    ------
    InputError
        If it is not a plain function. What numba cannot compile raises later, when a problem first
        needs it, and the message names the line.

    Examples
    --------
    >>> from pymoo_ipps import ShopBuilder, compiled, solve
    >>> @compiled
    ... def squared_ends(s):
    ...     return (s.job_end**2).sum()
    >>> builder = ShopBuilder(machines=["saw"])
    >>> _ = builder.job("long").operation("cut", {"saw": 3})
    >>> _ = builder.job("short").operation("cut", {"saw": 1})
    >>> solve(builder.build(), [squared_ends], generations=2, seed=1).F.tolist()  # 1² + 4²
    [[17.0]]
    """
    if is_compiled(function):
        return function
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        raise InputError(f"@compiled takes a function, not {function!r:.80}")

    @wraps(function)
    def in_python(schedule: Any) -> float:
        arrays = arrays_of(schedule) if isinstance(schedule, Schedule) else schedule
        # A helper that numba has compiled keeps the tables of that time, so take our new copy.
        if isinstance(schedule, Schedule) and (snapshot := Snapshot(function)).has_compiled_helpers:
            value = machine_code(function, snapshot).value(arrays)
            return float(function(arrays)) if math.isnan(value) else value
        return float(function(arrays))

    vars(in_python)["for_kernels"] = function
    return _Local(in_python) if "<locals>" in function.__qualname__ else in_python


class _Local:
    """A `compiled` function that was defined within another. pickle cannot find it by name."""

    def __init__(self, function: Any) -> None:
        vars(update_wrapper(self, function.for_kernels)).update(vars(function), _call=function)

    def __call__(self, schedule: Any) -> float:
        return float(vars(self)["_call"](schedule))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (cloudpickle.dumps(vars(self)["for_kernels"]),)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Local":
        return self


def _unpickled(function: bytes) -> Any:
    return compiled(cloudpickle.loads(function))


def code_of(function: Any, sample: ScheduleArrays) -> MachineCode:
    """The function's machine code for its tables as they are now; else InputError."""
    if isinstance((code := machine_code(function)).error, UncheckedIndexError):
        raise user_error(function, str(code.error))
    if code.error:
        raise _compiling_error(function, code.error, sample)
    return code


def confirm(function: Any, value: float, schedule: Schedule) -> None:
    """Raise InputError if Python gives the function another value than its machine code did."""
    code = machine_code(function, snapshot := Snapshot(function))
    if code.rows_confirmed > _ROWS_TO_CONFIRM or "random" in snapshot.names:
        return
    try:
        with np.errstate(all="ignore"):
            own = function(schedule)
    except Exception:  # numba forgives more, such as a range up to a float
        return
    if not math.isclose(own, value, rel_tol=1e-5, abs_tol=1e-6 * max(1, schedule.makespan)):
        raise user_error(
            function,
            f"it gives {value:.12g} when compiled, but {own:.12g} in Python. Make its lists arrays "
            "and its large integers floats, or leave out @compiled",
        )
    code.rows_confirmed += len(schedule.operations)


def running_error(function: Any, arrays: ScheduleArrays) -> InputError:
    """Why the function failed on these arrays. Running it in Python shows the line."""
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            value = function(arrays)
    except Exception as error:
        return python_error(function, error)
    return user_error(function, f"must return a finite number, not {value!r}")


def python_error(function: Any, error: Exception) -> InputError:
    """What the function raised in Python, with the user's line."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        one for one in frames if not re.search("site-packages|pymoo_ipps.objectives", one.filename)
    ]
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, AttributeError) and isinstance(error.obj, ScheduleArrays | DecoderArrays):
        names = (name for name in error.obj._fields if name != "link")
        cause = f"there is no {error.name!r}, only {', '.join(names)}"
    return user_error(function, cause, *([own[-1].filename, own[-1].lineno] if own else []))


def _compiling_error(function: Any, error: Exception, sample: ScheduleArrays) -> InputError:
    for array in (one for one in sample if isinstance(one, np.ndarray)):
        array.flags.writeable = False
    try:
        with np.errstate(all="ignore"):
            value = function.for_kernels(sample)
        if np.ndim(value) or not isinstance(value, Real | np.bool_):
            return user_error(function, f"must return one number, not {type(value).__name__}")
    except Exception as mistake:  # the sample has no operations, so other errors say nothing
        if isinstance(mistake, AttributeError | NameError | TypeError) or "read-only" in str(
            mistake
        ):
            return python_error(function, mistake)
    return numba_error(function, error, "Without @compiled, any Python works, but slowly.")


def numba_error(function: Any, error: Exception, hint: str = "") -> InputError:
    """Why the function is not compiled, in short."""
    if isinstance(error, UncheckedIndexError):
        return user_error(function, str(error))
    said = re.sub(r"\x1b\[\d*m", "", str(error))
    lines = (
        line.strip(" -").removeprefix(">>>")
        for line in said.splitlines()
        if "Failed in " not in line
    )
    cause = " ".join([line for line in lines if line][:2]).partition('File "')[0].strip()
    if "setitem" in cause and "readonly" in said:
        cause = "tables are read-only; change a copy"
    hint = f"Tables are numbers, arrays or lists. {hint}".strip()
    places = [
        one for one in re.findall(r'File "(.+)", line (\d+)', said) if "site-packages" not in one[0]
    ]
    return user_error(
        function, f"numba cannot compile it: {cause.rstrip('.'):.200}. {hint}", *(places or [()])[0]
    )


def user_error(function: Any, cause: str, file: Any = "", line: Any = 0) -> InputError:
    """An error in a `compiled` function: by default at its first line."""
    code = function.for_kernels.__code__
    if not file or Path(file).resolve() == Path(__file__).resolve():
        file, line = code.co_filename, code.co_firstlineno
    file = Path(file).resolve() if Path(file).is_file() else file  # numba shortens paths
    text = linecache.getline(str(file), int(line)).strip()
    shown = f"\n    {text}" if text and not text.startswith("@") else ""
    return InputError(f"{function.__name__!r}: {cause}{shown}", source=f"{file}, line {line}")
