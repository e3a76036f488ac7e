"""Compile a user's function with the tables that it reads now, and call it from a kernel."""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from numbers import Number
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted, register_jitable

from pymoo_ipps.kernels.runtime.jit import Function

_LIBRARIES = {"numpy", "numba", "math", "cmath", "operator", "random", "builtins", "scipy"}
_DEPTH = 8
_OFFERED: set[Any] = set()


class Snapshot:
    """A function and all that it reads, as they are now.

    numba freezes the variables that a function reads when it compiles it. So the code is made
    from a copy, and holds for as long as ``key`` stays the same.

    Attributes
    ----------
    names
        Every name and text in the function and in those that it calls.
    has_compiled_helpers
        Whether one of those has numba's own decorator.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.names: set[str] = set()
        self.has_compiled_helpers = False
        self.key, self.compile = self._take(function, frozenset(), _DEPTH)

    def _take(self, value: Any, names: frozenset[str], depth: int) -> tuple[Any, Callable[[], Any]]:
        """A key for the value, and a function that makes what numba is to see of it."""
        if is_jitted(value) and depth:  # which has frozen tables of its own
            self.has_compiled_helpers = True
            return self._take_function(value.py_func, depth, _Settings.of(value))
        if callable(value) and is_compiled(value):
            value = vars(value)["for_kernels"]
        if isinstance(value, list):
            with suppress(ValueError):
                value = np.array(value)
        if isinstance(value, np.ndarray) and value.dtype != object:
            digest = hashlib.sha1(value.tobytes(), usedforsecurity=False).digest()
            return (str(value.dtype), value.shape, digest), value.copy
        if isinstance(value, Number | str | np.generic | None):
            return (type(value), repr(value)), lambda: value
        home = (
            value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        )
        is_theirs = str(home).partition(".")[0] in _LIBRARIES or isinstance(
            value, Mapping | np.ndarray
        )
        if isinstance(value, tuple):
            keys, makers = self._take_all(dict(enumerate(value)), names, depth)
            return keys, lambda: getattr(value, "_make", tuple)(makers().values())
        if isinstance(value, FunctionType) and not (is_theirs or value in _OFFERED) and depth:
            return self._take_function(value, depth, _Settings())
        if is_theirs or not depth or (callable(value) and not isinstance(value, type)):
            return (type(value), value if isinstance(value, Hashable) else None), lambda: value
        # A module or an object of the user's, of which numba is shown the attributes.
        found = {name: getattr(value, name) for name in sorted(names) if hasattr(value, name)}
        keys, makers = self._take_all(found, names, depth)
        return keys, lambda: _module_of(makers())

    def _take_all(self, values: Mapping[Any, Any], names: frozenset[str], depth: int) -> Any:
        taken = {name: self._take(value, names, depth - 1) for name, value in values.items()}
        keys = tuple((name, key) for name, (key, _) in taken.items())
        return keys, lambda: {name: make() for name, (_, make) in taken.items()}

    def _take_function(self, function: FunctionType, depth: int, settings: "_Settings") -> Any:
        code, scope = function.__code__, function.__globals__
        names = names_in(code)
        self.names |= names
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        read = {name: scope[name] for name in sorted(names) if name in scope and name[:2] != "__"}
        keys, makers = self._take_all(read | {0: cells, 1: function.__defaults__}, names, depth)

        def make() -> Any:
            frozen = makers()
            closure, defaults = tuple(map(CellType, frozen.pop(0))), frozen.pop(1)
            copied = FunctionType(code, frozen | {"__name__": "user"}, None, defaults, closure)
            return settings.compile(copied)

        return (code, keys, settings), make


class _Settings(NamedTuple):
    """What a helper's own decorator says of its value: a signature may round it, for one."""

    signatures: tuple[Any, ...] = ()
    local_types: tuple[tuple[str, Any], ...] = ()
    error_model: str = "python"

    @classmethod
    def of(cls, helper: Any) -> "_Settings":
        fixed = () if helper._can_compile else tuple(helper.nopython_signatures)
        model = helper.targetoptions.get("error_model", "python")
        return cls(fixed, tuple(helper.locals.items()), model)

    def compile(self, function: FunctionType) -> Any:
        options = {"locals": dict(self.local_types), "error_model": self.error_model}
        compiled = numba.njit(boundscheck=True, nogil=True, **options)(function)
        for one in self.signatures:
            compiled.compile(one)
            # The schedule's arrays and the tables are read-only here, but are not so in Python.
            shown = (a.copy(readonly=True) if isinstance(a, types.Array) else a for a in one.args)
            with suppress(numba.TypingError):
                compiled.compile(one.return_type(*shown))
        compiled.disable_compile(bool(self.signatures))
        return compiled


def names_in(code: CodeType) -> frozenset[str]:
    """Every name in the code and in its inner functions, and every text that could be one."""
    inner = (names_in(one) for one in code.co_consts if isinstance(one, CodeType))
    texts = (one for one in code.co_consts if isinstance(one, str) and one.isidentifier())
    return frozenset((*code.co_names, *texts)).union(*inner)


def _module_of(attributes: Mapping[str, Any]) -> ModuleType:
    module = ModuleType(f"tables{id(attributes)}")
    vars(module).update(attributes)
    return module


def for_users_code(function: Function) -> Function:
    """Let users' compiled functions call one of ours, with its indices checked."""
    _OFFERED.add(register_jitable(boundscheck=True, forceinline=True)(function))
    return function


def read_only(element: Any) -> Any:
    """A compiled function that shows an array as one that cannot be written."""
    kind = types.Array(element, 1, "C", readonly=True)
    return numba.njit(kind(kind))(lambda array: array)


def is_compiled(function: Any) -> bool:
    """Whether it is `compiled` itself, and no wrapper that has copied the attributes of one."""
    own = getattr(function, "for_kernels", None)
    return own is not None and own is getattr(function, "__wrapped__", None)
