"""Imports on first use: numba, pymoo and matplotlib each take a good part of a second to load."""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from inspect import getsource
from types import ModuleType
from typing import Any


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def load(target: str) -> Any:
    """Return the object named by ``"package.module:name"``."""
    module, _, name = target.partition(":")
    return getattr(import_module(module), name)


def lazy_exports(package: str) -> Callable[[str], Any]:
    """Return a module ``__getattr__`` for what the package imports only for type checkers."""

    @cache
    def homes() -> dict[str, str | None]:
        code = ast.walk(ast.parse(getsource(sys.modules[package])))
        imports = (node for node in code if isinstance(node, ast.ImportFrom))
        return {alias.name: node.module for node in imports for alias in node.names}

    def find(name: str) -> Any:
        if name not in sys.modules[package].__all__:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return load(f"{homes()[name]}:{name}")

    return find


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{purpose} needs the extra '{extra}'. "
            f'In the pymoo-ipps folder, run: pip install ".[{extra}]"'
        ) from error
