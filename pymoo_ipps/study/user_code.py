"""A user's own classes and functions: what they are, what they read, and sending them along."""

import dis
import hashlib
import io
import logging
import os
import pkgutil
import random
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from pymoo_ipps.datasets.known import content_digest
from pymoo_ipps.kernels.runtime.user_functions import is_compiled
from pymoo_ipps.run.seeding import seeded
from pymoo_ipps.shop import InputError, Instance
from pymoo_ipps.shop.errors import without_folders
from pymoo_ipps.study.store import digest

_SCALARS = (bool, int, float, complex, str, bytes, type(None), np.generic)
_LIBRARIES = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
_LIBRARIES.append(Path(__file__).parents[1])
# A run seeds these two, so a worker must use its own and not a copy of ours.
_GLOBAL_RNGS = {
    id(pkgutil.resolve_name(name)): name for name in ("random:_inst", "numpy.random.mtrand:_rand")
}
_BOOKKEEPING = {"__doc__", "__module__", "__firstlineno__", "__static_attributes__", "_abc_impl"}
_BOOKKEEPING |= {"__slotnames__", "__annotations__", "__dataclass_fields__"}
_BOOKKEEPING |= {"__annotate__", "__annotate_func__", "__annotations_cache__"}  # from Python 3.14


class UserCode:
    """All that some objects reach, but for the insides of installed packages.

    Attributes
    ----------
    code
        A fingerprint of the functions and classes; None if there are none.
    rngs
        The random generators that it reaches.
    """

    def __init__(self, **things: Any) -> None:
        self.rngs: list[Any] = []
        self._seen: dict[int, Any] = {}
        self._code: set[str] = set()
        self._modules: set[str] = set()
        self._texts: set[str] = set()
        self._values: dict[str, list[str]] = defaultdict(list)
        self._due = [*things.items()]
        for name, thing in self._due:  # which grows meanwhile
            self._values[name].append(digest(*self._words(name, thing)))
        self.code = digest(*sorted(self._code)) if self._code else None

    @cached_property
    def variables(self) -> dict[str, str]:
        """A hash of each variable, attribute, file and environment variable that the code names."""
        files = (getattr(sys.modules.get(name), "__file__", None) for name in self._modules)
        folders = [Path(), *sorted({Path(file).parent for file in files if file})]
        found = {name: digest(*values) for name, values in self._values.items()}
        for text in self._texts:
            if text in os.environ:
                found[f"the environment variable {text}"] = digest(os.environ[text])
            for content in filter(None, (file_digest(folder / text) for folder in folders)):
                found.setdefault(f"the file {without_folders(text)}", content)
        return found

    @contextmanager
    def seeding(self, seed: int) -> Iterator[None]:
        """Let a run's seed set the user's generators too, or all runs would draw alike."""
        states = [(rng, rng.__getstate__()) for rng in self.rngs]
        for rng, own in zip(
            self.rngs, np.random.SeedSequence(seed).spawn(len(states)), strict=True
        ):
            if isinstance(rng, np.random.BitGenerator):
                rng.state = type(rng)(own).state
            else:
                rng.seed(int(own.generate_state(1)[0]))
        try:
            with seeded(seed):
                yield
        finally:
            for rng, state in states:
                rng.__setstate__(state)

    def pickled(self, thing: Any) -> bytes:
        """A pickle that carries the code along, since a worker may lack the user's files."""
        registered = cloudpickle.list_registry_pickle_by_value()
        names = self._modules & sys.modules.keys() - registered - {"__main__"}
        for name in names:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            # A lock among a module's globals, say, fails this; workers then import the module.
            with suppress(Exception):
                return _pickled(thing)
        finally:
            for name in names:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
        try:
            return _pickled(thing)
        except Exception as error:
            raise InputError(
                f"an algorithm or objective cannot be sent to workers ({error}); "
                "with workers=1 the study runs in this process"
            ) from error

    def _words(self, name: str, thing: Any) -> Iterator[str]:
        """Spell out a variable's value. Variables that it leads to become due."""
        due = [thing]
        while due:
            thing = due.pop()
            if isinstance(thing, str | PurePath):
                self._texts.add(str(thing))
            if isinstance(thing, (*_SCALARS, PurePath)):
                yield repr(thing)
            elif isinstance(thing, type | FunctionType):
                yield thing.__qualname__
                if self._is_new(thing):
                    self._visit(thing)
            elif isinstance(thing, tuple | frozenset) or self._is_new(thing):
                yield type(thing).__qualname__
                due += self._parts(name, thing)

    def _is_new(self, thing: Any) -> bool:
        known = id(thing) in self._seen or id(thing) in _GLOBAL_RNGS
        self._seen[id(thing)] = thing  # kept alive, so that its id is not used again
        return not known

    def _parts(self, name: str, thing: Any) -> list[Any]:
        if isinstance(thing, ModuleType | logging.Logger | io.IOBase):
            return []
        if isinstance(thing, Instance):
            return [content_digest(thing)]
        if isinstance(thing, np.random.BitGenerator | np.random.RandomState | random.Random):
            if not isinstance(thing, random.SystemRandom):
                self.rngs.append(thing)
            return []
        if isinstance(thing, CodeType):
            return [thing.co_code, *thing.co_names, *thing.co_consts]
        if isinstance(thing, np.ndarray):
            content = [*thing.flat] if thing.dtype == object else [digest(thing.tobytes())]
            return [thing.shape, *content]
        if isinstance(thing, Mapping):
            return [part for item in thing.items() for part in item]
        if isinstance(thing, set | frozenset):  # their order differs from process to process
            return sorted(digest(*self._words(name, item)) for item in thing)
        if isinstance(thing, list | tuple):
            return [*thing]
        if isinstance(thing, property | cached_property):
            return [thing.fget if isinstance(thing, property) else thing.func]
        cls = type(thing)
        if _is_users(cls.__module__) and hasattr(thing, "__dict__"):
            for key, value in vars(thing).items():
                if not isinstance(getattr(cls, key, None), cached_property):
                    self._due.append((f"{cls.__name__}.{key}", value))
            return [cls]
        if wrapped := _attribute(thing, "__wrapped__"):  # static, cached or compiled
            return [wrapped]
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        try:  # what a copy would be made of
            if isinstance(parts := thing.__reduce_ex__(4), str):
                return [parts]
            return [cls, parts[:3], *([*items] for items in parts[3:5] if items)]
        except Exception:
            return [cls, getattr(thing, "__dict__", None)]

    def _visit(self, thing: type | FunctionType) -> None:
        if is_compiled(thing):  # its wrapper is ours, but bears the name of the user's module
            thing = vars(thing)["for_kernels"]
        name = thing.__qualname__
        if not _is_users(thing.__module__):
            # A library's wrapper may hold a function of the user's.
            inner = _closure(thing).values() if isinstance(thing, FunctionType) else ()
            self._due += [(name, one) for one in inner if isinstance(one, FunctionType)]
            return
        self._modules.add(thing.__module__)
        if isinstance(thing, type):
            self._code.add(digest(name, *(base.__qualname__ for base in thing.__bases__)))
            variables = {k: v for k, v in vars(thing).items() if k not in _BOOKKEEPING}
            variables["__bases__"] = thing.__bases__
        else:
            self._code.add(digest(name, *self._words(name, thing.__code__)))
            variables = _closure(thing) | vars(thing)
            variables["defaults"] = thing.__defaults__, thing.__kwdefaults__
            self._visit_globals(thing, variables.values())
        self._due += [(f"{name}.{key}", value) for key, value in variables.items()]

    def _visit_globals(self, function: FunctionType, variables: Iterable[Any]) -> None:
        """Follow each name in a function through its globals, and through the modules there."""
        names, imported = dict[str, None](), []
        for step in _instructions(function.__code__):
            if step.opname == "IMPORT_NAME":
                imported += _users_module(step.argval)
            elif step.opcode in dis.hasname or isinstance(step.argval, str):
                names[step.argval] = None
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        self._due += [item for item in used.items() if not item[0].startswith("__")]
        modules = [*used.values(), *variables, *imported]
        for module in modules:  # which grows meanwhile
            if isinstance(module, ModuleType) and _is_users(module.__name__):
                self._modules.add(module.__name__)
                for name in (name for name in names if name in vars(module) and name[:2] != "__"):
                    value = vars(module)[name]
                    self._due.append((f"{module.__name__}.{name}", value))
                    modules += [value] * all(value is not one for one in modules)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if id(thing) in _GLOBAL_RNGS:
            return pkgutil.resolve_name, (_GLOBAL_RNGS[id(thing)],)
        return super().reducer_override(thing)


def _pickled(thing: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()


def _attribute(thing: Any, name: str) -> Any:
    with suppress(Exception):  # a __getattr__ may raise anything
        return getattr(thing, name)


def _closure(function: FunctionType) -> dict[str, Any]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return {name: _attribute(cell, "cell_contents") for name, cell in cells}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        yield from _instructions(inner) if isinstance(inner, CodeType) else ()


def _users_module(name: str) -> list[ModuleType]:
    """The module that a function imports when it is called, if that is the user's."""
    with suppress(Exception):
        if _is_users(name.partition(".")[0]):
            return [import_module(name), import_module(name.partition(".")[0])]
    return []


@cache
def _is_users(module: str | None) -> bool:
    if not module or module == "__main__":
        return bool(module)
    package = module.partition(".")[0]
    if package in ("pymoo", "pymoo_ipps") or package in sys.stdlib_module_names:
        return False
    loaded = sys.modules.get(package)
    file = _attribute(loaded, "__file__") if loaded else _attribute(find_spec(package), "origin")
    return file is None or not is_installed(file)


def is_installed(file: str) -> bool:
    """Whether a file is Python's, a library's or ours."""
    in_library = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return bool(in_library) or any(map(Path(file).is_relative_to, _LIBRARIES))


def file_digest(path: Path) -> str | None:
    """A hash of a file's content; None if it is no file that can be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return None
