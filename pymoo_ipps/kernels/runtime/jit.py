"""How kernels are compiled and cached.

No kernel allocates. Without numba's reference counting, arrays pass between kernels for free.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast, dataclass_transform

import numba
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from pymoo_ipps.kernels.runtime.cache import CheckedCache
from pymoo_ipps.kernels.runtime.pipelines import EntryCompiler, RoutineCompiler
from pymoo_ipps.kernels.runtime.pointers import as_pointer
from pymoo_ipps.kernels.runtime.rows import Rows
from pymoo_ipps.kernels.runtime.stopwatch import announce
from pymoo_ipps.shop import InputError

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ENTRY_OPTIONS: dict[str, Any] = _OPTIONS | {"pipeline_class": EntryCompiler}
_INNER_OPTIONS = _ENTRY_OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": RoutineCompiler}
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(
    r"^from pymoo_ipps\.((?:kernels|objectives|local_search|shop\.limits)[\w.]*) import (.+)", re.M
)


@dataclass_transform(frozen_default=True)
def bundle(cls: Function) -> Function:
    """Make a class of C-contiguous arrays, bools, ints, floats and bundles for kernels to read.

    Kernels are compiled anew for each value of the bools that its ``constant_fields`` names.
    """
    return cast(Function, as_pointer(cls, Rows))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk."""
    return _cached(function, _ENTRY_OPTIONS)


def addressable(function: Function) -> Function:
    """Likewise, for one that kernels call by its address, and so need not link: see `Unit`."""
    return _cached(
        function, _ENTRY_OPTIONS | {"no_cfunc_wrapper": False, "no_cpython_wrapper": True}
    )


@intrinsic
def call_address(_context: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at an address with a tuple of arguments; it returns a double."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], k) for k in range(len(arguments))]
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)

    return numba.float64(numba.int64, arguments), generate


def _cached(function: Function, options: dict[str, Any]) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    # numba's cache overlooks changes to a callee in another file, but it does go by name.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
    announce(function)
    try:
        entry = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable, so every process compiles for itself
        return cast(Function, numba.njit(**options)(function))
    entry._cache = CheckedCache(function)
    return cast(Function, entry)


def _refuse(*_: Any) -> None:
    raise InputError("NUMBA_DISABLE_JIT is set, but the kernels run only compiled; unset it")


def routine(function: Function) -> Function:
    """Compile a function that only kernels may call."""
    # Left unsaid, forceinline would be inherited from the first caller.
    return cast(Function, numba.njit(forceinline=False, **_INNER_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Like `routine`, for a small function on a hot path."""
    return cast(Function, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def awaits_first_compilation(entry: Any, types: tuple[Any, ...]) -> bool:
    """Whether there is a cache for a kernel, and it lacks the code for such a first argument."""
    if entry is _refuse:
        _refuse()
    if entry.stats.cache_path is None or types in entry.signatures:
        return False
    with suppress(OSError):
        indices = Path(entry.stats.cache_path).glob(f"*.{entry.py_func.__qualname__}-*.nbi")
        return not any(str(types[0]).encode() in index.read_bytes() for index in indices)
    return False


@cache
def _digest(path: Path) -> str:
    """A fingerprint of a module's source and of the modules with kernels that it imports."""
    source = path.read_text("utf-8")
    paths = (
        _PACKAGE.joinpath(*module.split("."), *part).with_suffix(".py")
        for module, names in _IMPORT.findall(source)
        for part in [(), *zip(re.findall(r"\w+", names))]
    )
    imported = "".join(_digest(other) for other in paths if other.is_file())
    return hashlib.sha256(f"{source}{imported}".encode()).hexdigest()[:10]
